//! States, and going from one to another.
//!
//! Each state claims that its facts have no solution. Its proof may end by going to a state, whose
//! facts then have a solution too. So from a solution of the start there would be an endless walk.
//! But going on never makes the solution larger, and going back makes it smaller, and a size is a
//! natural. An endless walk goes back endlessly often, so there is none.

use std::collections::BTreeSet;

use super::known::{Checked, Fact, Known, ensure};
use super::word::{Piece, Word, bytes, length, length_of};
use crate::base::budget::Budget;
use crate::math::text::Place;
use crate::proof::linear::{Constraint, Domain, Linear, Relation, Unknown};

/// The memory of a value, which is copied to each place of its unknown: a few terms, or digits.
const LARGEST_VALUE: usize = 1000;

/// What counts as the size of a solution.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Size {
    /// Nothing, so that there is no going back.
    Nothing,
    /// The length of each variable in the words, once.
    Variables,
    /// That, and the words of all facts but those about factors.
    Words,
}

/// Where a state stands, seen from the proof that goes to it.
#[derive(Clone, Copy)]
pub enum Way {
    FromStart,
    On,
    Back,
}

impl Way {
    /// `from` is `None` for the start.
    pub fn between(from: Option<usize>, to: usize) -> Way {
        from.map_or(Way::FromStart, |from| if from < to { Way::On } else { Way::Back })
    }
}

pub struct State {
    /// With the facts numbered from 0.
    pub known: Known,
    /// In the order of their numbers.
    pub unknowns: Vec<Unknown>,
}

impl State {
    pub fn new(facts: Vec<Fact>, size: Size, budget: &Budget) -> Checked<State> {
        let unknowns: BTreeSet<Unknown> = facts.iter().flat_map(Fact::unknowns).collect();
        let pieces = facts.iter().flat_map(Fact::words).flatten();
        let variables: BTreeSet<u32> = pieces.filter_map(Piece::as_variable).collect();
        let counts =
            |fact: &&Fact| size == Size::Words && !matches!(fact, Fact::Absent(Place::Anywhere, _));
        let words = facts.iter().filter(counts).flat_map(Fact::words).flatten().cloned();
        let once = variables.into_iter().filter(|_| size != Size::Nothing).map(Piece::Variable);
        let size = length(&Word::from_iter(once.chain(words)));
        let known = Known::new(facts, size, budget);
        known
            .facts()
            .flat_map(|(_, fact)| fact.words())
            .try_for_each(|word| known.require_exponents(word))?;
        Ok(State { known, unknowns: unknowns.into_iter().collect() })
    }

    /// Checks that the state's facts about words are in `known`, with `values` for its unknowns.
    /// The value for a variable is the length of another. Returns what must hold of numbers: for
    /// the state, and for the `way` to it.
    pub fn conditions(
        &self,
        known: &Known,
        values: &[Linear],
        way: Way,
    ) -> Checked<(Vec<Constraint>, Option<Constraint>)> {
        ensure(values.len() == self.unknowns.len(), "the state has another number of unknowns")?;
        let value =
            |unknown: Unknown| &values[self.unknowns.partition_point(|other| *other < unknown)];
        let number = |sum: &Linear| -> Linear {
            let mut new = Linear::number(sum.constant.clone());
            sum.terms.iter().for_each(|(unknown, factor)| new.add(factor, value(*unknown)));
            new
        };
        let variable = |old: u32| {
            let value = value(Unknown::natural(old));
            let (&Unknown { id, .. }, _) = value.terms.first_key_value()?;
            (*value == length_of(id)).then_some(id)
        };
        let renamed = |piece: &Piece, word: &mut Word| {
            word.push(
                piece
                    .as_variable()
                    .and_then(variable)
                    .map_or_else(|| piece.clone(), Piece::Variable),
            );
        };
        let largest = values.iter().map(bytes).max().unwrap_or(0);
        ensure(largest <= LARGEST_VALUE, "a value is too large")?;
        let mut conditions = Vec::new();
        for (unknown, value) in self.unknowns.iter().zip(values) {
            ensure(unknown.domain == Domain::Real || value.is_integral(), "a value is not whole")?;
            conditions.extend(
                (unknown.domain == Domain::Natural)
                    .then(|| Relation::NonNegative.of(value.clone())),
            );
        }
        for (_, fact) in self.known.facts() {
            let mut variables = fact.words().iter().flatten().filter_map(Piece::as_variable);
            ensure(variables.all(|old| variable(old).is_some()), "a variable gets no variable")?;
            match fact.map(renamed, number) {
                Fact::Number(condition) => conditions.push(condition),
                fact => {
                    ensure(known.find(&fact).is_some(), "a fact of the state is not known here")?
                }
            }
        }
        let loss = known.size.minus(&number(&self.known.size));
        let descent = match way {
            Way::FromStart => None,
            Way::On => Some(Relation::NonNegative.of(loss)),
            Way::Back => Some(Relation::Positive.of(loss)),
        };
        Ok((conditions, descent))
    }
}
