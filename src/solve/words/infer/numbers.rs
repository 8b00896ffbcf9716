//! Turning constraints into substitutions, so that systems stay small and come round again.
//!
//! `|X| = 0` becomes `X → ε`, `i = j + 2` becomes `i → j + 2`, and `i ≥ 3` becomes `i → i + 3`.
//! Each of these keeps all solutions, since the constraint says that the old value can be written
//! so. Afterwards the constraint is true, and is dropped.

use dashu_base::{Abs, ExtendedGcd, RemEuclid, Signed};
use rustc_hash::FxHashMap;

use super::Effect;
use super::justification::{Contradiction, Justification};
use crate::base::budget::{Budget, Stop};
use crate::math::arith::{Constraint, Domain, Int, Linear, Relation, Unknown};
use crate::solve::words::system::System;

/// By the constraints, `parameter` can be written as `value`, in which it stands for a new natural.
#[derive(Clone)]
pub struct NewParameter {
    pub parameter: Unknown,
    pub value: Linear,
}

/// By the constraints, this exponent has that value.
#[derive(Clone)]
pub struct FixedExponent {
    pub exponent: Linear,
    pub value: usize,
}

/// A change that a constraint calls for.
pub enum Consequence {
    Empty(usize),
    NonEmpty(usize),
    Value(Unknown, Linear),
}

impl System {
    /// Erases a variable whose length is known to be 0.
    pub fn erase_variable(&mut self, variable: usize) {
        self.justify(|_| Justification::Empty(variable));
        self.assign(variable, &[]);
    }

    /// Gives the powers that have this `exponent` the `value` that it is known to have.
    pub fn fix_exponent(&mut self, exponent: Linear, value: usize) {
        self.justify(|_| {
            Justification::FixedExponent(FixedExponent { exponent: exponent.clone(), value })
        });
        for power in self.powers.iter_mut().filter(|power| power.exponent == exponent) {
            power.exponent = Linear::number(value);
        }
    }

    fn change_parameter(&mut self, parameter: Unknown, value: Linear) {
        self.justify(|_| {
            Justification::NewParameter(NewParameter { parameter, value: value.clone() })
        });
        self.replace_in_constraints(parameter, &value);
        for power in &mut self.powers {
            power.exponent.substitute(parameter, &value);
        }
        self.trail.substitute(parameter, value.clone());
        // The old parameter was a natural.
        self.require(Constraint::non_negative(value));
    }

    fn is_parameter(&self, unknown: Unknown) -> bool {
        unknown.domain == Domain::Natural && unknown.id as usize >= self.non_empty.len()
    }

    /// The variable whose length is `unknown`, if there is one and it may be empty.
    fn nullable_variable(&self, unknown: Unknown) -> Option<usize> {
        let variable = unknown.id as usize;
        (self.non_empty.get(variable) == Some(&false)).then_some(variable)
    }
}

/// Draws the consequences of all constraints, and leaves the others sorted.
pub fn settle(system: &mut System, budget: &Budget) -> Result<Effect, Stop> {
    let mut effect = Effect::Nothing;
    loop {
        if !drop_true_constraints(&mut system.constraints) {
            return Ok(system.refute(|_| Contradiction::Unbalanced(Vec::new())));
        }
        match system.constraints.iter().find_map(|constraint| consequence(system, constraint)) {
            Some(Consequence::Empty(variable)) => system.erase_variable(variable),
            Some(Consequence::NonEmpty(variable)) => system.require_non_empty(variable),
            Some(Consequence::Value(parameter, value)) => system.change_parameter(parameter, value),
            None => {
                if !spread_fixed_values(&mut system.constraints) {
                    break;
                }
            }
        }
        budget.check()?;
        effect = Effect::Changed;
    }
    // Of lower bounds on one sum, the strongest is sorted first.
    system.constraints.sort_unstable();
    system.constraints.dedup_by(|weaker, kept| {
        let are_bounds = [weaker.relation, kept.relation] == [Relation::NonNegative; 2];
        weaker == kept || (are_bounds && weaker.expr.terms() == kept.expr.terms())
    });
    Ok(effect)
}

/// Tightens each constraint, and drops those that are plainly true. Returns `false` if one is
/// false.
fn drop_true_constraints(constraints: &mut Vec<Constraint>) -> bool {
    let mut has_false = false;
    constraints.retain_mut(|constraint| {
        let truth = constraint.tighten();
        has_false |= truth == Some(false);
        truth != Some(true)
    });
    !has_false
}

/// Puts the value of each unknown that one constraint fixes into the others. Returns whether that
/// has changed any.
fn spread_fixed_values(constraints: &mut [Constraint]) -> bool {
    let mut fixed = FxHashMap::default();
    for (position, constraint) in constraints.iter().enumerate() {
        if let Some((unknown, value)) = fixed_value(constraint) {
            fixed.insert(unknown, (position, Linear::number(value)));
        }
    }
    if fixed.is_empty() {
        return false;
    }
    let mut has_changed = false;
    for (position, Constraint { expr, .. }) in constraints.iter_mut().enumerate() {
        for unknown in Vec::from_iter(expr.unknowns()) {
            if let Some((source, value)) = fixed.get(&unknown)
                && *source != position
            {
                expr.substitute(unknown, value);
                has_changed = true;
            }
        }
    }
    has_changed
}

/// The unknown that a constraint is about alone, and the integer that it has to be.
pub fn fixed_value(Constraint { expr, relation }: &Constraint) -> Option<(Unknown, Int)> {
    let (Relation::Zero, [(unknown, sign)]) = (relation, expr.terms()) else { return None };
    sign.abs().is_one().then(|| (*unknown, -expr.constant() * sign))
}

/// What follows from one tightened constraint. Each consequence removes an unknown, makes a
/// variable non-empty, or makes the constraint true or smaller, so there is an end to them.
pub fn consequence(system: &System, constraint: &Constraint) -> Option<Consequence> {
    let Constraint { expr, relation } = constraint;
    if makes_all_zero(constraint) {
        if let Some(variable) = expr.unknowns().find_map(|x| system.nullable_variable(x)) {
            return Some(Consequence::Empty(variable));
        }
        let parameter = expr.unknowns().find(|&unknown| system.is_parameter(unknown))?;
        return Some(Consequence::Value(parameter, Linear::default()));
    }
    if let [(only, _)] = expr.terms()
        && let Some(variable) = system.nullable_variable(*only)
    {
        let holds_if_empty = relation.admits(expr.constant());
        return (!holds_if_empty).then_some(Consequence::NonEmpty(variable));
    }
    if !expr.unknowns().all(|unknown| system.is_parameter(unknown)) {
        return None;
    }
    match relation {
        Relation::Zero => solve_equation(expr).or_else(|| residue(expr)),
        Relation::NonNegative => absorb_bound(expr),
        _ => None,
    }
}

/// Whether it says that a sum of naturals is at most 0.
fn makes_all_zero(Constraint { expr, relation }: &Constraint) -> bool {
    expr.constant().is_zero()
        && match relation {
            Relation::Zero => expr.only_grows() || expr.only_shrinks(),
            Relation::NonNegative => expr.only_shrinks(),
            _ => false,
        }
}

/// Whether `value` is a natural whatever its parameters are.
fn is_natural(value: &Linear) -> bool {
    value.only_grows() && !value.constant().is_negative()
}

/// `expr = 0`, solved for a parameter whose factor is `sign`: 1 or -1.
fn solved_for(parameter: Unknown, sign: &Int, expr: &Linear) -> Linear {
    &Linear::from(parameter) - &(expr * sign)
}

/// Solves for the latest parameter whose value is then a natural, or else for the latest at all.
fn solve_equation(expr: &Linear) -> Option<Consequence> {
    let units = expr.terms().iter().rev().filter(|(_, factor)| factor.abs().is_one());
    let mut solved =
        units.map(|(parameter, sign)| (*parameter, solved_for(*parameter, sign, expr)));
    let (parameter, value) =
        solved.clone().find(|(_, value)| is_natural(value)).or_else(|| solved.next())?;
    Some(Consequence::Value(parameter, value))
}

/// If `expr ≥ 0` says `i ≥ least` for a natural `least`, then `i` becomes `least + i`.
fn absorb_bound(expr: &Linear) -> Option<Consequence> {
    let mut units = expr.terms().iter().rev().filter(|(_, factor)| factor.is_one());
    units.find_map(|(parameter, sign)| {
        let least = solved_for(*parameter, sign, expr);
        is_natural(&least).then(|| Consequence::Value(*parameter, &least + &(*parameter).into()))
    })
}

/// If all factors of an equation but that of `x` have a divisor `d`, then the equation fixes `x`
/// modulo `d`. So `x` becomes `d·x + r`, and the equation can be divided by `d`.
fn residue(equation: &Linear) -> Option<Consequence> {
    equation.terms().iter().find_map(|(unknown, factor)| {
        let others = equation.plus_multiple(&-factor, &Linear::from(*unknown));
        let divisor = others.content();
        if divisor <= Int::ONE {
            return None;
        }
        let (_, inverse, _) = factor.gcd_ext(&divisor);
        let remainder = (-equation.constant() * inverse).rem_euclid(&divisor);
        Some(Consequence::Value(*unknown, Linear::new([(*unknown, divisor)], remainder)))
    })
}
