//! When a state that is met again closes a branch.
//!
//! The *size* of a solution is the sum of the lengths of its variables' words and of its indices.
//! A step takes each solution of a state to a solution of one of its cases, and the old values are
//! the step's substitution applied to the new ones. So the size cannot grow if every variable and
//! index of the case stands in that substitution, and it falls if the substitution holds anything
//! more that cannot be empty: `X → a X` takes a letter off, as does `X → Y X` if `Y ≠ ε`, and
//! `i → i + 1` lowers an index. States that are equal up to renaming have the same least size.
//!
//! Take a graph of states whose leaves have no solution, in which every cycle has a step that
//! shortens and none that may grow. Then no state in it has a solution: following a least one
//! would lead on for ever, and so round cycles, and its size would fall without end.
//!
//! A state may have several steps, of which one will do. The states that some choice of steps
//! closes are then the winning positions of a game, which three nested fixed points find.

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Stop};
use crate::calculus::recompress::{Piece, Record, Stage};
use crate::calculus::state::{Element, State, Variable, erasable};

/// What a step does to the size of a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Shortens,
    /// It does not lengthen it.
    Keeps,
    MayGrow,
}

impl Progress {
    /// The progress of the step from `parent` to `child` that `record` tells of.
    pub fn of(parent: &State, record: &Record, child: &State) -> Progress {
        let erasable =
            [&parent.conditions, &child.conditions].map(|conditions| erasable(conditions));
        let may_vanish = |letter| erasable.iter().any(|letters| letters.contains(&letter));
        let mut indices = parent.indices();
        indices.retain(|index| record.indices.iter().all(|(replaced, _)| replaced != index));
        let mut has_letter = false;

        // How often each variable stands in the parent's variables, after each substitution.
        let mut copies: FxHashMap<Variable, usize> =
            parent.all_variables().into_iter().map(|variable| (variable, 1)).collect();
        for Stage { words, new_variables } in record.stages() {
            new_variables.iter().for_each(|new| _ = copies.remove(new));
            let replaced = Vec::from_iter(
                words.iter().filter_map(|(old, word)| Some((copies.remove(old)?, word))),
            );
            for (count, word) in replaced {
                for element in word.iter().filter_map(Piece::element) {
                    match element {
                        Element::Letter(letter) => has_letter |= !may_vanish(letter),
                        Element::Variable(part) => {
                            let total = copies.entry(part).or_default();
                            *total = total.saturating_add(count);
                        }
                    }
                }
            }
        }
        let sums = Vec::from_iter(record.sums());
        let terms = sums.iter().flat_map(|sum| &sum.terms);
        indices.extend(terms.filter(|(_, factor)| *factor > 0).map(|&(index, _)| index));

        if !child.all_variables().iter().all(|variable| copies.contains_key(variable))
            || !child.indices().is_subset(&indices)
        {
            Progress::MayGrow
        } else if has_letter
            || sums.iter().any(|sum| sum.constant > 0)
            || child.non_empty().iter().any(|variable| copies[variable] > 1)
        {
            Progress::Shortens
        } else {
            Progress::Keeps
        }
    }
}

/// One step from a state, with those of its cases that are not refuted outright.
pub struct Move {
    pub from: usize,
    pub cases: Vec<(usize, Progress)>,
}

/// States, by their numbers, and the steps between them.
pub struct StepGraph<'a> {
    pub states: usize,
    pub moves: &'a [Move],
}

/// Whether these moves, all from one state, together keep each of its solutions.
pub type Covers<'a> = dyn FnMut(&[usize]) -> Result<bool, Stop> + 'a;

impl StepGraph<'_> {
    /// For each state, whether it is proved to have no solution.
    pub fn closed(&self, covers: &mut Covers<'_>, budget: &Budget) -> Result<Vec<bool>, Stop> {
        let cases = || self.moves.iter().flat_map(|step| &step.cases);
        let may_grow = cases().any(|&(_, progress)| progress == Progress::MayGrow);
        let mut proved = vec![false; self.states];
        loop {
            let mut assumed = vec![true; self.states];
            loop {
                budget.check()?;
                let mut derived = vec![false; self.states];
                for state in self.derive(&proved, &assumed, covers)? {
                    derived[state] = true;
                }
                if std::mem::replace(&mut assumed, derived) == assumed {
                    break;
                }
            }
            if std::mem::replace(&mut proved, assumed) == proved || !may_grow {
                return Ok(proved);
            }
        }
    }

    /// For a graph with one move from each state, none of which may grow: the states in an order in
    /// which every case that does not shorten runs forwards. `None` if such cases form a cycle, so
    /// that not all the states are [`closed`](Self::closed).
    pub fn descending_order(&self) -> Option<Vec<usize>> {
        let none = vec![false; self.states];
        let all = vec![true; self.states];
        let mut order = self.derive(&none, &all, &mut |_| Ok(true)).ok()?;
        order.reverse();
        (order.len() == self.states).then_some(order)
    }

    /// The states that close without a cycle, each after those that it rests on. A step that
    /// shortens may lean on the `assumed` states, and one that may grow only on the `proved` ones.
    fn derive(
        &self,
        proved: &[bool],
        assumed: &[bool],
        covers: &mut Covers<'_>,
    ) -> Result<Vec<usize>, Stop> {
        let mut open_cases = vec![0; self.moves.len()];
        let mut waiting = vec![Vec::new(); self.states];
        for (number, step) in self.moves.iter().enumerate() {
            for &(to, progress) in &step.cases {
                let is_closed = match progress {
                    Progress::Shortens => assumed[to],
                    Progress::MayGrow => proved[to],
                    Progress::Keeps => {
                        waiting[to].push(number);
                        false
                    }
                };
                open_cases[number] += usize::from(!is_closed);
            }
        }
        let mut ready = Vec::from_iter((0..self.moves.len()).filter(|&step| open_cases[step] == 0));
        let mut is_closed = vec![false; self.states];
        let mut won = vec![Vec::new(); self.states];
        let mut order = Vec::new();
        while let Some(step) = ready.pop() {
            let state = self.moves[step].from;
            won[state].push(step);
            if is_closed[state] || !covers(&won[state])? {
                continue;
            }
            is_closed[state] = true;
            order.push(state);
            for &earlier in &waiting[state] {
                open_cases[earlier] -= 1;
                if open_cases[earlier] == 0 {
                    ready.push(earlier);
                }
            }
        }
        Ok(order)
    }
}

#[cfg(test)]
mod tests {
    use super::Progress::{Keeps, MayGrow, Shortens};
    use super::*;

    fn closes(moves: &[(usize, &[(usize, Progress)])]) -> bool {
        let moves =
            Vec::from_iter(moves.iter().map(|&(from, cases)| Move { from, cases: cases.into() }));
        StepGraph { states: 3, moves: &moves }
            .closed(&mut |_| Ok(true), &Budget::default())
            .unwrap()[0]
    }

    #[test]
    fn every_cycle_must_shorten_and_none_may_grow() {
        assert!(closes(&[(0, &[(1, Keeps)]), (1, &[(0, Shortens)])]));
        assert!(!closes(&[(0, &[(1, Keeps)]), (1, &[(0, Keeps)])]));
        assert!(!closes(&[(0, &[(0, Shortens), (0, Keeps)])]));
        assert!(!closes(&[(0, &[(1, MayGrow)]), (1, &[(0, Shortens)])]));
        assert!(closes(&[(0, &[(1, MayGrow)]), (1, &[(1, Shortens), (2, MayGrow)]), (2, &[])]));
    }

    #[test]
    fn one_good_step_is_enough_and_an_open_leaf_is_not() {
        assert!(closes(&[(0, &[(0, Keeps)]), (0, &[(0, Shortens)])]));
        assert!(!closes(&[(0, &[(0, Shortens), (1, Shortens)])]));
    }
}
