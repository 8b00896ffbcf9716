//! `wordeq check`

use std::path::PathBuf;

use serde_json::json;

use super::console::{Console, Exit, Outcome};
use super::options::Options;
use super::progress::progress;
use crate::calculus::laws::lints;
use crate::calculus::report::{BAD, GOOD, Report, STRONG, counted};
use crate::calculus::rules::Purpose;
use crate::workbench::{Checker, Finding, RuleResult};

#[derive(clap::Args)]
pub struct Args {
    /// The rule file [default: that of --rules, or the built-in rules]
    #[arg(value_name = "RULES")]
    file: Option<PathBuf>,
    /// The seed of the random states
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The number of random states
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    states: u32,
}

/// The two searches.
#[derive(Clone, Copy)]
enum Part {
    Soundness,
    Commuting,
}

impl Part {
    /// Its name, and what it does.
    fn title(self) -> (&'static str, &'static str) {
        match self {
            Part::Soundness => ("soundness", "each rule by itself, against brute force"),
            Part::Commuting => ("commuting", "each phase in every order"),
        }
    }

    fn status(self, report: Report, result: &RuleResult) -> String {
        let found = format!("nothing found in {}", counted(result.rewrites, "rewrite"));
        match (&result.finding, self, result.detail) {
            (Some(finding), ..) => report.paint(BAD, &format!("FINDING: {}", finding.title)),
            (None, _, 0) if result.rewrites == 0 => "untested: it never fired".into(),
            (None, Part::Soundness, assignments) => {
                format!("{found} and {assignments} assignments")
            }
            (None, Part::Commuting, 0) => found,
            (None, Part::Commuting, states) => {
                format!("{found}; {states} states had too many orders to finish")
            }
        }
    }
}

pub fn run(args: &Args, options: &Options, console: &mut Console) -> Outcome {
    let rules =
        options.rules_at(args.file.as_deref().or(options.rules.as_deref()), Purpose::Solving)?;
    let (program, report) = (&rules.program, console.report);
    let lints =
        Vec::from_iter(lints(program, &rules.laws).iter().map(|lint| lint.render(report.colour)));
    let title = format!("{}: {}", report.paint(STRONG, "lints"), counted(lints.len(), "warning"));
    console.either([&[title], &lints[..]].concat().join("\n"), json!({ "lints": lints }))?;

    let named = Vec::from_iter(program.rules.iter().map(|rule| &rule.name).enumerate());
    let phases = program.rules.iter().map(|rule| (rule.phase, &program.phases()[rule.phase]));
    let mut phases = Vec::from_iter(phases);
    phases.dedup();
    let bar = progress("{bar:30} {pos}/{len} {msg}", named.len() + phases.len());
    let mut checker = Checker::new(&rules, args.seed, args.states as usize);
    let mut findings = Vec::new();
    for (part, subjects) in [(Part::Soundness, named), (Part::Commuting, phases)] {
        let (title, purpose) = part.title();
        if !console.json {
            bar.suspend(|| console.print(format!("{}: {purpose}", report.paint(STRONG, title))))?;
        }
        for (number, name) in subjects {
            bar.set_message(name.clone());
            let result = match part {
                Part::Soundness => checker.soundness(number)?,
                Part::Commuting => checker.commuting(number)?,
            };
            let text = format!("  {name:<24} {}", part.status(report, &result));
            let finding = result.finding.as_ref().map(Finding::suite_case);
            let value = json!({ title: name, "rewrites": result.rewrites, "finding": finding });
            findings.extend(finding);
            bar.inc(1);
            bar.suspend(|| console.either(text, value).and_then(|()| console.flush()))?;
        }
    }
    bar.finish_and_clear();

    let Args { states, seed, .. } = args;
    let style = if findings.is_empty() { GOOD } else { BAD };
    let total = report.paint(style, &counted(findings.len(), "finding"));
    let summary = format!(
        "{total} in {states} random states, with seed {seed}. This is a search, not a proof."
    );
    console.either(
        [&[summary], &findings[..]].concat().join("\n\n"),
        json!({ "findings": findings.len(), "states": states, "seed": seed }),
    )?;
    if findings.is_empty() { Ok(()) } else { Err(Exit::Failed) }
}
