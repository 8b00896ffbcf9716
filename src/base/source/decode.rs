//! Bytes as people save them, to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1251};

pub const NUL: &str = "it holds NUL bytes; save it as UTF-8, or as UTF-16 with a byte-order mark";
pub const NOT_UTF16: &str = "it begins as UTF-16 but is not valid UTF-16";

/// Decodes UTF-8, or UTF-16 with a byte-order mark. A line that is not UTF-8 is Windows-1251.
pub fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    let text = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) if encoding != UTF_8 => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or(NOT_UTF16)?,
        bom => {
            let bytes = &bytes[bom.map_or(0, |(_, mark)| mark)..];
            match str::from_utf8(bytes) {
                Ok(text) => text.into(),
                Err(_) => Cow::Owned(
                    bytes.split_inclusive(|byte| b"\n\r".contains(byte)).map(decode_line).collect(),
                ),
            }
        }
    };
    if text.contains('\0') {
        return Err(NUL);
    }
    Ok(tidy(&text))
}

pub fn decode_line(line: &[u8]) -> Cow<'_, str> {
    str::from_utf8(line)
        .map_or_else(|_| WINDOWS_1251.decode_without_bom_handling(line).0, Into::into)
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
        assert_eq!(decode(&wide(u16::to_le_bytes)).unwrap(), clean);
        assert_eq!(decode(&wide(u16::to_be_bytes)).unwrap(), clean);
        assert_eq!(decode("\u{feff}X = a # да\r".as_bytes()).unwrap(), clean);
        assert_eq!(decode(b"X = a # \xe4\xe0\r\n").unwrap(), clean);
    }

    #[test]
    fn a_legacy_comment_leaves_other_lines_alone() {
        for comment in [b"# \xe4\xe0\n", b"# \xe4\xe0\r"] {
            let bytes = [comment, "X ≠ ε".as_bytes()].concat();
            assert_eq!(decode(&bytes).unwrap(), "# да\nX ≠ ε");
        }
    }

    #[test]
    fn utf16_without_a_mark_is_refused() {
        assert!(decode(b"X\0=\0a\0").unwrap_err().contains("byte-order mark"));
    }
}
