//! Forgetting learned clauses, as each one takes memory and slows propagation down.
//!
//! The *glue* of a clause is the number of levels that its literals were on when it was learned
//! (the literal block distance of Audemard and Simon). A clause of low glue tends to force a
//! literal again, and is kept. Of the others, the half that has gone longest without a conflict is
//! dropped.

use super::clauses::{Clauses, Record};
use super::literal::Literal;
use super::state::{Event, Sat};

/// A clause with no more glue than this is never forgotten. More keeps more of what was learned,
/// and propagates more slowly.
const KEPT_GLUE: u32 = 3;

impl Sat {
    /// The number of levels that `literals` are on.
    pub(super) fn glue(&self, literals: &[Literal]) -> u32 {
        let mut levels: Vec<usize> = literals.iter().map(|&literal| self.level(literal)).collect();
        levels.sort_unstable();
        levels.dedup();
        levels.len() as u32
    }

    /// Builds the store of clauses anew. It drops the clauses that hold, the less useful half of
    /// those that may be forgotten, and all false literals.
    ///
    /// The search must be on level 0 with all propagated. Then each value is final, and a clause
    /// that does not hold has two open literals to watch it.
    pub(super) fn reduce(&mut self) {
        let old = self.clauses.take();
        let median = median_last_use(&old);
        let mut open = Vec::new();
        for &(clause, record) in &old.records {
            let literals = old.literals(clause);
            if literals.iter().any(|&literal| self.holds(literal)) {
                continue;
            }
            if may_forget(&record) && record.last_used < median {
                if let Some(log) = &mut self.log {
                    log.push(Event::Forget(record.event));
                }
                continue;
            }
            open.clear();
            open.extend(literals.iter().filter(|&&literal| self.value(literal).is_none()));
            self.clauses.add(&open, record);
        }
    }
}

fn may_forget(record: &Record) -> bool {
    record.glue.is_some_and(|glue| glue > KEPT_GLUE)
}

/// The conflict before which half of the clauses that may be forgotten were last used.
fn median_last_use(clauses: &Clauses) -> u64 {
    let candidates = clauses.records.iter().filter(|(_, record)| may_forget(record));
    let mut last_uses: Vec<u64> = candidates.map(|(_, record)| record.last_used).collect();
    last_uses.sort_unstable();
    last_uses.get(last_uses.len() / 2).copied().unwrap_or(0)
}
