//! A search that takes only PairComp, BlockComp and Subst steps.
//!
//! After a BlockComp, arithmetic gives the indices values for each way in which the new blocks can
//! be empty or equal. Each other state gets one step, at an end of an equation if it can.

use std::hash::Hash;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashSet;

use super::branch::Branch;
use super::index_values::IndexCases;
use crate::base::budget::Stop;
use crate::base::collections::Buckets;
use crate::base::error::{Error, Result};
use crate::calculus::derivation::{compressions, shortening};
use crate::calculus::notation::Command;
use crate::calculus::recompress::Verdict;
use crate::calculus::state::{IndexValues, Solution, State};
use crate::solve::answer::Answer;
use crate::solve::task::Task;

/// The work of a state, beside that of its elements.
const STATE_WORK: u64 = 2000;

/// A derivation that ends in `Success`, and the solution that it gives.
pub struct Script {
    pub commands: Vec<Command>,
    pub solution: Solution,
}

enum Job {
    /// `true` if every solution has become shorter since the last state that was remembered.
    Visit(Branch, bool),
    Settle(Branch, bool, Box<IndexCases>),
}

struct Recompressor<'a, 'b> {
    task: &'a mut Task<'b>,
    first: &'a State,
    waiting: Buckets<Job>,
    seen: FxHashSet<u128>,
    /// Why a branch was left unfinished.
    gave_up: Option<Stop>,
    bytes: usize,
    work: u64,
}

/// `None` if `work` was not enough.
pub fn solve(first: &State, work: u64, task: &mut Task<'_>) -> Result<Option<Answer<Script>>> {
    let root = Branch::start(task.stepper, first)?;
    let mut search = Recompressor {
        task,
        first,
        waiting: Buckets::default(),
        seen: FxHashSet::default(),
        gave_up: None,
        bytes: 0,
        work: 0,
    };
    search.waiting.push(0, Job::Visit(root, true));
    while search.work < work {
        search.task.budget().check()?;
        if let Err(stop) = search.task.budget().check_memory(search.bytes) {
            return Ok(Some(Answer::Unknown(stop)));
        }
        match search.waiting.pop() {
            None => return Ok(Some(search.gave_up.map_or(Answer::Unsat, Answer::Unknown))),
            Some((priority, Job::Settle(branch, shorter, cases_left))) => {
                search.settle(priority, branch, shorter, cases_left)?
            }
            Some((_, Job::Visit(branch, shorter))) => {
                if let Some(found) = search.visit(branch, shorter)? {
                    return Ok(Some(Answer::Sat(found)));
                }
            }
        }
    }
    Ok(None)
}

impl Recompressor<'_, '_> {
    fn add(&mut self, branch: Branch, shorter: bool) {
        let state = branch.state();
        self.bytes += 1000 + 64 * state.size();
        self.work += STATE_WORK + 10 * state.size() as u64;
        let priority =
            state.elements().count() + 2 * state.variables().len() + branch.compressions() / 2;
        self.waiting.push(priority, Job::Visit(branch, shorter));
    }

    /// Takes the next pattern; the others wait a little longer each.
    fn settle(
        &mut self,
        priority: usize,
        branch: Branch,
        shorter: bool,
        mut cases_left: Box<IndexCases>,
    ) -> Result<()> {
        let Some(values) = cases_left.next(self.task.budget())? else { return Ok(()) };
        let settled = branch.clone().with_values(&mut *self.task.stepper, &values)?;
        self.waiting.push(priority + 1, Job::Settle(branch, shorter, cases_left));
        self.add(settled, shorter);
        Ok(())
    }

    fn visit(&mut self, branch: Branch, shorter: bool) -> Result<Option<Script>> {
        self.task.counters.nodes.fetch_add(1, Relaxed);
        let (state, budget) = (branch.state(), self.task.budget());
        match Verdict::of(state, budget)? {
            Verdict::Contradiction(_) => return Ok(None),
            Verdict::Success => {
                if let Some(solution) = branch.solution(self.first, budget)? {
                    return Ok(Some(Script { commands: branch.commands(), solution }));
                }
            }
            Verdict::NotMinimal | Verdict::Open => {}
        }
        if !state.indices().is_empty() {
            let cases_left = Box::new(IndexCases::new(state));
            self.waiting.push(state.elements().count(), Job::Settle(branch, shorter, cases_left));
        } else if !is_plain(state) {
            self.gave_up =
                Some(Stop::Incomplete("the rules leave empty or equal blocks standing".into()));
        } else if !shorter || self.seen.insert(key(state)) {
            self.compress(&branch)?;
        }
        Ok(None)
    }

    /// Takes the step with the fewest cases among those that shorten every solution. If there is
    /// none, the other steps take turns.
    fn compress(&mut self, branch: &Branch) -> Result<()> {
        const COMPARED: usize = 4;
        let (state, stepper) = (branch.state(), &mut *self.task.stepper);
        let mut operations = shortening(state);
        let shortens = !operations.is_empty();
        if !shortens {
            let others = compressions(state);
            operations
                .extend(others.get_index(branch.compressions() % others.len().max(1)).cloned());
        }
        let mut counted = Vec::new();
        let mut refusal = "no step applies to equations of variables alone".to_owned();
        for operation in operations.into_iter().take(COMPARED) {
            match stepper.count(state, branch.names(), &operation).map_err(Error::into_stop) {
                Ok(count) => counted.push((count, operation)),
                Err(Ok(stop)) => return Err(stop.into()),
                Err(Err(error)) => refusal = error.message().into(),
            }
        }
        let Some((count, operation)) = counted.into_iter().min_by_key(|&(count, _)| count) else {
            self.gave_up = Some(Stop::Incomplete(refusal));
            return Ok(());
        };
        for (position, case) in
            stepper.step(state, branch.names(), &operation)?.into_iter().enumerate()
        {
            self.add(
                branch.clone().then(operation.clone(), (count > 1).then_some(position + 1), case),
                shortens,
            );
        }
        Ok(())
    }
}

/// Whether the letters of the equations are non-empty and distinct, as the steps assume.
fn is_plain(state: &State) -> bool {
    let (instance, letters) =
        (crate::calculus::state::Instance::new(state, &IndexValues::default()), state.letters());
    letters.iter().filter_map(|&name| instance.letter(name)).collect::<FxHashSet<_>>().len()
        == letters.len()
}

/// A fingerprint of what a state without indices claims, whatever the names.
fn key(state: &State) -> u128 {
    let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
    state.instance(&IndexValues::default(), &[]).up_to_names().hash(&mut hasher);
    hasher.digest128()
}
