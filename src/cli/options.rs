//! The options that all commands share, and where input comes from.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

pub use crate::base::budget::parse_seconds;
use crate::base::error::{Error, Result};
use crate::base::source::{InputLimits, Source, unreadable};
use crate::calculus::normalizer::Normalizer;
use crate::calculus::recompress::{DEFAULT_MAX_CASES, Stepper};
use crate::calculus::rules::{DEFAULT, Purpose, Rules};
use crate::formula::simplify::{FOLDER, Simplifier};
use crate::refal::engine::Driver;
use crate::refal::lang::Limits;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Math,
    Refal,
    Latex,
    Json,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Common options", next_display_order = 100)]
pub struct Options {
    /// Use this rule file in place of the built-in rules
    #[arg(long, global = true, value_name = "FILE")]
    pub rules: Option<PathBuf>,
    /// What runs the rules [default: egg; direct for solve]
    #[arg(long, global = true)]
    pub engine: Option<Driver>,
    /// The notation of the output
    #[arg(long, global = true, default_value = "math")]
    pub format: Format,
    /// Break long states at this column [default: the terminal's width; never in a pipe]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub width: Option<u32>,
    /// Print only ASCII characters
    #[arg(long, global = true)]
    pub ascii: bool,
    #[command(flatten)]
    limits: LimitOptions,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits", next_display_order = 200)]
struct LimitOptions {
    /// The size of one input, in MiB or with a unit
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_size, default_value = "256MiB")]
    max_input: usize,
    /// The depth of brackets in the input
    #[arg(long, global = true, value_name = "N", default_value_t = InputLimits::default().depth)]
    max_depth: usize,
    /// The cases of one step
    #[arg(long, global = true, value_name = "N", default_value_t = DEFAULT_MAX_CASES)]
    max_cases: usize,
    /// The rewrites for one normal form
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().rewrites)]
    max_rewrites: u64,
    /// The function calls for one normal form
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().calls)]
    max_calls: u64,
    /// The memory for one normal form, in MiB or with a unit
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_size, default_value = "512MiB")]
    max_rule_memory: usize,
}

/// `512`, `512M` and `512MiB` are the same number of bytes.
pub fn parse_size(text: &str) -> Result<usize, String> {
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim().to_ascii_uppercase().as_str() {
        "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "" | "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        _ => None,
    };
    let bytes = number
        .parse::<usize>()
        .ok()
        .zip(shift)
        .and_then(|(number, shift)| number.checked_mul(1 << shift));
    bytes.ok_or_else(|| "expected a size such as 512, 64KiB or 2GiB".into())
}

impl Options {
    pub fn input_limits(&self) -> InputLimits {
        InputLimits { bytes: self.limits.max_input as u64, depth: self.limits.max_depth }
    }

    pub fn rule_limits(&self) -> Limits {
        Limits {
            rewrites: self.limits.max_rewrites,
            calls: self.limits.max_calls,
            memory: self.limits.max_rule_memory,
        }
    }

    /// The rules in `path`, or the built-in ones. A folder stands for its `default.rules`.
    pub fn rules_at(&self, path: Option<&Path>, purpose: Purpose) -> Result<Rules> {
        match path {
            None => Rules::built_in_for(purpose),
            Some(folder) if folder.is_dir() => self.rules_at(Some(&default_in(folder)), purpose),
            Some(path) if is_implied(path) => {
                Rules::compile(Source::new("<rules>", DEFAULT), Some(path), purpose).map(tracing)
            }
            Some(path) => Rules::compile(self.read(path)?, Some(path), purpose).map(tracing),
        }
    }

    pub fn load_rules(&self) -> Result<Rules> {
        self.rules_at(self.rules.as_deref(), Purpose::Solving)
    }

    pub fn stepper(&self) -> Result<Stepper> {
        self.stepper_on(Driver::default())
    }

    pub fn stepper_on(&self, driver: Driver) -> Result<Stepper> {
        Ok(self.stepper_with(&self.load_rules()?, driver))
    }

    /// A stepper whose engine is `driver`, unless the user has chosen one.
    pub fn stepper_with(&self, rules: &Rules, driver: Driver) -> Stepper {
        let normalizer = Normalizer::with(rules, self.engine.unwrap_or(driver), self.rule_limits());
        Stepper { normalizer, max_cases: self.limits.max_cases }
    }

    /// Reads a file, or standard input for `-`.
    pub fn read(&self, path: &Path) -> Result<Source> {
        if path == "-" {
            Source::read(STDIN.into(), std::io::stdin(), self.input_limits())
        } else {
            Source::open(path, self.input_limits())
        }
    }

    /// The source for lines given with `-e`.
    pub fn inline(&self, lines: &[String]) -> Result<Source> {
        Source::read("<-e>".into(), lines.join("\n").as_bytes(), self.input_limits())
    }
}

/// The rule file that a folder stands for. That of the simplifier's folder is beside it.
pub fn default_in(folder: &Path) -> PathBuf {
    let own = folder.join(DEFAULT_FILE);
    if folder.ends_with(FOLDER) && !own.exists() {
        folder.with_file_name(DEFAULT_FILE)
    } else {
        own
    }
}

/// Whether `file` is missing from a folder that has rules for terms, and stands for the built-in
/// one.
pub fn is_implied(file: &Path) -> bool {
    file.ends_with(DEFAULT_FILE) && !file.exists() && Simplifier::folder_for(file).is_some()
}

/// Lets `Prout` and `Print` write to standard error.
pub fn tracing(rules: Rules) -> Rules {
    rules.program.sink.get_or_init(|| |line| drop(writeln!(std::io::stderr(), "{line}")));
    rules
}

const DEFAULT_FILE: &str = "default.rules";
pub const STDIN: &str = "<stdin>";

/// One input: a file, standard input, or text on the command line.
#[derive(clap::Args)]
pub struct Input {
    /// The file to read; `-` is standard input
    #[arg(value_name = "FILE")]
    pub file: Option<PathBuf>,
    /// Read this text; each further -e is another line
    #[arg(short = 'e', value_name = "TEXT", conflicts_with = "file", allow_hyphen_values = true)]
    pub text: Vec<String>,
}

impl Input {
    pub fn read(&self, options: &Options) -> Result<Source> {
        if self.text.is_empty() {
            options.read(self.file.as_deref().unwrap_or("-".as_ref()))
        } else {
            options.inline(&self.text)
        }
    }
}

/// `paths`, with each folder replaced by the files below it that have one of the `extensions`.
pub fn files_in(paths: &[PathBuf], extensions: &[&str]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        let before = files.len();
        for entry in walkdir::WalkDir::new(path)
            .sort_by_file_name()
            .into_iter()
            .take_while(|_| path.is_dir())
        {
            let entry = entry
                .map_err(|error| unreadable(&path.display().to_string(), &error.into()))?
                .into_path();
            let wanted = entry.extension().is_some_and(|found| {
                extensions.iter().any(|extension| found.eq_ignore_ascii_case(extension))
            });
            files.extend((wanted && entry.is_file()).then_some(entry));
        }
        if !path.is_dir() {
            files.push(path.clone());
        } else if files.len() == before {
            return Err(Error::new(format!(
                "{} holds no file that ends in .{}",
                path.display(),
                extensions.join(", .")
            )));
        }
    }
    Ok(files)
}
