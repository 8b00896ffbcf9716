//! A picture as a Graphviz graph.

use super::model::{Picture, Tone, joined};
use crate::calculus::report::style::Report;

/// The column at which labels break.
pub const WIDTH: usize = 48;

const STYLE: &str = r#"  rankdir=LR;
  node [shape=box, style="rounded,filled", fillcolor=white, fontname="DejaVu Sans", fontsize=11];
  edge [fontname="DejaVu Sans", fontsize=10];"#;

/// A label of left-justified lines, in which every character stands for itself.
fn label(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\\l\"", escaped.replace('\n', "\\l"))
}

pub fn draw(picture: &Picture, report: Report) -> String {
    let layout = picture.layout();
    let id = |node: usize| match layout.homes[node] {
        Some((fork, edge)) => format!("s{}c{}", fork + 1, picture.forks[fork].edges[edge].case),
        None => format!("s0c{}", node + 1),
    };
    let declared = |position: usize| {
        let node = &picture.nodes[position];
        let fill = match node.tone {
            Tone::Plain => "white",
            Tone::Solved => "#d7f5dd",
            Tone::Closed => "#fbe0e0",
            Tone::Goal => "#fff3c4",
        };
        let state = joined([&node.name(), &node.state], " ");
        let text = label(&joined([&state, &report.remark(&node.judgement(), 0)], "\n"));
        let pen = if node.here { 3 } else { 1 };
        format!("  {} [fillcolor=\"{fill}\", penwidth={pen}, label={text}];", id(position))
    };
    let name = picture.title.to_lowercase().replace(' ', "_");
    let mut lines = vec![format!("digraph {name} {{"), STYLE.into(), declared(0)];
    if !picture.conclusion.is_empty() {
        lines.push(format!("  labelloc=t; label={};", label(&picture.conclusion.join("\n"))));
    }
    for (position, fork) in picture.forks.iter().enumerate() {
        let (step, mut source) = (format!("s{}", position + 1), id(fork.from));
        if !fork.label.is_empty() {
            let title = label(&fork.label);
            lines.push(format!("  {step} [shape=ellipse, fillcolor=\"#e8eefc\", label={title}];"));
            lines.push(format!("  {source} -> {step} [arrowhead=none];"));
            source = step.clone();
        }
        for (number, edge) in fork.edges.iter().enumerate() {
            if layout.homes[edge.to] == Some((position, number)) {
                lines.push(declared(edge.to));
            }
            let case = if fork.label.is_empty() { "".into() } else { format!("{}. ", edge.case) };
            let how = label(&report.remark(&(case + &edge.label), 0));
            lines.push(format!("  {source} -> {} [label={how}];", id(edge.to)));
        }
        if !fork.omitted.is_empty() {
            lines.push(format!("  {step}more [style=dashed, label={}];", label(&fork.omitted)));
            lines.push(format!("  {source} -> {step}more [style=dashed];"));
        }
    }
    lines.join("\n") + "\n}\n"
}
