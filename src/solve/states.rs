//! Deciding states of the calculus.

use super::certificate::Argument;
use super::claims::{claims, solution};
use super::conjunction::{Decision, FIRST_EFFORT};
use super::patterns::Patterns;
use super::problem::Answer;
use super::{Solver, Strategy, failed_check};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::calculus::recompress::Verdict;
use crate::calculus::state::{Solution, State};
use crate::proof::problems::Problem;

impl Solver {
    /// Decides whether `state` has a solution. One that is returned has been checked.
    ///
    /// An error is a fault of the rules.
    pub fn solve(&mut self, state: &State, budget: &Budget) -> Result<Answer<Solution>> {
        if !self.argues {
            return self.solve_state(state, budget);
        }
        let Problem { terms, assertions, .. } = Problem::of_state(state);
        if let Answer::Unsat = self.check(&terms, &assertions, &[], budget)?.answer {
            return Ok(Answer::Unsat);
        }
        let answer = self.solve_state(state, budget)?;
        if let Answer::Unsat = answer {
            let name =
                if assertions.is_empty() { "blocks with indices" } else { "the word search" };
            self.argument = Some(Ok(Argument::on_trust(name)));
        }
        Ok(answer)
    }

    fn solve_state(&mut self, state: &State, budget: &Budget) -> Result<Answer<Solution>> {
        self.within(budget, |solver| {
            let answer = match solver.strategy {
                _ if state.is_false() => Answer::Unsat,
                Strategy::Auto => solver.solve_by_claims(state)?,
                Strategy::Recompression => {
                    solver.recompress(state)?.and_then(|found| Ok(found.solution))
                }
            };
            Ok(answer.and_then(|solution| {
                solution.solves(state, budget)?.then_some(solution).ok_or_else(failed_check)
            }))
        })
    }

    fn solve_by_claims(&mut self, state: &State) -> Result<Answer<Solution>> {
        let mut variables = state.all_variables();
        variables.sort();
        let has_indices = !state.indices().is_empty();
        if has_indices && !Verdict::of(state, self.budget())?.is_live() {
            return Ok(Answer::Unsat);
        }
        // Each pattern gets a little effort, and those that need more get it in later rounds.
        let (mut patterns, mut effort) =
            (Patterns::new(state), if has_indices { FIRST_EFFORT } else { u64::MAX });
        let (mut waiting, mut later, mut gave_up) = (Vec::new(), Vec::new(), None::<Stop>);
        loop {
            let Some(values) = patterns.next(self.budget())?.or_else(|| waiting.pop()) else {
                if later.is_empty() {
                    return Ok(gave_up.map_or(Answer::Unsat, Answer::Unknown));
                }
                (waiting, effort) = (std::mem::take(&mut later), effort.saturating_mul(4));
                continue;
            };
            match self.decide(&Vec::from_iter(&claims(state, &values, &variables)), effort)? {
                Decision::Sat(model) => {
                    return Ok(Answer::Sat(solution(state, values, &variables, &model)));
                }
                Decision::Unsat(_) => {}
                Decision::Open(_, None) => later.push(values),
                Decision::Open(_, stop) => gave_up = stop,
            }
        }
    }
}
