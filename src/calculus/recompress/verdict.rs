//! What can be said of a state at a glance.

use super::counting::{Counts, Reason};
use crate::base::budget::{Budget, Stop};
use crate::calculus::state::{Element, State};

/// The first of these that applies to a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Erasing the nullable variables makes the sides of every equation identical.
    Success,
    /// No index values and no words solve the state.
    Contradiction(Reason),
    /// The equations hold only variables. There may still be solutions.
    NotMinimal,
    Open,
}

impl Verdict {
    pub const NAMES: [&str; 4] = ["Success", "Contradiction", "NotMinimal", "Open"];

    pub fn of(state: &State, budget: &Budget) -> Result<Verdict, Stop> {
        if state.is_false() {
            return Ok(Verdict::Contradiction(Reason::Rewritten));
        }
        let non_empty = state.non_empty();
        let stays = |element: &&Element| {
            element.variable().is_none_or(|variable| non_empty.contains(&variable))
        };
        if state
            .equations
            .iter()
            .all(|[left, right]| left.iter().filter(stays).eq(right.iter().filter(stays)))
        {
            return Ok(Verdict::Success);
        }
        Ok(match Counts::new(state).contradiction(budget)? {
            Some(reason) => Verdict::Contradiction(reason),
            None if state.elements().all(|element| element.variable().is_some()) => {
                Verdict::NotMinimal
            }
            None => Verdict::Open,
        })
    }

    pub fn name(self) -> &'static str {
        Verdict::NAMES[match self {
            Verdict::Success => 0,
            Verdict::Contradiction(_) => 1,
            Verdict::NotMinimal => 2,
            Verdict::Open => 3,
        }]
    }

    pub fn is_live(self) -> bool {
        !matches!(self, Verdict::Contradiction(_))
    }
}
