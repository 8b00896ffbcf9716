//! What every search does with a system, whatever the order in which it takes them up.

use super::measure::{Link, Measure, order};
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::math::arith;
use crate::solve::words::claim::Model;
use crate::solve::words::infer::justification::Cause;
use crate::solve::words::infer::{COPIES, Simplifier};
use crate::solve::words::split::Split;
use crate::solve::words::split::case::Case;
use crate::solve::words::split::last_words::Leaf;
use crate::solve::words::system::System;
use crate::solve::words::system::encoding::Encoding;

/// The unknowns that may go into counting all letters together: at the root, and further down.
/// More refute more systems, and make each cost more.
pub const MOST_COUNTS: [usize; 2] = [400, 12];

/// What has come of a step of a search.
pub enum Progress {
    Going,
    Found(Model),
    /// Every case has been closed.
    Exhausted,
}

impl Progress {
    /// For a search that has no case left. That proves something only if its cycles descend.
    pub fn closed(systems: usize, links: &[Link], measure: Measure) -> Result<Progress> {
        let idle = "a cycle of the search shortens nothing, so it proves nothing";
        order(systems, links, measure).ok_or(Stop::Incomplete(idle.into()))?;
        Ok(Progress::Exhausted)
    }
}

/// How to go on from a simplified system.
pub enum Expansion {
    Solved(Model),
    Forced(Split),
    /// The search is to choose an end of an equation.
    Free,
}

pub fn unsplit() -> Stop {
    let reason =
        "the rules do not cancel equal ends, or leave an equation that no split applies to";
    Stop::Incomplete(reason.into())
}

impl Simplifier<'_> {
    /// Applies a case and simplifies. Returns what refutes the system, if anything does.
    pub fn follow(&mut self, system: &mut System, case: &Case) -> Result<Option<Cause>> {
        self.budget.check_memory(COPIES * 4 * system.size().saturating_add_signed(case.growth))?;
        case.apply(system);
        self.simplify(system).inspect(|_| self.measure = self.measure.max(case.measure()))
    }

    /// The cases of the first split of the user's that applies.
    pub fn own_split(&mut self, system: &System) -> Result<Option<Split>> {
        let found = self.rewriting.own_split(system)?;
        Ok(found.map(|(name, cases)| Split { site: None, rule: Some(name), cases }))
    }

    /// For the system that was simplified last.
    pub fn expand(&mut self, system: &System, encoding: &Encoding) -> Result<Expansion> {
        let cases = if let Some(cases) = self.languages.cut(system)? {
            let is_refuted = cases.len() > 1 && self.refutes(system, MOST_COUNTS[1])?;
            if is_refuted { Vec::new() } else { cases }
        } else if !system.equations.is_empty() {
            return Ok(Expansion::Free);
        } else if encoding.is_bounded {
            match self.languages.leaf(system, encoding, self.budget)? {
                Leaf::Solved(values) => {
                    return Ok(Expansion::Solved(encoding.model(system, values)));
                }
                Leaf::Split(cases) => cases,
            }
        } else if let Some(numbers) = arith::solve(&system.constraints, self.budget)? {
            let values = encoding.values(system, numbers);
            match system.split_on_guards(&values, self.budget)? {
                Some(cases) => cases,
                None => return Ok(Expansion::Solved(encoding.model(system, values))),
            }
        } else {
            Vec::new()
        };
        Ok(Expansion::Forced(Split { cases, ..Split::default() }))
    }
}
