//! Tools for the rules that simplify terms: their `suite`s, and a `check` on random `values`.

mod check;
mod suite;
#[cfg(test)]
mod tests;
mod values;

pub use check::{Trial, try_rule};
pub use suite::{Lines, TermRunner};
