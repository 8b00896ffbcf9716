//! What a search leaves when it has closed every case.
//!
//! For each system the graph has just the choice of how it was split, and for each case where it
//! led. That is small, so every search keeps a graph whether or not evidence is wanted. Asking for
//! evidence then changes neither what a search does nor its memory, and cannot cost an answer.
//!
//! A [`Walk`] applies the cases of a graph with a log, and so gets the systems and the
//! justifications. It decides nothing and searches for nothing. The searches do not log as they go,
//! since a log holds the words of each case, and at most one search of a portfolio would have a use
//! for its logs.

use rustc_hash::FxHashMap;

use super::expand::Expansion;
use super::measure::{Descent, Measure};
use super::plan::Plan;
use crate::base::budget::Stop;
use crate::base::error::{Error, Result};
use crate::calculus::cycles::{Move, StepGraph};
use crate::solve::words::claim::Claim;
use crate::solve::words::infer::Reasoner;
use crate::solve::words::infer::justification::{Contradiction, Entry};
use crate::solve::words::split::case::SplitCase;
use crate::solve::words::split::{Choice, Split, Splitter};
use crate::solve::words::system::System;
use crate::solve::words::system::trail::Trail;

/// Why some claims have no solution.
pub struct Refutation {
    pub claims: Vec<Claim>,
    /// That of the search which has found it.
    pub plan: Plan,
    pub graph: Graph,
}

/// Node 0 is the simplified problem. There is no node if simplifying has refuted that.
#[derive(Default)]
pub struct Graph {
    /// How each node was split.
    pub choices: Vec<Choice>,
    /// The cases that were not refuted. The first link to a node is the one by which it was found.
    pub links: Vec<Link>,
    pub measure: Measure,
    /// The systems of all the nodes, if they were not all found by links of this graph. Else none.
    pub systems: Vec<System>,
}

/// One case of a node leads to a system that is another node, but for its names.
#[derive(Clone, Copy)]
pub struct Link {
    pub from: u32,
    pub case: u32,
    pub to: u32,
    pub descent: Descent,
}

impl Graph {
    /// The nodes in an order in which every link that does not lower `measure` runs forwards;
    /// `None` if such links form a cycle.
    pub fn order(&self, measure: Measure) -> Option<Vec<usize>> {
        let states = self.choices.len();
        let mut moves = Vec::from_iter((0..states).map(|from| Move { from, cases: Vec::new() }));
        for link in &self.links {
            moves[link.from as usize]
                .cases
                .push((link.to as usize, measure.progress(link.descent)));
        }
        StepGraph { states, moves: &moves }.descending_order()
    }

    /// The graph, if it proves anything.
    pub fn checked(self) -> Result<Graph, Stop> {
        let idle = "a cycle of the search shortens nothing, so it proves nothing";
        self.order(self.measure).ok_or(Stop::Incomplete(idle.into()))?;
        Ok(self)
    }
}

/// All that lies between a system and the outcome of one of its cases.
pub struct Edge {
    /// If the case is refuted, the last entry says why.
    pub log: Vec<Entry>,
    /// The substitutions up to the end of the case itself, before any inference.
    pub trail_of_case: Trail,
    /// The system as the inferences leave it.
    pub system: System,
    /// The node that this is, unless it is refuted.
    pub to: Option<usize>,
}

/// A node, written out.
pub struct Visit {
    pub system: System,
    pub split: Split,
    /// One for each case.
    pub edges: Vec<Edge>,
    /// Why there is no case, if counting is the reason.
    pub imbalance: Option<Contradiction>,
}

/// Goes through the nodes of a graph, in the order of their numbers.
pub struct Walk<'a, 'b> {
    pub reasoner: &'a mut Reasoner<'b>,
    graph: &'a Graph,
    /// For a node and one of its cases, where that leads.
    targets: FxHashMap<(u32, u32), Target>,
    /// Those of the nodes that have been found and not visited yet.
    systems: Vec<Option<System>>,
}

#[derive(Clone, Copy)]
struct Target {
    node: usize,
    /// Whether the search found the node by this case, so that the node's system is the one that it
    /// makes.
    is_first: bool,
}

fn astray() -> Error {
    Error::new("a case does not lead where it did in the search")
}

impl<'a, 'b> Walk<'a, 'b> {
    pub fn new(graph: &'a Graph, reasoner: &'a mut Reasoner<'b>) -> Self {
        let mut systems = Vec::from_iter(graph.systems.iter().cloned().map(Some));
        systems.resize(graph.choices.len(), None);
        let mut is_found = Vec::from_iter(systems.iter().map(Option::is_some));
        if let Some(root) = is_found.first_mut() {
            *root = true;
        }
        let mut targets = FxHashMap::default();
        for link in &graph.links {
            let to = link.to as usize;
            targets.insert((link.from, link.case), Target { node: to, is_first: !is_found[to] });
            is_found[to] = true;
        }
        Walk { reasoner, graph, targets, systems }
    }

    /// The edge from the system that the search began with. This comes before any visit.
    pub fn start(&mut self, first: &System) -> Result<Edge> {
        let root = self.systems.first().map(|known| Target { node: 0, is_first: known.is_none() });
        self.edge(first, &SplitCase::start(), root)
    }

    pub fn visit(&mut self, node: usize) -> Result<Visit> {
        let system = self.systems[node].take().ok_or_else(astray)?;
        let choice = self.graph.choices[node];
        let mut imbalance = None;
        let split = match choice {
            Choice::At(site) => Splitter::new(&system, site).split(&self.reasoner.built_in_splits),
            Choice::UserSplit(_) => self.reasoner.laws.user_split(&system)?,
            Choice::Forced => match self.reasoner.expand(&system)? {
                Expansion::Forced(split) => Some(split),
                _ => None,
            },
            Choice::Unbalanced { most_counts } => {
                imbalance = Some(self.reasoner.imbalance(&system, most_counts)?);
                Some(Split { choice, cases: Vec::new() })
            }
        };
        let split = split.ok_or_else(astray)?;
        let mut edges = Vec::new();
        for (case, number) in split.cases.iter().zip(0..) {
            let target = self.targets.get(&(node as u32, number)).copied();
            edges.push(self.edge(&system, case, target)?);
        }
        Ok(Visit { system, split, edges, imbalance })
    }

    fn edge(&mut self, from: &System, case: &SplitCase, target: Option<Target>) -> Result<Edge> {
        let mut system = System { log: Some(Vec::new()), trail: Trail::default(), ..from.clone() };
        self.reasoner.apply(case, &mut system)?;
        let trail_of_case = system.trail.clone();
        if self.reasoner.simplify(&mut system)? != target.is_some() {
            return Err(astray());
        }
        let log = system.log.take().unwrap_or_default();
        if let Some(Target { node, is_first: true }) = target {
            self.systems[node] = Some(system.clone());
        }
        Ok(Edge { log, trail_of_case, system, to: target.map(|target| target.node) })
    }
}

#[test]
fn a_cycle_needs_a_link_that_lowers_a_size_which_nothing_raises() {
    let is_sound = |descent, measure| {
        let there = Link { from: 0, case: 0, to: 1, descent: Descent::Level };
        let back = Link { from: 1, case: 0, to: 0, descent };
        let choices = vec![Choice::Forced; 2];
        Graph { choices, links: vec![there, back], measure, systems: Vec::new() }.checked().is_ok()
    };
    assert!(is_sound(Descent::Sides, Measure::Both));
    assert!(is_sound(Descent::Variables, Measure::Variables));
    assert!(!is_sound(Descent::Level, Measure::Both));
    assert!(!is_sound(Descent::Sides, Measure::Variables));
    assert!(!is_sound(Descent::Variables, Measure::Neither));
}
