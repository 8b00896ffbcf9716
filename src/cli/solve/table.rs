//! Several files at once, a row each.

use std::path::PathBuf;
use std::time::Instant;

use indexmap::IndexMap;
use serde_json::json;

use super::Job;
use crate::calculus::report::counted;
use crate::cli::console::{Exit, Outcome};

impl Job<'_> {
    pub(super) fn table(&mut self, files: &[PathBuf]) -> Outcome {
        let width =
            files.iter().map(|file| file.display().to_string().chars().count()).max().unwrap_or(0);
        let (mut totals, all) = (
            IndexMap::from(["sat", "unsat", "unknown", "error"].map(|name| (name, 0))),
            Instant::now(),
        );
        for file in files {
            let started = Instant::now();
            self.row = Some(Vec::new());
            let outcome = self.file(file);
            let mut answers = self.row.take().unwrap_or_default();
            if let Err(Exit::Error(error)) = &outcome {
                self.console.diagnose(error);
            }
            answers.extend(outcome.is_err().then_some("error"));
            answers.iter().for_each(|answer| totals[answer] += 1);
            let (name, seconds) = (file.display().to_string(), started.elapsed().as_secs_f64());
            if self.console.json {
                self.console
                    .print_json(json!({ "file": name, "answers": answers, "seconds": seconds }))?;
            } else {
                self.console
                    .print(format!("{name:<width$}  {:<7} {seconds:>8.3} s", answers.join(" ")))?;
            }
            self.console.flush()?;
            if self.was_interrupted {
                break;
            }
        }
        if !self.console.json {
            let counts: Vec<String> =
                totals.iter().map(|(name, count)| format!("{count} {name}")).collect();
            let seconds = all.elapsed().as_secs_f64();
            self.console.print(format!(
                "\n{}: {}, in {seconds:.3} s",
                counted(files.len(), "file"),
                counts.join(", ")
            ))?;
        }
        if totals["error"] > 0 { Err(Exit::Reported) } else { Ok(()) }
    }
}
