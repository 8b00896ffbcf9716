//! What a picture is made of.

use std::collections::VecDeque;

/// A graph whose first node is its root. Any text may be empty.
#[derive(Default)]
pub struct Picture {
    /// What kind of picture this is: `Derivation`.
    pub title: &'static str,
    /// The problem that it is about.
    pub subject: String,
    /// What it shows, a line each.
    pub conclusion: Vec<String>,
    pub nodes: Vec<Node>,
    pub forks: Vec<Fork>,
}

#[derive(Default)]
pub struct Node {
    /// The number that readers know it by. A node that several edges lead to needs one.
    pub number: Option<usize>,
    pub state: String,
    /// A word or two: `Contradiction`.
    pub verdict: String,
    /// Why: `the lengths differ`.
    pub reason: String,
    pub tone: Tone,
    /// Whether the user stands here.
    pub here: bool,
    /// What the node opens to show in HTML, in lines that keep their layout.
    pub details: String,
}

/// The cases that one step makes of a node. A node may have several.
#[derive(Default)]
pub struct Fork {
    /// A position in [`Picture::nodes`].
    pub from: usize,
    /// The step. Without one, the edges are drawn straight from the node.
    pub label: String,
    /// Its cases in brief: `5 cases (4 Contradiction, 1 Open)`.
    pub summary: String,
    pub edges: Vec<Edge>,
    /// What stands for the cases that have no edge.
    pub omitted: String,
    /// Whether these cases wait for the user to pick one.
    pub here: bool,
}

pub struct Edge {
    /// The number of the case, from 1.
    pub case: usize,
    pub label: String,
    /// A position in [`Picture::nodes`]. It may lead back, or to a node that another edge leads to.
    pub to: usize,
}

/// How a node stands out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tone {
    #[default]
    Plain,
    /// It has a solution.
    Solved,
    /// It has none.
    Closed,
    /// Work is left here.
    Goal,
}

/// Where an edge is in a picture.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct EdgeId {
    /// A position in [`Picture::forks`].
    pub fork: usize,
    /// A position in that fork's [`Fork::edges`].
    pub edge: usize,
}

/// The position of the root in [`Picture::nodes`].
pub(super) const ROOT: usize = 0;

/// A spanning tree of a picture. Each node is drawn in full at one edge, and the other edges that
/// lead to it only refer to it.
pub(super) struct Layout {
    /// The forks of each node.
    pub forks: Vec<Vec<usize>>,
    /// The edge at which each node is drawn. The root has none.
    pub drawn_at: Vec<Option<EdgeId>>,
}

impl Layout {
    /// Whether `node` is drawn in full at this edge.
    pub fn draws(&self, node: usize, at: EdgeId) -> bool {
        self.drawn_at[node] == Some(at)
    }
}

impl Picture {
    /// Searches breadth first, so that each node is drawn at the end of a shortest path from the
    /// root.
    pub(super) fn layout(&self) -> Layout {
        let mut forks = vec![Vec::new(); self.nodes.len()];
        for (position, fork) in self.forks.iter().enumerate() {
            forks[fork.from].push(position);
        }
        let mut drawn_at = vec![None; self.nodes.len()];
        let mut pending = VecDeque::from([ROOT]);
        while let Some(node) = pending.pop_front() {
            for &fork in &forks[node] {
                for (position, edge) in self.forks[fork].edges.iter().enumerate() {
                    if edge.to != ROOT && drawn_at[edge.to].is_none() {
                        drawn_at[edge.to] = Some(EdgeId { fork, edge: position });
                        pending.push_back(edge.to);
                    }
                }
            }
        }
        Layout { forks, drawn_at }
    }

    pub(super) fn edge(&self, id: EdgeId) -> &Edge {
        &self.forks[id.fork].edges[id.edge]
    }
}

impl Node {
    /// `[3]`, or nothing.
    pub(super) fn name(&self) -> String {
        self.number.map(|number| format!("[{number}]")).unwrap_or_default()
    }

    /// The verdict with its reason.
    pub(super) fn judgement(&self) -> String {
        joined([&self.verdict, &self.reason], ": ")
    }
}

/// The texts that are not empty, with `separator` between them.
pub(super) fn joined<const N: usize>(texts: [&str; N], separator: &str) -> String {
    Vec::from_iter(texts.into_iter().filter(|text| !text.is_empty())).join(separator)
}
