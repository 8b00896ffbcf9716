//! Derivations: trees of steps from one state.

mod hint;
mod tree;

pub use hint::{Hint, compressions, hints};
pub use tree::{Branch, Position, Tree};
