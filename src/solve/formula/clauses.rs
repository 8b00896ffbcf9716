//! Deciding propositional formulas in clauses: a Horn formula by propagation, and any other by
//! clause learning.

use crate::base::budget::{Budget, discard};
use crate::base::error::{Error, Result};
use crate::formula::horn::{Clause, Formula};
use crate::math::logic::horn::Horn;
use crate::math::logic::sat::{Event, Literal, Origin, Outcome, Plain, Sat};
use crate::solve::answer::Answer;
use crate::solve::evidence::{ClausesRecord, Record};
use crate::solve::request::{Finding, Question};
use crate::solve::task::Task;

/// The budget is checked only once for so many Horn clauses, as to add one takes less time than to
/// read the clock.
const CLAUSES_PER_CHECK: usize = 1024;
/// Roughly what clause learning needs for a variable.
const VARIABLE_BYTES: usize = 160;

/// What a search has found.
#[derive(Default)]
struct ClausesResult {
    /// `None` if the formula has no model.
    model: Option<Vec<bool>>,
    /// The literal of each variable, and the clauses that were added, if a log was kept.
    atoms: Vec<Literal>,
    log: Vec<Event>,
}

/// The question whether some clauses have a model. That of a Horn formula is the least.
pub struct Propositional<'a>(pub &'a Formula<'a>);

impl Question for Propositional<'_> {
    type Model = Vec<bool>;

    fn decide(&self, task: &mut Task<'_>) -> Result<Finding<Vec<bool>>> {
        let Propositional(formula) = self;
        let budget = task.budget();
        let ClausesResult { model, atoms, log } = if formula.is_horn() {
            // Unit propagation refutes a Horn formula, so a checker needs no log.
            ClausesResult { model: least_model(formula, budget)?, ..ClausesResult::default() }
        } else {
            search(formula, task.keeps_record(), budget)?
        };
        match model {
            Some(model) if formula.holds(&model) => Ok(Answer::Sat(model).into()),
            Some(_) => Err(Error::new("the model fails its check")),
            None if task.keeps_record() => {
                let record = match formula.terms(budget) {
                    Ok((terms, assertions)) => {
                        Record::Clauses(ClausesRecord { terms, assertions, atoms, log })
                    }
                    Err(stop) => Record::Lost(stop),
                };
                Ok(Finding { record: Some(record), ..Answer::Unsat.into() })
            }
            None => Ok(Answer::Unsat.into()),
        }
    }
}

fn least_model(formula: &Formula<'_>, budget: &Budget) -> Result<Option<Vec<bool>>> {
    let mut horn = Horn::default();
    let atoms = Vec::from_iter((0..formula.variables).map(|_| horn.new_atom()));
    for (position, Clause { premises, conclusions }) in formula.clauses().enumerate() {
        if position.is_multiple_of(CLAUSES_PER_CHECK) {
            budget.check()?;
        }
        horn.add(premises.iter().copied(), conclusions.first().copied());
    }
    if !horn.is_consistent() {
        return Ok(None);
    }
    Ok(Some(atoms.into_iter().map(|atom| horn.is_true(atom)).collect()))
}

fn search(formula: &Formula<'_>, keeps_log: bool, budget: &Budget) -> Result<ClausesResult> {
    budget.check_memory(VARIABLE_BYTES * formula.variables)?;
    let mut sat = Sat::default();
    sat.log = keeps_log.then(Vec::new);
    let atoms: Vec<Literal> = (0..formula.variables).map(|_| sat.variable()).collect();
    for clause in formula.clauses() {
        budget.check()?;
        let literals = clause.literals().map(|(atom, truth)| atoms[atom].is(truth));
        sat.add(literals.collect(), Origin::Logic);
    }
    let outcome = sat.solve(&mut Plain::new(&atoms), &[], budget);
    let values = atoms.iter().map(|&atom| sat.holds(atom)).collect();
    let log = sat.log.take().unwrap_or_default();
    discard(sat.bytes(), sat);
    // Without a theory, the search halts only when it has a model.
    let model = matches!(outcome?, Outcome::Halted).then_some(values);
    Ok(ClausesResult { model, atoms, log })
}
