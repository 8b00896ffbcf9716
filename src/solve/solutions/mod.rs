//! All the solutions of a problem.
//!
//! | module | does |
//! |---|---|
//! | `list` | Goes through the short solutions, one by one |
//! | `describe` | Finds a finite description of all, with the modules below |
//! | `graph` | Turns a search with splits into a graph of substitutions, whose paths are the solutions |
//! | `families` | Reads families such as `X = (ab)^i a` off the loops of that graph |
//! | `restrict` | Keeps of a graph the solutions that meet the problem's clauses |
//! | `show` | Puts a description into words, pictures and JSON |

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
