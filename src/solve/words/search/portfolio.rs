//! Several searches that take turns, as none of them ends on every problem.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::expand::Progress;
use super::plan::{Plan, Searcher};
use crate::base::budget::{Budget, Stop, discard};
use crate::base::error::Result;
use crate::base::fault::contain;
use crate::calculus::normalizer::Normalizer;
use crate::solve::words::claim::{Answer, Claim, Model};
use crate::solve::words::infer::Simplifier;
use crate::solve::words::laws::Rewriting;
use crate::solve::words::system::encoding::Encoding;

/// The work of one turn, and the work after which more threads are worth starting.
const TURN: u64 = 20_000;
const ALONE: u64 = 500_000;

/// The game's turns are this much longer, once all have had about `ALONE` work between them.
/// By then a problem is likely to have no solution, and to need the game.
const GAME_TURNS: u64 = 4;

struct Member {
    plan: Plan,
    search: Searcher,
    work: u64,
}

/// The searches for one problem. They can be resumed after their effort has run out.
pub struct Portfolio {
    encoding: Encoding,
    members: Vec<Member>,
    /// Why the last search that could have decided the problem gave up.
    gave_up: Option<Stop>,
    winner: OnceLock<Plan>,
}

/// What the threads of one run share.
struct Run<'a> {
    encoding: &'a Encoding,
    budget: Budget,
    /// Ends the budget, when one thread has an answer.
    done: Arc<AtomicBool>,
    bytes: AtomicUsize,
    nodes: &'a AtomicU64,
    winner: &'a OnceLock<Plan>,
}

/// What comes of some turns.
enum Turns {
    Answered(Answer<Model>),
    /// With the reason why a search gave up, if one did.
    Undecided(Option<Stop>),
}

impl Portfolio {
    pub fn new(claims: &[Claim], budget: &Budget) -> Result<Portfolio, Stop> {
        let (encoding, system) = Encoding::new(claims, budget)?;
        let mut members = Vec::new();
        for plan in Plan::all(&system, &encoding) {
            let search = plan.start(system.clone(), &encoding, false, budget)?;
            members.push(Member { plan, search, work: 0 });
        }
        Ok(Portfolio { encoding, members, gave_up: None, winner: OnceLock::new() })
    }

    /// The search that has shown that there is no solution, if one has.
    pub fn winner(&self) -> Option<Plan> {
        self.winner.get().copied()
    }

    pub fn bytes(&self) -> usize {
        self.members.iter().map(|member| member.search.bytes()).sum()
    }

    /// Searches for about `effort` more work; `None` if that was not enough. `nodes` counts the
    /// systems, and `held` is the memory of other searches. An error is a fault of the rule file.
    pub fn run(
        &mut self,
        normalizer: &mut Normalizer,
        threads: usize,
        effort: u64,
        held: usize,
        nodes: &AtomicU64,
    ) -> Result<Option<Answer<Model>>> {
        let (budget, done) = (normalizer.budget().clone(), Arc::new(AtomicBool::new(false)));
        let bytes = (held + self.bytes()).into();
        let run = Run {
            encoding: &self.encoding,
            budget: budget.with_cancel(done.clone()),
            done,
            bytes,
            nodes,
            winner: &self.winner,
        };
        let alone = if threads > 1 { effort.min(ALONE) } else { effort };
        let mut outcomes = vec![run.take_turns(&mut self.members, normalizer, alone)?];
        if matches!(outcomes[0], Turns::Undecided(_)) && alone < effort {
            outcomes.extend(run.in_teams(
                &mut self.members,
                normalizer,
                threads,
                effort - alone,
            )?);
        }

        let mut answers = Vec::new();
        for outcome in outcomes {
            match outcome {
                Turns::Answered(answer) => answers.push(answer),
                Turns::Undecided(stop) => self.gave_up = stop.or(self.gave_up.take()),
            }
        }
        // A thread that another one has cancelled reports an interruption.
        let answer = answers.into_iter().min_by_key(|answer| match answer {
            Answer::Unknown(stop) => 1 + usize::from(*stop == Stop::Interrupted),
            _ => 0,
        });
        let gave_up =
            || self.gave_up.clone().filter(|_| self.members.is_empty()).map(Answer::Unknown);
        Ok(answer.or_else(gave_up))
    }
}

impl Run<'_> {
    /// Deals the members out to threads, on each of which they take turns.
    fn in_teams(
        &self,
        members: &mut Vec<Member>,
        normalizer: &Normalizer,
        threads: usize,
        effort: u64,
    ) -> Result<Vec<Turns>> {
        let mut teams: Vec<Vec<Member>> = Vec::new();
        teams.resize_with(threads.min(members.len()), Vec::new);
        for (member, team) in members.drain(..).zip((0..teams.len()).cycle()) {
            teams[team].push(member);
        }
        let work = |team: &mut Vec<Member>, mut normalizer: Normalizer| {
            normalizer.set_budget(self.budget.clone());
            // After an internal error too, the other teams have to be told to stop.
            let turns = contain(|| self.take_turns(team, &mut normalizer, effort));
            let turns = turns.unwrap_or_else(|fault| Ok(Turns::Answered(Answer::Unknown(fault))));
            self.done.fetch_or(!matches!(turns, Ok(Turns::Undecided(_))), Relaxed);
            turns
        };
        let outcomes = std::thread::scope(|scope| {
            let spawn = |team| {
                let (work, normalizer) = (&work, normalizer.sibling());
                scope.spawn(move || work(team, normalizer))
            };
            let workers: Vec<_> = teams.iter_mut().map(spawn).collect();
            let joined = workers.into_iter().map(|worker| worker.join());
            joined.map(|turns| turns.unwrap_or_else(|panic| resume_unwind(panic))).collect()
        });
        members.extend(teams.into_iter().flatten());
        outcomes
    }

    fn take_turns(
        &self,
        members: &mut Vec<Member>,
        normalizer: &mut Normalizer,
        effort: u64,
    ) -> Result<Turns> {
        let rewriting = Rewriting::new(normalizer, &self.encoding.alphabet);
        let (mut simplifier, mut gave_up) =
            (Simplifier::new(rewriting, self.encoding, &self.budget), None);
        while simplifier.work < effort && !members.is_empty() {
            let member = &mut members[0];
            let before = member.search.bytes();
            let progress = self.turn(member, &mut simplifier);
            let Member { plan, ref search, .. } = *member;
            let total = self.bytes.fetch_add(search.bytes().wrapping_sub(before), Relaxed);
            let progress = progress.and_then(|progress| match progress {
                Progress::Going => Ok(self.budget.check_memory(total).map(|()| progress)?),
                ended => Ok(ended),
            });
            match progress.map_err(|error| error.into_stop()) {
                Ok(Progress::Going) => {
                    members.rotate_left(1);
                    continue;
                }
                Ok(Progress::Found(model)) if !matches!(plan, Plan::Relaxed) => {
                    return Ok(Turns::Answered(Answer::Sat(model)));
                }
                Ok(Progress::Exhausted) if !matches!(plan, Plan::Narrowed) => {
                    self.winner.get_or_init(|| plan);
                    return Ok(Turns::Answered(Answer::Unsat));
                }
                Ok(_) => {}
                Err(stop) => match stop? {
                    stop @ (Stop::Memory | Stop::Incomplete(_)) => gave_up = Some(stop),
                    stop => return Ok(Turns::Answered(Answer::Unknown(stop))),
                },
            }
            let retired = members.remove(0);
            self.bytes.fetch_sub(retired.search.bytes(), Relaxed);
            discard(retired.search.bytes(), retired);
        }
        Ok(Turns::Undecided(gave_up))
    }

    fn turn(&self, member: &mut Member, simplifier: &mut Simplifier<'_>) -> Result<Progress> {
        let is_favoured = matches!(member.plan, Plan::Game) && member.work > ALONE / 8;
        let (start, mut steps) = (simplifier.work, 0);
        let end = start + if is_favoured { GAME_TURNS * TURN } else { TURN };
        let progress = member.search.run(self.encoding, simplifier, end, &mut steps);
        member.work += simplifier.work - start;
        self.nodes.fetch_add(steps, Relaxed);
        progress
    }
}

impl Drop for Portfolio {
    fn drop(&mut self) {
        discard(self.bytes(), std::mem::take(&mut self.members));
    }
}
