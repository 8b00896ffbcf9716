//! Deciding states of the calculus.
//!
//! A state without indices says that some words are equal, and what some variables may not begin or
//! end with. That is a conjunction, for the search for [words](super::words). With constraints
//! beside it, it is decided as a formula.
//!
//! Which letters of a state with indices are empty or equal depends on the values of the indices.
//! So there is one conjunction for each way in which they can be, and those take turns.

use super::answer::{Answer, failed_check, undecided};
use super::evidence::{Record, StateRecord, Trusted};
use super::formula::{self, Assertions};
use super::request::{Finding, Question};
use super::solver::Strategy;
use super::steps::index_values::IndexCases;
use super::steps::{recompression, splits};
use super::task::{MILLISECOND, Purpose, Task};
use super::words::claim::Claim;
use super::words::conjunction::{self, Conflict, Decision};
use super::words::of_state::{claims, solution};
use crate::base::collections::OrderedSet;
use crate::base::error::Result;
use crate::base::schedule::Schedule;
use crate::calculus::recompress::Verdict;
use crate::calculus::state::{IndexValues, Problem, Solution, State, Variable};
use crate::formula::states::Formula;

/// In each round, the values of the indices that are left get this many times more work.
const GROWTH: u64 = 4;

/// The question whether a state, with any constraints beside it, has a solution.
pub struct WordProblem(pub Problem);

impl Question for WordProblem {
    type Model = Solution;

    fn decide(&self, task: &mut Task<'_>) -> Result<Finding<Solution>> {
        let WordProblem(problem) = self;
        if problem.constraints.is_empty() {
            return decide(&problem.state, task);
        }
        let formula = Formula::of(problem, task.budget())?;
        let finding = Assertions::of(&formula).decide(task)?;
        Ok(finding.and_then(|model| Ok(formula.solution(&model))))
    }
}

fn decide(state: &State, task: &mut Task<'_>) -> Result<Finding<Solution>> {
    let has_indices = !state.indices().is_empty();
    let or_undecided = |answer: Option<Answer>| answer.unwrap_or(Answer::Unknown(undecided()));
    let mut finding = match task.strategy() {
        _ if state.is_false() => refuted(state, None, task),
        Strategy::Auto if has_indices => with_indices(state, task)?.into(),
        Strategy::Auto => without_indices(state, task)?,
        Strategy::Splits => or_undecided(splits::solve(state, u64::MAX, task)?).into(),
        Strategy::Recompression => {
            let answer = recompression::solve(state, u64::MAX, task)?;
            or_undecided(answer.map(|answer| answer.and_then(|script| Ok(script.solution)))).into()
        }
    };
    if matches!(finding.answer, Answer::Unsat) && task.keeps_record() && finding.record.is_none() {
        finding.record = Some(if has_indices {
            Record::Trusted(Trusted::new("blocks with indices", "no step speaks of them"))
        } else {
            Record::Unconfirmed(Trusted::new("the word search", "no step follows this strategy"))
        });
    }
    Ok(finding.and_then(|found| {
        if found.solves(state, task.budget())? { Ok(found) } else { Err(failed_check()) }
    }))
}

/// The variables of a state, in the order of their numbers in its claims.
fn variables(state: &State) -> OrderedSet<Variable> {
    let mut variables = state.all_variables();
    variables.sort();
    variables
}

fn refuted(state: &State, conflict: Option<Conflict>, task: &Task<'_>) -> Finding<Solution> {
    let record = || StateRecord {
        state: state.clone(),
        variables: variables(state),
        refutation: conflict.and_then(|conflict| conflict.refutation),
    };
    Finding { record: task.keeps_record().then(|| Record::State(record())), ..Answer::Unsat.into() }
}

fn has_clause(claims: &[Claim]) -> bool {
    claims.iter().any(|claim| matches!(claim, Claim::Restricted(_)))
}

fn without_indices(state: &State, task: &mut Task<'_>) -> Result<Finding<Solution>> {
    let variables = variables(state);
    let claims = claims(state, &IndexValues::new(), &variables);
    // The checker has a clause of two restrictions only as a formula, whose literals are tried in
    // turn.
    if task.purpose == Purpose::Confirmation && has_clause(&claims) {
        let formula = Formula::of(&state.clone().into(), task.budget())?;
        let finding = formula::decide(&Assertions::of(&formula), task)?;
        return Ok(
            finding.and_then(|model| Ok(state.adopt(formula.solution(&model), IndexValues::new())))
        );
    }
    Ok(match conjunction::decide(&Vec::from_iter(&claims), task.most_work(), task)? {
        Decision::Sat(model) => {
            Answer::Sat(solution(state, IndexValues::new(), &variables, &model)).into()
        }
        Decision::Unsat(Conflict { refutation: Some(refutation), .. })
            if has_clause(&refutation.claims) =>
        {
            let trusted =
                Trusted::new("the word search", "no step speaks of a clause of two restrictions");
            Finding { record: Some(Record::Unconfirmed(trusted)), ..Answer::Unsat.into() }
        }
        Decision::Unsat(conflict) => refuted(state, Some(conflict), task),
        Decision::OutOfWork(_) => Answer::Unknown(undecided()).into(),
        Decision::GaveUp(_, stop) => Answer::Unknown(stop).into(),
    })
}

fn with_indices(state: &State, task: &mut Task<'_>) -> Result<Answer<Solution>> {
    if !Verdict::of(state, task.budget())?.is_live() {
        return Ok(Answer::Unsat);
    }
    let variables = variables(state);
    let mut cases = IndexCases::new(state);
    let mut schedule = Schedule::default();
    let mut gave_up = None;
    loop {
        // The cases are found one by one. Each has its first turn before any has a second.
        if let Some(values) = cases.next(task.budget())? {
            schedule.add(values);
        }
        let Some(turn) = schedule.next_turn() else {
            return Ok(gave_up.map_or(Answer::Unsat, Answer::Unknown));
        };
        let claims = claims(state, &turn.search, &variables);
        match conjunction::decide(&Vec::from_iter(&claims), turn.slice(MILLISECOND, GROWTH), task)?
        {
            Decision::Sat(model) => {
                return Ok(Answer::Sat(solution(state, turn.search, &variables, &model)));
            }
            Decision::Unsat(_) => {}
            Decision::OutOfWork(_) => schedule.put_back(turn),
            Decision::GaveUp(_, stop) => gave_up = Some(stop),
        }
    }
}
