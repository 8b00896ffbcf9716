//! The assignment, and how clauses extend it.

use std::collections::VecDeque;
use std::ops::Range;

use super::clauses::{Clause, Clauses, Record, Watch};
use super::literal::{Literal, Variable};
use super::order::Order;

/// Why a clause holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// By unit propagation, from the problem and the clauses before it.
    Logic,
    Arithmetic,
    Congruence,
    Words,
    /// It need not hold, but has a literal that says so.
    Doubt,
}

/// An entry of the log, from which a certificate is made.
pub enum Event {
    Add(Origin, Box<[Literal]>),
    /// The clause at this position of the log is not used again.
    Forget(usize),
}

#[derive(Clone)]
pub(super) enum Reason {
    /// A decision, or a literal of level 0.
    None,
    Clause(Clause),
    /// A clause of the theory's, among the `explanations`.
    Theory(Origin, Range<u32>),
}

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
    /// For each literal.
    values: Vec<Option<bool>>,
    /// For each variable: how it was assigned, and what it last was.
    pub(super) assigned: Vec<Assigned>,
    pub(super) phases: Vec<bool>,
    pub(super) order: Order,
    pub(super) trail: Vec<Literal>,
    propagated: usize,
    pub(super) levels: Vec<Level>,
    explanations: Vec<Literal>,
    /// The clauses that have been added, and are not watched yet.
    pub(super) pending: VecDeque<(Vec<Literal>, Record)>,
    pub(super) assumptions: Vec<Literal>,
    pub(super) conflicts: u64,
    pub(super) restarts: Schedule,
    pub(super) tidyings: Schedule,
    pub(super) is_refuted: bool,
    /// Marks on variables, for the analysis of a conflict.
    pub(super) seen: Vec<bool>,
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
            tidyings: Schedule::default(),
            is_refuted: false,
            seen: Vec::new(),
            log: None,
            logged_bytes: 0,
            #[cfg(test)]
            solution: None,
        };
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

    /// The value that `literal` last had. At first it is that of a false variable.
    pub fn phase(&self, literal: Literal) -> bool {
        self.phases[literal.variable()] == literal.is_positive()
    }

    /// The true literals, in the order in which they became so.
    pub fn trail(&self) -> &[Literal] {
        &self.trail
    }

    pub fn position(&self, literal: Literal) -> usize {
        self.assigned[literal.variable()].position as usize
    }

    /// How many decisions had been made when `literal` was assigned.
    pub fn level(&self, literal: Literal) -> usize {
        self.assigned[literal.variable()].level as usize
    }

    pub fn decisions(&self) -> usize {
        self.levels.len()
    }

    /// Whether clauses or literals have been added that the search has yet to take up.
    pub fn has_news(&self) -> bool {
        !self.pending.is_empty() || self.propagated < self.trail.len()
    }

    pub fn bytes(&self) -> usize {
        self.clauses.bytes() + 128 * self.pending.len() + self.logged_bytes
    }

    #[cfg(test)]
    pub fn variables(&self) -> usize {
        self.assigned.len()
    }

    pub(super) fn note(&mut self, origin: Origin, literals: &[Literal]) -> usize {
        #[cfg(test)]
        if let Some(solution) = &mut self.solution {
            solution.hold(origin, literals);
        }
        let Some(log) = &mut self.log else { return 0 };
        log.push(Event::Add(origin, literals.into()));
        self.logged_bytes += 64 + size_of_val(literals);
        log.len() - 1
    }

    /// Adds a clause for good.
    pub fn add(&mut self, literals: Vec<Literal>, origin: Origin) {
        self.enqueue(literals, origin, None);
    }

    /// Adds a clause that can be found again, and so may be forgotten.
    pub fn remark(&mut self, literals: Vec<Literal>, origin: Origin) {
        let glue = literals.len() as u32;
        self.enqueue(literals, origin, Some(glue));
    }

    fn enqueue(&mut self, literals: Vec<Literal>, origin: Origin, glue: Option<u32>) {
        let event = self.note(origin, &literals);
        self.pending.push_back((literals, Record { glue, used: self.conflicts, event }));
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
                self.assign(literal, Reason::Theory(origin, start..self.explanations.len() as u32));
            }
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
        let (level, position) = (self.levels.len() as u32, self.trail.len() as u32);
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

    /// Assigns what unit clauses call for. Returns a clause that is false, if one turns up.
    pub(super) fn propagate(&mut self) -> Option<Clause> {
        let mut conflict = None;
        while let (None, Some(&holds)) = (conflict, self.trail.get(self.propagated)) {
            self.propagated += 1;
            let fails = !holds;
            let mut watches = std::mem::take(&mut self.clauses.watches[fails.index()]);
            watches.retain_mut(|watch| {
                conflict.is_some()
                    || self.holds(watch.blocker)
                    || self.visit(watch, fails, &mut conflict)
            });
            self.clauses.watches[fails.index()] = watches;
        }
        conflict
    }

    /// Looks at a clause whose watched literal `fails`. Returns whether that still watches it.
    #[inline]
    fn visit(&mut self, watch: &mut Watch, fails: Literal, conflict: &mut Option<Clause>) -> bool {
        let (literals, values) = (self.clauses.literals_mut(watch.clause), &self.values);
        if literals[0] == fails {
            literals.swap(0, 1);
        }
        let (other, truth) = (literals[0], values[literals[0].index()]);
        watch.blocker = other;
        if truth == Some(true) {
            return true;
        }
        let can_watch = |literal: Literal| values[literal.index()] != Some(false);
        if let Some(found) = self.clauses.find_watcher(watch.clause, can_watch) {
            let literals = self.clauses.literals_mut(watch.clause);
            literals.swap(1, found);
            let watcher = literals[1];
            self.clauses.watches[watcher.index()].push(*watch);
            return false;
        }
        match truth {
            None => self.assign(other, Reason::Clause(watch.clause)),
            _ => *conflict = Some(watch.clause),
        }
        true
    }
}
