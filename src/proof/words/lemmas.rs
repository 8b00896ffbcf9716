//! The steps that draw a conclusion about words. Each says why it is sound.

use std::ops::Range;

use super::known::{Checked, Fact, Known, at_least, ensure, equal};
use super::word::{Piece, Word, differ, from_end, length, length_of, same, stretch};
use crate::math::text::End;
use crate::proof::linear::{Int, Linear, Relation};

/// One side of an equation, read from one end, and the `pieces` that face it there.
#[derive(Clone, Copy)]
pub struct Facing {
    pub fact: usize,
    pub end: End,
    pub side: usize,
    pub pieces: usize,
}

/// The sides of an equation as `X u = w v`, read from an end.
struct Opening {
    variable: u32,
    u: Word,
    w: Word,
    v: Word,
}

fn part(word: &[Piece], range: Range<usize>) -> Checked<&[Piece]> {
    word.get(range).ok_or("a position is outside its word")
}

impl Known {
    /// Whether a fact is false by itself.
    pub fn is_absurd(&self, fact: usize) -> Checked<bool> {
        Ok(match self.fact(fact)? {
            Fact::Equal(sides) => differ(sides),
            Fact::Absent(_, [part, whole]) => same([part, whole]),
            Fact::Number(constraint) => self.is_evident(&constraint.negated()),
        })
    }

    /// Adds a fact for a part of each side of another.
    ///
    /// In an equation `p u s = p' v s'`, if two of the three pairs have equal lengths, so has the
    /// third, and then `u = v`. If `u` stood at its place in `v`, then `p u s` would in `p' v s'`,
    /// given that `p' = p` if the place is at the start and else `p` is empty, and so for `s`.
    pub fn part(&mut self, fact: usize, ranges: [Range<usize>; 2]) -> Checked {
        let fact = self.fact(fact)?;
        let [left, right] = fact.words() else { return Err("that fact has no words") };
        let [a, b] = ranges;
        let inner = [part(left, a.clone())?, part(right, b.clone())?];
        let (before, after) =
            ([&left[..a.start], &right[..b.start]], [&left[a.end..], &right[b.end..]]);
        let new = if let Fact::Absent(place, _) = *fact {
            let may_go = |end: End, [part, whole]: [&[Piece]; 2]| {
                if place.is_anchored(end) { part == whole } else { part.is_empty() }
            };
            ensure(
                may_go(End::First, before) && may_go(End::Last, after),
                "what is left out may matter",
            )?;
            Fact::Absent(place, inner.map(Word::from))
        } else {
            let is_even = |[u, v]: &[&[Piece]; 2]| self.is_evident(&equal(&length(u), &length(v)));
            let even = [before, after, inner].into_iter().filter(is_even).take(2).count();
            ensure(even == 2, "the parts are not evidently of equal lengths")?;
            Fact::Equal(inner.map(Word::from))
        };
        self.add(new);
        Ok(())
    }

    /// Adds a fact with one side of another spelled as `word`.
    pub fn respell(&mut self, fact: usize, side: usize, word: Word) -> Checked {
        let old = self.fact(fact)?.words().get(side).ok_or("that fact has no such side")?;
        self.require_exponents(&word)?;
        ensure(same([old, &word]), "the words are not plainly equal")?;
        self.add_changed(fact, side, word)
    }

    /// Adds a fact with one side of an equation put for the other, `at` a position of `side`.
    pub fn rewrite(
        &mut self,
        fact: usize,
        side: usize,
        at: usize,
        equation: usize,
        from: usize,
    ) -> Checked {
        let old = self.fact(fact)?.words().get(side).ok_or("that fact has no such side")?;
        let [from, to] = self.turned(equation, from)?;
        let end = at.saturating_add(from.len());
        ensure(part(old, at..end)? == from, "the equation's side is not at that position")?;
        self.add_changed(fact, side, [&old[..at], to, &old[end..]].concat())
    }

    /// Uses up an equation whose `side` is one variable, by putting the other side for it.
    pub fn substitute(&mut self, equation: usize, side: usize) -> Checked {
        let [&[Piece::Variable(variable)], word] = self.turned(equation, side)? else {
            return Err("that side is not a variable");
        };
        let word = word.to_vec();
        self.forget(equation)?;
        self.assign(variable, &word)
    }

    /// A variable of the length 0 is empty.
    pub fn empty(&mut self, variable: u32) -> Checked {
        self.require(Relation::Zero.of(length_of(variable)))?;
        self.assign(variable, &[])
    }

    /// Levi's lemma: if `u u' = w v` and `u` is no shorter than `w`, then `u = w Z` for a new `Z`.
    /// Here `u` is the `own` first pieces of the side.
    pub fn overlap(&mut self, facing: Facing, own: usize, rest: u32) -> Checked {
        let [side, other] = self.read(facing)?;
        let (u, w) = (part(&side, 0..own)?, part(&other, 0..facing.pieces)?);
        self.require(at_least(&length(u), &length(w)))?;
        self.fresh(rest)?;
        self.add_read([u.into(), [w, &[Piece::Variable(rest)]].concat()], facing.end);
        Ok(())
    }

    /// Adds `X = word`, where `word` begins with a power of some `b`, is a prefix of `b b b…` and
    /// has the length of `X`. That needs `X` to be such a prefix too, for one of two reasons: in
    /// `X u = w v`, `w` is one and no shorter than `X`; or in `X u = w X v`, `w` is some copies of
    /// `b`, so that `X` is a prefix of `w X`, of `w w X`, and so on.
    pub fn periodic(&mut self, facing: Facing, word: &[Piece]) -> Checked {
        let Opening { variable, w, v, .. } = self.opening(facing)?;
        let (x, word) = (Piece::Variable(variable), from_end(word, facing.end));
        let base =
            &word.first().and_then(Piece::as_power).ok_or("the word begins with no power")?.base;
        let [own, facing_stretch] = [&word, &w].map(|word| stretch(word, base));
        ensure(
            own.pieces == word.len() && facing_stretch.pieces == w.len(),
            "a word lacks that period",
        )?;
        self.require_exponents(&word)?;
        self.require(equal(&length(&word), &length_of(variable)))?;
        let repeats = v.first() == Some(&x) && facing_stretch.phase == 0;
        if !(repeats && self.is_evident(&Relation::Positive.of(length(&w)))) {
            self.require(at_least(&length(&w), &length_of(variable)))?;
        }
        self.add_read([vec![x], word], facing.end);
        Ok(())
    }

    /// If `X u = w X v` and `w` has the length `width ≥ 1`, then `X = w^k Z` for some `k` and a `Z`
    /// shorter than `w`. Cancelling `w^k` leaves `Z u = w Z v`. Adds that, `|X| = width·k + |Z|`
    /// and `|Z| < width`.
    pub fn pump(&mut self, facing: Facing, width: &Int, copies: u32, rest: u32) -> Checked {
        let Opening { variable, u, w, v } = self.opening(facing)?;
        ensure(v.first() == Some(&Piece::Variable(variable)), "the variable does not come again")?;
        let number = Linear::number(width.clone());
        self.require(Relation::Positive.of(number.clone()))?;
        self.require(equal(&length(&w), &number))?;
        let (copies, short) = (self.fresh(copies)?, self.fresh(rest)?);
        let z = &[Piece::Variable(rest)][..];
        self.add_read([[z, &u].concat(), [&w, z, &v[1..]].concat()], facing.end);
        let mut whole = short.clone();
        whole.add(width, &copies);
        self.add(Fact::Number(equal(&whole, &length_of(variable))));
        self.add(Fact::Number(Relation::Positive.of(number.minus(&short))));
        Ok(())
    }

    /// If `u` and `w` commute with a `v` that is not empty, all are powers of the primitive root of
    /// `v` (Lyndon and Schützenberger). Adds `u w = w u`.
    pub fn commute(&mut self, [u, v, w]: &[Word; 3]) -> Checked {
        let commuting = |a: &[Piece], b: &[Piece]| Fact::Equal([[a, b].concat(), [b, a].concat()]);
        let are_known = [u, w].iter().all(|word| self.find(&commuting(word, v)).is_some());
        ensure(are_known, "no fact says that the words commute")?;
        self.require(Relation::Positive.of(length(v)))?;
        self.add(commuting(u, w));
        Ok(())
    }

    fn turned(&self, equation: usize, side: usize) -> Checked<[&[Piece]; 2]> {
        let sides = self.equation(equation)?;
        ensure(side < 2, "an equation has the sides 0 and 1")?;
        Ok([&sides[side], &sides[1 - side]])
    }

    fn read(&self, Facing { fact, end, side, .. }: Facing) -> Checked<[Word; 2]> {
        Ok(self.turned(fact, side)?.map(|word| from_end(word, end)))
    }

    fn add_read(&mut self, sides: [Word; 2], end: End) {
        self.add(Fact::Equal(sides.map(|word| from_end(&word, end))));
    }

    fn opening(&self, facing: Facing) -> Checked<Opening> {
        let [side, other] = self.read(facing)?;
        let variable =
            side.first().and_then(Piece::as_variable).ok_or("the side has no variable there")?;
        let w = part(&other, 0..facing.pieces)?.to_vec();
        Ok(Opening { variable, u: side[1..].into(), v: other[w.len()..].into(), w })
    }

    fn add_changed(&mut self, fact: usize, side: usize, word: Word) -> Checked {
        let mut fact = self.fact(fact)?.clone();
        if let Fact::Equal(words) | Fact::Absent(_, words) = &mut fact {
            words[side] = word;
        }
        self.afford(fact.bytes())?;
        self.add(fact);
        Ok(())
    }
}
