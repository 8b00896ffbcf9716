//! The automaton whose states are expressions.
//!
//! An edge from `r` to `s` on the letter `a` says that `a s` is a part of `r`, and all the edges
//! together give all of `r` but the empty word. So `(ab)*` has the one edge `a → b(ab)*`, and a
//! state accepts if it has the empty word. The edges of a state are found by `derivatives` when
//! they are first asked for, and are then remembered.
//!
//! There may be exponentially many states. So all work on them is counted in *ticks*, and a caller
//! can try a question with a limit on those, and do something else if that is not enough.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Letters, Regex};
use crate::base::budget::{Budget, Stop, discard};
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;
use crate::math::text::{End, Letter};

/// Roughly the memory of an *item*: a state or an edge, with the expression that is made for it.
const ITEM_BYTES: usize = 320;
/// The memory with which an expression refers to one of its parts.
const PART_BYTES: usize = 8;
/// So many pairs of states that exist already take about the memory of an item.
pub(super) const PAIRS_PER_ITEM: usize = 8;
/// The clock is read once in this many ticks. More reads it less, and stops later.
const CLOCK_INTERVAL: u64 = 64;

#[derive(Clone, Debug)]
pub struct Edge {
    pub letters: Letters,
    /// Never a union, as each of its choices gets an edge instead, and never written as the empty
    /// language.
    pub to: Regex,
}

/// The edges that have been found so far, and the budget for finding more.
pub struct Automaton {
    budget: Budget,
    edges: FxHashMap<Regex, Arc<[Edge]>>,
    /// What is known of which languages have a word.
    pub(super) inhabited: FxHashMap<Regex, bool>,
    /// The memory of the edges.
    bytes: usize,
    /// The ticks so far.
    work: u64,
    /// The work at which the present [`attempt`](Self::attempt) ends.
    limit: u64,
}

impl Automaton {
    pub fn new(budget: &Budget) -> Automaton {
        Automaton {
            budget: budget.clone(),
            edges: FxHashMap::default(),
            inhabited: FxHashMap::default(),
            bytes: 0,
            work: 0,
            limit: u64::MAX,
        }
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// How many states and edges have been visited.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The result of `task`, or `None` if it takes more than `work`.
    pub fn attempt<T>(
        &mut self,
        work: u64,
        task: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outer_limit = self.limit;
        let own_limit = outer_limit.min(self.work.saturating_add(work));
        self.limit = own_limit;
        let result = task(self);
        self.limit = outer_limit;
        // Attempts nest. If the outer one has run out too, the error is passed on to it.
        let ran_out = self.work > own_limit && self.work <= outer_limit;
        match result {
            Err(Stop::Incomplete(_)) if ran_out => Ok(None),
            result => result.map(Some),
        }
    }

    /// Counts one step of work, and checks the limits. `held` is the memory of the caller's own
    /// tables, in items.
    pub(super) fn tick(&mut self, held: usize) -> Result<(), Stop> {
        self.work += 1;
        if self.work > self.limit {
            return Err(Stop::Incomplete("a regular expression has too many states".into()));
        }
        if self.work.is_multiple_of(CLOCK_INTERVAL) {
            self.budget.check()?;
        }
        self.budget.check_memory(self.bytes + held * ITEM_BYTES)
    }

    /// The edges from `state`, one for each target, sorted by their letters.
    pub fn edges(&mut self, state: &Regex) -> Result<Arc<[Edge]>, Stop> {
        self.tick(0)?;
        if let Some(edges) = self.edges.get(state) {
            return Ok(edges.clone());
        }
        let derived = deep(|| self.derive(state))?;
        // A deep expression ticks on the way down, but its work is done on the way back up. So the
        // ticks alone would let a long time pass without a look at the clock.
        self.budget.check()?;
        let edges: Arc<[Edge]> = normalise(&derived).into();
        self.bytes += ITEM_BYTES * (1 + edges.len());
        self.bytes += edges.iter().map(|edge| PART_BYTES * width(&edge.to)).sum::<usize>();
        self.edges.insert(state.clone(), edges.clone());
        Ok(edges)
    }

    /// The derivative by `letter`: the words that are in `language` with `letter` put at one end of
    /// them.
    pub fn step(&mut self, language: &Regex, letter: Letter, end: End) -> Result<Regex, Stop> {
        if end == End::Last {
            return self.right_derivative(language, letter, &mut FxHashMap::default());
        }
        // The parts of an intersection are derived one by one. Its own edges would be all the
        // combinations of theirs.
        let mut demands = Vec::new();
        for demand in language.demands() {
            let mut targets = Vec::new();
            for choice in demand.choices() {
                let edges = self.edges(choice)?;
                let taken = edges.iter().filter(|edge| edge.letters.contains(letter));
                targets.extend(taken.map(|edge| edge.to.clone()));
            }
            demands.push(Regex::union(targets));
        }
        Ok(if demands.len() == 1 { demands.remove(0) } else { Regex::inter(demands) })
    }

    /// The states that the words of `along` lead to from `start`, the nearest first.
    ///
    /// It searches breadth first through pairs: a state, and what is left of `along` on arriving
    /// there.
    pub fn reached(&mut self, start: &Regex, along: &Regex) -> Result<OrderedSet<Regex>, Stop> {
        let mut pairs = OrderedSet::from_iter([[start.clone(), along.clone()]]);
        let mut visited = 0;
        while let Some([state, rest]) = pairs.get_index(visited) {
            let edges = self.edges(state)?;
            let guides = self.edges(rest)?;
            for edge in edges.iter() {
                for guide in guides.iter() {
                    self.tick(pairs.len() / PAIRS_PER_ITEM)?;
                    if !edge.letters.and(&guide.letters).is_empty() {
                        pairs.insert([edge.to.clone(), guide.to.clone()]);
                    }
                }
            }
            visited += 1;
        }
        let ends = pairs.into_iter().filter(|[_, rest]| rest.has_empty_word());
        Ok(ends.map(|[state, _]| state).collect())
    }
}

/// Splits the edges that lead to unions, joins those that lead to the same state, and sorts them.
fn normalise(derived: &[Edge]) -> Vec<Edge> {
    let mut split = Vec::new();
    for Edge { letters, to } in derived.iter().filter(|edge| !edge.letters.is_empty()) {
        split.extend(to.choices().iter().map(|to| (to, letters)));
    }
    split.sort_unstable_by_key(|&(to, _)| to);
    let mut edges = Vec::new();
    for parallel in split.chunk_by(|(a, _), (b, _)| a == b) {
        let (to, _) = parallel[0];
        let letters = Letters::union(parallel.iter().map(|&(_, letters)| letters));
        edges.push(Edge { letters, to: to.clone() });
    }
    edges.sort_by(|a, b| a.letters.cmp(&b.letters));
    edges
}

/// How many parts the top two levels of `state` have. Those are the levels that may have been made
/// for its edge, while the rest is shared with other states.
fn width(state: &Regex) -> usize {
    let parts = state.shape().parts();
    parts.len() + parts.iter().map(|part| part.shape().parts().len()).sum::<usize>()
}

impl Drop for Automaton {
    fn drop(&mut self) {
        discard(self.bytes, (std::mem::take(&mut self.edges), std::mem::take(&mut self.inhabited)));
    }
}
