//! One best-first search over systems, with a table of those seen.

use std::cmp::Reverse;
use std::sync::Arc;

use super::expand::{Expansion, MOST_COUNTS, Progress, unsplit};
use super::graph::{Graph, Node};
use super::measure::Link;
use crate::base::collections::Buckets;
use crate::base::error::Result;
use crate::math::text::End;
use crate::solve::words::infer::Simplifier;
use crate::solve::words::laws::file_splits::Facings;
use crate::solve::words::split::case::Case;
use crate::solve::words::split::{Split, Splitter};
use crate::solve::words::system::System;
use crate::solve::words::system::encoding::Encoding;

/// Roughly what a waiting case, and a system that has been seen, leave in memory.
const CASE_BYTES: usize = 240;
const SEEN_BYTES: usize = 200;

/// Only the shortest equations are considered for a split.
const MOST_EQUATIONS: usize = 16;

/// Where a search splits. This alone decides whether it ends on a problem with no solution.
#[derive(Clone, Copy, Debug)]
pub struct Policy {
    pub ends: &'static [End],
    pub choice: Choice,
    /// What a variable counts for in the size of a system; small systems are searched first.
    pub variable_weight: usize,
    /// Whether the user's splits come first. If not, they are for where no other applies.
    pub is_obliging: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    FewestCases,
    ShortestEquation,
    /// Each equation and end gets its turn.
    InTurn,
}

#[derive(Clone)]
struct Parent {
    system: System,
    /// `None` for the problem as it was given.
    number: Option<u32>,
    depth: usize,
}

pub struct Search {
    policy: Policy,
    waiting: Buckets<(Arc<Parent>, Case)>,
    /// It has its nodes only if the search `keeps` them.
    graph: Graph,
    keeps: bool,
    pub bytes: usize,
}

impl Search {
    pub fn new(system: System, policy: Policy, keeps: bool) -> Search {
        let mut search = Search {
            policy,
            waiting: Buckets::default(),
            graph: Graph::default(),
            keeps,
            bytes: 0,
        };
        search.enqueue(Parent { system, number: None, depth: 0 }, vec![Case::new(0, [])]);
        search
    }

    pub fn into_graph(self) -> Graph {
        self.graph
    }

    /// Takes up the most promising case.
    pub fn step(
        &mut self,
        encoding: &Encoding,
        simplifier: &mut Simplifier<'_>,
    ) -> Result<Progress> {
        let Some((Parent { mut system, number: from, depth }, case)) = self.dequeue() else {
            return Progress::closed(
                self.graph.numbers.len(),
                &self.graph.links,
                self.graph.measure,
            );
        };
        if simplifier.follow(&mut system, &case)?.is_some() {
            return Ok(Progress::Going);
        }
        let Graph { numbers, links, measure, .. } = &mut self.graph;
        let new = numbers.len() as u32;
        let to = *numbers.entry(system.key()).or_insert(new);
        *measure = simplifier.measure.max(*measure);
        links.extend(from.map(|from| Link { from, to, descent: case.descent }));
        self.bytes += size_of::<Link>();
        if to < new {
            return Ok(Progress::Going);
        }
        self.bytes += SEEN_BYTES;
        let split = match simplifier.expand(&system, encoding)? {
            Expansion::Solved(model) => return Ok(Progress::Found(model)),
            Expansion::Forced(split) => split,
            Expansion::Free => {
                let mut split =
                    if self.policy.is_obliging { simplifier.own_split(&system)? } else { None };
                split = split.or_else(|| self.split(&system, depth, &simplifier.facings));
                if split.is_none() && !self.policy.is_obliging {
                    split = simplifier.own_split(&system)?;
                }
                let split = split.ok_or_else(unsplit)?;
                let is_due = split.cases.len() > 1 || depth % 8 == 0;
                let is_refuted =
                    is_due && simplifier.refutes(&system, MOST_COUNTS[depth.min(1)])?;
                if is_refuted { Split::default() } else { split }
            }
        };
        if self.keeps {
            self.bytes += system.bytes() + CASE_BYTES * split.cases.len();
            self.graph.nodes.push(Node { system: system.clone(), split: split.clone() });
        }
        self.enqueue(Parent { system, number: Some(new), depth: depth + 1 }, split.cases);
        Ok(Progress::Going)
    }

    fn split(&self, system: &System, depth: usize, facings: &Facings) -> Option<Split> {
        let mut sites = system.sites(MOST_EQUATIONS);
        if self.policy.choice == Choice::InTurn {
            let turn = depth % sites.len();
            sites.rotate_left(turn);
        }
        let mut best = None;
        for (position, site) in sites.into_iter().enumerate() {
            let Some(split) = Splitter::new(system, site, facings).split() else { continue };
            let cases = &split.cases;
            if cases.len() <= 1 && (cases.is_empty() || self.policy.ends.contains(&site.end)) {
                return Some(split);
            }
            let rank = match self.policy.choice {
                Choice::FewestCases => (0, cases.len()),
                Choice::ShortestEquation => (position / End::BOTH.len(), cases.len()),
                Choice::InTurn => (position, 0),
            };
            let rank = (Reverse(self.policy.ends.contains(&site.end)), rank);
            if best.as_ref().is_none_or(|(least, _)| rank < *least) {
                best = Some((rank, split));
            }
        }
        best.map(|(_, split)| split)
    }

    fn enqueue(&mut self, parent: Parent, cases: Vec<Case>) {
        if cases.is_empty() {
            return;
        }
        let system = &parent.system;
        let unknown =
            system.equations.iter().flatten().flatten().filter(|token| !token.is_letter());
        let size = system.size()
            + self.policy.variable_weight * unknown.count()
            + system.constraints.len()
            + parent.depth;
        self.bytes += system.bytes() + CASE_BYTES * cases.len();
        let parent = Arc::new(parent);
        for case in cases.into_iter().rev() {
            self.waiting.push(size.saturating_add_signed(case.growth), (parent.clone(), case));
        }
    }

    fn dequeue(&mut self) -> Option<(Parent, Case)> {
        let (_, (parent, case)) = self.waiting.pop()?;
        self.bytes -= CASE_BYTES;
        let parent = Arc::try_unwrap(parent).inspect(|last| self.bytes -= last.system.bytes());
        Some((parent.unwrap_or_else(|shared| Parent::clone(&shared)), case))
    }
}
