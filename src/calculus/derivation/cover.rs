//! Whether some steps from a state are, together, all of its cases.
//!
//! A split keeps every solution. A compression keeps those whose indices make no block empty or
//! equal to another letter, and a Subst those whose index has the form of its sum. What is left is
//! a question about the indices, which arithmetic decides.

use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::calculus::recompress::{Coincidence, coincidences};
use crate::calculus::state::{Exponent, Index, Operation, State};
use crate::math::arith::{self, Constraint};

/// The solutions that some steps leave out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remainder {
    /// Those in which one of these happens, which a compression assumed not to.
    Coincidences(Vec<Coincidence>),
    /// Those with other values than the substitutions gave.
    OtherValues,
}

/// What `steps` leave out of the solutions of `state`; `None` if nothing.
pub fn remainder(
    state: &State,
    steps: &[&Operation],
    budget: &Budget,
) -> Result<Option<Remainder>, Stop> {
    let mut outside = Vec::new();
    for step in steps {
        match step {
            Operation::Subst(index, sum) => {
                outside.push(reach(*index, sum, state.indices()).negated())
            }
            _ if step.is_compression() => {}
            _ => return Ok(None),
        }
    }
    if steps.iter().any(|step| step.is_compression()) {
        let left = coincidences(state, &outside, budget)?;
        return Ok((!left.is_empty()).then_some(Remainder::Coincidences(left)));
    }
    Ok((!arith::refutes(&outside, budget)?).then_some(Remainder::OtherValues))
}

/// Old values that `subst index = sum` is sure to reach. In the sum, `index` and any new index can
/// be chosen afresh: all values from the rest of the sum on are reached if one of them has the
/// factor 1, and otherwise that least value at any rate.
fn reach(index: Index, sum: &Exponent, mut old: OrderedSet<Index>) -> Constraint {
    let (chosen, fixed): (Vec<_>, Vec<_>) =
        sum.terms.iter().partition(|(other, _)| *other == index || !old.contains(other));
    let least = Exponent { terms: fixed, constant: sum.constant }.linear(&mut old);
    let excess = &Exponent::index(index, 0).linear(&mut old) - &least;
    let alone = |name: Index| sum.terms.iter().filter(|(other, _)| *other == name).count() == 1;
    match chosen.iter().any(|&(name, factor)| factor == 1 && alone(name)) {
        true => Constraint::non_negative(excess),
        false => Constraint::zero(excess),
    }
}
