//! Several searches that take turns, as none of them ends on every problem.
//!
//! They take their turns on one thread at first. If that goes on for long and there are more
//! threads, they are dealt out to teams, one for each thread. The first answer stops the other
//! teams.

use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use super::expand::Status;
use super::graph::Graph;
use super::plan::{Plan, Searcher};
use crate::base::budget::{Budget, Stop, discard};
use crate::base::error::Result;
use crate::base::fault::contain;
use crate::base::schedule::Schedule;
use crate::calculus::normalizer::Normalizer;
use crate::solve::words::claim::{Claim, Model};
use crate::solve::words::infer::Reasoner;
use crate::solve::words::system::encoding::Encoding;

/// The work of one turn. Less lets a quick search answer sooner, and changes over more often.
const TURN: u64 = 20_000;
/// The work after which more threads are worth starting.
const WORK_ON_ONE_THREAD: u64 = 500_000;
/// Once the game has had this much work, the problem is likely to have no solution and to need the
/// game. Its turns are longer from then on.
const GAME_WARM_UP: u64 = 62_500;
const LONG_GAME_TURN: u64 = 4 * TURN;

/// How a portfolio has ended.
pub enum Ending {
    Solved(Model),
    /// By the search with this plan.
    Refuted(Plan, Graph),
    GaveUp(Stop),
}

/// What a run of a portfolio may take.
#[derive(Clone, Copy)]
pub struct Allowance<'a> {
    pub work: u64,
    pub threads: usize,
    /// The memory that other searches hold, which counts against the cap too.
    pub held_bytes: usize,
    /// Where the steps of the searches are counted.
    pub steps: &'a AtomicU64,
}

struct Member {
    plan: Plan,
    searcher: Searcher,
    work: u64,
}

/// The searches for one problem. They can be resumed after their work has run out.
pub struct Portfolio {
    encoding: Encoding,
    members: Schedule<Member>,
    /// Why the last search that could have decided the problem gave up.
    gave_up: Option<Stop>,
}

/// What the threads of one run share.
struct Run<'a> {
    encoding: &'a Encoding,
    budget: Budget,
    /// Ends the budget, when one thread has an answer.
    is_done: Arc<AtomicBool>,
    bytes: AtomicUsize,
    steps: &'a AtomicU64,
}

/// What has come of the turns of one team.
#[derive(Default)]
struct TeamResult {
    ending: Option<Ending>,
    /// Why a member has left without an answer, if one has.
    gave_up: Option<Stop>,
}

impl Portfolio {
    pub fn new(claims: &[Claim], budget: &Budget) -> Result<Portfolio, Stop> {
        let (encoding, system) = Encoding::new(claims, budget)?;
        let mut members = Schedule::default();
        for plan in Plan::all(&system, &encoding) {
            let searcher = plan.start(system.clone(), &encoding, budget)?;
            members.add(Member { plan, searcher, work: 0 });
        }
        Ok(Portfolio { encoding, members, gave_up: None })
    }

    pub fn bytes(&self) -> usize {
        self.members.iter().map(|member| member.searcher.bytes()).sum()
    }

    /// Searches on; `None` if the `allowance` was not enough. An error is a fault of the rule file.
    pub fn run(
        &mut self,
        normalizer: &mut Normalizer,
        allowance: Allowance<'_>,
    ) -> Result<Option<Ending>> {
        let Allowance { work, threads, held_bytes, steps } = allowance;
        let is_done = Arc::new(AtomicBool::new(false));
        let budget = normalizer.budget().clone().with_cancel(is_done.clone());
        let bytes = AtomicUsize::new(held_bytes + self.bytes());
        let run = Run { encoding: &self.encoding, budget, is_done, bytes, steps };

        let alone = if threads > 1 { work.min(WORK_ON_ONE_THREAD) } else { work };
        let mut results = vec![run.take_turns(&mut self.members, normalizer, alone)?];
        if results[0].ending.is_none() && alone < work {
            results.extend(run.in_teams(&mut self.members, normalizer, threads, work - alone)?);
        }

        let mut endings = Vec::new();
        for TeamResult { ending, gave_up } in results {
            endings.extend(ending);
            self.gave_up = gave_up.or(self.gave_up.take());
        }
        // An answer is best. An interruption is worst, as a team that another has stopped reports
        // one.
        let best = endings.into_iter().min_by_key(|ending| match ending {
            Ending::Solved(_) | Ending::Refuted(..) => 0,
            Ending::GaveUp(Stop::Interrupted) => 2,
            Ending::GaveUp(_) => 1,
        });
        if best.is_none() && self.members.is_empty() {
            return Ok(self.gave_up.clone().map(Ending::GaveUp));
        }
        Ok(best)
    }
}

impl Run<'_> {
    /// Deals the members out to threads, on each of which they take turns for `work`.
    fn in_teams(
        &self,
        members: &mut Schedule<Member>,
        normalizer: &Normalizer,
        threads: usize,
        work: u64,
    ) -> Result<Vec<TeamResult>> {
        let count = threads.min(members.len());
        let mut teams = Vec::from_iter((0..count).map(|_| Schedule::default()));
        for (position, turn) in members.drain().enumerate() {
            teams[position % count].add(turn.search);
        }
        let results = std::thread::scope(|scope| {
            let mut workers = Vec::new();
            for team in &mut teams {
                let normalizer = normalizer.sibling();
                workers.push(scope.spawn(move || self.as_team(team, normalizer, work)));
            }
            let results = workers.into_iter().map(|worker| worker.join());
            results.map(|result| result.unwrap_or_else(|panic| resume_unwind(panic))).collect()
        });
        *members = teams.iter_mut().flat_map(Schedule::drain).map(|turn| turn.search).collect();
        results
    }

    /// The turns of one of several teams. However they end, the others are told.
    fn as_team(
        &self,
        team: &mut Schedule<Member>,
        mut normalizer: Normalizer,
        work: u64,
    ) -> Result<TeamResult> {
        normalizer.set_budget(self.budget.clone());
        let result =
            contain(|| self.take_turns(team, &mut normalizer, work)).unwrap_or_else(|fault| {
                Ok(TeamResult { ending: Some(Ending::GaveUp(fault)), gave_up: None })
            });
        if !matches!(result, Ok(TeamResult { ending: None, .. })) {
            self.is_done.store(true, Relaxed);
        }
        result
    }

    fn take_turns(
        &self,
        members: &mut Schedule<Member>,
        normalizer: &mut Normalizer,
        work: u64,
    ) -> Result<TeamResult> {
        let mut result = TeamResult::default();
        let mut reasoner = match Reasoner::new(normalizer, self.encoding, &self.budget) {
            Ok(reasoner) => reasoner,
            Err(error) => {
                return Ok(TeamResult {
                    ending: Some(Ending::GaveUp(error.into_stop()?)),
                    ..result
                });
            }
        };
        while reasoner.work < work
            && result.ending.is_none()
            && let Some(mut turn) = members.next_turn()
        {
            let plan = turn.search.plan;
            match self.turn(&mut turn.search, &mut reasoner) {
                Ok(Status::Going) => {
                    members.put_back(turn);
                    continue;
                }
                Ok(Status::Solved(model)) if plan.can_solve() => {
                    result.ending = Some(Ending::Solved(model));
                }
                Ok(Status::Refuted(graph)) if plan.can_refute() => {
                    result.ending = Some(Ending::Refuted(plan, graph));
                }
                Ok(_) => {}
                Err(error) => match error.into_stop()? {
                    // The others may do without this member, and have its memory.
                    stop @ (Stop::Memory | Stop::Incomplete(_)) => result.gave_up = Some(stop),
                    stop => result.ending = Some(Ending::GaveUp(stop)),
                },
            }
            let bytes = turn.search.searcher.bytes();
            self.bytes.fetch_sub(bytes, Relaxed);
            discard(bytes, turn.search);
        }
        Ok(result)
    }

    fn turn(&self, member: &mut Member, reasoner: &mut Reasoner<'_>) -> Result<Status> {
        let is_long = matches!(member.plan, Plan::Game) && member.work > GAME_WARM_UP;
        let work_before = reasoner.work;
        let bytes_before = member.searcher.bytes();
        let mut steps = 0;
        let status =
            member.searcher.run(reasoner, if is_long { LONG_GAME_TURN } else { TURN }, &mut steps);
        member.work += reasoner.work - work_before;
        self.steps.fetch_add(steps, Relaxed);

        // The member may have shrunk. The sum is right all the same, as it wraps back.
        let growth = member.searcher.bytes().wrapping_sub(bytes_before);
        let total = self.bytes.fetch_add(growth, Relaxed).wrapping_add(growth);
        if matches!(status, Ok(Status::Going)) {
            self.budget.check_memory(total)?;
        }
        status
    }
}

impl Drop for Portfolio {
    fn drop(&mut self) {
        discard(self.bytes(), std::mem::take(&mut self.members));
    }
}
