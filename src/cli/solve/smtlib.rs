//! The dialogue with an SMT-LIB client.

use std::io::BufRead;

use super::Job;
use crate::base::error::Kind;
use crate::cli::console::{Exit, Outcome};
use crate::formula::smtlib;
use crate::solve::{Response, Session};

impl Job<'_> {
    pub(super) fn smtlib(&mut self, mut reader: smtlib::Reader<impl BufRead>) -> Outcome {
        self.refuse_script()?;
        let (mut session, mut outcome) = (Session::default(), Ok(()));
        while !session.has_exited && !self.was_interrupted {
            let executed = reader.command().and_then(|command| {
                command
                    .map(|next| self.search(|solver, budget| session.execute(next, solver, budget)))
                    .transpose()
            });
            let line = match executed {
                Ok(None) => break,
                Ok(Some((Response::Silence, _))) => continue,
                Ok(Some((Response::Text(text), _))) => text,
                Ok(Some((Response::Answer(answer, conjunctions), time))) => {
                    self.account(&answer, time, Some(conjunctions));
                    answer.name().into()
                }
                Ok(Some((Response::Error(error), _))) if *error.kind() == Kind::Remark => {
                    smtlib::error_response(&error)
                }
                Ok(Some((Response::Error(ref error), _))) | Err(ref error) => {
                    session.has_exited |= executed.is_err();
                    outcome = outcome.and(if *error.kind() == Kind::Unsupported {
                        Ok(())
                    } else {
                        Err(Exit::Reported)
                    });
                    self.console.diagnose(error);
                    smtlib::error_response(error)
                }
            };
            if self.row.is_none() {
                self.console.print(line)?;
                self.console.flush()?;
            }
        }
        outcome
    }
}
