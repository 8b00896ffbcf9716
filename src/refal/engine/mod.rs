//! Rewriting a term to its normal form. This knows nothing of word equations.
//!
//! `strategy` finds the next rewrite, and `guard` stops a run that goes wrong. Two drivers repeat
//! them: a plain loop, and `egraph`, which also explains a run and explores every order.

mod egraph;
mod guard;
mod orders;
mod strategy;

pub use orders::Orders;

use crate::base::error::Result;
use crate::refal::lang::Machine;
use crate::refal::term::{Store, Term};
use guard::Guard;
use strategy::Mark;

/// What runs the rules. Both give the same normal forms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Driver {
    /// Rewrite on an e-graph
    #[default]
    Egg,
    /// Rewrite in a plain loop, which is faster
    Direct,
}

/// The terms that a rewrite may give.
pub trait Shape {
    /// Says what is wrong with `term`, if anything is.
    fn check(&mut self, store: &Store, term: Term) -> Result<(), String>;
}

/// One rewrite, of a whole term to a whole term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub rule: usize,
    pub before: Term,
    pub after: Term,
}

/// Applies the rules of a machine's program to terms of the shape `S`.
pub struct Rewriter<S> {
    pub machine: Machine,
    pub shape: S,
    /// For each rule, whether it has fired.
    pub fired: Vec<bool>,
    marks: Vec<Mark>,
    guard: Guard,
}

impl<S: Shape> Rewriter<S> {
    pub fn new(machine: Machine, shape: S) -> Self {
        let fired = vec![false; machine.program.rules.len()];
        Rewriter { machine, shape, fired, marks: Vec::new(), guard: Guard::default() }
    }

    /// Frees all terms; `shape` makes a new shape for the emptied store.
    pub fn forget_terms(&mut self, shape: impl FnOnce(&mut Store) -> S) {
        self.machine.forget_terms();
        self.shape = shape(&mut self.machine.store);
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
        while rule < program.rules.len() {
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
