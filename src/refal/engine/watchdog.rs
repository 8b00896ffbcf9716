//! Stopping a run that loops, grows without end, or gives a malformed term.
//!
//! Loops are found by Brent's method. One earlier term is kept as a checkpoint, and is renewed
//! whenever the number of rewrites is a power of two. Once those intervals are as long as the loop,
//! the run meets its checkpoint again. That costs one comparison a rewrite, as terms are
//! hash-consed.

use super::rewriter::{Domain, Rewriter, Step};
use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Kind, Result};
use crate::refal::term::Term;

/// How many of the last rewrites an error names.
const REMEMBERED: usize = 8;
/// A result that unfolds to more terms than this is checked against the limit on memory. With a
/// lower number, more rewrites pay for that check.
const LARGEST_UNAUDITED_SIZE: usize = 1 << 20;

/// The progress of one run.
#[derive(Default)]
pub struct Watchdog {
    rewrites: u64,
    /// The rules of the last rewrites, as a ring.
    recent: [usize; REMEMBERED],
    /// An earlier term of the run. To meet it again is a loop.
    checkpoint: Option<Term>,
}

impl Watchdog {
    /// The rules of the last rewrites, each once, from the oldest.
    fn recent_rules(&self) -> OrderedSet<usize> {
        let oldest = self.rewrites.saturating_sub(REMEMBERED as u64);
        (oldest..self.rewrites).map(|number| self.recent[number as usize % REMEMBERED]).collect()
    }
}

impl<S: Domain> Rewriter<S> {
    /// Begins a run from `term`, with all limits renewed.
    pub fn begin(&mut self, term: Term) {
        self.machine.begin();
        self.watchdog.rewrites = 0;
        self.watchdog.checkpoint = Some(term);
    }

    /// Counts a step of the run, or refuses it.
    pub(super) fn admit(&mut self, step: Step) -> Result<()> {
        self.check_result(step)?;
        let watchdog = &mut self.watchdog;
        watchdog.recent[watchdog.rewrites as usize % REMEMBERED] = step.rule;
        watchdog.rewrites += 1;
        if watchdog.checkpoint == Some(step.after) {
            return Err(self.blame(Error::new("the rules loop: a state comes back"), step.rule));
        }
        let limit = self.machine.limits.rewrites;
        if watchdog.rewrites > limit {
            let error =
                Error::new(format!("the rules need more than the limit of {limit} rewrites"))
                    .note("--max-rewrites raises the limit");
            return Err(self.blame(error, step.rule));
        }
        if watchdog.rewrites.is_power_of_two() {
            watchdog.checkpoint = Some(step.after);
        }
        Ok(())
    }

    /// Refuses a step whose result is too large or malformed.
    pub fn check_result(&mut self, step: Step) -> Result<()> {
        // Sharing hides a doubling term from the store's size, so the unfolded one is counted.
        let size = self.machine.store.size(step.after);
        if size > LARGEST_UNAUDITED_SIZE {
            self.machine
                .audit(size * size_of::<Term>())
                .map_err(|error| self.blame(error, step.rule))?;
        }
        self.domain.check(&self.machine.store, step.after).map_err(|fault| {
            let program = &self.machine.program;
            let rule = &program.rules[step.rule];
            let result = self.machine.store.excerpt(&[step.after]);
            let message = format!("rule {} gives a malformed state: {fault}", rule.name);
            program.error(&rule.site, message).note(format!("the result is {result}"))
        })
    }

    /// Adds to `error` the rule that was running, and those that fired last.
    #[cold]
    pub fn blame(&self, error: Error, rule: usize) -> Error {
        // A run that was stopped from outside is no rule's fault.
        if matches!(error.kind(), Kind::Stopped(_)) {
            return error;
        }
        let program = &self.machine.program;
        let name = |rule: usize| {
            format!("{} ({})", program.rules[rule].name, program.locate(&program.rules[rule].site))
        };
        let error = error
            .at(program.place(&program.rules[rule].site))
            .note(format!("in rule {}", name(rule)));
        let names: Vec<String> = self.watchdog.recent_rules().into_iter().map(name).collect();
        if names.is_empty() {
            error
        } else {
            error.note(format!("fired last: {}", names.join(", ")))
        }
    }
}
