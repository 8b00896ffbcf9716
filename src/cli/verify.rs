//! `wordeq verify`

use std::io::Read;
use std::path::PathBuf;
use std::time::Duration;

use indexmap::IndexMap;
use serde_json::json;

use super::console::{Console, Exit, Outcome};
use super::interrupt::interruptible;
use super::options::{Options, STDIN, parse_seconds, parse_size};
use crate::base::error::Error;
use crate::base::source;
use crate::calculus::report::counted;
use crate::formula::{Format, input, smtlib};
use crate::proof::{self, Verification};

#[derive(clap::Args)]
pub struct Args {
    /// The problem, in any format that `solve` reads, and the certificate of `solve --proof`
    #[arg(value_names = ["PROBLEM", "PROOF"], required = true, num_args = 1..=2)]
    files: Vec<PathBuf>,
    /// Read the problem from this text; each further -e is another line
    #[arg(short = 'e', value_name = "TEXT")]
    text: Vec<String>,
    /// Give up after this time
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Give up if checking needs more memory, in MiB or with a unit
    #[arg(long, value_name = "SIZE", value_parser = parse_size, default_value = "1536MiB")]
    memory: usize,
}

pub fn run(args: &Args, options: &Options, console: &mut Console) -> Outcome {
    let limits = options.input_limits();
    let lines = args.text.join("\n");
    let (name, format, bytes, certificate): (String, _, Box<dyn Read>, _) =
        match (&args.files[..], args.text.is_empty()) {
            ([problem, proof], true) if problem == "-" => {
                (STDIN.into(), None, Box::new(std::io::stdin()), proof)
            }
            ([problem, proof], true) => (
                problem.display().to_string(),
                Format::of_name(problem),
                Box::new(source::open(problem, limits)?),
                proof,
            ),
            ([proof], false) => ("<-e>".into(), None, Box::new(lines.as_bytes()), proof),
            _ => {
                return Err(Error::new(
                    "expected a problem, as a file or with -e, and then a certificate",
                )
                .into());
            }
        };
    let problem = input(&name, format, bytes, limits)?;
    let stream = source::stream(source::open(certificate, limits)?);
    let reader = smtlib::Reader::new(&certificate.display().to_string(), stream, limits);
    let (budget, _while_busy) = interruptible();
    let budget =
        budget.with_memory(args.memory).with_timeout(args.timeout.unwrap_or(Duration::MAX));
    match proof::check(problem, reader, &budget) {
        Ok(verification) => report(&verification, console),
        Err(error) => {
            console.diagnose(&error);
            console
                .either("not verified", json!({ "verified": false, "error": error.message() }))?;
            Err(Exit::Failed)
        }
    }
}

fn report(verification: &Verification, console: &mut Console) -> Outcome {
    let Verification { problems, refuted, trusted } = verification;
    let mut names = IndexMap::<&str, Vec<usize>>::new();
    for step in trusted {
        names.entry(step.message()).or_default().extend(step.place().map(|place| place.line));
    }
    let lines = names.iter().map(|(name, lines)| {
        let first = lines.first().map(|line| format!(", from line {line}")).unwrap_or_default();
        format!("\n  {}: {}{first}", name.escape_debug(), counted(lines.len(), "step"))
    });
    let text = match trusted.len() {
        0 => "verified".into(),
        count => format!(
            "not verified: {} had to be trusted{}",
            counted(count, "step"),
            String::from_iter(lines)
        ),
    };
    let names = Vec::from_iter(names.keys());
    console.either(
        text,
        json!({ "verified": trusted.is_empty(), "refuted": refuted, "trusted": names }),
    )?;
    if refuted.len() < *problems {
        let numbers = Vec::from_iter(refuted.iter().map(usize::to_string)).join(", ");
        console.tell(format!(
            "note: of the {problems} problems in the input, the certificate refutes: {numbers}"
        ));
    }
    if verification.is_verified() { Ok(()) } else { console.flush().and(Err(Exit::Failed)) }
}
