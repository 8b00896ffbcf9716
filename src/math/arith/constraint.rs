//! Linear constraints, and what can be told of one alone.

use std::cmp::Ordering;

use super::{Assignment, Int, Linear, Relation};

/// The claim that `expr` stands in `relation` to zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint {
    pub expr: Linear,
    pub relation: Relation,
}

impl Constraint {
    pub fn zero(expr: Linear) -> Self {
        Constraint { expr, relation: Relation::Zero }
    }

    fn non_zero(expr: Linear) -> Self {
        Constraint { expr, relation: Relation::NonZero }
    }

    pub fn non_negative(expr: Linear) -> Self {
        Constraint { expr, relation: Relation::NonNegative }
    }

    pub fn positive(expr: Linear) -> Self {
        Constraint { expr, relation: Relation::Positive }
    }

    pub fn negated(&self) -> Constraint {
        match self.relation {
            Relation::Zero => Constraint::non_zero(self.expr.clone()),
            Relation::NonZero => Constraint::zero(self.expr.clone()),
            Relation::NonNegative => Constraint::positive(-&self.expr),
            Relation::Positive => Constraint::non_negative(-&self.expr),
        }
    }

    pub fn holds(&self, values: &Assignment) -> bool {
        self.relation.admits(self.expr.value(values).numerator())
    }

    /// Brings the constraint to lowest terms, rounding if its unknowns are integers: `2x - 1 > 0`
    /// becomes `x - 1 ≥ 0`. Returns its truth, if divisibility or the signs of naturals settle
    /// that.
    pub fn tighten(&mut self) -> Option<bool> {
        if self.expr.is_constant() {
            return Some(self.relation.admits(self.expr.constant()));
        }
        if !self.expr.is_integral() {
            self.expr.reduce();
            return None;
        }
        if self.relation == Relation::Positive {
            // A positive integer is at least 1.
            *self = Constraint::non_negative(std::mem::take(&mut self.expr) + -1);
        }
        let content = self.expr.content();
        let is_inequality = self.relation == Relation::NonNegative;
        if !is_inequality && !content.is_one() && !(self.expr.constant() % &content).is_zero() {
            // The expression is never zero, as with `2x + 4y + 1`.
            return Some(self.relation == Relation::NonZero);
        }
        self.expr.divide(&content);
        self.truth_by_signs()
    }

    /// The truth of the constraint, if it follows from the fact that naturals are not negative.
    fn truth_by_signs(&self) -> Option<bool> {
        let Constraint { expr, relation } = self;
        match expr.constant().cmp(&Int::ZERO) {
            // The expression always has the sign of its constant.
            Ordering::Less if expr.only_shrinks() => Some(relation.admits(expr.constant())),
            Ordering::Greater if expr.only_grows() => Some(relation.admits(expr.constant())),
            // It is zero or positive, which settles only `≥ 0`.
            Ordering::Equal if *relation == Relation::NonNegative && expr.only_grows() => {
                Some(true)
            }
            _ => None,
        }
    }
}
