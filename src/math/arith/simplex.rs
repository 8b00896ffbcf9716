//! The simplex method for inequalities over the rationals, without fractions.
//!
//! Each inequality has a slack unknown that must not be negative, and each row is an equation that
//! gives one basic unknown from the others, which are all zero. Bland's rule ensures termination.

use dashu_base::Signed;

use super::{Assignment, Constraint, Domain, Int, Linear, Rational, Relation, Unknown};
use crate::base::budget::{Budget, Stop};

/// An arbitrarily small positive number: `e > 0` is kept as `e ≥ DELTA`.
const DELTA: Unknown = Unknown { id: u32::MAX, domain: Domain::Real };

#[derive(Clone)]
struct Row {
    basic: Unknown,
    /// Equal to zero. The coefficient of `basic` is negative.
    equation: Linear,
}

impl Row {
    fn is_bounded(&self) -> bool {
        self.basic.domain == Domain::Natural
    }

    fn delta(&self) -> &Int {
        static ZERO: Int = Int::ZERO;
        self.equation.factor(DELTA).unwrap_or(&ZERO)
    }

    fn is_violated(&self) -> bool {
        self.is_bounded() && (self.equation.constant(), self.delta()) < (&Int::ZERO, &Int::ZERO)
    }
}

#[derive(Clone)]
pub struct Simplex {
    rows: Vec<Row>,
    /// The ids of slack unknowns start here. As naturals they are bounded, but need not be whole.
    first_slack: u32,
    next_slack: u32,
}

impl Simplex {
    pub fn new(first_slack: u32) -> Self {
        Simplex { rows: Vec::new(), first_slack, next_slack: first_slack }
    }

    /// Adds a strict or weak inequality.
    pub fn add(&mut self, inequality: &Constraint) {
        let slack = Unknown::natural(self.next_slack);
        self.next_slack += 1;
        let mut equation = &inequality.expr - &Linear::from(slack);
        if inequality.relation == Relation::Positive {
            equation = &equation - &Linear::from(DELTA);
        }
        for row in &self.rows {
            equation.eliminate(row.basic, &row.equation);
        }
        equation.reduce();
        self.rows.push(Row { basic: slack, equation });
    }

    /// Pivots until no bound is violated. Returns `false` if that cannot be done.
    pub fn repair(&mut self, budget: &Budget) -> Result<bool, Stop> {
        loop {
            let violated = self.rows.iter().enumerate().filter(|(_, row)| row.is_violated());
            let Some((leaving, row)) = violated.min_by_key(|(_, row)| row.basic) else {
                return Ok(true);
            };
            let terms = row.equation.terms().iter();
            let free = terms
                .clone()
                .find(|(unknown, _)| unknown.domain != Domain::Natural && *unknown != DELTA);
            let helpful = || {
                terms.clone().find(|(unknown, factor)| factor.is_positive() && *unknown != DELTA)
            };
            let Some((entering, factor)) = free.or_else(helpful) else { return Ok(false) };
            let pivot = Row { basic: *entering, equation: &row.equation * &-factor.signum() };
            self.rows.swap_remove(leaving);
            for row in &mut self.rows {
                if row.equation.eliminate(pivot.basic, &pivot.equation) {
                    row.equation.reduce();
                    budget.check()?;
                }
            }
            self.rows.push(pivot);
        }
    }

    /// The current point, which satisfies every inequality after a successful repair.
    pub fn point(&self) -> Assignment {
        let shrinking =
            self.rows.iter().filter(|row| row.is_bounded() && row.delta().is_negative());
        let room =
            shrinking.map(|row| Rational::from(row.equation.constant().clone()) / -row.delta());
        let delta = room.fold(Rational::ONE, Rational::min);
        let value = |row: &Row| {
            let denominator = -row.equation.factor(row.basic).unwrap_or(&Int::NEG_ONE);
            (&delta * row.delta() + row.equation.constant()) / denominator
        };
        self.rows
            .iter()
            .filter(|row| row.basic.id < self.first_slack)
            .map(|row| (row.basic, value(row)))
            .collect()
    }

    /// Roughly the memory in use.
    pub fn bytes(&self) -> usize {
        self.rows.iter().map(|row| size_of::<Row>() + size_of_val(row.equation.terms())).sum()
    }
}
