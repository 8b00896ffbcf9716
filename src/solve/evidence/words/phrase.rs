//! Systems, cases and counts in the math notation.

use std::collections::BTreeSet;

use dashu_base::Signed;
use rustc_hash::FxHashMap;

use crate::calculus::notation::Printer;
use crate::calculus::state::{Index, Variable};
use crate::math::arith::{Constraint, Int, Linear, Relation, Unknown};
use crate::math::text::{End, Place};
use crate::solve::words::split::case::{Change, SplitCase};
use crate::solve::words::system::encoding::Encoding;
use crate::solve::words::system::guard::Guard;
use crate::solve::words::system::token::{Power, Token, TokenKind};
use crate::solve::words::system::trail::Substitution;
use crate::solve::words::system::{FIRST_NUMBER, System};

#[derive(Clone, Copy)]
pub struct Phrases<'a> {
    pub printer: Printer,
    pub encoding: &'a Encoding,
    /// The names of those variables and unknowns of the claims that have one, by their numbers.
    pub names: &'a FxHashMap<u32, String>,
}

/// A sum whose unknowns have been put into words.
pub struct NamedSum {
    pub terms: Vec<(String, Int)>,
    pub constant: Int,
}

impl Phrases<'_> {
    /// The name that the claims have for `unknown`, if there is one.
    fn own_name(self, unknown: Option<&Unknown>) -> Option<String> {
        self.names.get(&unknown?.id).cloned()
    }

    /// Of the names `Z1`, `Z2`, … with this `stem` that the claims do not have, the one at
    /// `position`.
    fn new_name(self, stem: char, position: usize) -> String {
        let suffixes = self.names.values().filter_map(|name| name.strip_prefix(stem));
        let numerals = suffixes.filter(|digits| !digits.starts_with(['0', '+']));
        let taken: BTreeSet<usize> = numerals.flat_map(str::parse).collect();
        let mut number = position + 1;
        for taken in taken {
            if taken <= number {
                number += 1;
            }
        }
        format!("{stem}{number}")
    }

    pub fn variable(self, variable: usize) -> String {
        let lengths = &self.encoding.lengths;
        let name = self.own_name(lengths.get_index(variable)).unwrap_or_else(|| {
            let named = lengths.iter().take(variable).filter(|it| self.names.contains_key(&it.id));
            self.new_name('Z', variable - named.count())
        });
        self.printer.variable(Variable::new(&name))
    }

    /// The length of a variable, or a number.
    pub fn unknown(self, id: u32) -> String {
        let Some(number) = id.checked_sub(FIRST_NUMBER).map(|number| number as usize) else {
            return format!("|{}|", self.variable(id as usize));
        };
        let own = self.own_name(self.encoding.numbers.get_index(number));
        self.printer.index(Index::new(&own.unwrap_or_else(|| self.new_name('i', number))))
    }

    fn named(self, sum: &Linear) -> NamedSum {
        let terms =
            sum.terms().iter().map(|(unknown, factor)| (self.unknown(unknown.id), factor.clone()));
        NamedSum { terms: terms.collect(), constant: sum.constant().clone() }
    }

    fn number(self, sum: &Linear) -> String {
        let NamedSum { terms, constant } = self.named(sum);
        self.printer.sum(terms, constant)
    }

    /// With each term on the side where it is positive.
    pub fn comparison(self, sum: NamedSum, relation: Relation) -> String {
        let sign = match relation {
            Relation::Zero => "=",
            Relation::NonZero => self.unequal(),
            Relation::NonNegative => self.printer.glyph(">=", "≥", "\\geq"),
            Relation::Positive => ">",
        };
        let side = |is_left: bool| {
            let own = |number: &Int| if is_left { number.clone() } else { -number };
            let terms = sum.terms.iter().map(|(name, factor)| (name.clone(), own(factor)));
            let terms = terms.filter(|(_, factor)| !factor.is_negative());
            self.printer.sum(terms, own(&sum.constant).max(Int::ZERO))
        };
        format!("{} {sign} {}", side(true), side(false))
    }

    pub fn constraint(self, constraint: &Constraint, system: &System) -> String {
        self.comparison(self.named(&system.on_whole_lengths(constraint).expr), constraint.relation)
    }

    fn unequal(self) -> &'static str {
        self.printer.glyph("!=", "≠", "\\neq")
    }

    fn non_empty(self, variable: usize) -> String {
        format!("{} {} {}", self.variable(variable), self.unequal(), self.printer.empty_word())
    }

    fn word(self, word: &[Token], powers: &[Power]) -> String {
        let token = |token: &Token| match token.kind() {
            TokenKind::Letter(letter) => self.printer.letter(self.encoding.alphabet[letter]),
            TokenKind::Variable(variable) => self.variable(variable),
            TokenKind::Power(power) => {
                let Power { base, exponent } = &powers[power];
                let letters = self.word(base, &[]);
                let base = if base.len() > 1 { format!("({letters})") } else { letters };
                self.printer.power(&base, &self.number(exponent))
            }
        };
        self.printer.spaced_word(word.iter().map(token))
    }

    fn guard(self, guard: &Guard, powers: &[Power]) -> Option<String> {
        let Guard::Absent { place, sides, .. } = guard else { return None };
        let [part, whole] = sides.each_ref().map(|side| self.word(side, powers));
        let unequal = self.unequal();
        let dots = self.printer.glyph("...", "…", "{\\ldots}");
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
        let non_empty = (0..system.non_empty.len())
            .filter(|&x| system.non_empty[x] && system.occurrences(x) > 0);
        let constraints =
            system.constraints.iter().map(|constraint| self.constraint(constraint, system));
        equations
            .chain(guards)
            .chain(non_empty.map(|x| self.non_empty(x)))
            .chain(constraints)
            .collect()
    }

    /// What a case supposes of `system`, beside its substitutions.
    pub fn suppositions(self, case: &SplitCase, system: &System) -> Vec<String> {
        let supposition = |change: &Change| match *change {
            Change::Require(ref constraint) => Some(self.constraint(constraint, system)),
            Change::NonEmpty(x) if system.non_empty.get(x) != Some(&true) => {
                Some(self.non_empty(x))
            }
            _ => None,
        };
        case.changes.iter().filter_map(supposition).collect()
    }

    pub fn substitution(self, substitution: &Substitution) -> String {
        let [old, new] = match substitution {
            Substitution::Word { variable, word, powers } => {
                [self.variable(*variable), self.word(word, powers)]
            }
            Substitution::Number(parameter, value) => {
                [self.unknown(parameter.id), self.number(value)]
            }
        };
        format!("{old} {} {new}", self.printer.glyph("->", "→", "\\to"))
    }
}
