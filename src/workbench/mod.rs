//! Tools for those who edit rules: regression suites, and searches for faults.
//!
//! - `wordeq test` runs a `suite`.
//! - `wordeq check` is in `check`. It applies each rule to small states: random ones, and
//!   `pattern_states`, which are made from the rule's own `pattern`. `soundness` compares the
//!   solutions before and after by `brute_force`, and the solver, as an `oracle`, suggests longer
//!   words to try. A law about words alone is also proved as a `theorem`. A state that shows a fault
//!   goes through `shrink`, and is reported as a `finding`.
//! - `wordeq compare` is in `compare`.
//! - `terms` tests and checks the other kind of rules, those that simplify the terms of formulas.
//!
//! Findings are reproduced from a seed. So a change in the number or the order of the draws from a
//! random generator changes what the commands print.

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
