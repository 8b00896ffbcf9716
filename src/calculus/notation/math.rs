//! Parsing the math notation, and the short commands.

use super::Command;
use super::scanner::Scanner;
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::calculus::state::{
    Clause, Condition, Definition, Element, End, Exponent, Operation, Restriction, State, Variable,
};

const WORDS: [&str; 6] = ["pair", "block", "subst", "pick", "back", "goto"];
const UNEQUAL: &[&str] = &["!=", "≠", "/="];
const DOTS: &[&str] = &["...", "…", "⋯"];
const TIMES: &[&str] = &["*", "·", "⋅", "×"];

impl Scanner<'_> {
    /// A state, to the end of its last line. Appends the place of each condition to `conditions`.
    pub fn state(&mut self, conditions: &mut Vec<Span>) -> Result<State> {
        let (start, mut state) = (self.span.start, State::FALSE);
        if self.line_is("False") {
            return Ok(state);
        }
        loop {
            let item = self.span.start;
            self.item(&mut state)?;
            conditions.resize(state.conditions.len(), item..self.span.start);
            if self.at_line_end() {
                break;
            }
            if !self.eat(&[","]) {
                return Err(self.expected("`,` or the end of the line"));
            }
            self.skip_lines();
        }
        if state.equations.is_empty() {
            return Err(self
                .error_since(start, "expected an equation in this state")
                .note("a state goes on to the next line after a comma"));
        }
        Ok(state)
    }

    fn item(&mut self, state: &mut State) -> Result<()> {
        let start = self.span.start;
        let word = self.word()?;
        if self.eat(UNEQUAL) {
            let [Element::Variable(variable)] = word[..] else {
                return Err(self.error_since(start, "expected one variable before `!=`"));
            };
            state.clauses.push(self.clause(variable, start)?);
        } else if self.eat(&[":=", "≔"]) {
            let [Element::Letter(letter)] = word[..] else {
                return Err(self.error_since(start, "expected one letter before `:=`"));
            };
            state.conditions.push(Condition { letter, definition: self.definition()? });
        } else if self.eat(&["="]) {
            state.equations.push([word, self.word()?]);
            if !self.at_line_end() && self.peek() != Some(',') {
                let error = self.expected("a variable, a letter, `,` or the end of the line");
                return Err(error.note("other characters are letters in quotes, as in `'0'`"));
            }
        } else {
            let error = self.expected("`=`, `!=` or `:=`");
            let text = &self.source.text[start..self.span.start];
            return Err(match text.split_whitespace().next() {
                Some(first) if WORDS.contains(&first) => {
                    error.note("a script with commands is for `wordeq run` or `wordeq step`")
                }
                _ => error,
            });
        }
        Ok(())
    }

    fn word(&mut self) -> Result<Vec<Element>> {
        let (mut word, mut token) = (Vec::new(), 0);
        if !self.elements(&mut word)? {
            return Err(self.expected("a variable, a letter or `\"\"`"));
        }
        loop {
            if self.eat(&["^"]) {
                let base = word.split_off(token);
                word.extend(base.repeat(self.copies(base.len())?));
            }
            token = word.len();
            if !self.elements(&mut word)? {
                return Ok(word);
            }
        }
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

    /// What follows the first `!=` of a clause.
    fn clause(&mut self, variable: Variable, start: usize) -> Result<Clause> {
        let before = self.span.start;
        let mut word = Vec::new();
        if self.elements(&mut word)? && word.is_empty() {
            return Ok(Clause::NonEmpty(variable));
        }
        self.span.start = before;
        let hint = "disequations and lengths can be written in SMT-LIB, for `wordeq solve`";
        let first = self.restriction(variable).map_err(|error| error.note(hint))?;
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
    fn exponent(&mut self) -> Result<Exponent> {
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

    /// A command, to the end of its line.
    pub fn command(&mut self) -> Result<Command> {
        let start = self.span.start;
        let word = self.take_while(char::is_alphabetic);
        let command = match word.to_lowercase().as_str() {
            "pair" => Command::Step(Operation::Pair(self.letter()?, self.letter()?)),
            "block" => Command::Step(Operation::Block(self.letter()?)),
            "subst" => {
                let index = self.index()?;
                self.expect(&["=", ":="])?;
                Command::Step(Operation::Subst(index, self.exponent()?))
            }
            "pick" => Command::Pick(self.number()?),
            "back" => Command::Back,
            "goto" => Command::Goto(self.number()?),
            _ => {
                return Err(self
                    .error_since(start, format!("expected a command: {}", WORDS.join(", ")))
                    .suggest(word, WORDS));
            }
        };
        if self.at_line_end() { Ok(command) } else { Err(self.expected("the end of the line")) }
    }
}
