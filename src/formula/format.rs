//! Telling the format of an input, by the name of its file or by how it begins.
//!
//! SMT-LIB may be a dialogue over a pipe, so it is recognised from as few bytes as possible. Any
//! other input is read whole, and then told by its first line that is no comment.

use std::io::{BufRead, Cursor, Read};
use std::path::Path;

use super::horn;
use super::smtlib::Reader;
use crate::base::error::{Error, Result};
use crate::base::source::quote::is_blank;
use crate::base::source::{self, InputLimits, Source};

/// The most bytes that each of the two tests for SMT-LIB reads ahead. They are all kept in memory.
const MOST_LOOKAHEAD: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    States,
    SmtLib,
    Woorpje,
    Horn,
    Dimacs,
}

/// The files that a folder of problems is searched for.
pub const EXTENSIONS: [(&str, Format); 6] = [
    ("weq", Format::States),
    ("smt2", Format::SmtLib),
    ("smt", Format::SmtLib),
    ("eq", Format::Woorpje),
    ("horn", Format::Horn),
    ("cnf", Format::Dimacs),
];

impl Format {
    pub fn of_name(path: &Path) -> Option<Format> {
        let extension = path.extension()?;
        let (_, format) =
            EXTENSIONS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known))?;
        Some(*format)
    }

    /// The format of a text that is not SMT-LIB.
    pub fn of_text(source: &Source) -> Format {
        let first = first_line(source, '#');
        if begins_declaration(first, "Variables") || begins_declaration(first, "Terminals") {
            Format::Woorpje
        } else if first.starts_with(|c: char| c.is_ascii_digit()) {
            // A Horn formula begins with a count, but a constraint on lengths may begin with a
            // number too. As nearly any word can name a Horn variable, a text that reads as Horn is
            // that.
            let is_state = goes_on_as_a_sum(first) && horn::Formula::read_named(source).is_err();
            if is_state { Format::States } else { Format::Horn }
        } else if is_dimacs_header(first_line(source, 'c')) {
            Format::Dimacs
        } else {
            Format::States
        }
    }
}

/// The first line that is not blank and does not begin with `comment`, trimmed. It is empty if
/// there is none.
fn first_line(source: &Source, comment: char) -> &str {
    let mut lines = source.text.lines().map(|line| line.trim_matches(is_blank));
    lines.find(|line| !line.is_empty() && !line.starts_with(comment)).unwrap_or_default()
}

/// Whether `line` begins with `keyword {`.
fn begins_declaration(line: &str, keyword: &str) -> bool {
    line.strip_prefix(keyword).is_some_and(|rest| rest.trim_start().starts_with('{'))
}

/// Whether `line` begins with `p cnf`, and is not an equation whose first letters are those.
fn is_dimacs_header(line: &str) -> bool {
    line.split_whitespace().take(2).eq(["p", "cnf"]) && !line.contains('=')
}

/// Whether the number that begins `line` is followed by a sign or a length, as in `2|X| = 4`.
fn goes_on_as_a_sum(line: &str) -> bool {
    let rest = line.trim_start_matches(|c: char| c.is_ascii_digit() || is_blank(c));
    let is_len = rest.strip_prefix("len").is_some_and(|rest| rest.trim_start().starts_with('('));
    is_len || rest.starts_with(|c| "|<>=≤≥≠!/+-−*·⋅×\\".contains(c))
}

/// A problem whose format has been told.
pub enum Input<R> {
    /// SMT-LIB, which is read command by command.
    Script(Reader<R>),
    Text(Format, Source),
}

impl<R> Input<R> {
    /// A warning if the encoding had to be guessed, for the formats whose readers give none.
    pub fn encoding_warning(&self) -> Option<Error> {
        match self {
            Input::Text(Format::Woorpje | Format::Horn, source) => source.encoding_warning(),
            _ => None,
        }
    }
}

/// Begins to read a problem. Unless its `format` is known, its beginning tells that.
pub fn input<R: Read>(
    name: &str,
    format: Option<Format>,
    bytes: R,
    limits: InputLimits,
) -> Result<Input<impl BufRead + use<R>>> {
    let (looks_like_smtlib, stream) = begins_as_smtlib(source::stream(bytes))
        .map_err(|error| source::unreadable(name, &error))?;
    let is_smtlib = match format {
        Some(format) => format == Format::SmtLib,
        None => looks_like_smtlib,
    };
    if is_smtlib {
        return Ok(Input::Script(Reader::new(name, stream, limits)));
    }
    let source = Source::read(name.into(), stream, limits)?;
    let format = format.unwrap_or_else(|| Format::of_text(&source));
    Ok(Input::Text(format, source))
}

/// Whether a stream begins as SMT-LIB does, with `;` or with `(` and a small letter, and the whole
/// stream again. No more is read than it takes to tell, as a client may be waiting for an answer.
fn begins_as_smtlib<R: BufRead>(mut stream: R) -> std::io::Result<(bool, impl BufRead + use<R>)> {
    // The bytes that have been taken from the stream.
    let mut head = Vec::new();
    let mut has_bracket = false;
    let mut is_smtlib = false;
    for byte in stream.by_ref().bytes().take(MOST_LOOKAHEAD) {
        let byte = byte?;
        head.push(byte);
        match byte {
            // The last two are the bytes of a no-break space.
            b' ' | b'\t' | b'\r' | b'\n' | 0xc2 | 0xa0 => {}
            b'(' if !has_bracket => has_bracket = true,
            _ => {
                is_smtlib = byte == b';' || (has_bracket && byte.is_ascii_lowercase());
                break;
            }
        }
    }
    if is_smtlib && has_bracket {
        is_smtlib = !goes_on_as_a_word(stream.by_ref().take(MOST_LOOKAHEAD as u64), &mut head)?;
    }
    Ok((is_smtlib, Cursor::new(head).chain(stream)))
}

/// Whether a line that has begun with `(` and a small letter is one such as `(ab)^2 X = Y`: it has
/// more than brackets and comments outside its brackets.
///
/// `head` ends with that letter, and gains the bytes that are read here. Reading stops as soon as
/// the line is known to be a command, as a client may wait for an answer without ending its line.
fn goes_on_as_a_word(stream: impl BufRead, head: &mut Vec<u8>) -> std::io::Result<bool> {
    /// The commands whose names have no hyphen. All others are known by their hyphen.
    const COMMANDS: [&[u8]; 7] =
        [b"assert", b"echo", b"exit", b"pop", b"push", b"reset", b"simplify"];
    let name_start = head.len() - 1;
    let mut depth = 1usize;
    for byte in stream.bytes() {
        let byte = byte?;
        head.push(byte);
        if COMMANDS.contains(&&head[name_start..]) {
            return Ok(false);
        }
        match byte {
            b'-' | b';' | b'\r' | b'\n' => return Ok(false),
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            b' ' | b'\t' => {}
            _ if depth == 0 => return Ok(true),
            _ => {}
        }
    }
    Ok(false)
}
