//! A search written down: numbered systems, and the cases that lead from one to another.

use super::case::Case;
use super::log::{Cause, Inference};
use super::measure::Measure;
use super::site::Site;
use super::system::System;

#[derive(Default)]
pub struct Graph {
    /// From the problem as it was given.
    pub start: Option<Edge>,
    pub nodes: Vec<Node>,
    pub measure: Measure,
}

/// A simplified system. One without edges has no solution, by arithmetic or for lack of a case.
pub struct Node {
    pub system: System,
    /// Where an equation was split.
    pub site: Option<Site>,
    pub edges: Vec<Edge>,
}

pub struct Edge {
    pub case: Case,
    pub inferences: Vec<Inference>,
    pub outcome: Outcome,
}

pub enum Outcome {
    Refuted(Cause),
    /// The system that was reached, and the node that it is a renaming of.
    Reached(Box<System>, usize),
}

impl Graph {
    pub fn add_edge(&mut self, from: Option<u32>, edge: Edge) {
        match from {
            Some(node) => self.nodes[node as usize].edges.push(edge),
            None => self.start = Some(edge),
        }
    }
}
