//! Deciding a conjunction over the integers: by rounding, by diving, and then by a full search.
//!
//! Branching on single unknowns can go on for ever in an unbounded region. So the full search
//! fixes some constraints at their current values and solves them as integer equations. If they
//! have no solution, the proof of that is a plane to branch on (the cuts from proofs of Dillig,
//! Dillig and Aiken). The constraints are those that are tight and, on hard problems, those whose
//! values are bounded: a region that has no integer point lacks one in its bounded directions
//! (Bromberger).

use std::collections::BTreeSet;

use dashu_base::{Gcd, Signed};

use super::equalities::{Fact, Solved};
use super::refutation::{Refutation, Sum, Tree};
use super::simplex::{Blame, Reason, Simplex};
use super::{Assignment, Constraint, Domain, Int, Linear, Rational, Relation, Unknown};
use crate::base::budget::{Budget, Stop};
use crate::base::deep::deep;

/// Roughly what a node of the search leaves in its refutation.
const NODE_BYTES: usize = 600;

pub enum Outcome<R = Refutation> {
    Solution(Assignment),
    Impossible(R),
    /// The nodes or the depth ran out.
    Undecided,
}

/// How hard to try.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The most nodes of the full search.
    pub nodes: u64,
    /// Whether to round and to dive first, which can only find solutions.
    pub dives: bool,
}

pub fn decide(
    constraints: &[Constraint],
    effort: Effort,
    budget: &Budget,
) -> Result<Outcome, Stop> {
    let given = constraints.len();
    let impossible = |derived, tree| Ok(Outcome::Impossible(Refutation { given, derived, tree }));
    let absurd = |number| Tree::Absurd(vec![(number, Int::ONE)]);
    let mut open = Vec::with_capacity(given);
    for (number, mut constraint) in constraints.iter().cloned().enumerate() {
        match constraint.tighten() {
            Some(true) => {}
            Some(false) => return impossible(Vec::new(), absurd(number)),
            None => open.push(Fact { constraint, number }),
        }
    }
    let unknowns = open.iter().flat_map(|fact| fact.constraint.expr.unknowns());
    let first_new = unknowns.map(|unknown| unknown.id + 1).max().unwrap_or(0);
    let mut solved = Solved::new(first_new, given);
    if let Some(broken) = solved.eliminate(&mut open, budget)? {
        return impossible(solved.derived, absurd(broken.number));
    }
    let mut search = Search {
        simplex: Simplex::default(),
        inequalities: Vec::with_capacity(open.len()),
        disequalities: open
            .extract_if(.., |fact| fact.constraint.relation == Relation::NonZero)
            .collect(),
        bounded: Vec::new(),
        nodes: effort.nodes,
        held: 0,
        next_fact: given + solved.derived.len(),
        solved,
        budget,
    };
    match search.run(open, effort.dives)? {
        Outcome::Solution(mut values) => {
            search.solved.complete(&mut values);
            values.retain(|unknown, _| unknown.id < first_new);
            Ok(Outcome::Solution(values))
        }
        Outcome::Impossible(tree) => impossible(search.solved.derived, tree),
        Outcome::Undecided => Ok(Outcome::Undecided),
    }
}

/// Two cases that exclude a point and no solution: `expr` is below or above a gap.
struct Fork {
    expr: Linear,
    /// The fact that `expr` is not zero. Without one, the gap is that between 0 and 1.
    disequality: Option<usize>,
    is_above_first: bool,
}

impl Fork {
    fn case(&self, is_above: bool) -> Constraint {
        match (is_above, self.disequality) {
            (true, _) => Constraint::positive(self.expr.clone()),
            (false, Some(_)) => Constraint::positive(-&self.expr),
            (false, None) => Constraint::non_negative(-&self.expr),
        }
    }
}

struct Search<'a> {
    simplex: Simplex,
    /// Those given, and then the branches taken. A position here is a reason in the simplex.
    inequalities: Vec<Fact>,
    disequalities: Vec<Fact>,
    bounded: Vec<Linear>,
    nodes: u64,
    /// The memory of the refutation so far.
    held: usize,
    /// The number that the next case gets as a fact.
    next_fact: usize,
    solved: Solved,
    budget: &'a Budget,
}

impl Search<'_> {
    fn run(&mut self, inequalities: Vec<Fact>, dives: bool) -> Result<Outcome<Tree>, Stop> {
        if let Some(sum) = self.require(inequalities)? {
            return Ok(Outcome::Impossible(Tree::Absurd(sum)));
        }
        if dives && let Some(point) = self.guess()? {
            return Ok(Outcome::Solution(point));
        }
        let mut depth = 8 + self.disequalities.len();
        loop {
            self.require([])?;
            match self.explore(depth)? {
                Outcome::Undecided if self.nodes > 0 => {
                    self.bounded = self.bounded_directions()?;
                    (depth, self.held) = (2 * depth, 0);
                }
                outcome => return Ok(outcome),
            }
        }
    }

    /// Adds inequalities and repairs the simplex. Returns an absurd sum, if that fails.
    fn require(&mut self, facts: impl IntoIterator<Item = Fact>) -> Result<Option<Sum>, Stop> {
        for mut fact in facts {
            match fact.constraint.tighten() {
                Some(true) => continue,
                Some(false) => return Ok(Some(vec![(fact.number, Int::ONE)])),
                None => {}
            }
            let (bound, reason) = (self.simplex.bound(&fact.constraint), self.inequalities.len());
            self.inequalities.push(fact);
            if let Err(blames) = self.simplex.require(&bound, reason as Reason) {
                return Ok(Some(self.sum(&blames)));
            }
        }
        Ok(self.simplex.repair(self.budget)?.err().map(|blames| self.sum(&blames)))
    }

    /// Farkas's factors, as whole multiples of the facts.
    fn sum(&self, blames: &[Blame]) -> Sum {
        let share = |blame: &Blame| {
            let Fact { constraint, number } = &self.inequalities[blame.reason as usize];
            (*number, blame.factor.exact() / constraint.expr.content())
        };
        let shares: Vec<(usize, Rational)> = blames.iter().map(share).collect();
        let common = shares.iter().fold(Int::ONE, |common, (_, share)| {
            &common / (&common).gcd(share.denominator()) * share.denominator()
        });
        shares.into_iter().map(|(fact, share)| (fact, (share * &common).floor())).collect()
    }

    /// Runs `task` in one case of a fork, or returns the sum that closes that case.
    fn assume<T>(
        &mut self,
        case: Constraint,
        task: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Result<T, Sum>, Stop> {
        let (mark, columns) = (self.simplex.mark(), self.simplex.columns.len());
        let (count, number) = (self.inequalities.len(), self.next_fact);
        self.next_fact += 1;
        let outcome = match self.require([Fact { constraint: case, number }])? {
            Some(sum) => Err(sum),
            None => Ok(deep(|| task(self))?),
        };
        self.next_fact -= 1;
        self.inequalities.truncate(count);
        self.simplex.retract(mark);
        self.simplex.forget_sums(columns, self.budget)?;
        Ok(outcome)
    }

    /// A solution that is found without a search.
    fn guess(&mut self) -> Result<Option<Assignment>, Stop> {
        let depth = 8 + 2 * (self.simplex.columns.len() + self.disequalities.len());
        if let Some(point) = self.dive(depth)? {
            return Ok(Some(point));
        }
        Ok(self.simplex.round(self.budget)?.filter(|point| self.violated(point).is_none()))
    }

    /// Takes the nearer side of each fork, or else the other one, and never comes back.
    fn dive(&mut self, depth: usize) -> Result<Option<Assignment>, Stop> {
        let fractional = self.simplex.fractional().next();
        let cases = match fractional {
            Some(column) => self.simplex.sides(column),
            None => {
                let point = self.simplex.point();
                let Some(fork) = self.violated(&point) else { return Ok(Some(point)) };
                [true, false].map(|is_above| fork.case(is_above))
            }
        };
        self.budget.check()?;
        for case in cases.into_iter().filter(|_| depth > 0) {
            if let Ok(found) = self.assume(case, |this| this.dive(depth - 1))? {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// Searches below a repaired simplex.
    fn explore(&mut self, depth: usize) -> Result<Outcome<Tree>, Stop> {
        self.held += NODE_BYTES;
        self.budget.check_with(self.held)?;
        let point = self.simplex.point();
        let Some(fork) = self.fork(&point, depth)? else { return Ok(Outcome::Solution(point)) };
        if depth == 0 || self.nodes == 0 {
            return Ok(Outcome::Undecided);
        }
        self.nodes -= 1;
        let mut closed = [None, None];
        for is_above in [fork.is_above_first, !fork.is_above_first] {
            let below = self.assume(fork.case(is_above), |this| this.explore(depth - 1))?;
            closed[usize::from(is_above)] = match below {
                Ok(found @ Outcome::Solution(_)) => return Ok(found),
                Ok(Outcome::Impossible(tree)) => Some(tree),
                Ok(Outcome::Undecided) => None,
                Err(sum) => Some(Tree::Absurd(sum)),
            };
        }
        let [Some(below), Some(above)] = closed else { return Ok(Outcome::Undecided) };
        let cases = Box::new([below, above]);
        Ok(Outcome::Impossible(match fork.disequality {
            Some(fact) => Tree::Apart(fact, cases),
            None => Tree::Split(self.solved.without_parameters(fork.expr), cases),
        }))
    }

    fn violated(&self, point: &Assignment) -> Option<Fork> {
        let fact = self.disequalities.iter().find(|fact| !fact.constraint.holds(point))?;
        let expr = fact.constraint.expr.clone();
        Some(Fork { expr, disequality: Some(fact.number), is_above_first: true })
    }

    /// `None` if `point` is a solution.
    fn fork(&self, point: &Assignment, depth: usize) -> Result<Option<Fork>, Stop> {
        let fractional = point
            .iter()
            .filter(|(unknown, value)| unknown.is_integral() && !value.denominator().is_one());
        let mut fractional: Vec<_> = fractional.map(|(&unknown, _)| unknown).collect();
        if fractional.is_empty() {
            return Ok(self.violated(point));
        }
        fractional.sort_unstable();
        let mut cut = self.plane_from_proof(self.bounded.iter().cloned(), point)?;
        if cut.is_none() && depth.is_multiple_of(2) {
            cut = self.plane_from_proof(self.tight(point), point)?;
        }
        let plane = cut.unwrap_or_else(|| fractional[depth / 2 % fractional.len()].into());
        let value = plane.value(point);
        let expr = &plane - &Linear::number(value.floor());
        Ok(Some(Fork { expr, disequality: None, is_above_first: value.is_negative() }))
    }

    fn bounds(&self) -> impl Iterator<Item = &Constraint> {
        self.inequalities.iter().map(|fact| &fact.constraint)
    }

    /// The inequalities and naturals that cannot grow without bound.
    fn bounded_directions(&self) -> Result<Vec<Linear>, Stop> {
        let homogeneous = |bound: &Constraint| Linear::new(bound.expr.terms().iter().cloned(), 0);
        let mut directions: Vec<Linear> = self.bounds().map(homogeneous).collect();
        let mut cone = Simplex::default();
        let admits = |cone: &mut Simplex, expr: Linear| {
            let bound = cone.bound(&Constraint::non_negative(expr));
            Ok(cone.require(&bound, 0).is_ok() && cone.repair(self.budget)?.is_ok())
        };
        for direction in &directions {
            admits(&mut cone, direction.clone())?;
        }
        let unknowns: BTreeSet<_> = directions.iter().flat_map(Linear::unknowns).collect();
        let naturals = unknowns.into_iter().filter(|unknown| unknown.domain == Domain::Natural);
        directions.extend(naturals.map(Linear::from));
        let (mut bounded, mark) = (Vec::new(), cone.mark());
        for direction in directions {
            bounded.extend((!admits(&mut cone, direction.clone() + -1)?).then_some(direction));
            cone.retract(mark);
        }
        Ok(bounded)
    }

    /// The inequalities that are tight at `point`. A natural that is zero is tight too.
    fn tight(&self, point: &Assignment) -> impl Iterator<Item = Linear> {
        let tight = self.bounds().filter(|bound| bound.expr.value(point).is_zero());
        tight.map(|Constraint { expr, .. }| {
            let is_free = |unknown: Unknown| {
                unknown.domain != Domain::Natural
                    || point.get(&unknown).is_some_and(|x| !x.is_zero())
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
            let expr = &(&form * &denominator.into()) - &Linear::number(numerator);
            Fact { constraint: Constraint::zero(expr), number: 0 }
        };
        let (mut equalities, mut solved) =
            (fixed.map(equality).collect(), Solved::new(self.solved.next_id, 1));
        let Some(broken) = solved.eliminate(&mut equalities, self.budget)? else { return Ok(None) };
        let mut expr = broken.constraint.expr;
        expr.divide(&expr.content().max(Int::ONE));
        let plane = solved.without_parameters(expr);
        Ok((plane.is_integral() && !plane.value(point).denominator().is_one()).then_some(plane))
    }
}
