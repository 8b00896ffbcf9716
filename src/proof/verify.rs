//! A whole certificate: its header, one refutation for each problem that it covers, and its end.

use std::io::BufRead;

use super::context::{Context, form, numeral};
use super::problems;
use super::steps::Checker;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::fault::contain;
use crate::base::source::{self, InputLimits};
use crate::formula::smtlib::{Command, Reader};
use crate::formula::{Input, input};

/// The first line, with the version of the format.
pub const HEADER: &str = "(wordeq-certificate 1)";

/// What a certificate without a faulty step shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// How many problems the input has: states, or `check-sat` commands, refused ones too.
    pub problems: usize,
    /// Those that have no solution, counted from 1.
    pub refuted: Vec<usize>,
    /// The steps that were not checked. The message of each names what it rests on.
    pub trusted: Vec<Error>,
    /// The first command of the input that failed before a problem that is refuted.
    pub(crate) failed_command: Option<Error>,
    /// What the input says, but may not mean.
    pub(crate) warnings: Vec<Error>,
}

impl Verification {
    /// Whether every step was checked.
    pub fn is_verified(&self) -> bool {
        self.trusted.is_empty()
    }
}

/// Checks a certificate of `wordeq solve --proof` against a problem in any format that `solve`
/// reads.
///
/// An error names the step that fails, or what could not be read.
///
/// ```
/// let problem = "(declare-const x Int) (assert (< x x)) (check-sat)";
/// let certificate = "(wordeq-certificate 1) (problem 1)
///     (term 1 Int (function 1)) (term 2 Bool < 1 1) (assume 2) (qed) (end)";
/// let budget = wordeq::Budget::default();
/// assert!(wordeq::verify(problem, certificate, &budget)?.is_verified());
/// assert!(wordeq::verify(&problem.replace("<", "="), certificate, &budget).is_err());
/// # Ok::<(), wordeq::Error>(())
/// ```
pub fn verify(problem: &str, certificate: &str, budget: &Budget) -> Result<Verification> {
    let (limits, certificate) = (InputLimits::default(), source::stream(certificate.as_bytes()));
    let problem = input("<problem>", None, problem.as_bytes(), limits)?;
    check(problem, Reader::new("<certificate>", certificate, limits), budget)
}

pub fn check(
    problem: Input<impl BufRead>,
    certificate: Reader<impl BufRead>,
    budget: &Budget,
) -> Result<Verification> {
    contain(|| check_refutations(problem, certificate, budget))?
}

fn check_refutations(
    problem: Input<impl BufRead>,
    mut reader: Reader<impl BufRead>,
    budget: &Budget,
) -> Result<Verification> {
    let mut next = || -> Result<Command> {
        reader
            .command()?
            .unwrap_or_else(|| Err(Error::new("the certificate is cut short: it has no `(end)`")))
    };
    let header = next()?;
    if !header.root().text().split_whitespace().eq(HEADER.split(' ')) {
        return Err(header.root().error(format!("expected `{HEADER}`")));
    }
    let (mut problems, mut refuted, mut trusted, mut heading) =
        (0, Vec::new(), Vec::new(), next()?);
    let mut failed_command = None;
    let warnings = problems::each(problem, budget, |problem| {
        problems += 1;
        match form(heading.root())? {
            ("problem", number)
                if number.len() == 1 && numeral::<usize>(number[0], "")? == problems => {}
            _ => return Ok(()),
        }
        let problem = problem()?;
        failed_command = problem.failed_command.clone();
        let (mut checker, mut context) = (Checker::new(problem, budget), Context::new(budget));
        let mut step = next()?;
        while form(step.root())?.0 != "qed" {
            checker.step(step.root(), &mut context)?;
            step = next()?;
        }
        if checker.clauses().contradiction.is_none() {
            return Err(step
                .root()
                .error("this step fails: unit propagation finds no contradiction"));
        }
        refuted.push(problems);
        trusted.extend(context.trusted);
        heading = next()?;
        Ok(())
    })?;
    if refuted.is_empty() || form(heading.root())?.0 != "end" {
        let end = if refuted.is_empty() { "" } else { "`(end)`, or " };
        return Err(heading.root().error(format!(
            "expected {end}`(problem N)` for a later one of the input's {problems}"
        )));
    }
    match reader.command()?.transpose()? {
        Some(more) => Err(more.root().error("expected nothing after `(end)`")),
        None => Ok(Verification { problems, refuted, trusted, failed_command, warnings }),
    }
}
