//! `wordeq test`

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde_json::json;
use similar::{Algorithm, DiffOp};

use super::console::{Console, Exit, Outcome};
use super::options::{Options, default_in, files_in, is_implied};
use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::calculus::notation::Printer;
use crate::calculus::recompress::Stepper;
use crate::calculus::report::{BAD, GOOD, Report, counted};
use crate::calculus::rules::{BUILT_IN_SUITES, Purpose, SOLVER};
use crate::formula::simplify::{self, Simplifier};
use crate::refal::engine::Driver;
use crate::workbench::{self, Suite, TermRunner, Test, uncovered};

#[derive(clap::Args)]
pub struct Args {
    /// Suites, or folders of *.suite files, which run on their own default.rules if they have one
    /// [default: the built-in suites]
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
        let loaded = rule_files(args, options)
            .map(|file| options.rules_at(file.as_deref(), Purpose::Solving));
        if let Ok(all) = loaded.collect::<Result<Vec<_>>>() {
            included = all.iter().flat_map(|rules| rules.program.paths()).map(Into::into).collect();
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

/// The rule file that the suites in `path` run on; `None` for the built-in rules.
fn rule_file(path: Option<&Path>, options: &Options) -> Option<PathBuf> {
    let given =
        options.rules.as_ref().map(|own| if own.is_dir() { default_in(own) } else { own.clone() });
    given.or_else(|| path.map(default_in).filter(|file| file.is_file() || is_implied(file)))
}

fn rule_files(args: &Args, options: &Options) -> impl Iterator<Item = Option<PathBuf>> {
    let paths = args
        .paths
        .iter()
        .map(|path| Some(path.as_path()))
        .chain(args.paths.is_empty().then_some(None));
    paths.map(|path| rule_file(path, options)).collect::<OrderedSet<_>>().into_iter()
}

/// When the suites and the rule files were saved. The rule file's neighbours count too, since
/// one with a syntax error does not load and so is not among the `included`.
fn modified(
    args: &Args,
    options: &Options,
    included: &[PathBuf],
) -> Vec<(PathBuf, Option<(SystemTime, u64)>)> {
    let folders =
        rule_files(args, options).flatten().filter_map(|file| std::path::absolute(file).ok());
    let neighbours = folders
        .flat_map(|file| [Simplifier::folder_for(&file), file.parent().map(Into::into)])
        .filter_map(|folder| folder?.read_dir().ok())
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

/// The suites that run on one rule file, each with the path at which it can be blessed.
fn suites(
    args: &Args,
    options: &Options,
    rules: Option<&Path>,
) -> Result<Vec<(Option<PathBuf>, Suite)>> {
    if !args.text.is_empty() {
        return Ok(vec![(None, Suite::parse(options.inline(&args.text)?)?)]);
    }
    if args.paths.is_empty() {
        // The solver's suite is for its own laws, after the normal form that they were written for.
        return BUILT_IN_SUITES
            .iter()
            .filter(|(name, _)| *name != SOLVER || rules.is_none())
            .chain(simplify::BUILT_IN_SUITES)
            .map(|(name, text)| {
                Ok((None, Suite::parse(Source::new(format!("<built-in>/{name}.suite"), text))?))
            })
            .collect();
    }
    let read = |path: PathBuf| {
        Ok((Some(path.clone()).filter(|path| path != "-"), Suite::parse(options.read(&path)?)?))
    };
    let paths = args.paths.iter().filter(|path| rule_file(Some(path), options).as_deref() == rules);
    files_in(&Vec::from_iter(paths.cloned()), &["suite"])?.into_iter().map(read).collect()
}

/// Whether a suite is that of a `solver.rules`, whose laws then follow the normal form.
fn is_for_solver(suite: &Suite) -> bool {
    let path = Path::new(&suite.source.name);
    path.file_stem().is_some_and(|stem| stem == SOLVER)
        && (path.starts_with("<built-in>") || path.with_extension("rules").is_file())
}

#[derive(Default)]
struct Totals {
    passed: usize,
    failed: usize,
    uncovered: Vec<String>,
}

fn run_once(args: &Args, options: &Options, console: &mut Console) -> Outcome {
    let mut totals = Totals::default();
    for rules in rule_files(args, options) {
        run_on(rules.as_deref(), args, options, console, &mut totals)?;
    }
    let Totals { passed, failed, uncovered } = totals;
    if passed + failed == 0 {
        let none = |filter| format!("no case has `{filter}` in its name");
        return Err(Error::new(
            args.filter.as_ref().map_or("there is no case to run".into(), none),
        )
        .into());
    }
    if args.coverage {
        let complete = "every rule fired, and every sentence was chosen";
        let text = if uncovered.is_empty() { complete.into() } else { uncovered.join("\n") };
        console.either(text, json!({ "uncovered": uncovered }))?;
    }
    let style = if failed == 0 { GOOD } else { BAD };
    let printed = console.either(
        console.report.paint(style, &format!("{passed} passed, {failed} failed")),
        json!({ "passed": passed, "failed": failed }),
    );
    if failed == 0 { printed } else { Err(Exit::Failed) }
}

fn run_on(
    file: Option<&Path>,
    args: &Args,
    options: &Options,
    console: &mut Console,
    totals: &mut Totals,
) -> Outcome {
    let (rules, report) = (options.rules_at(file, Purpose::Solving)?, console.report);
    let (mut plain, mut solving) = (options.stepper_with(&rules, Driver::default()), None);
    let suites = suites(args, options, file)?;
    console.tell(match file {
        Some(file) if is_implied(file) => {
            format!("rules: built-in, with {}", file.with_file_name(simplify::FOLDER).display())
        }
        Some(file) => format!("rules: {}", file.display()),
        None => "rules: built-in".into(),
    });
    let mut terms = TermRunner::beside(file);
    let is_all_terms = !suites.is_empty() && suites.iter().all(|(_, suite)| suite.has_terms());
    for (path, suite) in suites {
        if suite.has_terms() {
            terms.load(options.input_limits())?;
        }
        console.warn(suite.warnings.iter().cloned());
        let with_solver =
            || Stepper { normalizer: plain.normalizer.sibling().with_solver_laws(), ..plain };
        let stepper = if is_for_solver(&suite) {
            solving.get_or_insert_with(with_solver)
        } else {
            &mut plain
        };
        let mut new_results = Vec::new();
        for test in suite
            .tests
            .iter()
            .filter(|test| args.filter.as_ref().is_none_or(|filter| test.name.contains(filter)))
        {
            let failure = match test.run(&suite.source, stepper, &mut terms) {
                Ok(outcome) if outcome.meets(&test.expected) => {
                    totals.passed += 1;
                    continue;
                }
                Ok(outcome) if args.bless && path.is_some() => {
                    new_results.push((test, outcome));
                    continue;
                }
                Ok(outcome) => diff(report, test, &outcome),
                Err(error) => error.render(report.colour),
            };
            totals.failed += 1;
            let (name, file, line) = (&test.name, &suite.source.name, test.line);
            let (title, details) = (report.paint(BAD, "FAIL"), textwrap::indent(&failure, "  "));
            console.either(
                format!("{title} {name} ({file}:{line})\n{details}"),
                json!({ "name": name, "file": file, "line": line, "failure": failure }),
            )?;
        }
        if let Some(path) = path.filter(|_| !new_results.is_empty()) {
            suite.bless(&path, &new_results)?;
            totals.passed += new_results.len();
            let (count, file) = (new_results.len(), &suite.source.name);
            console.either(
                format!("blessed {} in {file}", counted(count, "case")),
                json!({ "file": file, "blessed": count }),
            )?;
        }
    }
    let steppers = [Some(&plain), solving.as_ref()].into_iter().flatten().filter(|_| !is_all_terms);
    totals
        .uncovered
        .extend(uncovered(&Vec::from_iter(steppers.map(|stepper| &stepper.normalizer))));
    totals.uncovered.extend(terms.uncovered());
    Ok(())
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
