//! Input texts: where they come from, how they are decoded, and places in them.

mod decode;
pub mod quote;
mod stream;
mod write;

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

pub use stream::{Characters, stream};
pub use write::{replace_lines, write_atomically};

use crate::base::deep::DEFAULT_MAX_DEPTH;
use crate::base::error::{Error, Kind, Place, Result};

/// A stretch of a [`Source`], in bytes.
pub type Span = Range<usize>;

/// What every reader refuses to go beyond.
#[derive(Clone, Copy, Debug)]
pub struct InputLimits {
    /// The size of one input, in bytes.
    pub bytes: u64,
    /// The depth of brackets.
    pub depth: usize,
}

impl Default for InputLimits {
    fn default() -> Self {
        InputLimits { bytes: 256 << 20, depth: DEFAULT_MAX_DEPTH }
    }
}

impl InputLimits {
    /// The refusal of an input called `name` that is too large.
    pub fn too_large(&self, name: &str) -> Error {
        Error::new(format!("{name} is larger than the limit of {} bytes on input", self.bytes))
            .note("--max-input raises the limit")
    }

    /// The refusal of brackets nested too deeply.
    pub fn too_deep(&self) -> Error {
        Error::new(format!("brackets nest deeper than the limit of {}", self.depth))
            .note("--max-depth raises the limit")
    }
}

/// A decoded text with a name. Its lines end in `\n` alone.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
    pub limits: InputLimits,
    /// The lines and columns before the text, when it is one piece of a stream.
    pub offset: (usize, usize),
    /// The first line that is not UTF-8, counted from 0, if other parts of the text look like UTF-8.
    pub line_in_doubt: Option<usize>,
}

impl Source {
    /// A source for text that is in memory.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        Source {
            name: name.into(),
            text: decode::tidy(text),
            limits: InputLimits::default(),
            offset: (0, 0),
            line_in_doubt: None,
        }
    }

    /// Reads and decodes a file.
    pub fn open(path: &Path, limits: InputLimits) -> Result<Self> {
        Source::read(path.display().to_string(), open(path, limits)?, limits)
    }

    /// Reads and decodes a stream to its end.
    pub fn read(name: String, reader: impl Read, limits: InputLimits) -> Result<Self> {
        let mut bytes = Vec::new();
        let read = reader.take(limits.bytes.saturating_add(1)).read_to_end(&mut bytes);
        if read.map_err(|error| unreadable(&name, &error))? as u64 > limits.bytes {
            return Err(limits.too_large(&name));
        }
        match decode::decode(&bytes) {
            Ok(decode::Decoded { text, line_in_doubt }) => {
                Ok(Source { name, text, limits, offset: (0, 0), line_in_doubt })
            }
            Err(reason) => Err(Error::new(format!("cannot read {name}: {reason}"))),
        }
    }

    /// Adds the lines of `more` at the end.
    pub fn append(&mut self, more: &Source) {
        if let (None, Some(line)) = (self.line_in_doubt, more.line_in_doubt) {
            self.line_in_doubt = Some(self.text.lines().count() + line);
        }
        self.text += &more.text;
    }

    /// A warning if its encoding had to be guessed.
    pub fn encoding_warning(&self) -> Option<Error> {
        let lines_before = self.text.split_inclusive('\n').take(self.line_in_doubt?);
        let start = lines_before.map(str::len).sum();
        let message = "this line has Windows-1251, but parts of the input look like UTF-8";
        let advice = "letters may be read wrongly; save the input as UTF-8";
        Some(self.warning(start..self.text.len(), message).note(advice))
    }

    /// The line, counted from 1, that holds the byte at `offset`.
    pub fn line_of(&self, offset: usize) -> usize {
        1 + self.offset.0 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    /// The place of `span`, cut to its first line.
    pub fn place(&self, span: Span) -> Place {
        const CONTEXT: usize = 120;
        let text = &self.text;
        let start = text.floor_char_boundary(span.start.min(text.trim_end_matches('\n').len()));
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |newline| start + newline);
        let from = text.floor_char_boundary(line_start.max(start.saturating_sub(CONTEXT)));
        let to = text.floor_char_boundary(line_end.min(start + 2 * CONTEXT));
        let end = text.floor_char_boundary(span.end.clamp(start, to));
        Place {
            file: self.name.clone(),
            line: self.line_of(start),
            column: text[line_start..start].chars().count()
                + 1
                + if line_start == 0 { self.offset.1 } else { 0 },
            excerpt: text[from..to].to_owned(),
            marked: start - from..end - from,
        }
    }

    /// An error about `span`.
    pub fn error(&self, span: Span, message: impl Into<String>) -> Error {
        Error::new(message).at(self.place(span))
    }

    /// A warning about `span`.
    pub fn warning(&self, span: Span, message: impl Into<String>) -> Error {
        self.error(span, message).of_kind(Kind::Warning)
    }
}

pub fn unreadable(name: &str, error: &std::io::Error) -> Error {
    Error::new(format!("cannot read {name}: {error}"))
}

/// Opens a file, unless it is known to be too large.
pub fn open(path: &Path, limits: InputLimits) -> Result<File> {
    let name = path.display().to_string();
    let is_text = name.contains(['=', '≠', '∈']) || name.contains(" in ") || name.starts_with('(');
    let file = File::open(path).map_err(|error| match unreadable(&name, &error) {
        error if is_text => error.note("this is taken as the name of a file; put -e before text"),
        error => error,
    })?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > limits.bytes) {
        Err(limits.too_large(&name))
    } else {
        Ok(file)
    }
}
