//! `wordeq normalize`

use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::console::{Console, Outcome};
use super::options::Options;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::calculus::derivation::{Spot, Tree};
use crate::calculus::normalizer::Normalizer;
use crate::calculus::notation::Reader;
use crate::calculus::recompress::Stepper;
use crate::calculus::report::{Report, case_json, judge, rewrite_json};
use crate::calculus::rules::Purpose;
use crate::calculus::state::State;
use crate::refal::engine::{Driver, Step};
use crate::refal::lang::RuleKind;

#[derive(clap::Args)]
pub struct Args {
    /// Files of states; none, or `-`, is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Read this text; each further -e is another line
    #[arg(short = 'e', value_name = "TEXT", conflicts_with = "files")]
    text: Vec<String>,
    /// Show every rewrite, with its rule and what it changed
    #[arg(long)]
    explain: bool,
    /// As --explain, with each firing of a law by itself
    #[arg(long)]
    firings: bool,
    /// Apply the laws of solver.rules too
    #[arg(long)]
    solver: bool,
    /// Show how near this rule comes to applying, and what stops it
    #[arg(long, value_name = "RULE")]
    why_not: Option<String>,
    /// End standard error with the firings and the time of each rule, and the time in all
    #[arg(long)]
    stats: bool,
}

pub fn run(args: &Args, options: &Options, console: &mut Console) -> Outcome {
    let purpose = if args.solver { Purpose::Solving } else { Purpose::Normalizing };
    let rules = options.rules_at(options.rules.as_deref(), purpose)?;
    let mut stepper = options.stepper_with(&rules, Driver::default());
    stepper.normalizer = stepper.normalizer.with_solver_laws();
    let why_not = args.why_not.as_deref().map(|name| rules.find(name)).transpose()?;
    let explains = args.explain || args.firings;
    let sources: Vec<_> = match (&args.files[..], &args.text[..]) {
        ([], []) => vec![options.read("-".as_ref())?],
        ([], text) => vec![options.inline(text)?],
        (files, _) => files.iter().map(|file| options.read(file)).collect::<Result<_>>()?,
    };
    let (mut count, mut spent) = (0, Duration::ZERO);
    for source in &sources {
        let mut reader = Reader::new(source);
        while reader.has_more()? {
            let start = reader.position();
            let state = reader.state()?;
            console.warn(reader.warnings.drain(..));
            let locate = |error: Error| {
                error.note(format!(
                    "while normalising the state at {}:{}",
                    source.name,
                    source.line_of(start)
                ))
            };

            let normalizer = &mut stepper.normalizer;
            normalizer.free_if_large();
            let raw = normalizer.encode(&state);
            let started = Instant::now();
            let normal = normalizer.normalize_term(raw).map_err(locate)?;
            (count, spent) = (count + 1, spent + started.elapsed());
            let steps = if explains || why_not.is_some() {
                normalizer.rewriter.explain(raw)?
            } else {
                Vec::new()
            };
            let why_not = why_not.map(|rule| console.report.why_not(normalizer, rule, raw, &steps));
            let why_not = why_not.transpose()?.map(|why| why.render(console.report.colour));
            let steps = explains.then_some(&steps[..]);
            if console.json {
                let rewrite = |&step: &Step| rewrite_json(normalizer, step, args.firings);
                let rewrites =
                    steps.map(|steps| steps.iter().map(rewrite).collect()).transpose()?;
                print_json(console, &mut stepper, state, rewrites, why_not)?;
                continue;
            }
            for &step in steps.unwrap_or_default() {
                let show = if args.firings { Report::firings } else { Report::rewrite };
                console.print(show(console.report, normalizer, step)?)?;
            }
            console.print(console.report.state(&normalizer.decode(normal)?, 0))?;
            why_not.map_or(Ok(()), |text| console.verbatim(&text))?;
        }
    }
    if args.stats {
        console.tell(tallies(stepper.normalizer.sibling(), &sources)?);
        console.tell(format!("normalized {count} states in {:.3} ms", spent.as_secs_f64() * 1e3));
    }
    Ok(())
}

/// A table of what each rule does on the states. Reading the clock so often would add to the time
/// in all, so this is a run of its own.
fn tallies(mut normalizer: Normalizer, sources: &[Source]) -> Result<String> {
    normalizer.rewriter.is_timed = true;
    for source in sources {
        let mut reader = Reader::new(source);
        while reader.has_more()? {
            normalizer.normalize(&reader.state()?)?;
        }
    }
    let rules = normalizer.program().rules.iter().zip(&normalizer.rewriter.tallies);
    let rows = rules.filter(|(rule, _)| rule.kind != RuleKind::Split).map(|(rule, tally)| {
        format!("\n{:<24} {:>10} {:>12}", rule.name, tally.firings, tally.time.as_micros())
    });
    Ok(format!(
        "{:<24} {:>10} {:>12}{}",
        "rule",
        "firings",
        "microseconds",
        String::from_iter(rows)
    ))
}

fn print_json(
    console: &mut Console,
    stepper: &mut Stepper,
    state: State,
    rewrites: Option<Value>,
    why_not: Option<String>,
) -> Outcome {
    let tree = Tree::new(stepper, state)?;
    let case = case_json(&judge(&tree, Spot::ROOT, stepper.normalizer.budget())?);
    let fields = [
        ("cases", Some(json!([case]))),
        ("rewrites", rewrites),
        ("why_not", why_not.map(Value::from)),
    ];
    console.print_json(
        fields.into_iter().filter_map(|(key, value)| Some((key, value?))).collect::<Value>(),
    )
}
