//! Deciding formulas.
//!
//! `translate` turns terms into an and-or tree over claims, and `search` finds a conjunction in it
//! that holds.

mod search;
mod translate;

pub use search::Checked;
