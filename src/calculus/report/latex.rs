//! The derivation as a LaTeX document.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::tree::shown_and_hidden;
use super::{Report, counted, judge};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::notation::Printer;
use crate::calculus::recompress::Tree;

pub fn latex_document(tree: &Tree, budget: &Budget) -> Result<String> {
    let report = Report { printer: Printer::LATEX, colour: false };
    let mut body = format!("\\section*{{Derivation}}\n{}\n", report.state(&tree.first, 0));
    for (number, step) in tree.steps.iter().enumerate() {
        let title = match &step.origin {
            Some((node, operation)) => {
                format!("From state {node}: ${}$", report.printer.operation(operation))
            }
            None => "Normal form".into(),
        };
        let _ = writeln!(body, "\n\\subsection*{{{title}}}\n\\begin{{enumerate}}");
        let (shown, hidden) = shown_and_hidden(&step.branches);
        for (case, branch) in shown {
            let how = report.record(&branch.case.record).join("; ");
            let verdict = report.verdict(&judge(tree, number, branch, budget)?);
            let name =
                branch.node.map(|node| format!("\\textbf{{State {node}.}} ")).unwrap_or_default();
            let how = if how.is_empty() { how } else { format!("{how}\\par\n") };
            let _ = writeln!(
                body,
                "\\item[{case}.] {how}{name}{}\n\\textit{{{verdict}}}",
                report.state(&branch.case.state, 0)
            );
        }
        if !hidden.is_empty() {
            let _ = writeln!(
                body,
                "\\item[] {}: {}",
                counted(hidden.len(), "more case"),
                report.summary(hidden, budget)?
            );
        }
        body += "\\end{enumerate}\n";
    }
    Ok(format!("{}\\begin{{document}}\n\\raggedright\n{body}\\end{{document}}\n", preamble(&body)))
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
