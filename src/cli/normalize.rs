//! `wordeq normalize`

use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::console::{Console, Outcome};
use super::options::Options;
use crate::base::error::{Error, Result};
use crate::calculus::derivation::Tree;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::notation::{Printer, Reader};
use crate::calculus::recompress::Stepper;
use crate::calculus::report::{case_json, judge};
use crate::calculus::state::State;
use crate::refal::engine::Step;
use crate::refal::term::Term;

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
    /// Show how near this rule comes to applying, and what stops it
    #[arg(long, value_name = "RULE")]
    why_not: Option<String>,
    /// End standard error with the time spent on normalising
    #[arg(long)]
    stats: bool,
}

pub fn run(args: &Args, options: &Options, console: &mut Console) -> Outcome {
    let mut stepper = options.stepper()?;
    let why_not =
        args.why_not.as_deref().map(|name| find_rule(&stepper.normalizer, name)).transpose()?;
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
            let steps = if args.explain || why_not.is_some() {
                normalizer.rewriter.explain(raw)?
            } else {
                Vec::new()
            };
            let why_not = why_not
                .map(|rule| explain_rule(console, normalizer, rule, raw, &steps))
                .transpose()?;
            let steps = args.explain.then_some(&steps[..]);
            if console.json {
                print_json(console, &mut stepper, state, steps, why_not)?;
                continue;
            }
            for &step in steps.unwrap_or_default() {
                console.print(console.report.rewrite(normalizer, step)?)?;
            }
            console.print(console.report.state(&normalizer.decode(normal)?, 0))?;
            why_not.map_or(Ok(()), |text| console.verbatim(&text))?;
        }
    }
    if args.stats {
        console.tell(format!("normalized {count} states in {:.3} ms", spent.as_secs_f64() * 1e3));
    }
    Ok(())
}

fn find_rule(normalizer: &Normalizer, name: &str) -> Result<usize> {
    let names: Vec<&str> =
        normalizer.program().rules.iter().map(|rule| rule.name.as_str()).collect();
    let unknown = || {
        Error::new(format!("there is no rule `{name}`"))
            .suggest(name, names.iter().copied())
            .note(format!("the rules are: {}", names.join(", ")))
    };
    names.iter().position(|&known| known == name).ok_or_else(unknown)
}

/// What became of `rule` on the way from `raw`: whether it fired or was overtaken, and how near
/// it comes on the state where that is decided.
fn explain_rule(
    console: &Console,
    normalizer: &mut Normalizer,
    rule: usize,
    raw: Term,
    steps: &[Step],
) -> Result<String> {
    let program = normalizer.rewriter.machine.program.clone();
    let mut applicable = None;
    for (number, step) in steps.iter().enumerate() {
        if step.rule == rule || !normalizer.rewriter.all_steps(rule, step.before)?.is_empty() {
            applicable = Some((number, *step));
        }
        if step.rule == rule {
            break;
        }
    }
    let (term, context) = match applicable {
        Some((number, step)) if step.rule == rule => {
            (step.before, format!("it fired, as rewrite {}", number + 1))
        }
        Some((number, step)) => {
            let earlier = &program.rules[step.rule];
            (
                step.before,
                format!(
                    "but {} ({}) comes first, as rewrite {}, and then it no longer applies",
                    earlier.name,
                    program.locate(&earlier.site),
                    number + 1
                ),
            )
        }
        None => {
            let mut best = (None, raw);
            for term in std::iter::once(raw).chain(steps.iter().map(|step| step.after)) {
                let nearest = normalizer.rewriter.machine.nearest_match(rule, term)?;
                let progress = nearest.map(|nearest| nearest.progress);
                if progress >= best.0 {
                    best = (progress, term);
                }
            }
            (best.1, "this is its nearest match in any state on the way to the normal form".into())
        }
    };
    let nearest = normalizer.rewriter.machine.nearest_match(rule, term)?;
    Ok(console
        .report
        .nearest(normalizer, rule, nearest)
        .note(context)
        .render(console.report.colour && !console.json))
}

fn print_json(
    console: &mut Console,
    stepper: &mut Stepper,
    state: State,
    steps: Option<&[Step]>,
    why_not: Option<String>,
) -> Outcome {
    let normalizer = &mut stepper.normalizer;
    let mut rewrite = |step: &Step| -> Result<Value> {
        let [before, after] = [step.before, step.after]
            .map(|term| normalizer.decode(term).map(|state| Printer::REFAL.state(&state)));
        let rule = &normalizer.program().rules[step.rule];
        let place = normalizer.program().place(&rule.site);
        Ok(
            json!({ "rule": rule.name, "file": place.file, "line": place.line, "before": before?, "after": after? }),
        )
    };
    let rewrites =
        steps.map(|steps| steps.iter().map(&mut rewrite).collect::<Result<Value>>()).transpose()?;
    let tree = Tree::new(stepper, state)?;
    let case = case_json(&judge(&tree, 0, tree.branch(0), stepper.normalizer.budget())?);
    let fields = [
        ("cases", Some(json!([case]))),
        ("rewrites", rewrites),
        ("why_not", why_not.map(Value::from)),
    ];
    console.print_json(
        fields.into_iter().filter_map(|(key, value)| Some((key, value?))).collect::<Value>(),
    )
}
