//! The format of the Woorpje solver.

use std::str::FromStr;

use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::source::quote::{is_blank, straight};
use crate::calculus::state::{Element, State, Variable};
use crate::formula::{Op, Sort, Term, Terms};
use crate::math::arith::{Int, Rational};

/// A file's equations and length constraints. A variable is the function of its position.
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
    longest: usize,
    /// Whether `Terminals` has been read. They are then the whole alphabet.
    has_alphabet: bool,
}

/// The letters that `text` begins with, and the rest.
fn first_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()))
}

/// What follows a bound such as `(10)`.
fn after_bound(text: &str) -> Option<&str> {
    text.strip_prefix('(')?.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix(')')
}

impl Problem {
    pub fn read(source: &Source) -> Result<Problem> {
        let mut reader =
            Reader { source, problem: Problem::default(), longest: 0, has_alphabet: false };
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

    /// With any terminal at all, [`solution`](Self::solution) can keep to the alphabet by itself.
    fn require_empty_words(&mut self) {
        for function in 0..self.variables.len() {
            let parts = [Op::Apply(function), Op::Letters(Vec::new())]
                .map(|op| self.terms.add(op, Vec::new(), Sort::String));
            let sides = parts.map(|part| self.terms.add(Op::Concat, vec![part], Sort::String));
            self.assertions.push(self.terms.add(Op::Equal, sides.into(), Sort::Bool));
        }
    }

    /// The name of a variable.
    pub fn name(&self, function: usize) -> Option<String> {
        self.variables.get_index(function).cloned()
    }

    /// The equations as a state; `None` if there are length constraints too.
    pub fn state(&self) -> Option<State> {
        let elements = |&part: &Term| match &self.terms[part].op {
            Op::Apply(function) => {
                vec![Element::Variable(Variable::new(&self.variables[*function]))]
            }
            Op::Letters(letters) => letters.iter().copied().map(Element::Letter).collect(),
            _ => Vec::new(),
        };
        let side = |side: Term| {
            let node = &self.terms[side];
            (node.op == Op::Concat).then(|| node.arguments.iter().flat_map(elements).collect())
        };
        let equation = |&assertion: &Term| match self.terms[assertion].arguments[..] {
            [left, right] => Some([side(left)?, side(right)?]),
            _ => None,
        };
        let equations = self.assertions.iter().map(equation).collect::<Option<_>>()?;
        Some(State::new(equations))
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
        let line = || text.split('\n').next().unwrap_or(text);
        let (word, rest) = first_word(text);
        let (body, rest) = match word {
            "Variables" | "Terminals" => self.body(rest, Some('}')),
            "LinConstraint" => self.body(rest, Some(']')),
            "Equation" => self.body(rest, None),
            _ if text.starts_with('#') => return Ok(&text[line().len()..]),
            _ => {
                let expected = "expected `Variables`, `Terminals`, `Equation:` or `LinConstraint:`";
                return self
                    .after_method(text, true)
                    .ok_or_else(|| self.error(line().trim_end(), expected));
            }
        };
        match word {
            "Variables" => self.variables(body),
            "Terminals" => self.terminals(body),
            "Equation" => self.equation(self.between(body, ":", "")?),
            _ => self.constraint(self.between(self.between(body, ":", "")?, "[", "]")?),
        }?;
        Ok(rest)
    }

    /// Cuts `text` where the next statement begins, or else at the first line end at which it has
    /// its `last` character. An equation has none, and needs its right side.
    fn body(&self, text: &'a str, last: Option<char>) -> (&'a str, &'a str) {
        let (mut latest, mut has_sign) = (' ', false);
        for (at, character) in text.char_indices() {
            let (rest, ends_line) = (&text[at + character.len_utf8()..], character == '\n');
            latest = if is_blank(character) { latest } else { character };
            has_sign |= character == '=';
            let is_whole = last.map_or(has_sign && latest != '=', |last| latest == last);
            let may_end = is_blank(character) || Some(character) == last;
            if (ends_line && is_whole) || (may_end && self.begins_statement(rest, ends_line)) {
                return text.split_at(text.len() - rest.len());
            }
        }
        text.split_at(text.len())
    }

    fn begins_statement(&self, text: &'a str, begins_line: bool) -> bool {
        let (word, rest) = first_word(text);
        match word {
            "Variables" | "Terminals" => rest.trim_start_matches(is_blank).starts_with('{'),
            "Equation" | "LinConstraint" => rest.trim_start_matches(is_blank).starts_with(':'),
            _ => (begins_line && text.starts_with('#')) || self.after_method(text, false).is_some(),
        }
    }

    /// What follows a word that names a method of Woorpje's, such as `Levis` or `SatGlucose(10)`.
    /// Between statements, any name will do that cannot be a stray part of an equation.
    fn after_method(&self, text: &'a str, is_between: bool) -> Option<&'a str> {
        let (word, rest) = first_word(text);
        let is_foreign = |c: char| {
            !self.problem.terminals.contains(&c) && !self.problem.variables.contains(&c.to_string())
        };
        if let Some(after) = after_bound(rest) {
            return (!word.is_empty() && (is_between || is_foreign('('))).then_some(after);
        }
        let is_name = match is_between {
            true => {
                word == "Levis"
                    || (word.len() > 2
                        && word.starts_with(char::is_uppercase)
                        && word.contains(is_foreign))
            }
            false => word == "Levis" && word.contains(is_foreign),
        };
        (is_name && rest.chars().take_while(|&c| c != '\n').all(is_blank)).then_some(rest)
    }

    fn between(&self, text: &'a str, open: &str, close: &str) -> Result<&'a str> {
        let text = text.trim_matches(is_blank);
        let rest = text
            .strip_prefix(open)
            .ok_or_else(|| self.error(text, format!("expected `{open}`")))?;
        let end = &rest[rest.len()..];
        rest.strip_suffix(close).ok_or_else(|| self.error(end, format!("expected `{close}`")))
    }

    /// Names are single characters, unless blanks or commas stand between them.
    fn variables(&mut self, text: &'a str) -> Result<()> {
        let text = self.between(text, "{", "}")?.trim_matches(is_blank);
        let separates = |c| is_blank(c) || c == ',';
        let names: Vec<&str> = match text.contains(separates) {
            true => text.split(separates).collect(),
            false => text.split("").collect(),
        };
        for name in names.into_iter().filter(|name| !name.is_empty()) {
            self.longest = self.longest.max(name.len());
            self.problem.variables.insert(name.into());
        }
        self.disjoint(text)
    }

    fn terminals(&mut self, text: &'a str) -> Result<()> {
        let text = self.between(text, "{", "}")?;
        self.has_alphabet = true;
        self.problem.terminals.extend(text.chars().filter(|&c| !is_blank(c)));
        self.disjoint(text)
    }

    fn disjoint(&self, place: &str) -> Result<()> {
        let Problem { variables, terminals, .. } = &self.problem;
        let both = terminals.iter().find(|terminal| variables.contains(&terminal.to_string()));
        both.map_or(Ok(()), |both| {
            Err(self.error(place, format!("`{both}` is both a variable and a terminal")))
        })
    }

    /// The variable with the longest name that `text` begins with, and the rest of `text`.
    fn variable(&mut self, text: &'a str) -> Option<(Term, &'a str)> {
        let Problem { variables, terms, .. } = &mut self.problem;
        let splits = (1..=self.longest).rev().filter_map(|length| text.split_at_checked(length));
        let (function, rest) = splits
            .into_iter()
            .find_map(|(name, rest)| Some((variables.get_index_of(name)?, rest)))?;
        Some((terms.add(Op::Apply(function), Vec::new(), Sort::String), rest))
    }

    fn equation(&mut self, text: &'a str) -> Result<()> {
        let sides = text.split_once(" = ").or_else(|| text.split_once('='));
        let (left, right) = sides.ok_or_else(|| self.error(&text[text.len()..], "expected `=`"))?;
        let sides = vec![self.side(left)?, self.side(right)?];
        self.problem.assertions.push(self.problem.terms.add(Op::Equal, sides, Sort::Bool));
        Ok(())
    }

    fn side(&mut self, mut text: &'a str) -> Result<Term> {
        let (mut parts, mut letters) = (Vec::new(), Vec::new());
        while let Some(next) = text.chars().next() {
            if let Some((variable, rest)) = self.variable(text) {
                let run = Op::Letters(std::mem::take(&mut letters));
                parts.extend([self.problem.terms.add(run, Vec::new(), Sort::String), variable]);
                text = rest;
                continue;
            }
            let (found, rest) = text.split_at(next.len_utf8());
            if self.problem.terminals.contains(&next) {
                letters.push(next.into());
            } else if !is_blank(next) && straight(next) != Some('"') {
                return Err(self.error(
                    found,
                    format!("`{found}` is declared neither as a variable nor as a terminal"),
                ));
            }
            text = rest;
        }
        parts.push(self.problem.terms.add(Op::Letters(letters), Vec::new(), Sort::String));
        Ok(self.problem.terms.add(Op::Concat, parts, Sort::String))
    }

    /// `>= +1|X| -2|Y|, +5`
    fn constraint(&mut self, text: &'a str) -> Result<()> {
        let text = text.trim_start_matches(is_blank);
        let (relation, rest) =
            text.split_at(text.find(|c| !"<>=!".contains(c)).unwrap_or(text.len()));
        let (left, right) = rest
            .rsplit_once(',')
            .ok_or_else(|| self.error(rest, "expected two sums with a comma between"))?;
        let (a, b) = (self.sum(left)?, self.sum(right)?);
        let (op, sides, holds) = match relation {
            "<" | ">=" => (Op::Less, [a, b], relation == "<"),
            ">" | "<=" => (Op::Less, [b, a], relation == ">"),
            "=" | "==" | "!=" => (Op::Equal, [a, b], relation != "!="),
            _ => return Err(self.error(relation, "expected one of <= < >= > = !=")),
        };
        let terms = &mut self.problem.terms;
        let atom = terms.add(op, sides.into(), Sort::Bool);
        self.problem.assertions.push(if holds {
            atom
        } else {
            terms.add(Op::Not, vec![atom], Sort::Bool)
        });
        Ok(())
    }

    fn sum(&mut self, mut text: &'a str) -> Result<Term> {
        let mut summands = Vec::new();
        text = text.trim_start_matches(is_blank);
        while !text.is_empty() {
            let sign = if text.starts_with('-') { Int::NEG_ONE } else { Int::ONE };
            let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
            if unsigned.len() == text.len() && !summands.is_empty() {
                return Err(self.error(text, "expected `+` or `-`"));
            }
            let unsigned = unsigned.trim_start_matches(is_blank);
            let (digits, rest) = unsigned
                .split_at(unsigned.find(|c: char| !c.is_ascii_digit()).unwrap_or(unsigned.len()));
            let factor = Rational::from(Int::from_str(digits).unwrap_or(Int::ONE) * sign);
            text = rest.trim_start_matches(is_blank);
            summands.push(match text.strip_prefix('|') {
                Some(name) => {
                    let found = self.variable(name.trim_start_matches(is_blank)).and_then(
                        |(term, rest)| {
                            Some((term, rest.trim_start_matches(is_blank).strip_prefix('|')?))
                        },
                    );
                    let (variable, rest) =
                        found.ok_or_else(|| self.error(name, "expected a variable and `|`"))?;
                    text = rest.trim_start_matches(is_blank);
                    let length = self.problem.terms.add(Op::Length, vec![variable], Sort::Int);
                    self.problem.terms.add(Op::Scale(factor), vec![length], Sort::Int)
                }
                None if digits.is_empty() => {
                    return Err(self.error(text, "expected a number, or a length such as `+2|X|`"));
                }
                None => self.problem.terms.add(Op::Number(factor), Vec::new(), Sort::Int),
            });
        }
        let op = if summands.is_empty() { Op::Number(Rational::ZERO) } else { Op::Add };
        Ok(self.problem.terms.add(op, summands, Sort::Int))
    }
}
