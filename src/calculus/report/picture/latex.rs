//! A picture as a LaTeX document: a section for each step, with a list of its cases.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::model::{EdgeId, Layout, Node, Picture, ROOT, joined};

pub fn draw(picture: &Picture) -> String {
    let layout = picture.layout();
    let mut body = format!("\\section*{{{}}}\n", picture.title);
    for line in [&picture.subject].into_iter().chain(&picture.conclusion) {
        let _ = writeln!(body, "{line}\\par");
    }
    body += &section("Normal form", &format!("\\item[1.] {}\n", node_text(&picture.nodes[ROOT])));
    for fork in 0..picture.forks.len() {
        body += &fork_section(picture, &layout, fork);
    }
    format!("{}\\begin{{document}}\n\\raggedright\n{body}\\end{{document}}\n", preamble(&body))
}

fn section(title: &str, items: &str) -> String {
    format!("\n\\subsection*{{{title}}}\n\\begin{{enumerate}}\n{items}\\end{{enumerate}}\n")
}

fn fork_section(picture: &Picture, layout: &Layout, position: usize) -> String {
    let fork = &picture.forks[position];
    let state_number = |node: usize| picture.nodes[node].number.unwrap_or(node);
    let mut items = String::new();
    for (number, edge) in fork.edges.iter().enumerate() {
        let target = if layout.draws(edge.to, EdgeId { fork: position, edge: number }) {
            node_text(&picture.nodes[edge.to])
        } else {
            format!("See state {}.", state_number(edge.to))
        };
        let text = joined([&edge.label, &target], "\\par\n");
        let _ = writeln!(items, "\\item[{}.] {text}", edge.case);
    }
    // LaTeX refuses a list without an item.
    if !fork.omitted.is_empty() || items.is_empty() {
        let _ = writeln!(items, "\\item[] {}", fork.omitted);
    }
    let from = format!("From state {}", state_number(fork.from));
    section(&joined([&from, &fork.label], ": "), &items)
}

fn node_text(node: &Node) -> String {
    let mut text = String::new();
    if let Some(number) = node.number {
        let _ = write!(text, "\\textbf{{State {number}.}} ");
    }
    let _ = write!(text, "{}\\par", node.state);
    let judgement = node.judgement();
    if !judgement.is_empty() {
        let _ = write!(text, "\n\\textit{{{judgement}}}");
    }
    text
}

/// pdfTeX has no font for most of Unicode. It gets Cyrillic if that is installed, and shows any
/// other character by its code; XeTeX and LuaTeX take the characters as they are.
fn preamble(body: &str) -> String {
    let foreign: BTreeSet<char> = body.chars().filter(|character| !character.is_ascii()).collect();
    let (cyrillic, others): (Vec<char>, Vec<char>) =
        foreign.into_iter().partition(|character| matches!(character, 'А'..='я' | 'Ё' | 'ё'));
    let mut out = String::from(
        "\\documentclass{article}\n\\usepackage[margin=2.5cm]{geometry}\n\\usepackage{amsmath}\n",
    );
    if !cyrillic.is_empty() || !others.is_empty() {
        out += "\\ifdefined\\pdftexversion\n";
        if !cyrillic.is_empty() {
            let _ = writeln!(
                out,
                "  \\IfFileExists{{t2aenc.def}}{{\\usepackage[T2A]{{fontenc}}}}{{{}}}",
                shown_by_code(&cyrillic)
            );
        }
        let _ = writeln!(out, "  {}\n\\fi", shown_by_code(&others));
    }
    out
}

/// Declarations that make pdfTeX print each character as `U+` and its code.
fn shown_by_code(characters: &[char]) -> String {
    characters
        .iter()
        .map(|&c| format!("\\DeclareUnicodeCharacter{{{0:04X}}}{{U+{0:04X}}}", u32::from(c)))
        .collect()
}
