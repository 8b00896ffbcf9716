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

/// A fork and one of its edges, by their positions.
pub(super) type Place = (usize, usize);

/// A picture as a tree: each node is drawn at one edge, and other edges only refer to it.
pub(super) struct Layout {
    /// The forks of each node.
    pub forks: Vec<Vec<usize>>,
    /// Where each node is drawn: at the end of a shortest path from the root.
    pub homes: Vec<Option<Place>>,
}

impl Picture {
    pub(super) fn layout(&self) -> Layout {
        let mut forks = vec![Vec::new(); self.nodes.len()];
        for (position, fork) in self.forks.iter().enumerate() {
            forks[fork.from].push(position);
        }
        let mut homes = vec![None; self.nodes.len()];
        let mut pending = VecDeque::from([0]);
        while let Some(node) = pending.pop_front() {
            for &fork in &forks[node] {
                for (position, edge) in self.forks[fork].edges.iter().enumerate() {
                    if edge.to != 0 && homes[edge.to].is_none() {
                        homes[edge.to] = Some((fork, position));
                        pending.push_back(edge.to);
                    }
                }
            }
        }
        Layout { forks, homes }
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
