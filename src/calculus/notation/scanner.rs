//! The tokens of the math notation. What a character means depends on where it stands, so the
//! parser asks for each token by its kind.

use crate::base::error::{Error, Result};
use crate::base::source::quote::{escape, is_blank, straight, unquote};
use crate::base::source::{Source, Span};
use crate::calculus::state::{Element, Index, Letter, Variable};

pub const SUBSCRIPTS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];

/// Words that a writer may take for part of the notation, where they are only letters.
const ENGLISH_WORDS: [&str; 10] =
    ["and", "in", "is", "len", "Len", "length", "Length", "not", "notin", "or"];

#[derive(Clone)]
pub struct Scanner<'a> {
    pub source: &'a Source,
    /// What is left to read.
    pub span: Span,
    /// The elements that powers have been written out to.
    pub copies: usize,
    /// The first such word as `not` that has been read letter by letter in this state.
    pub spelled_word: Option<Span>,
}

fn plain_digit(character: char) -> Option<char> {
    let subscript = || {
        SUBSCRIPTS
            .iter()
            .position(|&digit| digit == character)
            .map(|value| char::from(b'0' + value as u8))
    };
    if character.is_ascii() { character.is_ascii_digit().then_some(character) } else { subscript() }
}

/// Whether `text` begins with `word`, and no letter or digit follows that.
pub fn begins_with_word(text: &str, word: &str) -> bool {
    text.strip_prefix(word).is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
}

/// What follows the backslash and the line end, if `text` begins with those.
pub fn after_join(text: &str) -> Option<&str> {
    text.strip_prefix('\\')?.trim_start_matches([' ', '\t']).strip_prefix('\n')
}

impl<'a> Scanner<'a> {
    pub fn rest(&self) -> &'a str {
        &self.source.text[self.span.clone()]
    }

    pub fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !keep(c)).unwrap_or(rest.len())];
        self.span.start += taken.len();
        taken
    }

    /// Moves past the blanks and the comment on this line. A backslash joins the next line to it.
    pub fn skip_blanks(&mut self) {
        loop {
            self.take_while(|c| c != '\n' && is_blank(c));
            let rest = self.rest();
            match after_join(rest) {
                Some(after) => self.span.start += rest.len() - after.len(),
                None if rest.starts_with('#') => drop(self.take_while(|c| c != '\n')),
                None => return,
            }
        }
    }

    /// Moves past blanks, comments and line ends.
    pub fn skip_lines(&mut self) {
        while self.eat(&["\n"]) {}
    }

    pub fn peek(&mut self) -> Option<char> {
        self.skip_blanks();
        self.rest().chars().next()
    }

    /// Moves past the first of `spellings` that is next, if one is.
    pub fn eat(&mut self, spellings: &[&str]) -> bool {
        self.skip_blanks();
        let found = spellings.iter().find(|spelling| self.rest().starts_with(**spelling));
        found.map(|spelling| self.span.start += spelling.len()).is_some()
    }

    pub fn expect(&mut self, spellings: &[&str]) -> Result<()> {
        if self.eat(spellings) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{}`", spellings[0])))
        }
    }

    /// Moves past `(`, if that is next, inside `depth` other brackets.
    pub fn open_bracket(&mut self, depth: usize) -> Result<bool> {
        match self.eat(&["("]) {
            true if depth >= self.source.limits.depth => Err(self
                .source
                .limits
                .too_deep()
                .at(self.source.place(self.span.start - 1..self.span.start))),
            found => Ok(found),
        }
    }

    pub fn at_line_end(&mut self) -> bool {
        matches!(self.peek(), None | Some('\n'))
    }

    /// Moves past `word`, if that is all that is left of the line.
    pub fn line_is(&mut self, word: &str) -> bool {
        let start = self.span.start;
        let found = self.eat(&[word]) && self.at_line_end();
        if !found {
            self.span.start = start;
        }
        found
    }

    /// An error about the next character.
    pub fn expected(&mut self, what: &str) -> Error {
        let (found, width) = match self.peek() {
            None | Some('\n') => ("the end of the line".into(), 0),
            Some(other) => (format!("`{}`", other.escape_debug()), other.len_utf8()),
        };
        self.source.error(
            self.span.start..self.span.start + width,
            format!("expected {what}, but found {found}"),
        )
    }

    /// An error about what was read from `start` on.
    pub fn error_since(&self, start: usize, message: impl Into<String>) -> Error {
        self.source.error(start..self.span.start, message)
    }

    /// The digits straight after a name: `1`, `_1` or `₁`.
    fn subscript(&mut self) -> String {
        if self
            .rest()
            .strip_prefix('_')
            .is_some_and(|rest| rest.starts_with(|c| plain_digit(c).is_some()))
        {
            self.span.start += 1;
        }
        self.take_while(|c| plain_digit(c).is_some()).chars().filter_map(plain_digit).collect()
    }

    pub fn number<N: std::str::FromStr>(&mut self) -> Result<N> {
        self.skip_blanks();
        let start = self.span.start;
        match self.take_while(|c| c.is_ascii_digit()) {
            "" => Err(self.expected("a number")),
            digits => {
                digits.parse().map_err(|_| self.error_since(start, "this number is too large"))
            }
        }
    }

    /// A name in braces; the opening one is next.
    fn braced(&mut self) -> Result<String> {
        let (start, mut name) = (self.span.start, String::new());
        let mut rest = self.rest()[1..].chars();
        loop {
            let next = rest.next();
            let character =
                if next == Some('\\') { escape(&mut rest) } else { next.filter(|&c| c != '\n') };
            self.span.start = self.span.end - rest.as_str().len();
            match character {
                Some(_) if next == Some('}') && !name.is_empty() => return Ok(name),
                Some(character) if next != Some('}') => name.push(character),
                _ => return Err(self.error_since(start, "expected a name and a closing `}`")),
            }
        }
    }

    /// Whether what comes next goes on from a letter, as part of a longer word.
    pub fn is_after_letter(&self) -> bool {
        self.source.text[..self.span.start].ends_with(char::is_alphabetic)
    }

    fn note_spelled_word(&mut self) {
        if self.spelled_word.is_some() || self.is_after_letter() {
            return;
        }
        let is_next = |word: &&str| begins_with_word(self.rest(), word);
        if let Some(word) = ENGLISH_WORDS.into_iter().find(is_next) {
            self.spelled_word = Some(self.span.start..self.span.start + word.len());
        }
    }

    /// Appends the elements of the next token to `word`. Returns whether there was such a token.
    pub fn elements(&mut self, word: &mut Vec<Element>) -> Result<bool> {
        let Some(first) = self.peek() else { return Ok(false) };
        self.note_spelled_word();
        let start = self.span.start;
        let character = match first {
            'ε' | 'ϵ' => {
                self.span.start += first.len_utf8();
                return Ok(true);
            }
            '{' => {
                word.push(Element::Variable(Variable::new(&self.braced()?)));
                return Ok(true);
            }
            _ if first.is_uppercase() => {
                self.span.start += first.len_utf8();
                word.push(Element::Variable(Variable::new(&format!(
                    "{first}{}",
                    self.subscript()
                ))));
                return Ok(true);
            }
            _ if first.is_lowercase() => {
                self.span.start += first.len_utf8();
                first
            }
            _ if straight(first).is_some() => {
                let fault =
                    |(offset, why)| self.source.error(start + offset..start + offset + 1, why);
                let (mut text, length) = unquote(self.rest()).map_err(fault)?;
                self.span.start += length;
                let Some(last) = text.pop() else { return Ok(true) };
                word.extend(text.chars().map(|character| Element::Letter(character.into())));
                last
            }
            _ => return Ok(false),
        };
        let number = match self.subscript().as_str() {
            "" => 0,
            digits => digits
                .parse()
                .map_err(|_| self.error_since(start, "a letter's number must be below 2^32"))?,
        };
        word.push(Element::Letter(Letter { character, number }));
        Ok(true)
    }

    /// The next token, which must be one element that `kind` accepts.
    pub fn element<T>(&mut self, what: &str, kind: fn(Element) -> Option<T>) -> Result<T> {
        self.skip_blanks();
        let (start, mut word) = (self.span.start, Vec::new());
        if !self.elements(&mut word)? {
            return Err(self.expected(what));
        }
        let found = if let [element] = word[..] { kind(element) } else { None };
        found.ok_or_else(|| self.error_since(start, format!("expected {what}")))
    }

    pub fn letter(&mut self) -> Result<Letter> {
        self.element("a letter, such as `a`, `b1` or `'A'`", Element::letter)
    }

    pub fn at_index(&mut self) -> bool {
        self.peek().is_some_and(|c| c.is_alphabetic() || c == '{')
    }

    pub fn index(&mut self) -> Result<Index> {
        if !self.at_index() {
            return Err(self.expected("an index, such as `i1`"));
        }
        let start = self.span.start;
        let name = match self.take_while(char::is_alphabetic) {
            "" => self.braced()?,
            stem => format!("{stem}{}", self.subscript()),
        };
        if matches!(&*name, "const" | "Const") {
            return Err(self.error_since(start, format!("`{name}` cannot be the name of an index")));
        }
        Ok(Index::new(&name))
    }
}
