//! Formulas over Booleans, numbers, words, declared sorts and functions.
//!
//! - `terms` stores the terms, `strings` lists the operators on strings, and `build` makes terms
//!   with constants folded.
//! - `meaning` evaluates a term in a model, and `simplify` finds a cheaper term that is equal to it.
//! - The axioms are the operators' `definitions` and the facts on `numerals`. The definitions name
//!   parts of words by the functions of `witness`.
//! - `format` tells the format of an input. Then `smtlib`, `woorpje`, `horn` or `states` makes its
//!   terms, and `solutions` turns a model back into the words of a state or a Woorpje file.
//! - For the tests, `planted` makes random terms with a known model, and `manual` holds the axioms
//!   against `docs/axioms.md`.

mod build;
mod definitions;
mod format;
pub mod horn;
#[cfg(test)]
mod manual;
mod meaning;
mod numerals;
#[cfg(test)]
pub mod planted;
pub mod simplify;
pub mod smtlib;
mod solutions;
pub mod states;
mod strings;
mod terms;
mod witness;
pub mod woorpje;

pub use build::Builder;
pub use format::{EXTENSIONS, Format, Input, input};
pub use meaning::{Interpretation, Value};
pub use numerals::{NumeralFact, ten_to};
pub use strings::{RegexOp, StringOp};
pub use terms::{Function, Node, Op, Sort, Term, Terms};
pub use witness::{Product, Witness};
