//! Unit propagation, with two watched literals (as in Chaff).
//!
//! A clause forces a literal when all its others are false. That cannot be so while two of its
//! literals are not false, so a clause is looked at only when one of its first two, its *watchers*,
//! becomes false. It then gets another watcher if it can. If it cannot, it forces its other
//! watcher, or is a conflict. Backtracking makes no literal false, and so leaves the watchers as
//! they are.

use super::clauses::{Clause, Watch};
use super::literal::Literal;
use super::state::{Reason, Sat};

impl Sat {
    /// Assigns all that the clauses force. Returns a clause that is false, if one turns up.
    pub(super) fn propagate(&mut self) -> Option<Clause> {
        let mut conflict = None;
        while conflict.is_none()
            && let Some(&literal) = self.trail.get(self.propagated)
        {
            self.propagated += 1;
            let falsified = !literal;
            let mut watches = std::mem::take(&mut self.clauses.watches[falsified.index()]);
            watches.retain_mut(|watch| {
                // After a conflict, the rest of the list is kept without a look at its clauses.
                if conflict.is_some() || self.holds(watch.blocker) {
                    return true;
                }
                self.visit(watch, falsified, &mut conflict)
            });
            self.clauses.watches[falsified.index()] = watches;
        }
        conflict
    }

    /// Looks at a clause whose watcher has been `falsified`. Returns whether that still watches it.
    #[inline]
    fn visit(
        &mut self,
        watch: &mut Watch,
        falsified: Literal,
        conflict: &mut Option<Clause>,
    ) -> bool {
        // The false watcher goes second, as a literal that the clause forces has to be its first.
        let literals = self.clauses.literals_mut(watch.clause);
        if literals[0] == falsified {
            literals.swap(0, 1);
        }
        let other = literals[0];
        let other_value = self.value(other);
        watch.blocker = other;
        if other_value == Some(true) {
            return true;
        }
        let values = &self.values;
        let can_watch = |literal: Literal| values[literal.index()] != Some(false);
        if let Some(found) = self.clauses.find_watcher(watch.clause, can_watch) {
            let literals = self.clauses.literals_mut(watch.clause);
            literals.swap(1, found);
            let watcher = literals[1];
            self.clauses.watches[watcher.index()].push(*watch);
            return false;
        }
        if other_value.is_none() {
            self.assign(other, Reason::Clause(watch.clause));
        } else {
            *conflict = Some(watch.clause);
        }
        true
    }
}
