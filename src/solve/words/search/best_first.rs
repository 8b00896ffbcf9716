//! A best-first search over systems, with a table of those seen.
//!
//! Cases wait in a queue, ordered by a guess at the size of the system that each will make. The
//! smallest is applied and simplified. If that system has been seen, the case only becomes a link
//! of the graph. Else it is split where the search's [`Policy`] says, and its cases join the queue.
//! The depth counts towards the size, so every case gets its turn, and a solution is found if there
//! is one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::expand::{Expansion, Status, no_split};
use super::graph::{Graph, Link};
use crate::base::collections::Buckets;
use crate::base::error::Result;
use crate::math::text::End;
use crate::solve::words::infer::Reasoner;
use crate::solve::words::split::case::{CASE_BYTES, SplitCase};
use crate::solve::words::split::{Split, Splitter};
use crate::solve::words::system::System;

/// Roughly what a system that has been seen leaves in memory.
const SEEN_BYTES: usize = 200;
/// Only the shortest equations are considered for a split. More may give a split with fewer cases,
/// and each costs time at every system.
const MOST_EQUATIONS: usize = 16;
/// A system with one case is given to arithmetic only at every so many levels. More often would cut
/// a hopeless branch sooner, and slow down a long forced one.
const ARITHMETIC_INTERVAL: usize = 8;

/// Where a search splits. This alone decides whether it ends on a problem with no solution.
#[derive(Clone, Copy, Debug)]
pub struct Policy {
    /// It splits at another end only if it must.
    pub ends: &'static [End],
    pub preference: Preference,
    /// What a variable counts for in the size of a system, beside 1.
    pub variable_weight: usize,
    /// If not, a user's splits are for where no other applies.
    pub tries_user_splits_first: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preference {
    FewestCases,
    ShortestEquation,
    /// Each equation and end gets its turn.
    InTurn,
}

/// A system whose cases wait.
#[derive(Clone)]
struct Parent {
    system: System,
    /// `None` for the problem as it was given.
    node: Option<u32>,
    /// That of its cases.
    depth: usize,
}

struct Waiting {
    parent: Arc<Parent>,
    case: SplitCase,
    /// The position of the case in its split.
    number: u32,
}

pub struct BestFirst {
    policy: Policy,
    waiting: Buckets<Waiting>,
    /// The node of each system that has been seen, by its key.
    nodes: FxHashMap<u128, u32>,
    graph: Graph,
    pub bytes: usize,
}

impl BestFirst {
    pub fn new(system: System, policy: Policy) -> BestFirst {
        let mut search = BestFirst {
            policy,
            waiting: Buckets::default(),
            nodes: FxHashMap::default(),
            graph: Graph::default(),
            bytes: 0,
        };
        search.enqueue(Parent { system, node: None, depth: 0 }, vec![SplitCase::start()]);
        search
    }

    /// Takes up the most promising case.
    pub fn step(&mut self, reasoner: &mut Reasoner<'_>) -> Result<Status> {
        let Some((_, Waiting { parent, case, number })) = self.waiting.pop() else {
            return Ok(Status::Refuted(std::mem::take(&mut self.graph).checked()?));
        };
        self.bytes -= CASE_BYTES;
        let Parent { mut system, node: from, depth } = self.take(parent);
        if !reasoner.follow(&case, &mut system)? {
            return Ok(Status::Going);
        }
        self.graph.measure.weaken_to(reasoner.measure);

        let new = self.nodes.len() as u32;
        let to = *self.nodes.entry(system.key()).or_insert(new);
        if let Some(from) = from {
            self.graph.links.push(Link { from, case: number, to, descent: case.descent });
            self.bytes += size_of::<Link>();
        }
        if to != new {
            return Ok(Status::Going);
        }
        self.bytes += SEEN_BYTES;

        let split = match reasoner.expand(&system)? {
            Expansion::Solved(model) => return Ok(Status::Solved(model)),
            Expansion::Forced(split) => split,
            Expansion::Free => self.split(&system, depth, reasoner)?,
        };
        self.graph.choices.push(split.choice);
        self.enqueue(Parent { system, node: Some(new), depth: depth + 1 }, split.cases);
        Ok(Status::Going)
    }

    fn split(&self, system: &System, depth: usize, reasoner: &mut Reasoner<'_>) -> Result<Split> {
        let mut split = None;
        if self.policy.tries_user_splits_first {
            split = reasoner.laws.user_split(system)?;
        }
        if split.is_none() {
            split = self.split_at_best_site(system, depth, reasoner);
        }
        if split.is_none() && !self.policy.tries_user_splits_first {
            split = reasoner.laws.user_split(system)?;
        }
        let split = split.ok_or_else(no_split)?;
        if (split.cases.len() > 1 || depth.is_multiple_of(ARITHMETIC_INTERVAL))
            && let Some(refuted) = reasoner.refute_by_counting(system, depth == 0)?
        {
            return Ok(refuted);
        }
        Ok(split)
    }

    fn split_at_best_site(
        &self,
        system: &System,
        depth: usize,
        reasoner: &Reasoner<'_>,
    ) -> Option<Split> {
        let mut sites = system.sites(MOST_EQUATIONS);
        if self.policy.preference == Preference::InTurn {
            let turn = depth % sites.len();
            sites.rotate_left(turn);
        }
        let mut best = None;
        for (position, site) in sites.into_iter().enumerate() {
            let Some(split) = Splitter::new(system, site).split(&reasoner.built_in_splits) else {
                continue;
            };
            let cases = split.cases.len();
            let is_other_end = !self.policy.ends.contains(&site.end);
            if cases == 0 || (cases == 1 && !is_other_end) {
                return Some(split);
            }
            // The sites come by the lengths of their equations, two for each. The least rank is
            // best.
            let rank = match self.policy.preference {
                Preference::FewestCases => (is_other_end, 0, cases),
                Preference::ShortestEquation => (is_other_end, position / End::BOTH.len(), cases),
                Preference::InTurn => (is_other_end, position, 0),
            };
            if best.as_ref().is_none_or(|(least, _)| rank < *least) {
                best = Some((rank, split));
            }
        }
        best.map(|(_, split)| split)
    }

    fn enqueue(&mut self, parent: Parent, cases: Vec<SplitCase>) {
        if cases.is_empty() {
            return;
        }
        let system = &parent.system;
        let unknown = system.equations.iter().flatten().flatten().filter(|it| !it.is_letter());
        let size = system.size()
            + self.policy.variable_weight * unknown.count()
            + system.constraints.len()
            + parent.depth;
        self.bytes += system.bytes() + CASE_BYTES * cases.len();
        let parent = Arc::new(parent);
        // Of equals, the queue gives the newest first, and that is to be the first case.
        for (number, case) in cases.into_iter().enumerate().rev() {
            let priority = size.saturating_add_signed(case.growth);
            self.waiting
                .push(priority, Waiting { parent: parent.clone(), case, number: number as u32 });
        }
    }

    /// The parent itself if this was its last case, and else a copy.
    fn take(&mut self, parent: Arc<Parent>) -> Parent {
        match Arc::try_unwrap(parent) {
            Ok(last) => {
                self.bytes -= last.system.bytes();
                last
            }
            Err(shared) => Parent::clone(&shared),
        }
    }
}
