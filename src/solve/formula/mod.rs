//! Deciding formulas, by clause learning over the theories.
//!
//! `translate` gives each term a `meaning`, and makes clauses and an and-or tree over atoms. While
//! the clauses are searched, the cheap `theories` watch: `arithmetic`, which also sees the lengths
//! of all equations, and congruence. When they accept an assignment, `search` hands the atoms that
//! the tree needs to `words`, and a model of those is a `candidate`. After `unsat`, `certify`
//! hands the log of clauses to the writer of certificates.

mod arithmetic;
#[cfg(test)]
mod audit;
mod candidate;
mod certify;
mod clauses;
mod meaning;
mod search;
mod theories;
mod translate;
mod words;

pub use candidate::Candidate;
pub use search::{Checked, Depth, Search};
pub use theories::Method;
