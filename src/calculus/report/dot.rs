//! The derivation as a Graphviz graph.

use std::fmt::Write;

use super::tree::shown_and_hidden;
use super::{Report, counted, judge};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::notation::Printer;
use crate::calculus::recompress::{Position, Tree, Verdict};

const WIDTH: usize = 48;

/// A label of left-justified lines, in which every character stands for itself.
fn label(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\\l\"", escaped.replace('\n', "\\l"))
}

pub fn dot(tree: &Tree, budget: &Budget) -> Result<String> {
    let report = Report { printer: Printer { width: Some(WIDTH), ..Printer::MATH }, colour: false };
    let mut out = String::from("digraph derivation {\n  rankdir=LR;\n");
    out += "  node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=\"DejaVu Sans\", fontsize=11];\n";
    out += "  edge [fontname=\"DejaVu Sans\", fontsize=10];\n";
    for (number, step) in tree.steps.iter().enumerate() {
        if let Some((node, operation)) = &step.origin {
            let (parent, title) = (&tree.nodes[*node], label(&report.printer.operation(operation)));
            let _ =
                writeln!(out, "  s{number} [shape=ellipse, fillcolor=\"#e8eefc\", label={title}];");
            let _ = writeln!(
                out,
                "  s{}c{} -> s{number} [arrowhead=none];",
                parent.step,
                parent.branch + 1
            );
        }
        let (shown, hidden) = shown_and_hidden(&step.branches);
        for (case, branch) in shown {
            let judged = judge(tree, number, branch, budget)?;
            let fill = match judged.verdict {
                Verdict::Success => "#d7f5dd",
                Verdict::Contradiction(_) => "#fbe0e0",
                Verdict::NotMinimal | Verdict::Open => "white",
            };
            let name = branch.node.map(|node| format!("[{node}] ")).unwrap_or_default();
            let text = format!(
                "{name}{}\n{}",
                report.state(&branch.case.state, 0),
                report.remark(&report.verdict(&judged), 0)
            );
            let pen = if branch.node.map(Position::At) == Some(tree.position) { 3 } else { 1 };
            let _ = writeln!(
                out,
                "  s{number}c{case} [fillcolor=\"{fill}\", penwidth={pen}, label={}];",
                label(&text)
            );
            if step.origin.is_some() {
                let how = report.remark(
                    &format!("{case}. {}", report.record(&branch.case.record).join("; ")),
                    0,
                );
                let _ = writeln!(out, "  s{number} -> s{number}c{case} [label={}];", label(&how));
            }
        }
        if !hidden.is_empty() {
            let text = format!(
                "{}: {}",
                counted(hidden.len(), "more case"),
                report.summary(hidden, budget)?
            );
            let _ = writeln!(
                out,
                "  s{number}more [style=dashed, label={}];\n  s{number} -> s{number}more [style=dashed];",
                label(&text)
            );
        }
    }
    Ok(out + "}\n")
}
