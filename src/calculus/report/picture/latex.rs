//! A picture as a LaTeX document: a section for each step, with a list of its cases.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::model::{Node, Picture, joined};

pub fn draw(picture: &Picture) -> String {
    let layout = picture.layout();
    let number = |node: usize| picture.nodes[node].number.unwrap_or(node);
    let section = |title: &str, items: &str| {
        format!("\n\\subsection*{{{title}}}\n\\begin{{enumerate}}\n{items}\\end{{enumerate}}\n")
    };
    let mut body = format!("\\section*{{{}}}\n", picture.title);
    for line in [&picture.subject].into_iter().chain(&picture.conclusion) {
        let _ = writeln!(body, "{line}\\par");
    }
    body += &section("Normal form", &format!("\\item[1.] {}\n", whole(&picture.nodes[0])));
    for (position, fork) in picture.forks.iter().enumerate() {
        let mut items = String::new();
        for (place, edge) in fork.edges.iter().enumerate() {
            let target = match layout.homes[edge.to] == Some((position, place)) {
                true => whole(&picture.nodes[edge.to]),
                false => format!("See state {}.", number(edge.to)),
            };
            let text = joined([&edge.label, &target], "\\par\n");
            let _ = writeln!(items, "\\item[{}.] {text}", edge.case);
        }
        if !fork.omitted.is_empty() || items.is_empty() {
            let _ = writeln!(items, "\\item[] {}", fork.omitted);
        }
        let from = format!("From state {}", number(fork.from));
        body += &section(&joined([&from, &fork.label], ": "), &items);
    }
    format!("{}\\begin{{document}}\n\\raggedright\n{body}\\end{{document}}\n", preamble(&body))
}

fn whole(node: &Node) -> String {
    let name = node.number.map(|number| format!("\\textbf{{State {number}.}} "));
    let judgement = Some(node.judgement()).filter(|text| !text.is_empty());
    let judgement = judgement.map(|text| format!("\n\\textit{{{text}}}"));
    format!("{}{}\\par{}", name.unwrap_or_default(), node.state, judgement.unwrap_or_default())
}

/// pdfTeX has no font for most of Unicode. It gets Cyrillic if that is installed, and shows any
/// other character by its code; XeTeX and LuaTeX take the characters as they are.
fn preamble(body: &str) -> String {
    let foreign: BTreeSet<char> = body.chars().filter(|character| !character.is_ascii()).collect();
    let (cyrillic, others): (Vec<char>, Vec<char>) =
        foreign.into_iter().partition(|character| matches!(character, 'А'..='я' | 'Ё' | 'ё'));
    let by_code = |characters: &[char]| -> String {
        characters
            .iter()
            .map(|&c| format!("\\DeclareUnicodeCharacter{{{0:04X}}}{{U+{0:04X}}}", u32::from(c)))
            .collect()
    };
    let mut out = String::from(
        "\\documentclass{article}\n\\usepackage[margin=2.5cm]{geometry}\n\\usepackage{amsmath}\n",
    );
    if !cyrillic.is_empty() || !others.is_empty() {
        out += "\\ifdefined\\pdftexversion\n";
        if !cyrillic.is_empty() {
            let _ = writeln!(
                out,
                "  \\IfFileExists{{t2aenc.def}}{{\\usepackage[T2A]{{fontenc}}}}{{{}}}",
                by_code(&cyrillic)
            );
        }
        let _ = writeln!(out, "  {}\n\\fi", by_code(&others));
    }
    out
}
