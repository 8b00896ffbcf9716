//! S-expressions from a stream. Nothing is read past the bracket that ends a command.
//!
//! That matters on a pipe, where a client waits for the answer before it sends more.
//!
//! A command is kept as its text and a flat list of its expressions, in the order in which they
//! begin. `(a (b c) d)` has the items `(a (b c) d)`, `a`, `(b c)`, `b`, `c` and `d`. So the first
//! child of a list comes just after it, and each item records where its next sibling would be.
//! Reading and dropping a command need no recursion, however deep it is.

use std::io::{BufRead, ErrorKind};

use crate::base::error::{Error, Kind, Place, Result};
use crate::base::source::quote::{is_blank, straight};
use crate::base::source::{Characters, InputLimits, Source, Span, unreadable};

/// An atom or a list.
struct Item {
    /// Its bytes in the command's text.
    span: Span,
    /// The position in the list of items that follows its last descendant.
    end: usize,
}

/// One command, with its expressions in the order in which they begin.
pub struct Command {
    source: Source,
    items: Vec<Item>,
}

/// An expression in a command, by its position among the items.
#[derive(Clone, Copy)]
pub struct Expr<'a> {
    command: &'a Command,
    position: usize,
}

impl Command {
    pub fn root(&self) -> Expr<'_> {
        Expr { command: self, position: 0 }
    }
}

impl<'a> Expr<'a> {
    fn item(self) -> &'a Item {
        &self.command.items[self.position]
    }

    fn is_list(self) -> bool {
        self.text().starts_with('(')
    }

    /// As it was written.
    pub fn text(self) -> &'a str {
        &self.command.source.text[self.item().span.clone()]
    }

    /// The items of a list; `None` for an atom.
    pub fn list(self) -> Option<Vec<Expr<'a>>> {
        if !self.is_list() {
            return None;
        }
        let mut children = Vec::new();
        let mut position = self.position + 1;
        while position < self.item().end {
            let child = Expr { position, ..self };
            children.push(child);
            position = child.item().end;
        }
        Some(children)
    }

    /// The first item of a list.
    pub fn head(self) -> Option<Expr<'a>> {
        let position = self.position + 1;
        (position < self.item().end).then_some(Expr { position, ..self })
    }

    /// The atoms at any depth, in the order of the text.
    pub fn atoms(self) -> impl Iterator<Item = Expr<'a>> {
        let all = (self.position..self.item().end).map(move |position| Expr { position, ..self });
        all.filter(|expr| !expr.is_list())
    }

    /// What follows each `:named`, at any depth.
    pub fn labels(self) -> impl Iterator<Item = Expr<'a>> {
        let pairs = self.atoms().zip(self.atoms().skip(1));
        pairs.filter(|(keyword, _)| keyword.text() == ":named").map(|(_, label)| label)
    }

    /// A symbol's name, without bars.
    pub fn symbol(self) -> Option<&'a str> {
        let text = self.text();
        if let Some(barred) = text.strip_prefix('|') {
            return barred.strip_suffix('|');
        }
        // These begin a list, a keyword, a bit vector, a number and a string.
        let begins_other = |c: char| "(:#".contains(c) || c.is_ascii_digit() || is_quote(c);
        if text.starts_with(begins_other) { None } else { Some(text) }
    }

    /// What stands between a string literal's quotes.
    pub fn string(self) -> Option<&'a str> {
        self.text().strip_prefix(is_quote)?.strip_suffix(is_quote)
    }

    pub fn place(self) -> Place {
        self.command.source.place(self.item().span.clone())
    }

    pub fn error(self, message: impl Into<String>) -> Error {
        self.command.source.error(self.item().span.clone(), message)
    }

    /// Its file and line.
    pub fn locate(self) -> String {
        let source = &self.command.source;
        format!("{}:{}", source.name, source.line_of(self.item().span.start))
    }

    /// The refusal of something that is valid, and that the solver cannot handle.
    pub fn unsupported(self, what: &str) -> Error {
        self.error(format!("{what} is not supported")).of_kind(Kind::Unsupported)
    }
}

/// Typographic double quotes count too.
fn is_quote(character: char) -> bool {
    straight(character) == Some('"')
}

pub struct Reader<R> {
    characters: Characters<R>,
    /// The text since the start of the line on which the current command begins.
    source: Source,
    /// A character that has been read, and is not in `source` yet.
    ahead: Option<char>,
    /// The size of all that has been read, for the limit on the input.
    bytes: u64,
}

/// The error for text that is no command, if reading can go on after it.
pub type Malformed = Error;

impl<R: BufRead> Reader<R> {
    pub fn new(name: &str, stream: R, limits: InputLimits) -> Self {
        let source = Source { limits, ..Source::new(name, "") };
        Reader { characters: Characters::new(stream), source, ahead: None, bytes: 0 }
    }

    /// For a stream that begins after so many lines of its file.
    pub fn after_lines(mut self, count: usize) -> Self {
        self.source.offset.0 = count;
        self
    }

    fn peek(&mut self) -> Result<Option<char>> {
        self.peek_quoted(false)
    }

    /// The next character, which is not taken yet. Only if it `is_quoted` may it be a NUL.
    fn peek_quoted(&mut self, is_quoted: bool) -> Result<Option<char>> {
        if self.ahead.is_none() {
            let Source { name, limits, text, .. } = &self.source;
            self.ahead = self.characters.next(is_quoted).map_err(|error| match error.kind() {
                ErrorKind::InvalidData => {
                    self.source.error(text.len()..text.len(), error.to_string())
                }
                _ => unreadable(name, &error),
            })?;
            self.bytes += self.ahead.map_or(0, char::len_utf8) as u64;
            if self.bytes > limits.bytes {
                return Err(limits.too_large(name));
            }
        }
        Ok(self.ahead)
    }

    /// Takes the next character if `wanted` says so. Line ends of all kinds become `\n`.
    fn take(&mut self, wanted: impl FnOnce(char) -> bool) -> Result<Option<char>> {
        let Some(next) = self.peek()?.filter(|&next| wanted(next)) else { return Ok(None) };
        self.ahead = None;
        if next != '\r' {
            self.source.text.push(next);
        } else if self.peek()? != Some('\n') {
            self.source.text.push('\n');
        }
        Ok(Some(next))
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> Result<()> {
        while self.take(&wanted)?.is_some() {}
        Ok(())
    }

    fn skip_blanks_and_comments(&mut self) -> Result<()> {
        const DOS_END_OF_FILE: char = '\u{1a}';
        let is_gap = |c: char| is_blank(c) || c == DOS_END_OF_FILE;
        self.take_while(is_gap)?;
        while self.take(|c| c == ';')?.is_some() {
            self.characters.is_in_comment = true;
            self.take_while(|c| c != '\n' && c != '\r')?;
            self.characters.is_in_comment = false;
            self.take_while(is_gap)?;
        }
        Ok(())
    }

    /// Drops the text before a new command. The start of its line is kept, for errors to show.
    fn drop_old_text(&mut self) {
        /// A longer start is dropped too. Each command has a copy of the text, so many commands on
        /// one line would otherwise take quadratic time.
        const LONG_LINE: usize = 1 << 10;
        let Source { text, offset: (lines_before, columns_before), .. } = &mut self.source;
        if let Some(newline) = text.rfind('\n') {
            *lines_before += text.drain(..=newline).filter(|&c| c == '\n').count();
            *columns_before = 0;
        }
        if text.len() > LONG_LINE {
            *columns_before += text.chars().count();
            text.clear();
        }
    }

    /// The next command; `None` at the end. After an outer error nothing more can be read.
    pub fn command(&mut self) -> Result<Option<Result<Command, Malformed>>> {
        let mut items = Vec::<Item>::new();
        // The positions of the lists that are not closed yet, the innermost last.
        let mut open = Vec::<usize>::new();
        loop {
            self.skip_blanks_and_comments()?;
            if items.is_empty() {
                self.drop_old_text();
            }
            let start = self.source.text.len();
            let Some(first) = self.take(|_| true)? else {
                let Some(&outermost) = open.first() else { return Ok(None) };
                let bracket = items[outermost].span.clone();
                return Err(self.source.error(bracket, "this bracket is not closed"));
            };
            match first {
                '(' => {
                    let bracket = start..start + 1;
                    if open.len() >= self.source.limits.depth {
                        return Err(self.source.limits.too_deep().at(self.source.place(bracket)));
                    }
                    open.push(items.len());
                    items.push(Item { span: bracket, end: items.len() + 1 });
                }
                ')' => {
                    let Some(list) = open.pop() else {
                        let error =
                            self.source.error(start..start + 1, "this bracket closes nothing");
                        return Ok(Some(Err(error)));
                    };
                    items[list].span.end = start + 1;
                    items[list].end = items.len();
                }
                _ => {
                    self.finish_atom(first, start)?;
                    items.push(Item { span: start..self.source.text.len(), end: items.len() + 1 });
                }
            }
            if open.is_empty() {
                return Ok(Some(Ok(Command { source: self.source.clone(), items })));
            }
        }
    }

    /// Takes the rest of an atom whose `first` character has been taken, at the byte `start`.
    fn finish_atom(&mut self, first: char, start: usize) -> Result<()> {
        if first == '|' || is_quote(first) {
            self.finish_quoted(first, start)
        } else {
            self.take_while(|c| !is_blank(c) && !"();|".contains(c) && !is_quote(c))
        }
    }

    /// Takes the rest of a string literal, or of a symbol between bars.
    fn finish_quoted(&mut self, opener: char, start: usize) -> Result<()> {
        let is_string = opener != '|';
        // A straight quote is closed only by itself, so it can hold typographic ones.
        let closes = |c| c == opener || (!opener.is_ascii() && is_quote(c));
        loop {
            // Line ends in a literal are letters of it, and `take` would change them.
            while let Some(next) = self.peek_quoted(is_string)?
                && !closes(next)
            {
                self.ahead = None;
                self.source.text.push(next);
            }
            if self.take(closes)?.is_none() {
                let quote = start..start + opener.len_utf8();
                return Err(self.source.error(quote, "this quote is not closed"));
            }
            // In a string, `""` stands for one quote, and the string goes on.
            let is_doubled = opener == '"' && self.take(closes)?.is_some();
            if !is_doubled {
                return Ok(());
            }
        }
    }
}
