//! What every search does with a system, whatever the order in which it takes them up.

use super::graph::Graph;
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::solve::words::claim::Model;
use crate::solve::words::infer::{COPIES, Reasoner};
use crate::solve::words::split::case::SplitCase;
use crate::solve::words::split::last_words::LastWords;
use crate::solve::words::split::{Choice, Split};
use crate::solve::words::system::System;
use crate::solve::words::system::token::Token;

/// The unknowns that may go into counting all letters together. More refute more systems, and make
/// each cost more. There is only one root, so it can have many.
const COUNTS_AT_ROOT: usize = 400;
const COUNTS_BELOW_ROOT: usize = 12;

/// What has come of a step of a search.
pub enum Status {
    Going,
    Solved(Model),
    /// Every case has been closed.
    Refuted(Graph),
}

/// How to go on from a simplified system.
pub enum Expansion {
    Solved(Model),
    Forced(Split),
    /// The search is to choose an end of an equation.
    Free,
}

/// Why a search gives up on a system that has no split.
pub fn no_split() -> Stop {
    let reason =
        "the rules do not cancel equal ends, or leave an equation that no split applies to";
    Stop::Incomplete(reason.into())
}

impl Reasoner<'_> {
    /// Applies a case, if there is memory for what it makes of the system.
    pub fn apply(&self, case: &SplitCase, system: &mut System) -> Result<(), Stop> {
        let size = system.size().saturating_add_signed(case.growth);
        self.budget.check_memory(COPIES * size_of::<Token>() * size)?;
        case.apply(system);
        Ok(())
    }

    /// Applies a case and simplifies. Returns `false` if that refutes the system.
    pub fn follow(&mut self, case: &SplitCase, system: &mut System) -> Result<bool> {
        self.apply(case, system)?;
        let is_open = self.simplify(system)?;
        self.measure.weaken_to(case.measure());
        Ok(is_open)
    }

    /// For the system that was simplified last.
    pub fn expand(&mut self, system: &System) -> Result<Expansion> {
        let forced = |cases| Expansion::Forced(Split { choice: Choice::Forced, cases });
        if let Some(cases) = self.languages.divide(system)? {
            // Counting is worth its time only if it may save several cases.
            if cases.len() > 1
                && let Some(refuted) = self.refute_by_counting(system, false)?
            {
                return Ok(Expansion::Forced(refuted));
            }
            return Ok(forced(cases));
        }
        if !system.equations.is_empty() {
            return Ok(Expansion::Free);
        }
        Ok(match self.languages.last_words(system, self.encoding, self.budget)? {
            LastWords::Found(values) => Expansion::Solved(self.encoding.model(system, values)),
            LastWords::Split(cases) => forced(cases),
        })
    }

    /// The split into no cases, if counting refutes the system that was simplified last.
    pub fn refute_by_counting(&mut self, system: &System, is_root: bool) -> Result<Option<Split>> {
        let most_counts = if is_root { COUNTS_AT_ROOT } else { COUNTS_BELOW_ROOT };
        let refuted = Split { choice: Choice::Unbalanced { most_counts }, cases: Vec::new() };
        Ok(self.is_unbalanced(system, most_counts)?.then_some(refuted))
    }
}
