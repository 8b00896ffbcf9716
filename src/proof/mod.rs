//! Certificates of `unsat`, and their checker. `docs/certificates.md` defines the format.
//!
//! The checker searches for nothing, and shares with the solver only the readers and big numbers.
//! `problems` reads the input. A certificate numbers its `terms`, which `formula` turns
//! into `clauses` over `facts`. Each of its `steps` adds a clause: by unit propagation, or as its
//! negation is refuted by `arithmetic`, by `congruence`, by reasoning on `words`, or on `regular`
//! `languages`.

pub mod arithmetic;
pub mod clauses;
mod congruence;
mod constants;
pub mod context;
pub mod facts;
mod formula;
pub mod languages;
pub mod linear;
pub mod meaning;
pub mod operators;
pub mod premises;
pub mod problems;
pub mod regular;
mod sorts;
pub mod steps;
mod terms;
#[cfg(test)]
pub mod tests;
mod verify;
pub mod words;

pub use verify::{HEADER, Verification, check, verify};
