//! Tools for those who edit rules: regression suites, and searches for faults.

mod brute_force;
mod check;
mod shrink;
mod soundness;
mod suite;
mod terms;
#[cfg(test)]
mod tests;

pub use check::{Checker, Finding, RuleResult};
pub use suite::{Outcome, Suite, Test, uncovered};
pub use terms::{TermRunner, Trial, try_rule};
