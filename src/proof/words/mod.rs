//! Checking that facts about words and their lengths have no solution. `docs/words.md` lists the
//! steps.
//!
//! An argument is a list of states, each with a proof that refutes it or goes to another (`state`).
//! A proof adds to what is `known` of a supposed solution, by `lemmas` on words and by steps that
//! turn words into `numbers`. Each step names all that it uses, so `check` searches for nothing.

mod check;
mod known;
mod lemmas;
mod numbers;
#[cfg(test)]
mod random_steps;
pub mod read;
mod state;
#[cfg(test)]
mod tests;
mod word;

pub use check::{check, start};
pub use known::{Checked, Fact, Known, Tally, at_least, equal};
pub use lemmas::Facing;
pub use numbers::Premise;
pub use state::{Size, State, Way};
pub use word::{Piece, Word, from_end, length, length_of, same};
