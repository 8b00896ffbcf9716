//! Deciding propositional formulas in clauses.

use crate::base::budget::{Budget, discard};
use crate::base::error::{Error, Result};
use crate::formula::horn::{Clause, Formula};
use crate::math::logic::horn::Horn;
use crate::math::logic::sat::{Literal, Origin, Outcome, Plain, Sat};
use crate::solve::{Answer, Solver};

/// Adding a Horn clause takes less time than reading the clock.
const CLAUSES_PER_CHECK: usize = 1024;

/// The least model of a Horn formula, if there is one.
fn least_model(formula: &Formula<'_>, budget: &Budget) -> Result<Option<Vec<bool>>> {
    let mut horn = Horn::default();
    let atoms = Vec::from_iter((0..formula.variables).map(|_| horn.new_atom()));
    for (position, Clause { premises, conclusions }) in formula.clauses().enumerate() {
        if position.is_multiple_of(CLAUSES_PER_CHECK) {
            budget.check()?;
        }
        horn.add(premises.iter().copied(), conclusions.first().copied());
    }
    Ok(horn.is_consistent().then(|| atoms.into_iter().map(|atom| horn.is_true(atom)).collect()))
}

fn search(formula: &Formula<'_>, budget: &Budget) -> Result<Option<Vec<bool>>> {
    budget.check_memory(160 * formula.variables)?;
    let mut sat = Sat::default();
    let atoms: Vec<Literal> = (0..formula.variables).map(|_| sat.variable()).collect();
    for clause in formula.clauses() {
        budget.check()?;
        sat.add(
            clause.literals().map(|(atom, truth)| atoms[atom].is(truth)).collect(),
            Origin::Logic,
        );
    }
    let outcome = sat.solve(&mut Plain::new(&atoms), &[], budget);
    let model = atoms.iter().map(|&atom| sat.holds(atom)).collect();
    discard(sat.bytes(), sat);
    Ok(matches!(outcome?, Outcome::Halted).then_some(model))
}

impl Solver {
    /// A model, checked clause by clause. That of a Horn formula is the least.
    pub(crate) fn satisfy(
        &mut self,
        formula: &Formula<'_>,
        budget: &Budget,
    ) -> Result<Answer<Vec<bool>>> {
        let answer = self.within(budget, |_| {
            let decide = if formula.is_horn() { least_model } else { search };
            match decide(formula, budget)? {
                Some(model) if formula.holds(&model) => Ok(Answer::Sat(model)),
                Some(_) => Err(Error::new("the model fails its check")),
                None => Ok(Answer::Unsat),
            }
        })?;
        if self.argues
            && matches!(answer, Answer::Unsat)
            && let Answer::Unknown(stop) = self.argue_clauses(formula, budget)?
        {
            self.argument = Some(Err(stop.into()));
        }
        Ok(answer)
    }

    /// Decides the clauses again as a formula, which leaves an argument.
    fn argue_clauses(&mut self, formula: &Formula<'_>, budget: &Budget) -> Result<Answer<()>> {
        match formula.terms(budget) {
            Ok((terms, assertions)) => {
                Ok(self.decide_supervised(terms, assertions, budget)?.verdict())
            }
            Err(stop) => Ok(Answer::Unknown(stop)),
        }
    }
}
