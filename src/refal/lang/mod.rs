//! The rule language. It knows nothing of word equations.
//!
//! From text to a [`Program`]:
//! - `lexer` and `parser` make an `ast` of one file, and `load` follows its includes.
//! - `sema` decides what each name calls.
//! - `sentence`, `pattern` and `compile` turn each function into `code`, and `probe` derives quick
//!   tests from that, which say where a rule cannot apply.
//!
//! A [`Machine`] runs the program. `matcher` matches patterns, `eval` builds results and makes
//! calls, and `arguments` passes their arguments. The `builtins` keep caches in `memo` and `index`.
//! The engine of laws, which is not in this module, uses the compiler and the machine through
//! `law_interface`.
//!
//! `lint`, with `subsumption`, and `why_not` help the author of a rule file.

mod arguments;
pub mod ast;
mod builtins;
mod code;
mod compile;
mod eval;
mod index;
mod law_interface;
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
pub use law_interface::{Pattern, Template};
pub use lint::unused;
pub use load::{Library, RuleKind, Texts, Tier};
pub use machine::{CALL, Limits, Machine, Slice, Value};
pub use parser::{parse_term, skip_comments};
pub use probe::RuleSet;
pub use program::Program;
pub use subsumption::covers;
pub use why_not::{Ending, Nearest};
