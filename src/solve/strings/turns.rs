//! The two reductions take turns on one formula.

use super::equations::Equations;
use super::positions::Positions;
use super::reduction::{Context, Reduction, Step};
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::base::schedule::Schedule;
use crate::formula::{Interpretation, Op, StringOp, Term};
use crate::solve::answer::{Answer, undecided};
use crate::solve::evidence::{Record, Trusted};
use crate::solve::formula::Search;
use crate::solve::request::{Finding, FormulaFindings};
use crate::solve::task::{MILLISECOND, Purpose, Task};

/// The work of the first turn, and how many times more that is in each later round.
const FIRST_TURN: u64 = 16 * MILLISECOND;
const GROWTH: u64 = 2;
/// How much less the reduction gets that the formula's operators do not favour.
const HANDICAP: u64 = 3;
/// What a term counts for in the work of looking at a candidate.
const TERM_WORK: u64 = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ReductionKind {
    Equations,
    Positions,
}

/// A reduction, which is set up at its first turn.
struct Player<'a> {
    kind: ReductionKind,
    reduction: Option<Box<dyn Reduction + 'a>>,
}

impl ReductionKind {
    /// Only the reduction to equations adds what a checker can confirm, and only for a formula that the
    /// simplifier has left as it was. So only that keeps a log.
    pub fn start<'a>(
        self,
        context: &'a Context<'a>,
        task: &Task<'_>,
    ) -> Result<Box<dyn Reduction + 'a>, Stop> {
        Ok(match self {
            ReductionKind::Equations => {
                let search = Search::new(task, task.keeps_record() && !context.is_simplified);
                Box::new(Equations::new(context, search)?)
            }
            ReductionKind::Positions => {
                Box::new(Positions::new(context, Search::new(task, false))?)
            }
        })
    }
}

/// Whether a formula speaks of positions or of the order of letters.
fn favours_positions(context: &Context<'_>) -> bool {
    use StringOp::{Before, FromCode, IndexOf, Substring, ToCode};
    let terms = context.build.0.borrow();
    let is_positional = |term: Term| {
        matches!(terms[term].op, Op::Strings(Substring | IndexOf | ToCode | FromCode | Before))
    };
    let roots = [&context.assertions[..], &context.assumptions].concat();
    terms.below(&roots, |_| true).into_iter().any(is_positional)
}

/// A reduction leaves if it has no way to go on. The last one has all the work to itself.
pub fn take_turns<'a>(
    context: &'a Context<'a>,
    task: &mut Task<'_>,
) -> Result<Finding<Interpretation>> {
    use ReductionKind::{Equations, Positions};
    let kinds: &[ReductionKind] = match task.purpose {
        Purpose::Confirmation => &[Equations],
        _ if favours_positions(context) => &[Positions, Equations],
        _ => &[Equations, Positions],
    };
    let mut schedule =
        Schedule::from_iter(kinds.iter().map(|&kind| Player { kind, reduction: None }));
    let mut formula = FormulaFindings::default();
    let mut reasons = Vec::new();
    while let Some(mut turn) = schedule.next_turn() {
        let work = match turn.rank() {
            _ if schedule.is_empty() => task.most_work(),
            0 => turn.slice(FIRST_TURN, GROWTH),
            _ => turn.slice(FIRST_TURN, GROWTH) / HANDICAP,
        };
        match turn.search.play(work, context, task, &mut formula) {
            Ok(Step::Sat(model)) => return Ok(Finding { formula, ..Answer::Sat(model).into() }),
            Ok(Step::Unsat) => return Ok(turn.search.into_refutation(formula, task)),
            Ok(Step::Going | Step::Tired) if !schedule.is_empty() => schedule.put_back(turn),
            Ok(Step::Going | Step::Tired) => {}
            Err(error) => match error.into_stop()? {
                stop @ (Stop::Memory | Stop::Incomplete(_)) => {
                    reasons.push((turn.search.kind, stop))
                }
                stop => return Ok(Finding { formula, ..Answer::Unknown(stop).into() }),
            },
        }
    }
    // The reduction to equations takes every formula, so its reason says more.
    let reason =
        reasons.into_iter().min_by_key(|&(kind, _)| kind).map_or_else(undecided, |(_, stop)| stop);
    Ok(Finding { formula, ..Answer::Unknown(reason).into() })
}

impl<'a> Player<'a> {
    fn play(
        &mut self,
        work: u64,
        context: &'a Context<'a>,
        task: &mut Task<'_>,
        formula: &mut FormulaFindings,
    ) -> Result<Step> {
        let reduction = match &mut self.reduction {
            Some(reduction) => reduction,
            None => self.reduction.insert(self.kind.start(context, task)?),
        };
        if formula.conjunctions == 0 {
            formula.conjunctions = reduction.search().conjunctions();
        }
        play(&mut **reduction, work, context, task)
    }

    /// For the player that has just found `unsat`.
    fn into_refutation(
        self,
        mut formula: FormulaFindings,
        task: &Task<'_>,
    ) -> Finding<Interpretation> {
        let mut record = None;
        if let Some(mut reduction) = self.reduction {
            formula.core = std::mem::take(&mut reduction.search().core);
            record = reduction.into_record().map(Record::Formula);
        }
        if record.is_none() && task.keeps_record() {
            let reason = "no step follows the reduction to positions";
            record = Some(Record::Unconfirmed(Trusted::new("the operators on strings", reason)));
        }
        Finding { answer: Answer::Unsat, record, formula }
    }
}

/// Lets a reduction take candidates until it has an answer, or has done about `work`.
pub fn play(
    reduction: &mut dyn Reduction,
    work: u64,
    context: &Context<'_>,
    task: &mut Task<'_>,
) -> Result<Step> {
    reduction.search().allow(work);
    loop {
        match reduction.step(task, work)? {
            Step::Going => {
                reduction.search().spend(TERM_WORK * context.build.0.borrow().len() as u64)
            }
            step => return Ok(step),
        }
    }
}
