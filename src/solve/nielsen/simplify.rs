//! The steps that need no cases, repeated until none applies.

use super::align::cannot_match;
use super::counting::Surplus;
use super::encoding::Encoding;
use super::log::Cause;
use super::measure::Measure;
use super::normal::Rewriting;
use super::regular::Languages;
use super::system::{Effect, System};
use super::token::{Kind, Side, Token};
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::base::error::Result;
use crate::math::arith::{self, Constraint};
use crate::math::text::End;

type Step<S> = fn(&mut S, &mut System) -> Result<Effect>;

/// Simplifies the systems of one problem.
pub struct Simplifier<'a> {
    rewriting: Rewriting<'a>,
    pub budget: &'a Budget,
    pub languages: Languages<'a>,
    tally: Vec<i64>,
    /// Those of the equations of the last system, and what they imply.
    surpluses: Vec<Surplus>,
    facts: Vec<Constraint>,
    /// A measure of the time spent so far that does not depend on the clock.
    pub work: u64,
    /// The sizes of a solution that the last simplification has surely not raised.
    pub measure: Measure,
}

impl<'a> Simplifier<'a> {
    pub fn new(rewriting: Rewriting<'a>, encoding: &'a Encoding, budget: &'a Budget) -> Self {
        Simplifier {
            rewriting,
            budget,
            languages: Languages::new(&encoding.alphabet, encoding.is_bounded, budget),
            tally: Vec::new(),
            surpluses: Vec::new(),
            facts: Vec::new(),
            work: 0,
            measure: Measure::Both,
        }
    }

    /// Returns what refutes the system, if it turns out to have no solution.
    pub fn simplify(&mut self, system: &mut System) -> Result<Option<Cause>> {
        // The rules come before the powers are gathered, which would undo an unrolling.
        let steps: [(Cause, Step<Self>); _] = [
            (Cause::Arithmetic, Self::settle_numbers),
            (Cause::Rules, Self::normalize),
            (Cause::Mismatch, |_, system| {
                Ok(Effect::refuted_if(system.equations.iter().any(cannot_match)))
            }),
            (Cause::Period, |_, system| {
                Ok(Effect::refuted_if(
                    system.equations.iter().any(|sides| system.breaks_period(sides)),
                ))
            }),
            (Cause::Powers, |_, system| Ok(system.gather_powers())),
            (Cause::EmptySide, Self::erase),
            (Cause::Counting, Self::count),
            (Cause::Definition, Self::eliminate),
            (Cause::EqualLengths, |_, system| Ok(divide(system))),
            (Cause::Guards, |_, system| Ok(system.settle_guards())),
            (Cause::Guards, |_, system| Ok(system.rewrite_guards())),
            (Cause::Period, |_, system| Ok(system.pump())),
            (Cause::Languages, |this, system| Ok(this.languages.settle(system)?)),
        ];
        self.measure = Measure::Both;
        'again: loop {
            self.budget.check()?;
            self.work += self.languages.take_work();
            self.work += (100 + system.size() + 20 * system.equations.len()) as u64;
            for (cause, step) in &steps {
                match step(self, system)? {
                    Effect::Nothing => {}
                    Effect::Refuted => return Ok(Some(cause.clone())),
                    Effect::Changed => {
                        system.note(cause.clone());
                        continue 'again;
                    }
                }
            }
            return Ok(None);
        }
    }

    /// The rules come next in any case, so a change does not call for a new round.
    fn settle_numbers(&mut self, system: &mut System) -> Result<Effect> {
        let effect = system.settle_numbers(self.budget)?;
        if effect == Effect::Changed {
            system.note(Cause::Arithmetic);
        }
        Ok(Effect::refuted_if(effect == Effect::Refuted))
    }

    fn normalize(&mut self, system: &mut System) -> Result<Effect> {
        let effect = self.rewriting.normalize(system, &mut self.measure)?;
        system.note(Cause::Rules);
        let is_cancelled = |[left, right]: &[Side; 2]| {
            End::BOTH.into_iter().all(|end| end.of(left) != end.of(right))
        };
        if effect != Effect::Refuted && !system.equations.iter().all(is_cancelled) {
            self.measure = self.measure.max(Measure::Variables);
        }
        Ok(effect)
    }

    /// Uses up the equations that have an empty side.
    fn erase(&mut self, system: &mut System) -> Result<Effect> {
        let solved = system.equations.extract_if(.., |sides| sides.iter().any(Vec::is_empty));
        let tokens: OrderedSet<Token> = solved.flatten().flatten().collect();
        for token in &tokens {
            self.budget.check()?;
            match token.kind() {
                Kind::Letter(_) => return Ok(Effect::Refuted),
                Kind::Variable(variable) => system.assign(variable, &[]),
                Kind::Power(power) => {
                    system.require(Constraint::zero(system.powers[power].exponent.clone()));
                    system.erase(power);
                }
            }
        }
        Ok(Effect::changed_if(!tokens.is_empty()))
    }

    fn count(&mut self, system: &mut System) -> Result<Effect> {
        self.surpluses.clear();
        self.facts.clear();
        for position in 0..system.equations.len() {
            let surplus = Surplus::new(&system.equations[position], &mut self.tally);
            match system.count(&surplus, &mut self.facts) {
                Effect::Nothing => self.surpluses.push(surplus),
                effect => return Ok(effect),
            }
        }
        Ok(Effect::Nothing)
    }

    /// Uses up the equations `X = w` with no `X` in `w`: those that shrink the system, or else the
    /// one that grows it least.
    fn eliminate(&mut self, system: &mut System) -> Result<Effect> {
        let definition = |sides: &[Vec<Token>; 2], side: usize| match sides[side][..] {
            [token] if !sides[1 - side].contains(&token) => token.as_variable(),
            _ => None,
        };
        let mut occurrences = vec![0; system.non_empty.len()];
        let variables = system.words().flatten().filter_map(|token| token.as_variable());
        variables.for_each(|variable| occurrences[variable] += 1);
        let candidates = system.equations.iter().enumerate().flat_map(|(position, sides)| {
            let occurrences = &occurrences;
            [0, 1].into_iter().filter_map(move |side| {
                let copies: usize = occurrences[definition(sides, side)?] - 1;
                Some((copies * sides[1 - side].len().saturating_sub(1), position, side))
            })
        });
        let mut candidates: Vec<_> = candidates.collect();
        candidates.sort_unstable();
        let Some(&(growth, ..)) = candidates.first() else { return Ok(Effect::Nothing) };
        self.budget.check_memory(COPIES * size_of::<Token>() * (growth + system.size()))?;
        let shrinking = candidates.partition_point(|&(growth, ..)| growth == 0);
        for &(_, position, side) in &candidates[..shrinking.max(1)] {
            self.budget.check()?;
            // An earlier one may have changed this equation, or brought its variable elsewhere.
            let word = &system.equations[position][1 - side];
            let is_cheap = |&variable: &usize| {
                shrinking == 0 || word.len() <= 1 || system.occurrences(variable) == 1
            };
            if let Some(variable) = definition(&system.equations[position], side).filter(is_cheap) {
                let sides = std::mem::take(&mut system.equations[position]);
                system.assign(variable, &sides[1 - side]);
            }
        }
        system.equations.retain(|sides| sides.iter().any(|side| !side.is_empty()));
        Ok(Effect::Changed)
    }

    /// Whether the arithmetic of the system that was simplified last has no solution.
    pub fn refutes(&mut self, system: &System, most_counts: usize) -> Result<bool, Stop> {
        self.facts.extend(self.languages.length_facts(system)?);
        if system.constraints.len() + self.facts.len() + system.avoided().count() < 2 {
            return Ok(false);
        }
        let mut facts = system.joint_counts(&self.surpluses, most_counts);
        facts.extend(system.constraints.iter().cloned().chain(self.facts.drain(..)));
        self.work += (10 * facts.len() * facts.len().min(50)) as u64;
        arith::refutes(&facts, self.budget)
    }
}

/// How many copies of a system one step may hold, counting the terms of the rules.
pub const COPIES: usize = 16;

fn divide(system: &mut System) -> Effect {
    let before = system.equations.len();
    for position in (0..before).rev() {
        let mut ends = End::BOTH.into_iter();
        if let Some(parts) = ends.find_map(|end| system.divide(&system.equations[position], end)) {
            system.equations.splice(position..=position, parts);
        }
    }
    Effect::changed_if(system.equations.len() > before)
}
