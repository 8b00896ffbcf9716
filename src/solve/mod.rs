//! Deciding word equations, and formulas over them.
//!
//! A [`Solver`] takes a [`Request`] and returns a [`Report`]. It has no modes: all that is wanted
//! is in the request, and all that came of it is in the report ([`request`], [`solver`]). Each
//! layer below hands simpler questions to the next, with the [`task::Task`] that holds the rules
//! and the budget.
//!
//! | module | decides |
//! |---|---|
//! | [`session`] | An SMT-LIB dialogue, check by check |
//! | [`strings`] | Formulas with operators on strings, by lemmas that reduce them |
//! | [`formula`] | Formulas without such operators, by clause learning over the theories |
//! | [`states`] | States of the calculus |
//! | [`words`] | Conjunctions of equations, disequations, lengths and regular constraints |
//! | [`steps`] | States, on request, by the calculus' own steps alone |
//! | [`solutions`] | Not whether there is a solution, but what they all are |
//!
//! After `unsat`, the search that found it leaves a record. [`evidence`] makes a certificate or an
//! explanation of that.

mod answer;
pub mod evidence;
pub mod formula;
mod request;
mod session;
pub mod solutions;
mod solver;
mod states;
mod steps;
mod strings;
mod task;
#[cfg(test)]
mod tests;
mod words;

pub use answer::Answer;
pub use request::{Report, Request, Wanted};
pub use session::{Channel, Reply, Response, Session};
pub use solver::{Settings, Solver, Strategy};
pub use states::WordProblem;
pub use steps::script_from_solution::ScriptFor;
pub use task::Counters;
