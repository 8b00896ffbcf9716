//! Decoding bytes as they arrive, for a client that waits for an answer.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{Encoding, UTF_8, WINDOWS_1251};

use super::decode::{NOT_UTF16, NUL, decode_run};

const NO_LONGER_UTF8: &str = "the input began as UTF-8, and here it is not; save it as UTF-8";
const MAY_BE_UTF8: &str =
    "the input began as Windows-1251, and here it may be UTF-8; save it as UTF-8";
/// A longer run of bytes beyond ASCII is decoded in parts.
const LONGEST_RUN: usize = 1 << 12;

/// `reader` as UTF-8, if it has a byte-order mark. Bytes pass as soon as they arrive.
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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Unknown,
    LittleEndian,
    BigEndian,
    NotUtf16,
}

impl<R> Utf16Check<R> {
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
        let was_in_pair = self.is_in_pair;
        self.is_in_pair = (0xd800..0xdc00).contains(&unit);
        was_in_pair == (0xdc00..0xe000).contains(&unit)
    }
}

impl<R: Read> Read for Utf16Check<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        let is_valid = match self.form {
            Form::NotUtf16 => true,
            Form::LittleEndian | Form::BigEndian if count == 0 && !buffer.is_empty() => {
                self.half.is_none() && !self.is_in_pair
            }
            _ => buffer[..count].iter().all(|&byte| self.accepts(byte)),
        };
        if is_valid { Ok(count) } else { Err(io::Error::other(NOT_UTF16)) }
    }
}

/// The characters of a stream of UTF-8 or of Windows-1251.
///
/// What follows may not have been sent yet. So the first run of bytes beyond ASCII tells the encoding,
/// and it is an error if a later run looks like the other. Comments are left out of that.
pub struct Characters<R> {
    stream: R,
    /// What is left of the last run.
    decoded: VecDeque<char>,
    encoding: Option<&'static Encoding>,
    /// Whether the next bytes go on from a run of Windows-1251. They are that, whatever they look like.
    is_in_legacy_run: bool,
    /// A comment means nothing, so it may be in either encoding.
    pub is_in_comment: bool,
}

impl<R: BufRead> Characters<R> {
    pub fn new(stream: R) -> Self {
        Characters {
            stream,
            decoded: VecDeque::new(),
            encoding: None,
            is_in_legacy_run: false,
            is_in_comment: false,
        }
    }

    /// A NUL is taken for a sign of UTF-16, unless it `is_quoted`.
    pub fn next(&mut self, is_quoted: bool) -> io::Result<Option<char>> {
        if self.decoded.is_empty() {
            match self.take(|byte| byte.is_ascii())? {
                Some(0) if !is_quoted => return Err(io::Error::other(NUL)),
                Some(byte) => {
                    self.is_in_legacy_run = false;
                    return Ok(Some(byte.into()));
                }
                None => self.read_run()?,
            }
        }
        Ok(self.decoded.pop_front())
    }

    fn take(&mut self, is_wanted: impl FnOnce(u8) -> bool) -> io::Result<Option<u8>> {
        let byte = self.stream.fill_buf()?.first().copied().filter(|&byte| is_wanted(byte));
        self.stream.consume(usize::from(byte.is_some()));
        Ok(byte)
    }

    fn read_run(&mut self) -> io::Result<()> {
        // A part ends between characters, which have up to three bytes after their first.
        let belongs = |byte: u8, length: usize| match length.checked_sub(LONGEST_RUN) {
            None => !byte.is_ascii(),
            Some(beyond) => beyond < 3 && byte.leading_ones() == 1,
        };
        let mut run = Vec::new();
        while let Some(byte) = self.take(|byte| belongs(byte, run.len()))? {
            run.push(byte);
        }
        if self.is_in_comment || run.is_empty() {
            self.decoded.extend(decode_run(&run).chars());
            return Ok(());
        }
        self.is_in_legacy_run |= str::from_utf8(&run).is_err();
        let encoding = if self.is_in_legacy_run { WINDOWS_1251 } else { UTF_8 };
        let first = *self.encoding.get_or_insert(encoding);
        if encoding != first {
            let complaint = if first == UTF_8 { NO_LONGER_UTF8 } else { MAY_BE_UTF8 };
            return Err(io::Error::new(io::ErrorKind::InvalidData, complaint));
        }
        self.decoded.extend(encoding.decode_without_bom_handling(&run).0.chars());
        Ok(())
    }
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
