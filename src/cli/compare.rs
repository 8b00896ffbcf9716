//! `wordeq compare`

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::json;

use super::console::{Console, Exit, Outcome};
use super::options::{Options, files_in, parse_seconds};
use super::solve::{Measured, measure};
use crate::calculus::notation::{Printer, Reader};
use crate::calculus::report::{BAD, STRONG, counted};
use crate::calculus::rules::{Purpose, Rules};
use crate::calculus::state::State;
use crate::formula::{EXTENSIONS, Format};
use crate::workbench::{Change, compare, suite_states};

/// Of the states that differ, this many of the smallest are printed as text.
const SHOWN: usize = 10;

#[derive(clap::Args)]
pub struct Args {
    /// The rule file or folder before the edit, or `built-in`
    old: PathBuf,
    /// The same, after the edit
    new: PathBuf,
    /// Problems, or folders of them, to solve by both
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The time for one problem under one set of rules
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, default_value = "10")]
    timeout: Duration,
    /// The seed of the random states
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The number of random states
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = clap::value_parser!(u32).range(..=10_000_000))]
    states: u32,
}

pub fn run(args: &Args, options: &Options, console: &mut Console) -> Outcome {
    let load = |path: &Path| {
        options
            .rules_at(Some(path).filter(|own| *own != "built-in" || own.exists()), Purpose::Solving)
    };
    let (old, new) = (load(&args.old)?, load(&args.new)?);
    let files = files_in(&args.files, &EXTENSIONS.map(|(extension, _)| extension))?;
    let mut given = suite_states(&new);
    for file in files.iter().filter(|file| Format::of_name(file) == Some(Format::States)) {
        // What is no plain state is for the solver alone.
        given.extend(Reader::new(&options.read(file)?).states().unwrap_or_default());
    }
    let comparison =
        compare([&old, &new], given, args.seed, args.states as usize, options.rule_limits());
    let (differing, tried) = (comparison.differing, comparison.tried);
    let summary = format!(
        "{}: {differing} of {tried} states differ",
        console.report.paint(STRONG, "normal forms")
    );
    console.either(summary, json!({ "states": tried, "differing": differing }))?;
    for change in comparison.changes.iter().take(if console.json { usize::MAX } else { SHOWN }) {
        print_change(change, console)?;
    }
    if files.is_empty() {
        Ok(())
    } else {
        side_by_side(&files, [&old, &new], args, options, console)
    }
}

fn print_change(
    Change { state, results, is_in_solver }: &Change,
    console: &mut Console,
) -> Outcome {
    let printer = if console.json {
        Printer::TYPED
    } else {
        Printer { width: None, ..console.report.printer }
    };
    let show = |result: &Result<State, String>| {
        result.as_ref().map_or_else(|why| format!("error: {why}"), |own| printer.state(own))
    };
    let (state, [old, new]) = (printer.state(state), results.each_ref().map(show));
    let stage = if *is_in_solver { "  (with the solver's laws)" } else { "" };
    console.either(
        format!("  {state}{stage}\n    old: {old}\n    new: {new}"),
        json!({ "state": state, "old": old, "new": new, "solver": is_in_solver }),
    )
}

fn side_by_side(
    files: &[PathBuf],
    versions: [&Rules; 2],
    args: &Args,
    options: &Options,
    console: &mut Console,
) -> Outcome {
    let names = Vec::from_iter(files.iter().map(|file| file.display().to_string()));
    let width =
        names.iter().map(|name| name.chars().count()).max().unwrap_or(0).max("problems".len());
    let row = |name: &str, [old, new]: [[String; 3]; 2]| {
        let half = |[answer, states, seconds]: [String; 3]| {
            format!("{answer:<12} {states:>9} {seconds:>8}")
        };
        format!("{name:<width$}  {}   {}", half(old), half(new))
    };
    let cells = |own: &Measured| {
        [summary(&own.answers), own.states.to_string(), format!("{:.3}", own.time.as_secs_f64())]
    };
    if !console.json {
        let heading = row(
            "problems",
            ["old", "new"].map(|version| [version, "states", "seconds"].map(String::from)),
        );
        console.print(format!("\n{}", console.report.paint(STRONG, &heading)))?;
    }
    let (mut totals, mut outcome) = ([Measured::default(), Measured::default()], Ok(()));
    for (file, name) in files.iter().zip(&names) {
        let [old, new] = versions.map(|rules| measure(file, rules, args.timeout, options, console));
        let both = [old?, new?];
        let clash = both[0]
            .answers
            .iter()
            .zip(&both[1].answers)
            .any(|pair| matches!(pair, (&"sat", &"unsat") | (&"unsat", &"sat")));
        let warning =
            if clash { console.report.paint(BAD, "  a rule is unsound") } else { String::new() };
        let [old, new] = both.each_ref().map(|own| json!({ "answers": own.answers, "states": own.states, "seconds": own.time.as_secs_f64() }));
        console.either(
            row(name, both.each_ref().map(cells)) + &warning,
            json!({ "file": name, "old": old, "new": new }),
        )?;
        console.flush()?;
        outcome = outcome.and(if clash { Err(Exit::Failed) } else { Ok(()) });
        for (total, own) in totals.iter_mut().zip(both) {
            (total.states, total.time) = (total.states + own.states, total.time + own.time);
            total.answers.extend(own.answers);
        }
    }
    if !console.json && files.len() > 1 {
        console.print(row(&counted(files.len(), "file"), totals.each_ref().map(cells)))?;
    }
    outcome
}

/// One answer as it is, and of several how many are `sat` or `unsat`.
fn summary(answers: &[&str]) -> String {
    match answers {
        [only] => (*only).into(),
        _ => format!(
            "{}/{} solved",
            answers.iter().filter(|&&answer| answer != "unknown").count(),
            answers.len()
        ),
    }
}
