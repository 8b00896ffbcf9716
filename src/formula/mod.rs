//! Formulas over Booleans, numbers, words, declared sorts and functions: their `terms`, what those
//! mean (`meaning`, and `strings` for the operators on words), and the readers of SMT-LIB, Woorpje and Horn files. Terms are
//! made with `build`, which also has the operators' `definitions`.

mod build;
mod definitions;
mod format;
pub mod horn;
mod meaning;
mod numerals;
pub mod simplify;
pub mod smtlib;
pub mod states;
mod strings;
mod terms;
mod values;
pub mod woorpje;

pub use build::Builder;
pub use format::{EXTENSIONS, Format, Input, input};
pub use meaning::Interpretation;
pub use numerals::{NumeralFact, ten_to};
pub use strings::{RegexOp, StringOp, Witness};
pub use terms::{Function, Node, Op, Term, Terms};
pub use values::{Sort, Value};
