//! `wordeq verify`

use std::io::{BufRead, Cursor, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use indexmap::IndexMap;
use serde_json::json;

use super::console::{Console, Exit, Outcome};
use super::interrupt::interruptible;
use super::memory::capped;
use super::options::{Options, STDIN, parse_seconds, parse_size};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::source::{self, InputLimits};
use crate::base::supervisor::supervise;
use crate::calculus::report::counted;
use crate::formula::{Format, Input, input, smtlib};
use crate::proof::{self, Verification};

#[derive(clap::Args, Clone)]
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

/// A file or a text that is to be read.
struct Stream {
    name: String,
    format: Option<Format>,
    bytes: Box<dyn Read + Send>,
}

impl Stream {
    fn open(path: &Path, limits: InputLimits) -> Result<Stream> {
        let bytes = Box::new(source::open(path, limits)?);
        Ok(Stream { name: path.display().to_string(), format: Format::of_name(path), bytes })
    }

    fn of(name: &str, bytes: impl Read + Send + 'static) -> Stream {
        Stream { name: name.into(), format: None, bytes: Box::new(bytes) }
    }
}

/// The problem and the certificate.
fn streams(args: &Args, limits: InputLimits) -> Result<[Stream; 2]> {
    let (problem, proof) = match (&args.files[..], args.text.is_empty()) {
        ([problem, proof], true) if problem == "-" => (Stream::of(STDIN, std::io::stdin()), proof),
        ([problem, proof], true) => (Stream::open(problem, limits)?, proof),
        ([proof], false) => (Stream::of("<-e>", Cursor::new(args.text.join("\n"))), proof),
        _ => {
            let expected = "expected a problem, as a file or with -e, and then a certificate";
            return Err(Error::new(expected));
        }
    };
    Ok([problem, Stream::open(proof, limits)?])
}

pub fn run(args: &Args, options: &Options, console: &mut Console) -> Outcome {
    let limits = options.input_limits();
    let (budget, _while_busy) = interruptible(Budget::default());
    let budget = budget.with_timeout(args.timeout.unwrap_or(Duration::MAX));
    // Opening a pipe may wait for ever, and so may reading it.
    let own_args = args.clone();
    let open = move || -> Result<_> {
        let [problem, certificate] = streams(&own_args, limits)?;
        Ok((input(&problem.name, problem.format, problem.bytes, limits)?, certificate))
    };
    let checked = match supervise(&budget, open) {
        Ok(opened) => {
            let (problem, certificate) = opened?;
            check(problem, certificate, limits, budget, args.memory)
        }
        Err(stop) => Err(stop.into()),
    };
    match checked {
        Ok(verification) => report(&verification, console),
        Err(error) => {
            console.diagnose(&error);
            console
                .either("not verified", json!({ "verified": false, "error": error.message() }))?;
            Err(Exit::Failed)
        }
    }
}

/// What has been read so far is the input's memory, and comes on top of the cap.
fn check(
    problem: Input<impl BufRead + Send + 'static>,
    certificate: Stream,
    limits: InputLimits,
    budget: Budget,
    memory: usize,
) -> Result<Verification> {
    let steps = smtlib::Reader::new(&certificate.name, source::stream(certificate.bytes), limits);
    let (budget, _while_watched) = capped(budget, memory);
    let own_budget = budget.clone();
    supervise(&budget, move || proof::check(problem, steps, &own_budget))?
}

fn report(verification: &Verification, console: &mut Console) -> Outcome {
    let Verification { problems, refuted, trusted, failed_command, warnings } = verification;
    console.warn(warnings.iter().cloned());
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
    if let Some(failure) = failed_command {
        let line =
            failure.place().map(|place| format!(" on line {}", place.line)).unwrap_or_default();
        console.tell(format!(
            "note: a command{line} has failed, and has no effect: {}",
            failure.message()
        ));
    }
    if verification.is_verified() { Ok(()) } else { console.flush().and(Err(Exit::Failed)) }
}
