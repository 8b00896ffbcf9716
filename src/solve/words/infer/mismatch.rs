//! A pattern that does not match a word.
//!
//! If one side of an equation is all letters, then the runs of letters of the other side must stand
//! in it, in their order and without overlap: `X ab Y ab` does not match `abba`. It is enough to
//! take the first occurrence of each run, as that leaves the most room for the later ones.

use super::Effect;
use super::justification::Contradiction;
use crate::solve::words::system::token::{Token, all_are_letters, find};
use crate::solve::words::system::{Equation, System};

pub fn refute(system: &mut System) -> Effect {
    let cannot_match = |[left, right]: &Equation| lacks(left, right) || lacks(right, left);
    match system.equations.iter().position(cannot_match) {
        Some(at) => system.refute(|system| Contradiction::Mismatch(system.equations[at].clone())),
        None => Effect::Nothing,
    }
}

/// Whether `word` is all letters, and lacks the runs of letters of `pattern`.
fn lacks(word: &[Token], pattern: &[Token]) -> bool {
    if !all_are_letters(word) {
        return false;
    }
    let mut rest = word;
    for run in pattern.split(|token| !token.is_letter()) {
        match find(rest, run) {
            Some(end) => rest = &rest[end..],
            None => return true,
        }
    }
    false
}
