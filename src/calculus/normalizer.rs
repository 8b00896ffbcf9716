//! Rules at work on states.

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::calculus::rules::Rules;
use crate::calculus::state::{Codec, State};
use crate::refal::engine::{Driver, Rewriter};
use crate::refal::lang::{Limits, Machine, Program};
use crate::refal::term::{Store, Term};

/// The store is emptied when it holds more than this, so that it stays in the processor's caches.
const STORE_BYTES: usize = 1 << 20;

/// Brings states to the normal form of a rule set.
pub struct Normalizer {
    pub(crate) rewriter: Rewriter<Codec>,
    driver: Driver,
}

impl Normalizer {
    /// A normaliser that rewrites on an e-graph, within the default limits.
    pub fn new(rules: &Rules) -> Self {
        Normalizer::with(rules, Driver::Egg, Limits::default())
    }

    pub(crate) fn with(rules: &Rules, driver: Driver, limits: Limits) -> Self {
        let mut machine = Machine::new(rules.0.clone(), limits);
        let codec = Codec::new(&mut machine.store);
        Normalizer { rewriter: Rewriter::new(machine, codec), driver }
    }

    /// Another normaliser with the same rules, limits and budget.
    pub(crate) fn sibling(&self) -> Self {
        let Machine { program, limits, budget, .. } = &self.rewriter.machine;
        let mut sibling = Normalizer::with(&Rules(program.clone()), self.driver, *limits);
        sibling.set_budget(budget.clone());
        sibling
    }

    pub(crate) fn on(self, driver: Driver) -> Self {
        Normalizer { driver, ..self }
    }

    /// The normal form of `state`. It fails if a rule does, or if the rules pass a limit.
    pub fn normalize(&mut self, state: &State) -> Result<State> {
        self.free_if_large();
        let raw = self.encode(state);
        let normal = self.normalize_term(raw)?;
        self.decode(normal)
    }

    pub(crate) fn normalize_term(&mut self, term: Term) -> Result<Term> {
        self.rewriter.normalize(term, self.driver)
    }

    pub(crate) fn codec(&mut self) -> (&mut Codec, &mut Store) {
        (&mut self.rewriter.shape, &mut self.rewriter.machine.store)
    }

    pub(crate) fn encode(&mut self, state: &State) -> Term {
        self.rewriter.shape.encode(&mut self.rewriter.machine.store, state)
    }

    pub(crate) fn decode(&mut self, term: Term) -> Result<State> {
        self.rewriter.shape.decode(&self.rewriter.machine.store, term).map_err(Error::new)
    }

    /// Ends the life of all terms if there are many, and says whether it did.
    pub(crate) fn free_if_large(&mut self) -> bool {
        let large = self.rewriter.machine.store.bytes() > STORE_BYTES;
        if large {
            self.rewriter.forget_terms(Codec::new);
        }
        large
    }

    pub(crate) fn program(&self) -> &Program {
        &self.rewriter.machine.program
    }

    pub(crate) fn budget(&self) -> &Budget {
        &self.rewriter.machine.budget
    }

    pub(crate) fn set_budget(&mut self, budget: Budget) {
        self.rewriter.machine.budget = budget;
    }
}
