//! A search that takes only PairComp, BlockComp and Subst steps, after Jeż's recompression.
//!
//! The search is best-first, with small states first. After a BlockComp, arithmetic gives the
//! indices values for each way in which the new blocks can be empty or equal. Each other state gets
//! one step, at an end of an equation if it can.
//!
//! A state that has been seen before is dropped, but only if the step to it has made every solution
//! shorter. Else the search could go round a cycle that shortens nothing, and take that for a
//! refutation.

use std::hash::Hash;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashSet;

use super::branch::DerivationBranch;
use super::index_values::IndexCases;
use crate::base::budget::Stop;
use crate::base::collections::Buckets;
use crate::base::error::Result;
use crate::calculus::derivation::{compressions, shortening};
use crate::calculus::notation::Command;
use crate::calculus::recompress::{Stepper, Verdict};
use crate::calculus::state::{IndexValues, Instance, Operation, Solution, State};
use crate::solve::answer::Answer;
use crate::solve::task::Task;

/// The work of a state, and that for each of its elements.
const STATE_WORK: u64 = 2000;
const ELEMENT_WORK: u64 = 10;
/// Roughly the memory of a state, and that for each of its elements.
const STATE_BYTES: usize = 1000;
const ELEMENT_BYTES: usize = 64;
/// What a variable adds to the priority of a state, beside 1 for each element. The least goes
/// first.
const VARIABLE_WEIGHT: usize = 2;
/// So many compressions add 1 to the priority, so that no branch keeps the others waiting for ever.
const COMPRESSIONS_PER_ELEMENT: usize = 2;
/// For how many steps the cases are counted. More may find one with fewer, and take longer at each
/// state.
const COMPARED: usize = 4;

/// A derivation that ends in `Success`, and the solution that it gives.
pub struct SuccessScript {
    pub commands: Vec<Command>,
    pub solution: Solution,
}

/// A branch that waits.
struct OpenBranch {
    branch: DerivationBranch,
    /// Whether its last compression has made every solution shorter.
    has_shortened: bool,
}

enum RecompressionJob {
    Visit(OpenBranch),
    /// Give the indices of the branch the next of these values.
    Substitute(OpenBranch, Box<IndexCases>),
}

struct Recompressor<'a, 'b> {
    task: &'a mut Task<'b>,
    first: &'a State,
    waiting: Buckets<RecompressionJob>,
    /// The [keys](key) of the states that were reached by a step which shortens.
    seen: FxHashSet<u128>,
    /// Why a branch was left unfinished.
    gave_up: Option<Stop>,
    bytes: usize,
    work: u64,
}

/// `None` if `work` was not enough.
pub fn solve(
    first: &State,
    work: u64,
    task: &mut Task<'_>,
) -> Result<Option<Answer<SuccessScript>>> {
    let root = DerivationBranch::start(task.stepper, first)?;
    let mut search = Recompressor {
        task,
        first,
        waiting: Buckets::default(),
        seen: FxHashSet::default(),
        gave_up: None,
        bytes: 0,
        work: 0,
    };
    search
        .waiting
        .push(0, RecompressionJob::Visit(OpenBranch { branch: root, has_shortened: true }));
    while search.work < work {
        search.task.budget().check()?;
        if let Err(stop) = search.task.budget().check_memory(search.bytes) {
            return Ok(Some(Answer::Unknown(stop)));
        }
        match search.waiting.pop() {
            None => return Ok(Some(search.gave_up.map_or(Answer::Unsat, Answer::Unknown))),
            Some((priority, RecompressionJob::Substitute(open, cases_left))) => {
                search.substitute(priority, open, cases_left)?
            }
            Some((_, RecompressionJob::Visit(open))) => {
                if let Some(found) = search.visit(open)? {
                    return Ok(Some(Answer::Sat(found)));
                }
            }
        }
    }
    Ok(None)
}

impl Recompressor<'_, '_> {
    fn add(&mut self, open: OpenBranch) {
        let state = open.branch.state();
        self.bytes += STATE_BYTES + ELEMENT_BYTES * state.size();
        self.work += STATE_WORK + ELEMENT_WORK * state.size() as u64;
        let priority = state.elements().count()
            + VARIABLE_WEIGHT * state.variables().len()
            + open.branch.compressions() / COMPRESSIONS_PER_ELEMENT;
        self.waiting.push(priority, RecompressionJob::Visit(open));
    }

    /// Gives the indices their next values. Each later set of values waits a little longer.
    fn substitute(
        &mut self,
        priority: usize,
        open: OpenBranch,
        mut cases_left: Box<IndexCases>,
    ) -> Result<()> {
        let Some(values) = cases_left.next(self.task.budget())? else { return Ok(()) };
        let branch = open.branch.clone().with_values(&mut *self.task.stepper, &values)?;
        let substituted = OpenBranch { branch, has_shortened: open.has_shortened };
        self.waiting.push(priority + 1, RecompressionJob::Substitute(open, cases_left));
        self.add(substituted);
        Ok(())
    }

    /// Returns the script of a branch that is a success. Any other is closed, or gets its next
    /// jobs.
    fn visit(&mut self, open: OpenBranch) -> Result<Option<SuccessScript>> {
        self.task.counters.nodes.fetch_add(1, Relaxed);
        let branch = &open.branch;
        let state = branch.state();
        let budget = self.task.budget();
        match Verdict::of(state, budget)? {
            Verdict::Contradiction(_) => return Ok(None),
            Verdict::Success => {
                if let Some(solution) = branch.solution(self.first, budget)? {
                    return Ok(Some(SuccessScript { commands: branch.commands(), solution }));
                }
            }
            Verdict::NotMinimal | Verdict::Open => {}
        }
        if !state.indices().is_empty() {
            let cases_left = Box::new(IndexCases::new(state));
            let priority = state.elements().count();
            self.waiting.push(priority, RecompressionJob::Substitute(open, cases_left));
        } else if !is_plain(state) {
            self.gave_up =
                Some(Stop::Incomplete("the rules leave empty or equal blocks standing".into()));
        } else if !open.has_shortened || self.seen.insert(key(state)) {
            self.compress(branch)?;
        }
        Ok(None)
    }

    /// Takes the step with the fewest cases among those that shorten every solution. If there is
    /// none, the other steps take turns.
    fn compress(&mut self, branch: &DerivationBranch) -> Result<()> {
        let state = branch.state();
        let stepper = &mut *self.task.stepper;
        let mut operations = shortening(state);
        let shortens = !operations.is_empty();
        if !shortens {
            let others = compressions(state);
            let turn = branch.compressions() % others.len().max(1);
            operations.extend(others.get_index(turn).cloned());
        }
        let mut counted = Vec::new();
        let mut refusal = "no step applies to equations of variables alone".to_owned();
        for operation in operations.into_iter().take(COMPARED) {
            match count_cases(stepper, branch, &operation)? {
                Ok(count) => counted.push((count, operation)),
                Err(error) => refusal = error.message().into(),
            }
        }
        let Some((count, operation)) = counted.into_iter().min_by_key(|&(count, _)| count) else {
            self.gave_up = Some(Stop::Incomplete(refusal));
            return Ok(());
        };
        let cases = stepper.step(state, branch.names(), &operation)?;
        for (case, number) in cases.into_iter().zip(1..) {
            let pick = (count > 1).then_some(number);
            let branch = branch.clone().then(operation.clone(), pick, case);
            self.add(OpenBranch { branch, has_shortened: shortens });
        }
        Ok(())
    }
}

/// The number of cases of a step at the end of `branch`, or why the step is refused. The outer
/// error is the end of the budget.
pub(super) fn count_cases(
    stepper: &mut Stepper,
    branch: &DerivationBranch,
    operation: &Operation,
) -> Result<Result<usize>, Stop> {
    match stepper.count(branch.state(), branch.names(), operation) {
        Ok(count) => Ok(Ok(count)),
        Err(error) => match error.into_stop() {
            Ok(stop) => Err(stop),
            Err(refusal) => Ok(Err(refusal)),
        },
    }
}

/// Whether the letters of the equations are non-empty and distinct, as the steps assume.
fn is_plain(state: &State) -> bool {
    let instance = Instance::new(state, &IndexValues::default());
    let letters = state.letters();
    let distinct: FxHashSet<_> = letters.iter().filter_map(|&name| instance.letter(name)).collect();
    distinct.len() == letters.len()
}

/// A fingerprint of what a state without indices claims, whatever the names.
fn key(state: &State) -> u128 {
    let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
    state.instance(&IndexValues::default(), &[]).up_to_names().hash(&mut hasher);
    hasher.digest128()
}
