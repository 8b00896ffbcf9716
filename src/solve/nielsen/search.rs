//! One best-first search over systems, with a table of those seen.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::case::Case;
use super::encoding::Encoding;
use super::graph::{Edge, Graph, Node, Outcome};
use super::measure::{Link, Measure, order};
use super::regular::Leaf;
use super::simplify::{COPIES, Simplifier};
use super::site::Site;
use super::split::Splitter;
use super::system::System;
use crate::base::budget::Stop;
use crate::base::collections::Buckets;
use crate::base::error::Result;
use crate::math::arith;
use crate::math::text::End;
use crate::solve::problem::Model;

/// Roughly what a waiting case, and a system that has been seen, leave in memory.
const CASE_BYTES: usize = 240;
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
    /// The number of each system that has been seen, by its key.
    seen: FxHashMap<u128, u32>,
    links: Vec<Link>,
    measure: Measure,
    /// All that has been done, if the first system came with a log.
    graph: Option<Graph>,
    pub bytes: usize,
}

/// The cases of a system, and where they come from if that is an equation.
#[derive(Default)]
struct Split {
    site: Option<Site>,
    cases: Vec<Case>,
}

fn uncancelled() -> Stop {
    Stop::Incomplete("the rules do not cancel equal ends, which the search relies on".into())
}

impl Search {
    pub fn new(system: System, policy: Policy) -> Search {
        let mut search = Search {
            policy,
            waiting: Buckets::default(),
            seen: FxHashMap::default(),
            links: Vec::new(),
            measure: Measure::Both,
            graph: system.log.is_some().then(Graph::default),
            bytes: 0,
        };
        search.enqueue(Parent { system, number: None, depth: 0 }, vec![Case::new(0, [])]);
        search
    }

    pub fn into_graph(self) -> Option<Graph> {
        self.graph.map(|graph| Graph { measure: self.measure, ..graph })
    }

    /// Takes up the most promising case.
    pub fn step(
        &mut self,
        encoding: &Encoding,
        simplifier: &mut Simplifier<'_>,
    ) -> Result<Progress> {
        let Some((parent, case)) = self.dequeue() else {
            let idle = "a cycle of the search shortens nothing, so it proves nothing";
            order(self.seen.len(), &self.links, self.measure)
                .ok_or(Stop::Incomplete(idle.into()))?;
            return Ok(Progress::Exhausted);
        };
        let (budget, depth) = (simplifier.budget, parent.depth);
        let Some((system, number)) = self.follow(parent, case, simplifier)? else {
            return Ok(Progress::Going);
        };
        let split = if let Some(cases) = simplifier.languages.cut(&system)? {
            let is_refuted = cases.len() > 1 && simplifier.refutes(&system, MOST_COUNTS[1])?;
            if is_refuted { Split::default() } else { Split { site: None, cases } }
        } else if system.equations.is_empty() && encoding.is_bounded {
            match simplifier.languages.leaf(&system, encoding, budget)? {
                Leaf::Solved(values) => {
                    return Ok(Progress::Found(encoding.model(&system, values)));
                }
                Leaf::Split(cases) => Split { site: None, cases },
            }
        } else if system.equations.is_empty() {
            let mut split = Split::default();
            if let Some(numbers) = arith::solve(&system.constraints, budget)? {
                let values = encoding.values(&system, numbers);
                match system.split_on_guards(&values, budget)? {
                    Some(cases) => split.cases = cases,
                    None => return Ok(Progress::Found(encoding.model(&system, values))),
                }
            }
            split
        } else {
            let split = self.split(&system, depth)?;
            let is_due = split.cases.len() > 1 || depth % 8 == 0;
            let is_refuted = is_due && simplifier.refutes(&system, MOST_COUNTS[depth.min(1)])?;
            if is_refuted { Split::default() } else { split }
        };
        if let Some(graph) = &mut self.graph {
            graph.nodes.push(Node { system: system.clone(), site: split.site, edges: Vec::new() });
        }
        self.enqueue(Parent { system, number: Some(number), depth: depth + 1 }, split.cases);
        Ok(Progress::Going)
    }

    /// The system that a case leads to and its number, unless that is refuted or has been seen.
    fn follow(
        &mut self,
        Parent { mut system, number: from, .. }: Parent,
        case: Case,
        simplifier: &mut Simplifier<'_>,
    ) -> Result<Option<(System, u32)>> {
        let size = system.size().saturating_add_signed(case.growth);
        simplifier.budget.check_memory(COPIES * 4 * size)?;
        case.apply(&mut system);
        let refuted = simplifier.simplify(&mut system)?;
        let inferences = system.log.as_mut().map(std::mem::take).unwrap_or_default();
        let new = self.seen.len() as u32;
        let reached =
            refuted.map_or_else(|| Ok(*self.seen.entry(system.key()).or_insert(new)), Err);
        if let Ok(to) = reached {
            self.measure = self.measure.max(simplifier.measure);
            self.links.extend(from.map(|from| Link { from, to, descent: case.descent }));
            self.bytes += size_of::<Link>() + if to == new { SEEN_BYTES } else { 0 };
        }
        let is_new = reached == Ok(new);
        if let Some(graph) = &mut self.graph {
            self.bytes += system.bytes() * (2 + inferences.len());
            let outcome = match reached {
                Ok(to) => Outcome::Reached(system.clone().into(), to as usize),
                Err(cause) => Outcome::Refuted(cause),
            };
            graph.add_edge(from, Edge { case, inferences, outcome });
        }
        Ok(is_new.then_some((system, new)))
    }

    fn split(&self, system: &System, depth: usize) -> Result<Split, Stop> {
        let mut equations: Vec<usize> = (0..system.equations.len()).collect();
        let length =
            |&equation: &usize| system.equations[equation].iter().map(Vec::len).sum::<usize>();
        equations.sort_by_key(length);
        let site = |equation| End::BOTH.map(|end| Site { equation, end });
        let mut sites: Vec<Site> =
            equations.into_iter().take(MOST_EQUATIONS).flat_map(site).collect();
        if self.policy.choice == Choice::InTurn {
            let turn = depth % sites.len();
            sites.rotate_left(turn);
        }
        let mut best = None;
        for (position, site) in sites.into_iter().enumerate() {
            let Some(cases) = (Splitter { system, site, looks_ahead: true }).cases() else {
                continue;
            };
            if cases.len() <= 1 && (cases.is_empty() || self.policy.ends.contains(&site.end)) {
                return Ok(Split { site: Some(site), cases });
            }
            let rank = match self.policy.choice {
                Choice::FewestCases => (0, cases.len()),
                Choice::ShortestEquation => (position / End::BOTH.len(), cases.len()),
                Choice::InTurn => (position, 0),
            };
            let rank = (Reverse(self.policy.ends.contains(&site.end)), rank);
            if best.as_ref().is_none_or(|(least, _)| rank < *least) {
                best = Some((rank, Split { site: Some(site), cases }));
            }
        }
        best.map(|(_, split)| split).ok_or_else(uncancelled)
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
