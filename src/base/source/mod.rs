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

/// An excerpt shows at most so many bytes before and after the start of the marked stretch, so that
/// a very long line does not flood a message.
const EXCERPT_BYTES_BEFORE: usize = 120;
const EXCERPT_BYTES_AFTER: usize = 240;

/// The limits on input, which every reader enforces.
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
    /// If the text is one piece of a stream: how many lines came before it, and how many characters
    /// of its first line.
    pub offset: (usize, usize),
    /// Set if the encoding had to be guessed, because some of the input looks like UTF-8 and some
    /// is not. It is the first line that is not, counted from 0.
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
        // One byte more than the limit is enough to tell that the input is too large.
        let mut reader = reader.take(limits.bytes.saturating_add(1));
        let length = reader.read_to_end(&mut bytes).map_err(|error| unreadable(&name, &error))?;
        if length as u64 > limits.bytes {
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
        let (lines_before_text, _) = self.offset;
        let newlines = self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        1 + lines_before_text + newlines
    }

    /// The place of `span`, cut to its first line.
    pub fn place(&self, span: Span) -> Place {
        let text = &self.text;
        // A span at the very end is shown after the last character, and not on an empty line.
        let text_end = text.trim_end_matches('\n').len();
        let start = text.floor_char_boundary(span.start.min(text_end));
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |newline| start + newline);

        let earliest = start.saturating_sub(EXCERPT_BYTES_BEFORE);
        let excerpt_start = text.floor_char_boundary(line_start.max(earliest));
        let excerpt_end = text.floor_char_boundary(line_end.min(start + EXCERPT_BYTES_AFTER));
        let end = text.floor_char_boundary(span.end.clamp(start, excerpt_end));

        let mut column = 1 + text[line_start..start].chars().count();
        if line_start == 0 {
            let (_, columns_before_text) = self.offset;
            column += columns_before_text;
        }
        Place {
            file: self.name.clone(),
            line: self.line_of(start),
            column,
            excerpt: text[excerpt_start..excerpt_end].to_owned(),
            marked: start - excerpt_start..end - excerpt_start,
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

/// The error for an input called `name` that cannot be opened or read.
pub fn unreadable(name: &str, error: &std::io::Error) -> Error {
    Error::new(format!("cannot read {name}: {error}"))
}

/// Opens a file, unless it is known to be too large.
pub fn open(path: &Path, limits: InputLimits) -> Result<File> {
    let name = path.display().to_string();
    let file = File::open(path).map_err(|error| {
        let error = unreadable(&name, &error);
        if looks_like_a_problem(&name) {
            error.note("this is taken as the name of a file; put -e before text")
        } else {
            error
        }
    })?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > limits.bytes) {
        Err(limits.too_large(&name))
    } else {
        Ok(file)
    }
}

/// Whether the user seems to have typed a problem, such as `Xa = aX`, in place of a file's name.
fn looks_like_a_problem(name: &str) -> bool {
    name.contains(['=', '≠', '∈']) || name.contains(" in ") || name.starts_with('(')
}
