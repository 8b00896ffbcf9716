//! Exact linear arithmetic over naturals, integers and rationals.
//!
//! The `simplex` decides inequalities over the rationals, on a `tableau` of `number`s; its `rows`
//! imply bounds. For integers, `equalities` are solved first and the rest is left to `branch`,
//! which gives a solution or a `refutation`.

mod big;
mod branch;
mod constraint;
mod equalities;
mod linear;
mod number;
mod refutation;
mod rows;
mod simplex;
mod tableau;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

pub use big::{Int, Rational, Relation};
pub use branch::{Effort, Outcome, decide};
pub use constraint::Constraint;
pub use linear::{Domain, Linear, Unknown};
pub use number::Value;
pub use refutation::{Derived, Refutation, Sum, Tree};
pub use simplex::{Blame, Bound, Side, Simplex};

use crate::base::budget::{Budget, Stop};

/// Values of unknowns. An unknown that is absent is zero.
pub type Assignment = FxHashMap<Unknown, Rational>;

/// Values that satisfy a conjunction, or the reason why there are none.
fn settle(
    constraints: &[Constraint],
    budget: &Budget,
) -> Result<Result<Assignment, Refutation>, Stop> {
    match decide(constraints, Effort { nodes: u64::MAX, dives: true }, budget)? {
        Outcome::Solution(values) => Ok(Ok(values)),
        Outcome::Impossible(refutation) => Ok(Err(refutation)),
        Outcome::Undecided => Err(Stop::Incomplete("the arithmetic did not finish".into())),
    }
}

/// Decides a conjunction: values that satisfy it, or `None` if there are none.
pub fn solve(constraints: &[Constraint], budget: &Budget) -> Result<Option<Assignment>, Stop> {
    Ok(settle(constraints, budget)?.ok())
}

/// The refutation of a conjunction that has no solution.
pub fn refute(constraints: &[Constraint], budget: &Budget) -> Result<Option<Refutation>, Stop> {
    let mut refutation = match decide(constraints, GLANCE, budget)? {
        Outcome::Impossible(refutation) => Some(refutation),
        Outcome::Solution(_) => None,
        Outcome::Undecided => settle(constraints, budget)?.err(),
    };
    refutation.as_mut().map(|found| found.prune(true));
    Ok(refutation)
}

/// A small, fixed amount of branching.
pub const GLANCE: Effort = Effort { nodes: 16, dives: false };

/// Whether a [`GLANCE`] proves that a conjunction has no solution.
pub fn refutes(constraints: &[Constraint], budget: &Budget) -> Result<bool, Stop> {
    Ok(matches!(decide(constraints, GLANCE, budget)?, Outcome::Impossible(_)))
}
