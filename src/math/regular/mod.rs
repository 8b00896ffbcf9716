//! Regular languages over the code points up to U+2FFFF.
//!
//! A [`Regex`] is an expression over sets of `letters`, with intersection, complement and counted
//! loops; `identity` compares two. An [`Automaton`] has expressions as its states, and finds their
//! edges by derivatives only when they are asked for. On it rest `matching`, the searches for
//! `words`, and the sets of `lengths`.

mod automaton;
mod identity;
mod lengths;
mod letters;
mod matching;
mod regex;
mod syntax;
#[cfg(test)]
mod tests;
mod words;

pub use automaton::Automaton;
pub use lengths::Progression;
pub use letters::Letters;
pub use regex::{Count, Regex, Shape};
