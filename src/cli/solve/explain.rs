//! Printing and exporting the argument for an `unsat`.

use serde_json::json;

use super::Job;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::source::write_atomically;
use crate::calculus::notation::Printer;
use crate::calculus::report::Report;
use crate::calculus::report::picture::Medium;
use crate::cli::console::{Exit, Outcome};
use crate::formula::Function;
use crate::solve::evidence::explain::{ConstantNames, Reasons};

/// The forms in which an argument is wanted.
struct ArgumentForms {
    media: Vec<Medium>,
    /// How it is printed, if it is.
    report: Option<Report>,
}

#[derive(Default)]
struct Drawn {
    /// The text for each medium.
    files: Vec<String>,
    lines: Vec<String>,
}

impl ArgumentForms {
    fn draw(&self, reasons: &Reasons, names: &ConstantNames, budget: &Budget) -> Result<Drawn> {
        let mut drawn = Drawn::default();
        for medium in &self.media {
            drawn.files.push(medium.draw(&reasons.picture(medium.report(), names, budget)?));
        }
        if let Some(report) = self.report {
            let picture = reasons.picture(report, names, budget)?;
            for part in [picture.text(report)].into_iter().chain(picture.conclusion) {
                drawn.lines.extend(part.lines().map(String::from));
            }
        }
        Ok(drawn)
    }
}

impl Job<'_> {
    /// Exports the argument for the answer that has just been given, if it has one, and returns the
    /// lines to print. `name` gives the names of the problem's constants.
    pub(super) fn argue(
        &mut self,
        report: Report,
        name: &dyn Fn(Function) -> Option<String>,
    ) -> Result<Vec<String>, Exit> {
        let Some(conflicts) = self.conflicts.take() else { return Ok(Vec::new()) };
        let media = self.args.export.iter().map(|path| Medium::of(path));
        let forms = ArgumentForms {
            media: media.collect::<Result<_>>()?,
            report: self.args.explain.then_some(report),
        };
        let (drawn, _) = self.search(|solver, budget| {
            Ok(conflicts.and_then(|conflicts| {
                let names = conflicts.names(name);
                solver.supervised(budget, move |solver, budget| {
                    forms.draw(
                        &conflicts.explain(&mut solver.stepper.normalizer, budget)?,
                        &names,
                        budget,
                    )
                })?
            }))
        })?;
        let Drawn { files, lines } = drawn
            .map_err(|error| error.note("so the answer is `unsat`, but it is not explained"))?;
        for (path, text) in self.args.export.iter().zip(files) {
            write_atomically(path, text.as_bytes())?;
        }
        Ok(lines)
    }

    pub(super) fn print_argument(&mut self, name: &dyn Fn(Function) -> Option<String>) -> Outcome {
        let (own, is_json) = (self.console.report, self.console.json);
        let printer =
            Printer { width: own.printer.width, ascii: own.printer.ascii, ..Printer::MATH };
        let lines = self.argue(
            if is_json {
                Report { printer: Printer::TYPED, colour: false }
            } else {
                Report { printer, ..own }
            },
            name,
        )?;
        match is_json {
            _ if lines.is_empty() => Ok(()),
            true => self.console.print_json(json!({ "argument": lines })),
            false => self.console.print(own.verbatim(&lines.join("\n"))),
        }
    }
}
