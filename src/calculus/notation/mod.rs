//! Reading and printing states and commands.

mod command;
mod constraints;
mod json;
mod latex;
mod lookalikes;
mod math;
mod print;
mod print_refal;
mod reader;
mod refal;
mod scanner;
mod short_commands;
#[cfg(test)]
mod tests;
mod warnings;

pub use command::{Command, View};
pub use json::{clause_json, condition_json, element_json, exponent_json, state_json};
pub use latex::escape as latex_escape;
pub use lookalikes::{latin, twin};
pub use print::{Notation, Printer};
pub use reader::{Reader, Script, is_bare_state, is_unfinished, parse_letters};
