//! What a rewriter holds during a run.

use std::time::Duration;

use super::strategy::Mark;
use super::watchdog::Watchdog;
use crate::base::error::Result;
use crate::refal::lang::{Machine, Program};
use crate::refal::term::{Store, Term};

/// What terms stand for: which of them a rewrite may give, and what laws do to them.
pub trait Domain {
    /// Says what is wrong with `term`, if anything is.
    fn check(&mut self, store: &Store, term: Term) -> Result<(), String>;

    /// Is told of each rewrite by a `$RULE`. Those by laws are its own.
    fn note_rewrite(&mut self, _machine: &Machine, _step: Step) {}

    /// What a law makes of a whole term by firing until it no longer applies, and how often it
    /// fired.
    fn apply_law(
        &mut self,
        machine: &mut Machine,
        program: &Program,
        rule: usize,
        term: Term,
    ) -> Result<Option<(Term, u64)>>;
}

/// What one rule has done.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// A law fires many times in one rewrite.
    pub firings: u64,
    /// The time spent on trying it, if the rewriter [`is_timed`](Rewriter::is_timed).
    pub time: Duration,
}

/// One rewrite, of a whole term to a whole term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub rule: usize,
    pub before: Term,
    pub after: Term,
}

/// Applies the rules of a machine's program to terms of the domain `S`.
pub struct Rewriter<S> {
    pub machine: Machine,
    pub domain: S,
    /// The rules in force are this many, from the first.
    pub active: usize,
    /// One for each rule.
    pub tallies: Vec<Tally>,
    /// Whether the tallies measure time, which costs two looks at the clock for each attempt.
    pub is_timed: bool,
    /// One for each bracket, by its slot.
    pub(super) marks: Vec<Mark>,
    pub(super) watchdog: Watchdog,
}

impl<S: Domain> Rewriter<S> {
    /// The rules of the program's sequel, such as the solver's laws, are not in force until
    /// [`active`](Self::active) is raised.
    pub fn new(machine: Machine, domain: S) -> Self {
        Rewriter {
            active: machine.program.rules_before_sequel(),
            tallies: vec![Tally::default(); machine.program.rules.len()],
            is_timed: false,
            machine,
            domain,
            marks: Vec::new(),
            watchdog: Watchdog::default(),
        }
    }

    /// Frees all terms. The domain must forget them too.
    pub fn forget_terms(&mut self) {
        self.machine.forget_terms();
        self.marks.clear();
    }
}
