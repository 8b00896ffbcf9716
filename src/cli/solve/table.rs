//! Several files at once, a row each.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indexmap::IndexMap;
use serde_json::json;

use super::{Args, Job};
use crate::base::budget::{DEFAULT_MEMORY, Stop};
use crate::calculus::report::counted;
use crate::calculus::rules::Rules;
use crate::cli::console::{Console, Exit, Outcome};
use crate::cli::options::Options;

/// What solving one file has taken.
#[derive(Default)]
pub struct Measured {
    pub answers: Vec<&'static str>,
    pub states: u64,
    pub time: Duration,
}

/// Solves a file on one thread, so that the count of states is the same each time.
pub fn measure(
    file: &Path,
    rules: &Rules,
    timeout: Duration,
    options: &Options,
    console: &mut Console,
) -> Outcome<Measured> {
    let args = Args {
        timeout: Some(timeout),
        threads: Some(1),
        memory: DEFAULT_MEMORY,
        ..Args::default()
    };
    let (mut job, started) = (Job::new(&args, rules, options, console), Instant::now());
    job.row = Some(Vec::new());
    job.console.hold_remarks();
    let outcome = job.file(file);
    let remarks = job.console.release_remarks();
    remarks.iter().filter(|_| outcome.is_err()).for_each(|remark| job.console.tell(remark));
    if job.was_interrupted {
        return Err(Stop::Interrupted.into());
    }
    outcome.map(|()| Measured {
        answers: job.row.unwrap_or_default(),
        states: job.states,
        time: started.elapsed(),
    })
}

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
