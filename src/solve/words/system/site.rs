//! One end of an equation, and the periodic stretches that begin there.

use super::System;
use super::token::{Power, Side, Token, TokenKind, cut, read, written};
use crate::math::arith::Linear;
use crate::math::text::End;

/// One end of one equation, or of a guard if no equation is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    /// The position of the equation, or of the guard.
    pub item: usize,
    pub end: End,
}

/// The longest stretch at an end of a side that is written as `base^count` and a part of `base`.
pub struct Stretch {
    pub count: Linear,
    /// The letters of the last, incomplete copy.
    pub extra: usize,
    /// How many tokens of the side it takes.
    pub tokens: usize,
}

impl System {
    /// The ends of the `most` shortest equations.
    pub fn sites(&self, most: usize) -> Vec<Site> {
        let mut equations: Vec<usize> = (0..self.equations.len()).collect();
        equations.sort_by_key(|&at| self.equations[at].iter().map(Vec::len).sum::<usize>());
        let ends = |item| End::BOTH.map(|end| Site { item, end });
        equations.into_iter().take(most).flat_map(ends).collect()
    }

    pub fn side(&self, site: Site, side: usize) -> &[Token] {
        if self.equations.is_empty() {
            &self.guards[site.item].sides()[side]
        } else {
            &self.equations[site.item][side]
        }
    }

    fn side_mut(&mut self, site: Site, side: usize) -> &mut Side {
        if self.equations.is_empty() {
            &mut self.guards[site.item].sides_mut()[side]
        } else {
            &mut self.equations[site.item][side]
        }
    }

    /// The token that `side` has at `site`, unless it is empty.
    pub fn token_at(&self, site: Site, side: usize) -> Option<Token> {
        site.end.of(self.side(site, side)).copied()
    }

    pub fn power_at(&self, site: Site, side: usize) -> Option<&Power> {
        self.power(self.token_at(site, side)?)
    }

    pub fn stretch(&self, site: Site, side: usize, base: &[Token]) -> Stretch {
        // Each rotation of the base is a window of this.
        let twice: Side = read(base, site.end).chain(read(base, site.end)).collect();
        let mut letters = 0;
        let mut exponents = Linear::default();
        let mut tokens = 0;
        for token in read(self.side(site, side), site.end) {
            let expected = &twice[letters % base.len()..][..base.len()];
            match token.kind() {
                TokenKind::Letter(_) if token == expected[0] => letters += 1,
                TokenKind::Power(power) => {
                    let Power { base, exponent } = &self.powers[power];
                    if !read(base, site.end).eq(expected.iter().copied()) {
                        break;
                    }
                    exponents = &exponents + exponent;
                }
                _ => break,
            }
            tokens += 1;
        }
        let count = exponents + (letters / base.len()) as i64;
        Stretch { count, extra: letters % base.len(), tokens }
    }

    /// Replaces `count` tokens at one end of a side by `new` ones, given from that end inwards.
    pub fn replace_end(
        &mut self,
        site: Site,
        side: usize,
        count: usize,
        new: impl IntoIterator<Item = Token>,
    ) {
        let side = self.side_mut(site, side);
        let [_, rest] = cut(side, site.end, count);
        *side = written(new.into_iter().chain(read(rest, site.end)), site.end);
    }
}
