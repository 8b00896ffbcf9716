//! The dialogue with an SMT-LIB client.

use std::io::{BufRead, Write};
use std::time::Duration;

use super::Job;
use crate::base::budget::Budget;
use crate::base::error::{Error, Kind, Result};
use crate::calculus::notation::Printer;
use crate::calculus::report::Report;
use crate::cli::console::{Exit, Outcome};
use crate::formula::smtlib::{self, Command, Intent};
use crate::solve::{Answer, Channel, Reply, Response, Session, Solver};

impl Job<'_> {
    pub(super) fn smtlib(&mut self, mut reader: smtlib::Reader<impl BufRead>) -> Outcome {
        self.refuse_script()?;
        let (mut session, mut outcome) = (Session::default(), Ok(()));
        while !session.has_exited && !self.was_interrupted {
            let command = reader.command();
            if command.is_err() {
                self.certificate.give_up_on_input();
            }
            let is_check = matches!(&command, Ok(Some(next)) if Intent::of(next) == Intent::Check);
            let executed = command.and_then(|command| {
                command.map(|next| self.execute(next, &mut session)).transpose()
            });
            session.has_exited |= executed.is_err();
            let (Reply { response, report, reasons }, time) = match executed {
                Ok(None) => break,
                Ok(Some(executed)) => executed,
                Err(error) => (Response::Error(error).into(), Duration::ZERO),
            };
            let Some(response) = response else { continue };
            if is_check && report.is_none() {
                self.certificate.pass_over_problem();
            }
            self.console.hold_remarks();
            if let Some(report) = report {
                let conjunctions = report.formula.conjunctions;
                self.account(report, time, Some(conjunctions));
            }
            if let Response::Error(error) = &response
                && *error.kind() != Kind::Remark
            {
                if *error.kind() != Kind::Unsupported {
                    outcome = Err(Exit::Reported);
                }
                self.console.diagnose(error);
            }
            self.respond(&session, &response, &reasons)?;
            let report = Report { printer: Printer::TYPED, colour: false };
            for line in self.argue(report, &|function| session.name(function))? {
                self.send(&session.channels.regular, &format!("; {line}"))?;
            }
        }
        outcome
    }

    /// What declarations and assertions take is the input's memory, so it is not watched.
    fn execute(
        &mut self,
        command: Result<Command>,
        session: &mut Session,
    ) -> Result<(Reply, Duration)> {
        let intent = Intent::of(&command);
        let wanted = self.wanted;
        let task =
            |solver: &mut Solver, budget: &Budget| session.execute(command, solver, wanted, budget);
        match intent {
            Intent::Change => self.within(Budget::default().with_memory(self.args.memory), task),
            Intent::Check | Intent::Passive => self.search(task),
        }
    }

    /// Sends a response, and the remarks that were held, each to its channel.
    fn respond(&mut self, session: &Session, response: &Response, reasons: &[String]) -> Outcome {
        let remarks = self.console.release_remarks();
        if self.row.is_some() {
            return remarks.iter().try_for_each(|remark| self.send(&Channel::Stderr, remark));
        }
        // A client that reads both from one stream expects one line, and has `get-info` for more.
        let is_shared = session.channels.diagnostic == session.channels.regular;
        if !is_shared
            || !matches!(response, Response::Error(_) | Response::Answer(Answer::Unknown(_)))
        {
            let prefix = if is_shared { "; " } else { "" };
            for remark in remarks {
                self.send(&session.channels.diagnostic, &textwrap::indent(&remark, prefix))?;
            }
        }
        let explanation =
            reasons.iter().filter(|_| self.args.explain).map(|reason| format!("\n; {reason}"));
        self.send(
            &session.channels.regular,
            &format!("{response}{}", String::from_iter(explanation)),
        )
    }

    fn send(&mut self, channel: &Channel, line: &str) -> Outcome {
        match channel {
            Channel::Stdout => self.console.print(line)?,
            Channel::Stderr => self.console.tell(line),
            Channel::File(path) => {
                let file = std::fs::File::options().create(true).append(true).open(path);
                let written =
                    file.and_then(|mut file| file.write_all(format!("{line}\n").as_bytes()));
                written.map_err(|error| Error::new(format!("cannot write to {path}: {error}")))?;
            }
        }
        self.console.flush()
    }
}
