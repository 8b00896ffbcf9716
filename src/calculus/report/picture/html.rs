//! A picture as one HTML page that needs no network.
//!
//! Steps and states are nested `<details>`, so they fold and open without any script; the script
//! only serves the buttons. Every text is escaped, and the page's policy forbids loading anything.

use std::collections::VecDeque;
use std::fmt::Write;

use super::model::{Layout, Picture, Tone};

/// A branch goes on in a section of its own below this many steps. Deeper nesting would leave no
/// room on the line, and browsers flatten it in the end.
const SECTION_DEPTH: usize = 10;
/// In a picture with more nodes than this, closed branches begin folded.
const SMALL: usize = 40;

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">"#;

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// An element that holds `text`, or nothing if that is empty.
fn element(tag: &str, class: &str, text: &str) -> String {
    if text.is_empty() {
        return String::new();
    }
    format!("<{tag} class=\"{class}\">{}</{tag}>", escape(text))
}

/// As [`element`], for a list whose lines break between its items rather than inside them.
fn list(tag: &str, class: &str, text: &str) -> String {
    let items = text.split_inclusive("; ").flat_map(|part| part.split_inclusive(", "));
    let items: String = items.map(|item| format!("<span>{}</span>", escape(item))).collect();
    format!("<{tag} class=\"list {class}\">{items}</{tag}>")
}

struct Page<'a> {
    picture: &'a Picture,
    layout: Layout,
    out: String,
    /// The nodes whose steps wait for a section.
    continued: VecDeque<usize>,
}

pub fn draw(picture: &Picture) -> String {
    let mut page =
        Page { picture, layout: picture.layout(), out: String::new(), continued: VecDeque::new() };
    page.node(0, "", 0);
    while let Some(node) = page.continued.pop_front() {
        let (name, state) = (picture.nodes[node].name(), escape(&picture.nodes[node].state));
        let _ = write!(
            page.out,
            "<section id=\"below{node}\">\
             <h2>From <a href=\"#n{node}\">{name} {state}</a></h2>"
        );
        page.forks(node, 0);
        page.out += "</section>\n";
    }

    let goals = picture.nodes.iter().filter(|node| node.tone == Tone::Goal).count();
    let solved = picture.nodes.iter().filter(|node| node.tone == Tone::Solved).count();
    let next = |class: &str, what: &str, count: usize| match count {
        0 => String::new(),
        _ => format!("<button data-next=\"{class}\">Next {what} ({count})</button>"),
    };
    let conclusion: String =
        picture.conclusion.iter().map(|line| element("p", "conclusion", line)).collect();
    let (title, subject) = (picture.title, escape(&picture.subject));
    format!(
        "{HEAD}\n<title>{title}: {subject}</title>\n<style>\n{style}</style>\n\
         <header><h1><small>{title}</small>{subject}</h1>{conclusion}</header>\n\
         <nav><button data-fold=\"none\">Unfold all</button>\
         <button data-fold=\"closed\">Fold closed</button>\
         <button data-fold=\"all\">Fold all</button>{goals}{solved}</nav>\n\
         <main>\n{tree}</main>\n<script>\n{script}</script>\n</html>\n",
        style = include_str!("page.css"),
        script = include_str!("page.js"),
        goals = next("goal", "goal", goals),
        solved = next("solved", "solution", solved),
        tree = page.out,
    )
}

impl Page<'_> {
    /// A node below the line `how`, and all that is drawn under it.
    fn node(&mut self, position: usize, how: &str, depth: usize) {
        let node = &self.picture.nodes[position];
        let tone = match node.tone {
            Tone::Plain => "plain",
            Tone::Solved => "solved",
            Tone::Closed => "closed",
            Tone::Goal => "goal",
        };
        let line = [
            element("b", "number", &node.name()),
            list("span", "state", &node.state),
            element("span", "verdict", &node.verdict),
            element("span", "reason", &node.reason),
        ]
        .join(" ");
        let line = match element("pre", "rewrites", &node.details) {
            details if details.is_empty() => format!("<div class=\"line\">{line}</div>"),
            details => {
                format!("<details><summary class=\"line\">{line}</summary>{details}</details>")
            }
        };
        let here = if node.here { " here" } else { "" };
        let _ = writeln!(
            self.out,
            "<div class=\"node {tone}{here}\" id=\"n{position}\">{how}{line}</div>"
        );
        if depth < SECTION_DEPTH || self.layout.forks[position].is_empty() {
            return self.forks(position, depth);
        }
        self.continued.push_back(position);
        let _ =
            writeln!(self.out, "<a class=\"more\" href=\"#below{position}\">continued below</a>");
    }

    fn forks(&mut self, node: usize, depth: usize) {
        let picture = self.picture;
        let is_closed = picture.nodes[node].tone == Tone::Closed;
        let class = if is_closed { "fork closed" } else { "fork" };
        let open = if is_closed && node != 0 && picture.nodes.len() > SMALL { "" } else { " open" };
        for position in self.layout.forks[node].clone() {
            let fork = &picture.forks[position];
            let title =
                element("b", "step", if fork.label.is_empty() { "cases" } else { &fork.label });
            let summary = element("span", "reason", &fork.summary);
            let _ = writeln!(
                self.out,
                "<details class=\"{class}\"{open}><summary>{title} {summary}</summary>"
            );
            for (place, edge) in fork.edges.iter().enumerate() {
                let how = list("div", "how", &format!("{}. {}", edge.case, edge.label));
                if self.layout.homes[edge.to] == Some((position, place)) {
                    self.node(edge.to, &how, depth + 1);
                    continue;
                }
                let target = &picture.nodes[edge.to];
                let _ = writeln!(
                    self.out,
                    "<div class=\"node link\">{how}<div class=\"line\">see <a href=\"#n{}\">{} {}</a></div></div>",
                    edge.to,
                    target.name(),
                    escape(&target.state)
                );
            }
            self.out += &element("div", "more", &fork.omitted);
            self.out += "</details>\n";
        }
    }
}
