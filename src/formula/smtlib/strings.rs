//! String literals, whose letters are the code points up to U+2FFFF.

use std::fmt::Write;

use crate::math::text::Letter;

/// The letters of what stands between a literal's quotes; `None` if one is out of range.
pub fn letters(content: &str) -> Option<Vec<Letter>> {
    let (mut rest, mut letters) = (content, Vec::with_capacity(content.len()));
    while let Some(next) = rest.chars().next() {
        let (found, length) = match next {
            '"' => (next.into(), 2),
            _ => {
                escape(rest).or_else(|| Some((Letter::from_code(next.into())?, next.len_utf8())))?
            }
        };
        letters.push(found);
        rest = rest.get(length..).unwrap_or_default();
    }
    Some(letters)
}

/// `\uXXXX` or `\u{X…}` at the start of `text`, and its length. Any other backslash is itself.
fn escape(text: &str) -> Option<(Letter, usize)> {
    let rest = text.strip_prefix("\\u")?;
    let (digits, length) = match rest.strip_prefix('{') {
        Some(braced) => braced
            .bytes()
            .take(6)
            .position(|byte| byte == b'}')
            .map(|end| (&braced[..end], end + 4))?,
        None => (rest.get(..4)?, 6),
    };
    digits.bytes().all(|digit| digit.is_ascii_hexdigit()).then_some(())?;
    Some((Letter::from_code(u32::from_str_radix(digits, 16).ok()?)?, length))
}

pub fn literal(letters: &[Letter]) -> String {
    let mut text = String::from('"');
    for &Letter { character, number } in letters {
        let _ = match character {
            '"' => write!(text, "\"\""),
            ' '..='~' if character != '\\' => write!(text, "{character}"),
            _ => write!(text, "\\u{{{:x}}}", if number > 0 { number } else { character.into() }),
        };
    }
    text + "\""
}
