//! The lines of a script.

use std::time::Duration;

use crate::calculus::state::Operation;

/// A line of a script, after the state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    Step(Operation),
    /// Continue with a case of the last step, counted from 1.
    Pick(usize),
    /// Undo the last step or pick.
    Back,
    /// Continue with a state that was visited, by its number in the tree.
    Goto(usize),
    /// Continue with a goal, counted from 1.
    Goal(usize),
    /// Work on the goals, for this long at most.
    Auto(Option<Duration>),
    /// It changes nothing.
    Show(View),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    Goals,
    Hint,
    Tree,
}

/// The words that short commands begin with.
pub const WORDS: [&str; 13] = [
    "pair", "block", "subst", "split", "apply", "pick", "back", "goto", "goal", "goals", "auto",
    "hint", "tree",
];
