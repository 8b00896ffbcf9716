//! What a solver is asked, and what it says.

use super::answer::Answer;
use super::evidence::{Argument, Record};
use super::task::Task;
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;

pub struct Request<'a, Q> {
    pub question: Q,
    pub wanted: Wanted,
    /// It holds for the answer and the evidence together.
    pub budget: &'a Budget,
}

/// What is wanted beside an `unsat`. Each has all that the ones before it have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Wanted {
    #[default]
    Answer,
    /// The steps of a certificate.
    Certificate,
    /// The conflicts that those steps rest on, to be explained.
    Conflicts,
}

pub struct Report<M> {
    pub answer: Answer<M>,
    /// After `unsat`, if more than the answer was wanted: its argument, or why none could be made.
    pub argument: Option<Result<Argument>>,
    /// The rules, not built in, that an `unsat` may rest on.
    pub relied_on: Vec<String>,
    pub formula: FormulaFindings,
}

/// What only the search of a formula finds out.
#[derive(Clone, Default)]
pub struct FormulaFindings {
    /// The size of its disjunctive normal form, or `u128::MAX` if it is larger.
    pub conjunctions: u128,
    /// After `unsat`, the positions of assumptions that are enough for that.
    pub core: Vec<usize>,
}

/// Something that has a solution or has none.
pub trait Question {
    type Model;

    /// A solution that is returned has been checked. The end of the budget may be an error.
    fn decide(&self, task: &mut Task<'_>) -> Result<Finding<Self::Model>>;
}

/// What a search has found.
pub struct Finding<M> {
    pub answer: Answer<M>,
    /// After `unsat`, if the task keeps one: what evidence can be made of.
    pub record: Option<Record>,
    pub formula: FormulaFindings,
}

impl<'a, Q> Request<'a, Q> {
    /// A request for the answer alone.
    pub fn new(question: Q, budget: &'a Budget) -> Self {
        Request { question, wanted: Wanted::Answer, budget }
    }
}

impl<M> From<Answer<M>> for Finding<M> {
    fn from(answer: Answer<M>) -> Self {
        Finding { answer, record: None, formula: FormulaFindings::default() }
    }
}

impl<M> Finding<M> {
    /// The finding with its solution translated, or `Unknown` if that stops.
    pub fn and_then<N>(self, translate: impl FnOnce(M) -> Result<N, Stop>) -> Finding<N> {
        Finding {
            answer: self.answer.and_then(translate),
            record: self.record,
            formula: self.formula,
        }
    }
}

impl<M> From<Answer<M>> for Report<M> {
    fn from(answer: Answer<M>) -> Self {
        Report {
            answer,
            argument: None,
            relied_on: Vec::new(),
            formula: FormulaFindings::default(),
        }
    }
}

impl<M> Report<M> {
    /// The answer with its solution, and the report without that.
    pub fn into_parts(self) -> (Answer<M>, Report<()>) {
        let Report { answer, argument, relied_on, formula } = self;
        let verdict = answer.verdict();
        (answer, Report { answer: verdict, argument, relied_on, formula })
    }
}
