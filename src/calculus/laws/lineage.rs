//! The guards `a starts c` and `a ends c`, which walk down from a letter through its parts.
//!
//! The lineage of c at one end is c, its part at that end, that letter's part, and so on down to a
//! letter without a condition. The guard binds a to each of these in turn.
//!
//! Often the next goal is a clause on a, as in `if a starts c, X != a...`, and most letters of the
//! lineage have no such clause. Walking a long lineage for each of many clauses would take
//! quadratic time. So on a large board, a walk leaves a shortcut from each letter that it passes to
//! the letter where it stops, much like path compression in union-find.

use rustc_hash::FxHashMap;

use super::board::Board;
use super::goals::{Binder, Goal, GoalKind, ItemGoal, KeySource};
use super::index::Key;
use super::item::Class;
use super::matcher::{Matcher, Workspace};
use crate::base::error::Result;
use crate::calculus::state::End;
use crate::refal::lang::Machine;
use crate::refal::term::{Store, Term};

/// The work of asking for the next letter to try.
const CANDIDATE_COST: usize = 4;
/// The work of looking up the clauses or the shortcut of one letter.
const LOOKUP_COST: usize = 8;

/// For a letter, the next one in its lineage for which a goal may have a clause, if there is one.
/// Shortcuts hold until an item arrives or a condition is removed.
pub type Shortcuts = FxHashMap<ShortcutKey, Option<Term>>;

#[derive(PartialEq, Eq, Hash)]
pub struct ShortcutKey {
    /// The address of the goal that asks for a clause.
    goal: usize,
    /// What else that clause must have, such as the X of `X != a...`.
    other_key: Option<Key>,
    letter: Term,
}

impl Matcher<'_, '_> {
    /// Binds a name to each letter in the lineage of `letter` in turn, and tries `rest`.
    pub(super) fn lineage(
        &mut self,
        machine: &mut Machine,
        letter: Term,
        end: End,
        binder: &Binder,
        rest: &[Goal],
    ) -> Result<bool> {
        let mut next = Some(letter);
        while let Some(letter) = self.next_candidate(machine, next, end, binder, rest)? {
            let subject = machine.lend(&[letter]);
            if self.bind(machine, binder, subject, rest)? {
                return Ok(true);
            }
            next = self.workspace.board.part(letter, end, &machine.store);
        }
        Ok(false)
    }

    /// The first letter of a lineage, from `next` on, for which the next goal may have a clause.
    /// Where shortcuts are not used, that is `next` itself.
    fn next_candidate(
        &mut self,
        machine: &mut Machine,
        mut next: Option<Term>,
        end: End,
        binder: &Binder,
        rest: &[Goal],
    ) -> Result<Option<Term>> {
        let Workspace { board, shortcuts, .. } = &mut *self.workspace;
        machine.spend(CANDIDATE_COST)?;
        if board.index.is_none() {
            return Ok(next);
        }
        let Some((goal, letter_position)) = clause_on_letter(binder, rest) else { return Ok(next) };
        let other_key = Self::keys(goal, machine)
            .into_iter()
            .enumerate()
            .find(|&(position, _)| position != letter_position)
            .map(|(_, key)| key)
            .filter(|key| key.is_indexed());
        let goal = std::ptr::from_ref(goal).addr();
        let shortcut_from = |letter| ShortcutKey { goal, other_key, letter };

        let mut passed = Vec::new();
        while let Some(letter) = next {
            machine.spend(LOOKUP_COST)?;
            if let Some(&further) = shortcuts.get(&shortcut_from(letter)) {
                next = further;
            } else if may_have_clause(board, letter, other_key, &machine.store) {
                break;
            } else {
                next = board.part(letter, end, &machine.store);
            }
            passed.push(letter);
        }
        shortcuts.extend(passed.into_iter().map(|letter| (shortcut_from(letter), next)));
        Ok(next)
    }
}

/// The first goal of `rest`, if it asks for a clause with the letter that `binder` binds, and the
/// position of that letter among the goal's keys.
#[inline]
fn clause_on_letter<'g>(binder: &Binder, rest: &'g [Goal]) -> Option<(&'g ItemGoal, usize)> {
    let GoalKind::Item(goal) = &rest.first()?.kind else { return None };
    if goal.class != Class::Clause {
        return None;
    }
    // The pattern is one name. If that is new, it has got the register after the subject's.
    let letter_register = binder.subject + 1;
    let position = goal.keys.iter().position(
        |source| matches!(*source, KeySource::Element(register) if register == letter_register),
    )?;
    Some((goal, position))
}

/// Whether some clause may have both the letter and the other key.
#[inline]
fn may_have_clause(board: &mut Board, letter: Term, other_key: Option<Key>, store: &Store) -> bool {
    let keys = || other_key.into_iter().chain([Key::Part(Class::Clause, letter)]);
    let rarest = board.rarest(Class::Clause, keys(), store);
    let places = board.with_key(Class::Clause, rarest, store);
    places.iter().any(|&at| keys().all(|key| key.may_be_of(board.item(at), store)))
}
