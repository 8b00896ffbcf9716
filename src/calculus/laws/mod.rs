//! Laws and splits: rules in the math notation, each about a few items of a state.
//!
//! `syntax` reads their phrases as Refal patterns on items, and `compile` turns those into goals.
//! The `engine` lays a state out on a `board`, where `search` matches the goals and `outcome` says
//! what a match does. The board's `index` and the `agenda` keep a long run of firings linear.

mod agenda;
mod board;
mod carry;
mod compile;
mod engine;
mod index;
mod item;
mod lengths;
mod lint;
mod outcome;
mod search;
mod sweep;
pub mod syntax;
#[cfg(test)]
mod tests;
mod why_not;

pub use compile::Laws;
pub use engine::{Engine, Firing};
pub use item::Class;
pub use lint::lints;
pub use outcome::{Permit, Plan, Replacement};
pub use why_not::{Miss, Nearest};
