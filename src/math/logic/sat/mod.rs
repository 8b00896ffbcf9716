//! Conflict-driven clause learning, with a theory beside it.
//!
//! The search decides the value of a variable, and propagates what the clauses then force. The true
//! literals form the *trail*, on which each decision opens a *level*. When a clause turns out
//! false, the search learns a clause that explains this *conflict*, and goes back to the level on
//! which the new clause forces a literal. A conflict on level 0 refutes the problem.
//!
//! | file | holds |
//! |---|---|
//! | `state`, `clauses` | the assignment, and the store of clauses |
//! | `search` | the main loop, restarts, and the interface of a theory |
//! | `propagate` | unit propagation |
//! | `learn` | the analysis of a conflict |
//! | `order` | the choice of a variable to decide |
//! | `reduce` | forgetting learned clauses |
//!
//! The theory works on the solver itself: it reads the trail, implies literals, and adds variables
//! and clauses at any time. A conflict is just a clause that is false.

mod clauses;
mod learn;
mod literal;
mod order;
mod propagate;
mod reduce;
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
