//! What Tab offers.

use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::{Context, Helper, highlight::Highlighter, hint::Hinter, validate::Validator};

use super::help::command_words;

/// The letters and indices of the current state, as they are typed, and the `$SPLIT`s.
#[derive(Default)]
pub struct Vocabulary {
    pub letters: Vec<String>,
    pub indices: Vec<String>,
    pub splits: Vec<String>,
}

impl Completer for Vocabulary {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before = &line[..position];
        let start = before.rfind([' ', '=', '+', '*']).map_or(0, |separator| separator + 1);
        let words: Vec<&str> = match before[..start].split_whitespace().next() {
            None => command_words().collect(),
            Some("pair" | "block") => self.letters.iter().map(String::as_str).collect(),
            Some("subst") => self.indices.iter().map(String::as_str).collect(),
            Some("split") => self.indices.iter().chain(&self.letters).map(String::as_str).collect(),
            Some("apply") => self.splits.iter().map(String::as_str).collect(),
            Some("cases") => vec!["all", "live"],
            Some("save" | "export") => {
                let (start, files) = FilenameCompleter::new().complete_path(line, position)?;
                return Ok((start, files.into_iter().map(|file| file.replacement).collect()));
            }
            Some(_) => Vec::new(),
        };
        Ok((
            start,
            words
                .into_iter()
                .filter(|word| word.starts_with(&before[start..]))
                .map(|word| format!("{word} "))
                .collect(),
        ))
    }
}

impl Hinter for Vocabulary {
    type Hint = String;
}

impl Highlighter for Vocabulary {}
impl Validator for Vocabulary {}
impl Helper for Vocabulary {}
