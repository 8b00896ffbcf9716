//! Facts about words, got from the facts that are there.
//!
//! The log says what the words have become, and not how. So whatever made a change, a rule or the
//! search itself, the same few ways to the new words are tried.

use std::ops::Range;

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_64;

use super::numbers::Reach;
use super::script::Script;
use crate::formula::smtlib::quoted;
use crate::math::text::{End, Place};
use crate::proof::linear::{Linear, Relation};
use crate::proof::words::{Checked, Facing, Fact, Piece, Word, from_end, length, same};

/// The length of each prefix of `word`, with arbitrary numbers for the unknowns. Where two differ,
/// the lengths are not the same sum.
fn marks(word: &[Piece]) -> Vec<u64> {
    let value = |id: u32| xxh3_64(&id.to_le_bytes());
    let small = |number| i64::try_from(number).unwrap_or_default().cast_unsigned();
    let width = |piece: &Piece| match piece {
        Piece::Letter(_) => 1,
        Piece::Variable(variable) => value(*variable),
        Piece::Power(power) => {
            let terms = power.exponent.terms.iter();
            let terms = terms
                .map(|(unknown, factor)| value(unknown.id).wrapping_mul(small(factor.clone())));
            terms
                .fold(small(power.exponent.constant.clone()), u64::wrapping_add)
                .wrapping_mul(power.base.len() as u64)
        }
    };
    let mut marks = vec![0u64];
    word.iter().for_each(|piece| marks.push(marks[marks.len() - 1].wrapping_add(width(piece))));
    marks
}

fn places<'a>(whole: &'a [Piece], part: &'a [Piece]) -> impl Iterator<Item = Range<usize>> + 'a {
    let starts = 0..(whole.len() + 1).saturating_sub(part.len());
    starts.map(|start| start..start + part.len()).filter(move |range| whole[range.clone()] == *part)
}

/// Where `parts` may be cut out of `fact`.
fn cuts(fact: &Fact, parts: [&Word; 2]) -> Vec<[Range<usize>; 2]> {
    let [left, right] = fact.words() else { return Vec::new() };
    let ours = Vec::from_iter(places(left, parts[0]));
    let theirs = if ours.is_empty() { Vec::new() } else { Vec::from_iter(places(right, parts[1])) };
    if theirs.is_empty() {
        return Vec::new();
    }
    let [a, b] = [left, right].map(|word| marks(word));
    let after = |marks: &[u64], at: usize| marks[marks.len() - 1].wrapping_sub(marks[at]);
    let may_fit = |[u, v]: &[Range<usize>; 2]| {
        a[u.start] == b[v.start] || after(&a, u.end) == after(&b, v.end)
    };
    ours.iter()
        .flat_map(|u| theirs.iter().map(|v| [u.clone(), v.clone()]))
        .filter(may_fit)
        .collect()
}

/// The two ways to match the words of `wanted` with those of `fact`, as far as they are allowed.
fn matchings<'a>(fact: &Fact, wanted: &'a Fact) -> Vec<[&'a Word; 2]> {
    match (fact, wanted) {
        (Fact::Equal(_), Fact::Equal([u, v])) => vec![[u, v], [v, u]],
        (Fact::Absent(place, _), Fact::Absent(other, [u, v])) if place == other => vec![[u, v]],
        _ => Vec::new(),
    }
}

impl Script<'_> {
    /// Gets the facts in `wanted`, and forgets those that they have taken the place of.
    pub fn reach(&mut self, wanted: &[Fact]) -> Checked {
        let known: FxHashSet<&Fact> = self
            .known
            .facts()
            .map(|(_, fact)| fact)
            .filter(|fact| !fact.words().is_empty())
            .collect();
        let missing: Vec<&Fact> = wanted.iter().filter(|fact| !known.contains(fact)).collect();
        let mut sources = Vec::new();
        for fact in missing {
            sources.extend(self.derive(fact)?);
        }
        for source in sources {
            let is_wanted = |fact: &Fact| {
                wanted.iter().any(|other| {
                    matchings(fact, other)
                        .iter()
                        .any(|words| words.iter().copied().eq(fact.words()))
                })
            };
            // A guard on factors may have lost a part that is counted only when that is needed.
            let is_spent =
                |fact: &Fact| !is_wanted(fact) && !matches!(fact, Fact::Absent(Place::Anywhere, _));
            if self.known.fact(source).is_ok_and(is_spent) {
                self.forget(source);
            }
        }
        Ok(())
    }

    /// Gets `wanted` as a part or a respelling of a fact, and returns that. `None` if it is known.
    pub fn derive(&mut self, wanted: &Fact) -> Checked<Option<usize>> {
        if self.known.find(wanted).is_some() {
            return Ok(None);
        }
        let candidates = self.known.facts().rev().flat_map(|(number, fact)| {
            matchings(fact, wanted).into_iter().map(move |words| (number, words))
        });
        let candidates = Vec::from_iter(candidates);
        for &(number, words) in &candidates {
            for ranges in cuts(self.known.fact(number)?, words) {
                if self.part(number, ranges).is_ok() {
                    return Ok(Some(number));
                }
            }
        }
        for (number, words) in candidates {
            let old = self.known.fact(number)?.words();
            if (0..2).all(|side| same([&old[side], words[side]])) {
                let changed = Vec::from_iter((0..2).filter(|&side| old[side] != *words[side]));
                let mut current = number;
                for side in changed {
                    self.have_exponents(words[side])?;
                    let new = self.respell(current, side, words[side])?;
                    if current != number {
                        self.forget(current);
                    }
                    current = new;
                }
                return Ok(Some(number));
            }
        }
        Err("a fact does not follow by cutting or respelling")
    }

    pub fn have_exponents(&mut self, word: &[Piece]) -> Checked {
        let mut powers = word.iter().filter_map(Piece::as_power);
        powers.try_for_each(|power| self.have(Relation::NonNegative.of(power.exponent.clone())))
    }

    /// The ends of the equations at which a side has a variable, with that and both sides as they
    /// read from there.
    pub fn openings(&self, is_wanted: impl Fn(u32) -> bool) -> Vec<(Facing, [Word; 2])> {
        let mut openings = Vec::new();
        for (fact, known) in self.known.facts() {
            let Fact::Equal(sides) = known else { continue };
            for (end, side) in End::BOTH.into_iter().flat_map(|end| [(end, 0), (end, 1)]) {
                if end.of(&sides[side]).and_then(Piece::as_variable).is_some_and(&is_wanted) {
                    let words = [side, 1 - side].map(|side| from_end(&sides[side], end));
                    openings.push((Facing { fact, end, side, pieces: 0 }, words));
                }
            }
        }
        openings
    }

    /// Ends the proof with a fact that is false by itself.
    pub fn absurd(&mut self) -> Checked {
        let is_absurd = |(number, fact): &(usize, &Fact)| {
            !fact.words().is_empty() && self.known.is_absurd(*number) == Ok(true)
        };
        let mut found = self.known.facts().rev().find(is_absurd).map(|(number, _)| number);
        let guards = self.known.facts().filter_map(|(number, fact)| match fact {
            Fact::Absent(_, [part, whole]) => {
                Some(places(whole, part).map(move |place| (number, [0..part.len(), place])))
            }
            _ => None,
        });
        for (number, ranges) in Vec::from_iter(guards.flatten()) {
            found = found.or_else(|| self.part(number, ranges).ok());
        }
        self.write(format_args!("absurd {}", found.ok_or("no fact is absurd")?));
        Ok(())
    }

    /// Ends the proof in any way that takes no split.
    pub fn close(&mut self) -> Checked {
        self.absurd()
            .or_else(|_| self.arithmetic(Reach::Counts))
            .or_else(|_| self.break_period())
            .or_else(|_| {
                self.divide_all()?;
                self.absurd().or_else(|_| self.arithmetic(Reach::Counts))
            })
    }

    pub fn close_or_trust(&mut self, name: &str) {
        if self.close().is_err() {
            self.write(format_args!("trust {}", quoted(name)));
            self.trusted.push(name.into());
        }
    }

    /// In `X v c… = w X…`, where `c` is not in `w`, `X v c` is a prefix of `w X` with one `c` too many.
    pub fn break_period(&mut self) -> Checked {
        for (facing, [own, other]) in self.openings(|_| true) {
            let Some(period) = other.iter().position(|piece| *piece == own[0]) else { continue };
            let has = |letter: &Piece| {
                let in_power = |piece: &Piece| {
                    piece.as_power().is_some_and(|power| {
                        power.base.iter().any(|&other| Piece::Letter(other) == *letter)
                    })
                };
                other[..period].iter().any(|piece| piece == letter || in_power(piece))
            };
            let Some(stray) = own[1..]
                .iter()
                .take_while(|piece| piece.is_letter())
                .position(|letter| !has(letter))
            else {
                continue;
            };
            let room = length(&other[..period]).minus(&Linear::number(stray + 1));
            let turned = Facing { side: 1 - facing.side, pieces: stray + 2, ..facing };
            if self.have_from(Relation::NonNegative.of(room), Reach::Numbers).is_ok() {
                self.overlap(turned, period + 1)?;
                if self.arithmetic(Reach::Counts).is_ok() {
                    return Ok(());
                }
            }
        }
        Err("no period is broken")
    }

    /// Cuts each equation wherever its sides have parts of equal length at one end.
    fn divide_all(&mut self) -> Checked {
        let equations = self.known.facts().filter(|(_, fact)| matches!(fact, Fact::Equal(_)));
        let mut pending = Vec::from_iter(equations.map(|(number, _)| number));
        while let Some(number) = pending.pop() {
            let [a, b] = self.known.equation(number)?.each_ref().map(|word| marks(word));
            let ends = [a.len() - 1, b.len() - 1];
            let meetings = [0, a[ends[0]].wrapping_sub(b[ends[1]])].into_iter().flat_map(|shift| {
                let (a, b) = (&a, &b);
                (0..a.len()).filter_map(move |i| {
                    Some([i, b.iter().position(|mark| mark.wrapping_add(shift) == a[i])?])
                })
            });
            let is_useful = |&[i, j]: &[usize; 2]| [i, j] != [0, 0] && [i, j] != ends;
            if let Some([i, j]) = meetings.into_iter().find(is_useful) {
                pending.push(self.part(number, [0..i, 0..j])?);
                pending.push(self.part(number, [i..ends[0], j..ends[1]])?);
                self.forget(number);
            }
        }
        Ok(())
    }
}
