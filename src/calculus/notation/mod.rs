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

pub use command::{Command, View};
pub use json::{clause_json, condition_json, element_json, exponent_json, state_json};
pub use latex::escape as latex_escape;
pub use lookalikes::{latin, twin};
pub use print::{Notation, Printer};
pub use reader::{Reader, Script, is_bare_state, is_unfinished, parse_letters};

use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::calculus::state::{Problem, Solution, State};

impl std::str::FromStr for State {
    type Err = Error;

    fn from_str(text: &str) -> Result<State> {
        let source = Source::new("<text>", text);
        let mut reader = Reader::new(&source);
        let state = reader.state()?;
        reader.expect_end()?;
        Ok(state)
    }
}

impl std::str::FromStr for Problem {
    type Err = Error;

    fn from_str(text: &str) -> Result<Problem> {
        let source = Source::new("<text>", text);
        let mut reader = Reader::new(&source);
        let problem = reader.problem()?;
        reader.expect_end()?;
        Ok(problem)
    }
}

impl std::fmt::Display for State {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&Printer::MATH.state(self))
    }
}

impl Solution {
    /// The word of a variable in the math notation, or a grammar for it if it is very long.
    /// `None` if the state has no such variable.
    pub fn word(&self, variable: &str) -> Option<String> {
        let text = self.words.iter().find(|(name, _)| name.name() == variable)?.1;
        Some(if text.is_empty() { String::new() } else { Printer::TYPED.text(text) })
    }
}

impl std::fmt::Display for Solution {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&Printer::MATH.solution(self).join(", "))
    }
}
