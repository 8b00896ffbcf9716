//! Planes to branch on: the cuts from proofs of Dillig, Dillig and Aiken.
//!
//! Branching on single unknowns can go on for ever in an unbounded region: a thin strip along
//! `x - y = 1/2` has a fractional point beyond each bound on `x` or `y`. One branch on `x - y`
//! refutes it. To find such a plane, some forms are fixed at the values that they have at the
//! present point, and those equations are solved over the integers. If they have no solution, the
//! equation that turns out false is an integer form that equals a fraction.
//!
//! The forms to fix are those of the inequalities that are tight or, on hard problems, those whose
//! values are bounded. A region that has no integer point lacks one in its bounded directions
//! (Bromberger).

use std::collections::BTreeSet;

use super::equalities::{Elimination, Fact};
use super::simplex::Simplex;
use super::{Assignment, Constraint, Domain, Int, Linear, Unknown};
use crate::base::budget::{Budget, Stop};

/// An integer form that is a fraction wherever the `fixed` forms have their values at `point`.
/// No unknown may have an id from `next_id` on.
pub fn plane_from_proof(
    fixed: impl Iterator<Item = Linear>,
    point: &Assignment,
    next_id: u32,
    budget: &Budget,
) -> Result<Option<Linear>, Stop> {
    // No refutation is written here, so all the equations can be fact 0.
    let mut equalities =
        fixed.map(|form| Fact { constraint: fix_at(&form, point), number: 0 }).collect();
    let mut elimination = Elimination::new(next_id, 1);
    let Some(false_fact) = elimination.eliminate(&mut equalities, budget)? else { return Ok(None) };
    let mut expr = false_fact.constraint.expr;
    expr.divide(&expr.content().max(Int::ONE));
    let plane = elimination.without_parameters(expr);
    let excludes_point = plane.is_integral() && !plane.value(point).denominator().is_one();
    Ok(excludes_point.then_some(plane))
}

/// The equation that says that `form` has the value that it has at `point`.
fn fix_at(form: &Linear, point: &Assignment) -> Constraint {
    let (numerator, denominator) = form.value(point).into_parts();
    let scaled = form * &denominator.into();
    Constraint::zero(&scaled - &Linear::number(numerator))
}

/// The forms of the inequalities that are tight at `point`, which is to say zero.
///
/// A natural that is zero is at a tight bound too. It is fixed by leaving it out of the forms.
pub fn tight_forms(inequalities: &[Fact], point: &Assignment) -> impl Iterator<Item = Linear> {
    let is_zero_natural = |unknown: &Unknown| {
        unknown.domain == Domain::Natural && point.get(unknown).is_none_or(|value| value.is_zero())
    };
    let expressions = inequalities.iter().map(|fact| &fact.constraint.expr);
    expressions.filter(|expr| expr.value(point).is_zero()).map(move |expr| {
        let free_terms = expr.terms().iter().filter(|(unknown, _)| !is_zero_natural(unknown));
        Linear::new(free_terms.cloned(), 0)
    })
}

/// The forms of the inequalities, and the naturals in them, that cannot grow without bound.
///
/// Without their constants, the inequalities describe the rays along which one can go for ever and
/// stay in the region: its recession cone. A form is bounded if it grows along none of these rays.
pub fn bounded_directions(inequalities: &[Fact], budget: &Budget) -> Result<Vec<Linear>, Stop> {
    let mut directions: Vec<Linear> =
        inequalities.iter().map(|fact| fact.constraint.expr.homogeneous_part()).collect();
    let mut cone = Simplex::default();
    for direction in &directions {
        // This cannot fail, as the origin satisfies them all.
        require_non_negative(&mut cone, direction.clone(), budget)?;
    }
    let unknowns: BTreeSet<_> = directions.iter().flat_map(Linear::unknowns).collect();
    let naturals = unknowns.into_iter().filter(|unknown| unknown.domain == Domain::Natural);
    directions.extend(naturals.map(Linear::from));

    let mark = cone.mark();
    let mut bounded = Vec::new();
    for direction in directions {
        // A ray can be scaled, so a form that is positive on one is at least 1 on another.
        let can_grow = require_non_negative(&mut cone, direction.clone() + -1, budget)?;
        if !can_grow {
            bounded.push(direction);
        }
        cone.retract(mark);
    }
    Ok(bounded)
}

/// Adds `expr ≥ 0` to `simplex`, and returns whether that still has a solution.
fn require_non_negative(
    simplex: &mut Simplex,
    expr: Linear,
    budget: &Budget,
) -> Result<bool, Stop> {
    let bound = simplex.bound(&Constraint::non_negative(expr));
    Ok(simplex.require(&bound, 0).is_ok() && simplex.repair(budget)?.is_ok())
}
