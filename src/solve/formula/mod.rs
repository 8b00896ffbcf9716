//! Deciding formulas, by clause learning over the theories (CDCL(T)).
//!
//! [`translate`] gives each term a [`meaning`], and makes clauses over atoms. It also makes an
//! and-or tree, which tells what an assignment *needs*: all parts of a true `and`, but only one of
//! a true `or`.
//!
//! While the clauses are searched, the cheap [`theories`] check each partial assignment. They are
//! congruence closure and [`arithmetic`], which also sees the lengths of all equations. Once they
//! accept an assignment, [`search`] hands the needed atoms to the search for [`words`]. That gives
//! either a clause to learn, or a model of those atoms, which is a [`candidate`] for a model of the
//! formula.
//!
//! A propositional formula that is given as [`clauses`] needs none of this.

mod arithmetic;
mod atoms;
#[cfg(test)]
mod audit;
mod candidate;
mod clauses;
pub mod meaning;
pub mod search;
mod theories;
pub mod translate;
mod words;

pub use candidate::CandidateModel;
pub use clauses::Propositional;
pub use search::{Depth, Search};
pub use theories::Method;
pub use words::WordLemma;

use super::answer::{Answer, failed_check, undecided};
use super::evidence::{FormulaRecord, Record};
use super::request::{Finding, FormulaFindings, Question};
use super::task::{Purpose, Task};
use crate::base::error::Result;
use crate::formula::{Interpretation, Term, Terms, Value, states};

/// The question whether some formulas can all hold.
pub struct Assertions {
    pub terms: Terms,
    pub assertions: Vec<Term>,
    /// These are asserted too, and after `unsat` those that are to blame are named.
    pub assumptions: Vec<Term>,
}

/// Assertions that have no operator on strings, over an alphabet without end.
pub struct PlainAssertions(pub Assertions);

impl Assertions {
    pub fn new(terms: Terms, assertions: Vec<Term>) -> Assertions {
        Assertions { terms, assertions, assumptions: Vec::new() }
    }

    pub(super) fn of(formula: &states::Formula) -> Assertions {
        Assertions::new(formula.terms.clone(), formula.assertions.clone())
    }

    /// The assertions, and then the assumptions.
    pub(super) fn roots(&self) -> Vec<Term> {
        [&self.assertions[..], &self.assumptions].concat()
    }
}

impl Question for PlainAssertions {
    type Model = Interpretation;

    fn decide(&self, task: &mut Task<'_>) -> Result<Finding<Interpretation>> {
        decide(&self.0, task)
    }
}

/// For formulas that have no operator on strings. A model has been checked on them.
pub(super) fn decide(
    question: &Assertions,
    task: &mut Task<'_>,
) -> Result<Finding<Interpretation>> {
    let Assertions { terms, assertions, assumptions } = question;
    let roots = question.roots();
    let mut search = Search::new(task, task.keeps_record());
    for &assertion in assertions {
        search.assert(terms, assertion)?;
    }
    let conjunctions = search.conjunctions_of(terms, &roots)?;
    if task.purpose == Purpose::Confirmation {
        search.allow(task.most_work());
    }

    let answer = match search.solve(task, terms, assumptions, Depth::Words(task.most_work())) {
        Ok(answer) => answer.unwrap_or_else(|| Answer::Unknown(undecided())),
        Err(error) => Answer::Unknown(error.into_stop()?),
    };
    let answer = answer.and_then(|CandidateModel { interpretation, .. }| {
        let values = interpretation.evaluate(terms, &roots, task.budget())?;
        if values.iter().all(Value::is_true) { Ok(interpretation) } else { Err(failed_check()) }
    });
    let formula = FormulaFindings { conjunctions, core: std::mem::take(&mut search.core) };
    let mut record = None;
    if matches!(answer, Answer::Unsat) && task.keeps_record() {
        record = Some(Record::Formula(FormulaRecord::new(search, terms.clone(), roots)));
    }
    Ok(Finding { answer, record, formula })
}
