//! The cases for what faces each other at one end of an equation.
//!
//! Every solution of a system becomes a smaller solution of one of its cases: with fewer
//! variables, or shorter ones, or shorter powers. That is why a system that comes round again
//! need not be searched again.

use std::sync::Arc;

use super::case::Case;
use super::stretch::Stretch;
use super::system::System;
use super::token::{Kind, Power, Side, Token, primitive_root, read, written};
use crate::math::arith::{Constraint, Linear};
use crate::math::text::End;

/// A run of one letter that is at least this long is split like a power, in one case.
const LONG_RUN: usize = 8;
/// How many letters are compared to rule a case out before it is built.
pub const LOOKAHEAD: usize = 48;

/// One end of one equation, or of a guard if no equation is left.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub system: &'a System,
    pub equation: usize,
    pub end: End,
}

impl Site<'_> {
    /// `None` if both sides have the same token there: cancelling is left to the rules.
    pub fn cases(self) -> Option<Vec<Case>> {
        let [left, right] = [0, 1].map(|side| self.end.of(self.side(side)).copied());
        let mut cases = match (left?.kind(), right?.kind()) {
            _ if left == right => return None,
            (Kind::Variable(x), Kind::Variable(y)) => self.two_variables(x, y),
            (Kind::Variable(variable), _) => self.variable_and_word(variable, 0),
            (_, Kind::Variable(variable)) => self.variable_and_word(variable, 1),
            (Kind::Power(power), _) => self.power_and_word(power, 0),
            (_, Kind::Power(power)) => self.power_and_word(power, 1),
            (Kind::Letter(_), Kind::Letter(_)) => Vec::new(),
        };
        cases.shrink_to_fit();
        Some(cases)
    }

    pub fn side(&self, side: usize) -> &[Token] {
        &self.system.sides(self.equation)[side]
    }

    /// Nielsen's split.
    fn two_variables(self, x: usize, y: usize) -> Vec<Case> {
        let (system, end) = (self.system, self.end);
        let [xs, ys] = [x, y].map(|variable| system.occurrences(variable) as isize);
        let extend = move |system: &mut System, longer, shorter| {
            system.require_non_empty(shorter);
            system.assign(longer, &written([shorter, longer].map(Token::variable), end));
        };
        let cases = [
            (!system.non_empty[x]).then(|| Case::new(-xs, move |system| system.assign(x, &[]))),
            (!system.non_empty[y]).then(|| {
                Case::new(-ys, move |system| {
                    system.require_non_empty(x);
                    system.assign(y, &[]);
                })
            }),
            Some(Case::new(xs - 2, move |system| extend(system, x, y))),
            Some(Case::new(ys - 2, move |system| {
                extend(system, y, x);
                system.require_non_empty(y);
            })),
        ];
        cases.into_iter().flatten().collect()
    }

    /// The variable at the end of `side` faces letters or a power.
    fn variable_and_word(self, variable: usize, side: usize) -> Vec<Case> {
        let (end, facing) = (self.end, self.side(1 - side));
        let run: Arc<[Token]> = read(facing, end).take_while(|token| token.is_letter()).collect();
        let copies = self.system.occurrences(variable) as isize;
        if let Some(Kind::Power(power)) = end.of(facing).map(|token| token.kind()) {
            return self.variable_and_power(variable, side, &self.system.powers[power].base);
        }
        if read(facing, end).nth(run.len()) == Some(Token::variable(variable)) {
            // X… = w X… makes X a prefix of w w w….
            let root = written(primitive_root(&run).iter().copied(), end).into();
            return self.inside_power(variable, side, &root, None);
        }
        if run.len() >= LONG_RUN && run[..LONG_RUN].iter().all(|&letter| letter == run[0]) {
            return self.variable_and_power(variable, side, &run[..1].into());
        }

        let take = |length: usize, goes_on: bool| {
            let (run, rest) = (run.clone(), goes_on.then_some(Token::variable(variable)));
            let growth = (copies - 2) * length as isize - if goes_on { 0 } else { copies };
            Case::new(growth, move |system| {
                system.assign(variable, &written(run[..length].iter().copied().chain(rest), end));
            })
        };
        let lengths = usize::from(self.system.non_empty[variable])..run.len();
        let fitting = lengths.filter(|&at| self.may_follow(side, &run[..at], &run[at..], true));
        fitting.map(|length| take(length, false)).chain([take(run.len(), true)]).collect()
    }

    /// The power is empty, or the variable ends inside it, or after it.
    fn variable_and_power(self, variable: usize, side: usize, base: &Arc<[Token]>) -> Vec<Case> {
        let Stretch { count, extra, tokens } = self.stretch(1 - side, base);
        let (token, end) = (Token::variable(variable), self.end);
        let is_periodic = extra == 0 && read(self.side(1 - side), end).nth(tokens) == Some(token);
        let mut cases = Vec::from_iter(self.emptied(1 - side, &count));
        if is_periodic {
            let (non_empty, inside) =
                (Constraint::positive(count), self.inside_power(variable, side, base, None));
            cases.extend(inside.into_iter().map(|case| case.given(non_empty.clone())));
            return cases;
        }
        cases.extend(self.inside_power(variable, side, base, Some(&count)));
        let power = Power { base: base.clone(), exponent: count.clone() };
        let (equation, copies) = (self.equation, self.system.occurrences(variable) as isize);
        let longer = Case::new(copies - 2, move |system| {
            // Written as one power on both sides, it can be cancelled.
            let partial: Side = read(&power.base, end).take(extra).collect();
            let power = system.token(power);
            system.replace_end(equation, 1 - side, end, tokens, [power].into_iter().chain(partial));
            system.assign(variable, &written([power, token], end));
        });
        cases.push(longer.given(Constraint::positive(count)));
        cases
    }

    /// The variable is some copies of `base`, fewer than `limit`, and then a proper part of it.
    fn inside_power(
        self,
        variable: usize,
        side: usize,
        base: &Arc<[Token]>,
        limit: Option<&Linear>,
    ) -> Vec<Case> {
        let (end, copies) = (self.end, self.system.occurrences(variable) as isize);
        let twice: Side = read(base, end).chain(read(base, end)).collect();
        let fits = |&at: &usize| {
            let sure = if limit.is_some() { base.len() } else { at + base.len() };
            self.may_follow(side, &twice[..at], &twice[at..sure], false)
        };
        let case = |length: usize| {
            let (base, limit) = (base.clone(), limit.cloned());
            Case::new((copies - 2) * length as isize, move |system| {
                let exponent = system.new_parameter();
                if let Some(limit) = limit {
                    system.require(Constraint::positive(&limit - &exponent));
                }
                let power = system.token(Power { base: base.clone(), exponent });
                let word = [power].into_iter().chain(read(&base, end).take(length));
                system.assign(variable, &written(word, end));
            })
        };
        (0..base.len()).filter(fits).map(case).collect()
    }

    /// Whether what follows the variable at the end of `side` may begin with `expected`, if the
    /// variable begins with `value`, or is just that if `exact`.
    fn may_follow(self, side: usize, value: &[Token], expected: &[Token], exact: bool) -> bool {
        let mut tokens = read(self.side(side), self.end);
        let (variable, mut expected) = (tokens.next(), expected.iter().take(LOOKAHEAD));
        for token in tokens {
            let is_variable = Some(token) == variable;
            if !is_variable && !token.is_letter() {
                return true;
            }
            let letters = if is_variable { value } else { std::slice::from_ref(&token) };
            if letters.iter().zip(&mut expected).any(|(letter, other)| letter != other) {
                return false;
            }
            if expected.len() == 0 || (is_variable && !exact) {
                return true;
            }
        }
        expected.len() == 0
    }
}
