//! Deciding a conjunction over the integers, by branch and bound.
//!
//! The equations are solved first, and the simplex finds a rational point that satisfies the
//! inequalities. If an integer unknown is a fraction there, or a disequation is false, the search
//! tries two cases that leave out this point and no solution: `x ≤ 2` and `x ≥ 3` for `x` at 2.5.
//! A case in which the simplex finds a contradiction is a leaf of the refutation.
//!
//! One path can be endless, so the depth is limited, and is doubled until there is an answer. The
//! planes from `cuts` end searches that branching on single unknowns would not. Before all that,
//! two cheap guesses may find a solution: a dive down one path, and the unit cube test.

use dashu_base::{Gcd, Signed};

use super::bound::{Blame, BoundId};
use super::cuts::{bounded_directions, plane_from_proof, tight_forms};
use super::equalities::{Elimination, Fact};
use super::refutation::{Refutation, Sum, Tree};
use super::simplex::Simplex;
use super::{Assignment, Constraint, Int, Linear, Rational, Relation, Unknown};
use crate::base::budget::{Budget, Stop};
use crate::base::deep::deep;

/// Roughly what a node of the search leaves in its refutation.
const NODE_BYTES: usize = 600;
/// The depth of the first round of the search, besides one level for each disequation. A deeper
/// round is repeated less often, but spends longer on a path that leads nowhere.
const FIRST_DEPTH: usize = 8;
/// A dive goes this deep, and some levels more for each column and each disequation. A deeper one
/// finds more solutions, and delays the full search for longer.
const DIVE_DEPTH: usize = 8;
const DIVE_DEPTH_PER_ITEM: usize = 2;
/// A plane is sought from the tight inequalities on one level in this many. Such a plane can end
/// an endless search, but is slower to find than a single unknown, and adds a row.
const TIGHT_CUT_INTERVAL: usize = 2;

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
    /// Whether to dive and to round first, which can only find solutions.
    pub dives: bool,
}

/// Looks for values that satisfy all `constraints`, or for a proof that there are none.
pub fn decide(
    constraints: &[Constraint],
    effort: Effort,
    budget: &Budget,
) -> Result<Outcome, Stop> {
    let given = constraints.len();
    let impossible = |derived, tree| Ok(Outcome::Impossible(Refutation { given, derived, tree }));

    let mut facts = Vec::with_capacity(given);
    for (number, mut constraint) in constraints.iter().cloned().enumerate() {
        match constraint.tighten() {
            Some(true) => {}
            Some(false) => return impossible(Vec::new(), Tree::Absurd(just_fact(number))),
            None => facts.push(Fact { constraint, number }),
        }
    }

    let unknowns = facts.iter().flat_map(|fact| fact.constraint.expr.unknowns());
    let first_parameter = unknowns.map(|unknown| unknown.id + 1).max().unwrap_or(0);
    let mut elimination = Elimination::new(first_parameter, given);
    if let Some(false_fact) = elimination.eliminate(&mut facts, budget)? {
        return impossible(elimination.derived, Tree::Absurd(just_fact(false_fact.number)));
    }

    let disequalities =
        facts.extract_if(.., |fact| fact.constraint.relation == Relation::NonZero).collect();
    let mut search = BranchAndBound {
        simplex: Simplex::default(),
        inequalities: Vec::with_capacity(facts.len()),
        disequalities,
        bounded_directions: Vec::new(),
        nodes_left: effort.nodes,
        tree_bytes: 0,
        next_fact: given + elimination.derived.len(),
        elimination: &elimination,
        budget,
    };
    match search.run(facts, effort.dives)? {
        Outcome::Solution(mut values) => {
            elimination.complete(&mut values);
            values.retain(|unknown, _| unknown.id < first_parameter);
            Ok(Outcome::Solution(values))
        }
        Outcome::Impossible(tree) => impossible(elimination.derived, tree),
        Outcome::Undecided => Ok(Outcome::Undecided),
    }
}

/// The sum that consists of one fact.
fn just_fact(number: usize) -> Sum {
    vec![(number, Int::ONE)]
}

/// Two cases that exclude a point and no solution: `expr` is below or above a gap.
struct Branch {
    expr: Linear,
    /// The fact that `expr` is not zero, which makes zero the gap. Without one, `expr` is an
    /// integer, and the gap is that between 0 and 1.
    disequality: Option<usize>,
    is_above_first: bool,
}

impl Branch {
    fn above(&self) -> Constraint {
        Constraint::positive(self.expr.clone())
    }

    fn below(&self) -> Constraint {
        match self.disequality {
            Some(_) => Constraint::positive(-&self.expr),
            None => Constraint::non_negative(-&self.expr),
        }
    }
}

struct BranchAndBound<'a> {
    simplex: Simplex,
    /// Those given, and then the cases on the present path. The simplex knows each by its position.
    inequalities: Vec<Fact>,
    disequalities: Vec<Fact>,
    /// The forms that cannot grow without bound. They take work to find, so the first round has
    /// none.
    bounded_directions: Vec<Linear>,
    nodes_left: u64,
    /// The memory of the refutation so far.
    tree_bytes: usize,
    /// The number that the next case gets as a fact.
    next_fact: usize,
    elimination: &'a Elimination,
    budget: &'a Budget,
}

impl BranchAndBound<'_> {
    fn run(&mut self, inequalities: Vec<Fact>, dives: bool) -> Result<Outcome<Tree>, Stop> {
        if let Some(sum) = self.require(inequalities)? {
            return Ok(Outcome::Impossible(Tree::Absurd(sum)));
        }
        if dives && let Some(point) = self.guess()? {
            return Ok(Outcome::Solution(point));
        }
        let mut depth = FIRST_DEPTH + self.disequalities.len();
        loop {
            // A guess or an earlier round may have left values out of bounds. This finds no
            // contradiction, as the same inequalities had a rational solution before.
            self.repair()?;
            match self.explore(depth)? {
                Outcome::Undecided if self.nodes_left > 0 => {
                    self.bounded_directions = bounded_directions(&self.inequalities, self.budget)?;
                    self.tree_bytes = 0;
                    depth *= 2;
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
                Some(false) => return Ok(Some(just_fact(fact.number))),
                None => {}
            }
            let bound = self.simplex.bound(&fact.constraint);
            let position = self.inequalities.len() as BoundId;
            self.inequalities.push(fact);
            if let Err(blames) = self.simplex.require(&bound, position) {
                return Ok(Some(self.farkas_sum(&blames)));
            }
        }
        self.repair()
    }

    /// Repairs the simplex. Returns an absurd sum, if that fails.
    fn repair(&mut self) -> Result<Option<Sum>, Stop> {
        match self.simplex.repair(self.budget)? {
            Ok(()) => Ok(None),
            Err(blames) => Ok(Some(self.farkas_sum(&blames))),
        }
    }

    /// A contradiction in the simplex, as a sum of whole multiples of the facts.
    fn farkas_sum(&self, blames: &[Blame]) -> Sum {
        let mut shares: Vec<(usize, Rational)> = Vec::with_capacity(blames.len());
        let mut common_denominator = Int::ONE;
        for blame in blames {
            let Fact { constraint, number } = &self.inequalities[blame.reason as usize];
            // The bound in the simplex is the fact divided by its content.
            let share = blame.factor.to_rational() / constraint.expr.content();
            let shared_divisor = (&common_denominator).gcd(share.denominator());
            common_denominator = &common_denominator / shared_divisor * share.denominator();
            shares.push((*number, share));
        }
        let whole = |share: Rational| (share * &common_denominator).floor();
        shares.into_iter().map(|(fact, share)| (fact, whole(share))).collect()
    }

    /// Runs `task` with the inequality `case` added, and then takes that back. If the case
    /// contradicts the others, the task is not run, and the absurd sum is returned instead.
    fn assume<T>(
        &mut self,
        case: Constraint,
        task: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Result<T, Sum>, Stop> {
        let mark = self.simplex.mark();
        let columns_before = self.simplex.columns.len();
        let inequalities_before = self.inequalities.len();

        let fact = Fact { constraint: case, number: self.next_fact };
        self.next_fact += 1;
        let outcome = match self.require([fact])? {
            Some(sum) => Err(sum),
            None => Ok(deep(|| task(self))?),
        };

        self.next_fact -= 1;
        self.inequalities.truncate(inequalities_before);
        self.simplex.retract(mark);
        self.simplex.forget_sums(columns_before, self.budget)?;
        Ok(outcome)
    }

    /// A solution that is found without a search.
    fn guess(&mut self) -> Result<Option<Assignment>, Stop> {
        let items = self.simplex.columns.len() + self.disequalities.len();
        if let Some(point) = self.dive(DIVE_DEPTH + DIVE_DEPTH_PER_ITEM * items)? {
            return Ok(Some(point));
        }
        // The simplex knows nothing of the disequations, so the point may break one.
        let rounded = self.simplex.unit_cube_test(self.budget)?;
        Ok(rounded.filter(|point| self.branch_on_disequality(point).is_none()))
    }

    /// Follows one path, and never backtracks. At each branch it takes the nearer case, or the
    /// other if the simplex refutes that one at once.
    fn dive(&mut self, depth: usize) -> Result<Option<Assignment>, Stop> {
        let fractional = self.simplex.fractional().next();
        let cases = match fractional {
            Some(column) => self.simplex.sides(column),
            None => {
                let point = self.simplex.point();
                let Some(branch) = self.branch_on_disequality(&point) else {
                    return Ok(Some(point));
                };
                [branch.above(), branch.below()]
            }
        };
        self.budget.check()?;
        if depth == 0 {
            return Ok(None);
        }
        for case in cases {
            if let Ok(found) = self.assume(case, |this| this.dive(depth - 1))? {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// Searches all cases, at most `depth` levels down. The simplex must be repaired.
    fn explore(&mut self, depth: usize) -> Result<Outcome<Tree>, Stop> {
        self.tree_bytes += NODE_BYTES;
        self.budget.check_with(self.tree_bytes)?;
        let point = self.simplex.point();
        let Some(branch) = self.choose_branch(&point, depth)? else {
            return Ok(Outcome::Solution(point));
        };
        if depth == 0 || self.nodes_left == 0 {
            return Ok(Outcome::Undecided);
        }
        self.nodes_left -= 1;

        let mut below = None;
        let mut above = None;
        for is_above in [branch.is_above_first, !branch.is_above_first] {
            let (case, refuted_by) =
                if is_above { (branch.above(), &mut above) } else { (branch.below(), &mut below) };
            *refuted_by = match self.assume(case, |this| this.explore(depth - 1))? {
                Ok(found @ Outcome::Solution(_)) => return Ok(found),
                Ok(Outcome::Impossible(tree)) => Some(tree),
                // The other case may still have a solution.
                Ok(Outcome::Undecided) => None,
                Err(sum) => Some(Tree::Absurd(sum)),
            };
        }
        let (Some(below), Some(above)) = (below, above) else { return Ok(Outcome::Undecided) };
        let cases = Box::new([below, above]);
        Ok(Outcome::Impossible(match branch.disequality {
            Some(fact) => Tree::Apart(fact, cases),
            None => Tree::Split(self.elimination.without_parameters(branch.expr), cases),
        }))
    }

    /// A branch that excludes `point`, or `None` if that is a solution.
    fn choose_branch(&self, point: &Assignment, depth: usize) -> Result<Option<Branch>, Stop> {
        let mut fractional: Vec<Unknown> = point
            .iter()
            .filter(|(unknown, value)| unknown.is_integral() && !value.denominator().is_one())
            .map(|(&unknown, _)| unknown)
            .collect();
        if fractional.is_empty() {
            return Ok(self.branch_on_disequality(point));
        }
        fractional.sort_unstable();
        let plane = match self.find_cut(point, depth)? {
            Some(plane) => plane,
            // The unknowns take turns along a path, so that an endless one does not starve the
            // rest.
            None => fractional[depth / TIGHT_CUT_INTERVAL % fractional.len()].into(),
        };
        let value = plane.value(point);
        let expr = &plane - &Linear::number(value.floor());
        // The case that leads towards zero comes first.
        Ok(Some(Branch { expr, disequality: None, is_above_first: value.is_negative() }))
    }

    /// An integer form that is a fraction at `point`, from the bounded or else the tight forms.
    fn find_cut(&self, point: &Assignment, depth: usize) -> Result<Option<Linear>, Stop> {
        let next_id = self.elimination.next_id;
        let bounded = self.bounded_directions.iter().cloned();
        let cut = plane_from_proof(bounded, point, next_id, self.budget)?;
        if cut.is_none() && depth.is_multiple_of(TIGHT_CUT_INTERVAL) {
            let tight = tight_forms(&self.inequalities, point);
            return plane_from_proof(tight, point, next_id, self.budget);
        }
        Ok(cut)
    }

    /// The branch on the first disequation that is false at `point`, if one is.
    fn branch_on_disequality(&self, point: &Assignment) -> Option<Branch> {
        let fact = self.disequalities.iter().find(|fact| !fact.constraint.holds(point))?;
        let expr = fact.constraint.expr.clone();
        Some(Branch { expr, disequality: Some(fact.number), is_above_first: true })
    }
}
