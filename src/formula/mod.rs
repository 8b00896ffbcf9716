//! Formulas over Booleans, numbers, words, declared sorts and functions: their `terms`, what those
//! mean (`value`), and the readers of SMT-LIB, Woorpje and Horn files.

mod format;
pub mod horn;
pub mod smtlib;
mod terms;
mod value;
pub mod woorpje;

pub use format::{EXTENSIONS, Format, begins_as_smtlib};
pub use terms::{Function, Op, Sort, Term, Terms};
pub use value::{Interpretation, Value};
