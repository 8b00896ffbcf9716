//! Branching on integrality and on disequalities, with cuts from proofs.
//!
//! Branching on single unknowns can go on for ever in an unbounded region. So some constraints
//! are fixed at their current values and solved as integer equations. If they have no solution,
//! the proof of that is a plane to branch on (Dillig, Dillig and Aiken). The constraints are those
//! that are tight and, on hard problems, those whose values are bounded: a region that has no
//! integer point lacks one in its bounded directions (Bromberger).

use std::collections::BTreeSet;

use super::equalities::Solved;
use super::simplex::Simplex;
use super::{Assignment, Constraint, Domain, Int, Linear, Rational, Relation, Unknown};
use crate::base::budget::{Budget, Stop};
use crate::base::deep::deep;

pub enum Outcome {
    Solution(Assignment),
    Impossible,
    /// The nodes or the depth ran out.
    Undecided,
}

/// Decides `constraints`, looking at no more than `nodes` nodes.
pub fn decide(constraints: &[Constraint], nodes: u64, budget: &Budget) -> Result<Outcome, Stop> {
    let mut open = Vec::with_capacity(constraints.len());
    for mut constraint in constraints.iter().cloned() {
        match constraint.tighten() {
            Some(true) => {}
            Some(false) => return Ok(Outcome::Impossible),
            None => open.push(constraint),
        }
    }
    let first_new = open
        .iter()
        .flat_map(|constraint| constraint.expr.unknowns())
        .map(|unknown| unknown.id + 1)
        .max();
    let first_new = first_new.unwrap_or(0);
    let mut solved = Solved::new(first_new);
    if solved.eliminate(&mut open, budget)?.is_some() {
        return Ok(Outcome::Impossible);
    }

    let (disequalities, inequalities) =
        open.into_iter().partition(|constraint| constraint.relation == Relation::NonZero);
    let mut search = Search {
        inequalities,
        disequalities,
        bounded: Vec::new(),
        nodes,
        held: 0,
        next_id: solved.next_id,
        budget,
    };
    let mut simplex = Simplex::new(solved.next_id);
    search.inequalities.iter().for_each(|inequality| simplex.add(inequality));
    if !simplex.repair(budget)? {
        return Ok(Outcome::Impossible);
    }
    let mut depth = 8 + search.disequalities.len();
    loop {
        match search.explore(&simplex, depth)? {
            Outcome::Undecided if search.nodes > 0 => {
                search.bounded = search.bounded_directions()?;
                depth *= 2;
            }
            Outcome::Solution(mut values) => {
                solved.complete(&mut values);
                values.retain(|unknown, _| unknown.id < first_new);
                return Ok(Outcome::Solution(values));
            }
            outcome => return Ok(outcome),
        }
    }
}

struct Search<'a> {
    /// Those given, and then the branches taken.
    inequalities: Vec<Constraint>,
    disequalities: Vec<Constraint>,
    bounded: Vec<Linear>,
    nodes: u64,
    /// The memory of the tableaux on the current branch.
    held: usize,
    next_id: u32,
    budget: &'a Budget,
}

impl Search<'_> {
    /// Searches below a feasible tableau.
    fn explore(&mut self, simplex: &Simplex, depth: usize) -> Result<Outcome, Stop> {
        self.budget.check()?;
        self.budget.check_memory(self.held)?;
        let point = simplex.point();
        let Some(branches) = self.branches(&point, depth)? else {
            return Ok(Outcome::Solution(point));
        };
        if depth == 0 || self.nodes == 0 {
            return Ok(Outcome::Undecided);
        }
        self.nodes -= 1;
        let mut outcome = Outcome::Impossible;
        for mut branch in branches {
            if branch.tighten() == Some(false) {
                continue;
            }
            let mut child = simplex.clone();
            child.add(&branch);
            if !child.repair(self.budget)? {
                continue;
            }
            self.inequalities.push(branch);
            self.held += child.bytes();
            let below = deep(|| self.explore(&child, depth - 1))?;
            self.held -= child.bytes();
            self.inequalities.pop();
            match below {
                Outcome::Solution(_) => return Ok(below),
                Outcome::Undecided => outcome = below,
                Outcome::Impossible => {}
            }
        }
        Ok(outcome)
    }

    /// Two inequalities that exclude `point` and no solution; `None` if `point` is a solution.
    fn branches(&self, point: &Assignment, depth: usize) -> Result<Option<[Constraint; 2]>, Stop> {
        let fractional = point.iter().filter(|(unknown, value)| {
            unknown.domain != Domain::Real && !value.denominator().is_one()
        });
        let mut fractional: Vec<_> = fractional.map(|(&unknown, _)| unknown).collect();
        if fractional.is_empty() {
            let violated = self.disequalities.iter().find(|constraint| !constraint.holds(point));
            return Ok(violated
                .map(|Constraint { expr, .. }| [expr.clone(), -expr].map(Constraint::positive)));
        }
        fractional.sort_unstable();
        let mut cut = self.plane_from_proof(self.bounded.iter().cloned(), point)?;
        if cut.is_none() && depth.is_multiple_of(2) {
            cut = self.plane_from_proof(self.tight(point), point)?;
        }
        let plane = cut.unwrap_or_else(|| fractional[depth / 2 % fractional.len()].into());
        let value = plane.value(point);
        let above_floor = &plane - &Linear::number(value.floor());
        let (down, up) =
            (Constraint::non_negative(-&above_floor), Constraint::positive(above_floor));
        Ok(Some(if value > Rational::ZERO { [down, up] } else { [up, down] }))
    }

    /// The inequalities and naturals that cannot grow without bound.
    fn bounded_directions(&self) -> Result<Vec<Linear>, Stop> {
        let homogeneous = |bound: &Constraint| Linear::new(bound.expr.terms().iter().cloned(), 0);
        let mut directions: Vec<Linear> = self.inequalities.iter().map(homogeneous).collect();
        let mut cone = Simplex::new(self.next_id);
        directions
            .iter()
            .for_each(|direction| cone.add(&Constraint::non_negative(direction.clone())));
        let unknowns: BTreeSet<_> = directions.iter().flat_map(Linear::unknowns).collect();
        directions.extend(
            unknowns
                .into_iter()
                .filter(|unknown| unknown.domain == Domain::Natural)
                .map(Linear::from),
        );
        let mut bounded = Vec::new();
        for direction in directions {
            let mut growing = cone.clone();
            growing.add(&Constraint::non_negative(direction.clone() + -1));
            bounded.extend((!growing.repair(self.budget)?).then_some(direction));
        }
        Ok(bounded)
    }

    /// The inequalities that are tight at `point`. A natural that is not basic is tight too, at zero.
    fn tight(&self, point: &Assignment) -> impl Iterator<Item = Linear> {
        let tight = self.inequalities.iter().filter(|bound| bound.expr.value(point).is_zero());
        tight.map(|Constraint { expr, .. }| {
            let is_free = |unknown: Unknown| {
                unknown.domain != Domain::Natural || point.contains_key(&unknown)
            };
            Linear::new(expr.terms().iter().filter(|(unknown, _)| is_free(*unknown)).cloned(), 0)
        })
    }

    /// An integer form that is a fraction wherever the `fixed` forms have their values at `point`.
    fn plane_from_proof(
        &self,
        fixed: impl Iterator<Item = Linear>,
        point: &Assignment,
    ) -> Result<Option<Linear>, Stop> {
        let equality = |form: Linear| {
            let (numerator, denominator) = form.value(point).into_parts();
            Constraint::zero(&(&form * &denominator.into()) - &Linear::number(numerator))
        };
        let (mut equalities, mut solved) =
            (fixed.map(equality).collect(), Solved::new(self.next_id));
        let Some(Constraint { mut expr, .. }) = solved.eliminate(&mut equalities, self.budget)?
        else {
            return Ok(None);
        };
        expr.divide(&expr.content().max(Int::ONE));
        let plane = solved.without_parameters(expr);
        Ok((plane.is_integral() && !plane.value(point).denominator().is_one()).then_some(plane))
    }
}
