//! A picture as a tree of text.
//!
//! The rows are written depth first, from an explicit stack, since a derivation may be very deep.

use super::model::{EdgeId, Layout, Node, Picture, ROOT, joined};
use crate::calculus::report::style::{Report, STRONG};

/// Below this depth lines are indented no further, so that a long chain stays readable.
const DEEPEST: usize = 60;
/// One level of indentation. The glyphs of the tree are as wide as this.
const BLANK: &str = "   ";

struct Glyphs {
    /// Before a child that has more siblings below it.
    branch: &'static str,
    last_branch: &'static str,
    /// The line that runs down to those siblings.
    vertical: &'static str,
    here: &'static str,
}

const ASCII: Glyphs =
    Glyphs { branch: "+- ", last_branch: "`- ", vertical: "|  ", here: "<- here" };
const UNICODE: Glyphs =
    Glyphs { branch: "├─ ", last_branch: "└─ ", vertical: "│  ", here: "← here" };

/// What one entry of the tree shows.
#[derive(Clone, Copy)]
enum Row {
    Root,
    Fork(usize),
    /// An edge, with the node that it leads to.
    Edge(EdgeId),
    /// The cases of this fork that have no edge.
    Omitted(usize),
}

/// A row that is still to be written.
struct PendingRow {
    row: Row,
    /// What stands before its first line.
    prefix: String,
    /// What stands before all that is below that line: the rest of the row, and its children.
    indent: String,
}

impl Picture {
    /// The tree, without the title and the conclusion. `report` gives the width and the colours.
    pub fn text(&self, report: Report) -> String {
        let glyphs = if report.printer.ascii { ASCII } else { UNICODE };
        let layout = self.layout();
        let mut lines = Vec::new();
        let mut pending =
            vec![PendingRow { row: Row::Root, prefix: String::new(), indent: String::new() }];
        while let Some(PendingRow { row, prefix, indent }) = pending.pop() {
            let mut label = self.label(row, &layout, report);
            if self.is_here(row, &layout) {
                label += &format!("  {}", report.paint(STRONG, glyphs.here));
            }
            // If the label is broken over several lines, the line to its children runs beside them.
            let children = self.children(row, &layout);
            let beside = if children.is_empty() { BLANK } else { glyphs.vertical };
            lines.push(report.fill(&label, &prefix, &format!("{indent}{beside} ")));

            // The last child is pushed first, so that it is written last.
            let is_deepest = indent.chars().count() >= DEEPEST * BLANK.len();
            for (from_end, child) in children.into_iter().rev().enumerate() {
                let is_last = from_end == 0;
                let branch = if is_last { glyphs.last_branch } else { glyphs.branch };
                let mut child_indent = indent.clone();
                if !is_deepest {
                    child_indent += if is_last { BLANK } else { glyphs.vertical };
                }
                let prefix = format!("{indent}{branch}");
                pending.push(PendingRow { row: child, prefix, indent: child_indent });
            }
        }
        lines.join("\n")
    }

    /// The node that is drawn in `row`.
    fn node_at(&self, row: Row, layout: &Layout) -> Option<usize> {
        match row {
            Row::Root => Some(ROOT),
            Row::Edge(id) => {
                let node = self.edge(id).to;
                layout.draws(node, id).then_some(node)
            }
            Row::Fork(_) | Row::Omitted(_) => None,
        }
    }

    fn is_here(&self, row: Row, layout: &Layout) -> bool {
        match row {
            Row::Fork(fork) => self.forks[fork].here,
            _ => self.node_at(row, layout).is_some_and(|node| self.nodes[node].here),
        }
    }

    fn children(&self, row: Row, layout: &Layout) -> Vec<Row> {
        if let Row::Fork(fork) = row {
            return self.case_rows(fork);
        }
        let Some(node) = self.node_at(row, layout) else { return Vec::new() };
        let mut rows = Vec::new();
        for &fork in &layout.forks[node] {
            // A fork without a label has no row, and its cases hang straight from the node.
            if self.forks[fork].label.is_empty() {
                rows.extend(self.case_rows(fork));
            } else {
                rows.push(Row::Fork(fork));
            }
        }
        rows
    }

    fn case_rows(&self, fork: usize) -> Vec<Row> {
        let edges = 0..self.forks[fork].edges.len();
        let mut rows: Vec<Row> = edges.map(|edge| Row::Edge(EdgeId { fork, edge })).collect();
        if !self.forks[fork].omitted.is_empty() {
            rows.push(Row::Omitted(fork));
        }
        rows
    }

    fn label(&self, row: Row, layout: &Layout, report: Report) -> String {
        match row {
            Row::Root => node_label(&self.nodes[ROOT], report),
            Row::Fork(fork) => joined([&self.forks[fork].label, &self.forks[fork].summary], ": "),
            Row::Omitted(fork) => self.forks[fork].omitted.clone(),
            Row::Edge(id) => {
                let edge = self.edge(id);
                let node = &self.nodes[edge.to];
                let target = if layout.draws(edge.to, id) {
                    node_label(node, report)
                } else {
                    format!("see {}", painted_name(node, report))
                };
                joined([&edge.label, &target], ":  ")
            }
        }
    }
}

fn node_label(node: &Node, report: Report) -> String {
    let state = joined([&painted_name(node, report), &node.state], " ");
    joined([&state, &node.judgement()], "  ")
}

/// An empty name stays empty, without colour codes, so that [`joined`] leaves it out.
fn painted_name(node: &Node, report: Report) -> String {
    let name = node.name();
    if name.is_empty() { name } else { report.paint(STRONG, &name) }
}
