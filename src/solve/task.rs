//! What the searches for one request share.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use super::solver::{Settings, Strategy};
use super::words::conjunction::PartCache;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::recompress::Stepper;
use crate::formula::simplify::Simplifier;

/// Searches count their *work*: a measure of time that does not depend on the clock. So on one
/// thread they take the same turns in every run. This much takes about a millisecond.
pub const MILLISECOND: u64 = 100_000;

/// The work of a search that is made only for evidence. It takes some seconds. More would leave
/// fewer steps to be trusted, and make an answer wait longer for them.
pub const WORK_FOR_EVIDENCE: u64 = 1 << 28;

/// What a solver has done so far. Another thread may watch.
#[derive(Default)]
pub struct Counters {
    /// The states that the searches for words have taken up.
    pub nodes: AtomicU64,
    /// The conjunctions that have been put to the theories.
    pub theory_calls: AtomicU64,
}

/// What a search is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Answer,
    /// An `unsat` is to leave a record too. The search itself is the same.
    AnswerAndRecord,
    /// Evidence for an `unsat` is being made. If that has been found by means that the checker does
    /// not know, it is sought again without those, with [`WORK_FOR_EVIDENCE`].
    Confirmation,
}

pub struct Task<'a> {
    /// The rules. Its normaliser has the budget.
    pub stepper: &'a mut Stepper,
    pub settings: &'a Settings,
    pub counters: &'a Counters,
    pub purpose: Purpose,
    /// The answers for the parts of conjunctions that have been decided so far.
    pub parts: PartCache,
    /// The rules for terms and the splits, not built in, that have been at work.
    pub relied_on: Vec<String>,
    /// The rules for terms, once they have been loaded. The solver keeps them.
    pub(super) simplifier: &'a mut Option<Arc<Simplifier>>,
}

impl Task<'_> {
    pub fn budget(&self) -> &Budget {
        self.stepper.normalizer.budget()
    }

    pub fn keeps_record(&self) -> bool {
        self.purpose != Purpose::Answer
    }

    pub fn strategy(&self) -> Strategy {
        if self.purpose == Purpose::Confirmation { Strategy::Auto } else { self.settings.strategy }
    }

    /// The work that the whole search may take.
    pub fn most_work(&self) -> u64 {
        if self.purpose == Purpose::Confirmation { WORK_FOR_EVIDENCE } else { u64::MAX }
    }

    pub fn rely_on(&mut self, rules: impl IntoIterator<Item = String>) {
        for rule in rules {
            if !self.relied_on.contains(&rule) {
                self.relied_on.push(rule);
            }
        }
    }

    /// The rules for terms: those in the folder beside the rule file, or else the built-in ones.
    pub fn simplifier(&mut self) -> Result<Arc<Simplifier>> {
        if let Some(loaded) = self.simplifier {
            return Ok(loaded.clone());
        }
        let rule_file = self.stepper.normalizer.program().paths().next();
        let folder = rule_file.and_then(Simplifier::folder_for);
        let loaded = Simplifier::load(folder.as_deref(), self.settings.input_limits)?;
        Ok(self.simplifier.insert(loaded.into()).clone())
    }
}
