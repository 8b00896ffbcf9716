//! Disequations and restrictions, which ride along until the equations are solved.
//!
//! Then each variable that is left gets a letter of its own. If a guard fails even so, only
//! lengths can save it, and the search splits on those.

use super::case::Case;
use super::split::Site;
use super::system::{Effect, System};
use super::token::{Kind, Power, Side, Token, cut, find, read};
use super::trail::Values;
use crate::base::budget::{Budget, Stop};
use crate::math::arith::{Constraint, Linear};
use crate::math::text::{End, Place};

#[derive(Clone)]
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

    /// Cuts away what cannot matter. Returns the truth of the guard, if it is plain to see.
    fn settle(&mut self, non_empty: &[bool]) -> Option<bool> {
        match self {
            Guard::Absent { place: Place::Anywhere, sides: [part, whole], .. } => {
                find(whole, part).map(|_| false)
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

    fn holds(&self, system: &System, values: &Values<'_>, budget: &Budget) -> Result<bool, Stop> {
        let spell = |word: &[Token]| values.spell(word, &system.powers);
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
fn anchors(place: Place) -> impl Iterator<Item = End> {
    End::BOTH.into_iter().filter(move |&end| place == Place::Whole || place == Place::At(end))
}

impl System {
    /// Drops the guards that plainly hold.
    pub fn settle_guards(&mut self) -> Effect {
        let mut effect = Effect::Nothing;
        self.guards.retain_mut(|guard| {
            let truth = guard.settle(&self.non_empty);
            if truth == Some(false) {
                effect = Effect::Refuted;
            }
            truth.is_none()
        });
        effect
    }

    /// Cases that each either exclude `values` or simplify a guard that they break; `None` if they
    /// break none.
    pub fn split_on_guards(
        &self,
        values: &Values<'_>,
        budget: &Budget,
    ) -> Result<Option<Vec<Case>>, Stop> {
        for (position, guard) in self.guards.iter().enumerate() {
            if !guard.holds(self, values, budget)? {
                return Ok(Some(self.repairs(position, values)));
            }
        }
        Ok(None)
    }

    fn repairs(&self, position: usize, values: &Values<'_>) -> Vec<Case> {
        let guard = &self.guards[position];
        if let Guard::Absent { place, sides, fits: false } = guard.clone() {
            let room = &self.length(&sides[1]) - &self.length(&sides[0]);
            let fits = if place == Place::Whole {
                Constraint::zero(room)
            } else {
                Constraint::non_negative(room)
            };
            return vec![
                Case::new(-1, move |system| drop(system.guards.remove(position)))
                    .given(fits.negated()),
                Case::new(0, move |system| {
                    system.guards[position] = Guard::Absent { place, sides, fits: true }
                })
                .given(fits),
            ];
        }
        if let Some(cases) = self.split_power(position) {
            return cases;
        }
        let tokens = || guard.sides().iter().flatten().map(|token| token.kind());
        let empty = tokens().find_map(|kind| match kind {
            Kind::Variable(variable) => values.words[variable].is_empty().then_some(variable),
            _ => None,
        });
        if let Some(variable) = empty {
            return vec![
                Case::new(0, move |system| system.require_non_empty(variable)),
                Case::new(0, move |system| system.assign(variable, &[])),
            ];
        }
        let parameter = tokens().find_map(|kind| match kind {
            Kind::Power(power) => self.powers[power].exponent.unknowns().next(),
            _ => None,
        });
        // With no parameter and no empty variable, each variable is a run of a letter of its own.
        // So the guard fails token by token, and would under any other words.
        let Some(parameter) = parameter.map(Linear::from) else { return Vec::new() };
        let value = Linear::number(parameter.value(&values.numbers).floor());
        let same = Constraint::zero(&parameter - &value);
        vec![Case::requiring(same.negated()), Case::requiring(same)]
    }

    /// The cases for a power at an end of a guard, which cover all its exponents at once.
    fn split_power(&self, position: usize) -> Option<Vec<Case>> {
        let site = |end| Site { system: self, equation: position, end };
        let power = |end: End, side: usize| match end.of(&self.sides(position)[side])?.kind() {
            Kind::Power(power) => Some(&self.powers[power]),
            _ => None,
        };
        match &self.guards[position] {
            Guard::Absent { place, .. } => anchors(*place)
                .find_map(|end| site(end).compare(&power(end, 0).or_else(|| power(end, 1))?.base)),
            Guard::Clause { barred, .. } => {
                barred.iter().enumerate().find_map(|(side, &(end, _))| {
                    let Power { base, exponent } = power(end, side)?;
                    let letter = *end.of(base)?;
                    let present = Case::new(-1, move |system| {
                        system.sides_mut(position)[side] = vec![letter]
                    });
                    let present = present.given(Constraint::positive(exponent.clone()));
                    Some(site(end).emptied(side, exponent).into_iter().chain([present]).collect())
                })
            }
        }
    }
}
