//! Telling the format of an input.

use std::io::{BufRead, Cursor, Read};
use std::path::Path;

use super::horn;
use super::smtlib::Reader;
use crate::base::error::{Error, Result};
use crate::base::source::quote::is_blank;
use crate::base::source::{self, InputLimits, Source};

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
        EXTENSIONS
            .iter()
            .find(|(known, _)| extension.eq_ignore_ascii_case(known))
            .map(|known| known.1)
    }

    /// The format of a text that is not SMT-LIB.
    pub fn of_text(source: &Source) -> Format {
        let mut lines = source.text.lines().map(|line| line.trim_matches(is_blank));
        let is_comment = |line: &str| line.is_empty() || line.starts_with('c');
        let first = lines
            .clone()
            .find(|line| !line.is_empty() && !line.starts_with('#'))
            .unwrap_or_default();
        let declares = |word| {
            first.strip_prefix(word).is_some_and(|rest: &str| rest.trim_start().starts_with('{'))
        };
        if declares("Variables") || declares("Terminals") {
            Format::Woorpje
        } else if first.starts_with(|c: char| c.is_ascii_digit()) {
            let is_state = goes_on_as_a_sum(first) && horn::Formula::read_named(source).is_err();
            if is_state { Format::States } else { Format::Horn }
        } else if lines.find(|line| !is_comment(line)).is_some_and(|line| {
            line.split_whitespace().take(2).eq(["p", "cnf"]) && !line.contains('=')
        }) {
            Format::Dimacs
        } else {
            Format::States
        }
    }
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
    let sniffed = begins_as_smtlib(source::stream(bytes));
    let (is_smtlib, stream) = sniffed.map_err(|error| source::unreadable(name, &error))?;
    if format.map_or(is_smtlib, |format| format == Format::SmtLib) {
        return Ok(Input::Script(Reader::new(name, stream, limits)));
    }
    let source = Source::read(name.into(), stream, limits)?;
    Ok(Input::Text(format.unwrap_or_else(|| Format::of_text(&source)), source))
}

/// Whether a stream begins as SMT-LIB does, with `;` or with `(` and a small letter, and the whole
/// stream again. No more is read than it takes to tell, as a client may be waiting for an answer.
fn begins_as_smtlib<R: BufRead>(mut stream: R) -> std::io::Result<(bool, impl BufRead + use<R>)> {
    const PATIENCE: usize = 1 << 16;
    let (mut head, mut brackets, mut verdict) = (Vec::new(), 0, false);
    for byte in stream.by_ref().bytes().take(PATIENCE) {
        head.push(byte?);
        match head[head.len() - 1] {
            // The last two are the bytes of a no-break space.
            b' ' | b'\t' | b'\r' | b'\n' | 0xc2 | 0xa0 => {}
            b'(' if brackets == 0 => brackets += 1,
            byte => {
                verdict = byte == b';' || (brackets == 1 && byte.is_ascii_lowercase());
                break;
            }
        }
    }
    if verdict && brackets == 1 {
        verdict = !goes_on_as_a_word(stream.by_ref().take(PATIENCE as u64), &mut head)?;
    }
    Ok((verdict, Cursor::new(head).chain(stream)))
}

/// Whether a line that has begun with `(` and a small letter is one such as `(ab)^2 X = Y`: it has
/// more than brackets and comments outside its brackets. A command is known by its name at once.
fn goes_on_as_a_word(stream: impl BufRead, head: &mut Vec<u8>) -> std::io::Result<bool> {
    const NAMES: [&[u8]; 7] = [b"assert", b"echo", b"exit", b"pop", b"push", b"reset", b"simplify"];
    let (start, mut depth) = (head.len() - 1, 1usize);
    for byte in stream.bytes() {
        head.push(byte?);
        match head[head.len() - 1] {
            _ if NAMES.contains(&&head[start..]) => break,
            b'-' | b';' | b'\r' | b'\n' => break,
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            b' ' | b'\t' => {}
            _ if depth == 0 => return Ok(true),
            _ => {}
        }
    }
    Ok(false)
}
