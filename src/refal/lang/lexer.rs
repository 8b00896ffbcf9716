//! Refal text to tokens.

use crate::base::error::{Error, Kind, Result};
use crate::base::source::quote::{is_blank, straight, unquote};
use crate::base::source::{Source, Span};
use crate::refal::term::Number;

/// The most digits in a number, which keeps every arithmetic call quick.
pub const MAX_DIGITS: usize = 100_000;

/// The operators of laws, each as it may be spelled and as the grammar knows it.
const SIGNS: [(&str, &str); 14] = [
    ("=>", "=>"),
    ("⇒", "=>"),
    ("->", "->"),
    ("→", "->"),
    ("!=", "!="),
    ("≠", "!="),
    (":=", ":="),
    ("≔", ":="),
    ("...", "..."),
    ("…", "..."),
    ("^", "^"),
    ("||", "||"),
    ("|", "|"),
    ("∨", "|"),
];
const RESERVED: [&str; 4] = ["if", "in", "not", "before"];

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Word(String),
    Chars(String),
    Number(Number),
    Variable(String),
    Mark(char),
    /// An operator or a reserved word of laws.
    Sign(&'static str),
    Law,
    Split,
    Rule,
    Phase,
    Include,
    Entry,
    Extern,
}

/// The tokens of one stretch of a source. It also checks that brackets pair up.
pub struct Lexer<'a> {
    source: &'a Source,
    /// The source's text up to the end of the stretch.
    text: &'a str,
    position: usize,
    open: Vec<usize>,
    /// Whether a `$LAW` or a `$SPLIT` has begun, and not ended.
    is_in_law: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source, span: Span) -> Self {
        let text = &source.text[..span.end];
        Lexer { source, text, position: span.start, open: Vec::new(), is_in_law: false }
    }

    /// Whether every bracket read so far has been closed.
    pub fn is_balanced(&self) -> bool {
        self.open.is_empty()
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !keep(c)).unwrap_or(rest.len())];
        self.position += taken.len();
        taken
    }

    fn name(&mut self) -> &'a str {
        let name = self.take_while(|c| c.is_alphanumeric() || matches!(c, '_' | '-'));
        let runs_into_arrow =
            self.has_signs() && name.ends_with('-') && self.rest().starts_with('>');
        self.position -= usize::from(runs_into_arrow);
        &name[..name.len() - usize::from(runs_into_arrow)]
    }

    /// Whether the signs of laws count here: inside brackets and calls, all is Refal.
    fn has_signs(&self) -> bool {
        self.is_in_law && self.open.len() == 1
    }

    fn error(&self, start: usize, message: impl Into<String>) -> Error {
        self.source.error(start..self.position.max(start + 1), message)
    }

    /// Moves past blanks and comments, and returns the new position.
    pub fn skip_blanks(&mut self) -> Result<usize> {
        loop {
            self.take_while(is_blank);
            let before = &self.text[..self.position];
            if self.rest().starts_with('*') && (before.is_empty() || before.ends_with('\n')) {
                self.take_while(|c| c != '\n');
            } else if let Some(comment) = self.rest().strip_prefix("/*") {
                let unclosed = || {
                    let message = "this comment is not closed: expected `*/`";
                    self.error(self.position, message).of_kind(Kind::Unfinished)
                };
                self.position += comment.find("*/").ok_or_else(unclosed)? + 4;
            } else {
                return Ok(self.position);
            }
        }
    }

    fn token(&mut self, first: char) -> Result<Token> {
        let start = self.position;
        if self.has_signs()
            && !first.is_alphanumeric()
            && let Some((spelling, sign)) =
                SIGNS.iter().find(|sign| self.rest().starts_with(sign.0))
        {
            self.position += spelling.len();
            return Ok(Token::Sign(sign));
        }
        if let Some(quote) = straight(first) {
            let (text, length) =
                unquote(self.rest()).map_err(|(offset, why)| self.error(start + offset, why))?;
            self.position += length;
            return Ok(if quote == '"' { Token::Word(text) } else { Token::Chars(text) });
        }
        if first.is_alphabetic() {
            return self.word_or_variable();
        }
        if first.is_ascii_digit() {
            let digits = self.take_while(|c| c.is_ascii_digit());
            let number = (digits.len() <= MAX_DIGITS).then(|| digits.parse().ok()).flatten();
            let too_long =
                || self.error(start, format!("a number has at most {MAX_DIGITS} digits"));
            return number.map(Token::Number).ok_or_else(too_long);
        }
        self.position += first.len_utf8();
        match first {
            '$' => self.directive(start),
            '(' | '<' | '{' | ')' | '>' | '}' => self.bracket(start, first),
            ',' | ':' | ';' | '=' => Ok(Token::Mark(first)),
            '&' => Ok(Token::Mark(',')),
            '+' | '-' | '*' | '/' | '%' | '?' if self.text[..start].trim_end().ends_with('<') => {
                Ok(Token::Word(first.into()))
            }
            '.' if self.has_signs() => {
                Err(self.error(start, "expected three dots, as in `X != a...`"))
            }
            '*' => {
                Err(self
                    .error(start, "unexpected `*`: a comment's star must be in the first column"))
            }
            _ => Err(self
                .error(start, format!("unexpected {first:?}: as data, a character needs quotes"))),
        }
    }

    fn word_or_variable(&mut self) -> Result<Token> {
        let start = self.position;
        let word = self.name();
        if !self.rest().starts_with('.') || (self.has_signs() && self.rest().starts_with("..")) {
            let reserved = RESERVED.into_iter().find(|&known| self.has_signs() && known == word);
            return Ok(reserved.map_or_else(|| Token::Word(word.into()), Token::Sign));
        }
        self.position += 1;
        if self.name().is_empty() || !matches!(word, "s" | "t" | "e") {
            return Err(self.error(
                start,
                "expected a variable: `s.`, `t.` or `e.` in Latin letters, and a name",
            ));
        }
        Ok(Token::Variable(self.text[start..self.position].into()))
    }

    fn directive(&mut self, start: usize) -> Result<Token> {
        let name = self.name();
        self.is_in_law = matches!(name, "LAW" | "SPLIT");
        match name {
            "LAW" => Ok(Token::Law),
            "SPLIT" => Ok(Token::Split),
            "RULE" => Ok(Token::Rule),
            "PHASE" => Ok(Token::Phase),
            "INCLUDE" => Ok(Token::Include),
            "ENTRY" => Ok(Token::Entry),
            "EXTERN" | "EXTRN" | "EXTERNAL" => Ok(Token::Extern),
            _ => Err(self
                .error(start, "expected $LAW, $SPLIT, $RULE, $PHASE, $INCLUDE, $ENTRY or $EXTERN")),
        }
    }

    fn bracket(&mut self, start: usize, mark: char) -> Result<Token> {
        if matches!(mark, ')' | '>' | '}') {
            self.open.pop();
            self.is_in_law &= !self.open.is_empty();
        } else if self.open.len() < self.source.limits.depth {
            self.open.push(start);
        } else {
            return Err(self.source.limits.too_deep().at(self.source.place(start..start + 1)));
        }
        Ok(Token::Mark(mark))
    }
}

impl Iterator for Lexer<'_> {
    type Item = Result<(usize, Token, usize)>;

    fn next(&mut self) -> Option<Self::Item> {
        let start = match self.skip_blanks() {
            Ok(start) => start,
            Err(error) => return Some(Err(error)),
        };
        let Some(first) = self.rest().chars().next() else {
            let opening = self.open.pop()?;
            let closing = match self.text.as_bytes()[opening] {
                b'(' => ')',
                b'<' => '>',
                _ => '}',
            };
            let message = format!("this bracket is not closed: expected `{closing}`");
            let error = self.source.error(opening..opening + 1, message);
            return Some(Err(error.of_kind(Kind::Unfinished)));
        };
        Some(self.token(first).map(|token| (start, token, self.position)))
    }
}
