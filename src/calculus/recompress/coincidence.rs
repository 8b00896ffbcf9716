//! The ways in which index values can make a block empty, or equal to another letter.
//!
//! A compression assumes that none of them happens. Then, by induction on the conditions, no letter
//! is empty and no two are the same, so only blocks with the very same base need to be compared.

use indexmap::IndexMap;

use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::calculus::state::{Definition, Index, Letter, State};
use crate::math::arith::{self, Constraint, Linear};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coincidence {
    Empty(Letter),
    Equal([Letter; 2]),
}

/// The coincidences that some values of the indices bring about while they meet `constraints`.
/// The unknowns of those are positions in the state's `indices`.
pub fn coincidences(
    state: &State,
    constraints: &[Constraint],
    budget: &Budget,
) -> Result<Vec<Coincidence>, Stop> {
    let (written, mut indices): (_, OrderedSet<Index>) = (state.letters(), state.indices());
    let mut powers = IndexMap::<Letter, Vec<(Letter, Linear)>>::new();
    let mut found = Vec::new();
    let mut consider = |coincidence, difference: Linear| {
        let mut zero = Constraint::zero(difference);
        if zero.tighten() != Some(false) {
            budget.check()?;
            let all = [constraints, &[zero]].concat();
            found.extend((!arith::refutes(&all, budget)?).then_some(coincidence));
        }
        Ok::<(), Stop>(())
    };
    for condition in &state.conditions {
        let Definition::Block(base, exponent) = &condition.definition else { continue };
        let (letter, exponent) = (condition.letter, exponent.linear(&mut indices));
        let itself = || written.contains(base).then(|| (*base, Linear::number(1)));
        let siblings = powers.entry(*base).or_insert_with(|| Vec::from_iter(itself()));
        budget.check()?;
        consider(Coincidence::Empty(letter), exponent.clone())?;
        for (sibling, other) in siblings.iter() {
            consider(Coincidence::Equal([*sibling, letter]), other - &exponent)?;
        }
        siblings.push((letter, exponent));
    }
    Ok(found)
}
