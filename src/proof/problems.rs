//! The problems of an input in any format, each as formulas that are claimed to have no model.

use std::io::BufRead;

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::calculus::notation;
use crate::formula::smtlib::{Intent, Request, Scope};
use crate::formula::states::Formula;
use crate::formula::{Format, Input, Sort, Term, Terms, horn, woorpje};

const REFUSED_CHECK: &str = "the certificate names this problem; a command that is refused counts \
                             as a problem too, so it may mean a later one";

pub struct Problem {
    pub terms: Terms,
    pub assertions: Vec<Term>,
    /// Whether its alphabet is that of SMT-LIB. Else it is unbounded.
    pub has_codes: bool,
    /// The first command before it that failed, and so has no effect on it.
    pub failed_command: Option<Error>,
}

impl Problem {
    pub fn new(terms: Terms, assertions: Vec<Term>, has_codes: bool) -> Problem {
        Problem { terms, assertions, has_codes, failed_command: None }
    }
}

impl From<Formula> for Problem {
    fn from(Formula { terms, assertions, has_codes, .. }: Formula) -> Problem {
        Problem::new(terms, assertions, has_codes)
    }
}

/// Shows `visit` each problem: a state, a `check-sat`, or the whole file. It is made on request,
/// and is an error if one of its commands was refused. A `check-sat` counts even if it is that
/// command. Returns the reader's warnings.
pub fn each(
    input: Input<impl BufRead>,
    budget: &Budget,
    mut visit: impl FnMut(&dyn Fn() -> Result<Problem>) -> Result<()>,
) -> Result<Vec<Error>> {
    let warning = input.encoding_warning();
    let (terms, assertions) = match input {
        Input::Text(Format::Woorpje, text) => {
            woorpje::Problem::read(&text).map(|read| (read.terms, read.assertions))?
        }
        Input::Text(Format::Horn, text) => horn::Formula::read_named(&text)?.terms(budget)?,
        Input::Text(Format::Dimacs, text) => horn::Formula::read_dimacs(&text)?.terms(budget)?,
        Input::Text(_, text) => {
            let mut reader = notation::Reader::new(&text);
            for state in reader.problems()? {
                visit(&|| Ok(Formula::of(&state, budget)?.into()))?;
            }
            return Ok(reader.warnings);
        }
        Input::Script(mut reader) => {
            let (mut scope, mut failed_command) = (Scope::default(), None);
            while let Some(command) = reader.command()? {
                budget.check()?;
                match scope.obey(&command, budget) {
                    Ok(Request::Exit) => break,
                    Ok(Request::Check(assumptions)) => visit(&|| {
                        scope.refusals.first().cloned().map_or(Ok(()), Err::<(), Error>)?;
                        let assumed = assumptions.iter().map(|assumption| assumption.term);
                        let assertions = scope.assertions.iter().copied().chain(assumed).collect();
                        let (terms, failed_command) = (scope.terms.clone(), failed_command.clone());
                        Ok(Problem { terms, assertions, has_codes: true, failed_command })
                    })?,
                    Err(refusal) if Intent::of(&command) == Intent::Check => {
                        visit(&|| Err(refusal.clone().note(REFUSED_CHECK)))?
                    }
                    Err(failure) if failed_command.is_none() => failed_command = Some(failure),
                    _ => {}
                }
            }
            return Ok(Vec::new());
        }
    };
    let has_codes =
        terms.below(&assertions, |_| true).iter().any(|&term| terms[term].sort == Sort::RegLan);
    visit(&|| Ok(Problem::new(terms.clone(), assertions.clone(), has_codes)))?;
    Ok(Vec::from_iter(warning))
}
