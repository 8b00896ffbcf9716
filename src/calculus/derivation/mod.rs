//! Derivations: trees of steps from one state, and what they prove.
//!
//! `tree` only grows. `standing` finds its conclusion and its goals, with `cover` to tell whether
//! some steps are all the cases. `hint` offers steps, `auto` takes them, and `commands` carries
//! out a script.

mod auto;
mod commands;
mod cover;
mod hint;
mod standing;
#[cfg(test)]
mod tests;
mod tree;

pub use cover::Remainder;
pub use hint::{Effect, Hint, compressions, hints, shortening};
pub use standing::{Conclusion, Goal, Mark, Standing};
pub use tree::{Branch, Position, Spot, Tree};
