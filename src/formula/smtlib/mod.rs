//! Reading and writing SMT-LIB 2.6.
//!
//! A script passes through these steps:
//!
//! 1. `reader` cuts the stream into commands, each an S-expression.
//! 2. `commands` obeys them, on the declarations and assertions that `scope` keeps. `logic` says which
//!    names a script may declare, and `failures` what a failed command leaves behind.
//! 3. `elaborate` turns an expression into a term. It leaves the operators to `operators`, with the
//!    tables of `signatures` and `theory`, and string literals to `strings`.
//!
//! For the responses, `print` writes values and models, and `show` writes terms.
//!
//! Certificates depend on the exact terms that are made here, and on the order in which they are
//! added to the table. `docs/certificates.md` shows how each operator is written.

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
