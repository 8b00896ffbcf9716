//! Lining up the two sides of an equation without splitting into cases.

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use crate::math::text::End;
use crate::solve::words::split::LOOKAHEAD;
use crate::solve::words::system::System;
use crate::solve::words::system::token::{Kind, Side, Token, cut, find, read};

/// A run of letters, which may be empty, and the length of all that is before it.
struct Run {
    /// A hash of the unknown part of that length.
    unknown: u64,
    /// Its known part.
    offset: i64,
    position: usize,
    letters: usize,
}

impl System {
    /// Two equations that say the same as `sides`, if proper parts at one end have equal lengths by
    /// the exponents of their powers. The rules find all other such parts.
    pub fn divide(&self, sides: &[Side; 2], end: End) -> Option<[[Side; 2]; 2]> {
        sides.iter().flatten().find(|token| matches!(token.kind(), Kind::Power(_)))?;
        let [left, right] = sides.each_ref().map(|side| self.runs(side, end));
        let left: FxHashMap<u64, Run> = left?.into_iter().map(|run| (run.unknown, run)).collect();
        right?.iter().find_map(|b| {
            let a = left.get(&b.unknown)?;
            let meeting = a.offset.max(b.offset);
            let position = |run: &Run| {
                let inside = usize::try_from(meeting.checked_sub(run.offset)?).ok()?;
                (inside <= run.letters).then_some(run.position + inside)
            };
            let [outer, inner] =
                [cut(&sides[0], end, position(a)?), cut(&sides[1], end, position(b)?)];
            let parts = [0, 1].map(|part| [outer[part], inner[part]]);
            let is_proper = parts.iter().all(|[left, right]| left.len() + right.len() > 0);
            (is_proper && self.length(outer[0]) == self.length(inner[0]))
                .then(|| parts.map(|sides| sides.map(Side::from)))
        })
    }

    /// `X v… = w X…` makes `X v` a prefix of `w w w…`, for as far as `v` is no longer than `w`.
    /// Whether `v` has a letter there that `w`, made of letters and powers, lacks.
    pub fn breaks_period(&self, [left, right]: &[Side; 2]) -> bool {
        let breaks = |side: &[Token], other: &[Token], end: End| {
            let variable = *end.of(side).filter(|token| token.as_variable().is_some())?;
            let length = read(other, end).position(|token| token.as_variable().is_some())?;
            let [period, rest] = cut(other, end, length);
            (end.of(rest) == Some(&variable)).then_some(())?;
            let has = |letter: Token| {
                period.iter().any(|&token| match token.kind() {
                    Kind::Power(power) => self.powers[power].base.contains(&letter),
                    _ => token == letter,
                })
            };
            let least = period.iter().filter(|token| token.is_letter()).count();
            let following = read(side, end).skip(1).take_while(|token| token.is_letter());
            following.take(least.min(LOOKAHEAD)).find(|&letter| !has(letter))
        };
        let sides = [(left, right), (right, left)].into_iter();
        sides
            .flat_map(|(side, other)| End::BOTH.map(|end| breaks(side, other, end)))
            .any(|letter| letter.is_some())
    }

    /// `None` if a number is too large for this shortcut.
    fn runs(&self, side: &[Token], end: End) -> Option<Vec<Run>> {
        let weight = |id: u32| xxh3_64(&id.to_le_bytes());
        let mut runs = Vec::new();
        let mut run = Run { unknown: 0, offset: 0, position: 0, letters: 0 };
        for token in read(side, end) {
            let (unknown, known) = match token.kind() {
                Kind::Letter(_) => {
                    run.letters += 1;
                    continue;
                }
                Kind::Variable(variable) => (weight(variable as u32), 0),
                Kind::Power(_) => {
                    let width = self.width(token);
                    let unknown = width.terms().iter().try_fold(0u64, |sum, (unknown, factor)| {
                        let factor = i64::try_from(factor).ok()?.cast_unsigned();
                        Some(sum.wrapping_add(weight(unknown.id).wrapping_mul(factor)))
                    });
                    (unknown?, i64::try_from(width.constant()).ok()?)
                }
            };
            let next = Run {
                unknown: run.unknown.wrapping_add(unknown),
                offset: run.offset.checked_add(known)?.checked_add(run.letters as i64)?,
                position: run.position + run.letters + 1,
                letters: 0,
            };
            runs.push(std::mem::replace(&mut run, next));
        }
        runs.push(run);
        Some(runs)
    }
}

/// Whether one side is all letters, and lacks the other's runs of letters in their order.
pub fn cannot_match([left, right]: &[Side; 2]) -> bool {
    let lacks = |word: &[Token], pattern: &[Token]| {
        let mut runs = pattern.split(|token| !token.is_letter()).filter(|run| !run.is_empty());
        word.iter().all(|token| token.is_letter())
            && runs.try_fold(word, |rest, run| Some(&rest[find(rest, run)?..])).is_none()
    };
    lacks(left, right) || lacks(right, left)
}
