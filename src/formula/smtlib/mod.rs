//! Reading and writing SMT-LIB 2.6.
//!
//! `reader` cuts a stream into commands, `elaborate`, `operators` and `theory` make terms with the names in
//! `scope`, which obeys the `commands`, `print` writes values and `show` terms.

mod commands;
mod elaborate;
mod failures;
mod logic;
mod operators;
mod print;
mod reader;
mod scope;
mod show;
mod signatures;
mod strings;
mod theory;

pub use commands::{Assumption, Intent, Request, list, misuse, truth};
pub use elaborate::Elaborator;
pub use print::{append, error_response, quoted, value_text};
pub use reader::{Command, Expr, Reader};
pub use scope::Scope;
pub use strings::{letters, literal};
