//! String literals, whose letters are the code points up to U+2FFFF.

use std::fmt::Write;

use crate::math::text::Letter;

/// The letters of what stands between a literal's quotes; `None` if one is out of range.
pub fn letters(content: &str) -> Option<Vec<Letter>> {
    let mut letters = Vec::with_capacity(content.len());
    let mut rest = content;
    while let Some(next) = rest.chars().next() {
        let (letter, length) = if next == '"' {
            // A quote in a literal is written twice.
            (next.into(), "\"\"".len())
        } else if let Some(escaped) = escape(rest) {
            escaped
        } else {
            (Letter::from_code(next.into())?, next.len_utf8())
        };
        letters.push(letter);
        rest = rest.get(length..).unwrap_or_default();
    }
    Some(letters)
}

/// `\uXXXX` or `\u{X…}` at the start of `text`, and its length. Any other backslash is itself.
fn escape(text: &str) -> Option<(Letter, usize)> {
    const UNBRACED_DIGITS: usize = 4;
    const MOST_BRACED_DIGITS: usize = 5;
    let rest = text.strip_prefix("\\u")?;
    let (digits, signs) = match rest.strip_prefix('{') {
        Some(braced) => {
            let end = braced.bytes().take(MOST_BRACED_DIGITS + 1).position(|byte| byte == b'}')?;
            (&braced[..end], "\\u{}")
        }
        None => (rest.get(..UNBRACED_DIGITS)?, "\\u"),
    };
    if !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return None;
    }
    let letter = Letter::from_code(u32::from_str_radix(digits, 16).ok()?)?;
    Some((letter, signs.len() + digits.len()))
}

/// A literal in printable ASCII. A backslash is escaped too, so that it cannot begin an escape.
pub fn literal(letters: &[Letter]) -> String {
    let mut text = String::from('"');
    for &Letter { character, number } in letters {
        match character {
            '"' => text.push_str("\"\""),
            ' '..='~' if character != '\\' => text.push(character),
            _ => {
                let code = if number > 0 { number } else { character.into() };
                let _ = write!(text, "\\u{{{code:x}}}");
            }
        }
    }
    text + "\""
}
