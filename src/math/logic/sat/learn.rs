//! Learning a clause from a conflict.
//!
//! In a false clause, a literal can be replaced by the other literals of the clause that forced it
//! to be false, its *reason*. The result follows by resolution, and is false too. This is done to
//! the latest literal until only one of the last level is left: the first unique implication point.
//! Once that level is undone, the clause forces this literal.
//!
//! The clause is then minimised, as in MiniSat: a literal is dropped if its reasons lead back only
//! to other literals of the clause.

use super::clauses::Clause;
use super::literal::{Literal, Variable};
use super::state::{Reason, Sat};

/// How far back reasons are followed to show that a literal is redundant. More gives shorter
/// clauses, and takes more time and stack.
const DEEPEST_REASON: usize = 64;

/// The bit of a level in a set of levels. Levels share bits, so such a set can only rule one out.
fn level_bit(level: usize) -> u64 {
    1 << (level % u64::BITS as usize)
}

impl Sat {
    /// Takes note that the reason of `variable` has a part in a conflict. A stored clause is then
    /// kept for longer, and a clause of the theory's has to be in the log.
    fn use_reason(&mut self, variable: Variable) {
        match self.assigned[variable].reason {
            Reason::Clause(clause) => self.clauses.record(clause).last_used = self.conflicts,
            Reason::Theory(origin, _) if self.log.is_some() => {
                let clause = self.reason(variable).to_vec();
                self.log_clause(origin, &clause);
            }
            _ => {}
        }
    }

    /// The clause to learn from a `conflict` that has two literals or more on the last level. Its
    /// first literal is of that level, and its second of the latest level before.
    pub(super) fn analyse(&mut self, conflict: Clause) -> Vec<Literal> {
        let mut learned = self.resolve_to_first_uip(conflict);
        self.minimise(&mut learned);
        if let Some(second) = (1..learned.len()).max_by_key(|&at| self.level(learned[at])) {
            learned.swap(1, second);
        }
        learned
    }

    /// Resolves until one literal of the last level is left, and puts that first. The variables of
    /// the other literals are left marked as `seen`.
    fn resolve_to_first_uip(&mut self, conflict: Clause) -> Vec<Literal> {
        self.clauses.record(conflict).last_used = self.conflicts;
        // The first place is filled at the end.
        let mut learned = vec![Literal::TRUE];
        let mut incoming = self.clauses.literals(conflict).to_vec();
        // The literals of the last level are only marked and counted. The trail has them in order.
        let mut on_last_level = 0;
        let mut position = self.trail.len();
        loop {
            for literal in incoming.drain(..) {
                let variable = literal.variable();
                let level = self.level(literal);
                if level == 0 || self.seen[variable] {
                    continue;
                }
                self.seen[variable] = true;
                self.order.bump(variable);
                if level == self.levels.len() {
                    on_last_level += 1;
                } else {
                    learned.push(literal);
                }
            }
            position -= 1;
            while !self.seen[self.trail[position].variable()] {
                position -= 1;
            }
            let latest = self.trail[position];
            self.seen[latest.variable()] = false;
            on_last_level -= 1;
            if on_last_level == 0 {
                learned[0] = !latest;
                return learned;
            }
            self.use_reason(latest.variable());
            incoming.extend(&self.reason(latest.variable())[1..]);
        }
    }

    /// Drops the redundant literals of `learned`, and clears all marks.
    fn minimise(&mut self, learned: &mut Vec<Literal>) {
        let mut marked = learned[1..].to_vec();
        let mut levels = 0;
        for &literal in &marked {
            levels |= level_bit(self.level(literal));
        }
        let first = learned[0];
        learned.retain(|&literal| {
            literal == first || !self.is_redundant(literal, levels, 0, &mut marked)
        });
        for literal in marked {
            self.seen[literal.variable()] = false;
        }
    }

    /// Whether `literal` has to be false when the `marked` literals are, whose levels are in the
    /// set `levels`. The literals on the way for which that is shown are marked too.
    fn is_redundant(
        &mut self,
        literal: Literal,
        levels: u64,
        depth: usize,
        marked: &mut Vec<Literal>,
    ) -> bool {
        let reason_length = self.reason(literal.variable()).len();
        let is_decision = reason_length == 0;
        // On a level with no marked literal, the reasons lead to that level's decision.
        if is_decision || depth > DEEPEST_REASON || levels & level_bit(self.level(literal)) == 0 {
            return false;
        }
        for position in 1..reason_length {
            let cause = self.reason(literal.variable())[position];
            if self.seen[cause.variable()] || self.level(cause) == 0 {
                continue;
            }
            if !self.is_redundant(cause, levels, depth + 1, marked) {
                return false;
            }
            self.seen[cause.variable()] = true;
            marked.push(cause);
        }
        if self.log.is_some() {
            self.use_reason(literal.variable());
        }
        true
    }

    /// The assumptions that contradict each other, given one that has turned out false. They are
    /// the decisions that its reasons lead back to, as only assumptions have been decided so far.
    pub(super) fn core(&mut self, failed: Literal) -> Vec<Literal> {
        let mut core = vec![failed];
        let mut is_involved = vec![false; self.seen.len()];
        is_involved[failed.variable()] = true;
        for position in (0..self.trail.len()).rev() {
            let literal = self.trail[position];
            if !is_involved[literal.variable()] || self.level(literal) == 0 {
                continue;
            }
            self.use_reason(literal.variable());
            let reason = self.reason(literal.variable());
            if reason.is_empty() {
                core.push(literal);
            }
            for cause in reason {
                is_involved[cause.variable()] = true;
            }
        }
        core
    }
}
