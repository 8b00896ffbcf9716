//! Laws and splits: rules in the math notation, each about a few items of a state.
//!
//! `read` makes `syntax` of their phrases, and `compile` makes `goals` of that. The `engine` lays a
//! state out on a `board`, where `search` matches the goals, `outcome` plans what a match does, and
//! `apply` does it. The board's `index` and the `agenda` keep a long run of firings linear.

mod agenda;
mod apply;
mod board;
mod carry;
mod compile;
mod engine;
mod goals;
mod index;
mod item;
mod journal;
mod lengths;
mod lineage;
mod lint;
mod matcher;
mod outcome;
mod permit;
mod read;
mod shapes;
mod sweep;
pub mod syntax;
#[cfg(test)]
mod tests;
mod why_not;

pub use engine::{Engine, Firing};
pub use goals::Laws;
pub use item::{Class, Item};
pub use journal::{Journal, Rewrite};
pub use lint::lints;
pub use outcome::{Plan, Replacement};
pub use permit::Permit;
pub use why_not::{Miss, Nearest};
