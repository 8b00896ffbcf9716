//! Exact linear arithmetic over naturals, integers and rationals.

mod branch;
mod constraint;
mod equalities;
mod linear;
mod simplex;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

pub use constraint::{Constraint, Relation};
pub use linear::{Domain, Linear, Unknown};

use crate::base::budget::{Budget, Stop};
use branch::Outcome;

/// An integer of any size.
pub type Int = dashu_int::IBig;

/// A fraction of any size.
pub type Rational = dashu_ratio::RBig;

/// Values of unknowns. An unknown that is absent is zero.
pub type Assignment = FxHashMap<Unknown, Rational>;

/// Decides a conjunction: values that satisfy it, or `None` if there are none.
pub fn solve(constraints: &[Constraint], budget: &Budget) -> Result<Option<Assignment>, Stop> {
    match branch::decide(constraints, u64::MAX, budget)? {
        Outcome::Solution(values) => Ok(Some(values)),
        Outcome::Impossible => Ok(None),
        Outcome::Undecided => Err(Stop::Incomplete("the arithmetic did not finish".into())),
    }
}

/// Whether a small, fixed amount of branching proves that a conjunction has no solution.
pub fn refutes(constraints: &[Constraint], budget: &Budget) -> Result<bool, Stop> {
    const NODES: u64 = 16;
    Ok(matches!(branch::decide(constraints, NODES, budget)?, Outcome::Impossible))
}
