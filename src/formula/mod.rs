//! Formulas over Booleans, numbers, words, declared sorts and functions: their `terms`, with the
//! operators on `strings`, their `meaning`, and the readers of SMT-LIB, Woorpje and Horn files.
//!
//! Terms are made with `build`. The axioms are the operators' `definitions`, which name the parts of
//! words by a `witness`, and the facts on `numerals`.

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
