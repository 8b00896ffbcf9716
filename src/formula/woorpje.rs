//! The format of the Woorpje solver.

use std::str::FromStr;

use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::source::quote::{is_blank, straight};
use crate::calculus::state::{Element, IndexValues, Solution, State, Variable};
use crate::formula::{Interpretation, Op, Sort, Term, Terms, Value};
use crate::math::arith::{Int, Rational};
use crate::math::text::{Letter, Text};

/// A file's equations and length constraints. A variable is the function of its position.
#[derive(Default)]
pub struct Problem {
    pub terms: Terms,
    pub assertions: Vec<Term>,
    variables: OrderedSet<String>,
    terminals: OrderedSet<char>,
}

struct Reader<'a> {
    source: &'a Source,
    problem: Problem,
    /// The length in bytes of the longest name of a variable.
    longest: usize,
}

fn is_bound(text: &str) -> bool {
    let inside = text.strip_prefix('(').and_then(|text| text.strip_suffix(')'));
    inside.is_some_and(|digits| digits.chars().all(|c| c.is_ascii_digit()))
}

impl Problem {
    pub fn read(source: &Source) -> Result<Problem> {
        let mut reader = Reader { source, problem: Problem::default(), longest: 0 };
        for line in source.text.lines().map(|line| line.trim_matches(is_blank)) {
            let (word, rest) =
                line.split_at(line.find(|c: char| !c.is_alphabetic()).unwrap_or(line.len()));
            match word {
                "Variables" => reader.variables(rest)?,
                "Terminals" => reader.terminals(rest)?,
                "Equation" => reader.equation(reader.between(rest, ":", "")?)?,
                "LinConstraint" => reader.constraint(reader.between(
                    reader.between(rest, ":", "")?,
                    "[",
                    "]",
                )?)?,
                // A line such as `SatGlucose(10)` names a method of Woorpje's, and its bound.
                _ if !word.is_empty() && is_bound(rest) => {}
                _ if line.is_empty() || line.starts_with('#') => {}
                _ => {
                    return Err(reader.error(
                        line,
                        "expected `Variables`, `Terminals`, `Equation:` or `LinConstraint:`",
                    ));
                }
            }
        }
        if reader.problem.assertions.is_empty() {
            let end = source.text.len();
            return Err(source.error(end..end, "expected a line such as `Equation: aX = Xa`"));
        }
        Ok(reader.problem)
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

    /// The word of each variable. Letters that no equation asks for are the first terminal.
    pub fn solution(&self, interpretation: &Interpretation) -> Solution {
        let word = |function| match interpretation.rows(function).first() {
            Some((_, Value::Text(text))) => text.clone(),
            _ => Text::default(),
        };
        let terminal = |letter: Letter| match self.terminals.first() {
            Some(&first) if !self.terminals.contains(&letter.character) => Some(first.into()),
            _ => Some(letter),
        };
        let words =
            Text::rename_all(&Vec::from_iter((0..self.variables.len()).map(word)), terminal);
        let variables = self.variables.iter().map(|name| Variable::new(name));
        Solution { words: variables.zip(words).collect(), indices: IndexValues::new() }
    }
}

impl<'a> Reader<'a> {
    /// An error about `part`, which is a slice of the source.
    fn error(&self, part: &str, message: impl Into<String>) -> Error {
        let start = part.as_ptr().addr() - self.source.text.as_ptr().addr();
        self.source.error(start..start + part.len(), message)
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
        while summands.is_empty() || !text.is_empty() {
            text = text.trim_start_matches(is_blank);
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
                    let found = self
                        .variable(name)
                        .and_then(|(term, rest)| Some((term, rest.strip_prefix('|')?)));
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
        Ok(self.problem.terms.add(Op::Add, summands, Sort::Int))
    }
}
