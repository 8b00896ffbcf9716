//! Writing certificates.
//!
//! The search only logs its clauses. The `writer` replays those in a checker, which tells what the
//! refutation has used (`uses`), and then finds the reason for each lemma among these anew. All is
//! put in the `syntax` of `docs/certificates.md`. Nothing here has to be trusted.

pub mod convert;
pub mod explain;
#[cfg(test)]
mod random_steps;
mod regular;
pub mod syntax;
#[cfg(test)]
mod tests;
mod uses;
mod words;
mod writer;

pub use writer::{Argument, Writer};
