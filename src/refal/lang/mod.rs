//! The rule language. It knows nothing of word equations.
//!
//! Text goes through `lexer`, `parser`, `load`, `sema` and `compile` to a [`Program`], which a
//! [`Machine`] runs with `matcher`, `eval` and `builtins`.

pub mod ast;
mod builtins;
mod code;
mod compile;
mod eval;
mod guest;
mod index;
mod lexer;
mod lint;
mod load;
mod machine;
mod matcher;
mod memo;
mod parser;
mod pattern;
mod probe;
mod program;
mod sema;
mod sentence;
mod subsumption;
#[cfg(test)]
mod tests;
mod why_not;

pub use code::{Register, Site};
pub use compile::Compiler;
pub use guest::{Pattern, Template};
pub use lint::unused;
pub use load::{Library, RuleKind, Texts, Tier};
pub use machine::{CALL, Limits, Machine, Slice, Value};
pub use parser::{parse_term, skip_comments};
pub use probe::RuleSet;
pub use program::Program;
pub use subsumption::covers;
pub use why_not::{Ending, Nearest};
