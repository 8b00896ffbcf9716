//! Jeż's recompression, step by step.
//!
//! `pair`, `block`, `subst` and `split` make raw cases, and `step` hands them to the rules.
//! `verdict` judges a state, and `undo` turns a success into solutions.

mod block;
mod choices;
mod coincidence;
mod counting;
mod names;
mod naturals;
mod pair;
mod record;
mod split;
mod step;
mod subst;
#[cfg(test)]
mod tests;
mod undo;
mod validate;
mod verdict;
mod visit;

pub use coincidence::{Coincidence, coincidences};
pub use counting::Reason;
pub use names::Names;
pub use record::{Case, Comparison, Piece, Record, Replacements, Stage};
pub use step::{DEFAULT_MAX_CASES, Stepper, raw_cases};
pub use subst::{collapsed, subst};
pub use undo::{family, undo};
pub use verdict::Verdict;
pub use visit::invalid;
