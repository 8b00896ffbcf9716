//! Exact linear arithmetic over naturals, integers and rationals.
//!
//! [`decide`] takes a conjunction of constraints, and gives a solution or a [`Refutation`]. It
//! solves the equations first, and hands the inequalities to a [`Simplex`], which decides them over
//! the rationals. If an integer unknown then has a fractional value, it branches.
//!
//! | files | hold |
//! |---|---|
//! | `big`, `number` | numbers of any size, and the faster ones that the simplex uses |
//! | `linear`, `constraint` | expressions and constraints |
//! | `simplex`, `bound`, `tableau`, `pivoting` | the simplex method |
//! | `implied` | the bounds that follow from the rows of a simplex |
//! | `equalities`, `branch`, `cuts`, `rounding` | the search for integer solutions |
//! | `refutation` | the proof that there is no solution |

mod big;
mod bound;
mod branch;
mod constraint;
mod cuts;
mod equalities;
mod implied;
mod linear;
mod number;
mod pivoting;
mod refutation;
mod rounding;
mod simplex;
mod tableau;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

pub use big::{Int, Rational, Relation};
pub use bound::{Blame, Bound, Side};
pub use branch::{Effort, Outcome, decide};
pub use constraint::Constraint;
pub use linear::{Domain, Linear, Unknown};
pub use number::Value;
pub use refutation::{Derived, Refutation, Sum, Tree};
pub use simplex::Simplex;

use crate::base::budget::{Budget, Stop};

/// Values of unknowns. An unknown that is absent is zero.
pub type Assignment = FxHashMap<Unknown, Rational>;

/// A small, fixed amount of branching, for callers that ask often and can do without an answer.
/// More nodes refute more conjunctions, and cost more on each of the others.
pub const GLANCE: Effort = Effort { nodes: 16, dives: false };

/// Values that satisfy a conjunction, or the reason why there are none. Only the budget limits
/// the search.
fn decide_fully(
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
    Ok(decide_fully(constraints, budget)?.ok())
}

/// The refutation of a conjunction that has no solution.
pub fn refute(constraints: &[Constraint], budget: &Budget) -> Result<Option<Refutation>, Stop> {
    let mut refutation = match decide(constraints, GLANCE, budget)? {
        Outcome::Impossible(refutation) => Some(refutation),
        Outcome::Solution(_) => None,
        Outcome::Undecided => decide_fully(constraints, budget)?.err(),
    };
    if let Some(refutation) = &mut refutation {
        refutation.drop_unused_derived();
    }
    Ok(refutation)
}

/// Whether a [`GLANCE`] proves that a conjunction has no solution.
pub fn refutes(constraints: &[Constraint], budget: &Budget) -> Result<bool, Stop> {
    Ok(matches!(decide(constraints, GLANCE, budget)?, Outcome::Impossible(_)))
}
