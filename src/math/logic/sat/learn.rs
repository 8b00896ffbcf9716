//! Learning from conflicts, and forgetting.
//!
//! A false clause is resolved with the reasons of its latest literals until one literal of the
//! last level is left (the first unique implication point). Then literals are dropped that the
//! others imply.

use super::clauses::Clause;
use super::literal::{Literal, Variable};
use super::state::{Event, Reason, Sat};

/// A clause that links no more levels than this is never forgotten.
const PRECIOUS_GLUE: u32 = 3;
/// How far back reasons are followed to show that a literal is implied by others.
const DEEPEST_REASON: usize = 64;

impl Sat {
    /// Takes note that the reason of `variable` has a part in a conflict.
    fn use_reason(&mut self, variable: Variable) {
        match self.assigned[variable].reason {
            Reason::Clause(clause) => self.clauses.record(clause).used = self.conflicts,
            Reason::Theory(origin, _) if self.log.is_some() => {
                let clause = self.reason(variable).to_vec();
                self.note(origin, &clause);
            }
            _ => {}
        }
    }

    /// What follows from a clause that is false, with two literals or more on the last level. The
    /// first literal of the result is of that level, and the second of the latest level before.
    pub(super) fn analyse(&mut self, conflict: Clause) -> Vec<Literal> {
        self.clauses.record(conflict).used = self.conflicts;
        let (mut learned, mut next) =
            (vec![Literal::TRUE], self.clauses.literals(conflict).to_vec());
        let (mut open, mut position) = (0, self.trail.len());
        loop {
            for literal in next.drain(..) {
                let level = self.level(literal);
                if level > 0 && !std::mem::replace(&mut self.seen[literal.variable()], true) {
                    self.order.bump(literal.variable());
                    if level == self.levels.len() { open += 1 } else { learned.push(literal) }
                }
            }
            position -= 1;
            while !std::mem::take(&mut self.seen[self.trail[position].variable()]) {
                position -= 1;
            }
            let latest = self.trail[position];
            open -= 1;
            if open == 0 {
                learned[0] = !latest;
                break;
            }
            self.use_reason(latest.variable());
            next.extend(&self.reason(latest.variable())[1..]);
        }
        self.minimise(&mut learned);
        if let Some(second) = (1..learned.len()).max_by_key(|&at| self.level(learned[at])) {
            learned.swap(1, second);
        }
        learned
    }

    fn minimise(&mut self, learned: &mut Vec<Literal>) {
        let mut marked = learned[1..].to_vec();
        let levels =
            marked.iter().fold(0, |levels, &literal| levels | 1 << (self.level(literal) % 64));
        let first = learned[0];
        learned.retain(|&literal| {
            literal == first || !self.is_implied(literal, levels, 0, &mut marked)
        });
        marked.into_iter().for_each(|literal| self.seen[literal.variable()] = false);
    }

    /// Whether the marked literals, whose levels are bits of `levels`, make `literal` false.
    fn is_implied(
        &mut self,
        literal: Literal,
        levels: u64,
        depth: usize,
        marked: &mut Vec<Literal>,
    ) -> bool {
        let count = self.reason(literal.variable()).len();
        if count == 0 || depth > DEEPEST_REASON || levels >> (self.level(literal) % 64) & 1 == 0 {
            return false;
        }
        for position in 1..count {
            let cause = self.reason(literal.variable())[position];
            if !self.seen[cause.variable()] && self.level(cause) > 0 {
                if !self.is_implied(cause, levels, depth + 1, marked) {
                    return false;
                }
                self.seen[cause.variable()] = true;
                marked.push(cause);
            }
        }
        if self.log.is_some() {
            self.use_reason(literal.variable());
        }
        true
    }

    /// The number of levels that `literals` are on.
    pub(super) fn glue(&self, literals: &[Literal]) -> u32 {
        let mut levels: Vec<usize> = literals.iter().map(|&literal| self.level(literal)).collect();
        levels.sort_unstable();
        levels.dedup();
        levels.len() as u32
    }

    /// The assumptions that contradict each other, given one that has turned out false.
    pub(super) fn core(&mut self, failed: Literal) -> Vec<Literal> {
        let (mut core, mut seen) = (vec![failed], vec![false; self.seen.len()]);
        seen[failed.variable()] = true;
        for position in (0..self.trail.len()).rev() {
            let literal = self.trail[position];
            if seen[literal.variable()] && self.level(literal) > 0 {
                self.use_reason(literal.variable());
                let reason = self.reason(literal.variable());
                reason.iter().for_each(|cause| seen[cause.variable()] = true);
                core.extend(reason.is_empty().then_some(literal));
            }
        }
        core
    }

    /// On level 0 and after propagation: drops the clauses that hold, and the less useful half of
    /// those that may be forgotten.
    pub(super) fn tidy(&mut self) {
        let old = self.clauses.take();
        let is_doubtful = |glue: Option<u32>| glue.is_some_and(|glue| glue > PRECIOUS_GLUE);
        let doubtful = old.records.iter().filter(|(_, record)| is_doubtful(record.glue));
        let mut uses: Vec<u64> = doubtful.map(|(_, record)| record.used).collect();
        uses.sort_unstable();
        let median = uses.get(uses.len() / 2).copied().unwrap_or(0);
        let mut open = Vec::new();
        for &(clause, record) in &old.records {
            let literals = old.literals(clause);
            if literals.iter().any(|&literal| self.holds(literal)) {
                continue;
            }
            if is_doubtful(record.glue) && record.used < median {
                self.log.iter_mut().for_each(|log| log.push(Event::Forget(record.event)));
                continue;
            }
            open.clear();
            open.extend(literals.iter().filter(|&&literal| self.value(literal).is_none()));
            self.clauses.add(&open, record);
        }
    }
}
