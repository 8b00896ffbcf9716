//! Guards: disequations and restrictions. They take part in every substitution, but are split only
//! when no equation is left.

use std::ops::Range;

use super::token::{Power, Side, Token, all_are_letters, find, only, read, without};
use super::trail::Values;
use crate::base::budget::{Budget, Stop};
use crate::math::text::{End, Place};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Guard {
    /// The first word is not at `place` in the second. Once it `fits` there by its length, the
    /// search does not split on that again.
    Absent { place: Place, sides: [Side; 2], fits: bool },
    /// One of the words has none of the letters that are barred for it at that end.
    Clause { words: Vec<Side>, barred: Vec<(End, Vec<Token>)> },
}

/// What can be seen of a guard without cases.
pub enum Glance {
    Holds,
    /// So does the guard on just these ranges of its words.
    Fails(Vec<Range<usize>>),
    /// It says the same as the guard on just these ranges of its words.
    Open(Vec<Range<usize>>),
}

impl Guard {
    pub fn sides(&self) -> &[Side] {
        match self {
            Guard::Absent { sides, .. } => sides,
            Guard::Clause { words, .. } => words,
        }
    }

    pub fn sides_mut(&mut self) -> &mut [Side] {
        match self {
            Guard::Absent { sides, .. } => sides,
            Guard::Clause { words, .. } => words,
        }
    }

    /// If the guard only keeps one letter out of a word: that letter and that word.
    pub fn avoidance(&self) -> Option<(Token, &[Token])> {
        match self {
            Guard::Absent { place: Place::Anywhere, sides: [part, whole], .. } => match part[..] {
                [letter] if letter.is_letter() => Some((letter, whole)),
                _ => None,
            },
            _ => None,
        }
    }

    /// The guard that `part` is nowhere in `whole`.
    pub fn nowhere(part: &[Token], whole: &[Token]) -> Guard {
        // The lengths are not worth a split here.
        Guard::Absent { place: Place::Anywhere, sides: [part.into(), whole.into()], fits: true }
    }

    /// `non_empty` tells which variables are known not to be empty.
    pub fn glance(&self, non_empty: &[bool]) -> Glance {
        match self {
            Guard::Absent { place: Place::Anywhere, sides: [part, whole], .. } => {
                if let Some(end) = find(whole, part) {
                    Glance::Fails(vec![0..part.len(), end - part.len()..end])
                } else if all_are_letters(part) && all_are_letters(whole) {
                    Glance::Holds
                } else {
                    Glance::Open(vec![0..part.len(), 0..whole.len()])
                }
            }
            Guard::Absent { place, sides, .. } => glance_at_ends(*place, sides, non_empty),
            Guard::Clause { words, barred } => glance_at_clause(words, barred, non_empty),
        }
    }

    /// Cuts each word down to its range.
    pub fn keep(&mut self, ranges: &[Range<usize>]) {
        for (word, range) in self.sides_mut().iter_mut().zip(ranges) {
            word.truncate(range.end);
            word.drain(..range.start);
        }
    }

    pub fn holds(
        &self,
        powers: &[Power],
        values: &Values<'_>,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let spell = |word: &[Token]| values.spell(word, powers);
        Ok(match self {
            Guard::Absent { place, sides: [part, whole], .. } => {
                !spell(part).is_in(&spell(whole), *place, budget)?
            }
            Guard::Clause { words, barred } => {
                words.iter().zip(barred).any(|(word, (end, letters))| {
                    let found = spell(word).letter_at(*end);
                    letters.iter().all(|&letter| spell(&[letter]).letter_at(*end) != found)
                })
            }
        })
    }
}

/// For the guard that `part` is not `whole`, or not its prefix or its suffix.
///
/// At an end where the words line up, equal tokens cancel, and then two letters that differ make
/// the guard true.
fn glance_at_ends(place: Place, sides: &[Side; 2], non_empty: &[bool]) -> Glance {
    let mut ranges = sides.each_ref().map(|side| 0..side.len());
    let kept = |ranges: &[Range<usize>; 2]| [0, 1].map(|side| &sides[side][ranges[side].clone()]);
    for end in anchors(place) {
        let [part, whole] = kept(&ranges);
        let same = read(part, end).zip(read(whole, end)).take_while(|(a, b)| a == b).count();
        ranges = ranges.map(|range| without(range, end, same));
        let is_letter = |word: &[Token]| end.of(word).is_some_and(|token| token.is_letter());
        if kept(&ranges).into_iter().all(is_letter) {
            return Glance::Holds;
        }
    }
    let [part, whole] = kept(&ranges);
    if part.is_empty() && (whole.is_empty() || place != Place::Whole) {
        return Glance::Fails(ranges.into());
    }
    // Whether a word begins with `k` letters depends only on its first `k` letters. Without this
    // cut, each substitution would lengthen the guard, and no system would ever come round again.
    if let Place::At(end) = place
        && all_are_letters(part)
    {
        let needed = tokens_for_letters(whole, end, part.len(), non_empty);
        ranges[1] = only(ranges[1].clone(), end, needed);
    }
    Glance::Open(ranges.into())
}

/// Only the outermost letter of each word matters. The clause fails if each is a barred one.
fn glance_at_clause(words: &[Side], barred: &[(End, Vec<Token>)], non_empty: &[bool]) -> Glance {
    let mut is_open = false;
    let mut ranges = Vec::new();
    for (word, (end, letters)) in words.iter().zip(barred) {
        match end.of(word) {
            Some(outermost) if letters.contains(outermost) => {}
            Some(outermost) if !outermost.is_letter() => is_open = true,
            _ => return Glance::Holds,
        }
        ranges.push(only(0..word.len(), *end, tokens_for_letters(word, *end, 1, non_empty)));
    }
    if is_open { Glance::Open(ranges) } else { Glance::Fails(ranges) }
}

/// How many tokens from `end` surely hold `count` letters; all of them if that is not sure.
fn tokens_for_letters(word: &[Token], end: End, count: usize, non_empty: &[bool]) -> usize {
    let mut letters = 0;
    for (position, token) in read(word, end).enumerate() {
        if letters == count {
            return position;
        }
        letters += usize::from(token.is_surely_non_empty(non_empty));
    }
    word.len()
}

/// The ends at which a word at `place` lines up with the one that it is in.
pub fn anchors(place: Place) -> impl Iterator<Item = End> {
    End::BOTH.into_iter().filter(move |&end| place.is_anchored(end))
}
