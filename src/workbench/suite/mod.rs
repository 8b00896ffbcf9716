//! Suites: scripts with the results that they should give.
//!
//! ```text
//! === a common prefix and suffix cancel
//! a X b = a Y b
//! ---
//! X = Y
//! ```
//!
//! This file runs the cases, and *blesses* them: it writes what they give in place of what they
//! expect.

mod coverage;
mod parse;
mod states;

use std::ops::Range;
use std::path::Path;

pub use coverage::uncovered;
pub use states::suite_states;

use super::terms::{Lines, TermRunner};
use crate::base::error::{Error, Kind, Result};
use crate::base::source::{Source, replace_lines};
use crate::calculus::derivation::Tree;
use crate::calculus::notation::{Printer, Script};
use crate::calculus::recompress::Stepper;
use crate::calculus::state::State;

pub struct Suite {
    pub source: Source,
    pub tests: Vec<Test>,
    pub warnings: Vec<Error>,
}

/// One case of a suite.
pub struct Test {
    pub name: String,
    /// The line of its `===`, from 1.
    pub line: usize,
    subject: Subject,
    pub expected: Outcome,
    /// How the expected states are written.
    pub printer: Printer,
    /// The lines, from 0, that each expected item stands on; or the empty range where one would.
    expected_lines: Vec<Range<usize>>,
}

/// What a case runs.
enum Subject {
    /// A state, and steps of the calculus.
    Steps(Script),
    /// The suite's declarations of variables, and then commands that simplify terms.
    Terms(Vec<Lines>),
}

/// What the last command of a script gives.
#[derive(Clone, Debug)]
pub enum Outcome {
    States(Vec<State>),
    /// A verdict, or `Invalid`.
    Word(&'static str),
    /// The last command was invalid, for this reason.
    Refused(String),
    /// Simplified terms.
    Terms(Vec<String>),
}

/// What a case expects if its last command is to be refused.
const INVALID: &str = "Invalid";

impl Outcome {
    pub fn lines(&self, printer: Printer) -> Vec<String> {
        match self {
            Outcome::States(states) => states.iter().map(|state| printer.state(state)).collect(),
            Outcome::Word(word) => vec![(*word).into()],
            Outcome::Refused(_) => vec![INVALID.into()],
            Outcome::Terms(terms) => terms.clone(),
        }
    }

    pub fn meets(&self, expected: &Outcome) -> bool {
        match (self, expected) {
            (Outcome::States(states), Outcome::States(expected)) => states == expected,
            (Outcome::Word(word), Outcome::Word(expected)) => word == expected,
            (Outcome::Refused(_), Outcome::Word(INVALID)) => true,
            (Outcome::Terms(terms), Outcome::Terms(expected)) => terms == expected,
            _ => false,
        }
    }
}

impl Suite {
    pub fn has_terms(&self) -> bool {
        self.tests.iter().any(|test| matches!(test.subject, Subject::Terms(_)))
    }

    /// Writes `outcomes` in place of what their tests expect, in the order of the file.
    pub fn bless(&self, path: &Path, outcomes: &[(&Test, Outcome)]) -> Result<()> {
        if Source::open(path, self.source.limits)?.text != self.source.text {
            return Err(Error::new(format!(
                "{} has changed since it was read, and is left as it is",
                path.display()
            )));
        }
        let mut edits = Vec::new();
        for (test, outcome) in outcomes {
            // The whole result goes where the first expected item stood, and the other items are
            // deleted one by one, so that the comments between them stay.
            let Some((first, others)) = test.expected_lines.split_first() else { continue };
            edits.push((first.clone(), outcome.lines(Printer { ascii: true, ..test.printer })));
            edits.extend(others.iter().map(|lines| (lines.clone(), Vec::new())));
        }
        replace_lines(path, &edits)
    }
}

impl Test {
    /// What the case gives.
    pub fn run(
        &self,
        source: &Source,
        stepper: &mut Stepper,
        terms: &mut TermRunner,
    ) -> Result<Outcome> {
        match &self.subject {
            Subject::Steps(script) => self.derive(script, source, stepper),
            Subject::Terms(script) => terms.run(source, script).map(Outcome::Terms),
        }
    }

    /// What the script gives: a verdict if that is expected and there is one case, else states.
    fn derive(&self, script: &Script, source: &Source, stepper: &mut Stepper) -> Result<Outcome> {
        let mut tree = Tree::new(stepper, script.first.clone())?;
        for (position, (command, span)) in script.commands.iter().enumerate() {
            if let Err(error) = tree.apply(stepper, command) {
                // A case may expect its last command to be refused. Any other error is the case's
                // own.
                let is_last = position + 1 == script.commands.len();
                if is_last && *error.kind() == Kind::InvalidStep {
                    return Ok(Outcome::Refused(error.message().into()));
                }
                return Err(error.at(source.place(span.clone())));
            }
        }
        let expects_verdict = matches!(self.expected, Outcome::Word(word) if word != INVALID);
        Ok(match tree.current() {
            [only] if expects_verdict => {
                Outcome::Word(only.verdict(stepper.normalizer.budget())?.name())
            }
            branches => {
                Outcome::States(branches.iter().map(|branch| branch.case.state.clone()).collect())
            }
        })
    }
}
