//! Jeż's recompression, step by step.
//!
//! `pair`, `block` and `subst` make raw cases, `step` hands them to the rules, and `derivation`
//! keeps them as a tree. `verdict` judges a state, and `undo` turns a success into a solution.

mod block;
mod choices;
mod counting;
mod names;
mod pair;
mod record;
mod step;
mod subst;
#[cfg(test)]
mod tests;
mod undo;
mod verdict;

pub use names::Names;
pub use record::{Case, Piece, Record};
pub use step::{DEFAULT_MAX_CASES, Stepper, invalid, raw_cases};
pub use subst::{collapsed, subst};
pub use undo::undo;
pub use verdict::{Reason, Verdict};
