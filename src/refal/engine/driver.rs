//! Rewriting until no rule applies.

use super::rewriter::{Domain, Rewriter, Step};
use crate::base::error::Result;
use crate::refal::term::Term;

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

impl<S: Domain> Rewriter<S> {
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

    /// Tries the rules in order, and goes back to the first after each rewrite.
    fn normalize_directly(&mut self, mut term: Term) -> Result<Term> {
        let program = self.machine.program.clone();
        self.begin(term);
        let mut rule = 0;
        while rule < self.active {
            match self.first_step(&program, rule, term)? {
                Some(step) => {
                    self.admit(step)?;
                    term = step.after;
                    rule = 0;
                }
                None => rule += 1,
            }
        }
        Ok(term)
    }
}
