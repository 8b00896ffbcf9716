//! `wordeq test`

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use serde_json::json;
use similar::{Algorithm, DiffOp};

use super::console::{Console, Exit, Outcome};
use super::options::{Options, files_in};
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::calculus::notation::Printer;
use crate::calculus::report::{BAD, GOOD, Report, counted};
use crate::calculus::rules::BUILT_IN_SUITES;
use crate::workbench::{self, Suite, Test, uncovered};

#[derive(clap::Args)]
pub struct Args {
    /// Suites, or folders of *.suite files [default: the built-in suites]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Read this text as a suite; each further -e is another line
    #[arg(short = 'e', value_name = "TEXT", conflicts_with = "paths", allow_hyphen_values = true)]
    text: Vec<String>,
    /// Run only the cases whose name contains this text
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Write what failing cases give in place of what they expect
    #[arg(long, requires = "paths", conflicts_with = "watch")]
    bless: bool,
    /// Run again whenever a rule file or a suite is saved
    #[arg(long)]
    watch: bool,
    /// List the rules and sentences that no case fired
    #[arg(long)]
    coverage: bool,
}

pub fn run(args: &Args, options: &Options, console: &mut Console) -> Outcome {
    if !args.watch {
        return run_once(args, options, console);
    }
    let mut included = Vec::new();
    loop {
        if let Ok(rules) = options.load_rules() {
            included = rules.0.paths().map(Into::into).collect();
        }
        let seen = modified(args, options, &included);
        match run_once(args, options, console) {
            Err(Exit::Error(error)) => console.diagnose(&error),
            Err(Exit::ClosedPipe) => return Ok(()),
            _ => {}
        }
        console.tell("watching for changes; Ctrl-C ends");
        while modified(args, options, &included) == seen {
            std::thread::sleep(Duration::from_millis(50));
        }
    }
}

/// When the suites and the rule files were saved. The rule file's neighbours count too, since
/// one with a syntax error does not load and so is not among the `included`.
fn modified(
    args: &Args,
    options: &Options,
    included: &[PathBuf],
) -> Vec<(PathBuf, Option<(SystemTime, u64)>)> {
    let folder = options.rules.as_ref().and_then(|path| {
        if path.is_dir() {
            Some(path.clone())
        } else {
            std::path::absolute(path).ok()?.parent().map(Into::into)
        }
    });
    let neighbours = folder
        .and_then(|folder| folder.read_dir().ok())
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let rules =
        neighbours.filter(|path| path.extension().is_some_and(|extension| extension == "rules"));
    let files = files_in(&args.paths, &["suite"])
        .unwrap_or_default()
        .into_iter()
        .chain(rules)
        .chain(included.iter().cloned())
        .chain(options.rules.clone());
    let stamp = |path: &PathBuf| {
        path.metadata()
            .ok()
            .filter(|metadata| metadata.is_file())
            .and_then(|metadata| Some((metadata.modified().ok()?, metadata.len())))
    };
    files.map(|path| (path.clone(), stamp(&path))).collect()
}

fn suites(args: &Args, options: &Options) -> Result<Vec<(Option<PathBuf>, Suite)>> {
    if !args.text.is_empty() {
        return Ok(vec![(None, Suite::parse(options.inline(&args.text)?)?)]);
    }
    if args.paths.is_empty() {
        return BUILT_IN_SUITES
            .iter()
            .map(|(name, text)| {
                Ok((None, Suite::parse(Source::new(format!("<built-in>/{name}.suite"), text))?))
            })
            .collect();
    }
    let read = |path: PathBuf| {
        Ok((Some(path.clone()).filter(|path| path != "-"), Suite::parse(options.read(&path)?)?))
    };
    files_in(&args.paths, &["suite"])?.into_iter().map(read).collect()
}

fn run_once(args: &Args, options: &Options, console: &mut Console) -> Outcome {
    let mut stepper = options.stepper()?;
    let report = console.report;
    let (mut passed, mut failed, mut blessed) = (0, 0, 0);
    for (path, suite) in suites(args, options)? {
        console.warn(suite.warnings.iter().cloned());
        let mut new_results = Vec::new();
        for test in suite
            .tests
            .iter()
            .filter(|test| args.filter.as_ref().is_none_or(|filter| test.name.contains(filter)))
        {
            let failure = match test.run(&suite.source, &mut stepper) {
                Ok(outcome) if outcome.meets(&test.expected) => {
                    passed += 1;
                    continue;
                }
                Ok(outcome) if args.bless && path.is_some() => {
                    new_results.push((test, outcome));
                    continue;
                }
                Ok(outcome) => diff(report, test, &outcome),
                Err(error) => error.render(report.colour),
            };
            failed += 1;
            let (name, file, line) = (&test.name, &suite.source.name, test.line);
            let (title, details) = (report.paint(BAD, "FAIL"), textwrap::indent(&failure, "  "));
            console.either(
                format!("{title} {name} ({file}:{line})\n{details}"),
                json!({ "name": name, "file": file, "line": line, "failure": failure }),
            )?;
        }
        if let Some(path) = path.filter(|_| !new_results.is_empty()) {
            suite.bless(&path, &new_results)?;
            blessed += new_results.len();
            let (count, file) = (new_results.len(), &suite.source.name);
            console.either(
                format!("blessed {} in {file}", counted(count, "case")),
                json!({ "file": file, "blessed": count }),
            )?;
        }
    }
    if passed + failed + blessed == 0 {
        return Err(Error::new(
            args.filter.as_ref().map_or("there is no case to run".into(), |filter| {
                format!("no case has `{filter}` in its name")
            }),
        )
        .into());
    }
    if args.coverage {
        let missed = uncovered(&stepper.normalizer);
        let complete = "every rule fired, and every sentence was chosen";
        let text = if missed.is_empty() { complete.into() } else { missed.join("\n") };
        console.either(text, json!({ "uncovered": missed }))?;
    }
    let (passed, style) = (passed + blessed, if failed == 0 { GOOD } else { BAD });
    let printed = console.either(
        report.paint(style, &format!("{passed} passed, {failed} failed")),
        json!({ "passed": passed, "failed": failed }),
    );
    if failed == 0 { printed } else { Err(Exit::Failed) }
}

/// The cases that differ, each with its number: `-` is expected and `+` is given.
fn diff(report: Report, test: &Test, outcome: &workbench::Outcome) -> String {
    let printer = Printer { ascii: report.printer.ascii, ..test.printer };
    let (old, new) = (test.expected.lines(printer), outcome.lines(printer));
    let mut lines = vec![format!("- expected {}, + got {}", counted(old.len(), "line"), new.len())];
    for change in similar::capture_diff_slices(Algorithm::Myers, &old, &new)
        .iter()
        .filter(|change| !matches!(change, DiffOp::Equal { .. }))
    {
        let (mut removed, mut added) = (change.old_range(), change.new_range());
        while !removed.is_empty() || !added.is_empty() {
            let numbers = [removed.next(), added.next()];
            let texts = match numbers {
                [Some(a), Some(b)] if report.colour => report.difference(&old[a], &new[b]),
                [a, b] => [a.map(|a| old[a].clone()), b.map(|b| new[b].clone())]
                    .map(Option::unwrap_or_default),
            };
            let shown = ['-', '+'].into_iter().zip(numbers).zip(texts);
            lines.extend(shown.filter_map(|((sign, number), text)| {
                Some(format!("{sign} {:>2}. {text}", number? + 1))
            }));
        }
    }
    if let workbench::Outcome::Refused(reason) = outcome {
        lines.push(format!("      because {reason}"));
    }
    lines.join("\n")
}
