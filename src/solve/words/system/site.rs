//! One end of an equation, and the periodic stretches that begin there.

use super::System;
use super::token::{Kind, Power, Side, Token, cut, read, written};
use crate::math::arith::Linear;
use crate::math::text::End;

/// One end of one equation, or of a guard if no equation is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    pub equation: usize,
    pub end: End,
}

/// The longest stretch at an end of a side that is written as `base^count` and a part of `base`.
pub struct Stretch {
    pub count: Linear,
    /// The letters of the last, incomplete copy.
    pub extra: usize,
    pub tokens: usize,
}

impl System {
    /// The ends of the `most` shortest equations.
    pub fn sites(&self, most: usize) -> Vec<Site> {
        let mut equations: Vec<usize> = (0..self.equations.len()).collect();
        equations.sort_by_key(|&at| self.equations[at].iter().map(Vec::len).sum::<usize>());
        let sites = |equation| End::BOTH.map(|end| Site { equation, end });
        equations.into_iter().take(most).flat_map(sites).collect()
    }

    pub fn side(&self, site: Site, side: usize) -> &[Token] {
        &self.sides(site.equation)[side]
    }

    /// The power that `side` has at `site`, with its number.
    pub fn power_at(&self, site: Site, side: usize) -> Option<(usize, &Power)> {
        let Kind::Power(power) = site.end.of(self.side(site, side))?.kind() else { return None };
        Some((power, &self.powers[power]))
    }

    pub fn stretch(&self, site: Site, side: usize, base: &[Token]) -> Stretch {
        let (mut letters, mut count, mut tokens) = (0, Linear::default(), 0);
        let cycle: Side = read(base, site.end).chain(read(base, site.end)).collect();
        for token in read(self.side(site, side), site.end) {
            let expected = &cycle[letters % base.len()..][..base.len()];
            match token.kind() {
                Kind::Letter(_) if token == expected[0] => letters += 1,
                Kind::Power(power) => {
                    let Power { base, exponent } = &self.powers[power];
                    if !read(base, site.end).eq(expected.iter().copied()) {
                        break;
                    }
                    count = &count + exponent;
                }
                _ => break,
            }
            tokens += 1;
        }
        let count = count + (letters / base.len()) as i64;
        Stretch { count, extra: letters % base.len(), tokens }
    }

    /// Replaces `count` tokens at one end of a side by `new` ones, given from that end inwards.
    pub fn replace_end(
        &mut self,
        Site { equation, end }: Site,
        side: usize,
        count: usize,
        new: impl IntoIterator<Item = Token>,
    ) {
        let side = &mut self.sides_mut(equation)[side];
        *side = written(new.into_iter().chain(read(cut(side, end, count)[1], end)), end);
    }
}
