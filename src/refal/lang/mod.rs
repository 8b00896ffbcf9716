//! The rule language. It knows nothing of word equations.
//!
//! Text goes through `lexer`, `parser`, `load`, `sema` and `compile` to a [`Program`], which a
//! [`Machine`] runs with `matcher`, `eval` and `builtins`.

pub mod ast;
mod builtins;
mod compile;
mod eval;
mod lexer;
mod lint;
mod load;
mod machine;
mod matcher;
mod parser;
mod pattern;
mod probe;
mod program;
mod sema;
#[cfg(test)]
mod tests;
mod why_not;

pub use load::Library;
pub use machine::{Limits, Machine};
pub use parser::{parse_term, skip_comments};
pub use probe::RuleSet;
pub use program::Program;
pub use why_not::{Ending, Nearest};
