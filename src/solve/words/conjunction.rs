//! Deciding a conjunction of claims, part by part.
//!
//! Claims that share no variable are independent. Any such part may be the one that has no
//! solution, so the parts take turns. A formula asks about many conjunctions that have parts in
//! common, so the answers are remembered, and a search that has run out of work is kept, to be
//! taken up again.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::claim::{Claim, Model};
use super::search::graph::Refutation;
use super::search::portfolio::{Allowance, Ending, Portfolio};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::base::schedule::Schedule;
use crate::math::arith;
use crate::math::logic::classes::Classes;
use crate::solve::answer::Answer;
use crate::solve::solver::Strategy;
use crate::solve::steps;
use crate::solve::task::{MILLISECOND, Task};

/// The answers for this many claims are remembered.
const REMEMBERED: usize = 1 << 16;
/// Unfinished searches are dropped when another joins them, if they hold more than this.
const UNFINISHED_BYTES: usize = 64 << 20;
/// In each round, the parts that are left get this many times more work.
const GROWTH: u64 = 2;

pub enum Decision {
    Sat(Model),
    Unsat(Conflict),
    /// The claims at these positions are undecided, and more work may help.
    OutOfWork(Vec<usize>),
    /// They are undecided for this reason, and more work will not help.
    GaveUp(Vec<usize>, Stop),
}

/// Some claims of a conjunction that have no solution.
pub struct Conflict {
    pub positions: Vec<usize>,
    /// Why, if the task keeps a record and a portfolio has found that.
    pub refutation: Option<Arc<Refutation>>,
}

#[derive(Clone)]
enum PartAnswer {
    Sat(Model),
    Unsat(Option<Arc<Refutation>>),
    Unknown(Stop),
}

/// What is known of the parts that have been asked about.
#[derive(Default)]
pub struct PartCache {
    answers: FxHashMap<Vec<Claim>, PartAnswer>,
    /// The number of claims in those.
    claims: usize,
    unfinished: FxHashMap<Vec<Claim>, Portfolio>,
    unfinished_bytes: usize,
}

struct Part {
    positions: Vec<usize>,
    claims: Vec<Claim>,
    portfolio: Option<Portfolio>,
    /// The work that it has been allowed so far.
    allowed: u64,
}

/// The positions of the claims, in groups that have no variable or unknown in common.
pub fn parts(claims: &[&Claim]) -> Vec<Vec<usize>> {
    /// A claim that mentions nothing is a part by itself.
    #[derive(PartialEq, Eq, Hash)]
    enum Key {
        Class(u32),
        Position(usize),
    }
    let mut classes = Classes::default();
    let mut first_mentions = Vec::with_capacity(claims.len());
    for claim in claims {
        let mentions = claim.mentions();
        for &other in &mentions {
            classes.union(mentions[0], other);
        }
        first_mentions.push(mentions.first().copied());
    }
    let mut parts = IndexMap::<Key, Vec<usize>>::new();
    for (position, first) in first_mentions.into_iter().enumerate() {
        let key = first.map_or(Key::Position(position), |id| Key::Class(classes.find(id)));
        parts.entry(key).or_default().push(position);
    }
    parts.into_values().collect()
}

/// Each part gets about `most_work` at most.
pub fn decide(claims: &[&Claim], most_work: u64, task: &mut Task<'_>) -> Result<Decision> {
    let mut all =
        Vec::from_iter(parts(claims).into_iter().map(|positions| Part::new(claims, positions)));
    // Arithmetic is quick, so it goes first.
    all.sort_by_cached_key(Part::is_about_words);
    let mut schedule = Schedule::from_iter(all);

    let mut model = Model::default();
    let mut given_up = None;
    let mut unfinished = None;
    // The memory of the searches that wait in the schedule.
    let mut held_bytes = 0;
    while let Some(mut turn) = schedule.next_turn() {
        task.budget().check()?;
        let slice = if schedule.is_empty() { u64::MAX } else { turn.slice(MILLISECOND, GROWTH) };
        let part = &mut turn.search;
        let work = slice.min(most_work - part.allowed);
        part.allowed += work;
        held_bytes -= part.bytes();
        match part.decide(work, held_bytes, task)? {
            Some(PartAnswer::Sat(found)) => model.extend(found),
            Some(PartAnswer::Unsat(refutation)) => {
                return Ok(Decision::Unsat(Conflict {
                    positions: turn.search.positions,
                    refutation,
                }));
            }
            Some(PartAnswer::Unknown(stop @ (Stop::Timeout | Stop::Interrupted))) => {
                return Err(stop.into());
            }
            Some(PartAnswer::Unknown(stop)) => {
                given_up = Some(Decision::GaveUp(turn.search.positions, stop));
            }
            None if part.allowed < most_work => {
                held_bytes += part.bytes();
                schedule.put_back(turn);
            }
            None => {
                unfinished = Some(Decision::OutOfWork(part.positions.clone()));
                task.parts.shelve(turn.search);
            }
        }
    }
    Ok(unfinished.or(given_up).unwrap_or(Decision::Sat(model)))
}

impl Part {
    fn new(all: &[&Claim], positions: Vec<usize>) -> Part {
        let claims = positions.iter().map(|&position| all[position].clone()).collect();
        Part { positions, claims, portfolio: None, allowed: 0 }
    }

    fn is_about_words(&self) -> bool {
        self.claims.iter().any(|claim| !matches!(claim, Claim::Arithmetic(_)))
    }

    fn bytes(&self) -> usize {
        self.portfolio.as_ref().map_or(0, Portfolio::bytes)
    }

    /// `None` if `work` was not enough. With an answer, the claims move to the cache.
    fn decide(
        &mut self,
        work: u64,
        held_bytes: usize,
        task: &mut Task<'_>,
    ) -> Result<Option<PartAnswer>> {
        if let Some(known) = task.parts.answers.get(&self.claims) {
            return Ok(Some(known.clone()));
        }
        let answer = if !self.is_about_words() {
            Some(decide_arithmetic(&self.claims, task.budget()).into())
        } else if task.strategy() == Strategy::Auto {
            self.search(work, held_bytes, task)?
        } else {
            steps::solve_claims(&self.claims, work, task)?.map(PartAnswer::from)
        };
        if let Some(answer) = &answer {
            task.parts.remember(std::mem::take(&mut self.claims), answer.clone());
        }
        Ok(answer)
    }

    fn search(
        &mut self,
        work: u64,
        held_bytes: usize,
        task: &mut Task<'_>,
    ) -> Result<Option<PartAnswer>> {
        let portfolio = match self.portfolio.take().or_else(|| task.parts.resume(&self.claims)) {
            Some(portfolio) => portfolio,
            None => Portfolio::new(&self.claims, task.budget())?,
        };
        let allowance = Allowance {
            work,
            threads: task.settings.threads,
            held_bytes: held_bytes + task.parts.unfinished_bytes,
            steps: &task.counters.nodes,
        };
        let ending =
            self.portfolio.insert(portfolio).run(&mut task.stepper.normalizer, allowance)?;
        Ok(ending.map(|ending| match ending {
            Ending::Solved(model) => PartAnswer::Sat(model),
            Ending::Refuted(plan, graph) => {
                let refutation =
                    || Arc::new(Refutation { claims: self.claims.clone(), plan, graph });
                PartAnswer::Unsat(task.keeps_record().then(refutation))
            }
            Ending::GaveUp(stop) => PartAnswer::Unknown(stop),
        }))
    }
}

impl From<Answer<Model>> for PartAnswer {
    fn from(answer: Answer<Model>) -> Self {
        match answer {
            Answer::Sat(model) => PartAnswer::Sat(model),
            Answer::Unsat => PartAnswer::Unsat(None),
            Answer::Unknown(stop) => PartAnswer::Unknown(stop),
        }
    }
}

impl PartCache {
    fn remember(&mut self, claims: Vec<Claim>, answer: PartAnswer) {
        if self.claims > REMEMBERED {
            *self = PartCache::default();
        }
        self.claims += claims.len();
        self.answers.insert(claims, answer);
    }

    fn shelve(&mut self, Part { claims, portfolio, .. }: Part) {
        let Some(portfolio) = portfolio else { return };
        if self.unfinished_bytes > UNFINISHED_BYTES {
            self.unfinished.clear();
            self.unfinished_bytes = 0;
        }
        self.unfinished_bytes += portfolio.bytes();
        self.unfinished.insert(claims, portfolio);
    }

    fn resume(&mut self, claims: &[Claim]) -> Option<Portfolio> {
        let portfolio = self.unfinished.remove(claims)?;
        self.unfinished_bytes -= portfolio.bytes();
        Some(portfolio)
    }
}

fn decide_arithmetic(claims: &[Claim], budget: &Budget) -> Answer<Model> {
    let constraints = claims.iter().filter_map(|claim| match claim {
        Claim::Arithmetic(constraint) => Some(constraint.clone()),
        _ => None,
    });
    match arith::solve(&Vec::from_iter(constraints), budget) {
        Ok(Some(values)) => Answer::Sat(Model::of_lengths(values)),
        Ok(None) => Answer::Unsat,
        Err(stop) => Answer::Unknown(stop),
    }
}
