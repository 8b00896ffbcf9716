//! Collecting the arguments for `unsat`, and writing them as one certificate.

use std::path::Path;

use super::Job;
use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Result};
use crate::base::source::write_atomically;
use crate::cli::console::Outcome;
use crate::proof::HEADER;
use crate::solve::Wanted;
use crate::solve::evidence::{Argument, Trusted};

/// The certificate so far.
#[derive(Default)]
pub struct Certificate {
    problems: usize,
    refutations: String,
    trusted: OrderedSet<Trusted>,
    /// Why an `unsat` has no argument.
    failure: Option<Error>,
    /// `verify` would stop where reading has stopped.
    is_input_broken: bool,
}

impl Certificate {
    /// Counts a problem that was refused, and so has no answer.
    pub fn pass_over_problem(&mut self) {
        self.problems += 1;
    }

    /// Notes that the input cannot be read to its end.
    pub fn give_up_on_input(&mut self) {
        self.is_input_broken = true;
    }
}

impl Job<'_> {
    /// Takes the solver's argument for the answer that has just been given, if it has one.
    pub(super) fn collect_argument(&mut self, argument: Option<Result<Argument>>) {
        let explains = self.wanted == Wanted::Conflicts;
        let certificate = &mut self.certificate;
        certificate.problems += 1;
        match argument {
            Some(Ok(argument)) => {
                let conflicts = argument.conflicts.trusting(&argument.trusted);
                self.conflicts = explains.then_some(Ok(conflicts));
                certificate.refutations +=
                    &format!("(problem {})\n{}(qed)\n", certificate.problems, argument.steps);
                certificate.trusted.extend(argument.trusted);
            }
            Some(Err(error)) => {
                self.conflicts = explains.then(|| Err(error.clone()));
                certificate.failure = Some(error);
            }
            None => {}
        }
    }

    pub(super) fn write_certificate(&mut self, path: &Path) -> Outcome {
        let Certificate { refutations, trusted, failure, is_input_broken, .. } =
            std::mem::take(&mut self.certificate);
        if is_input_broken {
            self.console.tell("note: no certificate was written, as the input breaks off");
            return Ok(());
        }
        let lacking =
            |error: Error| error.note("so the answer is `unsat`, but no certificate was written");
        failure.map_or(Result::Ok(()), |error| Err(lacking(error)))?;
        if refutations.is_empty() {
            self.console.tell("note: no certificate was written, as no answer is `unsat`");
            return Ok(());
        }
        write_atomically(path, format!("{HEADER}\n{refutations}(end)\n").as_bytes())?;
        for Trusted { name, reason } in trusted {
            self.console.tell(format!(
                "note: the certificate has a step that must be trusted: {name} ({reason})"
            ));
        }
        Ok(())
    }
}
