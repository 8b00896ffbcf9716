//! Searches in the calculus' own steps, whose every state a user could reach by hand.
//!
//! [`recompression`] takes only PairComp, BlockComp and Subst, and [`splits`] only the laws and
//! splits of the rule files. [`script_from_solution`] takes the steps that lead to a solution which
//! is known already. They share a [`branch`] of a derivation, and the [`index_values`] that tell
//! blocks apart.

mod branch;
mod guide;
pub mod index_values;
pub mod recompression;
pub mod script_from_solution;
pub mod splits;

use super::answer::Answer;
use super::solver::Strategy;
use super::task::Task;
use super::words::claim::{Claim, Model, Symbol};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::calculus::state::{Element, Solution, State, Variable};

/// The calculus' name for a variable of the claims.
fn variable(id: u32) -> Variable {
    Variable::numbered(id as usize)
}

/// Solves the equations among `claims` by the task's strategy. The other claims can only be tested
/// on that solution. `None` if `work` was not enough.
pub fn solve_claims(
    claims: &[Claim],
    work: u64,
    task: &mut Task<'_>,
) -> Result<Option<Answer<Model>>> {
    let state = equations(claims);
    let (method, answer) = if task.strategy() == Strategy::Splits {
        ("splits", splits::solve(&state, work, task)?)
    } else {
        let answer = recompression::solve(&state, work, task)?;
        ("recompression", answer.map(|answer| answer.and_then(|script| Ok(script.solution))))
    };
    let checked_model = |solution: Solution| {
        let ids = claims.iter().flat_map(Claim::mentions);
        let words = ids.filter_map(|id| Some((id, solution.words.get(&variable(id))?.clone())));
        let model = Model { words: words.collect(), ..Model::default() };
        for claim in claims {
            if !is_met(claim, &model, task.budget())? {
                let reason = format!("{method} alone cannot steer by lengths or disequations");
                return Err(Stop::Incomplete(reason));
            }
        }
        Ok(model)
    };
    Ok(answer.map(|answer| answer.and_then(checked_model)))
}

/// The state of the equations among `claims`.
fn equations(claims: &[Claim]) -> State {
    let element = |symbol: &Symbol| match *symbol {
        Symbol::Letter(letter) => Element::Letter(letter),
        Symbol::Variable(id) => Element::Variable(variable(id)),
    };
    let mut equations = Vec::new();
    for claim in claims {
        if let Claim::Equal(sides) = claim {
            equations.push(sides.each_ref().map(|side| side.iter().map(element).collect()));
        }
    }
    // A state without any equation would be `False`.
    equations.push(Default::default());
    State::new(equations)
}

/// Whether a model of the equations is seen to meet `claim`.
fn is_met(claim: &Claim, model: &Model, budget: &Budget) -> Result<bool, Stop> {
    Ok(match claim {
        Claim::Equal(_) => true,
        Claim::Absent(place, [part, whole]) => {
            !model.spell(part).is_in(&model.spell(whole), *place, budget)?
        }
        Claim::Arithmetic(constraint) => {
            constraint.relation.admits(model.value(&constraint.expr).numerator())
        }
        Claim::Restricted(_) | Claim::Member(..) => false,
    })
}
