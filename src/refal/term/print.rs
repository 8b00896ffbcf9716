//! Terms as Refal text.

use super::{Store, Term};
use crate::base::deep::deep;
use crate::base::source::quote::quoted;

/// Whether a word can be written without quotes.
pub fn is_identifier(name: &str) -> bool {
    name.starts_with(char::is_alphabetic)
        && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-'))
}

impl Store {
    /// `terms` on one line. With `ascii`, other characters are written as escapes.
    pub fn show(&self, terms: &[Term], ascii: bool) -> String {
        let mut out = String::new();
        self.write(&mut out, terms, ascii, usize::MAX);
        out
    }

    /// The beginning of `terms`, short enough for a message.
    pub fn excerpt(&self, terms: &[Term]) -> String {
        const MAX_BYTES: usize = 200;
        let mut out = String::new();
        self.write(&mut out, terms, false, MAX_BYTES);
        if out.len() > MAX_BYTES {
            out.truncate(out.floor_char_boundary(MAX_BYTES));
            out.push_str(" ...");
        }
        out
    }

    /// Appends `terms` to `out`, and stops soon after that has more than `limit` bytes.
    fn write(&self, out: &mut String, terms: &[Term], ascii: bool, limit: usize) {
        // Characters that follow each other share one pair of quotes. Any other run is one term.
        let runs = terms.chunk_by(|a, b| a.as_char().is_some() && b.as_char().is_some());
        for (position, run) in runs.enumerate() {
            if out.len() > limit {
                return;
            }
            if position > 0 {
                out.push(' ');
            }
            if run[0].is_bracket() {
                out.push('(');
                deep(|| self.write(out, self.children(run[0]), ascii, limit));
                out.push(')');
            } else if let Some(number) = self.as_number(run[0]) {
                out.push_str(&number.to_string());
            } else if let Some(word) = self.as_word(run[0]) {
                if is_identifier(word) && (word.is_ascii() || !ascii) {
                    out.push_str(word);
                } else {
                    out.push_str(&quoted(word.chars(), '"', ascii));
                }
            } else {
                let characters = run.iter().take(limit).filter_map(|term| term.as_char());
                out.push_str(&quoted(characters, '\'', ascii));
            }
        }
    }
}
