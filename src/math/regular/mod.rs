//! Regular languages over the code points up to U+2FFFF.
//!
//! A [`Regex`] is an expression over sets of letters, with intersection, complement and counted
//! loops. An [`Automaton`] has expressions as its states, and finds their edges only when they are
//! asked for. So a question about a language often needs just a few of its states.
//!
//! | files | hold |
//! |---|---|
//! | `letters` | sets of letters |
//! | `regex`, `identity`, `syntax` | expressions, their comparison, and what their shape tells |
//! | `automaton`, `derivatives` | the edges, and the count of the work that they take |
//! | `matching` | whether a given word is in a language |
//! | `words`, `word_of_length` | the searches for a word |
//! | `lengths` | the set of the lengths of all words |

mod automaton;
mod derivatives;
mod identity;
mod lengths;
mod letters;
mod matching;
mod regex;
mod syntax;
#[cfg(test)]
mod tests;
mod word_of_length;
mod words;

pub use automaton::Automaton;
pub use lengths::Progression;
pub use letters::Letters;
pub use regex::{Count, Regex, Shape};
