//! Blanks, quotes and escapes, which all notations share.

use std::fmt::Write;

/// White space, including the invisible characters that pasted text brings along.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// The straight quote that `character` is or stands for.
pub fn straight(character: char) -> Option<char> {
    match character {
        '\'' | '‘' | '’' | '‚' | '′' => Some('\''),
        '"' | '“' | '”' | '„' | '«' | '»' => Some('"'),
        _ => None,
    }
}

/// Reads the quoted string at the start of `text`. Returns its content, and its length in `text` in
/// bytes, with the quotes. An error is the offset of the fault in `text`, and a message.
///
/// A straight quote is closed only by itself, so it can hold typographic ones. A typographic quote
/// is closed by any quote of its kind, single or double.
pub fn unquote(text: &str) -> Result<(String, usize), (usize, &'static str)> {
    let mut rest = text.chars();
    let opening = rest.next().unwrap_or('\'');
    let closes = |c| c == opening || (!opening.is_ascii() && straight(c) == straight(opening));
    let mut content = String::new();
    loop {
        let offset = text.len() - rest.as_str().len();
        match rest.next() {
            None | Some('\n') => return Err((0, "this quote is not closed on its line")),
            Some('\\') => content.push(escape(&mut rest).ok_or((offset, ESCAPES))?),
            Some(c) if closes(c) => return Ok((content, offset + c.len_utf8())),
            Some(c) => content.push(c),
        }
    }
}

const ESCAPES: &str = r#"expected one of the escapes \n \t \r \\ \' \" \( \) \< \> \xHH \u{H…}"#;

/// Reads what follows a backslash, and moves `rest` past it. `None` if it is no valid escape.
pub fn escape(rest: &mut std::str::Chars<'_>) -> Option<char> {
    let (digits, after) = match rest.next()? {
        'n' => return Some('\n'),
        't' => return Some('\t'),
        'r' => return Some('\r'),
        'x' => rest.as_str().split_at_checked(2)?,
        'u' => rest.as_str().strip_prefix('{')?.split_once('}')?,
        c => return r#"\'"()<>{}"#.contains(c).then_some(c),
    };
    *rest = after.chars();
    // `from_str_radix` alone would accept a leading `+`.
    if !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return None;
    }
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}

/// Appends `character` as it is written inside a string that `quote` closes. With `ascii`, every
/// character beyond ASCII is escaped.
pub fn push_escaped(out: &mut String, character: char, quote: char, ascii: bool) {
    match character {
        '\n' => out.push_str("\\n"),
        '\t' => out.push_str("\\t"),
        '\r' => out.push_str("\\r"),
        c if c == quote || c == '\\' => out.extend(['\\', c]),
        c if c.is_control() || (!c.is_ascii() && (ascii || is_blank(c))) => {
            let _ = write!(out, "\\u{{{:x}}}", u32::from(c));
        }
        c => out.push(c),
    }
}

/// `text` between two `quote`s, escaped so that [`unquote`] reads it back.
pub fn quoted(text: impl IntoIterator<Item = char>, quote: char, ascii: bool) -> String {
    let mut out = String::from(quote);
    for character in text {
        push_escaped(&mut out, character, quote, ascii);
    }
    out.push(quote);
    out
}
