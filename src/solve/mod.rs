//! Deciding word equations, and formulas over them.
//!
//! `states` and `formula` turn their input into conjunctions of claims (`problem`), and
//! `conjunction` hands each part of one to arithmetic or to the search for words:
//! `nielsen`, or `recompression` on request. `follow` turns a solution into a derivation.

pub mod evidence;
pub mod formula;
mod recovery;
mod session;
pub mod solutions;
mod states;
mod steps;
mod strings;
#[cfg(test)]
mod tests;
mod words;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

pub use session::{Channel, Response, Session};
pub use words::claim::Answer;
use words::conjunction;

use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::base::source::InputLimits;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::recompress::{DEFAULT_MAX_CASES, Stepper};
use crate::calculus::rules::Rules;
use crate::formula::simplify::Simplifier;
use crate::refal::engine::Driver;
use crate::refal::lang::Limits;

/// How words are searched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Strategy {
    /// Nielsen splits, powers and counting
    #[default]
    Auto,
    /// PairComp, BlockComp and arithmetic on the indices alone
    Recompression,
    /// The laws and splits of the rule files alone
    Splits,
}

/// What a solver has done so far. Another thread may watch.
#[derive(Default)]
pub struct Counters {
    /// The states that the searches for words have taken up.
    pub nodes: AtomicU64,
    /// The conjunctions that have been put to the theories.
    pub theory_calls: AtomicU64,
}

/// Decides word equations, on states that a rule set normalises.
pub struct Solver {
    pub(crate) stepper: Stepper,
    pub(crate) strategy: Strategy,
    pub(crate) method: formula::Method,
    pub(crate) counters: Arc<Counters>,
    /// Whether each `unsat` leaves its `argument`, for a certificate.
    pub(crate) argues: bool,
    /// Whether that argument keeps its conflicts, to be explained.
    pub(crate) explains: bool,
    pub(crate) argument: Option<Result<evidence::Argument>>,
    /// The rules, not built in, that the last `unsat` may rest on.
    pub(crate) relied_on: Vec<String>,
    /// Those for the files of the simplifier.
    pub(crate) input_limits: InputLimits,
    /// Whether a query that overruns its budget is left behind on a thread of its own.
    pub(crate) is_supervised: bool,
    spare: Option<Box<Solver>>,
    simplifier: Option<Arc<Simplifier>>,
    /// While formulas are to be simplified, the rules that have fired.
    fired: Option<Vec<usize>>,
    threads: usize,
    memory: conjunction::Memory,
    /// A model of the next formula, against which each clause of its search is held.
    #[cfg(test)]
    planted: Option<crate::formula::Interpretation>,
}

impl Solver {
    /// A solver that works on one thread, and is deterministic.
    pub fn new(rules: &Rules) -> Self {
        let normalizer = Normalizer::with(rules, Driver::Direct, Limits::default());
        Solver::on(Stepper { normalizer, max_cases: DEFAULT_MAX_CASES })
    }

    pub(crate) fn on(stepper: Stepper) -> Self {
        Solver {
            stepper,
            strategy: Strategy::default(),
            method: formula::Method::default(),
            counters: Arc::default(),
            argues: false,
            explains: false,
            argument: None,
            relied_on: Vec::new(),
            input_limits: InputLimits::default(),
            is_supervised: false,
            spare: None,
            simplifier: None,
            fired: None,
            threads: 1,
            memory: conjunction::Memory::default(),
            #[cfg(test)]
            planted: None,
        }
    }

    /// Lets the search use up to `threads` threads. Which solution it finds may then vary.
    pub fn with_threads(self, threads: usize) -> Self {
        Solver { threads: threads.max(1), ..self }
    }

    fn budget(&self) -> &Budget {
        self.stepper.normalizer.budget()
    }

    /// Runs `task` under `budget`. The end of the budget is an answer, and not an error.
    fn within<M>(
        &mut self,
        budget: &Budget,
        task: impl FnOnce(&mut Self) -> Result<Answer<M>>,
    ) -> Result<Answer<M>> {
        self.stepper.normalizer.set_budget(budget.clone());
        self.memory = conjunction::Memory::default();
        self.answering(task)
    }
}

fn failed_check() -> Stop {
    let hint = "`wordeq check` looks for an unsound rule";
    Stop::Incomplete(format!("the words that were found do not solve the input; {hint}"))
}

fn undecided() -> Stop {
    Stop::Incomplete("the search left some cases undecided".into())
}
