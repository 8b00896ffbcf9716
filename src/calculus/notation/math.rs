//! Parsing states in the math notation.

use super::command::WORDS;
use super::scanner::Scanner;
use crate::base::deep::deep;
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::calculus::state::{
    Clause, Condition, Definition, Demand, Element, End, Exponent, Restriction, State, Variable,
};

pub const UNEQUAL: &[&str] = &["!=", "≠", "/="];
const DOTS: &[&str] = &["...", "…", "⋯"];
pub const TIMES: &[&str] = &["*", "·", "⋅", "×"];

/// A state as it was read.
pub struct Parsed {
    pub state: State,
    /// The place of each condition.
    pub conditions: Vec<Span>,
    pub constraints: Vec<(Demand, Span)>,
}

impl From<State> for Parsed {
    fn from(state: State) -> Parsed {
        Parsed { state, conditions: Vec::new(), constraints: Vec::new() }
    }
}

impl Scanner<'_> {
    /// A state with any constraints, to the end of its last line.
    pub fn state(&mut self) -> Result<Parsed> {
        let start = self.span.start;
        let mut parsed = Parsed::from(State::FALSE);
        if self.line_is("False") {
            return Ok(parsed);
        }
        loop {
            self.skip_blanks();
            let item = self.span.start;
            let constraint = self.item(&mut parsed.state)?;
            parsed.constraints.extend(constraint.map(|kind| (kind, item..self.span.start)));
            parsed.conditions.resize(parsed.state.conditions.len(), item..self.span.start);
            if self.at_line_end() {
                break;
            }
            if !self.eat(&[","]) {
                return Err(self.expected("`,` or the end of the line"));
            }
            self.skip_lines();
        }
        if parsed.state.equations.is_empty() && parsed.constraints.is_empty() {
            return Err(self
                .error_since(start, "expected an equation in this state")
                .note("a state goes on to the next line after a comma"));
        } else if parsed.state.equations.is_empty() {
            parsed.state.equations.push(Default::default());
        }
        Ok(parsed)
    }

    /// Adds an item to `state`, or returns it if it is a constraint.
    fn item(&mut self, state: &mut State) -> Result<Option<Demand>> {
        let before = self.clone();
        if self.at_lengths() {
            return self.lengths().map(Some);
        }
        // `in` is also two letters, so a membership is what cannot be read in any other way. One
        // that is plain to see is read first, as a failed attempt costs a search for its line's
        // number.
        let membership = |scanner: &mut Self| {
            let found = match scanner.word_until(Scanner::at_membership, 0) {
                Ok(word) if scanner.at_membership() => Some(scanner.membership(word).map(Some)),
                _ => None,
            };
            if !matches!(found, Some(Ok(_))) {
                *scanner = before.clone();
            }
            found
        };
        let sign = self.rest().chars().find(|next| "=≠≔,\n".contains(*next));
        if matches!(sign, None | Some(',' | '\n'))
            && let Some(Ok(found)) = membership(self)
        {
            return Ok(found);
        }
        self.plain_item(state).or_else(|error| {
            *self = before.clone();
            membership(self).unwrap_or(Err(error))
        })
    }

    fn plain_item(&mut self, state: &mut State) -> Result<Option<Demand>> {
        let start = self.span.start;
        let word = self.word()?;
        if self.eat(UNEQUAL) {
            let after = self.span.start;
            let other = if self.at_dots() { Vec::new() } else { self.word()? };
            match (&word[..], self.at_dots()) {
                (&[Element::Variable(variable)], true) => {
                    self.span.start = after;
                    state.clauses.push(self.clause(variable, start)?);
                }
                (_, true) => {
                    return Err(self
                        .source
                        .error(start..after, "expected one variable before `!=`"));
                }
                (&[Element::Variable(variable)], false) if other.is_empty() => {
                    self.end_of_word()?;
                    state.clauses.push(Clause::NonEmpty(variable));
                }
                (_, false) => {
                    return self.end_of_word().map(|()| Some(Demand::Unequal([word, other])));
                }
            }
        } else if self.eat(&[":=", "≔"]) {
            let [Element::Letter(letter)] = word[..] else {
                return Err(self.error_since(start, "expected one letter before `:=`"));
            };
            state.conditions.push(Condition { letter, definition: self.definition()? });
        } else if self.eat(&["="]) {
            let sides = [word, self.word()?];
            self.end_of_word()?;
            state.equations.push(sides);
        } else {
            let error = self.expected("`=`, `!=` or `:=`");
            let text = &self.source.text[start..self.span.start];
            return Err(match text.split_whitespace().next() {
                Some(first) if WORDS.contains(&first) => {
                    error.note("a script with commands is for `wordeq run` or `wordeq step`")
                }
                _ => self.advised(error),
            });
        }
        Ok(None)
    }

    fn at_dots(&mut self) -> bool {
        self.skip_blanks();
        DOTS.iter().any(|dots| self.rest().starts_with(dots))
    }

    fn end_of_word(&mut self) -> Result<()> {
        if self.at_line_end() || self.peek() == Some(',') {
            return Ok(());
        }
        let error = self.expected("a variable, a letter, `,` or the end of the line");
        Err(self.advised(error).note("other characters are letters in quotes, as in `'0'`"))
    }

    /// `error`, with advice if the next character is one that other notations would have here.
    fn advised(&mut self, error: Error) -> Error {
        match self.peek() {
            Some('=') => {
                error.note("an equation has two sides and a single `=`, as in `X a = a X`")
            }
            Some('*' | '·' | '⋅' | '×' | '+' | '.' | '∘') if !self.rest().starts_with("...") => {
                error
                    .note("words are joined by writing them side by side, as in `X a`")
                    .note("any number of copies is a constraint: `Y in a*`")
            }
            _ => error,
        }
    }

    pub fn word(&mut self) -> Result<Vec<Element>> {
        self.word_until(|_| false, 0)
    }

    /// A word inside `depth` brackets, which ends early where `ends` says so.
    fn word_until(&mut self, ends: fn(&mut Self) -> bool, depth: usize) -> Result<Vec<Element>> {
        let mut word = Vec::new();
        for count in 0.. {
            let factor = word.len();
            if count > 0 && ends(self) {
                break;
            } else if self.open_bracket(depth)? {
                word.extend(deep(|| self.word_until(|_| false, depth + 1))?);
                self.expect(&[")"]).map_err(|error| self.advised(error))?;
            } else if !self.elements(&mut word)? {
                let missing = (count == 0).then(|| self.expected("a variable, a letter or `\"\"`"));
                return missing.map_or(Ok(word), |error| Err(self.advised(error)));
            }
            if self.eat(&["^"]) {
                let base = word.split_off(factor);
                word.extend(base.repeat(self.copies(base.len())?));
            }
        }
        Ok(word)
    }

    /// The number after `^` in a word, for a base of `length` elements.
    fn copies(&mut self, length: usize) -> Result<usize> {
        const MOST: usize = 1 << 20;
        let (start, bracketed) = (self.span.start, self.eat(&["("]));
        let hint = |error: Error| error.note("a power with an index is a letter: `a1 := a^i1`");
        let count: usize = self.number().map_err(hint)?;
        if bracketed {
            self.expect(&[")"]).map_err(hint)?;
        }
        self.copies = self.copies.saturating_add(count.saturating_mul(length.max(1)));
        if self.copies > MOST {
            let message = format!("the powers in one input may make {MOST} elements at most");
            return Err(self.error_since(start, message));
        }
        Ok(count)
    }

    /// What follows the first `!=` of a clause about ends.
    fn clause(&mut self, variable: Variable, start: usize) -> Result<Clause> {
        let first = self.restriction(variable)?;
        if !self.eat(&["|", "∨"]) {
            return Ok(Clause::One(first));
        }
        let variable = self.element("a variable", Element::variable)?;
        self.expect(UNEQUAL)?;
        let second = self.restriction(variable)?;
        Clause::either(first, second).ok_or_else(|| {
            self.error_since(
                start,
                "expected one literal of each kind, as in `X != ...a | Y != b...`",
            )
        })
    }

    fn restriction(&mut self, variable: Variable) -> Result<Restriction> {
        if self.eat(DOTS) {
            return Ok(Restriction { variable, end: End::Last, letter: self.letter()? });
        }
        let letter = self.element("`\"\"`, `a...` or `...a`", Element::letter)?;
        self.expect(DOTS)?;
        Ok(Restriction { variable, end: End::First, letter })
    }

    fn definition(&mut self) -> Result<Definition> {
        let first = self.letter()?;
        if self.at_line_end() || self.peek() == Some(',') {
            return Ok(Definition::Block(first, Exponent::number(1)));
        }
        if !self.eat(&["^"]) {
            return Ok(Definition::Pair(
                first,
                self.element("`^` or a second letter", Element::letter)?,
            ));
        }
        let exponent = if self.peek() == Some('(') { self.exponent()? } else { self.summand()? };
        Ok(Definition::Block(first, exponent))
    }

    /// A sum, in brackets or not.
    pub fn exponent(&mut self) -> Result<Exponent> {
        let bracketed = self.eat(&["("]);
        let (start, mut sum) = (self.span.start, self.summand()?);
        while self.eat(&["+"]) {
            sum.add(1, &self.summand()?)
                .ok_or_else(|| self.error_since(start, "this sum is too large"))?;
        }
        if bracketed && !self.eat(&[")"]) {
            return Err(self.expected("`+` or `)`"));
        }
        Ok(sum)
    }

    /// `3`, `i1`, `2i1`, `2*i1` or `i1*2`.
    fn summand(&mut self) -> Result<Exponent> {
        let term = if self.at_index() {
            (self.index()?, if self.eat(TIMES) { self.number()? } else { 1 })
        } else if self.peek().is_some_and(|c| c.is_ascii_digit()) {
            let number = self.number()?;
            if !self.eat(TIMES) && !self.at_index() {
                return Ok(Exponent::number(number));
            }
            (self.index()?, number)
        } else {
            return Err(self.expected("a natural number or an index"));
        };
        Ok(Exponent { terms: vec![term], constant: 0 })
    }
}
