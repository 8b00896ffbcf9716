//! `wordeq check`

use std::path::PathBuf;

use serde_json::json;

use super::check_terms;
use super::console::{Console, Exit, Outcome};
use super::options::Options;
use super::progress::progress;
use crate::base::error::Error;
use crate::calculus::laws::lints;
use crate::calculus::notation::Reader;
use crate::calculus::report::{BAD, GOOD, Report, STRONG, counted};
use crate::calculus::rules::{Purpose, Rules};
use crate::formula::simplify::Simplifier;
use crate::refal::lang::RuleKind;
use crate::workbench::{Checker, Finding, RuleResult, suite_states};

#[derive(clap::Args)]
pub struct Args {
    /// The rule file [default: that of --rules, or the built-in rules]
    #[arg(value_name = "RULES")]
    file: Option<PathBuf>,
    /// Check only this rule, law or split; may be repeated
    #[arg(long, value_name = "NAME")]
    rule: Vec<String>,
    /// Check on this state alone; may be repeated
    #[arg(short = 'e', value_name = "STATE")]
    text: Vec<String>,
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
            Part::Soundness => {
                ("soundness", "each rule by itself, against brute force and the solver")
            }
            Part::Commuting => ("commuting", "each phase in every order"),
        }
    }

    fn status(self, report: Report, result: &RuleResult) -> String {
        let found = format!("nothing found in {}", counted(result.rewrites, "rewrite"));
        match (&result.finding, self, result.detail) {
            (Some(finding), ..) => report.paint(BAD, &format!("FINDING: {}", finding.title)),
            _ if result.is_proved => format!("{}, and {found}", report.paint(GOOD, "proved")),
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
    let path = args.file.as_deref().or(options.rules.as_deref());
    let only_terms = path.map(|path| check_terms::only(path, options)).transpose()?.flatten();
    let rules =
        only_terms.is_none().then(|| options.rules_at(path, Purpose::Solving)).transpose()?;
    let beside = || {
        Simplifier::load(path.and_then(Simplifier::folder_for).as_deref(), options.input_limits())
    };
    let simplifier = only_terms.map_or_else(beside, Ok)?;

    let is_on_terms = |name: &&String| simplifier.rules.iter().any(|rule| rule.name == **name);
    let others = Vec::from_iter(args.rule.iter().filter(|name| !is_on_terms(name)));
    let mut search = Search {
        findings: Vec::new(),
        states: 0,
        tried: format!("{} draws of values, with seed {}", args.states, args.seed),
    };
    match (&rules, others.first()) {
        (None, Some(name)) => return Err(Error::new(format!("there is no rule `{name}`")).into()),
        (Some(rules), first) if first.is_some() || args.rule.is_empty() => {
            search = on_states(rules, &others, args, options, console)?
        }
        _ => {}
    }
    if args.text.is_empty() || others.len() < args.rule.len() {
        search.findings.extend(check_terms::run(
            &simplifier,
            &args.rule,
            args.seed,
            args.states as usize,
            console,
        )?);
    }

    let Search { findings, states, tried } = search;
    let style = if findings.is_empty() { GOOD } else { BAD };
    let total = console.report.paint(style, &counted(findings.len(), "finding"));
    let summary = format!("{total} in {tried}. This is a search, not a proof.");
    console.either(
        [&[summary], &findings[..]].concat().join("\n\n"),
        json!({ "findings": findings.len(), "states": states, "seed": args.seed }),
    )?;
    if findings.is_empty() { Ok(()) } else { Err(Exit::Failed) }
}

/// What has been found, and in what.
struct Search {
    findings: Vec<String>,
    states: u32,
    tried: String,
}

/// Checks the rules, laws and splits with these `names`, or else all.
fn on_states(
    rules: &Rules,
    names: &[&String],
    args: &Args,
    options: &Options,
    console: &mut Console,
) -> Outcome<Search> {
    let (program, report) = (&rules.program, console.report);
    let lints =
        Vec::from_iter(lints(program, &rules.laws).iter().map(|lint| lint.render(report.colour)));
    let title = format!("{}: {}", report.paint(STRONG, "lints"), counted(lints.len(), "warning"));
    console.either([&[title], &lints[..]].concat().join("\n"), json!({ "lints": lints }))?;

    let chosen: Vec<usize> = names.iter().map(|name| rules.find(name)).collect::<Result<_, _>>()?;
    let checked = || {
        program
            .rules
            .iter()
            .enumerate()
            .filter(|(number, _)| chosen.is_empty() || chosen.contains(number))
    };
    let named = Vec::from_iter(checked().map(|(number, rule)| (number, &rule.name)));
    let rewriting = checked().filter(|(_, rule)| rule.kind != RuleKind::Split);
    let mut phases =
        Vec::from_iter(rewriting.map(|(_, rule)| (rule.phase, &program.phases()[rule.phase])));
    phases.dedup();
    let bar = progress("{bar:30} {pos}/{len} {msg}", named.len() + phases.len());
    let (states, given) = match &args.text[..] {
        [] => (args.states, suite_states(rules)),
        text => (0, Reader::new(&options.inline(text)?).states()?),
    };
    let tried = if states == 0 {
        format!("the {} given", counted(given.len(), "state"))
    } else {
        format!("{states} random states, with seed {}", args.seed)
    };
    let mut checker = Checker::new(rules, args.seed, states as usize, given)?;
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
            let mut value = json!({ title: name, "rewrites": result.rewrites, "finding": finding });
            if result.is_proved {
                value["proved"] = true.into();
            }
            findings.extend(finding);
            bar.inc(1);
            bar.suspend(|| console.either(text, value).and_then(|()| console.flush()))?;
        }
    }
    bar.finish_and_clear();
    Ok(Search { findings, states, tried })
}
