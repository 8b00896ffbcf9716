//! What follows from a system without cases.
//!
//! Each file has one kind of inference: what it does, why that is sound, and the type of the
//! [justification] that it leaves. The [`Reasoner`] tries them in a fixed order, the cheap ones
//! first. After any change it starts again, until none applies.

pub mod counting;
pub mod equal_lengths;
pub mod guards;
pub mod justification;
mod memberships;
mod mismatch;
pub mod numbers;
pub mod period;
pub mod powers;
pub mod pump;
pub mod rewrite_guards;

use self::counting::Balances;
use super::laws::LawRunner;
use super::laws::file_splits::BuiltInSplits;
use super::search::measure::Measure;
use super::system::System;
use super::system::encoding::Encoding;
use super::system::languages::Languages;
use super::system::token::Token;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::normalizer::Normalizer;
use crate::math::text::End;

/// In a larger system, each inference takes so long that the budget is looked at before it.
const LARGE_SYSTEM: usize = 1000;
/// How many copies of a system one step may hold, counting the terms of the rules.
pub const COPIES: usize = 16;
/// The work of trying the inferences once, and for each equation, beside 1 for each token.
const ROUND_WORK: usize = 100;
const EQUATION_WORK: usize = 20;

/// What an inference has done to a system.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Nothing,
    Changed,
    /// The system has no solution.
    Refuted,
}

impl Effect {
    pub fn changed_if(changed: bool) -> Effect {
        if changed { Effect::Changed } else { Effect::Nothing }
    }
}

/// Draws the inferences for the systems of one problem, on one thread.
pub struct Reasoner<'a> {
    pub encoding: &'a Encoding,
    pub budget: &'a Budget,
    pub laws: LawRunner<'a>,
    pub built_in_splits: BuiltInSplits,
    pub languages: Languages<'a>,
    /// Those of the system that was simplified last.
    pub balances: Balances,
    /// A measure of the time spent so far that does not depend on the clock.
    pub work: u64,
    /// The sizes of a solution that the last simplification has surely not raised.
    pub measure: Measure,
}

type Inference = fn(&mut Reasoner<'_>, &mut System) -> Result<Effect>;

/// The laws come before the powers are gathered, which would undo an unrolling that they can
/// cancel.
const INFERENCES: [Inference; 14] = [
    settle_numbers,
    normalize_without_growth,
    |_, system| Ok(mismatch::refute(system)),
    |_, system| Ok(period::refute(system)),
    |reasoner, system| Ok(powers::gather(system, reasoner.budget)?),
    |_, system| Ok(counting::erase_powers_facing_nothing(system)),
    |reasoner, system| Ok(reasoner.balances.count(system, reasoner.budget)?),
    permit_growth,
    |_, system| Ok(equal_lengths::divide(system)),
    |_, system| Ok(guards::settle(system)),
    |reasoner, system| Ok(counting::refute_by_avoided_letter(system, reasoner.budget)?),
    |reasoner, system| Ok(rewrite_guards::rewrite(system, reasoner.budget)?),
    |_, system| Ok(pump::pump(system)),
    |reasoner, system| Ok(reasoner.languages.settle(system)?),
];

impl<'a> Reasoner<'a> {
    pub fn new(
        normalizer: &'a mut Normalizer,
        encoding: &'a Encoding,
        budget: &'a Budget,
    ) -> Result<Self> {
        let mut laws = LawRunner::new(normalizer, &encoding.alphabet);
        Ok(Reasoner {
            encoding,
            budget,
            built_in_splits: laws.built_in_splits()?,
            laws,
            languages: Languages::new(&encoding.alphabet, encoding.is_bounded, budget),
            balances: Balances::default(),
            work: 0,
            measure: Measure::Both,
        })
    }

    /// Draws inferences until none applies. Returns `false` if one refutes the system.
    pub fn simplify(&mut self, system: &mut System) -> Result<bool> {
        self.measure = Measure::Both;
        loop {
            match self.infer(system)? {
                Effect::Changed => {}
                Effect::Nothing => return Ok(true),
                Effect::Refuted => return Ok(false),
            }
        }
    }

    /// Draws the first inference that applies.
    fn infer(&mut self, system: &mut System) -> Result<Effect> {
        self.budget.check()?;
        let size = system.size();
        self.work += self.languages.take_work();
        self.work += (ROUND_WORK + size + EQUATION_WORK * system.equations.len()) as u64;
        for inference in INFERENCES {
            if size > LARGE_SYSTEM {
                self.budget.check()?;
            }
            let effect = inference(self, system)?;
            if effect != Effect::Nothing {
                return Ok(effect);
            }
        }
        Ok(Effect::Nothing)
    }
}

/// `Changed` makes the reasoner start again, so that the earlier inferences see the change. No
/// inference is earlier than this one, so it does not report a change.
fn settle_numbers(reasoner: &mut Reasoner<'_>, system: &mut System) -> Result<Effect> {
    let effect = numbers::settle(system, reasoner.budget)?;
    Ok(if effect == Effect::Changed { Effect::Nothing } else { effect })
}

/// Applies the laws, but for substitutions that would make the system larger. The only earlier
/// inference is on the constraints. So if there are none, a change calls for no new start, and is
/// not reported.
fn normalize_without_growth(reasoner: &mut Reasoner<'_>, system: &mut System) -> Result<Effect> {
    let effect = normalize(reasoner, system, 0)?;
    Ok(if effect == Effect::Changed && system.constraints.is_empty() {
        Effect::Nothing
    } else {
        effect
    })
}

/// Applies the laws of the rule files. Each substitution that they make may add `growth` tokens.
fn normalize(reasoner: &mut Reasoner<'_>, system: &mut System, growth: usize) -> Result<Effect> {
    let effect = reasoner.laws.normalize(system, growth, &mut reasoner.measure)?;
    if effect == Effect::Refuted {
        return Ok(effect);
    }
    // Unrolling a power shortens the sides only if the rules then cancel equal ends.
    let has_equal_ends =
        |[left, right]: &[Vec<Token>; 2]| End::BOTH.iter().any(|end| end.of(left) == end.of(right));
    if system.equations.iter().any(has_equal_ends) {
        reasoner.measure.weaken_to(Measure::Variables);
    }
    Ok(effect)
}

/// Permits the laws the least growth that they have asked for. This comes after counting, which may
/// refute the system while it is still small.
fn permit_growth(reasoner: &mut Reasoner<'_>, system: &mut System) -> Result<Effect> {
    let Some(growth) = reasoner.laws.refused_growth() else { return Ok(Effect::Nothing) };
    let size = growth.saturating_add(system.size());
    reasoner.budget.check_memory(size.saturating_mul(COPIES * size_of::<Token>()))?;
    normalize(reasoner, system, growth)
}
