//! Conflict-driven clause learning, with a theory beside it.
//!
//! `state` holds the assignment and the `clauses`, and propagates. `learn` turns a conflict into
//! a new clause, and `search` decides variables in their `order`, and consults the theory.
//!
//! The theory works on the solver itself: it reads the trail, implies literals, and adds variables
//! and clauses at any time. A conflict is just a clause that is false.

mod clauses;
mod learn;
mod literal;
mod order;
mod search;
#[cfg(test)]
mod solution;
mod state;
#[cfg(test)]
mod tests;

pub use literal::{Literal, Variable};
pub use search::{Next, Outcome, Plain, Theory};
#[cfg(test)]
pub use solution::Solution;
pub use state::{Event, Origin, Sat};
