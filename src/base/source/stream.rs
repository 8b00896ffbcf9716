//! Decoding bytes as they arrive, for a client that waits for an answer before it sends more.
//!
//! There are two stages. [`stream`] turns UTF-16 into UTF-8, and passes all else on unchanged.
//! [`Characters`] then decodes those bytes as UTF-8 or as Windows-1251.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1251};

use super::decode::{NOT_UTF16, NUL, decode_run};

const NO_LONGER_UTF8: &str = "the input began as UTF-8, and here it is not; save it as UTF-8";
const MAY_BE_UTF8: &str =
    "the input began as Windows-1251, and here it may be UTF-8; save it as UTF-8";
/// A longer run of bytes beyond ASCII is decoded in parts, so that it need not be held whole.
const LONGEST_RUN: usize = 1 << 12;
/// A character in UTF-8 has at most so many bytes after its first.
const MAX_CONTINUATION_BYTES: usize = 3;
/// The UTF-16 units that begin a surrogate pair, and those that end one.
const HIGH_SURROGATES: Range<u16> = 0xd800..0xdc00;
const LOW_SURROGATES: Range<u16> = 0xdc00..0xe000;

/// The bytes of `reader` without a byte-order mark, converted to UTF-8 if the mark says UTF-16.
/// Bytes pass as soon as they arrive.
pub fn stream(reader: impl Read) -> impl BufRead {
    let checked = Utf16Check { reader, form: Form::Unknown, half: None, is_in_pair: false };
    let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
    BufReader::new(decoder.utf8_passthru(true).strip_bom(true).build(checked))
}

/// Passes bytes on, and fails if they begin as UTF-16 and are not valid. The decoder would put one
/// character in place of every fault, so that different words could become equal.
struct Utf16Check<R> {
    reader: R,
    form: Form,
    /// The first byte of a unit, until the second comes.
    half: Option<u8>,
    /// Whether the last unit was the first of a surrogate pair.
    is_in_pair: bool,
}

/// What the first two bytes of a stream say about it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Unknown,
    LittleEndian,
    BigEndian,
    NotUtf16,
}

impl<R> Utf16Check<R> {
    /// Takes in the next byte, and says whether the stream is still valid.
    fn accepts(&mut self, byte: u8) -> bool {
        let Some(first) = self.half.take() else {
            self.half = Some(byte);
            return true;
        };
        let unit = match self.form {
            Form::LittleEndian => u16::from_le_bytes([first, byte]),
            Form::BigEndian => u16::from_be_bytes([first, byte]),
            Form::NotUtf16 => return true,
            Form::Unknown => {
                self.form = match [first, byte] {
                    [0xff, 0xfe] => Form::LittleEndian,
                    [0xfe, 0xff] => Form::BigEndian,
                    _ => Form::NotUtf16,
                };
                return true;
            }
        };
        // A low surrogate must come after each high one, and nowhere else.
        let is_valid = LOW_SURROGATES.contains(&unit) == self.is_in_pair;
        self.is_in_pair = HIGH_SURROGATES.contains(&unit);
        is_valid
    }
}

impl<R: Read> Read for Utf16Check<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        let has_ended = count == 0 && !buffer.is_empty();
        let is_valid = match self.form {
            Form::NotUtf16 => true,
            Form::LittleEndian | Form::BigEndian if has_ended => {
                self.half.is_none() && !self.is_in_pair
            }
            _ => buffer[..count].iter().all(|&byte| self.accepts(byte)),
        };
        if is_valid { Ok(count) } else { Err(io::Error::other(NOT_UTF16)) }
    }
}

/// The characters of a stream of UTF-8 or of Windows-1251.
///
/// The encoding cannot be guessed from the whole input, as the rest may not have been sent yet. So
/// the first run of bytes beyond ASCII decides it, and it is an error if a later run looks like the
/// other encoding. Runs in comments do not count.
pub struct Characters<R> {
    stream: R,
    /// The characters of the last run that have not been given out yet.
    decoded: VecDeque<char>,
    /// The encoding of the first run, once there has been one.
    encoding: Option<&'static Encoding>,
    /// Whether the current run is Windows-1251. The later parts of a long run are then read as that
    /// too, even if one happens to be valid UTF-8.
    is_in_windows_1251_run: bool,
    /// The reader sets this while it skips a comment, which may be in either encoding.
    pub is_in_comment: bool,
}

impl<R: BufRead> Characters<R> {
    pub fn new(stream: R) -> Self {
        Characters {
            stream,
            decoded: VecDeque::new(),
            encoding: None,
            is_in_windows_1251_run: false,
            is_in_comment: false,
        }
    }

    /// The next character, or `None` at the end. Unless it `is_quoted`, a NUL is an error, because
    /// it is a sign of UTF-16 without a byte-order mark.
    pub fn next(&mut self, is_quoted: bool) -> io::Result<Option<char>> {
        if self.decoded.is_empty() {
            if let Some(byte) = self.next_byte_if(|byte| byte.is_ascii())? {
                if byte == 0 && !is_quoted {
                    return Err(io::Error::other(NUL));
                }
                self.is_in_windows_1251_run = false;
                return Ok(Some(byte.into()));
            }
            // At the end of the stream the run is empty, and nothing is decoded.
            self.decode_next_run()?;
        }
        Ok(self.decoded.pop_front())
    }

    /// Consumes the next byte, if there is one and it is wanted.
    fn next_byte_if(&mut self, is_wanted: impl FnOnce(u8) -> bool) -> io::Result<Option<u8>> {
        match self.stream.fill_buf()?.first() {
            Some(&byte) if is_wanted(byte) => {
                self.stream.consume(1);
                Ok(Some(byte))
            }
            _ => Ok(None),
        }
    }

    /// Reads a run of bytes beyond ASCII, or one part of a long run, into `decoded`.
    fn decode_next_run(&mut self) -> io::Result<()> {
        let mut run = Vec::new();
        while let Some(byte) = self.next_byte_if(|byte| continues_run(byte, run.len()))? {
            run.push(byte);
        }
        if self.is_in_comment || run.is_empty() {
            self.decoded.extend(decode_run(&run).chars());
            return Ok(());
        }
        if str::from_utf8(&run).is_err() {
            self.is_in_windows_1251_run = true;
        }
        let encoding = if self.is_in_windows_1251_run { WINDOWS_1251 } else { UTF_8 };
        let first = *self.encoding.get_or_insert(encoding);
        if encoding != first {
            let complaint = if first == UTF_8 { NO_LONGER_UTF8 } else { MAY_BE_UTF8 };
            return Err(io::Error::new(io::ErrorKind::InvalidData, complaint));
        }
        self.decoded.extend(encoding.decode_without_bom_handling(&run).0.chars());
        Ok(())
    }
}

/// Whether `byte` is decoded together with the `length` bytes beyond ASCII that came before it.
fn continues_run(byte: u8, length: usize) -> bool {
    if length < LONGEST_RUN {
        return !byte.is_ascii();
    }
    // This part is full, but it must not end in the middle of a UTF-8 character.
    let is_continuation_byte = byte & 0b1100_0000 == 0b1000_0000;
    is_continuation_byte && length < LONGEST_RUN + MAX_CONTINUATION_BYTES
}

#[cfg(test)]
mod tests {
    use super::*;

    fn streamed(bytes: &[u8]) -> io::Result<String> {
        let mut characters = Characters::new(stream(bytes));
        std::iter::from_fn(|| characters.next(false).transpose()).collect()
    }

    #[test]
    fn a_stream_loses_no_letter() {
        let long = ["ё".repeat(LONGEST_RUN), "№её".repeat(LONGEST_RUN)];
        for text in ["её №", "(її є)", "да Їїк\nда", "x ё\rё", &long[0], &long[1]] {
            assert_eq!(streamed(text.as_bytes()).unwrap(), text);
            assert_eq!(streamed(&WINDOWS_1251.encode(text).0).unwrap(), text);
        }
        assert_eq!(streamed(b"\xc5\xb8\n\xe4\xe0").unwrap_err().to_string(), NO_LONGER_UTF8);
        assert_eq!(streamed(b"\xe4\xe0\n\xc5\xb8").unwrap_err().to_string(), MAY_BE_UTF8);
    }

    #[test]
    fn utf16_is_read_if_it_is_valid_and_else_refused() {
        let units = [0x61, 0xd7ff, 0xd800, 0xdbff, 0xdc00, 0xdfff, 0xe000];
        for [a, b, c] in (0..343).map(|number| [1, 7, 49].map(|place| units[number / place % 7])) {
            for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes = [0xfeff, a, b, c].map(to_bytes).concat();
                assert_eq!(streamed(&bytes).ok(), String::from_utf16(&[a, b, c]).ok());
                assert!(streamed(&bytes[..7]).is_err());
            }
        }
    }
}
