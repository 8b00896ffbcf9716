//! `wordeq eval`

use super::console::{Console, Outcome};
use super::options::{Options, tracing};
use crate::calculus::rules::{DEFAULT, Purpose, Rules};
use crate::refal::lang::Machine;

#[derive(clap::Args)]
pub struct Args {
    /// Refal terms and calls; none, or `-`, is standard input
    expression: Option<String>,
    /// Read this text; each further -e is another line
    #[arg(short = 'e', value_name = "TEXT", conflicts_with = "expression")]
    text: Vec<String>,
}

pub fn run(args: &Args, options: &Options, console: &mut Console) -> Outcome {
    let rules = match &options.rules {
        Some(path) => options.rules_at(Some(path), Purpose::Normalizing)?,
        None => tracing(Rules::parse(DEFAULT)?),
    };
    let mut machine = Machine::new(rules.program, options.rule_limits());
    let lines: Vec<String> =
        args.expression.iter().filter(|text| *text != "-").chain(&args.text).cloned().collect();
    let source =
        if lines.is_empty() { options.read("-".as_ref())? } else { options.inline(&lines)? };
    let value = machine.evaluate(&source)?;
    let text = machine.store.show(&value, options.ascii);
    if console.json {
        console.print_json(serde_json::json!({ "refal": text }))
    } else {
        console.print(text)
    }
}
