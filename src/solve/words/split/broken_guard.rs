//! The cases for a guard that a solution of the equations breaks.
//!
//! Each variable that is left gets a letter of its own. If a guard fails even so, only lengths can
//! save it, and the search splits on those.

use super::case::{Case, Change};
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::math::arith::{Constraint, Linear};
use crate::math::text::Place;
use crate::solve::words::infer::justification::Cause;
use crate::solve::words::system::guard::{Guard, anchors};
use crate::solve::words::system::site::Site;
use crate::solve::words::system::token::{Kind, Power, Side, Token};
use crate::solve::words::system::trail::Values;
use crate::solve::words::system::{Effect, System};

impl System {
    /// Drops the guards that plainly hold, and takes apart those that are about single tokens.
    pub fn settle_guards(&mut self) -> Effect {
        if self.guards.is_empty() {
            return Effect::Nothing;
        }
        let (mut kept, constraints) = (OrderedSet::default(), self.constraints.len());
        for mut guard in std::mem::take(&mut self.guards) {
            match (guard.settle(&self.non_empty), &guard) {
                (Some(true), _) => {}
                (Some(false), _) => {
                    self.guards.push(guard);
                    return Effect::Refuted;
                }
                (_, Guard::Absent { place: Place::Whole, sides, .. })
                    if sides.contains(&Side::new()) =>
                {
                    self.require(Constraint::positive(self.length(&sides.concat())));
                }
                _ => match guard.avoidance() {
                    Some((letter, word)) => {
                        kept.extend(word.iter().filter_map(|&token| self.avoid(letter, token)))
                    }
                    None => drop(kept.insert(guard)),
                },
            }
        }
        self.guards = kept.into_iter().collect();
        self.note(Cause::Guards);
        Effect::changed_if(self.constraints.len() > constraints)
    }

    /// Keeps `letter` out of another token. Only a variable needs a guard for that.
    fn avoid(&mut self, letter: Token, token: Token) -> Option<Guard> {
        if let Kind::Power(power) = token.kind()
            && self.powers[power].base.contains(&letter)
        {
            self.require(Constraint::zero(self.powers[power].exponent.clone()));
            self.erase(power);
        }
        token.as_variable().map(|_| Guard::nowhere(&[letter], &[token]))
    }

    /// Cases that each either exclude `values` or simplify a guard that they break; `None` if they
    /// break none.
    pub fn split_on_guards(
        &self,
        values: &Values<'_>,
        budget: &Budget,
    ) -> Result<Option<Vec<Case>>, Stop> {
        for (position, guard) in self.guards.iter().enumerate() {
            if !guard.holds(&self.powers, values, budget)? {
                return Ok(Some(self.repairs(position, values)));
            }
        }
        Ok(None)
    }

    pub fn repairs(&self, position: usize, values: &Values<'_>) -> Vec<Case> {
        let guard = &self.guards[position];
        if let Guard::Absent { place, sides, fits: false } = guard {
            let room = &self.length(&sides[1]) - &self.length(&sides[0]);
            let fits = if *place == Place::Whole {
                Constraint::zero(room)
            } else {
                Constraint::non_negative(room)
            };
            if fits.clone().tighten() != Some(true) {
                return vec![
                    Case::new(-1, [Change::DropGuard(position), Change::Require(fits.negated())]),
                    Case::new(0, [Change::GuardFits(position), Change::Require(fits)]),
                ];
            }
        }
        if let Some(cases) = self.split_power(position, values) {
            return cases;
        }
        let tokens = || guard.sides().iter().flatten().map(|token| token.kind());
        let empty = tokens().find_map(|kind| match kind {
            Kind::Variable(variable) => values.words[variable].is_empty().then_some(variable),
            _ => None,
        });
        if let Some(variable) = empty {
            return vec![
                Case::new(0, [Change::NonEmpty(variable)]),
                Case::new(0, [Change::Assign(variable, Side::new())]),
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
        [same.negated(), same].map(|fact| Case::new(-1, [Change::Require(fact)])).into()
    }

    /// The cases for a power in `whole`, from which the letters of `part` are to be absent. Once the
    /// power is long, no occurrence reaches across it, and its exponent does not matter.
    fn split_long_power(&self, guard: usize, [part, whole]: &[Side; 2]) -> Option<Vec<Case>> {
        part.iter().all(|token| token.is_letter()).then_some(())?;
        whole.iter().enumerate().find_map(|(at, token)| {
            let Kind::Power(power) = token.kind() else { return None };
            let Power { base, exponent } = &self.powers[power];
            let copies = part.len().div_ceil(base.len()) + 1;
            let mut is_long = Constraint::non_negative(exponent.clone() + -2 * copies as i64);
            (is_long.tighten() != Some(false)).then_some(())?;
            let long = Case::new(-1, [Change::CutGuard { guard, at, copies }]).given(is_long);
            let short = (0..2 * copies).filter_map(|value| {
                let mut is_value = Constraint::zero(exponent.clone() + -(value as i64));
                let case = Case::new(value as isize, [Change::Fix(power, value)]);
                (is_value.tighten() != Some(false)).then(|| case.given(is_value))
            });
            Some(short.chain([long]).collect())
        })
    }

    /// The cases for a `part` that is one power, if `values` make it fit into another of its base.
    fn split_powers(
        &self,
        guard: usize,
        [part, whole]: &[Side; 2],
        values: &Values<'_>,
    ) -> Option<Vec<Case>> {
        let power = |token: &Token| {
            if let Kind::Power(power) = token.kind() { Some(&self.powers[power]) } else { None }
        };
        let inner = part.first().filter(|_| part.len() == 1).and_then(power)?;
        whole.iter().enumerate().find_map(|(at, token)| {
            let outer = power(token).filter(|outer| outer.base == inner.base)?;
            let fits = Constraint::non_negative(&outer.exponent - &inner.exponent);
            let longer = Case::new(0, [Change::Require(fits.negated())]);
            fits.holds(&values.numbers)
                .then(|| vec![longer, Case::new(-1, [Change::FindPart { guard, at }]).given(fits)])
        })
    }

    /// The cases for a power at an end of a guard, which cover all its exponents at once.
    fn split_power(&self, position: usize, values: &Values<'_>) -> Option<Vec<Case>> {
        let site = |end| Site { equation: position, end };
        let power = |end, side| Some(self.power_at(site(end), side)?.1);
        match &self.guards[position] {
            Guard::Absent { place: Place::Anywhere, sides, .. } => self
                .split_long_power(position, sides)
                .or_else(|| self.split_powers(position, sides, values)),
            Guard::Absent { place, .. } => anchors(*place).find_map(|end| {
                let (side, (number, power)) =
                    (0..2).find_map(|side| Some((side, self.power_at(site(end), side)?)))?;
                if let Some(cases) = self.compare(site(end), &power.base) {
                    return Some(cases);
                }
                // A variable that faces the power has a letter of its own, unless it is empty.
                end.of(self.side(site(end), 1 - side))
                    .filter(|token| token.as_variable().is_none())?;
                let mut cases = self.power_and_word(site(end), number, side, false);
                cases.iter_mut().for_each(|case| case.changes.push(Change::SettleGuard(position)));
                Some(cases)
            }),
            Guard::Clause { barred, .. } => {
                barred.iter().enumerate().find_map(|(side, &(end, _))| {
                    let Power { base, exponent } = power(end, side)?;
                    let letter =
                        Change::GuardLetter { guard: position, side, letter: *end.of(base)? };
                    let present =
                        Case::new(-1, [letter]).given(Constraint::positive(exponent.clone()));
                    Some(
                        self.emptied(site(end), side, exponent)
                            .into_iter()
                            .chain([present])
                            .collect(),
                    )
                })
            }
        }
    }
}
