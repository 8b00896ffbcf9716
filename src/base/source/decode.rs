//! Bytes as people save them, to text.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::{self, BufRead};

use encoding_rs::{Encoding, UTF_8, WINDOWS_1251};

const NUL: &str = "it holds NUL bytes; save it as UTF-8, or as UTF-16 with a byte-order mark";
const MIXED: &str = "this line begins as UTF-8 and goes on as Windows-1251; save it as UTF-8";
/// A longer run of bytes beyond ASCII is decoded in parts.
const LONGEST_RUN: usize = 1 << 12;

/// Decodes UTF-8, or UTF-16 with a byte-order mark. A line that is not UTF-8 is Windows-1251.
pub fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    let text = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) if encoding != UTF_8 => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or("it begins as UTF-16 but is not valid UTF-16")?,
        bom => {
            let bytes = &bytes[bom.map_or(0, |(_, mark)| mark)..];
            match str::from_utf8(bytes) {
                Ok(text) => text.into(),
                Err(_) => Cow::Owned(
                    bytes.split_inclusive(|&byte| byte == b'\n').map(decode_line).collect(),
                ),
            }
        }
    };
    if text.contains('\0') {
        return Err(NUL);
    }
    Ok(tidy(&text))
}

fn decode_line(line: &[u8]) -> Cow<'_, str> {
    str::from_utf8(line)
        .map_or_else(|_| WINDOWS_1251.decode_without_bom_handling(line).0, Into::into)
}

/// The characters of a stream, in which a line that is not UTF-8 is Windows-1251.
///
/// The rest of a line may not have been sent yet. So its first run of bytes beyond ASCII tells its
/// encoding, and it is an error if a later run shows that this was wrong.
pub struct Characters<R> {
    stream: R,
    /// What is left of the last run.
    decoded: VecDeque<char>,
    /// That of the line, once it is known.
    encoding: Option<&'static Encoding>,
}

impl<R: BufRead> Characters<R> {
    pub fn new(stream: R) -> Self {
        Characters { stream, decoded: VecDeque::new(), encoding: None }
    }

    /// A NUL is taken for a sign of UTF-16, unless it `is_quoted`.
    pub fn next(&mut self, is_quoted: bool) -> io::Result<Option<char>> {
        if self.decoded.is_empty() {
            match self.take(|byte| byte.is_ascii())? {
                Some(0) if !is_quoted => return Err(io::Error::other(NUL)),
                Some(byte) => {
                    if byte == b'\n' || byte == b'\r' {
                        self.forget_encoding();
                    }
                    return Ok(Some(byte.into()));
                }
                None => self.decode_run()?,
            }
        }
        Ok(self.decoded.pop_front())
    }

    /// Lets the rest of the line have an encoding of its own, as a comment may.
    pub fn forget_encoding(&mut self) {
        self.encoding = None;
    }

    fn take(&mut self, is_wanted: impl FnOnce(u8) -> bool) -> io::Result<Option<u8>> {
        let byte = self.stream.fill_buf()?.first().copied().filter(|&byte| is_wanted(byte));
        self.stream.consume(usize::from(byte.is_some()));
        Ok(byte)
    }

    fn decode_run(&mut self) -> io::Result<()> {
        // A part ends between characters, which have up to three bytes after their first.
        let belongs = |byte: u8, length: usize| match length.checked_sub(LONGEST_RUN) {
            None => !byte.is_ascii(),
            Some(beyond) => beyond < 3 && byte.leading_ones() == 1,
        };
        let mut run = Vec::new();
        while let Some(byte) = self.take(|byte| belongs(byte, run.len()))? {
            run.push(byte);
        }
        let is_utf8 = str::from_utf8(&run).is_ok();
        let encoding = *self.encoding.get_or_insert(if is_utf8 { UTF_8 } else { WINDOWS_1251 });
        if encoding == UTF_8 && !is_utf8 {
            return Err(io::Error::new(io::ErrorKind::InvalidData, MIXED));
        }
        self.decoded.extend(encoding.decode_without_bom_handling(&run).0.chars());
        Ok(())
    }
}

/// Drops a byte-order mark and a DOS end-of-file mark, and ends lines in `\n` alone.
pub fn tidy(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn streamed(bytes: &[u8]) -> io::Result<String> {
        let mut characters = Characters::new(bytes);
        std::iter::from_fn(|| characters.next(false).transpose()).collect()
    }

    #[test]
    fn a_stream_loses_no_letter() {
        let long = ["ё".repeat(LONGEST_RUN), "№её".repeat(LONGEST_RUN)];
        for text in ["её №", "(її є)", "да Її\nда", "x ё\rё", &long[0], &long[1]] {
            assert_eq!(streamed(text.as_bytes()).unwrap(), text);
            assert_eq!(streamed(&WINDOWS_1251.encode(text).0).unwrap(), text);
        }
        assert_eq!(streamed(b"\xe4\xe0 \xc5\xb8\n\xc5\xb8").unwrap(), "да Её\nŸ");
        assert_eq!(streamed(b"\xc5\xb8 \xe4\xe0").unwrap_err().to_string(), MIXED);
    }

    #[test]
    fn every_encoding_reads_as_the_clean_text() {
        let clean = "X = a # да\n";
        let wide = |to_bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            "\u{feff}X = a # да\r\n".encode_utf16().flat_map(to_bytes).collect()
        };
        assert_eq!(decode(&wide(u16::to_le_bytes)).unwrap(), clean);
        assert_eq!(decode(&wide(u16::to_be_bytes)).unwrap(), clean);
        assert_eq!(decode("\u{feff}X = a # да\r".as_bytes()).unwrap(), clean);
        assert_eq!(decode(b"X = a # \xe4\xe0\r\n").unwrap(), clean);
    }

    #[test]
    fn a_legacy_comment_leaves_other_lines_alone() {
        let bytes = [b"# \xe4\xe0\n".as_slice(), "X ≠ ε".as_bytes()].concat();
        assert_eq!(decode(&bytes).unwrap(), "# да\nX ≠ ε");
    }

    #[test]
    fn utf16_without_a_mark_is_refused() {
        assert!(decode(b"X\0=\0a\0").unwrap_err().contains("byte-order mark"));
    }
}
