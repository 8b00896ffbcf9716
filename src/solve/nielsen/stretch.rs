//! The cases for a power at the end of a side.

use std::sync::Arc;

use super::case::Case;
use super::split::Site;
use super::system::System;
use super::token::{Kind, Power, Side, Token, cut, read, written};
use crate::math::arith::{Constraint, Linear};
use crate::math::text::End;

/// The longest stretch at an end of a side that is written as `base^count` and a part of `base`.
#[derive(Clone)]
pub struct Stretch {
    pub count: Linear,
    /// The letters of the last, incomplete copy.
    pub extra: usize,
    pub tokens: usize,
}

impl Site<'_> {
    /// The power at the end of `side` faces letters or another power.
    pub fn power_and_word(self, power: usize, side: usize) -> Vec<Case> {
        let Power { base, exponent } = &self.system.powers[power];
        let (equation, end) = (self.equation, self.end);
        if let Some(cases) = self.compare(base) {
            return cases;
        }
        let facing = self.stretch(1 - side, base);
        let mut cases = Vec::from_iter(self.emptied(side, exponent));
        let unroll = Case::new(0, move |system| system.unroll(equation, side, end));
        match read(self.side(1 - side), end).nth(facing.tokens).map(Token::kind) {
            Some(Kind::Power(other)) if facing.tokens == 0 => {
                let other = &self.system.powers[other];
                let non_empty = Constraint::positive(exponent.clone());
                let other_empty = self.emptied(1 - side, &other.exponent);
                cases.extend(other_empty.map(|case| case.given(non_empty)));
                if read(base, end).zip(read(&other.base, end)).all(|(a, b)| a == b) {
                    cases.push(unroll.and(move |system| system.unroll(equation, 1 - side, end)));
                }
            }
            // The other side ends or differs before one whole copy, so the power is empty.
            Some(Kind::Letter(_)) | None => {}
            Some(_) => cases.push(unroll),
        }
        cases
    }

    /// If both sides begin with copies of `base`, whichever has more keeps the difference.
    pub fn compare(self, base: &Arc<[Token]>) -> Option<Vec<Case>> {
        let (equation, end) = (self.equation, self.end);
        let stretches = [0, 1].map(|side| self.stretch(side, base));
        let case = |more: usize| {
            let difference = &stretches[more].count - &stretches[1 - more].count;
            let mut bound = Constraint::non_negative(difference.clone() + -(more as i64));
            let (base, stretches) = (base.clone(), stretches.clone());
            let case = Case::new(-1, move |system| {
                let power = system.token(Power { base: base.clone(), exponent: difference });
                for (side, stretch) in stretches.iter().enumerate() {
                    let kept = (side == more).then_some(power).into_iter();
                    let kept = kept.chain(read(&base, end).take(stretch.extra));
                    system.replace_end(equation, side, end, stretch.tokens, kept);
                }
            });
            (bound.tighten() != Some(false)).then(|| case.given(bound))
        };
        let both_have_some = stretches.iter().all(|stretch| stretch.count != Linear::default());
        both_have_some.then(|| [0, 1].into_iter().filter_map(case).collect())
    }

    /// The case that `count` is zero, which erases the power at the end of `side`. The constraint
    /// alone might leave the system as it is, and so make the case look like one that was seen.
    pub fn emptied(self, side: usize, count: &Linear) -> Option<Case> {
        let Kind::Power(power) = self.end.of(self.side(side))?.kind() else { return None };
        let mut is_zero = Constraint::zero(count.clone());
        let erase = Case::new(-1, move |system| system.powers[power].exponent = Linear::default());
        (is_zero.tighten() != Some(false)).then(|| erase.given(is_zero))
    }

    pub fn stretch(self, side: usize, base: &[Token]) -> Stretch {
        let (mut letters, mut count, mut tokens) = (0, Linear::default(), 0);
        let cycle: Side = read(base, self.end).chain(read(base, self.end)).collect();
        for token in read(self.side(side), self.end) {
            let expected = &cycle[letters % base.len()..][..base.len()];
            match token.kind() {
                Kind::Letter(_) if token == expected[0] => letters += 1,
                Kind::Power(power) => {
                    let Power { base, exponent } = &self.system.powers[power];
                    if !read(base, self.end).eq(expected.iter().copied()) {
                        break;
                    }
                    count = &count + exponent;
                }
                _ => break,
            }
            tokens += 1;
        }
        Stretch {
            count: count + (letters / base.len()) as i64,
            extra: letters % base.len(),
            tokens,
        }
    }
}

impl System {
    /// Replaces `count` tokens at one end of a side by `new` ones, given from that end inwards.
    pub fn replace_end(
        &mut self,
        equation: usize,
        side: usize,
        end: End,
        count: usize,
        new: impl Iterator<Item = Token>,
    ) {
        let side = &mut self.sides_mut(equation)[side];
        *side = written(new.chain(read(cut(side, end, count)[1], end)), end);
    }

    /// Spells out the outermost copy of the power at one end of a side.
    fn unroll(&mut self, equation: usize, side: usize, end: End) {
        if let Some(Kind::Power(power)) =
            end.of(&self.equations[equation][side]).map(|token| token.kind())
        {
            let Power { base, exponent } = self.powers[power].clone();
            self.require(Constraint::positive(exponent.clone()));
            let rest = self.token(Power { base: base.clone(), exponent: exponent + -1 });
            self.replace_end(equation, side, end, 1, read(&base, end).chain([rest]));
        }
    }
}
