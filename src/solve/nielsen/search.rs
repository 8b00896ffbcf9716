//! One best-first search over systems, with a table of those seen.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::case::Case;
use super::encoding::Encoding;
use super::simplify::{COPIES, Simplifier};
use super::split::Site;
use super::system::System;
use crate::base::budget::Stop;
use crate::base::collections::Buckets;
use crate::base::error::Result;
use crate::math::arith;
use crate::math::text::End;
use crate::solve::problem::Model;

/// Roughly what a waiting case, and a system that has been seen, leave in memory.
const CASE_BYTES: usize = 160;
const SEEN_BYTES: usize = 200;

/// Only the shortest equations are considered for a split.
const MOST_EQUATIONS: usize = 16;
/// The unknowns that may go into counting all letters together: at the root, and further down.
const MOST_COUNTS: [usize; 2] = [400, 12];

/// Where a search splits. This alone decides whether it ends on a problem with no solution.
#[derive(Clone, Copy, Debug)]
pub struct Policy {
    pub ends: &'static [End],
    pub choice: Choice,
    /// What a variable counts for in the size of a system; small systems are searched first.
    pub variable_weight: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    FewestCases,
    ShortestEquation,
    /// Each equation and end gets its turn.
    InTurn,
}

pub enum Progress {
    Going,
    Found(Model),
    /// Every case has been closed.
    Exhausted,
}

struct Parent {
    system: System,
    depth: usize,
}

pub struct Search {
    policy: Policy,
    waiting: Buckets<(Arc<Parent>, Case)>,
    seen: FxHashSet<u128>,
    /// Whether closing every case shows that there is no solution.
    is_exhaustive: bool,
    pub bytes: usize,
}

fn uncancelled() -> Stop {
    Stop::Incomplete("the rules do not cancel equal ends, which the search relies on".into())
}

impl Search {
    pub fn new(system: System, policy: Policy) -> Search {
        let (waiting, seen) = Default::default();
        let mut search = Search { policy, waiting, seen, is_exhaustive: true, bytes: 0 };
        search.enqueue(Parent { system, depth: 0 }, vec![Case::new(0, |_| {})]);
        search
    }

    /// Takes up the most promising case.
    pub fn step(
        &mut self,
        encoding: &Encoding,
        simplifier: &mut Simplifier<'_>,
    ) -> Result<Progress> {
        let Some((Parent { mut system, depth }, case)) = self.dequeue() else {
            return if self.is_exhaustive {
                Ok(Progress::Exhausted)
            } else {
                Err(uncancelled().into())
            };
        };
        let budget = simplifier.budget;
        budget.check_memory(COPIES * 4 * system.size().saturating_add_signed(case.growth))?;
        (case.apply)(&mut system);
        if !simplifier.simplify(&mut system)? {
            return Ok(Progress::Going);
        }
        self.is_exhaustive &= simplifier.has_cancelled;
        if !self.seen.insert(system.key()) {
            return Ok(Progress::Going);
        }
        self.bytes += SEEN_BYTES;
        let cases = if system.equations.is_empty() {
            let Some(numbers) = arith::solve(&system.constraints, budget)? else {
                return Ok(Progress::Going);
            };
            let values = encoding.values(&system, numbers);
            match system.split_on_guards(&values, budget)? {
                Some(cases) => cases,
                None => return Ok(Progress::Found(encoding.model(&system, values))),
            }
        } else {
            let cases = self.split(&system, depth)?;
            let most_counts = MOST_COUNTS[depth.min(1)];
            if (cases.len() > 1 || depth % 8 == 0) && simplifier.refutes(&system, most_counts)? {
                return Ok(Progress::Going);
            }
            cases
        };
        self.enqueue(Parent { system, depth: depth + 1 }, cases);
        Ok(Progress::Going)
    }

    fn split(&self, system: &System, depth: usize) -> Result<Vec<Case>, Stop> {
        let mut equations: Vec<usize> = (0..system.equations.len()).collect();
        let length =
            |&equation: &usize| system.equations[equation].iter().map(Vec::len).sum::<usize>();
        equations.sort_by_key(length);
        let site = |equation| End::BOTH.map(|end| Site { system, equation, end });
        let mut sites: Vec<Site<'_>> =
            equations.into_iter().take(MOST_EQUATIONS).flat_map(site).collect();
        if self.policy.choice == Choice::InTurn {
            let turn = depth % sites.len();
            sites.rotate_left(turn);
        }
        let mut best = None;
        for (position, site) in sites.into_iter().enumerate() {
            let Some(cases) = site.cases() else { continue };
            if cases.len() <= 1 && (cases.is_empty() || self.policy.ends.contains(&site.end)) {
                return Ok(cases);
            }
            let rank = match self.policy.choice {
                Choice::FewestCases => (0, cases.len()),
                Choice::ShortestEquation => (position / End::BOTH.len(), cases.len()),
                Choice::InTurn => (position, 0),
            };
            let rank = (Reverse(self.policy.ends.contains(&site.end)), rank);
            if best.as_ref().is_none_or(|(least, _)| rank < *least) {
                best = Some((rank, cases));
            }
        }
        best.map(|(_, cases)| cases).ok_or_else(uncancelled)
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
        let copy = |shared: Arc<Parent>| Parent { system: shared.system.clone(), ..*shared };
        Some((parent.unwrap_or_else(copy), case))
    }
}
