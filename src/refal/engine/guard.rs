//! Stopping a run that loops, grows without end, or leaves the shape.

use super::rewriter::{Domain, Guard, REMEMBERED, Rewriter, Step};
use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Kind, Result};
use crate::refal::term::Term;

impl<S: Domain> Rewriter<S> {
    pub fn begin(&mut self, term: Term) {
        self.machine.begin();
        (self.guard.rewrites, self.guard.landmark) = (0, Some(term));
    }

    /// Counts a step of the run, or refuses it.
    pub(super) fn admit(&mut self, step: Step) -> Result<()> {
        self.check_result(step)?;
        let guard = &mut self.guard;
        guard.recent[guard.rewrites as usize % REMEMBERED] = step.rule;
        guard.rewrites += 1;
        let limit = self.machine.limits.rewrites;
        let error = if guard.landmark == Some(step.after) {
            Error::new("the rules loop: a state comes back")
        } else if guard.rewrites > limit {
            Error::new(format!("the rules need more than the limit of {limit} rewrites"))
                .note("--max-rewrites raises the limit")
        } else {
            if guard.rewrites.is_power_of_two() {
                guard.landmark = Some(step.after);
            }
            return Ok(());
        };
        Err(self.blame(error, step.rule))
    }

    pub fn check_result(&mut self, step: Step) -> Result<()> {
        const LARGE: usize = 1 << 20;
        // Sharing hides a doubling term from the store's size, so the unfolded one is counted.
        let size = self.machine.store.size(step.after);
        if size > LARGE {
            self.machine
                .audit(size * size_of::<Term>())
                .map_err(|error| self.blame(error, step.rule))?;
        }
        self.domain.check(&self.machine.store, step.after).map_err(|fault| {
            let program = &self.machine.program;
            let rule = &program.rules[step.rule];
            let result = self.machine.store.excerpt(&[step.after]);
            let error = program
                .error(&rule.site, format!("rule {} gives a malformed state: {fault}", rule.name));
            error.note(format!("the result is {result}"))
        })
    }

    /// Adds to `error` the rule that was running, and those that fired last.
    #[cold]
    pub fn blame(&self, error: Error, rule: usize) -> Error {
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
        let Guard { rewrites, recent, .. } = self.guard;
        let last = (rewrites.saturating_sub(REMEMBERED as u64)..rewrites)
            .map(|number| recent[number as usize % REMEMBERED]);
        let names: Vec<String> = last.collect::<OrderedSet<_>>().into_iter().map(name).collect();
        if names.is_empty() {
            error
        } else {
            error.note(format!("fired last: {}", names.join(", ")))
        }
    }
}
