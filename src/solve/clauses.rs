//! Deciding propositional formulas in clauses.

use super::{Answer, Solver};
use crate::base::budget::{Budget, discard};
use crate::base::error::{Error, Result};
use crate::formula::horn::Formula;
use crate::math::logic::sat::{Literal, Origin, Outcome, Plain, Sat};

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
            match if formula.is_horn() { formula.least_model() } else { search(formula, budget)? } {
                Some(model) if formula.holds(&model) => Ok(Answer::Sat(model)),
                Some(_) => Err(Error::new("the model fails its check")),
                None => Ok(Answer::Unsat),
            }
        })?;
        if self.argues && matches!(answer, Answer::Unsat) {
            let (terms, assertions) = formula.terms();
            if let Answer::Unknown(stop) = self.check(&terms, &assertions, &[], budget)?.answer {
                self.argument = Some(Err(stop.into()));
            }
        }
        Ok(answer)
    }
}
