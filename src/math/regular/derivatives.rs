//! The derivatives of an expression, by one rule for each shape.
//!
//! At the first end of a word these are Antimirov's partial derivatives, which are the edges of the
//! automaton. A letter may lead to several states: `ab|ac` has the edges `a → b` and `a → c`. An
//! intersection pairs the edges of its parts. Only a complement needs all the edges on a letter at
//! once, and so pays for determinism. A loop counts down as it is entered: `a{5}` has the edge
//! `a → a{4}`.

use rustc_hash::FxHashMap;

use super::automaton::Edge;
use super::letters::Class;
use super::{Automaton, Letters, Regex, Shape};
use crate::base::budget::Stop;
use crate::base::deep::deep;
use crate::math::text::Letter;

/// Going through more edges than this takes longer than reading the clock, so the budget is checked
/// first.
const MANY_EDGES: usize = 16;
/// A list of so many targets takes about the memory of a whole state.
const TARGETS_PER_ITEM: usize = 16;

impl Automaton {
    /// The edges from `state`, in any order. They may lead to unions, and several to one state.
    pub(super) fn derive(&mut self, state: &Regex) -> Result<Vec<Edge>, Stop> {
        match state.shape() {
            Shape::Empty => Ok(Vec::new()),
            Shape::Letter(letters) => {
                Ok(vec![Edge { letters: letters.clone(), to: Regex::empty_word() }])
            }
            Shape::Concat([first, rest]) => self.derive_concat(first, rest),
            Shape::Loop(body, count) => {
                let rest = body.repeat(count.less_one());
                self.map_targets(body, |to| to.then(&rest))
            }
            Shape::Union(parts) => {
                let mut edges = Vec::new();
                for part in parts {
                    edges.extend_from_slice(&self.edges(part)?);
                }
                Ok(edges)
            }
            Shape::Inter(parts) => self.derive_intersection(parts),
            Shape::Not(opposite) => self.derive_complement(opposite),
            Shape::Path([from, goal]) => self.map_targets(from, |to| to.path_to(goal)),
        }
    }

    /// The edges of `state`, with `change` made to where they lead.
    fn map_targets(
        &mut self,
        state: &Regex,
        change: impl Fn(&Regex) -> Regex,
    ) -> Result<Vec<Edge>, Stop> {
        let edge = |Edge { letters, to }: &Edge| Edge { letters: letters.clone(), to: change(to) };
        Ok(self.edges(state)?.iter().map(edge).collect())
    }

    fn derive_concat(&mut self, first: &Regex, rest: &Regex) -> Result<Vec<Edge>, Stop> {
        // `(a b) rest` is read as `a (b rest)`, so that all the states after it share their tails.
        if let Shape::Concat([a, b]) = first.shape() {
            return Ok(self.edges(&a.then(&b.then(rest)))?.to_vec());
        }
        let mut edges = self.map_targets(first, |to| to.then(rest))?;
        if first.has_empty_word() {
            edges.extend_from_slice(&self.edges(rest)?);
        }
        Ok(edges)
    }

    /// An edge for each way to choose one edge from every part, such that they have letters in
    /// common.
    fn derive_intersection(&mut self, parts: &[Regex]) -> Result<Vec<Edge>, Stop> {
        let items_per_choice = 1 + parts.len() / TARGETS_PER_ITEM;
        // For each choice of edges from the parts so far, their common letters and their targets.
        let mut choices = vec![(Letters::all(), Vec::new())];
        for part in parts {
            let edges = self.edges(part)?;
            for (letters, targets) in std::mem::take(&mut choices) {
                if edges.len() > MANY_EDGES {
                    self.budget().check()?;
                }
                for edge in edges.iter() {
                    let common = letters.and(&edge.letters);
                    if !common.is_empty() {
                        self.tick(choices.len() * items_per_choice)?;
                        let extended = [&targets[..], std::slice::from_ref(&edge.to)].concat();
                        choices.push((common, extended));
                    }
                }
            }
        }
        let mut edges = Vec::with_capacity(choices.len());
        for (letters, targets) in choices {
            self.tick(0)?;
            edges.push(Edge { letters, to: Regex::inter(targets) });
        }
        Ok(edges)
    }

    /// An edge for each class of letters that the edges of `opposite` do not tell apart. It leads
    /// to the complement of the union of all their targets.
    fn derive_complement(&mut self, opposite: &Regex) -> Result<Vec<Edge>, Stop> {
        let opposite_edges = self.edges(opposite)?;
        let sets: Vec<&Letters> = opposite_edges.iter().map(|edge| &edge.letters).collect();
        let classes = Letters::classes(&sets, self.budget())?;
        let mut edges = Vec::with_capacity(classes.len());
        for Class { letters, within } in classes {
            self.tick(opposite_edges.len())?;
            let targets = within.into_iter().map(|position| opposite_edges[position].to.clone());
            edges.push(Edge { letters, to: Regex::union(targets).complement() });
        }
        Ok(edges)
    }

    /// The words that are in `language` with `letter` put after them. The edges only read words
    /// from the front, so this goes by the shape. `done` has the results so far, for shared parts.
    pub(super) fn right_derivative(
        &mut self,
        language: &Regex,
        letter: Letter,
        done: &mut FxHashMap<Regex, Regex>,
    ) -> Result<Regex, Stop> {
        self.tick(done.len())?;
        if let Some(known) = done.get(language) {
            return Ok(known.clone());
        }
        let mut derive = |part: &Regex| deep(|| self.right_derivative(part, letter, done));
        let derivative = match language.shape() {
            Shape::Letter(letters) if letters.contains(letter) => Regex::empty_word(),
            Shape::Empty | Shape::Letter(_) => Regex::none(),
            Shape::Concat([first, rest]) => {
                // The letter is the last of `rest` or, if that can be empty, of `first`.
                let in_first = if rest.has_empty_word() { Some(derive(first)?) } else { None };
                let shorter_rest = derive(rest)?;
                let in_rest = shorter_rest.choices().iter().map(|rest| first.then(rest));
                Regex::union(in_rest.chain(in_first))
            }
            Shape::Loop(body, count) => {
                let earlier = body.repeat(count.less_one());
                Regex::union(derive(body)?.choices().iter().map(|last| earlier.then(last)))
            }
            Shape::Union(parts) => {
                Regex::union(parts.iter().map(derive).collect::<Result<Vec<_>, _>>()?)
            }
            Shape::Inter(parts) => {
                Regex::inter(parts.iter().map(derive).collect::<Result<Vec<_>, _>>()?)
            }
            Shape::Not(opposite) => derive(opposite)?.complement(),
            Shape::Path([from, goal]) => self.paths_before(from, letter, goal)?,
        };
        self.budget().check()?;
        done.insert(language.clone(), derivative.clone());
        Ok(derivative)
    }

    /// The words that lead from `from` to a state that has an edge on `letter` to `goal`.
    fn paths_before(&mut self, from: &Regex, letter: Letter, goal: &Regex) -> Result<Regex, Stop> {
        let leads_to_goal = |edge: &Edge| edge.to == *goal && edge.letters.contains(letter);
        let mut paths = Vec::new();
        for state in self.reached(from, &Regex::all())? {
            if self.edges(&state)?.iter().any(leads_to_goal) {
                paths.push(from.path_to(&state));
            }
        }
        Ok(Regex::union(paths))
    }
}
