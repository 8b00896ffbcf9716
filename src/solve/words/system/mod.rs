//! A node of the search, and the changes that lead to another.

pub mod encoding;
pub mod guard;
pub mod key;
pub mod languages;
pub mod site;
pub mod token;
pub mod trail;

use self::guard::Guard;
use self::token::{Kind, Power, Side, Token};
use self::trail::Trail;
use super::infer::justification::{Cause, Inference};
use crate::math::arith::{Constraint, Int, Linear, Unknown};
use crate::math::regular::Regex;

/// The unknowns that are not lengths are numbered from here, which leaves room for new variables.
pub const FIRST_NUMBER: u32 = 1 << 30;

/// Equations over letters, variables and powers, with what is known of their numbers.
///
/// The natural unknown `k` is the length of variable `k`, less one if that is known not to be
/// empty. The naturals from [`FIRST_NUMBER`] on are *parameters*, of which exponents are made.
#[derive(Clone, Default)]
pub struct System {
    pub equations: Vec<[Side; 2]>,
    pub guards: Vec<Guard>,
    pub members: Vec<Membership>,
    pub powers: Vec<Power>,
    /// For each variable, whether it is known not to be empty.
    pub non_empty: Vec<bool>,
    pub constraints: Vec<Constraint>,
    pub next_unknown: u32,
    pub trail: Trail,
    /// What has been inferred since this was last emptied, if a log is wanted.
    pub log: Option<Vec<Inference>>,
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
        let members = self.members.iter().map(|member| &member.word);
        self.equations
            .iter()
            .flatten()
            .chain(self.guards.iter().flat_map(Guard::sides))
            .chain(members)
    }

    pub fn words_mut(&mut self) -> impl Iterator<Item = &mut Side> {
        let guards = self.guards.iter_mut().flat_map(Guard::sides_mut);
        let members = self.members.iter_mut().map(|member| &mut member.word);
        self.equations.iter_mut().flatten().chain(guards).chain(members)
    }

    /// The sides of an equation by its position, or those of a guard if no equation is left.
    pub fn sides(&self, position: usize) -> &[Side] {
        if self.equations.is_empty() {
            self.guards[position].sides()
        } else {
            &self.equations[position]
        }
    }

    pub fn sides_mut(&mut self, position: usize) -> &mut [Side] {
        if self.equations.is_empty() {
            self.guards[position].sides_mut()
        } else {
            &mut self.equations[position]
        }
    }

    /// The number of tokens.
    pub fn size(&self) -> usize {
        self.words().map(Vec::len).sum()
    }

    /// Roughly the memory in use.
    pub fn bytes(&self) -> usize {
        let exponents = self.powers.iter().map(|power| &power.exponent);
        let sums = exponents.chain(self.constraints.iter().map(|constraint| &constraint.expr));
        let words = self.words().map(|word| 48 + word.capacity() * size_of::<Token>());
        let sums = sums.map(|sum| 96 + size_of_val(sum.terms()));
        256 + self.non_empty.len() + words.chain(sums).sum::<usize>()
    }

    pub fn occurrences(&self, variable: usize) -> usize {
        let token = Token::variable(variable);
        self.words().map(|word| word.iter().filter(|&&other| other == token).count()).sum()
    }

    /// The length of one token.
    pub fn width(&self, token: Token) -> Linear {
        match token.kind() {
            Kind::Letter(_) => Linear::number(1),
            Kind::Variable(variable) => {
                Linear::from(Unknown::natural(variable as u32))
                    + i64::from(self.non_empty[variable])
            }
            Kind::Power(power) => {
                &self.powers[power].exponent * &Int::from(self.powers[power].base.len())
            }
        }
    }

    pub fn length(&self, word: &[Token]) -> Linear {
        let others = word.iter().filter(|token| !token.is_letter());
        let letters = Linear::number(word.len() - others.clone().count());
        others.map(|&token| self.width(token)).chain([letters]).sum()
    }

    pub fn new_parameter(&mut self) -> Linear {
        self.next_unknown += 1;
        Unknown::natural(self.next_unknown - 1).into()
    }

    /// The token of `power`. Equal powers have equal tokens, so that the rules can cancel them.
    pub fn token(&mut self, power: Power) -> Token {
        Token::power(self.powers.iter().position(|known| *known == power).unwrap_or_else(|| {
            self.powers.push(power);
            self.powers.len() - 1
        }))
    }

    pub fn require(&mut self, constraint: Constraint) {
        self.constraints.push(constraint);
    }

    pub fn require_non_empty(&mut self, variable: usize) {
        if !std::mem::replace(&mut self.non_empty[variable], true) {
            let length = Unknown::natural(variable as u32);
            self.replace_in_constraints(length, &(Linear::from(length) + 1));
        }
    }

    /// Replaces `variable` by `word`. If it occurs in `word`, it stands there for a new variable.
    pub fn assign(&mut self, variable: usize, word: &[Token]) {
        let was_non_empty = std::mem::take(&mut self.non_empty[variable]);
        if was_non_empty || !self.constraints.is_empty() {
            let length = self.length(word) + -i64::from(was_non_empty);
            self.replace_in_constraints(Unknown::natural(variable as u32), &length);
            if was_non_empty {
                self.require(Constraint::non_negative(length));
            }
        }
        let token = Token::variable(variable);
        for side in self.words_mut().filter(|side| side.contains(&token)) {
            *side = side.split(|&other| other == token).collect::<Vec<_>>().join(word);
        }
        self.trail.assign(variable, word, &self.powers);
        self.record(|system| Inference::Assigned {
            variable,
            word: word.into(),
            powers: system.powers.clone(),
        });
    }

    /// Makes a power empty. Its exponent is to be required to be zero.
    pub fn erase(&mut self, power: usize) {
        self.fix(power, 0);
    }

    /// Gives a power the exponent `value`. The old one is to be required to equal that.
    pub fn fix(&mut self, power: usize, value: usize) {
        let exponent = std::mem::replace(&mut self.powers[power].exponent, Linear::number(value));
        self.record(|_| Inference::Fixed { exponent, value });
    }

    /// Adds to the log, if there is one.
    pub fn record(&mut self, inference: impl FnOnce(&System) -> Inference) {
        if let Some(mut log) = self.log.take() {
            log.push(inference(self));
            self.log = Some(log);
        }
    }

    /// Puts the words into the log as `cause` has left them.
    pub fn note(&mut self, cause: Cause) {
        self.record(|system| Inference::Reached {
            cause,
            equations: system.equations.clone(),
            guards: system.guards.clone(),
            powers: system.powers.clone(),
        });
    }

    /// Replaces `parameter` by `value`, in which it stands for a new parameter.
    pub fn substitute(&mut self, parameter: Unknown, value: Linear) {
        self.replace_in_constraints(parameter, &value);
        self.powers.iter_mut().for_each(|power| power.exponent.substitute(parameter, &value));
        self.record(|_| Inference::Substituted { parameter, value: value.clone() });
        self.trail.substitute(parameter, value);
    }

    pub fn replace_in_constraints(&mut self, unknown: Unknown, value: &Linear) {
        self.constraints.iter_mut().for_each(|known| known.expr.substitute(unknown, value));
    }
}

/// What simplifying has done to a system.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Nothing,
    Changed,
    /// The system has no solution.
    Refuted,
}

impl Effect {
    pub fn refuted_if(refuted: bool) -> Effect {
        if refuted { Effect::Refuted } else { Effect::Nothing }
    }

    pub fn changed_if(changed: bool) -> Effect {
        if changed { Effect::Changed } else { Effect::Nothing }
    }
}
