//! Deciding a conjunction of claims, part by part.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Portfolio;
use super::claim::{Answer, Claim, Model};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::math::arith::{self, Assignment, Domain};
use crate::math::logic::classes::Classes;
use crate::math::text::Text;
use crate::solve::{Solver, Strategy};

/// The work that a part gets in its first turn: about a millisecond's.
pub const FIRST_EFFORT: u64 = 100_000;
/// The answers for this many claims are remembered.
const REMEMBERED: usize = 1 << 16;

/// Unfinished searches are dropped when another joins them, if they hold more than this.
const UNFINISHED_BYTES: usize = 64 << 20;

/// Where it can be told, with the positions of the claims that are to blame.
pub enum Decision {
    Sat(Model),
    Unsat(Vec<usize>),
    /// More effort may help, unless there is a reason here.
    Open(Vec<usize>, Option<Stop>),
}

/// The answers for the parts that have been decided, as a formula's conjunctions share many.
#[derive(Default)]
pub struct Memory {
    answers: FxHashMap<Vec<Claim>, Answer<Model>>,
    claims: usize,
    /// The searches that ran out of effort, to be taken up again, and their memory.
    unfinished: FxHashMap<Vec<Claim>, Portfolio>,
    bytes: usize,
}

/// The positions of the claims, in groups that have no variable or unknown in common.
pub fn parts(claims: &[&Claim]) -> Vec<Vec<usize>> {
    let mut classes = Classes::default();
    let join = |claim: &&Claim| {
        let mentions = claim.mentions();
        mentions.iter().for_each(|&other| classes.union(mentions[0], other));
        mentions.first().copied()
    };
    let firsts: Vec<Option<u32>> = claims.iter().map(join).collect();
    let mut parts = IndexMap::<_, Vec<usize>>::new();
    for (position, first) in firsts.into_iter().enumerate() {
        parts.entry(first.map(|id| classes.find(id)).ok_or(position)).or_default().push(position);
    }
    parts.into_values().collect()
}

impl Model {
    /// A word that only has a length is all `a`.
    pub fn of_lengths(mut numbers: Assignment) -> Model {
        let lengths = numbers.extract_if(|unknown, _| unknown.domain == Domain::Natural);
        let word = |length| Text::letters(vec!['a'.into()]).power(length);
        let words = lengths.map(|(unknown, value)| (unknown.id, word(value.floor()))).collect();
        Model { words, numbers }
    }
}

/// Decides the arithmetic among `claims`.
fn numbers(claims: &[Claim], budget: &Budget) -> Answer<Model> {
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

struct Part {
    positions: Vec<usize>,
    claims: Vec<Claim>,
    portfolio: Option<Portfolio>,
}

impl Part {
    fn is_about_words(&self) -> bool {
        self.claims.iter().any(|claim| !matches!(claim, Claim::Arithmetic(_)))
    }
}

impl Memory {
    fn shelve(&mut self, Part { claims, portfolio, .. }: Part) {
        let Some(portfolio) = portfolio else { return };
        if self.bytes > UNFINISHED_BYTES {
            (self.unfinished, self.bytes) = (FxHashMap::default(), 0);
        }
        self.bytes += portfolio.bytes();
        self.unfinished.insert(claims, portfolio);
    }

    fn resume(&mut self, claims: &[Claim]) -> Option<Portfolio> {
        self.unfinished.remove(claims).inspect(|portfolio| self.bytes -= portfolio.bytes())
    }
}

impl Solver {
    /// Each part gets about `effort` work at most. They take turns, as any may have no solution.
    pub(crate) fn decide(&mut self, claims: &[&Claim], effort: u64) -> Result<Decision> {
        let part = |positions: Vec<usize>| {
            let claims = positions.iter().map(|&position| claims[position].clone()).collect();
            Part { positions, claims, portfolio: None }
        };
        let mut waiting: Vec<Part> = parts(claims).into_iter().map(part).collect();
        waiting.sort_by_cached_key(Part::is_about_words);
        let (mut model, mut open, mut spent, mut held) = (Model::default(), None, 0, 0);
        while !waiting.is_empty() && spent < effort {
            let turn = match waiting.len() {
                1 => effort - spent,
                _ => (effort - spent).min(spent.max(FIRST_EFFORT)),
            };
            spent += turn;
            for mut part in std::mem::take(&mut waiting) {
                self.budget().check()?;
                held -= part.portfolio.as_ref().map_or(0, Portfolio::bytes);
                match self.decide_part(&mut part, turn, held)? {
                    Some(Answer::Sat(found)) => model.extend(found),
                    Some(Answer::Unsat) => return Ok(Decision::Unsat(part.positions)),
                    Some(Answer::Unknown(stop @ (Stop::Timeout | Stop::Interrupted))) => Err(stop)?,
                    Some(Answer::Unknown(stop)) => {
                        open = Some(Decision::Open(part.positions, Some(stop)))
                    }
                    None => {
                        held += part.portfolio.as_ref().map_or(0, Portfolio::bytes);
                        waiting.push(part);
                    }
                }
            }
        }
        let unfinished = waiting.last().map(|part| Decision::Open(part.positions.clone(), None));
        waiting.into_iter().for_each(|part| self.memory.shelve(part));
        Ok(unfinished.or(open).unwrap_or(Decision::Sat(model)))
    }

    fn decide_part(
        &mut self,
        part: &mut Part,
        effort: u64,
        held: usize,
    ) -> Result<Option<Answer<Model>>> {
        if let Some(known) = self.memory.answers.get(&part.claims) {
            return Ok(Some(known.clone()));
        }
        let answer = match self.strategy {
            _ if !part.is_about_words() => Some(numbers(&part.claims, self.budget())),
            Strategy::Recompression | Strategy::Splits => {
                self.solve_as_state(&part.claims, effort)?
            }
            Strategy::Auto => {
                let resumed = part.portfolio.take().or_else(|| self.memory.resume(&part.claims));
                let portfolio = match resumed {
                    Some(portfolio) => part.portfolio.insert(portfolio),
                    None => part.portfolio.insert(Portfolio::new(&part.claims, self.budget())?),
                };
                let held = held + self.memory.bytes;
                let nodes = &self.counters.nodes;
                portfolio.run(&mut self.stepper.normalizer, self.threads, effort, held, nodes)?
            }
        };
        if let Some(answer) = &answer {
            if self.memory.claims > REMEMBERED {
                self.memory = Memory::default();
            }
            self.memory.claims += part.claims.len();
            self.memory.answers.insert(std::mem::take(&mut part.claims), answer.clone());
        }
        Ok(answer)
    }
}
