//! Rewriting a term to its normal form. This knows nothing of word equations.
//!
//! `strategy` finds the next rewrite, and `guard` stops a run that goes wrong. Two drivers repeat
//! them: a plain loop, and `egraph`, which also explains a run and explores every order.

mod egraph;
mod guard;
mod orders;
mod strategy;

pub use orders::Orders;

use std::time::Duration;

use crate::base::error::Result;
use crate::refal::lang::{Machine, Program};
use crate::refal::term::{Store, Term};
use guard::Guard;
use strategy::Mark;

/// What runs the rules. Both give the same normal forms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Driver {
    /// Rewrite on an e-graph
    #[default]
    Egg,
    /// Rewrite in a plain loop, which is faster
    Direct,
}

/// What terms stand for: which of them a rewrite may give, and what laws do to them.
pub trait Domain {
    /// Says what is wrong with `term`, if anything is.
    fn check(&mut self, store: &Store, term: Term) -> Result<(), String>;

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
    marks: Vec<Mark>,
    guard: Guard,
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

    pub fn normalize(&mut self, term: Term, driver: Driver) -> Result<Term> {
        match driver {
            Driver::Egg => self.normalize_on_egg(term, None),
            Driver::Direct => self.normalize_directly(term),
        }
    }

    /// The rewrites that lead from `term` to its normal form, as the e-graph explains them.
    pub fn explain(&mut self, term: Term) -> Result<Vec<Step>> {
        let mut steps = Vec::new();
        self.normalize_on_egg(term, Some(&mut steps))?;
        Ok(steps)
    }

    fn normalize_directly(&mut self, mut term: Term) -> Result<Term> {
        let program = self.machine.program.clone();
        self.begin(term);
        let mut rule = 0;
        while rule < self.active {
            match self.first_step(&program, rule, term)? {
                Some(step) => {
                    self.admit(step)?;
                    (term, rule) = (step.after, 0);
                }
                None => rule += 1,
            }
        }
        Ok(term)
    }
}
