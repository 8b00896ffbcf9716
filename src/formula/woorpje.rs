//! The format of the Woorpje solver.
//!
//! ```text
//! Variables {XY}
//! Terminals {ab}
//! Equation: aXb = YbY
//! LinConstraint: [ >= +1|X|, +5]
//! SatGlucose(10)
//! ```
//!
//! The last line names a method for Woorpje to use, and is ignored. Statements may share a line or
//! go on over several, and nothing marks the end of an equation. So the reader first finds where a
//! statement ends, and then reads that slice of the text.
//!
//! Certificates depend on the exact terms that are made here, and on their order.

use std::str::FromStr;

use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::source::quote::{is_blank, straight};
use crate::calculus::state::{Element, State, Variable};
use crate::formula::{Op, Sort, Term, Terms};
use crate::math::arith::{Int, Rational};

/// A file's equations and length constraints. The variable that is declared at position `k` is
/// the constant `Op::Apply(k)`.
#[derive(Default)]
pub struct Problem {
    pub terms: Terms,
    pub assertions: Vec<Term>,
    pub(super) variables: OrderedSet<String>,
    pub(super) terminals: OrderedSet<char>,
}

struct Reader<'a> {
    source: &'a Source,
    problem: Problem,
    /// The length in bytes of the longest name of a variable.
    longest_name: usize,
    /// Whether `Terminals` has been read. They are then the whole alphabet.
    has_alphabet: bool,
}

/// The longest prefix of `text` whose characters are `wanted`, and the rest.
fn split_while(text: &str, wanted: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !wanted(c)).unwrap_or(text.len()))
}

/// The letters that `text` begins with, and the rest.
fn first_word(text: &str) -> (&str, &str) {
    split_while(text, char::is_alphabetic)
}

fn first_line(text: &str) -> &str {
    text.split_once('\n').map_or(text, |(line, _)| line)
}

/// Whether only blanks come before the end of the line.
fn is_at_line_end(text: &str) -> bool {
    text.chars().take_while(|&c| c != '\n').all(is_blank)
}

/// What follows a bound such as `(10)`.
fn after_bound(text: &str) -> Option<&str> {
    text.strip_prefix('(')?.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix(')')
}

impl Problem {
    pub fn read(source: &Source) -> Result<Problem> {
        let mut reader =
            Reader { source, problem: Problem::default(), longest_name: 0, has_alphabet: false };
        let mut text = source.text.trim_start_matches(is_blank);
        while !text.is_empty() {
            text = reader.statement(text)?.trim_start_matches(is_blank);
        }
        if reader.problem.assertions.is_empty() {
            let end = source.text.len();
            return Err(source.error(end..end, "expected a line such as `Equation: aX = Xa`"));
        }
        if reader.has_alphabet && reader.problem.terminals.is_empty() {
            reader.problem.require_empty_words();
        }
        Ok(reader.problem)
    }

    /// Asserts that each variable is empty, as there is no other word over an empty alphabet. Any
    /// other alphabet needs no assertion: [`solution`](Self::solution) renames the letters outside
    /// it.
    fn require_empty_words(&mut self) {
        for function in 0..self.variables.len() {
            let variable = self.terms.add(Op::Apply(function), Vec::new(), Sort::String);
            let empty = self.terms.add(Op::Letters(Vec::new()), Vec::new(), Sort::String);
            let left = self.terms.add(Op::Concat, vec![variable], Sort::String);
            let right = self.terms.add(Op::Concat, vec![empty], Sort::String);
            let equation = self.terms.add(Op::Equal, vec![left, right], Sort::Bool);
            self.assertions.push(equation);
        }
    }

    /// The name of a variable.
    pub fn name(&self, function: usize) -> Option<String> {
        self.variables.get_index(function).cloned()
    }

    /// The equations as a state; `None` if there are length constraints too.
    pub fn state(&self) -> Option<State> {
        let mut equations = Vec::new();
        for &assertion in &self.assertions {
            let [left, right] = self.terms[assertion].arguments[..] else { return None };
            equations.push([self.elements(left)?, self.elements(right)?]);
        }
        Some(State::new(equations))
    }

    /// The letters and variables of a side of an equation; `None` for any other term.
    fn elements(&self, side: Term) -> Option<Vec<Element>> {
        let node = &self.terms[side];
        if node.op != Op::Concat {
            return None;
        }
        let mut elements = Vec::new();
        for &part in &node.arguments {
            match &self.terms[part].op {
                Op::Apply(function) => {
                    elements.push(Element::Variable(Variable::new(&self.variables[*function])));
                }
                Op::Letters(letters) => {
                    elements.extend(letters.iter().copied().map(Element::Letter))
                }
                _ => {}
            }
        }
        Some(elements)
    }
}

impl<'a> Reader<'a> {
    /// An error about `part`, which is a slice of the source.
    fn error(&self, part: &str, message: impl Into<String>) -> Error {
        let start = part.as_ptr().addr() - self.source.text.as_ptr().addr();
        self.source.error(start..start + part.len(), message)
    }

    /// Reads the statement that `text` begins with, and returns what follows it.
    fn statement(&mut self, text: &'a str) -> Result<&'a str> {
        let (keyword, after_keyword) = first_word(text);
        match keyword {
            "Variables" => {
                let (body, rest) = self.split_body(after_keyword, Some('}'));
                self.declare_variables(self.between(body, "{", "}")?)?;
                Ok(rest)
            }
            "Terminals" => {
                let (body, rest) = self.split_body(after_keyword, Some('}'));
                self.declare_terminals(self.between(body, "{", "}")?)?;
                Ok(rest)
            }
            "Equation" => {
                let (body, rest) = self.split_body(after_keyword, None);
                self.equation(self.after_colon(body)?)?;
                Ok(rest)
            }
            "LinConstraint" => {
                let (body, rest) = self.split_body(after_keyword, Some(']'));
                self.constraint(self.between(self.after_colon(body)?, "[", "]")?)?;
                Ok(rest)
            }
            _ if text.starts_with('#') => Ok(&text[first_line(text).len()..]),
            _ => self.after_method(text).ok_or_else(|| {
                let expected = "expected `Variables`, `Terminals`, `Equation:` or `LinConstraint:`";
                self.error(first_line(text).trim_end(), expected)
            }),
        }
    }

    /// Cuts `text`, which follows a keyword, into the body of that statement and the rest.
    ///
    /// The body ends where the next statement begins, or else with the first line that completes
    /// it. It is complete if it ends with its `closer`. An equation has none, and is complete once
    /// something follows its `=`.
    fn split_body(&self, text: &'a str, closer: Option<char>) -> (&'a str, &'a str) {
        let mut last_visible = ' ';
        let mut has_equals_sign = false;
        for (at, character) in text.char_indices() {
            if !is_blank(character) {
                last_visible = character;
            }
            has_equals_sign |= character == '=';
            let is_complete = match closer {
                Some(closer) => last_visible == closer,
                None => has_equals_sign && last_visible != '=',
            };
            let ends_line = character == '\n';
            let may_end = is_blank(character) || Some(character) == closer;
            let (body, rest) = text.split_at(at + character.len_utf8());
            if (ends_line && is_complete) || (may_end && self.begins_statement(rest, ends_line)) {
                return (body, rest);
            }
        }
        text.split_at(text.len())
    }

    /// Whether `text` begins a new statement, and does not go on with the one that is being read.
    fn begins_statement(&self, text: &str, begins_line: bool) -> bool {
        let (word, rest) = first_word(text);
        match word {
            "Variables" | "Terminals" => rest.trim_start_matches(is_blank).starts_with('{'),
            "Equation" | "LinConstraint" => rest.trim_start_matches(is_blank).starts_with(':'),
            _ => (begins_line && text.starts_with('#')) || self.is_surely_a_method(text),
        }
    }

    /// Whether `text` begins with a method that cannot be more symbols of an equation, as it has a
    /// character that is not declared. Without a bound, only `Levis` is taken for one.
    fn is_surely_a_method(&self, text: &str) -> bool {
        let (name, rest) = first_word(text);
        if after_bound(rest).is_some() {
            return !name.is_empty() && self.is_undeclared('(');
        }
        name == "Levis" && name.contains(|c| self.is_undeclared(c)) && is_at_line_end(rest)
    }

    /// What follows the method that `text` begins with, such as `Levis` or `SatGlucose(10)`.
    ///
    /// `text` is between statements. There any name will do, unless it could be a stray part of an
    /// equation, which must be reported.
    fn after_method(&self, text: &'a str) -> Option<&'a str> {
        /// A name of fewer bytes is more likely a slip than a method.
        const SHORTEST_METHOD: usize = 3;
        let (name, rest) = first_word(text);
        if name.is_empty() {
            return None;
        }
        if let Some(after) = after_bound(rest) {
            return Some(after);
        }
        let looks_like_method = name.len() >= SHORTEST_METHOD
            && name.starts_with(char::is_uppercase)
            && name.contains(|c| self.is_undeclared(c));
        let is_method = (name == "Levis" || looks_like_method) && is_at_line_end(rest);
        is_method.then_some(rest)
    }

    fn is_undeclared(&self, character: char) -> bool {
        let Problem { variables, terminals, .. } = &self.problem;
        !terminals.contains(&character) && !variables.contains(&character.to_string())
    }

    /// What stands between `open` and `close`, which must begin and end `text` but for blanks.
    fn between(&self, text: &'a str, open: &str, close: &str) -> Result<&'a str> {
        let text = text.trim_matches(is_blank);
        let rest = text
            .strip_prefix(open)
            .ok_or_else(|| self.error(text, format!("expected `{open}`")))?;
        let end = &rest[rest.len()..];
        rest.strip_suffix(close).ok_or_else(|| self.error(end, format!("expected `{close}`")))
    }

    fn after_colon(&self, text: &'a str) -> Result<&'a str> {
        self.between(text, ":", "")
    }

    /// Names are single characters, unless blanks or commas stand between them.
    fn declare_variables(&mut self, text: &'a str) -> Result<()> {
        let text = text.trim_matches(is_blank);
        let is_separator = |c| is_blank(c) || c == ',';
        let names: Vec<&str> = if text.contains(is_separator) {
            text.split(is_separator).filter(|name| !name.is_empty()).collect()
        } else {
            text.char_indices().map(|(at, c)| &text[at..at + c.len_utf8()]).collect()
        };
        for name in names {
            self.longest_name = self.longest_name.max(name.len());
            self.problem.variables.insert(name.into());
        }
        self.check_disjoint(text)
    }

    fn declare_terminals(&mut self, text: &'a str) -> Result<()> {
        self.has_alphabet = true;
        self.problem.terminals.extend(text.chars().filter(|&c| !is_blank(c)));
        self.check_disjoint(text)
    }

    /// Fails, with an error about `place`, if a terminal is also a variable.
    fn check_disjoint(&self, place: &str) -> Result<()> {
        let Problem { variables, terminals, .. } = &self.problem;
        match terminals.iter().find(|terminal| variables.contains(&terminal.to_string())) {
            Some(both) => {
                Err(self.error(place, format!("`{both}` is both a variable and a terminal")))
            }
            None => Ok(()),
        }
    }

    /// The variable with the longest name that `text` begins with, and the rest of `text`.
    fn variable(&mut self, text: &'a str) -> Option<(Term, &'a str)> {
        let Problem { variables, terms, .. } = &mut self.problem;
        for length in (1..=self.longest_name).rev() {
            if let Some((name, rest)) = text.split_at_checked(length)
                && let Some(function) = variables.get_index_of(name)
            {
                return Some((terms.add(Op::Apply(function), Vec::new(), Sort::String), rest));
            }
        }
        None
    }

    fn equation(&mut self, text: &'a str) -> Result<()> {
        // `=` may be a terminal too, so one between blanks is preferred.
        let sides = text.split_once(" = ").or_else(|| text.split_once('='));
        let (left, right) = sides.ok_or_else(|| self.error(&text[text.len()..], "expected `=`"))?;
        let sides = vec![self.side(left)?, self.side(right)?];
        let equation = self.problem.terms.add(Op::Equal, sides, Sort::Bool);
        self.problem.assertions.push(equation);
        Ok(())
    }

    /// A concatenation with a run of letters, which may be empty, before and after each variable.
    /// Blanks and quotes are passed over, so `""` is the empty word.
    fn side(&mut self, mut text: &'a str) -> Result<Term> {
        let mut parts = Vec::new();
        let mut letters = Vec::new();
        while let Some(next) = text.chars().next() {
            if let Some((variable, rest)) = self.variable(text) {
                let run = Op::Letters(std::mem::take(&mut letters));
                parts.push(self.problem.terms.add(run, Vec::new(), Sort::String));
                parts.push(variable);
                text = rest;
                continue;
            }
            let (found, rest) = text.split_at(next.len_utf8());
            if self.problem.terminals.contains(&next) {
                letters.push(next.into());
            } else if !is_blank(next) && straight(next) != Some('"') {
                let message =
                    format!("`{found}` is declared neither as a variable nor as a terminal");
                return Err(self.error(found, message));
            }
            text = rest;
        }
        parts.push(self.problem.terms.add(Op::Letters(letters), Vec::new(), Sort::String));
        Ok(self.problem.terms.add(Op::Concat, parts, Sort::String))
    }

    /// Reads a relation and two sums, as in `>= +1|X| -2|Y|, +5`.
    fn constraint(&mut self, text: &'a str) -> Result<()> {
        let text = text.trim_start_matches(is_blank);
        let (relation, rest) = split_while(text, |c| "<>=!".contains(c));
        let (left, right) = rest
            .rsplit_once(',')
            .ok_or_else(|| self.error(rest, "expected two sums with a comma between"))?;
        let left = self.sum(left)?;
        let right = self.sum(right)?;
        let (op, sides) = match relation {
            "<" | ">=" => (Op::Less, vec![left, right]),
            ">" | "<=" => (Op::Less, vec![right, left]),
            "=" | "==" | "!=" => (Op::Equal, vec![left, right]),
            _ => return Err(self.error(relation, "expected one of <= < >= > = !=")),
        };
        let mut formula = self.problem.terms.add(op, sides, Sort::Bool);
        if matches!(relation, ">=" | "<=" | "!=") {
            formula = self.problem.terms.add(Op::Not, vec![formula], Sort::Bool);
        }
        self.problem.assertions.push(formula);
        Ok(())
    }

    /// Only the first summand may lack its sign. An empty sum is 0.
    fn sum(&mut self, mut text: &'a str) -> Result<Term> {
        let mut summands = Vec::new();
        text = text.trim_start_matches(is_blank);
        while !text.is_empty() {
            if !summands.is_empty() && !text.starts_with(['+', '-']) {
                return Err(self.error(text, "expected `+` or `-`"));
            }
            let (summand, rest) = self.summand(text)?;
            summands.push(summand);
            text = rest.trim_start_matches(is_blank);
        }
        let op = if summands.is_empty() { Op::Number(Rational::ZERO) } else { Op::Add };
        Ok(self.problem.terms.add(op, summands, Sort::Int))
    }

    /// The summand that `text` begins with, such as `+5`, `-2|X|` or `|X|`, and the rest of `text`.
    fn summand(&mut self, text: &'a str) -> Result<(Term, &'a str)> {
        let sign = if text.starts_with('-') { Int::NEG_ONE } else { Int::ONE };
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text).trim_start_matches(is_blank);
        let (digits, rest) = split_while(unsigned, |c| c.is_ascii_digit());
        let factor = Rational::from(Int::from_str(digits).unwrap_or(Int::ONE) * sign);
        let rest = rest.trim_start_matches(is_blank);

        if let Some(after_bar) = rest.strip_prefix('|') {
            let (variable, rest) = self
                .variable_and_bar(after_bar)
                .ok_or_else(|| self.error(after_bar, "expected a variable and `|`"))?;
            let length = self.problem.terms.add(Op::Length, vec![variable], Sort::Int);
            return Ok((self.problem.terms.add(Op::Scale(factor), vec![length], Sort::Int), rest));
        }
        if digits.is_empty() {
            return Err(self.error(rest, "expected a number, or a length such as `+2|X|`"));
        }
        Ok((self.problem.terms.add(Op::Number(factor), Vec::new(), Sort::Int), rest))
    }

    /// Reads the `X|` of a length `|X|`. Returns the variable, and the rest of `text`.
    fn variable_and_bar(&mut self, text: &'a str) -> Option<(Term, &'a str)> {
        let (variable, rest) = self.variable(text.trim_start_matches(is_blank))?;
        let rest = rest.trim_start_matches(is_blank).strip_prefix('|')?;
        Some((variable, rest))
    }
}
