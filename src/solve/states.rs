//! Deciding states of the calculus.

use super::{Solver, Strategy, failed_check, undecided};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::calculus::recompress::Verdict;
use crate::calculus::state::{Element, Problem, Solution, State, Variable};
use crate::formula::states::Formula;
use crate::solve::evidence::Argument;
use crate::solve::evidence::explain::Conflicts;
use crate::solve::steps::index_values::Patterns;
use crate::solve::words::claim::{Answer, Claim, Model, Symbol};
use crate::solve::words::conjunction::{Decision, FIRST_EFFORT};
use crate::solve::words::of_state::{claims, solution};

impl Solver {
    /// Decides whether `state` has a solution. One that is returned has been checked.
    ///
    /// An error is a fault of the rules.
    pub fn solve(&mut self, state: &State, budget: &Budget) -> Result<Answer<Solution>> {
        if !self.argues {
            return self.solve_state(state, budget);
        }
        self.answering(|solver| solver.solve_with_argument(state, budget))
    }

    fn solve_with_argument(&mut self, state: &State, budget: &Budget) -> Result<Answer<Solution>> {
        let Formula { terms, assertions, .. } = Formula::of(&state.clone().into(), budget)?;
        if let Answer::Unsat = self.check(&terms, &assertions, &[], budget)?.answer {
            if let (true, Some(Ok(argument))) = (self.explains, &mut self.argument) {
                Conflicts::of_state(state).into_iter().for_each(|own| argument.conflicts = own);
            }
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

    /// As [`solve`](Self::solve), for a state with constraints.
    pub fn solve_problem(
        &mut self,
        problem: &Problem,
        budget: &Budget,
    ) -> Result<Answer<Solution>> {
        if problem.constraints.is_empty() {
            return self.solve(&problem.state, budget);
        }
        self.answering(|solver| {
            let formula = Formula::of(problem, budget)?;
            let checked = solver.check_formula(&formula.terms, &formula.assertions, &[], budget)?;
            Ok(checked.answer.and_then(|model| Ok(formula.solution(&model))))
        })
    }

    fn solve_state(&mut self, state: &State, budget: &Budget) -> Result<Answer<Solution>> {
        self.within(budget, |solver| {
            let answer = match solver.strategy {
                _ if state.is_false() => Answer::Unsat,
                Strategy::Auto => solver.solve_by_claims(state)?,
                Strategy::Splits => {
                    solver.split_within(state, u64::MAX)?.unwrap_or(Answer::Unknown(undecided()))
                }
                Strategy::Recompression => {
                    solver.recompress(state)?.and_then(|found| Ok(found.solution))
                }
            };
            Ok(answer.and_then(|solution| {
                solution.solves(state, budget)?.then_some(solution).ok_or_else(failed_check)
            }))
        })
    }

    /// Solves the equations among `claims`; the others can only be tested on that solution.
    pub(super) fn solve_as_state(
        &mut self,
        claims: &[Claim],
        effort: u64,
    ) -> Result<Option<Answer<Model>>> {
        let name = |id: u32| Variable::numbered(id as usize);
        let element = |symbol: &Symbol| match *symbol {
            Symbol::Letter(letter) => Element::Letter(letter),
            Symbol::Variable(id) => Element::Variable(name(id)),
        };
        let equation = |claim: &Claim| match claim {
            Claim::Equal(sides) => {
                Some(sides.each_ref().map(|side| side.iter().map(element).collect()))
            }
            _ => None,
        };
        let equations = claims.iter().filter_map(equation).chain([Default::default()]).collect();
        let state = State::new(equations);
        let answer = match self.strategy {
            Strategy::Splits => self.split_within(&state, effort)?,
            _ => self
                .recompress_within(&state, effort)?
                .map(|answer| answer.and_then(|found| Ok(found.solution))),
        };
        let method = if self.strategy == Strategy::Splits { "splits" } else { "recompression" };
        let model = |solution: Solution| {
            let ids = claims.iter().flat_map(Claim::mentions);
            let words =
                ids.filter_map(|id| Some((id, solution.words.get(&name(id))?.clone()))).collect();
            let model = Model { words, ..Model::default() };
            for claim in claims {
                let holds = match claim {
                    Claim::Absent(place, [part, whole]) => {
                        !model.spell(part).is_in(&model.spell(whole), *place, self.budget())?
                    }
                    Claim::Arithmetic(constraint) => {
                        constraint.relation.admits(model.value(&constraint.expr).numerator())
                    }
                    other => matches!(other, Claim::Equal(_)),
                };
                if !holds {
                    return Err(Stop::Incomplete(format!(
                        "{method} alone cannot steer by lengths or disequations"
                    )));
                }
            }
            Ok(model)
        };
        Ok(answer.map(|answer| answer.and_then(model)))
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
