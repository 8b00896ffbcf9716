//! The ways to search for one problem, and what each can show.

use super::best_first::{BestFirst, Policy, Preference};
use super::expand::Status;
use super::game::Game;
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::math::text::End;
use crate::solve::words::infer::Reasoner;
use crate::solve::words::system::System;
use crate::solve::words::system::encoding::Encoding;
use crate::solve::words::system::token::Token;

/// With more variables than this, no search begins by making them all powers: it would find few
/// solutions, at a great cost in arithmetic.
const MOST_POWERS: usize = 500;
/// With more tokens than this no game is played, as it would take turns and hardly ever be won.
const LARGEST_GAME: usize = 120;

/// The policy that is best most often. The others differ from it in what they name.
const USUAL: Policy = Policy {
    ends: &End::BOTH,
    preference: Preference::FewestCases,
    variable_weight: 0,
    tries_user_splits_first: true,
};

/// Some searches try a user's splits last. If such a split never ends, they still find the answer.
pub const POLICIES: [Policy; 6] = [
    USUAL,
    Policy { ends: &[End::First], ..USUAL },
    Policy { ends: &[End::Last], ..USUAL },
    Policy {
        preference: Preference::ShortestEquation,
        variable_weight: 8,
        tries_user_splits_first: false,
        ..USUAL
    },
    Policy {
        preference: Preference::InTurn,
        variable_weight: 2,
        tries_user_splits_first: false,
        ..USUAL
    },
    Policy {
        ends: &[End::First],
        preference: Preference::ShortestEquation,
        variable_weight: 50,
        ..USUAL
    },
];

#[derive(Clone, Copy, Debug)]
pub enum Plan {
    BestFirst(Policy),
    Game,
    /// Each variable is a power of the only letter. That loses nothing: in a solution of equations
    /// and lengths, all other letters can be replaced by it.
    OneLetter,
    /// Each variable is a power of the commonest letter. That may lose solutions.
    CommonestLetter,
    /// Without lengths and guards, systems come round far sooner. That may add solutions.
    EquationsAlone,
}

/// A search of either kind.
pub enum Searcher {
    BestFirst(BestFirst),
    Game(Game),
}

impl Plan {
    /// Those that are worth trying, in the order of their turns.
    pub fn all(system: &System, encoding: &Encoding) -> Vec<Plan> {
        let mut plans = Vec::from(POLICIES.map(Plan::BestFirst));
        if system.non_empty.len() <= MOST_POWERS && !encoding.alphabet.is_empty() {
            if encoding.alphabet.len() == 1 && system.guards.is_empty() && system.members.is_empty()
            {
                plans.insert(0, Plan::OneLetter);
            } else {
                plans.insert(1, Plan::CommonestLetter);
            }
        }
        if !system.constraints.is_empty() || !system.guards.is_empty() {
            plans.push(Plan::EquationsAlone);
        }
        if system.size() <= LARGEST_GAME && !system.equations.is_empty() {
            plans.push(Plan::Game);
        }
        plans
    }

    /// Whether a solution that its search finds is one of the problem.
    pub fn can_solve(self) -> bool {
        !matches!(self, Plan::EquationsAlone)
    }

    /// Whether the problem has no solution if its search finds none.
    pub fn can_refute(self) -> bool {
        !matches!(self, Plan::CommonestLetter)
    }

    /// The system that the search starts from.
    pub fn first_system(
        self,
        mut system: System,
        encoding: &Encoding,
        budget: &Budget,
    ) -> Result<System, Stop> {
        match self {
            Plan::BestFirst(_) | Plan::Game => {}
            Plan::EquationsAlone => {
                system.constraints.clear();
                system.guards.clear();
            }
            Plan::OneLetter | Plan::CommonestLetter => {
                let letter = commonest_letter(&system, encoding);
                for variable in 0..system.non_empty.len() {
                    budget.check()?;
                    system.assign_power_of(variable, letter);
                }
            }
        }
        Ok(system)
    }

    pub fn start(
        self,
        system: System,
        encoding: &Encoding,
        budget: &Budget,
    ) -> Result<Searcher, Stop> {
        let system = self.first_system(system, encoding, budget)?;
        Ok(match self {
            Plan::Game => Searcher::Game(Game::new(system)),
            Plan::BestFirst(policy) => Searcher::BestFirst(BestFirst::new(system, policy)),
            _ => Searcher::BestFirst(BestFirst::new(system, USUAL)),
        })
    }
}

fn commonest_letter(system: &System, encoding: &Encoding) -> Token {
    let mut counts = vec![0usize; encoding.alphabet.len()];
    for letter in system.words().flatten().filter_map(|token| token.as_letter()) {
        counts[letter] += 1;
    }
    Token::letter((0..counts.len()).max_by_key(|&letter| counts[letter]).unwrap_or_default())
}

impl Searcher {
    /// Steps until the search ends or has done about `work` more. It counts its `steps`.
    pub fn run(
        &mut self,
        reasoner: &mut Reasoner<'_>,
        work: u64,
        steps: &mut u64,
    ) -> Result<Status> {
        let end = reasoner.work.saturating_add(work);
        loop {
            *steps += 1;
            let status = match self {
                Searcher::BestFirst(search) => search.step(reasoner)?,
                Searcher::Game(game) => game.step(reasoner)?,
            };
            if !matches!(status, Status::Going) || reasoner.work >= end {
                return Ok(status);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Searcher::BestFirst(search) => search.bytes,
            Searcher::Game(game) => game.bytes,
        }
    }
}
