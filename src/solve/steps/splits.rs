//! A search with the laws and splits of the rule files, and nothing else.
//!
//! Each state is normalised with the solver's laws too, and gets the first `$SPLIT` that matches,
//! a user's before the built-in ones. States that differ only in the names of their variables are
//! one node. If the graph ends and its cycles meet the [condition](crate::calculus::cycles), then
//! every solution follows a path to a node whose equations are trivial.

use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use super::index_values::IndexCases;
use crate::base::budget::Stop;
use crate::base::collections::Buckets;
use crate::base::error::Result;
use crate::base::schedule::Schedule;
use crate::calculus::cycles::{Move, Progress, StepGraph};
use crate::calculus::normalizer::Normalizer;
use crate::calculus::recompress::{Case, Record, Stepper, undo};
use crate::calculus::state::{Solution, State, Variable};
use crate::refal::engine::Driver;
use crate::solve::answer::{Answer, failed_check};
use crate::solve::task::Task;

/// The work of a case, and that for each of its elements.
const CASE_WORK: u64 = 2000;
const ELEMENT_WORK: u64 = 10;
/// Roughly the memory of an edge and of each law in its record, and of a node and of each of its
/// elements.
const EDGE_BYTES: usize = 700;
const LAW_BYTES: usize = 300;
const NODE_BYTES: usize = 1500;
const ELEMENT_BYTES: usize = 40;

pub struct SplitNode {
    /// The state, and how it came from that of its `parent`.
    pub case: Case,
    pub parent: Option<usize>,
    pub edges: Vec<SplitEdge>,
}

/// A case that is not `False`.
pub struct SplitEdge {
    pub to: usize,
    pub record: Record,
    /// The case's names for the variables of the node that it leads to, in their order there.
    pub variables: Vec<Variable>,
    progress: Progress,
}

/// What becomes of the clauses that splits add.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SplitClauses {
    Kept,
    /// They show that a step shortens, and are then dropped. A node stands for its equations alone.
    Dropped,
}

/// Node 0 is the first state, and its only edge leads to the normal form.
pub struct SplitSearch {
    pub nodes: Vec<SplitNode>,
    stepper: Stepper,
    /// The numbers of the split rules, in the order in which they are tried.
    splits: Vec<usize>,
    clauses: SplitClauses,
    /// The node of each state, up to the names of its variables.
    known: FxHashMap<State, usize>,
    /// The smallest first. There are only so many of each size, so each gets its turn.
    waiting: Buckets<usize>,
    /// A state that no split matched.
    stuck: Option<usize>,
    bytes: usize,
    work: u64,
}

impl SplitSearch {
    pub fn new(stepper: &Stepper, first: State, clauses: SplitClauses) -> Result<SplitSearch> {
        let normalizer = stepper.normalizer.sibling().on(Driver::Direct).with_solver_laws();
        let mut search = SplitSearch {
            nodes: vec![SplitNode { case: first.clone().into(), parent: None, edges: Vec::new() }],
            splits: normalizer.rules.splits(),
            stepper: Stepper { normalizer, ..*stepper },
            clauses,
            known: FxHashMap::default(),
            waiting: Buckets::default(),
            stuck: None,
            bytes: 0,
            work: 0,
        };
        search.add(0, first.into())?;
        Ok(search)
    }

    pub fn state(&self, node: usize) -> &State {
        &self.nodes[node].case.state
    }

    /// The next node to [split](Self::split). One that is left alone counts as having no solution.
    pub fn next(&mut self) -> Result<Option<usize>, Stop> {
        let budget = self.stepper.normalizer.budget();
        budget.check()?;
        budget.check_memory(self.bytes)?;
        Ok(self.waiting.pop().map(|(_, node)| node))
    }

    pub fn split(&mut self, node: usize) -> Result<()> {
        for rule in self.splits.clone() {
            if let Some(cases) = self.stepper.split(rule, &self.nodes[node].case.state)? {
                for case in cases {
                    self.add(node, case)?;
                }
                return Ok(());
            }
        }
        self.stuck.get_or_insert(node);
        Ok(())
    }

    /// Normalises a case of the node `from`, and adds an edge for it unless it is `False`.
    fn add(&mut self, from: usize, raw: Case) -> Result<()> {
        self.work += CASE_WORK + ELEMENT_WORK * raw.state.size() as u64;
        let Case { mut state, record } = self.stepper.normalize(raw)?;
        if state.is_false() {
            return Ok(());
        }
        let progress = Progress::of(self.state(from), &record, &state);
        if self.clauses == SplitClauses::Dropped {
            state.clauses.clear();
        }
        let variables = Vec::from_iter(state.all_variables());
        let to = *self.known.entry(state.clone().up_to_variables()).or_insert(self.nodes.len());
        self.bytes += EDGE_BYTES + LAW_BYTES * record.laws.len();
        if to == self.nodes.len() {
            self.bytes += NODE_BYTES + ELEMENT_BYTES * state.size();
            self.waiting.push(state.size(), to);
            let case = Case { state, record: record.clone() };
            self.nodes.push(SplitNode { case, parent: Some(from), edges: Vec::new() });
        }
        self.nodes[from].edges.push(SplitEdge { to, record, variables, progress });
        Ok(())
    }

    /// Once no node waits: fails unless every solution follows a path to a node that was not split.
    pub fn conclude(&self) -> Result<(), Stop> {
        if let Some(node) = self.stuck {
            return Err(Stop::Incomplete(format!("no split matches {}", self.state(node))));
        }
        let step = |(from, node): (usize, &SplitNode)| Move {
            from,
            cases: node.edges.iter().map(|edge| (edge.to, edge.progress)).collect(),
        };
        let moves = Vec::from_iter(self.nodes.iter().enumerate().map(step));
        let graph = StepGraph { states: moves.len(), moves: &moves };
        let is_closed = graph.closed(&mut |_| Ok(true), self.stepper.normalizer.budget())?;
        if !is_closed[0] {
            let reason = "the splits go round a cycle that need not shorten a solution";
            return Err(Stop::Incomplete(reason.into()));
        }
        Ok(())
    }

    /// The checked solution that a node with trivial equations leads to.
    fn solution(&self, node: usize) -> Result<Option<Solution>, Stop> {
        let upwards = std::iter::successors(Some(node), |&node| self.nodes[node].parent);
        let mut path = Vec::from_iter(upwards.map(|node| &self.nodes[node].case));
        path.reverse();
        undo(self.state(0), &path, self.stepper.normalizer.budget())
    }

    /// The names of the rules that have been at work, and are not built in.
    pub fn own_rules(&self) -> impl Iterator<Item = String> {
        let Normalizer { rules, rewriter, .. } = &self.stepper.normalizer;
        let own = (0..rewriter.tallies.len())
            .filter(|&rule| rewriter.tallies[rule].firings > 0 && !rules.is_built_in(rule));
        own.map(|rule| rules.program.rules[rule].name.clone())
    }
}

/// Searches each way in which the blocks of `state` can be empty or equal. The searches take turns,
/// a node each, and one more joins them in each round. `None` if that takes more than `most_work`.
pub fn solve(state: &State, most_work: u64, task: &mut Task<'_>) -> Result<Option<Answer>> {
    let mut cases = IndexCases::new(state);
    let mut schedule = Schedule::default();
    let mut work = 0;
    let mut gave_up = None;
    for round in 0.. {
        if let Some(indices) = cases.next(task.budget())? {
            let search =
                SplitSearch::new(task.stepper, state.instance(&indices, &[]), SplitClauses::Kept)?;
            schedule.add_in_round(round, (search, indices));
        } else if schedule.is_empty() {
            return Ok(Some(gave_up.map_or(Answer::Unsat, Answer::Unknown)));
        }
        task.budget().check_memory(schedule.iter().map(|(search, _)| search.bytes).sum())?;

        while schedule.round() == Some(round)
            && let Some(mut turn) = schedule.next_turn()
        {
            let (search, indices) = &mut turn.search;
            let Some(node) = search.next()? else {
                if let Err(stop) = search.conclude() {
                    gave_up = Some(stop);
                }
                task.rely_on(search.own_rules());
                continue;
            };
            task.counters.nodes.fetch_add(1, Relaxed);
            if !search.state(node).is_trivial() {
                search.split(node)?;
            } else if let Some(found) = search.solution(node)? {
                return Ok(Some(Answer::Sat(state.adopt(found, std::mem::take(indices)))));
            } else {
                gave_up = Some(failed_check());
            }
            work += std::mem::take(&mut search.work);
            schedule.put_back(turn);
        }
        if work >= most_work {
            break;
        }
    }
    Ok(None)
}
