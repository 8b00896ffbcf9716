//! Warnings of what has been read as it is written, but may not be what was meant.

use rustc_hash::FxHashSet;

use super::lookalikes;
use super::scanner::Scanner;
use crate::base::error::Error;
use crate::calculus::state::State;

/// The words, letters and names that have been warned of, so that each gets one warning.
#[derive(Default)]
pub struct Warned(FxHashSet<String>);

impl Warned {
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
            if self.0.insert(word.into()) {
                let message = format!("`{word}` is read letter by letter here");
                let advice = "if that is meant, write the letters apart";
                warnings.push(source.warning(span, message).note(advice));
            }
        }
        let twins = if text.is_ascii() { Vec::new() } else { lookalikes::in_state(state) };
        for (cyrillic, latin) in twins {
            if self.0.insert(cyrillic.into()) {
                let message = format!(
                    "Cyrillic `{cyrillic}` and Latin `{latin}` look alike, but are different"
                );
                warnings.push(source.warning(place_of(&cyrillic.to_string()), message));
            }
        }
        for name in state.indices().into_iter().map(|index| index.name()) {
            if lookalikes::latin(name).eq_ignore_ascii_case("const") && self.0.insert(name.into()) {
                let message = format!("`{name}` is read as an index, as it is not quite `const`");
                warnings.push(source.warning(place_of(name), message));
            }
        }
        warnings
    }
}
