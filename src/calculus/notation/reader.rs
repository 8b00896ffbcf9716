//! Reading states and commands, in whichever notation each one is.

use super::refal::{Interpreter, after};
use super::scanner::Scanner;
use super::{Command, lookalikes};
use crate::base::error::{Error, Kind, Result};
use crate::base::source::{Source, Span};
use crate::calculus::state::{Condition, State};
use crate::refal::lang::ast::Part;
use crate::refal::lang::{parse_term, skip_comments};

/// A state and the commands after it, each with its place.
pub struct Script {
    pub first: State,
    pub commands: Vec<(Command, Span)>,
}

pub struct Reader<'a> {
    scanner: Scanner<'a>,
    /// What was read, but may not be what was meant. Each is given once.
    pub warnings: Vec<Error>,
    warned: Vec<char>,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a Source) -> Self {
        Reader::within(source, 0..source.text.len())
    }

    pub fn within(source: &'a Source, span: Span) -> Self {
        Reader {
            scanner: Scanner { source, span, copies: 0 },
            warnings: Vec::new(),
            warned: Vec::new(),
        }
    }

    /// Moves past the comments of both notations, and says whether anything follows.
    pub fn has_more(&mut self) -> Result<bool> {
        let scanner = &mut self.scanner;
        loop {
            scanner.skip_lines();
            let before = scanner.span.start;
            scanner.span.start = skip_comments(scanner.source, scanner.span.clone())?;
            if scanner.span.start == before {
                return Ok(!scanner.span.is_empty());
            }
        }
    }

    pub fn position(&self) -> usize {
        self.scanner.span.start
    }

    /// Moves past `word`, if that is all that is left of the line.
    pub fn line_is(&mut self, word: &str) -> bool {
        self.scanner.line_is(word)
    }

    pub fn expect_end(&mut self) -> Result<()> {
        if self.has_more()? { Err(self.scanner.expected("the end of the input")) } else { Ok(()) }
    }

    /// The next term, if a bracket comes next.
    fn bracket(&mut self) -> Result<Option<Part>> {
        if !self.has_more()? || self.scanner.peek() != Some('(') {
            return Ok(None);
        }
        let term = parse_term(self.scanner.source, self.scanner.span.clone())?;
        Ok(term.inspect(|term| self.scanner.span.start = term.span.end))
    }

    pub fn state(&mut self) -> Result<State> {
        if !self.has_more()? {
            let span = self.scanner.span.clone();
            return Err(self.scanner.source.error(span, "expected a state, such as `X a = a X`"));
        }
        let (source, start, mut places) =
            (self.scanner.source, self.scanner.span.start, Vec::new());
        let state = match self.bracket()? {
            None => self.scanner.state(&mut places)?,
            Some(first) if after("AreEqual", &first).is_some() => {
                let parts = self.unbracketed(first)?;
                Interpreter(source).state(&parts, start..self.scanner.span.start, &mut places)?
            }
            Some(whole) => Interpreter(source).state(
                whole.inside().unwrap_or_default(),
                whole.span.clone(),
                &mut places,
            )?,
        };
        Condition::parts_first(&state.conditions)
            .map_err(|(position, fault)| source.error(places[position].clone(), fault))?;
        self.warn_of_lookalikes(&state, start);
        Ok(state)
    }

    /// The parts of a state whose outer brackets are left off.
    fn unbracketed(&mut self, first: Part) -> Result<Vec<Part>> {
        let (mut parts, mut lists) = (vec![first], 0);
        while lists < 2 {
            let part = self.bracket()?.ok_or_else(|| {
                let error = self.scanner.expected("`(clauses) (conditions)`");
                if self.scanner.span.is_empty() { error.of_kind(Kind::Unfinished) } else { error }
            })?;
            lists += usize::from(after("AreEqual", &part).is_none());
            parts.push(part);
        }
        Ok(parts)
    }

    fn warn_of_lookalikes(&mut self, state: &State, start: usize) {
        let source = self.scanner.source;
        let text = &source.text[start..self.scanner.span.start];
        if text.is_ascii() {
            return;
        }
        for (cyrillic, latin) in lookalikes::in_state(state) {
            if !self.warned.contains(&cyrillic) {
                self.warned.push(cyrillic);
                let at = start + text.find(cyrillic).unwrap_or_default();
                let message = format!(
                    "Cyrillic `{cyrillic}` and Latin `{latin}` look alike, but are different"
                );
                self.warnings.push(
                    source.error(at..at + cyrillic.len_utf8(), message).of_kind(Kind::Warning),
                );
            }
        }
    }

    /// All the states that are left.
    pub fn states(&mut self) -> Result<Vec<State>> {
        let mut states = Vec::new();
        while self.has_more()? {
            states.push(self.state()?);
        }
        Ok(states)
    }

    /// All the commands that are left.
    pub fn commands(&mut self) -> Result<Vec<(Command, Span)>> {
        let mut commands = Vec::new();
        while self.has_more()? {
            let start = self.scanner.span.start;
            let command = match self.bracket()? {
                Some(term) => Interpreter(self.scanner.source).command(&term)?,
                None => self.scanner.command()?,
            };
            commands.push((command, start..self.scanner.span.start));
        }
        Ok(commands)
    }

    pub fn script(&mut self) -> Result<Script> {
        Ok(Script { first: self.state()?, commands: self.commands()? })
    }
}

/// Whether what has been typed so far goes on in another line: it ends in a comma or a backslash,
/// or inside a bracket, a comment or a state without outer brackets.
pub fn is_unfinished(source: &Source) -> bool {
    let mut reader = Reader::new(source);
    let mut last = match reader.has_more() {
        Ok(true) => source.text.trim_end(),
        Ok(false) => return false,
        Err(_) => return true,
    };
    if reader.scanner.peek() == Some('(') {
        return reader.state().is_err_and(|error| *error.kind() == Kind::Unfinished);
    }
    if let Some((before, _)) = last.rsplit_once(" #") {
        last = before.trim_end();
    }
    last.ends_with([',', '\\'])
}
