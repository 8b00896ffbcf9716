//! The cases for what faces each other at one end of an equation.
//!
//! Together they keep every solution. Each says which size of a solution it lowers (`measure`).

pub mod broken_guard;
pub mod case;
pub mod last_words;
pub mod membership;
pub mod power;

use std::sync::Arc;

use self::case::{Case, Change};
use super::laws::file_splits::Facings;
use super::search::measure::Descent;
use super::system::System;
use super::system::site::{Site, Stretch};
use super::system::token::{Kind, Side, Token, primitive_root, read, written};
use crate::math::arith::{Constraint, Linear};

/// A run of one letter that is at least this long is split like a power: in one case and not in
/// one for each length, at the price of a parameter.
const LONG_RUN: usize = 8;
/// A factor of a long word takes this many letters at a time, as a few usually show that it is none.
/// Fewer would take more steps to a long factor, and more would build more systems that fail.
const FACTOR_STEP: usize = 8;
/// How many letters are compared to rule a case out. More cost time at every site, and save
/// building a system that is refuted at once.
pub const LOOKAHEAD: usize = 48;

/// The cases of a system, and where they come from if that is an equation.
#[derive(Clone, Default)]
pub struct Split {
    pub site: Option<Site>,
    /// The name of the user's split that gives them.
    pub rule: Option<Arc<str>>,
    pub cases: Vec<Case>,
}

/// Splits a system at one site.
#[derive(Clone, Copy)]
pub struct Splitter<'a> {
    pub system: &'a System,
    pub site: Site,
    pub facings: &'a Facings,
    /// Whether to leave out the cases that the next few letters rule out.
    pub looks_ahead: bool,
}

impl<'a> Splitter<'a> {
    pub fn new(system: &'a System, site: Site, facings: &'a Facings) -> Self {
        Splitter { system, site, facings, looks_ahead: true }
    }

    /// `None` if what is there is left to the rules, as cancelling is, or if they have no split for it.
    pub fn split(self) -> Option<Split> {
        let Splitter { system, site, .. } = self;
        let [left, right] = [0, 1].map(|side| site.end.of(self.side(side)).copied());
        let mut cases = match (left?.kind(), right?.kind()) {
            _ if left == right => return None,
            (Kind::Variable(x), Kind::Variable(y)) => {
                self.facings.variables(system, site.end, [x, y])?
            }
            (Kind::Variable(_), Kind::Letter(_)) | (Kind::Letter(_), Kind::Variable(_))
                if !self.facings.splits_letters(site.end) =>
            {
                return None;
            }
            (Kind::Variable(variable), _) => self.variable_and_word(variable, 0),
            (_, Kind::Variable(variable)) => self.variable_and_word(variable, 1),
            (Kind::Power(power), _) => system.power_and_word(site, power, 0, self.looks_ahead),
            (_, Kind::Power(power)) => system.power_and_word(site, power, 1, self.looks_ahead),
            (Kind::Letter(_), Kind::Letter(_)) => return None,
        };
        cases.shrink_to_fit();
        Some(Split { site: Some(site), rule: None, cases })
    }

    fn side(&self, side: usize) -> &[Token] {
        self.system.side(self.site, side)
    }

    /// The variable at the end of `side` faces letters or a power. The split for one letter is taken
    /// along a whole run of them at once, so that no system is built for each.
    fn variable_and_word(self, variable: usize, side: usize) -> Vec<Case> {
        let (end, facing) = (self.site.end, self.side(1 - side));
        if let Some((_, power)) = self.system.power_at(self.site, 1 - side) {
            return self.variable_and_power(variable, side, &power.base);
        }
        let run: Arc<[Token]> = read(facing, end).take_while(|token| token.is_letter()).collect();
        if read(facing, end).nth(run.len()) == Some(Token::variable(variable)) {
            // X… = w X… makes X a prefix of w w w….
            let root = written(primitive_root(&run).iter().copied(), end).into();
            return self.inside_power(variable, side, &root, None);
        }
        if run.len() >= LONG_RUN && run[..LONG_RUN].iter().all(|&letter| letter == run[0]) {
            return self.variable_and_power(variable, side, &run[..1].into());
        }

        let copies = self.system.occurrences(variable) as isize;
        let take = |length: usize, goes_on: bool| {
            let growth = (copies - 2) * length as isize - if goes_on { 0 } else { copies };
            Case::new(
                growth,
                [Change::Letters { variable, end, run: run.clone(), length, goes_on }],
            )
            .lowering(if length > 0 { Descent::Variables } else { Descent::Level })
        };
        let most =
            if self.is_factor_elsewhere(variable) { run.len().min(FACTOR_STEP) } else { run.len() };
        let lengths = usize::from(self.system.non_empty[variable])..most;
        let fitting = lengths.filter(|&at| self.may_follow(side, &run[..at], &run[at..], true));
        fitting.map(|length| take(length, false)).chain([take(most, true)]).collect()
    }

    /// Whether another equation makes the variable a factor of a long word of letters.
    fn is_factor_elsewhere(self, variable: usize) -> bool {
        let is_long =
            |side: &Side| side.len() > LOOKAHEAD && side.iter().all(|token| token.is_letter());
        let mut others =
            self.system.equations.iter().enumerate().filter(|(at, _)| *at != self.site.equation);
        others.any(|(_, sides)| {
            sides.iter().any(is_long)
                && sides.iter().any(|side| side.contains(&Token::variable(variable)))
        })
    }

    /// The power is empty, or the variable ends inside it, or after it.
    fn variable_and_power(self, variable: usize, side: usize, base: &Arc<[Token]>) -> Vec<Case> {
        let Splitter { system, site, .. } = self;
        let Stretch { count, extra, tokens } = system.stretch(site, 1 - side, base);
        let next = read(self.side(1 - side), site.end).nth(tokens);
        let mut cases = Vec::from_iter(system.emptied(site, 1 - side, &count));
        if extra == 0 && next == Some(Token::variable(variable)) {
            let inside = self.inside_power(variable, side, base, None).into_iter();
            cases.extend(inside.map(|case| case.given(Constraint::positive(count.clone()))));
            return cases;
        }
        cases.extend(self.inside_power(variable, side, base, Some(&count)));
        let past = Change::PastPower { variable, site, side: 1 - side, base: base.clone() };
        let changes = [past, Change::Require(Constraint::positive(count))];
        let growth = system.occurrences(variable) as isize - 2;
        cases.push(Case::new(growth, changes).lowering(Descent::Variables));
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
        let (end, copies) = (self.site.end, self.system.occurrences(variable) as isize);
        let twice: Side = read(base, end).chain(read(base, end)).collect();
        let fits = |&at: &usize| {
            let sure = if limit.is_some() { base.len() } else { at + base.len() };
            self.may_follow(side, &twice[..at], &twice[at..sure], false)
        };
        let case = |extra: usize| {
            let (base, limit) = (base.clone(), limit.cloned());
            let inside = Change::InsidePower { variable, end, base, extra, limit };
            Case::new((copies - 2) * extra as isize, [inside])
        };
        (0..base.len()).filter(fits).map(case).collect()
    }

    /// Whether what follows the variable at the end of `side` may begin with `expected`, if the
    /// variable begins with `value`, or is just that if `exact`.
    fn may_follow(self, side: usize, value: &[Token], expected: &[Token], exact: bool) -> bool {
        if !self.looks_ahead {
            return true;
        }
        let mut tokens = read(self.side(side), self.site.end);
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
