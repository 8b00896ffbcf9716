//! The cases for a guard that fails on the words found, when no equation is left.
//!
//! Arithmetic has given the lengths and the exponents, and each variable has a letter of its own,
//! which is the best for all guards. If a guard fails even so, then only other lengths or exponents
//! can save it. So the search splits on those. Each case rules out the values found, or simplifies
//! the guard.

use super::Splitter;
use super::case::{Change, SplitCase};
use crate::base::budget::{Budget, Stop};
use crate::math::arith::{Constraint, Linear};
use crate::math::text::{End, Place};
use crate::solve::words::infer::equal_lengths::{Cut, Ranges, part};
use crate::solve::words::infer::guards::cut_down;
use crate::solve::words::infer::justification::{Justification, Statement};
use crate::solve::words::system::System;
use crate::solve::words::system::guard::{Glance, Guard, anchors};
use crate::solve::words::system::site::Site;
use crate::solve::words::system::token::{Power, Side, Token, all_are_letters};
use crate::solve::words::system::trail::Values;

#[derive(Clone, Copy, PartialEq)]
pub enum GuardChange {
    /// It holds by the lengths of its words.
    Drop,
    /// The lengths of its words do not make it hold.
    Fits,
    /// Its equal ends are cancelled at once, as gathering its powers would undo an unrolling.
    Cancel,
    /// It becomes two: one for what is before the power `at` a position of its second word, and one
    /// for what is after. Each keeps some `copies` of the base.
    CutAtPower { at: usize, copies: usize },
    /// Its first word is a power, and a prefix of the power `at` a position of its second. So it
    /// fails.
    FindInPower { at: usize },
    /// In this word of a clause, only that letter matters.
    Letter { side: usize, letter: Token },
}

impl GuardChange {
    pub fn apply(self, system: &mut System, position: usize) {
        match self {
            GuardChange::Drop => {
                system.guards.remove(position);
            }
            GuardChange::Fits => {
                if let Guard::Absent { fits, .. } = &mut system.guards[position] {
                    *fits = true;
                }
            }
            GuardChange::Cancel => cancel(system, position),
            GuardChange::CutAtPower { at, copies } => cut_at_power(system, position, at, copies),
            GuardChange::FindInPower { at } => find_in_power(system, position, at),
            GuardChange::Letter { side, letter } => {
                system.guards[position].sides_mut()[side] = vec![letter];
            }
        }
    }
}

/// A guard that fails is cut down too. It then plainly fails however its powers are gathered.
fn cancel(system: &mut System, position: usize) {
    let mut guard = system.guards.remove(position);
    match guard.glance(&system.non_empty) {
        Glance::Holds => return,
        Glance::Fails(ranges) | Glance::Open(ranges) => cut_down(system, &mut guard, &ranges),
    }
    system.guards.insert(position, guard);
}

/// Writes the power `at` a position of a guard's second word as several, with these `exponents`.
fn divide_power(
    system: &mut System,
    position: usize,
    at: usize,
    whole: &Power,
    exponents: &[Linear],
) {
    system.respell(|system| {
        let power =
            |exponent: &Linear| Power { base: whole.base.clone(), exponent: exponent.clone() };
        let tokens = Vec::from_iter(exponents.iter().map(|it| system.token(power(it))));
        system.guards[position].sides_mut()[1].splice(at..=at, tokens);
    });
}

/// Replaces a guard on factors by those on some `parts` of its words.
fn keep_parts(system: &mut System, position: usize, parts: Vec<Ranges>) {
    let Guard::Absent { sides, .. } = system.guards[position].clone() else { return };
    let guards = parts.iter().map(|ranges| part(&sides, ranges));
    system.guards.splice(position..=position, guards.map(|[u, w]| Guard::nowhere(&u, &w)));
    system.justify(|_| {
        Justification::Cut(Cut { whole: Statement::Absent(Place::Anywhere, sides), parts })
    });
}

/// The power becomes three, `kept between kept`, at `at`, `at + 1` and `at + 2`. The middle one is
/// left out.
fn cut_at_power(system: &mut System, position: usize, at: usize, copies: usize) {
    let Some(power) = system.power(system.guards[position].sides()[1][at]).cloned() else { return };
    let kept = Linear::number(copies);
    let between = power.exponent.clone() + -2 * copies as i64;
    divide_power(system, position, at, &power, &[kept.clone(), between, kept]);
    let [part, whole] = [0, 1].map(|side| system.guards[position].sides()[side].len());
    keep_parts(system, position, vec![[0..part, 0..at + 1], [0..part, at + 2..whole]]);
}

fn find_in_power(system: &mut System, position: usize, at: usize) {
    let sides = system.guards[position].sides();
    let Some(inner) = system.power(sides[0][0]).cloned() else { return };
    let Some(outer) = system.power(sides[1][at]).cloned() else { return };
    let rest = &outer.exponent - &inner.exponent;
    divide_power(system, position, at, &outer, &[inner.exponent, rest]);
    keep_parts(system, position, vec![[0..1, at..at + 1]]);
}

/// The position of the first guard that `values` break.
pub fn first_broken(
    system: &System,
    values: &Values<'_>,
    budget: &Budget,
) -> Result<Option<usize>, Stop> {
    for (position, guard) in system.guards.iter().enumerate() {
        if !guard.holds(&system.powers, values, budget)? {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

/// A guard, and values that break it.
pub struct BrokenGuard<'a> {
    pub system: &'a System,
    pub position: usize,
    pub values: &'a Values<'a>,
}

impl BrokenGuard<'_> {
    /// There are none if the guard has no parameter and no empty variable. Each variable is then a
    /// run of a letter of its own. So the guard fails token by token, and would under any other
    /// words.
    pub fn cases(&self) -> Vec<SplitCase> {
        self.by_lengths()
            .or_else(|| self.by_power())
            .or_else(|| self.by_empty_variable())
            .or_else(|| self.by_parameter())
            .unwrap_or_default()
    }

    fn guard(&self) -> &Guard {
        &self.system.guards[self.position]
    }

    fn change(&self, change: GuardChange) -> Change {
        Change::OfGuard(self.position, change)
    }

    fn splitter(&self, end: End) -> Splitter<'_> {
        Splitter::with_all_cases(self.system, Site { item: self.position, end })
    }

    /// The first word fits into its place by its length, or it does not.
    fn by_lengths(&self) -> Option<Vec<SplitCase>> {
        let Guard::Absent { place, sides: [part, whole], fits: false } = self.guard() else {
            return None;
        };
        let room = &self.system.length(whole) - &self.system.length(part);
        let fits = match place {
            Place::Whole => Constraint::zero(room),
            _ => Constraint::non_negative(room),
        };
        if fits.clone().tighten() == Some(true) {
            return None;
        }
        Some(vec![
            SplitCase::new(-1, [self.change(GuardChange::Drop)]).given(fits.negated()),
            SplitCase::new(0, [self.change(GuardChange::Fits)]).given(fits),
        ])
    }

    /// Cases for a power, which cover all its exponents at once.
    fn by_power(&self) -> Option<Vec<SplitCase>> {
        match self.guard() {
            Guard::Absent { place: Place::Anywhere, sides, .. } => {
                self.by_long_power(sides).or_else(|| self.by_power_in_power(sides))
            }
            Guard::Absent { place, .. } => anchors(*place).find_map(|end| self.by_power_at(end)),
            Guard::Clause { barred, .. } => barred
                .iter()
                .enumerate()
                .find_map(|(side, &(end, _))| self.by_first_letter(side, end)),
        }
    }

    /// For a power in `whole`, from which the letters of `part` are to be absent. Once the power is
    /// long, no occurrence reaches across it, and its exponent does not matter.
    fn by_long_power(&self, [part, whole]: &[Side; 2]) -> Option<Vec<SplitCase>> {
        if !all_are_letters(part) {
            return None;
        }
        whole.iter().enumerate().find_map(|(at, token)| {
            let power = token.as_power()?;
            let Power { base, exponent } = &self.system.powers[power];
            // So many copies hold each factor of the power that is as long as `part`.
            let copies = part.len().div_ceil(base.len()) + 1;
            let exceeding = |number: usize| exponent - &Linear::number(number);
            let long = SplitCase::new(-1, [self.change(GuardChange::CutAtPower { at, copies })])
                .given_if_possible(Constraint::non_negative(exceeding(2 * copies)))?;
            let short = (0..2 * copies).filter_map(|value| {
                SplitCase::new(value as isize, [Change::Fix(power, value)])
                    .given_if_possible(Constraint::zero(exceeding(value)))
            });
            Some(short.chain([long]).collect())
        })
    }

    /// For a `part` that is one power, if the values make it fit into another of its base.
    fn by_power_in_power(&self, [part, whole]: &[Side; 2]) -> Option<Vec<SplitCase>> {
        let [only] = part[..] else { return None };
        let inner = self.system.power(only)?;
        whole.iter().enumerate().find_map(|(at, &token)| {
            let outer = self.system.power(token).filter(|outer| outer.base == inner.base)?;
            let fits = Constraint::non_negative(&outer.exponent - &inner.exponent);
            if !fits.holds(&self.values.numbers) {
                return None;
            }
            Some(vec![
                SplitCase::new(0, []).given(fits.negated()),
                SplitCase::new(-1, [self.change(GuardChange::FindInPower { at })]).given(fits),
            ])
        })
    }

    /// For a power at an end where the words line up. It is split as in an equation.
    fn by_power_at(&self, end: End) -> Option<Vec<SplitCase>> {
        let splitter = self.splitter(end);
        let site = splitter.site;
        let (side, power) =
            (0..2).find_map(|side| Some((side, self.system.power_at(site, side)?)))?;
        if let Some(cases) = splitter.compare_copies(&power.base) {
            return Some(cases);
        }
        // A variable that faces the power has a letter of its own, unless it is empty.
        if self.system.token_at(site, 1 - side)?.is_variable() {
            return None;
        }
        let mut cases = splitter.power_and_word(power, side);
        for case in &mut cases {
            case.changes.push(self.change(GuardChange::Cancel));
        }
        Some(cases)
    }

    /// A power at the end of a clause's word is empty, or has the letter that its base has there.
    fn by_first_letter(&self, side: usize, end: End) -> Option<Vec<SplitCase>> {
        let splitter = self.splitter(end);
        let Power { base, exponent } = self.system.power_at(splitter.site, side)?;
        let letter = self.change(GuardChange::Letter { side, letter: *end.of(base)? });
        let present = SplitCase::new(-1, [letter]).given(Constraint::positive(exponent.clone()));
        Some(splitter.emptied(side, exponent).into_iter().chain([present]).collect())
    }

    fn by_empty_variable(&self) -> Option<Vec<SplitCase>> {
        let mut variables = self.guard().sides().iter().flatten().filter_map(|it| it.as_variable());
        let variable = variables.find(|&variable| self.values.words[variable].is_empty())?;
        let changes = [Change::NonEmpty(variable), Change::Erase(variable)];
        Some(changes.map(|change| SplitCase::new(0, [change])).into())
    }

    /// A parameter differs from the value found, or has it.
    fn by_parameter(&self) -> Option<Vec<SplitCase>> {
        let mut powers =
            self.guard().sides().iter().flatten().filter_map(|&it| self.system.power(it));
        let parameter = Linear::from(powers.find_map(|power| power.exponent.unknowns().next())?);
        let value = Linear::number(parameter.value(&self.values.numbers).floor());
        let is_same = Constraint::zero(&parameter - &value);
        Some([is_same.negated(), is_same].map(|it| SplitCase::new(-1, []).given(it)).into())
    }
}
