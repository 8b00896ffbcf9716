//! Decoding a whole file to text, and guessing its encoding.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1251};

pub const NUL: &str = "it holds NUL bytes; save it as UTF-8, or as UTF-16 with a byte-order mark";
pub const NOT_UTF16: &str = "it begins as UTF-16 but is not valid UTF-16";

#[derive(Debug)]
pub struct Decoded {
    pub text: String,
    /// See [`Source::line_in_doubt`](super::Source::line_in_doubt).
    pub line_in_doubt: Option<usize>,
}

/// Decodes UTF-8, Windows-1251, or UTF-16 with a byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<Decoded, &'static str> {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let bytes = &bytes[mark_length..];
    let decoded = match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => Decoded { text: tidy(&text), line_in_doubt: None },
        None if encoding == UTF_8 => decode_with_windows_1251(bytes),
        None => return Err(NOT_UTF16),
    };
    if decoded.text.contains('\0') { Err(NUL) } else { Ok(decoded) }
}

/// Decodes bytes that are not all UTF-8.
///
/// Such a file is either all Windows-1251, or UTF-8 to which an old editor has added something. In
/// both cases, a line that is valid UTF-8 is read as UTF-8. The other lines are read in one of two
/// ways:
///
/// - If some valid line has a character beyond ASCII outside its comment, the file is taken to be
///   mixed. The other lines are decoded [run](runs) by run, so that a letter in UTF-8 is the same
///   letter there as in the valid lines.
/// - Otherwise they are read as Windows-1251.
///
/// A few words in Windows-1251 happen to be valid UTF-8 too, so either guess may be wrong.
fn decode_with_windows_1251(bytes: &[u8]) -> Decoded {
    let is_mixed =
        lines(bytes).any(|line| str::from_utf8(line).is_ok_and(has_non_ascii_before_comment));
    let mut text = String::new();
    let mut first_invalid_line = None;
    for (number, line) in lines(bytes).enumerate() {
        if let Ok(line) = str::from_utf8(line) {
            text += line;
            continue;
        }
        first_invalid_line.get_or_insert(number);
        if is_mixed {
            text.extend(runs(line).map(decode_run));
        } else {
            text += &WINDOWS_1251.decode_without_bom_handling(line).0;
        }
    }
    // If nothing beyond ASCII can be read as UTF-8, there was nothing to guess.
    let is_in_doubt = runs(bytes).any(|run| !run.is_ascii() && str::from_utf8(run).is_ok());
    let line_in_doubt = if is_in_doubt { first_invalid_line } else { None };
    Decoded { text: tidy(&text), line_in_doubt }
}

/// Whether a character beyond ASCII comes before anything that may begin a comment.
fn has_non_ascii_before_comment(line: &str) -> bool {
    let before_comment = line.split(['#', '*']).next().unwrap_or_default();
    !before_comment.is_ascii()
}

/// The lines, each with its `\n`, `\r\n` or `\r`.
pub fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let ends_line = |byte: u8, next: u8| byte == b'\n' || (byte == b'\r' && next != b'\n');
    bytes.chunk_by(move |&byte, &next| !ends_line(byte, next))
}

/// Splits `bytes` into runs: the longest stretches that are all ASCII, or all beyond it.
fn runs(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.chunk_by(|a, b| a.is_ascii() == b.is_ascii())
}

/// Decodes `run` as UTF-8 if it is valid, and else as Windows-1251.
pub fn decode_run(run: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(run) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1251.decode_without_bom_handling(run).0,
    }
}

/// Drops a byte-order mark and a DOS end-of-file mark, and ends lines in `\n` alone.
pub fn tidy(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_reads_as_the_clean_text() {
        let clean = "X = a # да\n";
        let wide = |to_bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            "\u{feff}X = a # да\r\n".encode_utf16().flat_map(to_bytes).collect()
        };
        assert_eq!(decode(&wide(u16::to_le_bytes)).unwrap().text, clean);
        assert_eq!(decode(&wide(u16::to_be_bytes)).unwrap().text, clean);
        assert_eq!(decode("\u{feff}X = a # да\r".as_bytes()).unwrap().text, clean);
        assert_eq!(decode(b"X = a # \xe4\xe0\r\n").unwrap().text, clean);
    }

    #[test]
    fn a_legacy_comment_leaves_other_lines_alone() {
        for comment in [b"# \xe4\xe0\n", b"# \xe4\xe0\r"] {
            let bytes = [comment, "X ≠ ε".as_bytes()].concat();
            assert_eq!(decode(&bytes).unwrap().text, "# да\nX ≠ ε");
        }
    }

    #[test]
    fn a_word_is_read_in_one_way_and_a_guess_is_noted() {
        let cases: [(&[u8], _, _); 5] = [
            (b"\xd1\x8f\r\n\xd1\x8f # \xe4\xe0", "я\nя # да", Some(1)),
            (b"\xc5\xb8\r\r\xc5\xb8 # \xe4\xe0", "Ÿ\n\nŸ # да", Some(2)),
            (b"# \xc5\xb8\n\xc5\xb8 \xe4\xe0", "# Ÿ\nЕё да", Some(1)),
            (b"\xc5\xb8 # \xe4\xe0", "Её # да", Some(0)),
            (b"\xc5\xb8\xe6 # \xe4\xe0", "Еёж # да", None),
        ];
        for (bytes, text, line_in_doubt) in cases {
            let decoded = decode(bytes).unwrap();
            assert_eq!((&decoded.text[..], decoded.line_in_doubt), (text, line_in_doubt));
        }
    }

    #[test]
    fn utf16_without_a_mark_is_refused() {
        assert!(decode(b"X\0=\0a\0").unwrap_err().contains("byte-order mark"));
    }
}
