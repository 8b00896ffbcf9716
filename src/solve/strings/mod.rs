//! Deciding formulas with the operators on strings.
//!
//! After `prepare`, two reductions take turns on the search for formulas, each adding lemmas as its
//! candidates call for them. `equations` says the operators with word equations and memberships,
//! for the word search, and with facts on its `conversions`. `positions` says them with
//! arithmetic on the `codes` at the positions of `slices`. The first reasons about words of any
//! length; the second is quick where words are cut and searched at many places.

mod argument;
mod codes;
mod conversions;
mod equations;
mod positions;
mod prepare;
mod reduction;
mod simplify;
mod slices;
#[cfg(test)]
mod tests;

use equations::Equations;
use positions::Positions;
use reduction::{Context, Reduction, Step};

use super::formula::{Checked, Search};
use super::{Answer, Solver, undecided};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::formula::{Builder, Interpretation, Op, Sort, StringOp, Term, Terms};
use crate::math::text::Letter;
use crate::solve::words::conjunction::FIRST_EFFORT;

/// The work of the first turn. It doubles with each round.
const FIRST_TURN: u64 = 16 * FIRST_EFFORT;
/// How much less the reduction gets that the formula's operators do not favour.
const HANDICAP: u64 = 3;
/// What a term counts for in the work of looking at a candidate.
const TERM_WORK: u64 = 30;

/// Whether the plain search is not enough: for an operator that it does not know, or because the
/// formula could use up the alphabet.
fn needs_reduction(terms: &Terms, roots: &[Term]) -> bool {
    terms.holds_below(roots, |mut nodes| {
        let mut letters = 0;
        Iterator::any(&mut nodes, |node| {
            letters += match &node.op {
                Op::Letters(word) => word.len(),
                _ => usize::from(node.sort == Sort::String),
            };
            matches!(node.op, Op::Strings(_))
                || node.sort == Sort::RegLan
                || letters > Letter::LAST_CODE as usize / 2
        })
    })
}

/// Whether a formula speaks of positions or of the order of letters.
fn favours_positions(terms: &Terms, roots: &[Term]) -> bool {
    use StringOp::{Before, FromCode, IndexOf, Substring, ToCode};
    let is_positional = |term: Term| {
        matches!(terms[term].op, Op::Strings(Substring | IndexOf | ToCode | FromCode | Before))
    };
    terms.below(roots, |_| true).into_iter().any(is_positional)
}

impl Solver {
    /// [`check`](Self::check), for formulas with any operators.
    pub(crate) fn check_strings(
        &mut self,
        terms: &Terms,
        assertions: &[Term],
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<Checked> {
        if !needs_reduction(terms, &[assertions, assumptions].concat()) {
            return self.check(terms, assertions, assumptions, budget);
        }
        let (build, mut core, mut conjunctions) = (&Builder::new(terms.clone()), Vec::new(), 0);
        let answer = self.within(budget, |solver| {
            let mut context = Context::new(build, assertions, assumptions, budget)?;
            solver.simplify(build, [&mut context.assertions, &mut context.assumptions], budget)?;
            let argues = std::mem::take(&mut solver.argues);
            let answer = solver.reduce(&context, &mut core, &mut conjunctions);
            solver.argues = argues;
            if argues && matches!(answer, Ok(Answer::Unsat)) {
                solver.argument = Some(solver.argue(&context));
            }
            answer
        })?;
        Ok(Checked { answer, conjunctions, core })
    }

    /// A reduction is set up at its first turn, and leaves if it has no way to go on.
    fn reduce<'a>(
        &mut self,
        context: &'a Context<'a>,
        core: &mut Vec<usize>,
        conjunctions: &mut u128,
    ) -> Result<Answer<Interpretation>> {
        type Start<'a> = fn(&'a Context<'a>, Search) -> Result<Box<dyn Reduction + 'a>, Stop>;
        let starts: [Start<'a>; 2] = [
            |context, search| Ok(Box::new(Equations::new(context, search)?)),
            |context, search| Ok(Box::new(Positions::new(context, search)?)),
        ];
        let mut players = Vec::from([0, 1].map(|rank| (rank, None)));
        let roots = [&context.assertions[..], &context.assumptions].concat();
        if favours_positions(&context.build.0.borrow(), &roots) {
            players.reverse();
        }
        let (mut turn, mut next, mut reasons) = (FIRST_TURN, 0, [None, None]);
        while !players.is_empty() {
            let work = match next {
                _ if players.len() == 1 => u64::MAX,
                0 => turn,
                _ => turn / HANDICAP,
            };
            let (rank, player) = &mut players[next];
            let mut play = || {
                let reduction = match player {
                    Some(reduction) => reduction,
                    None => {
                        player.insert(starts[*rank](context, Search::new(self, context.budget))?)
                    }
                };
                if *conjunctions == 0 {
                    *conjunctions = reduction.search().conjunctions();
                }
                self.play(&mut **reduction, work, context)
            };
            match play().map_err(|error| error.into_stop()) {
                Ok(Step::Sat(model)) => return Ok(Answer::Sat(model)),
                Ok(Step::Unsat) => {
                    *core = player.as_mut().map(|it| it.search().core.clone()).unwrap_or_default();
                    return Ok(Answer::Unsat);
                }
                Ok(_) if work < u64::MAX => {
                    (turn, next) = (turn.saturating_mul(1 + next as u64), 1 - next);
                    continue;
                }
                Ok(_) => {}
                Err(stop) => match stop? {
                    stop @ (Stop::Memory | Stop::Incomplete(_)) => reasons[*rank] = Some(stop),
                    stop => return Ok(Answer::Unknown(stop)),
                },
            }
            players.remove(std::mem::take(&mut next));
        }
        Ok(Answer::Unknown(reasons.into_iter().flatten().next().unwrap_or_else(undecided)))
    }

    fn play(
        &mut self,
        reduction: &mut dyn Reduction,
        work: u64,
        context: &Context<'_>,
    ) -> Result<Step> {
        reduction.search().allow(work);
        loop {
            match reduction.step(self, work)? {
                Step::Going => {
                    reduction.search().spend(TERM_WORK * context.build.0.borrow().len() as u64)
                }
                step => return Ok(step),
            }
        }
    }
}
