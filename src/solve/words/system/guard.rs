//! Disequations and restrictions, which ride along until the equations are solved.

use super::token::{Power, Side, Token, cut, find, read};
use super::trail::Values;
use crate::base::budget::{Budget, Stop};
use crate::math::text::{End, Place};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Guard {
    /// The first word is not at `place` in the second; `fits` if its length is no reason.
    Absent { place: Place, sides: [Side; 2], fits: bool },
    /// One of the words has none of the letters that are barred for it at that end.
    Clause { words: Vec<Side>, barred: Vec<(End, Vec<Token>)> },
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

    /// The letter that the guard keeps out of a word, if it does just that.
    pub fn avoidance(&self) -> Option<(Token, &[Token])> {
        let Guard::Absent { place: Place::Anywhere, sides: [part, whole], .. } = self else {
            return None;
        };
        (part.len() == 1 && part[0].is_letter()).then(|| (part[0], &whole[..]))
    }

    /// The guard that `part` is nowhere in `whole`.
    pub fn nowhere(part: &[Token], whole: &[Token]) -> Guard {
        // The lengths are not worth a split here.
        Guard::Absent { place: Place::Anywhere, sides: [part.into(), whole.into()], fits: true }
    }

    /// Cuts away what cannot matter. Returns the truth of the guard, if it is plain to see.
    pub fn settle(&mut self, non_empty: &[bool]) -> Option<bool> {
        match self {
            Guard::Absent { place: Place::Anywhere, sides: [part, whole], .. } => {
                let is_constant = |word: &[Token]| word.iter().all(|token| token.is_letter());
                let is_absent = find(whole, part).is_none();
                (!is_absent || (is_constant(part) && is_constant(whole))).then_some(is_absent)
            }
            Guard::Absent { place, sides: [part, whole], .. } => {
                for end in anchors(*place) {
                    let same =
                        read(part, end).zip(read(whole, end)).take_while(|(a, b)| a == b).count();
                    (*part, *whole) =
                        (cut(part, end, same)[1].into(), cut(whole, end, same)[1].into());
                    if end
                        .of(part)
                        .zip(end.of(whole))
                        .is_some_and(|(a, b)| a.is_letter() && b.is_letter())
                    {
                        return Some(true);
                    }
                }
                (part.is_empty() && (whole.is_empty() || *place != Place::Whole)).then_some(false)
            }
            Guard::Clause { words, barred } => {
                let is_solid = |token: Token| {
                    token.is_letter() || token.as_variable().is_some_and(|x| non_empty[x])
                };
                let mut truth = Some(false);
                for (word, (end, letters)) in words.iter_mut().zip(barred) {
                    let solid = read(word, *end).position(is_solid);
                    *word = cut(word, *end, solid.map_or(word.len(), |at| at + 1))[0].into();
                    match end.of(word) {
                        Some(first) if letters.contains(first) => {}
                        Some(first) if !first.is_letter() => truth = None,
                        _ => return Some(true),
                    }
                }
                truth
            }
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

/// The ends at which a word at `place` lines up with the one that it is in.
pub fn anchors(place: Place) -> impl Iterator<Item = End> {
    End::BOTH.into_iter().filter(move |&end| place == Place::Whole || place == Place::At(end))
}
