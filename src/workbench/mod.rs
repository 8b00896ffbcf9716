//! Tools for those who edit rules: regression suites, and searches for faults.

mod brute_force;
mod check;
mod compare;
mod compiled_case;
mod finding;
mod oracle;
mod pattern;
mod pattern_states;
mod shrink;
mod soundness;
mod suite;
mod terms;
#[cfg(test)]
mod tests;
mod theorem;

pub use check::{Checker, RuleResult};
pub use compare::{Change, compare};
pub use finding::Finding;
pub use suite::{Outcome, Suite, Test, suite_states, uncovered};
pub use terms::{TermRunner, Trial, try_rule};
