//! A search that takes only PairComp, BlockComp and Subst steps.
//!
//! After a BlockComp, arithmetic gives the indices values for each way in which the new blocks can
//! be empty or equal. Each other state gets one step, at an end of an equation if it can.

use std::hash::Hash;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashSet;

use super::branch::Route;
use super::index_values::Patterns;
use crate::base::budget::Stop;
use crate::base::collections::Buckets;
use crate::base::error::{Error, Result};
use crate::calculus::derivation::{compressions, shortening};
use crate::calculus::notation::Command;
use crate::calculus::recompress::Verdict;
use crate::calculus::state::{IndexValues, Solution, State};
use crate::solve::words::claim::Answer;
use crate::solve::{Solver, undecided};

/// The work of a state, beside that of its elements.
const STATE_WORK: u64 = 2000;

/// A derivation that ends in `Success`, and the solution that it gives.
pub struct Derivation {
    pub commands: Vec<Command>,
    pub solution: Solution,
}

enum Task {
    /// `true` if every solution has become shorter since the last state that was remembered.
    Visit(Route, bool),
    Settle(Route, bool, Box<Patterns>),
}

struct Search<'a> {
    solver: &'a mut Solver,
    first: &'a State,
    waiting: Buckets<Task>,
    seen: FxHashSet<u128>,
    /// Why a branch was left unfinished.
    gave_up: Option<Stop>,
    bytes: usize,
    work: u64,
}

impl Solver {
    pub(crate) fn recompress(&mut self, first: &State) -> Result<Answer<Derivation>> {
        Ok(self.recompress_within(first, u64::MAX)?.unwrap_or(Answer::Unknown(undecided())))
    }

    pub(crate) fn recompress_within(
        &mut self,
        first: &State,
        effort: u64,
    ) -> Result<Option<Answer<Derivation>>> {
        let root = Route::start(&mut self.stepper, first)?;
        let (waiting, seen) = Default::default();
        let mut search =
            Search { solver: self, first, waiting, seen, gave_up: None, bytes: 0, work: 0 };
        search.waiting.push(0, Task::Visit(root, true));
        while search.work < effort {
            search.solver.budget().check()?;
            if let Err(stop) = search.solver.budget().check_memory(search.bytes) {
                return Ok(Some(Answer::Unknown(stop)));
            }
            match search.waiting.pop() {
                None => return Ok(Some(search.gave_up.map_or(Answer::Unsat, Answer::Unknown))),
                Some((priority, Task::Settle(route, shorter, patterns))) => {
                    search.settle(priority, route, shorter, patterns)?
                }
                Some((_, Task::Visit(route, shorter))) => {
                    if let Some(found) = search.visit(route, shorter)? {
                        return Ok(Some(Answer::Sat(found)));
                    }
                }
            }
        }
        Ok(None)
    }
}

impl Search<'_> {
    fn add(&mut self, route: Route, shorter: bool) {
        let state = route.state();
        self.bytes += 1000 + 64 * state.size();
        self.work += STATE_WORK + 10 * state.size() as u64;
        let priority =
            state.elements().count() + 2 * state.variables().len() + route.compressions() / 2;
        self.waiting.push(priority, Task::Visit(route, shorter));
    }

    /// Takes the next pattern; the others wait a little longer each.
    fn settle(
        &mut self,
        priority: usize,
        route: Route,
        shorter: bool,
        mut patterns: Box<Patterns>,
    ) -> Result<()> {
        let Some(values) = patterns.next(self.solver.budget())? else { return Ok(()) };
        let settled = route.clone().with_values(&mut self.solver.stepper, &values)?;
        self.waiting.push(priority + 1, Task::Settle(route, shorter, patterns));
        self.add(settled, shorter);
        Ok(())
    }

    fn visit(&mut self, route: Route, shorter: bool) -> Result<Option<Derivation>> {
        self.solver.counters.nodes.fetch_add(1, Relaxed);
        let (state, budget) = (route.state(), self.solver.budget());
        match Verdict::of(state, budget)? {
            Verdict::Contradiction(_) => return Ok(None),
            Verdict::Success => {
                if let Some(solution) = route.solution(self.first, budget)? {
                    return Ok(Some(Derivation { commands: route.commands(), solution }));
                }
            }
            Verdict::NotMinimal | Verdict::Open => {}
        }
        if !state.indices().is_empty() {
            let patterns = Box::new(Patterns::new(state));
            self.waiting.push(state.elements().count(), Task::Settle(route, shorter, patterns));
        } else if !is_plain(state) {
            self.gave_up =
                Some(Stop::Incomplete("the rules leave empty or equal blocks standing".into()));
        } else if !shorter || self.seen.insert(key(state)) {
            self.compress(&route)?;
        }
        Ok(None)
    }

    /// Takes the step with the fewest cases among those that shorten every solution. If there is
    /// none, the other steps take turns.
    fn compress(&mut self, route: &Route) -> Result<()> {
        const COMPARED: usize = 4;
        let (state, stepper) = (route.state(), &mut self.solver.stepper);
        let mut operations = shortening(state);
        let shortens = !operations.is_empty();
        if !shortens {
            let others = compressions(state);
            operations
                .extend(others.get_index(route.compressions() % others.len().max(1)).cloned());
        }
        let mut counted = Vec::new();
        let mut refusal = "no step applies to equations of variables alone".to_owned();
        for operation in operations.into_iter().take(COMPARED) {
            match stepper.count(state, route.names(), &operation).map_err(Error::into_stop) {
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
            stepper.step(state, route.names(), &operation)?.into_iter().enumerate()
        {
            self.add(
                route.clone().then(operation.clone(), (count > 1).then_some(position + 1), case),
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
