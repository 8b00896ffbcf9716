"use strict";

function reveal(target) {
  for (let fork = target.closest(".fork"); fork; fork = fork.parentElement.closest(".fork")) {
    fork.open = true;
  }
  target.scrollIntoView({ block: target.matches("section") ? "start" : "center" });
}

function fold(which) {
  for (const fork of document.querySelectorAll(".fork")) {
    fork.open = which === "none" || (which === "closed" && !fork.matches(".closed"));
  }
}

function next(tone) {
  const nodes = [...document.querySelectorAll(".node." + tone)];
  const last = document.querySelector(".found");
  const node = nodes[(nodes.indexOf(last) + 1) % nodes.length];
  last?.classList.remove("found");
  node.classList.add("found");
  reveal(node);
}

document.addEventListener("click", ({ target }) => {
  if (target.dataset.fold) fold(target.dataset.fold);
  if (target.dataset.next) next(target.dataset.next);
  if (target.hash) reveal(document.getElementById(target.hash.slice(1)));
});
