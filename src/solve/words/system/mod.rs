//! A node of the search, and the changes that lead to another.

pub mod encoding;
pub mod guard;
mod key;
pub mod languages;
pub mod site;
pub mod token;
pub mod trail;

use self::guard::Guard;
use self::token::{Power, Side, Token, TokenKind};
use self::trail::Trail;
use super::infer::justification::{Entry, Justification};
use crate::math::arith::{Constraint, Int, Linear, Unknown};
use crate::math::regular::Regex;

/// The unknowns that are not lengths are numbered from here, which leaves room for new variables.
pub const FIRST_NUMBER: u32 = 1 << 30;

/// Roughly the memory of a system, a word and a sum, beside that of their elements.
const SYSTEM_BYTES: usize = 256;
const WORD_BYTES: usize = 48;
const SUM_BYTES: usize = 96;

pub type Equation = [Side; 2];

/// Equations over letters, variables and powers, with what is known of their numbers.
///
/// The natural unknown `k` is the length of variable `k`, less one if that is known not to be
/// empty. So `X ≠ ε` needs no constraint: the unknown `x` then stands for `|X| - 1`, and `|X| ≥ 3`
/// is written `x ≥ 2`. The naturals from [`FIRST_NUMBER`] on are *parameters*, of which exponents
/// are made.
#[derive(Clone, Default)]
pub struct System {
    pub equations: Vec<Equation>,
    pub guards: Vec<Guard>,
    pub members: Vec<Membership>,
    /// What the power tokens in all those words stand for.
    pub powers: Vec<Power>,
    /// For each variable, whether it is known not to be empty.
    pub non_empty: Vec<bool>,
    pub constraints: Vec<Constraint>,
    pub next_unknown: u32,
    pub trail: Trail,
    /// If there is a list here, each inference adds its justification to it.
    pub log: Option<Vec<Entry>>,
}

/// The claim that a word is in a language.
#[derive(Clone, PartialEq)]
pub struct Membership {
    pub word: Side,
    pub language: Regex,
}

impl System {
    /// The words of the equations, the guards and the memberships.
    pub fn words(&self) -> impl Iterator<Item = &Side> {
        self.equations.iter().flatten().chain(self.words_beside_equations())
    }

    pub fn words_beside_equations(&self) -> impl Iterator<Item = &Side> {
        let members = self.members.iter().map(|member| &member.word);
        self.guards.iter().flat_map(Guard::sides).chain(members)
    }

    pub fn words_mut(&mut self) -> impl Iterator<Item = &mut Side> {
        let guards = self.guards.iter_mut().flat_map(Guard::sides_mut);
        let members = self.members.iter_mut().map(|member| &mut member.word);
        self.equations.iter_mut().flatten().chain(guards).chain(members)
    }

    /// The number of tokens.
    pub fn size(&self) -> usize {
        self.words().map(Vec::len).sum()
    }

    /// Roughly the memory in use.
    pub fn bytes(&self) -> usize {
        let exponents = self.powers.iter().map(|power| &power.exponent);
        let sums = exponents.chain(self.constraints.iter().map(|constraint| &constraint.expr));
        let sums = sums.map(|sum| SUM_BYTES + size_of_val(sum.terms()));
        let words = self.words().map(|word| WORD_BYTES + word.capacity() * size_of::<Token>());
        SYSTEM_BYTES + self.non_empty.len() + words.chain(sums).sum::<usize>()
    }

    pub fn occurrences(&self, variable: usize) -> usize {
        let token = Token::variable(variable);
        self.words().map(|word| word.iter().filter(|&&other| other == token).count()).sum()
    }

    /// What `token` stands for, if it is a power.
    pub fn power(&self, token: Token) -> Option<&Power> {
        token.as_power().map(|power| &self.powers[power])
    }

    /// The length of one token.
    pub fn width(&self, token: Token) -> Linear {
        match token.kind() {
            TokenKind::Letter(_) => Linear::number(1),
            TokenKind::Variable(variable) => {
                Linear::from(length_unknown(variable)) + i64::from(self.non_empty[variable])
            }
            TokenKind::Power(power) => {
                let Power { base, exponent } = &self.powers[power];
                exponent * &Int::from(base.len())
            }
        }
    }

    pub fn length(&self, word: &[Token]) -> Linear {
        let others = word.iter().filter(|token| !token.is_letter());
        let letters = Linear::number(word.len() - others.clone().count());
        others.map(|&token| self.width(token)).chain([letters]).sum()
    }

    /// `constraint` as it reads if each unknown of a variable stands for its whole length.
    pub fn on_whole_lengths(&self, constraint: &Constraint) -> Constraint {
        let mut shift = Int::ZERO;
        for (unknown, factor) in constraint.expr.terms() {
            if self.non_empty.get(unknown.id as usize) == Some(&true) {
                shift += factor;
            }
        }
        Constraint { expr: &constraint.expr - &Linear::number(shift), ..*constraint }
    }

    pub fn new_parameter(&mut self) -> Linear {
        let parameter = Unknown::natural(self.next_unknown);
        self.next_unknown += 1;
        parameter.into()
    }

    /// The token of `power`. Equal powers have equal tokens, so that the rules can cancel them.
    pub fn token(&mut self, power: Power) -> Token {
        if let Some(known) = self.powers.iter().position(|known| *known == power) {
            return Token::power(known);
        }
        self.powers.push(power);
        Token::power(self.powers.len() - 1)
    }

    pub fn require(&mut self, constraint: Constraint) {
        self.constraints.push(constraint);
    }

    pub fn require_non_empty(&mut self, variable: usize) {
        if !self.non_empty[variable] {
            self.non_empty[variable] = true;
            let length = length_unknown(variable);
            self.replace_in_constraints(length, &(Linear::from(length) + 1));
        }
    }

    /// Replaces `variable` by `word`. If it occurs in `word`, it stands there for a new variable.
    pub fn assign(&mut self, variable: usize, word: &[Token]) {
        let was_non_empty = std::mem::take(&mut self.non_empty[variable]);
        if was_non_empty || !self.constraints.is_empty() {
            let old_unknown = self.length(word) + -i64::from(was_non_empty);
            self.replace_in_constraints(length_unknown(variable), &old_unknown);
            if was_non_empty {
                self.require(Constraint::non_negative(old_unknown));
            }
        }
        let token = Token::variable(variable);
        for side in self.words_mut().filter(|side| side.contains(&token)) {
            let between: Vec<&[Token]> = side.split(|&other| other == token).collect();
            *side = between.join(word);
        }
        self.trail.assign(variable, word, &self.powers);
    }

    pub fn replace_in_constraints(&mut self, unknown: Unknown, value: &Linear) {
        for constraint in &mut self.constraints {
            constraint.expr.substitute(unknown, value);
        }
    }

    /// Logs why the next change is sound, if there is a log. Else `justification` is not even made.
    #[inline]
    pub fn justify(&mut self, justification: impl FnOnce(&System) -> Justification) {
        if self.log.is_some() {
            let entry = Entry::new(justification(self), self);
            self.log.get_or_insert_default().push(entry);
        }
    }
}

/// The unknown for the length of a variable.
pub fn length_unknown(variable: usize) -> Unknown {
    Unknown::natural(variable as u32)
}
