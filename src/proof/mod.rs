//! Certificates of `unsat`, and their checker. `docs/certificates.md` defines the format.
//!
//! The checker searches for nothing, and shares with the solver only the readers and big numbers.
//! `problems` reads the input. A certificate names its terms (`operators`), which `formula` turns
//! into `clauses` over `facts`. Each of its `steps` adds a clause: by unit propagation, or as its
//! negation is refuted by `arithmetic`, by `congruence` or by reasoning on words.

pub mod arithmetic;
pub mod clauses;
mod congruence;
pub mod context;
pub mod facts;
mod formula;
pub mod linear;
pub mod operators;
pub mod problems;
pub mod steps;
mod verify;
pub mod words;

pub use verify::{HEADER, Verification, check, verify};
