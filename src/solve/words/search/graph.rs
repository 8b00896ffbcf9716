//! A finished search written down: numbered systems, and the cases that lead from one to another.

use rustc_hash::FxHashMap;

use super::measure::{Link, Measure};
use crate::base::error::Result;
use crate::solve::words::infer::Simplifier;
use crate::solve::words::infer::justification::{Cause, Inference};
use crate::solve::words::split::Split;
use crate::solve::words::split::case::Case;
use crate::solve::words::system::System;

/// Node 0, if there is one, is the simplified problem.
#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// The number of each node, by its key.
    pub numbers: FxHashMap<u128, u32>,
    pub links: Vec<Link>,
    pub measure: Measure,
}

/// A simplified system. One without cases has no solution.
pub struct Node {
    pub system: System,
    pub split: Split,
}

/// All that lies between a system and the outcome of one of its cases.
pub struct Edge {
    pub inferences: Vec<Inference>,
    /// The system as the inferences leave it.
    pub system: System,
    pub refuted_by: Option<Cause>,
}

impl Edge {
    /// Follows `case` once more, now with a log. So no search has to keep one.
    pub fn new(from: &System, case: &Case, simplifier: &mut Simplifier<'_>) -> Result<Edge> {
        let mut system = System { log: Some(Vec::new()), ..from.clone() };
        let refuted_by = simplifier.follow(&mut system, case)?;
        Ok(Edge { inferences: system.log.take().unwrap_or_default(), system, refuted_by })
    }
}
