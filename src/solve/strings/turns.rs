//! The two reductions take turns on one formula.
//!
//! Each has a search of its own. The one that suits the operators of the formula goes first, and
//! gets more work.

use super::equations::EquationReduction;
use super::positions::PositionReduction;
use super::reduction::{PreparedFormula, Reduction, ReductionStep};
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
/// The work of the reduction that goes second is divided by this.
const HANDICAP: u64 = 3;
/// What a term counts for in the work of looking at a candidate.
const TERM_WORK: u64 = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ReductionKind {
    Equations,
    Positions,
}

/// A reduction, which is set up at its first turn.
struct LazyReduction<'a> {
    kind: ReductionKind,
    reduction: Option<Box<dyn Reduction + 'a>>,
}

impl ReductionKind {
    /// Only the reduction to equations adds what a checker can confirm, and only for a formula that
    /// the simplifier has left as it was. So only that keeps a log.
    pub fn start<'a>(
        self,
        problem: &'a PreparedFormula<'a>,
        task: &Task<'_>,
    ) -> Result<Box<dyn Reduction + 'a>, Stop> {
        Ok(match self {
            ReductionKind::Equations => {
                let search = Search::new(task, task.keeps_record() && !problem.is_simplified);
                Box::new(EquationReduction::new(problem, search)?)
            }
            ReductionKind::Positions => {
                Box::new(PositionReduction::new(problem, Search::new(task, false))?)
            }
        })
    }
}

/// Whether a formula speaks of positions or of the order of letters.
fn favours_positions(problem: &PreparedFormula<'_>) -> bool {
    use StringOp::{Before, FromCode, IndexOf, Substring, ToCode};
    let terms = problem.build.0.borrow();
    let is_positional = |term: Term| {
        matches!(terms[term].op, Op::Strings(Substring | IndexOf | ToCode | FromCode | Before))
    };
    let roots = [&problem.assertions[..], &problem.assumptions].concat();
    terms.below(&roots, |_| true).into_iter().any(is_positional)
}

/// A reduction leaves if it has no way to go on. The last one has all the work to itself.
pub fn take_turns<'a>(
    problem: &'a PreparedFormula<'a>,
    task: &mut Task<'_>,
) -> Result<Finding<Interpretation>> {
    use ReductionKind::{Equations, Positions};
    let kinds: &[ReductionKind] = match task.purpose {
        Purpose::Confirmation => &[Equations],
        _ if favours_positions(problem) => &[Positions, Equations],
        _ => &[Equations, Positions],
    };
    let mut schedule =
        Schedule::from_iter(kinds.iter().map(|&kind| LazyReduction { kind, reduction: None }));
    let mut formula = FormulaFindings::default();
    let mut reasons = Vec::new();
    while let Some(mut turn) = schedule.next_turn() {
        let work = if schedule.is_empty() {
            task.most_work()
        } else if turn.rank() == 0 {
            turn.slice(FIRST_TURN, GROWTH)
        } else {
            turn.slice(FIRST_TURN, GROWTH) / HANDICAP
        };
        match turn.search.take_turn(work, problem, task, &mut formula) {
            Ok(ReductionStep::Sat(model)) => {
                return Ok(Finding { formula, ..Answer::Sat(model).into() });
            }
            Ok(ReductionStep::Unsat) => return Ok(turn.search.into_refutation(formula, task)),
            Ok(ReductionStep::Going | ReductionStep::OutOfWork) if !schedule.is_empty() => {
                schedule.put_back(turn)
            }
            Ok(ReductionStep::Going | ReductionStep::OutOfWork) => {}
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

impl<'a> LazyReduction<'a> {
    fn take_turn(
        &mut self,
        work: u64,
        problem: &'a PreparedFormula<'a>,
        task: &mut Task<'_>,
        formula: &mut FormulaFindings,
    ) -> Result<ReductionStep> {
        let reduction = match &mut self.reduction {
            Some(reduction) => reduction,
            None => self.reduction.insert(self.kind.start(problem, task)?),
        };
        if formula.conjunctions == 0 {
            formula.conjunctions = reduction.search().conjunctions();
        }
        run_turn(&mut **reduction, work, problem, task)
    }

    /// For the reduction that has just found `unsat`.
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
pub fn run_turn(
    reduction: &mut dyn Reduction,
    work: u64,
    problem: &PreparedFormula<'_>,
    task: &mut Task<'_>,
) -> Result<ReductionStep> {
    reduction.search().allow(work);
    loop {
        match reduction.step(task, work)? {
            ReductionStep::Going => {
                let terms = problem.build.0.borrow().len() as u64;
                reduction.search().spend(TERM_WORK * terms);
            }
            step => return Ok(step),
        }
    }
}
