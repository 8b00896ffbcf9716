//! Results to standard output, and all else to standard error.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};

use super::options::{Format, Options};
use crate::base::budget::Stop;
use crate::base::error::Error;
use crate::calculus::notation::{Notation, Printer};
use crate::calculus::report::Report;

/// Why a command ends early.
pub enum Exit {
    /// A test or a check failed: status 1.
    Failed,
    /// Status 2.
    Error(Error),
    /// Status 2, for an error that has been shown.
    Reported,
    /// Nobody reads the output any more: status 0.
    ClosedPipe,
}

pub type Outcome<T = ()> = Result<T, Exit>;

impl From<Error> for Exit {
    fn from(error: Error) -> Self {
        Exit::Error(error)
    }
}

impl From<Stop> for Exit {
    fn from(stop: Stop) -> Self {
        Exit::Error(stop.into())
    }
}

pub struct Console {
    out: BufWriter<Stdout>,
    pub report: Report,
    pub json: bool,
    colour_errors: bool,
    /// What would have gone to standard error, while that is held back.
    held: Option<Vec<String>>,
}

fn wants_colour(stream: &impl IsTerminal) -> bool {
    let is_set = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    stream.is_terminal()
        && is_set("NO_COLOR").is_none()
        && is_set("TERM").is_none_or(|term| term != "dumb")
}

fn unwritable(error: io::Error) -> Exit {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Exit::ClosedPipe,
        _ => Exit::Error(Error::new(format!("cannot write the output: {error}"))),
    }
}

impl Console {
    pub fn new(options: &Options) -> Console {
        let notation = match options.format {
            Format::Math | Format::Json => Notation::Math,
            Format::Refal => Notation::Refal,
            Format::Latex => Notation::Latex,
        };
        let terminal =
            || terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| usize::from(width.0));
        let printer = Printer {
            notation,
            ascii: options.ascii,
            width: options.width.map(|width| width as usize).or_else(terminal),
        };
        Console {
            out: BufWriter::new(io::stdout()),
            report: Report {
                printer,
                colour: wants_colour(&io::stdout())
                    && matches!(options.format, Format::Math | Format::Refal),
            },
            json: options.format == Format::Json,
            colour_errors: wants_colour(&io::stderr()),
            held: None,
        }
    }

    pub fn print(&mut self, line: impl std::fmt::Display) -> Outcome {
        writeln!(self.out, "{line}").map_err(unwritable)
    }

    /// Prints words that are no state, as the format wants them.
    pub fn remark(&mut self, text: &str) -> Outcome {
        if self.json {
            self.print_json(serde_json::json!({ "remark": text }))
        } else {
            self.print(self.report.remark(text, 0))
        }
    }

    /// As [`remark`](Self::remark), for lines that must keep their layout.
    pub fn verbatim(&mut self, text: &str) -> Outcome {
        if self.json { self.remark(text) } else { self.print(self.report.verbatim(text)) }
    }

    /// Prints `text`, or `value` in its place if the format is JSON.
    pub fn either(&mut self, text: impl std::fmt::Display, value: serde_json::Value) -> Outcome {
        if self.json { self.print_json(value) } else { self.print(text) }
    }

    pub fn print_json(&mut self, value: impl Into<serde_json::Value>) -> Outcome {
        let text = value.into().to_string();
        if !self.report.printer.ascii {
            return self.print(text);
        }
        let escape = |unit: u16| {
            char::from_u32(unit.into())
                .filter(char::is_ascii)
                .map_or_else(|| format!("\\u{unit:04x}"), String::from)
        };
        self.print(text.encode_utf16().map(escape).collect::<String>())
    }

    pub fn flush(&mut self) -> Outcome {
        self.out.flush().map_err(unwritable)
    }

    /// Writes to standard error, after the results so far.
    pub fn tell(&mut self, line: impl std::fmt::Display) {
        if let Some(held) = &mut self.held {
            return held.push(line.to_string());
        }
        let _ = self.out.flush();
        let _ = writeln!(io::stderr(), "{line}");
    }

    /// Keeps what is told from now on, until it is released.
    pub fn hold_remarks(&mut self) {
        self.held = Some(Vec::new());
    }

    pub fn release_remarks(&mut self) -> Vec<String> {
        self.held.take().unwrap_or_default()
    }

    pub fn diagnose(&mut self, error: &Error) {
        self.tell(error.render(self.colour_errors));
    }

    pub fn warn(&mut self, warnings: impl IntoIterator<Item = Error>) {
        warnings.into_iter().for_each(|warning| self.diagnose(&warning));
    }
}
