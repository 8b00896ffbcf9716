//! The state of the solver: its assignment, and the ways to add variables, clauses and literals.

use std::collections::VecDeque;
use std::ops::Range;

use super::clauses::{Clause, Clauses, Record};
use super::literal::{Literal, Variable};
use super::order::Order;

/// Roughly the memory of a clause that is not watched yet.
const PENDING_BYTES: usize = 128;
/// Roughly the memory of an entry of the log, without its literals.
const EVENT_BYTES: usize = 64;

/// Why a clause holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// By unit propagation, from the problem and the clauses before it.
    Logic,
    Arithmetic,
    Congruence,
    Words,
    /// It does not follow from the problem, and only sets a case aside. It has the negation of an
    /// assumption among its literals, so a refutation that rests on it names that assumption.
    Doubt,
}

/// An entry of the log, from which a certificate is made.
pub enum Event {
    Add(Origin, Box<[Literal]>),
    /// The clause at this position of the log is not used again.
    Forget(usize),
}

/// What forced a literal.
#[derive(Clone)]
pub(super) enum Reason {
    /// A decision, or a literal of level 0.
    None,
    Clause(Clause),
    /// A clause of the theory's, among the `explanations`.
    Theory(Origin, Range<u32>),
}

/// On which level a variable was assigned, at which position of the trail, and why.
#[derive(Clone)]
pub(super) struct Assigned {
    pub level: u32,
    pub position: u32,
    pub reason: Reason,
}

/// The lengths of the trail and of the explanations when a level began.
pub(super) struct Level {
    pub trail: usize,
    explanations: usize,
}

/// How often something has been done, and after which conflict it is due again.
#[derive(Default)]
pub(super) struct Schedule {
    pub count: u64,
    pub due: u64,
}

pub struct Sat {
    pub(super) clauses: Clauses,
    /// For each literal, its truth if it is assigned.
    pub(super) values: Vec<Option<bool>>,
    /// For each variable, how it was assigned. This is stale while the variable has no value.
    pub(super) assigned: Vec<Assigned>,
    /// For each variable, the value that it had when it was last unassigned.
    pub(super) phases: Vec<bool>,
    pub(super) order: Order,
    pub(super) trail: Vec<Literal>,
    /// How many literals of the trail have been propagated.
    pub(super) propagated: usize,
    pub(super) levels: Vec<Level>,
    /// The clauses by which the theory has implied literals of the trail, end to end. They are not
    /// watched, and go when their literals do.
    explanations: Vec<Literal>,
    /// The clauses that have been added, and are not watched yet.
    pub(super) pending: VecDeque<(Vec<Literal>, Record)>,
    /// Those of the last search. They are the decisions of the first levels.
    pub(super) assumptions: Vec<Literal>,
    pub(super) conflicts: u64,
    pub(super) restarts: Schedule,
    pub(super) reductions: Schedule,
    /// Whether the clauses have no model, whatever is assumed.
    pub(super) is_refuted: bool,
    /// Marks on variables, for the analysis of a conflict.
    pub(super) seen: Vec<bool>,
    /// The record for a certificate. It is kept only if the caller sets this to `Some`.
    pub log: Option<Vec<Event>>,
    logged_bytes: usize,
    #[cfg(test)]
    pub solution: Option<super::Solution>,
}

impl Default for Sat {
    fn default() -> Self {
        let mut sat = Sat {
            clauses: Clauses::default(),
            values: Vec::new(),
            assigned: Vec::new(),
            phases: Vec::new(),
            order: Order::default(),
            trail: Vec::new(),
            propagated: 0,
            levels: Vec::new(),
            explanations: Vec::new(),
            pending: VecDeque::new(),
            assumptions: Vec::new(),
            conflicts: 0,
            restarts: Schedule::default(),
            reductions: Schedule::default(),
            is_refuted: false,
            seen: Vec::new(),
            log: None,
            logged_bytes: 0,
            #[cfg(test)]
            solution: None,
        };
        // This is `Literal::TRUE`.
        sat.truth();
        sat
    }
}

impl Sat {
    /// A new variable.
    pub fn variable(&mut self) -> Literal {
        let variable = self.assigned.len();
        self.values.extend([None, None]);
        self.clauses.watches.extend([Vec::new(), Vec::new()]);
        self.assigned.push(Assigned { level: 0, position: 0, reason: Reason::None });
        self.phases.push(false);
        self.seen.push(false);
        self.order.grow();
        Literal::new(variable, true)
    }

    /// A new variable that always holds, and is never on the trail.
    pub fn truth(&mut self) -> Literal {
        let literal = self.variable();
        self.set(literal, Some(true));
        literal
    }

    fn set(&mut self, literal: Literal, truth: Option<bool>) {
        self.values[literal.index()] = truth;
        self.values[(!literal).index()] = truth.map(|truth| !truth);
    }

    #[inline]
    pub fn value(&self, literal: Literal) -> Option<bool> {
        self.values[literal.index()]
    }

    #[inline]
    pub fn holds(&self, literal: Literal) -> bool {
        self.value(literal) == Some(true)
    }

    /// The value that `literal` last had. A variable that has had none counts as false.
    pub fn phase(&self, literal: Literal) -> bool {
        self.phases[literal.variable()] == literal.is_positive()
    }

    /// The true literals, in the order in which they became so.
    pub fn trail(&self) -> &[Literal] {
        &self.trail
    }

    /// Where the variable of `literal` is on the trail.
    pub fn position(&self, literal: Literal) -> usize {
        self.assigned[literal.variable()].position as usize
    }

    /// How many decisions had been made when `literal` was assigned.
    pub fn level(&self, literal: Literal) -> usize {
        self.assigned[literal.variable()].level as usize
    }

    /// The present level.
    pub fn decisions(&self) -> usize {
        self.levels.len()
    }

    /// Whether clauses or literals have been added that the search has yet to take up.
    pub fn has_news(&self) -> bool {
        !self.pending.is_empty() || self.propagated < self.trail.len()
    }

    pub fn bytes(&self) -> usize {
        self.clauses.bytes() + PENDING_BYTES * self.pending.len() + self.logged_bytes
    }

    #[cfg(test)]
    pub fn variables(&self) -> usize {
        self.assigned.len()
    }

    /// Enters a clause in the log, and returns its position there. Without a log, that is 0.
    pub(super) fn log_clause(&mut self, origin: Origin, literals: &[Literal]) -> usize {
        #[cfg(test)]
        if let Some(solution) = &mut self.solution {
            solution.hold(origin, literals);
        }
        let Some(log) = &mut self.log else { return 0 };
        log.push(Event::Add(origin, literals.into()));
        self.logged_bytes += EVENT_BYTES + size_of_val(literals);
        log.len() - 1
    }

    /// Adds a clause for good.
    pub fn add(&mut self, literals: Vec<Literal>, origin: Origin) {
        self.enqueue(literals, origin, None);
    }

    /// Adds a clause that can be found again, and so may be forgotten.
    pub fn remark(&mut self, literals: Vec<Literal>, origin: Origin) {
        // Its literals need not be assigned, so each counts as a level of its own.
        let glue = literals.len() as u32;
        self.enqueue(literals, origin, Some(glue));
    }

    fn enqueue(&mut self, literals: Vec<Literal>, origin: Origin, glue: Option<u32>) {
        let event = self.log_clause(origin, &literals);
        self.pending.push_back((literals, Record { glue, last_used: self.conflicts, event }));
    }

    /// Takes note that `literal` follows in the theory from the true literals `because`.
    pub fn imply(
        &mut self,
        literal: Literal,
        because: impl IntoIterator<Item = Literal>,
        origin: Origin,
    ) {
        let clause = [literal].into_iter().chain(because.into_iter().map(|cause| !cause));
        match self.value(literal) {
            Some(true) => {}
            None if !self.levels.is_empty() => {
                let start = self.explanations.len() as u32;
                self.explanations.extend(clause);
                #[cfg(test)]
                if let Some(solution) = &mut self.solution {
                    solution.hold(origin, &self.explanations[start as usize..]);
                }
                let end = self.explanations.len() as u32;
                self.assign(literal, Reason::Theory(origin, start..end));
            }
            // A conflict has to be a stored clause to be analysed. A literal of level 0 is passed
            // over by the analysis, so its clause would otherwise never reach the log.
            _ => self.remark(clause.collect(), origin),
        }
    }

    /// The clause that made `variable` what it is, with the literal of `variable` first.
    pub(super) fn reason(&self, variable: Variable) -> &[Literal] {
        match &self.assigned[variable].reason {
            Reason::None => &[],
            Reason::Clause(clause) => self.clauses.literals(*clause),
            Reason::Theory(_, range) => {
                &self.explanations[range.start as usize..range.end as usize]
            }
        }
    }

    #[inline]
    pub(super) fn assign(&mut self, literal: Literal, reason: Reason) {
        self.set(literal, Some(true));
        let level = self.levels.len() as u32;
        let position = self.trail.len() as u32;
        self.assigned[literal.variable()] = Assigned { level, position, reason };
        self.trail.push(literal);
    }

    pub(super) fn begin_level(&mut self) {
        self.levels.push(Level { trail: self.trail.len(), explanations: self.explanations.len() });
    }

    /// Undoes all but the first `count` levels.
    pub(super) fn keep_levels(&mut self, count: usize) {
        let Level { trail, explanations } = self.levels[count];
        for position in trail..self.trail.len() {
            let literal = self.trail[position];
            self.set(literal, None);
            self.phases[literal.variable()] = literal.is_positive();
            self.order.insert(literal.variable());
        }
        self.levels.truncate(count);
        self.trail.truncate(trail);
        self.explanations.truncate(explanations);
        self.propagated = self.propagated.min(trail);
    }
}
