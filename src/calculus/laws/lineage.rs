//! The guards `a starts c` and `a ends c`, which walk down from a letter through its parts.

use super::goals::{Binder, Goal, GoalKind, KeySource};
use super::index::Key;
use super::item::Class;
use super::matcher::{Matcher, Workspace};
use crate::base::error::Result;
use crate::calculus::state::End;
use crate::refal::lang::Machine;
use crate::refal::term::Term;

impl Matcher<'_, '_> {
    pub(super) fn lineage(
        &mut self,
        machine: &mut Machine,
        letter: Term,
        end: End,
        binder: &Binder,
        rest: &[Goal],
    ) -> Result<bool> {
        let mut next = Some(letter);
        while let Some(letter) = self.next_of_use(machine, next, end, binder, rest)? {
            let subject = machine.lend(&[letter]);
            if self.bind(machine, binder, subject, rest)? {
                return Ok(true);
            }
            next = self.workspace.board.part(letter, end, &machine.store);
        }
        Ok(false)
    }

    /// The first letter of a lineage that the next goal may have an item for. On a large board, each
    /// stretch without one is walked once, so that a long lineage is not paid for by every clause.
    fn next_of_use(
        &mut self,
        machine: &mut Machine,
        mut next: Option<Term>,
        end: End,
        binder: &Binder,
        rest: &[Goal],
    ) -> Result<Option<Term>> {
        let Workspace { board, shortcuts, .. } = &mut *self.workspace;
        machine.spend(4)?;
        let Some(Goal { kind: GoalKind::Item(goal), .. }) =
            rest.first().filter(|_| board.index.is_some())
        else {
            return Ok(next);
        };
        let is_part = |source: &KeySource| matches!(source, KeySource::Element(register) if *register == binder.subject + 1);
        let Some(position) =
            goal.keys.iter().position(is_part).filter(|_| goal.class == Class::Clause)
        else {
            return Ok(next);
        };
        let mut others =
            Self::keys(goal, machine).into_iter().enumerate().filter(|&(own, _)| own != position);
        let other = others.next().map(|(_, key)| key).filter(|key| key.is_indexed());
        let (name, mut passed) = (std::ptr::from_ref(goal).addr(), Vec::new());
        while let Some(letter) = next {
            machine.spend(8)?;
            let store = &machine.store;
            next = match shortcuts.get(&(name, other, letter)) {
                Some(&further) => further,
                None => {
                    let keys = || other.into_iter().chain([Key::Part(goal.class, letter)]);
                    let rarest = board.rarest(goal.class, keys(), store);
                    let found = board.with_key(goal.class, rarest, store);
                    if found
                        .iter()
                        .any(|&at| keys().all(|key| key.may_be_of(board.item(at), store)))
                    {
                        break;
                    }
                    board.part(letter, end, store)
                }
            };
            passed.push(letter);
        }
        shortcuts.extend(passed.into_iter().map(|letter| ((name, other, letter), next)));
        Ok(next)
    }
}
