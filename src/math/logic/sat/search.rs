//! The search: propagate, learn from a conflict, or decide.

use std::cmp::Reverse;

use super::clauses::{Clause, Record};
use super::literal::Literal;
use super::state::{Origin, Reason, Sat};
use crate::base::budget::Budget;
use crate::base::error::Result;

/// The conflicts between restarts are this many times Luby's sequence 1, 1, 2, 1, 1, 2, 4, ….
const RESTART_UNIT: u64 = 100;
/// Clauses are forgotten after this many conflicts, and then ever later. Later keeps more of what
/// was learned, and propagates more slowly.
const FIRST_TIDYING: u64 = 2000;
const TIDYING_DELAY: u64 = 100;

/// What a theory wants done when nothing is left to propagate.
pub enum Next {
    Decide(Literal),
    /// Take up the clauses that have been added.
    Resume,
    /// End the search here, with the assignment as it is.
    Halt,
}

pub trait Theory {
    /// Looks at what is new on the trail.
    fn propagate(&mut self, _sat: &mut Sat) -> Result<()> {
        Ok(())
    }

    /// Only the first `length` literals of the trail are left.
    fn backtrack(&mut self, length: usize);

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
        let choice = sat.most_active().or_else(|| {
            let open =
                self.literals[self.assigned..].iter().position(|&x| sat.value(x).is_none())?;
            self.assigned += open;
            Some(self.literals[self.assigned].is(sat.phase(self.literals[self.assigned])))
        });
        Ok(choice.map_or(Next::Halt, Next::Decide))
    }
}

pub enum Outcome {
    Halted,
    /// These assumptions cannot all hold.
    Refuted(Vec<Literal>),
}

/// The term of Luby's sequence at `position`, from 1.
fn luby(position: u64) -> u64 {
    let half = 1 << position.ilog2();
    if position == 2 * half - 1 { half } else { luby(position - half + 1) }
}

impl Sat {
    /// The open variable that has been in the most recent conflicts, with the value it last had.
    /// It has to be decided next.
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
            if step % 16 == 0 {
                budget.check_with(self.bytes())?;
            }
            if self.is_refuted {
                break;
            } else if let Some(conflict) =
                self.watch_next(theory).or_else(|| self.propagate_if_ready())
            {
                self.learn(conflict, theory);
                continue;
            } else if self.has_news() || self.is_refuted {
                continue;
            }
            theory.propagate(self)?;
            if self.has_news() {
                continue;
            }
            if self.conflicts >= self.restarts.due || self.conflicts >= self.tidyings.due {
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
            self.begin_level();
            if self.value(decision).is_none() {
                self.assign(decision, Reason::None);
            }
        }
        Ok(Outcome::Refuted(Vec::new()))
    }

    /// Goes back to level 0; once there, forgets clauses if that is due.
    fn restart(&mut self, theory: &mut impl Theory) {
        if !self.levels.is_empty() {
            return self.backtrack(0, theory);
        }
        if self.conflicts >= self.tidyings.due {
            self.tidy();
            self.tidyings.due =
                self.conflicts + FIRST_TIDYING + TIDYING_DELAY * self.tidyings.count;
            self.tidyings.count += 1;
        }
        self.restarts.count += 1;
        self.restarts.due = self.conflicts + RESTART_UNIT * luby(self.restarts.count);
    }

    /// Propagation waits for the clauses that have been added, as they may undo its work.
    fn propagate_if_ready(&mut self) -> Option<Clause> {
        if self.pending.is_empty() { self.propagate() } else { None }
    }

    fn backtrack(&mut self, levels: usize, theory: &mut impl Theory) {
        if levels < self.levels.len() {
            self.keep_levels(levels);
            theory.backtrack(self.trail.len());
        }
    }

    /// Begins to watch a clause that has been added. Returns it, if it is a conflict.
    fn watch_next(&mut self, theory: &mut impl Theory) -> Option<Clause> {
        let (mut literals, record) = self.pending.pop_front()?;
        let is_settled = |literal: Literal| self.holds(literal) && self.level(literal) == 0;
        literals.retain(|&literal| !is_settled(!literal));
        literals.sort_unstable();
        literals.dedup();
        if literals.iter().copied().any(is_settled)
            || literals.windows(2).any(|pair| pair[0] == !pair[1])
        {
            return None;
        }
        literals
            .sort_by_key(|&literal| self.holds(!literal).then(|| Reverse(self.position(literal))));
        match literals[..] {
            [] => self.is_refuted = true,
            [first, second, ..]
                if self.holds(!first) && self.level(first) == self.level(second) =>
            {
                self.backtrack(self.level(first), theory);
                return Some(self.clauses.add(&literals, record));
            }
            [first, second, ..] if self.holds(first) || !self.holds(!second) => {
                self.clauses.add(&literals, record);
            }
            [first, _, ..] if self.value(first).is_none() => {
                let clause = self.clauses.add(&literals, record);
                self.assign(first, Reason::Clause(clause));
            }
            _ => self.jump(&literals, record, theory),
        }
        None
    }

    /// Goes back to the level on which a clause implies its first literal.
    fn jump(&mut self, literals: &[Literal], record: Record, theory: &mut impl Theory) {
        self.backtrack(literals.get(1).map_or(0, |&second| self.level(second)), theory);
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
        let (glue, event) = (Some(self.glue(&learned)), self.note(Origin::Logic, &learned));
        self.jump(&learned, Record { glue, used: self.conflicts, event }, theory);
        self.order.decay();
    }
}
