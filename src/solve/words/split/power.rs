//! The cases for a power that faces letters or another power.
//!
//! If both sides begin with copies of one base, as in `a^i… = a^j…`, then one has at least as many
//! as the other, and keeps the difference. Else the power is empty, or its first copy is spelled
//! out, so that the laws can compare that with the other side.

use std::sync::Arc;

use super::Splitter;
use super::case::{Change, SplitCase};
use crate::math::arith::{Constraint, Linear};
use crate::solve::words::infer::equal_lengths::Cut;
use crate::solve::words::infer::justification::{Justification, Statement};
use crate::solve::words::search::measure::Descent;
use crate::solve::words::system::System;
use crate::solve::words::system::site::Site;
use crate::solve::words::system::token::{Power, Token, TokenKind, read, without};

/// Both sides lose as many copies of `base` as the one that has `fewer`.
#[derive(Clone, PartialEq)]
pub struct CancelCopies {
    site: Site,
    base: Arc<[Token]>,
    fewer: usize,
}

/// The outermost copy of the power at the end of `side` is spelled out.
#[derive(Clone, PartialEq)]
pub struct Unroll {
    site: Site,
    side: usize,
}

impl CancelCopies {
    pub fn apply(&self, system: &mut System) {
        let CancelCopies { site, ref base, fewer } = *self;
        let stretches = [0, 1].map(|side| system.stretch(site, side, base));
        let [few, many] = [fewer, 1 - fewer].map(|side| &stretches[side].count);
        system.respell(|system| {
            let common = system.token(Power { base: base.clone(), exponent: few.clone() });
            let surplus = system.token(Power { base: base.clone(), exponent: many - few });
            for (side, stretch) in stretches.iter().enumerate() {
                let powers: &[Token] = if side == fewer { &[common] } else { &[common, surplus] };
                let incomplete = read(base, site.end).take(stretch.extra);
                system.replace_end(
                    site,
                    side,
                    stretch.tokens,
                    powers.iter().copied().chain(incomplete),
                );
            }
        });
        system.cancel(site, 1);
    }
}

impl Unroll {
    pub fn apply(&self, system: &mut System) {
        let Unroll { site, side } = *self;
        let Some(Power { base, exponent }) = system.power_at(site, side).cloned() else { return };
        system.respell(|system| {
            let rest = system.token(Power { base: base.clone(), exponent: exponent + -1 });
            system.replace_end(site, side, 1, read(&base, site.end).chain([rest]));
        });
    }
}

impl System {
    /// Takes `count` tokens off both sides at `site`, where they are the same.
    pub fn cancel(&mut self, site: Site, count: usize) {
        if self.log.is_some()
            && let Some(whole) = self.statement_at(site)
        {
            let rest = whole.sides().each_ref().map(|side| without(0..side.len(), site.end, count));
            self.justify(|_| Justification::Cut(Cut { whole, parts: vec![rest] }));
        }
        for side in [0, 1] {
            self.replace_end(site, side, count, []);
        }
    }

    fn statement_at(&self, site: Site) -> Option<Statement> {
        match self.equations.get(site.item) {
            Some(equation) => Some(Statement::Equal(equation.clone())),
            None => Statement::of_guard(&self.guards[site.item]),
        }
    }
}

impl Splitter<'_> {
    /// The cases for the `power` at the end of `side`.
    pub(super) fn power_and_word(self, power: &Power, side: usize) -> Vec<SplitCase> {
        let Splitter { system, site, looks_ahead } = self;
        if let Some(cases) = self.compare_copies(&power.base) {
            return cases;
        }
        let mut cases = Vec::from_iter(self.emptied(side, &power.exponent));
        let has_copies = Constraint::positive(power.exponent.clone());
        let mut unroll =
            vec![Change::Require(has_copies.clone()), Change::Unroll(Unroll { site, side })];

        // The other side begins with less than one copy of the base. What comes after that?
        let agreeing = system.stretch(site, 1 - side, &power.base).tokens;
        let next = read(system.side(site, 1 - side), site.end).nth(agreeing);
        match next.map(Token::kind) {
            Some(TokenKind::Power(other)) if agreeing == 0 => {
                let other = &system.powers[other];
                let other_is_empty = self.emptied(1 - side, &other.exponent);
                cases.extend(other_is_empty.map(|case| case.given(has_copies)));
                let mut letters = read(&power.base, site.end).zip(read(&other.base, site.end));
                if looks_ahead && letters.any(|(a, b)| a != b) {
                    return cases;
                }
                unroll.push(Change::Require(Constraint::positive(other.exponent.clone())));
                unroll.push(Change::Unroll(Unroll { site, side: 1 - side }));
            }
            // The other side ends or differs before one whole copy, so the power is empty.
            Some(TokenKind::Letter(_)) | None if looks_ahead => return cases,
            _ => {}
        }
        cases.push(SplitCase::new(0, unroll).lowering(Descent::Sides));
        cases
    }

    /// If both sides begin with copies of `base`, the cases for which has fewer.
    pub(super) fn compare_copies(self, base: &Arc<[Token]>) -> Option<Vec<SplitCase>> {
        let Splitter { system, site, .. } = self;
        let [left, right] = [0, 1].map(|side| system.stretch(site, side, base).count);
        if left == Linear::default() || right == Linear::default() {
            return None;
        }
        let case = |fewer: usize, count: &Linear, condition: Constraint| {
            let loses_some = Constraint::positive(count.clone()).tighten() == Some(true);
            let descent = if loses_some { Descent::Sides } else { Descent::Level };
            let cancel = Change::CancelCopies(CancelCopies { site, base: base.clone(), fewer });
            SplitCase::new(-1, [cancel]).lowering(descent).given_if_possible(condition)
        };
        let right_has_no_more = case(1, &right, Constraint::non_negative(&left - &right));
        let left_has_fewer = case(0, &left, Constraint::positive(&right - &left));
        Some(right_has_no_more.into_iter().chain(left_has_fewer).collect())
    }

    /// The case that `count` is zero, if `side` ends in a power whose exponent is part of that
    /// count. It erases the power, since the constraint alone might leave the system as it is.
    pub(super) fn emptied(self, side: usize, count: &Linear) -> Option<SplitCase> {
        let power = self.system.token_at(self.site, side)?.as_power()?;
        SplitCase::new(-1, [Change::Fix(power, 0)])
            .given_if_possible(Constraint::zero(count.clone()))
    }
}
