//! The argument for an `unsat` with operators. Only the reduction to equations adds what a checker
//! can confirm, so that is run again, with a log.

use super::equations::Equations;
use super::reduction::{Context, Reduction, Step};
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::solve::Solver;
use crate::solve::evidence::Argument;
use crate::solve::formula::Search;

/// The work for finding the answer again: some seconds'. More would leave fewer answers to trust.
const PATIENCE: u64 = 1 << 28;

impl Solver {
    pub(super) fn argue(&mut self, context: &Context<'_>) -> Result<Argument> {
        let mut replay = || -> Result<Option<Argument>> {
            let mut equations = Equations::new(context, Search::new(self, context.budget))?;
            let Step::Unsat = self.play(&mut equations, PATIENCE, context)? else {
                return Ok(None);
            };
            let facts = std::mem::take(&mut equations.facts);
            equations
                .search()
                .certify(
                    self,
                    &context.build.0.borrow(),
                    &context.given,
                    &context.preparation.changes(),
                    &facts,
                )
                .map(Some)
        };
        let found: Result<_> = replay().or_else(|error| match error.into_stop()? {
            Stop::Interrupted => Err(Stop::Interrupted.into()),
            _ => Ok(None),
        });
        Ok(found?.unwrap_or_else(|| Argument::on_trust("the operators on strings")))
    }
}
