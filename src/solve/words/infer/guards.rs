//! What can be seen of the guards without cases.
//!
//! A guard that plainly holds is dropped, and one that plainly fails refutes the system. The others
//! are cut down to the tokens that matter. Two kinds are then said in a better way. `w ≠ ε` is a
//! constraint on lengths. And a letter is absent from a word just if it is absent from each token.

use std::ops::Range;

use super::Effect;
use super::counting::Premise;
use super::equal_lengths::Cut;
use super::justification::{Contradiction, Justification, Statement};
use crate::base::collections::OrderedSet;
use crate::math::arith::Constraint;
use crate::math::text::Place;
use crate::solve::words::system::System;
use crate::solve::words::system::guard::{Glance, Guard};
use crate::solve::words::system::token::{Token, TokenKind};

pub fn settle(system: &mut System) -> Effect {
    if system.guards.is_empty() {
        return Effect::Nothing;
    }
    let constraints_before = system.constraints.len();
    let mut kept = OrderedSet::default();
    for mut guard in std::mem::take(&mut system.guards) {
        match guard.glance(&system.non_empty) {
            Glance::Holds => continue,
            Glance::Fails(_) => return refute(system, guard),
            Glance::Open(ranges) => cut_down(system, &mut guard, &ranges),
        }
        if let Guard::Absent { place: Place::Whole, sides, .. } = &guard
            && sides.iter().any(Vec::is_empty)
        {
            let is_not_empty = Constraint::positive(system.length(&sides.concat()));
            system.justify_deduction(&is_not_empty, |_| vec![Premise::Differ(sides.clone())]);
            system.require(is_not_empty);
        } else if let Some((letter, word)) = guard.avoidance() {
            kept.extend(avoid(system, letter, word));
        } else {
            kept.insert(guard);
        }
    }
    system.guards = kept.into_iter().collect();
    Effect::changed_if(system.constraints.len() > constraints_before)
}

/// The system keeps just the guard that fails, to be shown.
fn refute(system: &mut System, guard: Guard) -> Effect {
    system.guards.push(guard);
    system.refute(|system| match &system.guards[0] {
        Guard::Absent { place, sides, .. } => Contradiction::BrokenGuard(*place, sides.clone()),
        Guard::Clause { .. } => Contradiction::BrokenClause,
    })
}

/// Keeps of a guard the `ranges` that a [glance](Guard::glance) has given.
pub fn cut_down(system: &mut System, guard: &mut Guard, ranges: &[Range<usize>]) {
    if guard.sides().iter().zip(ranges).all(|(word, range)| word.len() == range.len()) {
        return;
    }
    if let (Guard::Absent { place, sides, .. }, [part, whole]) = (&*guard, ranges) {
        system.justify(|_| {
            let parts = vec![[part.clone(), whole.clone()]];
            Justification::Cut(Cut { whole: Statement::Absent(*place, sides.clone()), parts })
        });
    }
    guard.keep(ranges);
}

/// Keeps `letter` out of `word`, in which it is not written. A power whose base has it is empty.
/// Returns a guard for each variable.
fn avoid(system: &mut System, letter: Token, word: &[Token]) -> Vec<Guard> {
    let mut positions = Vec::new();
    for (position, token) in word.iter().enumerate() {
        match token.kind() {
            TokenKind::Variable(_) => positions.push(position),
            TokenKind::Power(power) if system.powers[power].base.contains(&letter) => {
                system.erase_power(power, |_| Premise::Avoided(letter, word.into()));
            }
            _ => {}
        }
    }
    if word.len() > 1 {
        system.justify(|_| {
            let whole = Statement::Absent(Place::Anywhere, [vec![letter], word.into()]);
            let parts = positions.iter().map(|&at| [0..1, at..at + 1]).collect();
            Justification::Cut(Cut { whole, parts })
        });
    }
    positions.into_iter().map(|at| Guard::nowhere(&[letter], &[word[at]])).collect()
}
