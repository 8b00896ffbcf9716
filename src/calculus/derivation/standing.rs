//! What a derivation has shown, and what is left to do.
//!
//! A case is *closed* if it is a contradiction, if steps that [cover](super::cover) it have only
//! closed cases, or if it repeats a closed state; [`cycles`](crate::calculus::cycles) says when
//! that may be one above it. The conclusion is `unsat` if the root is closed, and `sat` if any
//! case has a checked solution.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cover::{Remainder, remainder};
use super::tree::{Spot, Tree};
use crate::base::budget::{Budget, Stop};
use crate::calculus::cycles::{Move, Progress, StepGraph};
use crate::calculus::recompress::Verdict;
use crate::calculus::state::State;

/// What a derivation says of its first state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conclusion {
    /// A branch ends in a solution, which has been checked.
    Sat,
    /// Every branch is closed.
    Unsat,
    /// Neither, so far.
    Open,
}

impl Conclusion {
    /// `sat`, `unsat` or `open`.
    pub fn name(self) -> &'static str {
        match self {
            Conclusion::Sat => "sat",
            Conclusion::Unsat => "unsat",
            Conclusion::Open => "open",
        }
    }
}

/// A case that has no step yet, or whose steps leave a remainder.
pub struct Goal {
    pub spot: Spot,
    pub remainder: Option<Remainder>,
}

/// What is known of one case.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    pub is_closed: bool,
    /// Whether it has a solution, or a case below it does.
    pub is_solved: bool,
    /// The visited state, with steps of its own, that it repeats.
    pub repeats: Option<usize>,
    /// Its position among the goals.
    pub goal: Option<usize>,
}

pub struct Standing {
    /// From left to right in the tree.
    pub goals: Vec<Goal>,
    /// The cases that end in a checked solution.
    pub successes: Vec<Spot>,
    /// By step and case.
    marks: Vec<Vec<Mark>>,
}

impl std::ops::Index<Spot> for Standing {
    type Output = Mark;
    fn index(&self, spot: Spot) -> &Mark {
        &self.marks[spot.step][spot.branch]
    }
}

impl Standing {
    pub fn conclusion(&self) -> Conclusion {
        match self[Spot::ROOT] {
            Mark { is_solved: true, .. } => Conclusion::Sat,
            Mark { is_closed: true, .. } => Conclusion::Unsat,
            _ => Conclusion::Open,
        }
    }

    fn mark(&mut self, spot: Spot) -> &mut Mark {
        &mut self.marks[spot.step][spot.branch]
    }
}

/// The cases that are not contradictions as the states of a game. Cases that repeat each other
/// share one more state, from which there is a move to each of them that has steps.
struct Board<'a> {
    tree: &'a Tree,
    budget: &'a Budget,
    /// The case that each of the first states stands for, and the ones with steps that it repeats.
    live: IndexMap<Spot, Vec<Spot>>,
    states: usize,
    moves: Vec<Move>,
    /// The step that each of the first moves stands for.
    steps: Vec<usize>,
    remainders: FxHashMap<Vec<usize>, Option<Remainder>>,
}

impl Tree {
    /// A quick test that fails if one of `cases` is plainly open: it is no contradiction, and no
    /// state of its size has steps.
    pub(crate) fn may_be_closed(&self, cases: &[Spot], budget: &Budget) -> Result<bool, Stop> {
        let length = |spot: Spot| self[spot].case.state.sides().map(Vec::len).sum::<usize>();
        let worked = self.nodes.iter().filter(|node| !node.steps.is_empty());
        let lengths: FxHashSet<usize> = worked.map(|node| length(node.spot)).collect();
        for &case in cases {
            if !lengths.contains(&length(case)) && self[case].verdict(budget)?.is_live() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(crate) fn standing(&self, budget: &Budget) -> Result<Standing, Stop> {
        let dead = Mark { is_closed: true, ..Mark::default() };
        let marks = self.steps.iter().map(|step| vec![dead; step.branches.len()]).collect();
        let mut standing = Standing { goals: Vec::new(), successes: Vec::new(), marks };
        let mut board = Board::new(self, budget)?;
        for (&spot, is_closed) in board.live.clone().keys().zip(board.closed()?) {
            standing.mark(spot).is_closed = is_closed;
        }
        for &spot in board.live.keys() {
            if self[spot].verdict(budget)? == Verdict::Success
                && self.solution(spot, budget)?.is_some()
            {
                standing.successes.push(spot);
                self.upwards(spot).for_each(|above| standing.mark(above).is_solved = true);
            }
        }
        board.find_repeats(&mut standing)?;
        board.find_goals(&mut standing)?;
        Ok(standing)
    }
}

impl<'a> Board<'a> {
    fn new(tree: &'a Tree, budget: &'a Budget) -> Result<Self, Stop> {
        let mut live = IndexMap::new();
        let mut twins = IndexMap::<&State, Vec<usize>>::new();
        for spot in tree.spots() {
            budget.check()?;
            if tree[spot].verdict(budget)?.is_live() {
                twins.entry(tree[spot].key(budget)?).or_default().push(live.len());
                live.insert(spot, Vec::new());
            }
        }
        let (mut moves, mut steps) = (Vec::new(), Vec::new());
        for (from, &spot) in live.keys().enumerate() {
            for &step in tree.steps_from(spot) {
                let case = |case: Spot| Some((live.get_index_of(&case)?, tree.progress(case)));
                moves.push(Move { from, cases: tree.cases(step).filter_map(case).collect() });
                steps.push(step);
            }
        }
        let mut states = live.len();
        for twins in twins.values().filter(|twins| twins.len() > 1) {
            let link = |from, to| Move { from, cases: vec![(to, Progress::Keeps)] };
            let mut worked = Vec::new();
            for &twin in twins {
                moves.push(link(twin, states));
                let spot = live.keys()[twin];
                if !tree.steps_from(spot).is_empty() {
                    moves.push(link(states, twin));
                    worked.push(spot);
                }
            }
            twins.iter().for_each(|&twin| live[twin] = worked.clone());
            states += 1;
        }
        Ok(Board { tree, budget, live, states, moves, steps, remainders: FxHashMap::default() })
    }

    /// What some steps from one case leave out.
    fn remainder(&mut self, mut steps: Vec<usize>) -> Result<Option<Remainder>, Stop> {
        steps.sort_unstable();
        if let Some(known) = self.remainders.get(&steps) {
            return Ok(known.clone());
        }
        let origins = steps.iter().filter_map(|&step| self.tree.steps[step].origin.as_ref());
        let (nodes, operations): (Vec<usize>, Vec<_>) =
            origins.map(|(node, step)| (*node, step)).unzip();
        let left = remainder(self.tree.state(nodes[0]), &operations, self.budget)?;
        Ok(self.remainders.entry(steps).or_insert(left).clone())
    }

    fn closed(&mut self) -> Result<Vec<bool>, Stop> {
        let (moves, budget) = (std::mem::take(&mut self.moves), self.budget);
        let closed = StepGraph { states: self.states, moves: &moves }.closed(
            &mut |won| match won.iter().map(|&won| self.steps.get(won).copied()).collect() {
                Some(steps) => Ok(self.remainder(steps)?.is_none()),
                None => Ok(true),
            },
            budget,
        );
        self.moves = moves;
        closed
    }

    /// A case without steps leans on a state that it repeats if that would close it once every
    /// goal were closed. Otherwise the cycle goes nowhere, and the case stays a goal.
    fn find_repeats(&mut self, standing: &mut Standing) -> Result<(), Stop> {
        let tree = self.tree;
        for (from, (spot, worked)) in self.live.clone().into_iter().enumerate() {
            let is_left_to_do = match tree.steps_from(spot) {
                [] => worked.is_empty() || standing[spot].is_solved,
                steps => self.remainder(steps.into())?.is_some(),
            };
            self.moves.extend(is_left_to_do.then(|| Move { from, cases: Vec::new() }));
        }
        let would_close = self.closed()?;
        for ((&spot, worked), would_close) in self.live.iter().zip(would_close) {
            let Mark { is_closed, is_solved, .. } = standing[spot];
            if would_close && !is_solved && tree.steps_from(spot).is_empty() {
                let twin = worked.iter().find(|&&twin| standing[twin].is_closed == is_closed);
                standing.mark(spot).repeats = twin.and_then(|&twin| tree[twin].node);
            }
        }
        Ok(())
    }

    fn find_goals(&mut self, standing: &mut Standing) -> Result<(), Stop> {
        let tree = self.tree;
        let mut seen = vec![false; tree.nodes.len()];
        // Repeated states wait, so that the goals keep the order of the tree.
        let (mut pending, mut repeated) = (vec![Spot::ROOT], Vec::new());
        while let Some(spot) = pending.pop().or_else(|| repeated.pop()) {
            let is_seen =
                tree[spot].node.is_some_and(|node| std::mem::replace(&mut seen[node], true));
            let (mark, steps) = (standing[spot], tree.steps_from(spot));
            if is_seen || mark.is_closed || (mark.is_solved && steps.is_empty()) {
                continue;
            }
            repeated.extend(mark.repeats.map(|node| tree.nodes[node].spot));
            pending.extend(steps.iter().rev().flat_map(|&step| tree.cases(step).rev()));
            let remainder = if steps.is_empty() { None } else { self.remainder(steps.into())? };
            if remainder.is_some() || (steps.is_empty() && mark.repeats.is_none()) {
                standing.mark(spot).goal = Some(standing.goals.len());
                standing.goals.push(Goal { spot, remainder });
            }
        }
        Ok(())
    }
}
