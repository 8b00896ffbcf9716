//! Lines from a terminal, with editing and history, or from a pipe.

use std::io::{BufRead, IsTerminal, Read, stdin};

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Editor};

use super::completion::Vocabulary;
use crate::base::error::{Error, Result};
use crate::base::source::{InputLimits, Source, stream, unreadable};
use crate::calculus::notation::is_unfinished;
use crate::cli::options::STDIN;

enum Lines {
    Terminal(Box<Editor<Vocabulary, DefaultHistory>>),
    /// `true` after a carriage return, whose line feed may still come.
    Pipe(Box<dyn BufRead>, bool),
}

pub struct Prompt {
    lines: Lines,
    limits: InputLimits,
    lines_read: usize,
}

fn broken(error: ReadlineError) -> Error {
    Error::new(format!("cannot read from the terminal: {error}"))
}

impl Prompt {
    pub fn new(limits: InputLimits) -> Result<Prompt> {
        let lines = if stdin().is_terminal() {
            let config = Config::builder()
                .auto_add_history(true)
                .completion_type(CompletionType::List)
                .build();
            Lines::Terminal(Box::new(Editor::with_config(config).map_err(broken)?))
        } else {
            Lines::Pipe(Box::new(stream(stdin())), false)
        };
        Ok(Prompt { lines, limits, lines_read: 0 })
    }

    pub fn is_interactive(&self) -> bool {
        matches!(self.lines, Lines::Terminal(_))
    }

    /// The next entry, which may take several lines; `None` at the end of the input.
    pub fn read(&mut self, prompt: &str, vocabulary: Vocabulary) -> Result<Option<Source>> {
        if let Lines::Terminal(editor) = &mut self.lines {
            editor.set_helper(Some(vocabulary));
        }
        let mut entry =
            Source { limits: self.limits, offset: (self.lines_read, 0), ..Source::new(STDIN, "") };
        while entry.text.is_empty() || is_unfinished(&entry) {
            match self.line(if entry.text.is_empty() { prompt } else { "... " })? {
                Line::Text(line) => entry.append(&line),
                Line::Cancelled => entry.text.clear(),
                Line::End => break,
            }
        }
        Ok((!entry.text.is_empty()).then_some(entry))
    }

    fn line(&mut self, prompt: &str) -> Result<Line> {
        self.lines_read += 1;
        match &mut self.lines {
            Lines::Terminal(editor) => match editor.readline(prompt) {
                Ok(line) => Ok(Line::Text(Source::new(STDIN, &(line + "\n")))),
                Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
                Err(ReadlineError::Eof) => Ok(Line::End),
                Err(error) => Err(broken(error)),
            },
            Lines::Pipe(pipe, after_return) => {
                let mut bytes = Vec::new();
                for byte in pipe.take(self.limits.bytes.saturating_add(2)).bytes() {
                    let byte = byte.map_err(|error| unreadable(STDIN, &error))?;
                    if !(std::mem::replace(after_return, byte == b'\r') && byte == b'\n') {
                        bytes.push(byte);
                    }
                    if matches!(bytes.last(), Some(b'\r' | b'\n')) {
                        break;
                    }
                }
                let line = Source::read(STDIN.into(), &bytes[..], self.limits)?;
                Ok(if bytes.is_empty() { Line::End } else { Line::Text(line) })
            }
        }
    }

    /// Asks a question whose default is no; `None` if the input ends. A pipe is not asked, and
    /// says yes.
    pub fn confirm(&mut self, question: &str) -> Result<Option<bool>> {
        if !self.is_interactive() {
            return Ok(Some(true));
        }
        Ok(match self.line(&format!("{question} [y/N] "))? {
            Line::Text(answer) => {
                Some(matches!(answer.text.trim().to_lowercase().as_str(), "y" | "yes"))
            }
            Line::Cancelled => Some(false),
            Line::End => None,
        })
    }
}

enum Line {
    Text(Source),
    Cancelled,
    End,
}
