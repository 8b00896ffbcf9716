//! Linear constraints, and what can be told of one alone.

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

    /// Brings the constraint to lowest terms, rounding if its unknowns are integers.
    /// Returns its truth, if divisibility or the signs of naturals settle that.
    pub fn tighten(&mut self) -> Option<bool> {
        if self.expr.is_constant() {
            return Some(self.relation.admits(self.expr.constant()));
        }
        if !self.expr.is_integral() {
            self.expr.reduce();
            return None;
        }
        if self.relation == Relation::Positive {
            *self = Constraint::non_negative(std::mem::take(&mut self.expr) + -1);
        }
        let Constraint { expr, relation } = self;
        let content = expr.content();
        if *relation != Relation::NonNegative
            && !content.is_one()
            && !(expr.constant() % &content).is_zero()
        {
            return Some(*relation == Relation::NonZero);
        }
        expr.divide(&content);
        let sign = expr.constant().cmp(&Int::ZERO);
        if sign.is_lt() && expr.only_shrinks() {
            Some(*relation == Relation::NonZero)
        } else if (sign.is_gt() || (sign.is_eq() && *relation == Relation::NonNegative))
            && expr.only_grows()
        {
            Some(*relation != Relation::Zero)
        } else {
            None
        }
    }
}
