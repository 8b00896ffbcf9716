//! How a solver goes on after a query that had an internal error, or that did not stop in time.
//!
//! Either may leave its searches and its rule engine half changed. So the solver is replaced by a
//! new one with the same rules and settings.

use super::formula::Checked;
use super::{Answer, Solver, words::conjunction};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::base::fault::contain;
use crate::base::supervisor::supervise;
use crate::calculus::recompress::Stepper;
use crate::formula::{Interpretation, Term, Terms};

impl Solver {
    /// A solver with the same rules, settings and counters, that has done nothing yet.
    fn afresh(&self) -> Solver {
        let normalizer = self.stepper.normalizer.sibling();
        Solver {
            stepper: Stepper { normalizer, ..self.stepper },
            counters: self.counters.clone(),
            argument: None,
            relied_on: Vec::new(),
            simplifier: self.simplifier.clone(),
            fired: None,
            memory: conjunction::Memory::default(),
            spare: None,
            #[cfg(test)]
            planted: self.planted.clone(),
            ..*self
        }
    }

    /// The result of `task`, unless it has an internal error.
    pub(super) fn contained<T>(&mut self, task: impl FnOnce(&mut Self) -> T) -> Result<T, Stop> {
        let argues = self.argues;
        contain(|| task(self)).inspect_err(|_| *self = Solver { argues, ..self.afresh() })
    }

    /// The answer of `task`, which is `unknown` if that stops or has an internal error.
    pub(super) fn answering<M>(
        &mut self,
        task: impl FnOnce(&mut Self) -> Result<Answer<M>>,
    ) -> Result<Answer<M>> {
        let answer = self.contained(task).unwrap_or_else(|fault| Err(fault.into()));
        answer.or_else(|error| error.into_stop().map(Answer::Unknown))
    }

    /// The result of `task`, or why it was given up. If the solver `is_supervised`, it moves to
    /// another thread for that, and a spare one takes its place until it is back.
    pub(crate) fn supervised<T: Send + 'static>(
        &mut self,
        budget: &Budget,
        task: impl FnOnce(&mut Self, &Budget) -> T + Send + 'static,
    ) -> Result<T, Stop> {
        if !self.is_supervised {
            return self.contained(|solver| task(solver, budget));
        }
        let spare = self.spare.take().map_or_else(|| self.afresh(), |spare| *spare);
        let spare = Solver { argues: self.argues, ..spare };
        let (mut solver, own_budget) = (std::mem::replace(self, spare), budget.clone());
        let (result, solver) = supervise(budget, move || (task(&mut solver, &own_budget), solver))?;
        let spare = std::mem::replace(self, solver);
        self.spare = Some(Box::new(spare));
        Ok(result)
    }

    /// The answer of `task`, which is `unknown` if that is [given up](Self::supervised).
    pub(crate) fn answer_supervised<M: Send + 'static>(
        &mut self,
        budget: &Budget,
        task: impl FnOnce(&mut Self, &Budget) -> Result<Answer<M>> + Send + 'static,
    ) -> Result<Answer<M>> {
        self.supervised(budget, task).unwrap_or_else(|stop| Ok(Answer::Unknown(stop)))
    }

    /// The answer of [`check`](Self::check), which may be [given up](Self::supervised).
    pub(crate) fn decide_supervised(
        &mut self,
        terms: Terms,
        assertions: Vec<Term>,
        budget: &Budget,
    ) -> Result<Answer<Interpretation>> {
        self.answer_supervised(budget, move |solver, budget| {
            Ok(solver.check(&terms, &assertions, &[], budget)?.answer)
        })
    }

    /// As [`check_formula`](Self::check_formula), which may be [given up](Self::supervised).
    pub(super) fn check_supervised(
        &mut self,
        terms: &Terms,
        assertions: Vec<Term>,
        assumptions: Vec<Term>,
        budget: &Budget,
    ) -> Result<Checked> {
        let terms = terms.clone();
        let checked = self.supervised(budget, move |solver, budget| {
            solver.check_formula(&terms, &assertions, &assumptions, budget)
        });
        checked.unwrap_or_else(|stop| Ok(Checked::unknown(stop)))
    }
}

#[test]
fn a_solver_that_is_left_behind_is_replaced() -> Result<()> {
    let mut solver = Solver::new(&crate::Rules::built_in()?);
    solver.is_supervised = true;
    let (_never_sends, receiver) = std::sync::mpsc::channel::<()>();
    let ended = Budget::default().with_timeout(std::time::Duration::ZERO);
    assert_eq!(solver.supervised(&ended, move |_, _| receiver.recv().is_ok()), Err(Stop::Timeout));
    for (script, answer) in
        [("(assert (= (str.len x) 2))", "sat"), ("(assert (distinct x x))", "unsat")]
    {
        let script = format!("(declare-const x String) {script} (check-sat)");
        let responses = crate::Session::default().run(&script, &mut solver, &Budget::default())?;
        assert_eq!(responses[0].to_string(), answer);
    }
    Ok(())
}
