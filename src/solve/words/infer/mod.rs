//! The steps that need no cases, repeated until none applies.

pub mod counting;
pub mod equal_lengths;
pub mod justification;
pub mod memberships;
pub mod numbers;
pub mod powers;
pub mod pump;
pub mod rewrite_guards;

use self::counting::Surplus;
use self::equal_lengths::cannot_match;
use self::justification::Cause;
use super::laws::Rewriting;
use super::laws::file_splits::Facings;
use super::search::measure::Measure;
use super::system::encoding::Encoding;
use super::system::languages::Languages;
use super::system::token::{Kind, Side, Token};
use super::system::{Effect, System};
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::base::error::Result;
use crate::math::arith::{self, Constraint};
use crate::math::text::End;

type Step<S> = fn(&mut S, &mut System) -> Result<Effect>;

/// Simplifies the systems of one problem.
pub struct Simplifier<'a> {
    pub rewriting: Rewriting<'a>,
    pub facings: Facings,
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
    pub fn new(mut rewriting: Rewriting<'a>, encoding: &'a Encoding, budget: &'a Budget) -> Self {
        Simplifier {
            facings: rewriting.facings(),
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
            (Cause::Rules, |this, system| this.normalize(system, 0)),
            (Cause::Mismatch, |_, system| {
                Ok(Effect::refuted_if(system.equations.iter().any(cannot_match)))
            }),
            (Cause::Period, |_, system| {
                Ok(Effect::refuted_if(
                    system.equations.iter().any(|sides| system.breaks_period(sides)),
                ))
            }),
            (Cause::Powers, |this, system| Ok(system.gather_powers(this.budget)?)),
            (Cause::EmptySide, Self::erase),
            (Cause::Counting, Self::count),
            (Cause::Rules, Self::grow),
            (Cause::EqualLengths, |_, system| Ok(divide(system))),
            (Cause::Guards, |_, system| Ok(system.settle_guards())),
            (Cause::Counting, |this, system| {
                Ok(Effect::refuted_if(system.has_avoided_letter(this.budget)?))
            }),
            (Cause::Guards, |this, system| Ok(system.rewrite_guards(this.budget)?)),
            (Cause::Period, |_, system| Ok(system.pump())),
            (Cause::Languages, |this, system| Ok(this.languages.settle(system)?)),
        ];
        self.measure = Measure::Both;
        'again: loop {
            self.budget.check()?;
            self.work += self.languages.take_work();
            let size = system.size();
            self.work += (100 + size + 20 * system.equations.len()) as u64;
            for (cause, step) in &steps {
                if size > LARGE {
                    self.budget.check()?;
                }
                match step(self, system)? {
                    Effect::Nothing => {}
                    Effect::Refuted => {
                        return Ok(self.rewriting.refuter.take().or_else(|| Some(cause.clone())));
                    }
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

    /// Only the constraints must be settled again before the later steps.
    fn normalize(&mut self, system: &mut System, growth: usize) -> Result<Effect> {
        let mut effect = self.rewriting.normalize(system, growth, &mut self.measure)?;
        if effect == Effect::Changed && system.constraints.is_empty() && growth == 0 {
            effect = Effect::Nothing;
        }
        let is_cancelled = |[left, right]: &[Side; 2]| {
            End::BOTH.into_iter().all(|end| end.of(left) != end.of(right))
        };
        if effect != Effect::Refuted && !system.equations.iter().all(is_cancelled) {
            self.measure = self.measure.max(Measure::Variables);
        }
        Ok(effect)
    }

    /// Permits the rules the least growth that they have asked for.
    fn grow(&mut self, system: &mut System) -> Result<Effect> {
        let Some(growth) = self.rewriting.refused() else { return Ok(Effect::Nothing) };
        let size = growth.saturating_add(system.size());
        self.budget.check_memory(size.saturating_mul(COPIES * size_of::<Token>()))?;
        self.normalize(system, growth)
    }

    /// The powers that face an empty side have the exponent zero.
    fn erase(&mut self, system: &mut System) -> Result<Effect> {
        let solved = system.equations.iter().filter(|sides| sides.iter().any(Vec::is_empty));
        let power =
            |token: &Token| if let Kind::Power(power) = token.kind() { Some(power) } else { None };
        let powers: OrderedSet<usize> = solved.flatten().flatten().filter_map(power).collect();
        for &power in &powers {
            system.require(Constraint::zero(system.powers[power].exponent.clone()));
            system.erase(power);
        }
        Ok(Effect::changed_if(!powers.is_empty()))
    }

    fn count(&mut self, system: &mut System) -> Result<Effect> {
        self.surpluses.clear();
        self.facts.clear();
        for position in 0..system.equations.len() {
            let surplus = Surplus::new(&system.equations[position], &mut self.tally);
            match system.count(&surplus, &mut self.facts, self.budget)? {
                Effect::Nothing => self.surpluses.push(surplus),
                effect => return Ok(effect),
            }
        }
        Ok(Effect::Nothing)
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

/// In a larger system, each step takes so long that the budget is looked at before it.
const LARGE: usize = 1000;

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
