//! Reading states and commands, in whichever notation each one is.

use super::command::Command;
use super::math::Parsed;
use super::print::Printer;
use super::refal::{Interpreter, after, is_list};
use super::scanner::{Scanner, after_join, begins_with_word};
use super::warnings::Warned;
use crate::base::error::{Error, Kind, Result};
use crate::base::source::quote::{is_blank, straight, unquote};
use crate::base::source::{Source, Span};
use crate::calculus::state::{Condition, Constraint, Demand, Letter, Problem, State};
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
    warned: Warned,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a Source) -> Self {
        let warnings = Vec::from_iter(source.encoding_warning());
        Reader { warnings, ..Reader::within(source, 0..source.text.len()) }
    }

    pub fn within(source: &'a Source, span: Span) -> Self {
        Reader {
            scanner: Scanner { source, span, copies: 0, spelled_word: None },
            warnings: Vec::new(),
            warned: Warned::default(),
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

    /// The next term, if a bracket or a call comes next.
    fn bracket(&mut self) -> Result<Option<Part>> {
        if !self.has_more()? || !matches!(self.scanner.peek(), Some('(' | '<')) {
            return Ok(None);
        }
        let term = parse_term(self.scanner.source, self.scanner.span.clone())?;
        Ok(term.inspect(|term| self.scanner.span.start = term.span.end))
    }

    /// Whether Refal comes next, and not a state such as `(ab)^2 X = Y`.
    fn at_refal(&self) -> bool {
        let rest = self.scanner.rest();
        rest.starts_with('(') && !begins_with_math(rest)
    }

    pub fn state(&mut self) -> Result<State> {
        let Parsed { state, constraints, .. } = self.parsed()?;
        let Some((demand, span)) = constraints.into_iter().next() else { return Ok(state) };
        let message =
            format!("only `wordeq solve` and `wordeq solutions` can use {}", demand.kind());
        let error = self.scanner.source.error(span, message);
        Err(demand.meant_restriction().into_iter().fold(error, Error::note))
    }

    /// A state that may have lengths, disequations and regular constraints.
    pub fn problem(&mut self) -> Result<Problem> {
        let (Parsed { state, conditions, constraints }, source) =
            (self.parsed()?, self.scanner.source);
        if let Some(place) = conditions.first().filter(|_| !constraints.is_empty()) {
            let message = format!("a condition cannot stand beside {}", constraints[0].0.kind());
            return Err(source.error(place.clone(), message));
        }
        let constraint = |(demand, span): (Demand, Span)| {
            let advice = demand.meant_restriction().map(|advice| {
                source.warning(span.clone(), "this holds for every word").note(advice)
            });
            self.warnings.extend(advice);
            Constraint { demand, text: source.text[span].trim().into() }
        };
        let places = Vec::from_iter(constraints.iter().map(|(_, span)| span.clone()));
        let problem =
            Problem { state, constraints: constraints.into_iter().map(constraint).collect() };
        let membership =
            problem.constraints.iter().position(|it| matches!(it.demand, Demand::Member { .. }));
        match (membership, problem.letters().into_iter().find(|letter| letter.code().is_none())) {
            (Some(position), Some(letter)) => {
                let message = format!(
                    "a regular constraint cannot stand beside the letter {}",
                    Printer::TYPED.letter(letter)
                );
                Err(source
                    .error(places[position].clone(), message)
                    .note("its letters have no numbers, and codes below 196,608"))
            }
            _ => Ok(problem),
        }
    }

    fn parsed(&mut self) -> Result<Parsed> {
        if !self.has_more()? {
            let span = self.scanner.span.clone();
            return Err(self.scanner.source.error(span, "expected a state, such as `X a = a X`"));
        }
        let (source, start) = (self.scanner.source, self.scanner.span.start);
        self.scanner.spelled_word = None;
        let parsed = match if self.at_refal() { self.bracket()? } else { None } {
            None => self.scanner.state()?,
            Some(first) if after("AreEqual", &first).is_some() => {
                let parts = self.unbracketed(first)?;
                Interpreter(source).state(&parts, start..self.scanner.span.start)?
            }
            Some(whole) => {
                Interpreter(source).state(whole.inside().unwrap_or_default(), whole.span.clone())?
            }
        };
        Condition::parts_first(&parsed.state.conditions).map_err(|(position, fault)| {
            source.error(parsed.conditions[position].clone(), fault)
        })?;
        self.warnings.extend(self.warned.of_state(&parsed.state, &self.scanner, start));
        Ok(parsed)
    }

    /// The parts of a state whose outer brackets are left off: equations, and up to two lists.
    fn unbracketed(&mut self, first: Part) -> Result<Vec<Part>> {
        let (mut parts, mut lists) = (vec![first], 0);
        while lists < 2 {
            let before = self.scanner.span.start;
            let next = if self.has_more()? && self.at_refal() { self.bracket()? } else { None };
            match next {
                Some(part) if lists == 0 && after("AreEqual", &part).is_some() => parts.push(part),
                Some(part) if is_list(&part) => {
                    parts.push(part);
                    lists += 1;
                }
                _ => {
                    self.scanner.span.start = before;
                    break;
                }
            }
        }
        Ok(parts)
    }

    /// All the problems that are left, and at least one.
    pub fn problems(&mut self) -> Result<Vec<Problem>> {
        let mut problems = vec![self.problem()?];
        while self.has_more()? {
            problems.push(self.problem()?);
        }
        Ok(problems)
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

/// Whether the first line of `text` has a sign of the math notation, outside quotes and names.
///
/// Each math state has one, and Refal has none. The search ends at a comment, and at an equation in
/// Refal, so that many states on one line are each searched once.
fn begins_with_math(mut text: &str) -> bool {
    let begins_equation = |inside: &str| {
        let is_before_word = |c: char| is_blank(c) || straight(c) == Some('"');
        inside.trim_start_matches(is_before_word).starts_with("AreEqual")
    };
    while let Some(next) = text.chars().next() {
        let rest = &text[next.len_utf8()..];
        text = match next {
            '^' | '=' | '≠' | '≔' | '∈' | '∉' => return true,
            '\n' | '#' => return false,
            '/' if rest.starts_with('*') => return false,
            '(' if begins_equation(rest) => return false,
            _ if is_blank(next) && begins_with_word(rest, "in") => return true,
            '\\' => match after_join(text) {
                Some(next_line) if begins_with_word(next_line, "in") => return true,
                next_line => next_line.unwrap_or(rest),
            },
            '{' => rest.split_once('}').map_or("", |(_, after_name)| after_name),
            _ if straight(next).is_some() => unquote(text).map_or(rest, |(_, end)| &text[end..]),
            _ => rest,
        };
    }
    false
}

/// Whether what has been typed so far goes on in another line: it ends in a comma or a backslash,
/// or inside a bracket or a comment.
pub fn is_unfinished(source: &Source) -> bool {
    let mut reader = Reader::new(source);
    let mut last = match reader.has_more() {
        Ok(true) => source.text.trim_end(),
        Ok(false) => return false,
        Err(_) => return true,
    };
    // The sign that tells `(Xa) \` from Refal is still to come.
    let is_joined = last.ends_with('\\') && !last.contains('#');
    if !is_joined && (reader.at_refal() || reader.scanner.peek() == Some('<')) {
        let mut terms = std::iter::from_fn(|| reader.bracket().transpose());
        return terms.find_map(Result::err).is_some_and(|error| *error.kind() == Kind::Unfinished);
    }
    if let Some((before, _)) = last.rsplit_once(" #") {
        last = before.trim_end();
    }
    last.ends_with([',', '\\'])
}

/// Whether this is just one state in the Refal notation, without outer brackets. More lines may
/// bring it further equations or its lists.
pub fn is_bare_state(source: &Source) -> bool {
    let first = Reader::new(source).bracket().ok().flatten();
    let mut reader = Reader::new(source);
    first.is_some_and(|first| after("AreEqual", &first).is_some())
        && reader.state().and_then(|_| reader.expect_end()).is_ok()
}

/// Letters, written as a word is.
pub fn parse_letters(text: &str) -> Result<Vec<Letter>> {
    let source = Source::new("<letters>", text);
    let mut reader = Reader::new(&source);
    let word = reader.scanner.word()?;
    reader.expect_end()?;
    let capital = || {
        source
            .error(0..text.len(), "expected letters; a capital is a letter in quotes, as in `'A'`")
    };
    word.into_iter().map(|element| element.letter().ok_or_else(capital)).collect()
}

/// What `read` makes of `text`, which must hold nothing more.
fn read_whole<T>(text: &str, read: impl FnOnce(&mut Reader<'_>) -> Result<T>) -> Result<T> {
    let source = Source::new("<text>", text);
    let mut reader = Reader::new(&source);
    let value = read(&mut reader)?;
    reader.expect_end()?;
    Ok(value)
}

impl std::str::FromStr for State {
    type Err = Error;

    fn from_str(text: &str) -> Result<State> {
        read_whole(text, |reader| reader.state())
    }
}

impl std::str::FromStr for Problem {
    type Err = Error;

    fn from_str(text: &str) -> Result<Problem> {
        read_whole(text, |reader| reader.problem())
    }
}
