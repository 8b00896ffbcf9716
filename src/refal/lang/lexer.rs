//! Refal text to tokens.

use crate::base::error::{Error, Kind, Result};
use crate::base::source::quote::{is_blank, straight, unquote};
use crate::base::source::{Source, Span};
use crate::refal::term::Number;

/// The most digits in a number, which keeps every arithmetic call quick.
pub const MAX_DIGITS: usize = 100_000;

/// The operators of laws, each as it may be spelled and as the grammar knows it. The first that
/// fits is taken, so `||` comes before `|`.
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
/// The keywords of laws. Elsewhere they are ordinary words.
const RESERVED: [&str; 4] = ["if", "in", "not", "before"];

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    /// An identifier, or text in double quotes.
    Word(String),
    /// Text in single quotes.
    Chars(String),
    Number(Number),
    Variable(String),
    /// A bracket, or Refal's punctuation.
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
    /// The positions of the brackets that are not closed yet, of all three kinds.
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

    /// Reads the characters of an identifier, which may be none.
    fn name(&mut self) -> &'a str {
        let name = self.take_while(|c| c.is_alphanumeric() || matches!(c, '_' | '-'));
        // In a law's `X->Y`, the hyphen belongs to the arrow.
        if self.has_signs()
            && self.rest().starts_with('>')
            && let Some(before_arrow) = name.strip_suffix('-')
        {
            self.position -= 1;
            return before_arrow;
        }
        name
    }

    /// Whether the operators and keywords of laws count here, which is directly inside the braces
    /// of a law. Inside its brackets and calls, all is plain Refal.
    fn has_signs(&self) -> bool {
        self.is_in_law && self.open.len() == 1
    }

    /// An error about what has been read since `start`, or at least about the character there.
    fn error(&self, start: usize, message: impl Into<String>) -> Error {
        self.source.error(start..self.position.max(start + 1), message)
    }

    /// Moves past blanks and comments, and returns the new position.
    pub fn skip_blanks(&mut self) -> Result<usize> {
        loop {
            self.take_while(is_blank);
            let before = &self.text[..self.position];
            let is_at_line_start = before.is_empty() || before.ends_with('\n');
            if is_at_line_start && self.rest().starts_with('*') {
                self.take_while(|c| c != '\n');
            } else if let Some(comment) = self.rest().strip_prefix("/*") {
                let Some(length) = comment.find("*/") else {
                    let message = "this comment is not closed: expected `*/`";
                    return Err(self.error(self.position, message).of_kind(Kind::Unfinished));
                };
                self.position += "/*".len() + length + "*/".len();
            } else {
                return Ok(self.position);
            }
        }
    }

    /// Reads the token that begins here, with the character `first`.
    fn token(&mut self, first: char) -> Result<Token> {
        let start = self.position;
        if self.has_signs()
            && !first.is_alphanumeric()
            && let Some((spelling, sign)) =
                SIGNS.iter().find(|(spelling, _)| self.rest().starts_with(spelling))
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
            return self.number();
        }
        self.position += first.len_utf8();
        match first {
            '$' => self.directive(start),
            '(' | '<' | '{' | ')' | '>' | '}' => self.bracket(start, first),
            ',' | ':' | ';' | '=' => Ok(Token::Mark(first)),
            // Refal-5 allows `&` for the comma before a condition.
            '&' => Ok(Token::Mark(',')),
            // Straight after `<`, these are names of functions.
            '+' | '-' | '*' | '/' | '%' | '?' if self.text[..start].trim_end().ends_with('<') => {
                Ok(Token::Word(first.into()))
            }
            '.' if self.has_signs() => {
                Err(self.error(start, "expected three dots, as in `X != a...`"))
            }
            '*' => {
                let message = "unexpected `*`: a comment's star must be in the first column";
                Err(self.error(start, message))
            }
            _ => {
                let message = format!("unexpected {first:?}: as data, a character needs quotes");
                Err(self.error(start, message))
            }
        }
    }

    fn number(&mut self) -> Result<Token> {
        let start = self.position;
        let digits = self.take_while(|c| c.is_ascii_digit());
        if digits.len() <= MAX_DIGITS
            && let Ok(number) = digits.parse()
        {
            return Ok(Token::Number(number));
        }
        Err(self.error(start, format!("a number has at most {MAX_DIGITS} digits")))
    }

    fn word_or_variable(&mut self) -> Result<Token> {
        let start = self.position;
        let word = self.name();
        // A dot makes the word the prefix of a variable, unless it begins the `...` of a law.
        let is_before_dots = self.has_signs() && self.rest().starts_with("..");
        let is_prefix = self.rest().starts_with('.') && !is_before_dots;
        if !is_prefix {
            if self.has_signs()
                && let Some(keyword) = RESERVED.into_iter().find(|&keyword| keyword == word)
            {
                return Ok(Token::Sign(keyword));
            }
            return Ok(Token::Word(word.into()));
        }
        self.position += ".".len();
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
            _ => {
                let message = "expected $LAW, $SPLIT, $RULE, $PHASE, $INCLUDE, $ENTRY or $EXTERN";
                Err(self.error(start, message))
            }
        }
    }

    /// Keeps count of the open brackets. The parser checks that a closing one is of the right kind.
    fn bracket(&mut self, start: usize, mark: char) -> Result<Token> {
        if matches!(mark, ')' | '>' | '}') {
            self.open.pop();
            if self.open.is_empty() {
                self.is_in_law = false;
            }
        } else if self.open.len() < self.source.limits.depth {
            self.open.push(start);
        } else {
            return Err(self.source.limits.too_deep().at(self.source.place(start..start + 1)));
        }
        Ok(Token::Mark(mark))
    }

    /// The error for a text that ends while the bracket at `opening` is open.
    fn unclosed(&self, opening: usize) -> Error {
        let closing = match self.text.as_bytes()[opening] {
            b'(' => ')',
            b'<' => '>',
            _ => '}',
        };
        let message = format!("this bracket is not closed: expected `{closing}`");
        self.source.error(opening..opening + 1, message).of_kind(Kind::Unfinished)
    }
}

impl Iterator for Lexer<'_> {
    /// A token between its start and its end, as lalrpop wants it.
    type Item = Result<(usize, Token, usize)>;

    fn next(&mut self) -> Option<Self::Item> {
        let start = match self.skip_blanks() {
            Ok(start) => start,
            Err(error) => return Some(Err(error)),
        };
        let Some(first) = self.rest().chars().next() else {
            return self.open.pop().map(|opening| Err(self.unclosed(opening)));
        };
        Some(self.token(first).map(|token| (start, token, self.position)))
    }
}
