//! A picture as a tree of text.

use super::model::{Layout, Picture, Place, joined};
use crate::calculus::report::style::{Report, STRONG};

/// Below this depth lines are indented no further, so that a long chain stays readable.
const DEEPEST: usize = 60;

#[derive(Clone, Copy)]
enum Row {
    Root,
    Fork(usize),
    Edge(Place),
    Omitted(usize),
}

impl Picture {
    /// The tree, without the title and the conclusion. `report` gives the width and the colours.
    pub fn text(&self, report: Report) -> String {
        let [tee, corner, stem, here] = if report.printer.ascii {
            ["+- ", "`- ", "|  ", "<- here"]
        } else {
            ["├─ ", "└─ ", "│  ", "← here"]
        };
        let (layout, mut lines) = (self.layout(), Vec::new());
        let mut pending = vec![(Row::Root, String::new(), String::new())];
        while let Some((row, own_prefix, prefix)) = pending.pop() {
            let (mut label, children) =
                (self.label(row, &layout, report), self.below(row, &layout));
            let is_here = match row {
                Row::Fork(fork) => self.forks[fork].here,
                _ => self.node_at(row, &layout).is_some_and(|node| self.nodes[node].here),
            };
            if is_here {
                label += &format!("  {}", report.paint(STRONG, here));
            }
            let later = format!("{prefix}{} ", if children.is_empty() { "   " } else { stem });
            lines.push(report.fill(&label, &own_prefix, &later));
            let is_deep = prefix.chars().count() >= 3 * DEEPEST;
            for (from_end, child) in children.into_iter().rev().enumerate() {
                let (twig, below) = if from_end == 0 { (corner, "   ") } else { (tee, stem) };
                let below = if is_deep { "" } else { below };
                pending.push((child, format!("{prefix}{twig}"), format!("{prefix}{below}")));
            }
        }
        lines.join("\n")
    }

    /// The node that is drawn in `row`.
    fn node_at(&self, row: Row, layout: &Layout) -> Option<usize> {
        match row {
            Row::Root => Some(0),
            Row::Edge(place @ (fork, edge)) => {
                Some(self.forks[fork].edges[edge].to).filter(|&to| layout.homes[to] == Some(place))
            }
            Row::Fork(_) | Row::Omitted(_) => None,
        }
    }

    fn below(&self, row: Row, layout: &Layout) -> Vec<Row> {
        let cases = |fork: usize| {
            let edges = (0..self.forks[fork].edges.len()).map(move |edge| Row::Edge((fork, edge)));
            let omitted = (!self.forks[fork].omitted.is_empty()).then_some(Row::Omitted(fork));
            edges.chain(omitted).collect()
        };
        let rows = |&fork: &usize| match self.forks[fork].label.is_empty() {
            true => cases(fork),
            false => vec![Row::Fork(fork)],
        };
        match (row, self.node_at(row, layout)) {
            (Row::Fork(fork), _) => cases(fork),
            (_, Some(node)) => layout.forks[node].iter().flat_map(rows).collect(),
            _ => Vec::new(),
        }
    }

    fn label(&self, row: Row, layout: &Layout, report: Report) -> String {
        let name = |node: usize| match self.nodes[node].name() {
            name if name.is_empty() => name,
            name => report.paint(STRONG, &name),
        };
        let whole = |node: usize| {
            let state = joined([&name(node), &self.nodes[node].state], " ");
            joined([&state, &self.nodes[node].judgement()], "  ")
        };
        match row {
            Row::Root => whole(0),
            Row::Fork(fork) => joined([&self.forks[fork].label, &self.forks[fork].summary], ": "),
            Row::Omitted(fork) => self.forks[fork].omitted.clone(),
            Row::Edge((fork, edge)) => {
                let edge = &self.forks[fork].edges[edge];
                let target = match self.node_at(row, layout) {
                    Some(node) => whole(node),
                    None => format!("see {}", name(edge.to)),
                };
                joined([&edge.label, &target], ":  ")
            }
        }
    }
}
