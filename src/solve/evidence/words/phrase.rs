//! Systems, cases and counts in the math notation.

use std::collections::BTreeSet;

use dashu_base::{Abs, Signed};

use crate::calculus::notation::Printer;
use crate::calculus::state::{Index, Variable};
use crate::math::arith::{Constraint, Int, Linear, Relation, Unknown};
use crate::math::text::{End, Place};
use crate::solve::words::infer::justification::Inference;
use crate::solve::words::split::case::{Case, Change};
use crate::solve::words::system::encoding::Encoding;
use crate::solve::words::system::guard::Guard;
use crate::solve::words::system::token::{Kind, Power, Token, cut, written};
use crate::solve::words::system::{FIRST_NUMBER, System};

#[derive(Clone, Copy)]
pub struct Phrases<'a> {
    pub printer: Printer,
    pub encoding: &'a Encoding,
    /// The name of each variable and unknown of the claims, by its number, if it has one.
    pub names: &'a [Option<String>],
}

/// A sum whose unknowns have been put into words.
pub struct Sum {
    pub terms: Vec<(String, Int)>,
    pub constant: Int,
}

impl Phrases<'_> {
    /// The claims' own name, or else `stem` and the `number`th number that gives a new one.
    fn name(self, own: Option<&Unknown>, stem: char, number: usize) -> String {
        let named = |id: usize| self.names.get(id).cloned().flatten();
        own.and_then(|unknown| named(unknown.id as usize)).unwrap_or_else(|| {
            let numbered = self.names.iter().flatten().filter_map(|name| name.strip_prefix(stem));
            let is_plain = |digits: &&str| !digits.starts_with(['0', '+']);
            let taken: BTreeSet<usize> = numbered.filter(is_plain).flat_map(str::parse).collect();
            let new = taken.into_iter().fold(number + 1, |new, it| new + usize::from(it <= new));
            format!("{stem}{new}")
        })
    }

    pub fn variable(self, variable: usize) -> String {
        let lengths = &self.encoding.lengths;
        let is_named =
            |length: &&Unknown| self.names.get(length.id as usize).is_some_and(Option::is_some);
        let unnamed = variable - lengths.iter().take(variable).filter(is_named).count();
        self.printer.variable(Variable::new(&self.name(lengths.get_index(variable), 'Z', unnamed)))
    }

    /// The length of a variable, or a number.
    pub fn unknown(self, id: u32) -> String {
        let Some(number) = id.checked_sub(FIRST_NUMBER).map(|number| number as usize) else {
            return format!("|{}|", self.variable(id as usize));
        };
        self.printer.index(Index::new(&self.name(
            self.encoding.numbers.get_index(number),
            'i',
            number,
        )))
    }

    fn sum(self, sum: &Linear, non_empty: &[bool]) -> Sum {
        let is_shifted =
            |(unknown, _): &&(Unknown, Int)| non_empty.get(unknown.id as usize) == Some(&true);
        let shift: Int = sum.terms().iter().filter(is_shifted).map(|(_, factor)| factor).sum();
        let terms =
            sum.terms().iter().map(|(unknown, factor)| (self.unknown(unknown.id), factor.clone()));
        Sum { terms: terms.collect(), constant: sum.constant() - shift }
    }

    /// The sizes of the terms that are positive, and of those that are negative.
    fn by_sign(self, Sum { terms, constant }: Sum) -> [Vec<String>; 2] {
        let mut sides = [Vec::new(), Vec::new()];
        for (name, factor) in terms
            .into_iter()
            .chain([(String::new(), constant)])
            .filter(|(_, factor)| !factor.is_zero())
        {
            sides[usize::from(factor.is_negative())].push(match factor.abs() {
                size if name.is_empty() => size.to_string(),
                size if size.is_one() => name,
                size => format!("{size}{}{name}", self.printer.glyph("*", "·", "")),
            });
        }
        sides
    }

    fn number(self, sum: &Linear) -> String {
        let [added, taken] = self.by_sign(self.sum(sum, &[]));
        let added = if added.is_empty() { "0".into() } else { added.join(" + ") };
        taken.iter().fold(added, |text, term| format!("{text} - {term}"))
    }

    /// With each term on the side where it is positive.
    pub fn comparison(self, sum: Sum, relation: Relation) -> String {
        let sign = match relation {
            Relation::Zero => "=",
            Relation::NonZero => self.unequal(),
            Relation::NonNegative => self.printer.glyph(">=", "≥", "\\geq"),
            Relation::Positive => ">",
        };
        let [left, right] = self
            .by_sign(sum)
            .map(|side| if side.is_empty() { "0".into() } else { side.join(" + ") });
        format!("{left} {sign} {right}")
    }

    pub fn constraint(self, constraint: &Constraint, system: &System) -> String {
        self.comparison(self.sum(&constraint.expr, &system.non_empty), constraint.relation)
    }

    fn unequal(self) -> &'static str {
        self.printer.glyph("!=", "≠", "\\neq")
    }

    fn non_empty(self, variable: usize) -> String {
        format!("{} {} {}", self.variable(variable), self.unequal(), self.printer.empty_word())
    }

    fn word(self, word: &[Token], powers: &[Power]) -> String {
        let token = |token: &Token| match token.kind() {
            Kind::Letter(letter) => self.printer.letter(self.encoding.alphabet[letter]),
            Kind::Variable(variable) => self.variable(variable),
            Kind::Power(power) => {
                let Power { base, exponent } = &powers[power];
                let letters = self.word(base, &[]);
                self.printer.power(
                    &if base.len() > 1 { format!("({letters})") } else { letters },
                    &self.number(exponent),
                )
            }
        };
        if word.is_empty() {
            self.printer.empty_word().into()
        } else {
            Vec::from_iter(word.iter().map(token)).join(" ")
        }
    }

    fn guard(self, guard: &Guard, powers: &[Power]) -> Option<String> {
        let Guard::Absent { place, sides, .. } = guard else { return None };
        let [part, whole] = sides.each_ref().map(|side| self.word(side, powers));
        let (unequal, dots) = (self.unequal(), self.printer.glyph("...", "…", "{\\ldots}"));
        Some(match place {
            Place::Whole => format!("{part} {unequal} {whole}"),
            Place::At(End::First) => format!("{whole} {unequal} {part}{dots}"),
            Place::At(End::Last) => format!("{whole} {unequal} {dots}{part}"),
            Place::Anywhere => format!("{whole} {unequal} {dots}{part}{dots}"),
        })
    }

    /// Its equations, its guards, and what it knows of numbers.
    pub fn system(self, system: &System) -> Vec<String> {
        let word = |word: &[Token]| self.word(word, &system.powers);
        let equations = system
            .equations
            .iter()
            .map(|[left, right]| format!("{} = {}", word(left), word(right)));
        let guards = system.guards.iter().filter_map(|guard| self.guard(guard, &system.powers));
        let solid = (0..system.non_empty.len())
            .filter(|&x| system.non_empty[x] && system.occurrences(x) > 0);
        let constraints =
            system.constraints.iter().map(|constraint| self.constraint(constraint, system));
        equations.chain(guards).chain(solid.map(|x| self.non_empty(x))).chain(constraints).collect()
    }

    /// What a case supposes of `system`, beside its substitutions.
    pub fn suppositions(self, case: &Case, system: &System) -> Vec<String> {
        let supposition = |change: &Change| match *change {
            Change::Require(ref constraint) => Some(self.constraint(constraint, system)),
            Change::NonEmpty(x) if system.non_empty.get(x) != Some(&true) => {
                Some(self.non_empty(x))
            }
            _ => None,
        };
        case.changes.iter().filter_map(supposition).collect()
    }

    pub fn substitution(self, inference: &Inference) -> Option<String> {
        let (old, new) = match inference {
            Inference::Assigned { variable, word, powers } => {
                (self.variable(*variable), self.word(word, powers))
            }
            Inference::Substituted { parameter, value } => {
                (self.unknown(parameter.id), self.number(value))
            }
            Inference::Pumped { equation, end, side, tokens, parameter, powers, .. } => {
                let variable = *end.of(&equation[*side])?;
                let base = cut(&equation[1 - side], *end, *tokens)[0].into();
                let word = written([Token::power(0), variable], *end);
                (
                    self.word(&[variable], powers),
                    self.word(&word, &[Power { base, exponent: (*parameter).into() }]),
                )
            }
            _ => return None,
        };
        Some(format!("{old} {} {new}", self.printer.glyph("->", "→", "\\to")))
    }
}
