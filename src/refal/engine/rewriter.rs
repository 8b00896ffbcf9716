//! What a rewriter holds during a run.

use std::time::Duration;

use crate::base::error::Result;
use crate::refal::lang::{Machine, Program, RuleSet};
use crate::refal::term::{Store, Term};

/// What terms stand for: which of them a rewrite may give, and what laws do to them.
pub trait Domain {
    /// Says what is wrong with `term`, if anything is.
    fn check(&mut self, store: &Store, term: Term) -> Result<(), String>;

    /// Is told of each rewrite by a `$RULE`. Those by laws are its own.
    fn note_rewrite(&mut self, _machine: &Machine, _step: Step) {}

    /// What a law makes of a whole term by firing until it no longer applies, and how often it fired.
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
    pub tallies: Vec<Tally>,
    pub is_timed: bool,
    pub(super) marks: Vec<Mark>,
    pub(super) guard: Guard,
}

impl<S: Domain> Rewriter<S> {
    /// The rules of the program's sequel are not in force yet.
    pub fn new(machine: Machine, domain: S) -> Self {
        Rewriter {
            active: machine.program.rules_before_sequel(),
            tallies: vec![Tally::default(); machine.program.rules.len()],
            is_timed: false,
            machine,
            domain,
            marks: Vec::new(),
            guard: Guard::default(),
        }
    }

    /// Frees all terms. The domain must forget them too.
    pub fn forget_terms(&mut self) {
        self.machine.forget_terms();
        self.marks.clear();
    }
}

/// What is known of the rules in a bracket.
///
/// Terms are hash-consed and rules are pure, so this holds wherever the bracket occurs again.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub is_probed: bool,
    /// So many rules, from the first on, apply nowhere in it.
    pub passed: u32,
    /// The rules whose probes admit the bracket itself, and those that admit a bracket inside it.
    pub own: RuleSet,
    pub inner: RuleSet,
}

/// How many of the last firings an error names.
pub const REMEMBERED: usize = 8;

/// The progress of one run.
#[derive(Default)]
pub struct Guard {
    pub rewrites: u64,
    /// The rules that fired last, as a ring.
    pub recent: [usize; REMEMBERED],
    /// An earlier version, renewed at each power of two; meeting it again is a loop (Brent).
    pub landmark: Option<Term>,
}
