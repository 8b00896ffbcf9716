//! S-expressions from a stream. Nothing is read past the bracket that ends a command.

use std::io::{BufRead, ErrorKind};

use crate::base::error::{Error, Kind, Place, Result};
use crate::base::source::quote::{is_blank, straight};
use crate::base::source::{Characters, InputLimits, Source, Span, unreadable};

struct Item {
    span: Span,
    /// The position after its last descendant.
    end: usize,
}

/// One command, with its expressions in the order in which they begin.
pub struct Command {
    source: Source,
    items: Vec<Item>,
}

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
    /// As it was written.
    pub fn text(self) -> &'a str {
        &self.command.source.text[self.command.items[self.position].span.clone()]
    }

    pub fn list(self) -> Option<Vec<Expr<'a>>> {
        let (Expr { command, position }, items) = (self, &self.command.items);
        let inside = |child: usize| (child < items[position].end).then_some(child);
        let children =
            std::iter::successors(inside(position + 1), |&child| inside(items[child].end));
        self.text()
            .starts_with('(')
            .then(|| children.map(|position| Expr { command, position }).collect())
    }

    /// The first item of a list.
    pub fn head(self) -> Option<Expr<'a>> {
        let position = self.position + 1;
        (position < self.command.items[self.position].end).then_some(Expr { position, ..self })
    }

    /// All that is no list, at any depth, in the order of the text.
    pub fn atoms(self) -> impl Iterator<Item = Expr<'a>> {
        let positions = self.position..self.command.items[self.position].end;
        let all = positions.map(move |position| Expr { position, ..self });
        all.filter(|expr| !expr.text().starts_with('('))
    }

    /// What follows each `:named`, at any depth.
    pub fn labels(self) -> impl Iterator<Item = Expr<'a>> {
        let pairs = self.atoms().zip(self.atoms().skip(1));
        pairs.filter(|(keyword, _)| keyword.text() == ":named").map(|(_, label)| label)
    }

    /// A symbol's name, without bars.
    pub fn symbol(self) -> Option<&'a str> {
        let text = self.text();
        match text.strip_prefix('|') {
            Some(barred) => barred.strip_suffix('|'),
            None => (!text
                .starts_with(|c: char| "(:#".contains(c) || c.is_ascii_digit() || is_quote(c)))
            .then_some(text),
        }
    }

    /// What stands between a string literal's quotes.
    pub fn string(self) -> Option<&'a str> {
        self.text().strip_prefix(is_quote)?.strip_suffix(is_quote)
    }

    pub fn place(self) -> Place {
        self.command.source.place(self.command.items[self.position].span.clone())
    }

    pub fn error(self, message: impl Into<String>) -> Error {
        self.command.source.error(self.command.items[self.position].span.clone(), message)
    }

    /// Its file and line.
    pub fn locate(self) -> String {
        let Command { source, items } = self.command;
        format!("{}:{}", source.name, source.line_of(items[self.position].span.start))
    }

    /// The refusal of something that is valid, and that the solver cannot handle.
    pub fn unsupported(self, what: &str) -> Error {
        self.error(format!("{what} is not supported")).of_kind(Kind::Unsupported)
    }
}

fn is_quote(character: char) -> bool {
    straight(character) == Some('"')
}

pub struct Reader<R> {
    characters: Characters<R>,
    /// The text since the start of the line on which the current command begins.
    source: Source,
    /// A character that has been read, and is not in `source` yet.
    ahead: Option<char>,
    bytes: u64,
}

/// What is not a command, where reading can go on after it.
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
        self.look(false)
    }

    fn look(&mut self, is_quoted: bool) -> Result<Option<char>> {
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
        if next != '\r' || self.peek()? != Some('\n') {
            self.source.text.push(if next == '\r' { '\n' } else { next });
        }
        Ok(Some(next))
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> Result<()> {
        while self.take(&wanted)?.is_some() {}
        Ok(())
    }

    fn skip_blanks(&mut self) -> Result<()> {
        // The second is the end-of-file mark of DOS.
        let is_gap = |c: char| is_blank(c) || c == '\u{1a}';
        self.take_while(is_gap)?;
        while self.take(|c| c == ';')?.is_some() {
            self.characters.is_in_comment = true;
            self.take_while(|c| c != '\n' && c != '\r')?;
            self.characters.is_in_comment = false;
            self.take_while(is_gap)?;
        }
        Ok(())
    }

    /// Drops the text that no error can be about any more.
    fn forget(&mut self) {
        const LONG_LINE: usize = 1 << 10;
        let Source { text, offset, .. } = &mut self.source;
        if let Some(newline) = text.rfind('\n') {
            *offset = (offset.0 + text.drain(..=newline).filter(|&c| c == '\n').count(), 0);
        }
        if text.len() > LONG_LINE {
            offset.1 += text.drain(..).count();
        }
    }

    /// The next command; `None` at the end. After an outer error nothing more can be read.
    pub fn command(&mut self) -> Result<Option<Result<Command, Malformed>>> {
        let (mut items, mut open) = (Vec::<Item>::new(), Vec::<usize>::new());
        loop {
            self.skip_blanks()?;
            if items.is_empty() {
                self.forget();
            }
            let start = self.source.text.len();
            match (self.take(|_| true)?, open.last()) {
                (None, None) => return Ok(None),
                (None, Some(_)) => {
                    return Err(self
                        .source
                        .error(items[open[0]].span.clone(), "this bracket is not closed"));
                }
                (Some(')'), None) => {
                    return Ok(Some(Err(self
                        .source
                        .error(start..start + 1, "this bracket closes nothing"))));
                }
                (Some(')'), Some(&list)) => {
                    items[list] =
                        Item { span: items[list].span.start..start + 1, end: items.len() };
                    open.pop();
                }
                (Some('('), _) if open.len() >= self.source.limits.depth => {
                    return Err(self
                        .source
                        .limits
                        .too_deep()
                        .at(self.source.place(start..start + 1)));
                }
                (Some(first), _) => {
                    match first {
                        '(' => open.push(items.len()),
                        _ => self.finish_atom(first, start)?,
                    }
                    items.push(Item { span: start..self.source.text.len(), end: items.len() + 1 });
                }
            }
            if open.is_empty() {
                return Ok(Some(Ok(Command { source: self.source.clone(), items })));
            }
        }
    }

    fn finish_atom(&mut self, first: char, start: usize) -> Result<()> {
        if first != '|' && !is_quote(first) {
            return self.take_while(|c| !is_blank(c) && !"();|".contains(c) && !is_quote(c));
        }
        // A straight quote is closed only by itself, so it can hold typographic ones.
        let closes = |c| c == first || (!first.is_ascii() && is_quote(c));
        loop {
            // Line ends in a literal are letters of it, and stay as they are.
            while let Some(next) = self.look(first != '|')?.filter(|&next| !closes(next)) {
                self.ahead = None;
                self.source.text.push(next);
            }
            if self.take(closes)?.is_none() {
                return Err(self
                    .source
                    .error(start..start + first.len_utf8(), "this quote is not closed"));
            }
            if first != '"' || self.take(closes)?.is_none() {
                return Ok(());
            }
        }
    }
}
