//! Warnings of what has been read as it is written, but may not be what was meant.

use rustc_hash::FxHashSet;

use super::lookalikes;
use super::scanner::Scanner;
use crate::base::error::{Error, Kind};
use crate::base::source::{Source, Span};
use crate::calculus::state::State;

/// What has been warned of, so that each thing gets one warning.
#[derive(Default)]
pub struct Warned(FxHashSet<String>);

/// A warning if the encoding of `source` is in doubt.
pub fn of_encoding(source: &Source) -> Option<Error> {
    let lines_before = source.text.split_inclusive('\n').take(source.line_in_doubt?);
    let start = lines_before.map(str::len).sum();
    let message = "this line has Windows-1251, but parts of the input look like UTF-8";
    let warning = warning(source, start..source.text.len(), message.into());
    Some(warning.note("letters may be read wrongly; save the input as UTF-8"))
}

fn warning(source: &Source, span: Span, message: String) -> Error {
    source.error(span, message).of_kind(Kind::Warning)
}

impl Warned {
    fn is_new(&mut self, subject: impl Into<String>) -> bool {
        self.0.insert(subject.into())
    }

    /// The new warnings about a state that `scanner` has just read, from `start` on.
    pub fn of_state(&mut self, state: &State, scanner: &Scanner<'_>, start: usize) -> Vec<Error> {
        let source = scanner.source;
        let text = &source.text[start..scanner.span.start];
        let place_of = |part: &str| {
            let at = start + text.find(part).unwrap_or_default();
            at..at + part.len()
        };
        let mut warnings = Vec::new();
        if let Some(span) = scanner.spelled_word.clone() {
            let word = &source.text[span.clone()];
            if self.is_new(word) {
                let message = format!("`{word}` is read as {} letters here", word.len());
                let advice = "if that is meant, write them apart or in quotes";
                warnings.push(warning(source, span, message).note(advice));
            }
        }
        let twins = if text.is_ascii() { Vec::new() } else { lookalikes::in_state(state) };
        for (cyrillic, latin) in twins {
            if self.is_new(cyrillic) {
                let message = format!(
                    "Cyrillic `{cyrillic}` and Latin `{latin}` look alike, but are different"
                );
                warnings.push(warning(source, place_of(&cyrillic.to_string()), message));
            }
        }
        for name in state.indices().into_iter().map(|index| index.name()) {
            if lookalikes::latin(name).eq_ignore_ascii_case("const") && self.is_new(name) {
                let message = format!("`{name}` is read as an index, as it is not quite `const`");
                warnings.push(warning(source, place_of(name), message));
            }
        }
        warnings
    }
}
