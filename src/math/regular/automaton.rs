//! The automaton whose states are expressions.
//!
//! An edge from `r` to `s` on the letter `a` says that `a s` is a part of `r`, and all the edges
//! together give all of `r` but the empty word. These are Antimirov's partial derivatives: `(ab)*`
//! has the one edge `a → b(ab)*`. An intersection pairs the edges of its parts. Only a complement
//! needs all the edges on a letter at once, and so pays for determinism. A loop counts down as it
//! is entered: `a{5}` has the edge `a → a{4}`.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::letters::Class;
use super::{Letters, Regex, Shape};
use crate::base::budget::{Budget, Stop, discard};
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;
use crate::math::text::{End, Letter};

/// Roughly the memory of a state or an edge, with the expression that is made for it.
const ITEM_BYTES: usize = 320;
/// Going through more edges takes longer than reading the clock.
const MANY_EDGES: usize = 16;

#[derive(Clone, Debug)]
pub struct Edge {
    pub letters: Letters,
    /// Never a union.
    pub to: Regex,
}

/// The edges that have been found so far, and the budget for finding more.
pub struct Automaton {
    budget: Budget,
    edges: FxHashMap<Regex, Arc<[Edge]>>,
    /// What is known of which languages have a word.
    pub(super) inhabited: FxHashMap<Regex, bool>,
    bytes: usize,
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
        let outer = self.limit;
        self.limit = outer.min(self.work.saturating_add(work));
        let result = task(self);
        let ran_out = self.work > std::mem::replace(&mut self.limit, outer) && self.work <= outer;
        match result {
            Err(Stop::Incomplete(_)) if ran_out => Ok(None),
            result => result.map(Some),
        }
    }

    /// Counts one step, at which the caller holds `held` states or edges of its own.
    pub(super) fn tick(&mut self, held: usize) -> Result<(), Stop> {
        self.work += 1;
        if self.work > self.limit {
            return Err(Stop::Incomplete("a regular expression has too many states".into()));
        }
        if self.work.is_multiple_of(64) {
            self.budget.check()?;
        }
        self.budget.check_memory(self.bytes + held * ITEM_BYTES)
    }

    pub fn edges(&mut self, state: &Regex) -> Result<Arc<[Edge]>, Stop> {
        self.tick(0)?;
        if let Some(edges) = self.edges.get(state) {
            return Ok(edges.clone());
        }
        let (derived, mut single) = (deep(|| self.derive(state))?, Vec::new());
        // All the ticks of a deep expression come on the way down, and the work on the way back.
        self.budget.check()?;
        for Edge { letters, to } in derived.iter().filter(|edge| !edge.letters.is_empty()) {
            single.extend(to.choices().iter().map(|to| (to, letters)));
        }
        single.sort_unstable_by_key(|&(to, _)| to);
        let joined = |alike: &[(&Regex, &Letters)]| Edge {
            letters: Letters::union(alike.iter().map(|&(_, letters)| letters)),
            to: alike[0].0.clone(),
        };
        let mut edges: Vec<Edge> = single.chunk_by(|a, b| a.0 == b.0).map(joined).collect();
        edges.sort_by(|a, b| a.letters.cmp(&b.letters));
        self.bytes += ITEM_BYTES * (1 + edges.len());
        self.bytes += edges.iter().map(|edge| 8 * width(&edge.to)).sum::<usize>();
        let edges: Arc<[Edge]> = edges.into();
        self.edges.insert(state.clone(), edges.clone());
        Ok(edges)
    }

    fn derive(&mut self, state: &Regex) -> Result<Vec<Edge>, Stop> {
        Ok(match state.shape() {
            Shape::Empty => Vec::new(),
            Shape::Letter(letters) => {
                vec![Edge { letters: letters.clone(), to: Regex::empty_word() }]
            }
            Shape::Concat([first, rest]) => match first.shape() {
                Shape::Concat([a, b]) => self.edges(&a.then(&b.then(rest)))?.to_vec(),
                _ => {
                    let mut edges = self.changed(first, |to| to.then(rest))?;
                    if first.has_empty_word() {
                        edges.extend_from_slice(&self.edges(rest)?);
                    }
                    edges
                }
            },
            Shape::Loop(body, count) => {
                let rest = body.repeat(count.less_one());
                self.changed(body, |to| to.then(&rest))?
            }
            Shape::Union(parts) => {
                let mut edges = Vec::new();
                for part in parts {
                    edges.extend_from_slice(&self.edges(part)?);
                }
                edges
            }
            Shape::Inter(parts) => self.product(parts)?,
            Shape::Not(opposite) => {
                let edges = self.edges(opposite)?;
                let sets: Vec<&Letters> = edges.iter().map(|edge| &edge.letters).collect();
                let classes = Letters::classes(&sets, &self.budget)?;
                let edge = |Class { letters, within }| {
                    self.tick(edges.len())?;
                    let to = Regex::union(within.into_iter().map(|at| edges[at].to.clone()));
                    Ok(Edge { letters, to: to.complement() })
                };
                classes.into_iter().map(edge).collect::<Result<_, Stop>>()?
            }
            Shape::Path([from, goal]) => self.changed(from, |to| to.path_to(goal))?,
        })
    }

    /// The edges of `state`, with `change` made to where they lead.
    fn changed(
        &mut self,
        state: &Regex,
        change: impl Fn(&Regex) -> Regex,
    ) -> Result<Vec<Edge>, Stop> {
        let edge = |Edge { letters, to }: &Edge| Edge { letters: letters.clone(), to: change(to) };
        Ok(self.edges(state)?.iter().map(edge).collect())
    }

    fn product(&mut self, parts: &[Regex]) -> Result<Vec<Edge>, Stop> {
        let mut ways = vec![(Letters::all(), Vec::new())];
        for part in parts {
            let edges = self.edges(part)?;
            for (letters, targets) in std::mem::take(&mut ways) {
                if edges.len() > MANY_EDGES {
                    self.budget.check()?;
                }
                for edge in edges.iter() {
                    let common = letters.and(&edge.letters);
                    if !common.is_empty() {
                        self.tick(ways.len() * (1 + parts.len() / 16))?;
                        ways.push((
                            common,
                            [&targets[..], std::slice::from_ref(&edge.to)].concat(),
                        ));
                    }
                }
            }
        }
        let edge = |(letters, targets)| {
            self.tick(0)?;
            Ok(Edge { letters, to: Regex::inter(targets) })
        };
        ways.into_iter().map(edge).collect()
    }

    /// The words that are in `language` with `letter` put at one end of them.
    pub fn step(&mut self, language: &Regex, letter: Letter, end: End) -> Result<Regex, Stop> {
        if end == End::Last {
            return self.before(language, letter, &mut FxHashMap::default());
        }
        // An intersection goes demand by demand, as its edges would multiply them out.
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

    /// The derivative at the last end, which goes by the shape as no edges lead that way.
    fn before(
        &mut self,
        language: &Regex,
        letter: Letter,
        done: &mut FxHashMap<Regex, Regex>,
    ) -> Result<Regex, Stop> {
        self.tick(done.len())?;
        if let Some(known) = done.get(language) {
            return Ok(known.clone());
        }
        let mut before = |part: &Regex| deep(|| self.before(part, letter, done));
        let derivative = match language.shape() {
            Shape::Letter(letters) if letters.contains(letter) => Regex::empty_word(),
            Shape::Empty | Shape::Letter(_) => Regex::none(),
            Shape::Concat([first, rest]) => {
                let skipped = rest.has_empty_word().then(|| before(first)).transpose()?;
                let rests = before(rest)?;
                Regex::union(rests.choices().iter().map(|rest| first.then(rest)).chain(skipped))
            }
            Shape::Loop(body, count) => {
                let earlier = body.repeat(count.less_one());
                Regex::union(before(body)?.choices().iter().map(|last| earlier.then(last)))
            }
            Shape::Union(parts) => {
                Regex::union(parts.iter().map(before).collect::<Result<Vec<_>, _>>()?)
            }
            Shape::Inter(parts) => {
                Regex::inter(parts.iter().map(before).collect::<Result<Vec<_>, _>>()?)
            }
            Shape::Not(opposite) => before(opposite)?.complement(),
            Shape::Path([from, goal]) => {
                let mut paths = Vec::new();
                for state in self.reached(from, &Regex::all())? {
                    let leads = |edge: &Edge| edge.to == *goal && edge.letters.contains(letter);
                    if self.edges(&state)?.iter().any(leads) {
                        paths.push(from.path_to(&state));
                    }
                }
                Regex::union(paths)
            }
        };
        self.budget.check()?;
        done.insert(language.clone(), derivative.clone());
        Ok(derivative)
    }

    /// The states that the words of `along` lead to from `start`, the nearest first.
    pub fn reached(&mut self, start: &Regex, along: &Regex) -> Result<OrderedSet<Regex>, Stop> {
        let (mut pairs, mut visited) = (OrderedSet::from_iter([[start.clone(), along.clone()]]), 0);
        while let Some([state, rest]) = pairs.get_index(visited) {
            let (edges, guides) = (self.edges(state)?, self.edges(rest)?);
            for (edge, guide) in edges.iter().flat_map(|a| guides.iter().map(move |b| (a, b))) {
                self.tick(pairs.len() / 8)?;
                if !edge.letters.and(&guide.letters).is_empty() {
                    pairs.insert([edge.to.clone(), guide.to.clone()]);
                }
            }
            visited += 1;
        }
        let ends = pairs.into_iter().filter(|[_, rest]| rest.has_empty_word());
        Ok(ends.map(|[state, _]| state).collect())
    }
}

/// How many parts a state that was made for an edge may hold for itself.
fn width(state: &Regex) -> usize {
    let parts = state.shape().parts();
    parts.len() + parts.iter().map(|part| part.shape().parts().len()).sum::<usize>()
}

impl Drop for Automaton {
    fn drop(&mut self) {
        discard(self.bytes, (std::mem::take(&mut self.edges), std::mem::take(&mut self.inhabited)));
    }
}
