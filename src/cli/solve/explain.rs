//! Printing and exporting the argument for an `unsat`.

use serde_json::json;

use super::Job;
use crate::base::error::Result;
use crate::base::source::write_atomically;
use crate::calculus::notation::Printer;
use crate::calculus::report::Report;
use crate::calculus::report::picture::Medium;
use crate::cli::console::{Exit, Outcome};
use crate::formula::Function;

impl Job<'_> {
    /// Exports the argument for the answer that has just been given, if it has one, and returns the
    /// lines to print. `name` gives the names of the problem's constants.
    pub(super) fn argue(
        &mut self,
        report: Report,
        name: &dyn Fn(Function) -> Option<String>,
    ) -> Result<Vec<String>, Exit> {
        let Some(conflicts) = self.conflicts.take() else { return Ok(Vec::new()) };
        let exports = self.args.export.iter().map(|path| Ok((path, Medium::of(path)?)));
        let exports = exports.collect::<Result<Vec<_>>>()?;
        let (drawn, _) = self.search(|solver, budget| {
            let reasons = conflicts.and_then(|conflicts| solver.explain(conflicts, budget));
            Ok(reasons.and_then(|reasons| {
                let mut files = Vec::new();
                for &(path, medium) in &exports {
                    let picture = reasons.picture(medium.report(), name, budget)?;
                    files.push((path, medium.draw(&picture)));
                }
                Ok((reasons.picture(report, name, budget)?, files))
            }))
        })?;
        let (picture, files) = drawn
            .map_err(|error| error.note("so the answer is `unsat`, but it is not explained"))?;
        files.into_iter().try_for_each(|(path, text)| write_atomically(path, text.as_bytes()))?;
        let text = [picture.text(report)]
            .into_iter()
            .chain(picture.conclusion)
            .filter(|_| self.args.explain);
        Ok(text.flat_map(|part| Vec::from_iter(part.lines().map(String::from))).collect())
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
