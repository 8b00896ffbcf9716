//! The search: propagate, learn from a conflict, or decide.
//!
//! Each step does the most urgent thing that is left. It takes up a clause that has been added, or
//! propagates; then it lets the theory propagate; and only then does it decide a literal.
//!
//! Now and then the search *restarts*: it undoes all decisions and keeps what it has learned, so
//! that it is not stuck with poor early decisions. The gaps follow the sequence of Luby, Sinclair
//! and Zuckerman, in which short runs are frequent and ever longer ones still occur.

use std::cmp::Reverse;

use super::clauses::{Clause, Record};
use super::literal::Literal;
use super::state::{Origin, Reason, Sat};
use crate::base::budget::Budget;
use crate::base::error::Result;

/// The conflicts between restarts are this many times Luby's sequence 1, 1, 2, 1, 1, 2, 4, ….
/// Fewer leave a poor start sooner, and repeat more propagation.
const RESTART_UNIT: u64 = 100;
/// The conflicts between two reductions of the learned clauses: at first this many, and then more
/// by the increment each time. More keeps more of what was learned, and propagates more slowly.
const REDUCTION_INTERVAL: u64 = 2000;
const REDUCTION_INCREMENT: u64 = 100;
/// The budget is checked once in this many steps. More reads the clock less, and stops later.
const BUDGET_INTERVAL: u64 = 16;

/// What a theory wants done when nothing is left to propagate.
pub enum Next {
    Decide(Literal),
    /// Take up the clauses that have been added.
    Resume,
    /// End the search here, with the assignment as it is.
    Halt,
}

/// What gives the literals a meaning, and chooses the decisions.
pub trait Theory {
    /// Looks at what is new on the trail.
    fn propagate(&mut self, _sat: &mut Sat) -> Result<()> {
        Ok(())
    }

    /// Only the first `length` literals of the trail are left.
    fn backtrack(&mut self, length: usize);

    /// Says how to go on, when all is propagated and all assumptions hold.
    fn next(&mut self, sat: &mut Sat) -> Result<Next>;
}

/// No theory: the search halts when these literals have all been assigned.
pub struct Plain<'a> {
    literals: &'a [Literal],
    /// Those before this position are assigned.
    assigned: usize,
}

impl<'a> Plain<'a> {
    pub fn new(literals: &'a [Literal]) -> Self {
        Plain { literals, assigned: 0 }
    }
}

impl Theory for Plain<'_> {
    fn backtrack(&mut self, _length: usize) {
        self.assigned = 0;
    }

    fn next(&mut self, sat: &mut Sat) -> Result<Next> {
        if let Some(literal) = sat.most_active() {
            return Ok(Next::Decide(literal));
        }
        let rest = &self.literals[self.assigned..];
        let Some(skipped) = rest.iter().position(|&literal| sat.value(literal).is_none()) else {
            return Ok(Next::Halt);
        };
        self.assigned += skipped;
        let literal = rest[skipped];
        Ok(Next::Decide(literal.is(sat.phase(literal))))
    }
}

pub enum Outcome {
    /// The theory has ended the search with [`Next::Halt`].
    Halted,
    /// These assumptions cannot all hold.
    Refuted(Vec<Literal>),
}

/// The term of Luby's sequence at `position`, from 1.
fn luby(position: u64) -> u64 {
    // The first 2·half - 1 terms are the first half - 1 terms twice, and then `half`.
    let half = 1 << position.ilog2();
    if position == 2 * half - 1 { half } else { luby(position - half + 1) }
}

impl Sat {
    /// The open variable that has been in the most recent conflicts, with the value it last had.
    /// The caller must decide it next, as it is not offered again until it has been unassigned.
    pub fn most_active(&mut self) -> Option<Literal> {
        loop {
            let variable = self.order.pop()?;
            let literal = Literal::new(variable, self.phases[variable]);
            if self.value(literal).is_none() {
                return Some(literal);
            }
        }
    }

    /// Searches with all that has been learned. Under the same `assumptions` as the last time, it
    /// goes on from where it halted.
    pub fn solve(
        &mut self,
        theory: &mut impl Theory,
        assumptions: &[Literal],
        budget: &Budget,
    ) -> Result<Outcome> {
        if self.assumptions != assumptions {
            self.assumptions = assumptions.to_vec();
            self.backtrack(0, theory);
        }
        for step in 0u64.. {
            if step % BUDGET_INTERVAL == 0 {
                budget.check_with(self.bytes())?;
            }
            if self.is_refuted {
                break;
            }
            if let Some(conflict) = self.find_conflict(theory) {
                self.learn(conflict, theory);
                continue;
            }
            if self.has_news() || self.is_refuted {
                continue;
            }
            theory.propagate(self)?;
            if self.has_news() {
                continue;
            }
            if self.conflicts >= self.restarts.due || self.conflicts >= self.reductions.due {
                self.restart(theory);
                continue;
            }
            let decision = match assumptions.get(self.levels.len()) {
                Some(&failed) if self.holds(!failed) => {
                    return Ok(Outcome::Refuted(self.core(failed)));
                }
                Some(&assumption) => assumption,
                None => match theory.next(self)? {
                    Next::Decide(literal) => literal,
                    Next::Resume => continue,
                    Next::Halt => return Ok(Outcome::Halted),
                },
            };
            // An assumption that holds already gets an empty level, so that each has its own.
            self.begin_level();
            if self.value(decision).is_none() {
                self.assign(decision, Reason::None);
            }
        }
        Ok(Outcome::Refuted(Vec::new()))
    }

    /// A restart takes two calls. The first goes back to level 0, and leaves the restart due. The
    /// second comes when that level is propagated: it forgets clauses if that is due, and sets the
    /// time of the next restart.
    fn restart(&mut self, theory: &mut impl Theory) {
        if !self.levels.is_empty() {
            self.backtrack(0, theory);
            return;
        }
        if self.conflicts >= self.reductions.due {
            self.reduce();
            self.reductions.due =
                self.conflicts + REDUCTION_INTERVAL + REDUCTION_INCREMENT * self.reductions.count;
            self.reductions.count += 1;
        }
        self.restarts.count += 1;
        self.restarts.due = self.conflicts + RESTART_UNIT * luby(self.restarts.count);
    }

    /// Takes up one clause that has been added, and propagates if no more are waiting. Propagation
    /// waits for them, as they may undo its work. Returns a clause that is false, if one turns up.
    fn find_conflict(&mut self, theory: &mut impl Theory) -> Option<Clause> {
        if let Some((literals, record)) = self.pending.pop_front()
            && let Some(literals) = self.simplified(literals)
            && let Some(conflict) = self.attach(literals, record, theory)
        {
            return Some(conflict);
        }
        if self.pending.is_empty() { self.propagate() } else { None }
    }

    fn backtrack(&mut self, levels: usize, theory: &mut impl Theory) {
        if levels < self.levels.len() {
            self.keep_levels(levels);
            theory.backtrack(self.trail.len());
        }
    }

    /// A clause without repeats, and without the literals that are false on level 0.
    /// It is `None` if the clause always holds.
    fn simplified(&self, mut literals: Vec<Literal>) -> Option<Vec<Literal>> {
        let always_holds = |literal: Literal| self.holds(literal) && self.level(literal) == 0;
        literals.retain(|&literal| !always_holds(!literal));
        literals.sort_unstable();
        literals.dedup();
        // Sorting puts a literal next to its negation.
        let is_tautology = literals.windows(2).any(|pair| pair[0] == !pair[1]);
        if is_tautology || literals.iter().copied().any(always_holds) {
            return None;
        }
        Some(literals)
    }

    /// Begins to watch a clause in the middle of a search, where it may be false already or force a
    /// literal. Returns it, if it is a conflict.
    fn attach(
        &mut self,
        mut literals: Vec<Literal>,
        record: Record,
        theory: &mut impl Theory,
    ) -> Option<Clause> {
        // The best watchers come first: the literals that are not false, and then the false ones
        // from the latest to the earliest.
        literals.sort_by_key(|&literal| {
            if self.holds(!literal) { Some(Reverse(self.position(literal))) } else { None }
        });
        match literals[..] {
            [] => self.is_refuted = true,
            // All are false, and two on the latest of their levels: a conflict on that level.
            [first, second, ..]
                if self.holds(!first) && self.level(first) == self.level(second) =>
            {
                self.backtrack(self.level(first), theory);
                return Some(self.clauses.add(&literals, record));
            }
            // The clause holds, or has two literals that are not false. Nothing follows.
            [first, second, ..] if self.holds(first) || !self.holds(!second) => {
                self.clauses.add(&literals, record);
            }
            // All are false but the first, which is forced.
            [first, _, ..] if self.value(first).is_none() => {
                let clause = self.clauses.add(&literals, record);
                self.assign(first, Reason::Clause(clause));
            }
            // There is just one literal, or all are false and the first is alone on its level.
            _ => self.backjump(&literals, record, theory),
        }
        None
    }

    /// Goes back to the level of a clause's second literal, or to level 0 if it has none. There the
    /// clause forces its first literal.
    fn backjump(&mut self, literals: &[Literal], record: Record, theory: &mut impl Theory) {
        let level = literals.get(1).map_or(0, |&second| self.level(second));
        self.backtrack(level, theory);
        let reason = match literals {
            [_] => Reason::None,
            _ => Reason::Clause(self.clauses.add(literals, record)),
        };
        self.assign(literals[0], reason);
    }

    fn learn(&mut self, conflict: Clause, theory: &mut impl Theory) {
        self.conflicts += 1;
        if self.levels.is_empty() {
            self.is_refuted = true;
            return;
        }
        let learned = self.analyse(conflict);
        let glue = self.glue(&learned);
        let event = self.log_clause(Origin::Logic, &learned);
        let record = Record { glue: Some(glue), last_used: self.conflicts, event };
        self.backjump(&learned, record, theory);
        self.order.decay();
    }
}
