//! The ways to search for one problem, and how each relates to it.

use super::best_first::{Choice, Policy, Search};
use super::expand::Progress;
use super::game::Game;
use super::graph::Graph;
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::math::text::End;
use crate::solve::words::infer::Simplifier;
use crate::solve::words::system::System;
use crate::solve::words::system::encoding::Encoding;
use crate::solve::words::system::token::Token;

/// With more variables than this, no search begins by making them all powers: it would find few
/// solutions, at a great cost in arithmetic.
const MOST_POWERS: usize = 500;
/// With more tokens than this no game is played, as it would take turns and hardly ever be won.
const LARGEST_GAME: usize = 120;

/// Not all oblige the user, so that a split which goes nowhere costs time and no answer.
pub const POLICIES: [Policy; 6] = [
    Policy { ends: &End::BOTH, choice: Choice::FewestCases, variable_weight: 0, is_obliging: true },
    Policy {
        ends: &[End::First],
        choice: Choice::FewestCases,
        variable_weight: 0,
        is_obliging: true,
    },
    Policy {
        ends: &[End::Last],
        choice: Choice::FewestCases,
        variable_weight: 0,
        is_obliging: true,
    },
    Policy {
        ends: &End::BOTH,
        choice: Choice::ShortestEquation,
        variable_weight: 8,
        is_obliging: false,
    },
    Policy { ends: &End::BOTH, choice: Choice::InTurn, variable_weight: 2, is_obliging: false },
    Policy {
        ends: &[End::First],
        choice: Choice::ShortestEquation,
        variable_weight: 50,
        is_obliging: true,
    },
];

#[derive(Clone, Copy, Debug)]
pub enum Plan {
    Search(Policy),
    Game,
    /// Each variable is a power of the only letter. That loses nothing: in a solution of equations
    /// and lengths, all other letters can be replaced by it.
    OneLetter,
    /// Each variable is a power of the commonest letter, so this can prove only `sat`.
    Narrowed,
    /// Without lengths and guards, systems come round far sooner. This can prove only `unsat`.
    Relaxed,
}

pub enum Searcher {
    Search(Search),
    Game(Game),
}

impl Plan {
    /// Those that are worth trying, in the order of their turns.
    pub fn all(system: &System, encoding: &Encoding) -> Vec<Plan> {
        let mut plans = Vec::from(POLICIES.map(Plan::Search));
        let is_plain = system.guards.is_empty() && system.members.is_empty();
        match encoding.alphabet.len() {
            _ if system.non_empty.len() > MOST_POWERS => {}
            0 => {}
            1 if is_plain => plans.insert(0, Plan::OneLetter),
            _ => plans.insert(1, Plan::Narrowed),
        }
        if !system.constraints.is_empty() || !system.guards.is_empty() {
            plans.push(Plan::Relaxed);
        }
        if system.size() <= LARGEST_GAME && !system.equations.is_empty() {
            plans.push(Plan::Game);
        }
        plans
    }

    /// The system that the search starts from.
    pub fn system(
        self,
        mut system: System,
        encoding: &Encoding,
        budget: &Budget,
    ) -> Result<System, Stop> {
        match self {
            Plan::Search(_) | Plan::Game => {}
            Plan::Relaxed => (system.constraints, system.guards) = (Vec::new(), Vec::new()),
            Plan::OneLetter | Plan::Narrowed => {
                let mut counts = vec![0usize; encoding.alphabet.len()];
                let letters = system.words().flatten().filter_map(|token| token.as_letter());
                letters.for_each(|letter| counts[letter] += 1);
                if let Some(commonest) = (0..counts.len()).max_by_key(|&letter| counts[letter]) {
                    for variable in 0..system.non_empty.len() {
                        budget.check()?;
                        system.assign_power_of(variable, Token::letter(commonest));
                    }
                }
            }
        }
        Ok(system)
    }

    /// A search that `keeps` its systems can give its graph.
    pub fn start(
        self,
        system: System,
        encoding: &Encoding,
        keeps: bool,
        budget: &Budget,
    ) -> Result<Searcher, Stop> {
        let system = self.system(system, encoding, budget)?;
        Ok(match self {
            Plan::Game => Searcher::Game(Game::new(system)),
            Plan::Search(policy) => Searcher::Search(Search::new(system, policy, keeps)),
            _ => Searcher::Search(Search::new(system, POLICIES[0], keeps)),
        })
    }
}

impl Searcher {
    pub fn step(
        &mut self,
        encoding: &Encoding,
        simplifier: &mut Simplifier<'_>,
    ) -> Result<Progress> {
        match self {
            Searcher::Search(search) => search.step(encoding, simplifier),
            Searcher::Game(game) => game.step(encoding, simplifier),
        }
    }

    /// Steps until the search ends or the simplifier's work reaches `end`. It counts its `steps`.
    pub fn run(
        &mut self,
        encoding: &Encoding,
        simplifier: &mut Simplifier<'_>,
        end: u64,
        steps: &mut u64,
    ) -> Result<Progress> {
        loop {
            *steps += 1;
            match self.step(encoding, simplifier)? {
                Progress::Going if simplifier.work < end => {}
                progress => return Ok(progress),
            }
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Searcher::Search(search) => search.bytes,
            Searcher::Game(game) => game.bytes,
        }
    }

    /// For a search that is exhausted.
    pub fn into_graph(self) -> Graph {
        match self {
            Searcher::Search(search) => search.into_graph(),
            Searcher::Game(game) => game.into_graph(),
        }
    }
}
