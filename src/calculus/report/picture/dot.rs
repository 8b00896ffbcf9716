//! A picture as a Graphviz graph.
//!
//! States are boxes, and a step is an ellipse between a state and its cases. In the file, the
//! second step is called `s2`, and its third case `s2c3`.

use super::model::{EdgeId, Layout, Picture, ROOT, Tone, joined};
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

/// The file, as it is being written.
struct DotFile<'a> {
    picture: &'a Picture,
    layout: Layout,
    report: Report,
    lines: Vec<String>,
}

pub fn draw(picture: &Picture, report: Report) -> String {
    let name = picture.title.to_lowercase().replace(' ', "_");
    let lines = vec![format!("digraph {name} {{"), STYLE.into()];
    let mut file = DotFile { picture, layout: picture.layout(), report, lines };
    file.declare_node(ROOT);
    if !picture.conclusion.is_empty() {
        file.lines.push(format!("  labelloc=t; label={};", label(&picture.conclusion.join("\n"))));
    }
    for fork in 0..picture.forks.len() {
        file.add_fork(fork);
    }
    file.lines.join("\n") + "\n}\n"
}

impl DotFile<'_> {
    fn node_id(&self, node: usize) -> String {
        match self.layout.drawn_at[node] {
            Some(at) => format!("s{}c{}", at.fork + 1, self.picture.edge(at).case),
            None => format!("s0c{}", node + 1),
        }
    }

    fn declare_node(&mut self, position: usize) {
        let node = &self.picture.nodes[position];
        let fill = match node.tone {
            Tone::Plain => "white",
            Tone::Solved => "#d7f5dd",
            Tone::Closed => "#fbe0e0",
            Tone::Goal => "#fff3c4",
        };
        let state = joined([&node.name(), &node.state], " ");
        let judgement = self.report.remark(&node.judgement(), 0);
        let text = label(&joined([&state, &judgement], "\n"));
        let pen = if node.here { 3 } else { 1 };
        let id = self.node_id(position);
        self.lines.push(format!("  {id} [fillcolor=\"{fill}\", penwidth={pen}, label={text}];"));
    }

    fn add_fork(&mut self, position: usize) {
        let fork = &self.picture.forks[position];
        let step = format!("s{}", position + 1);
        let has_ellipse = !fork.label.is_empty();
        // The edges start at the step's ellipse if there is one, and else at the state.
        let mut source = self.node_id(fork.from);
        if has_ellipse {
            let title = label(&fork.label);
            self.lines
                .push(format!("  {step} [shape=ellipse, fillcolor=\"#e8eefc\", label={title}];"));
            self.lines.push(format!("  {source} -> {step} [arrowhead=none];"));
            source = step.clone();
        }
        for (number, edge) in fork.edges.iter().enumerate() {
            if self.layout.draws(edge.to, EdgeId { fork: position, edge: number }) {
                self.declare_node(edge.to);
            }
            let case = if has_ellipse { format!("{}. ", edge.case) } else { String::new() };
            let text = label(&self.report.remark(&(case + &edge.label), 0));
            self.lines.push(format!("  {source} -> {} [label={text}];", self.node_id(edge.to)));
        }
        if !fork.omitted.is_empty() {
            self.lines
                .push(format!("  {step}more [style=dashed, label={}];", label(&fork.omitted)));
            self.lines.push(format!("  {source} -> {step}more [style=dashed];"));
        }
    }
}
