//! All the solutions of a problem.
//!
//! `list` goes through the short ones. For a description of all, `describe` has the search with
//! splits find the `graph` of the equations. Then `families` reads families off that, and `restrict`
//! carries the clauses through it. `show` puts a description into pictures and JSON.

mod describe;
mod families;
mod graph;
mod list;
mod restrict;
mod show;
#[cfg(test)]
mod tests;

pub use describe::{DEFAULT_MAX_STATES, Description, describe};
pub use list::Bounds;
