//! What a decision procedure says.

use crate::base::budget::Stop;
use crate::calculus::state::Solution;

/// The outcome of a decision procedure whose solutions are `M`.
#[derive(Clone, Debug)]
pub enum Answer<M = Solution> {
    /// There is a solution: this one.
    Sat(M),
    /// There is no solution.
    Unsat,
    /// The procedure stopped without an answer.
    Unknown(Stop),
}

impl<M> Answer<M> {
    /// `sat`, `unsat` or `unknown`.
    pub fn name(&self) -> &'static str {
        match self {
            Answer::Sat(_) => "sat",
            Answer::Unsat => "unsat",
            Answer::Unknown(_) => "unknown",
        }
    }

    /// The answer without its solution.
    pub(crate) fn verdict(&self) -> Answer<()> {
        match self {
            Answer::Sat(_) => Answer::Sat(()),
            Answer::Unsat => Answer::Unsat,
            Answer::Unknown(stop) => Answer::Unknown(stop.clone()),
        }
    }

    /// The answer with its solution translated, or `Unknown` if that stops.
    pub(crate) fn and_then<N>(self, translate: impl FnOnce(M) -> Result<N, Stop>) -> Answer<N> {
        match self {
            Answer::Sat(model) => translate(model).map_or_else(Answer::Unknown, Answer::Sat),
            Answer::Unsat => Answer::Unsat,
            Answer::Unknown(stop) => Answer::Unknown(stop),
        }
    }
}

/// Why words that a search has found are not given as a solution.
pub fn failed_check() -> Stop {
    let hint = "`wordeq check` looks for an unsound rule";
    Stop::Incomplete(format!("the words that were found do not solve the input; {hint}"))
}

pub fn undecided() -> Stop {
    Stop::Incomplete("the search left some cases undecided".into())
}
