//! Turning constraints into substitutions, so that systems stay small and come round again.

use dashu_base::{Abs, ExtendedGcd, RemEuclid, Signed};
use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Stop};
use crate::math::arith::{Constraint, Domain, Int, Linear, Relation, Unknown};
use crate::solve::words::system::{Effect, System};

/// A change that a constraint calls for.
pub enum Consequence {
    Empty(usize),
    NonEmpty(usize),
    Value(Unknown, Linear),
}

impl System {
    pub fn settle_numbers(&mut self, budget: &Budget) -> Result<Effect, Stop> {
        let mut effect = Effect::Nothing;
        loop {
            let mut refuted = false;
            self.constraints.retain_mut(|constraint| {
                let truth = constraint.tighten();
                refuted |= truth == Some(false);
                truth != Some(true)
            });
            if refuted {
                return Ok(Effect::Refuted);
            }
            match self.constraints.iter().find_map(|constraint| self.consequence(constraint)) {
                Some(Consequence::Empty(variable)) => self.assign(variable, &[]),
                Some(Consequence::NonEmpty(variable)) => self.require_non_empty(variable),
                Some(Consequence::Value(parameter, value)) => {
                    self.substitute(parameter, value.clone());
                    self.require(Constraint::non_negative(value));
                }
                None if self.spread_fixed_values() => {}
                None => break,
            }
            budget.check()?;
            effect = Effect::Changed;
        }
        self.constraints.sort_unstable();
        self.constraints.dedup_by(|weaker, kept| {
            let are_bounds = [weaker.relation, kept.relation] == [Relation::NonNegative; 2];
            weaker == kept || (are_bounds && weaker.expr.terms() == kept.expr.terms())
        });
        Ok(effect)
    }

    /// Puts the value of each unknown that one constraint fixes into the others.
    fn spread_fixed_values(&mut self) -> bool {
        let fixing = self.constraints.iter().map(fixed_value).enumerate();
        let fixed: FxHashMap<Unknown, (usize, Int)> = fixing
            .filter_map(|(at, fixed)| fixed.map(|(unknown, value)| (unknown, (at, value))))
            .collect();
        let mut has_changed = false;
        for (position, Constraint { expr, .. }) in self.constraints.iter_mut().enumerate() {
            let known =
                |unknown| Some((unknown, fixed.get(&unknown).filter(|(at, _)| *at != position)?));
            for (unknown, (_, value)) in Vec::from_iter(expr.unknowns().filter_map(known)) {
                expr.substitute(unknown, &Linear::number(value.clone()));
                has_changed = true;
            }
        }
        has_changed
    }

    /// What follows from one tightened constraint. Each consequence removes an unknown, makes a
    /// variable non-empty, or makes the constraint true or smaller, so there is an end to them.
    pub fn consequence(&self, Constraint { expr, relation }: &Constraint) -> Option<Consequence> {
        let is_parameter = |unknown: &Unknown| {
            unknown.domain == Domain::Natural && unknown.id as usize >= self.non_empty.len()
        };
        let nullable = |unknown: Unknown| {
            Some(unknown.id as usize).filter(|&id| self.non_empty.get(id) == Some(&false))
        };
        let all_are_zero = expr.constant().is_zero()
            && match relation {
                Relation::Zero => expr.only_grows() || expr.only_shrinks(),
                Relation::NonNegative => expr.only_shrinks(),
                _ => false,
            };
        if all_are_zero {
            let zero = |parameter| Consequence::Value(parameter, Linear::default());
            let empty = expr.unknowns().find_map(nullable).map(Consequence::Empty);
            return empty.or_else(|| expr.unknowns().find(is_parameter).map(zero));
        }
        let mut at_zero =
            Constraint { expr: Linear::number(expr.constant().clone()), relation: *relation };
        if let [(only, _)] = expr.terms()
            && let Some(variable) = nullable(*only)
        {
            return (at_zero.tighten() == Some(false)).then_some(Consequence::NonEmpty(variable));
        }
        if !expr.unknowns().all(|unknown| is_parameter(&unknown)) {
            return None;
        }
        let units = expr.terms().iter().rev().filter(|(_, factor)| factor.abs().is_one());
        let solved =
            units.map(|(unknown, sign)| (*unknown, sign, &Linear::from(*unknown) - &(expr * sign)));
        let is_natural = |value: &Linear| value.only_grows() && !value.constant().is_negative();
        match relation {
            Relation::Zero => {
                let best = solved.min_by_key(|(_, _, value)| !is_natural(value));
                best.map(|(parameter, _, value)| Consequence::Value(parameter, value))
                    .or_else(|| residue(expr))
            }
            Relation::NonNegative => {
                let mut bounded =
                    solved.filter(|(_, sign, least)| sign.is_one() && is_natural(least));
                let (parameter, _, least) = bounded.next()?;
                Some(Consequence::Value(parameter, &least + &parameter.into()))
            }
            _ => None,
        }
    }
}

/// The unknown that a constraint is about alone, and the integer that it has to be.
pub fn fixed_value(Constraint { expr, relation }: &Constraint) -> Option<(Unknown, Int)> {
    let (Relation::Zero, [(unknown, sign)]) = (relation, expr.terms()) else { return None };
    sign.abs().is_one().then(|| (*unknown, -expr.constant() * sign))
}

/// If all factors of an equation but that of `x` have a divisor `d`, then `x` is `d·x + r` for
/// one `r`, and the equation can be divided by `d`.
fn residue(equation: &Linear) -> Option<Consequence> {
    equation.terms().iter().find_map(|(unknown, factor)| {
        let divisor = equation.plus_multiple(&-factor, &Linear::from(*unknown)).content();
        let (_, inverse, _) = (divisor > Int::ONE).then(|| factor.gcd_ext(&divisor))?;
        let remainder = (-equation.constant() * inverse).rem_euclid(&divisor);
        Some(Consequence::Value(*unknown, Linear::new([(*unknown, divisor)], remainder)))
    })
}
