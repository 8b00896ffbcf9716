//! What the rows of a repaired simplex tell: implied bounds, and how to reach whole values.

use super::number::{Number, Value};
use super::simplex::{Bound, Reason, Side, Simplex};
use super::tableau::Column;
use super::{Assignment, Constraint, Linear};
use crate::base::budget::{Budget, Stop};

/// Longer rows are not searched for implied bounds: they seldom give one, and its reason is long.
const LONGEST_ROW: usize = 40;

/// A bound that follows from the bounds on the other columns of a row.
pub struct Implied {
    pub bound: Bound,
    row: usize,
    /// The side on which the others bound their summands.
    from: Side,
}

impl Simplex {
    /// The summands of a row that is written as a sum that is zero.
    fn summands(&self, row: usize) -> impl Iterator<Item = (Column, &Number)> + Clone {
        static MINUS_ONE: Number = Number::Small(-1, 1);
        let row = &self.tableau.rows[row];
        row.entries
            .iter()
            .map(|(column, factor)| (*column, factor))
            .chain([(row.basic, &MINUS_ONE)])
    }

    /// New bounds on `wanted` columns, from the rows in which a bound has changed since `mark`.
    pub fn implied(&self, mark: usize, wanted: impl Fn(Column) -> bool) -> Vec<Implied> {
        let (mut rows, mut found) = (Vec::new(), Vec::new());
        for &(column, ..) in &self.trail[mark..] {
            let touched = self.tableau.uses[column].iter().chain(&self.tableau.home[column]);
            rows.extend(
                touched.filter(|&&row| self.tableau.rows[row].entries.len() <= LONGEST_ROW),
            );
        }
        rows.sort_unstable();
        rows.dedup();
        for row in rows {
            Side::BOTH.into_iter().for_each(|from| self.imply(row, from, &wanted, &mut found));
        }
        found
    }

    fn imply(
        &self,
        row: usize,
        from: Side,
        wanted: impl Fn(Column) -> bool,
        found: &mut Vec<Implied>,
    ) {
        let limit = |column: Column, factor: &Number| {
            self.columns[column].limit(from.times(factor.is_positive())).map(|limit| &limit.value)
        };
        let mut open =
            self.summands(row).filter(|&(column, factor)| limit(column, factor).is_none());
        let (only, None) = (open.next(), open.next()) else { return };
        let mut total = None;
        for (column, factor) in self.summands(row) {
            if only.is_some_and(|(open, _)| open != column) || !wanted(column) {
                continue;
            }
            let mut others = Value::clone(total.get_or_insert_with(|| {
                let mut total = Value::ZERO;
                for (column, factor) in self.summands(row) {
                    total.add_multiple(factor, limit(column, factor).unwrap_or(&Value::ZERO));
                }
                total
            }));
            others.add_multiple(&-factor, limit(column, factor).unwrap_or(&Value::ZERO));
            let (side, limit) =
                (from.opposite().times(factor.is_positive()), others.over(&-factor));
            if self.columns[column]
                .limit(side)
                .is_none_or(|known| side.excludes(&limit, &known.value))
            {
                found.push(Implied { bound: Bound { column, side, limit }, row, from });
            }
        }
    }

    pub fn reasons(&self, implied: &Implied) -> impl Iterator<Item = Reason> {
        let others =
            self.summands(implied.row).filter(|(column, _)| *column != implied.bound.column);
        others.filter_map(|(column, factor)| {
            self.columns[column].limit(implied.from.times(factor.is_positive()))?.reason
        })
    }

    /// The columns of the unknowns that must be whole, and are not.
    pub fn fractional(&self) -> impl Iterator<Item = Column> {
        (0..self.columns.len()).filter(|&column| {
            let quantity = &self.columns[column];
            quantity.is_integral && !quantity.value.is_whole() && quantity.form.terms().len() == 1
        })
    }

    /// The two sides of the gap in which a fractional column lies, the nearer one first.
    pub fn sides(&self, column: Column) -> [Constraint; 2] {
        let quantity = &self.columns[column];
        let floor = quantity.value.floor();
        let above = &quantity.form - &Linear::number(floor.exact().floor());
        let (down, up) = (Constraint::non_negative(-&above), Constraint::non_negative(above + -1));
        if &quantity.value.real - &floor > Number::Small(1, 2) { [up, down] } else { [down, up] }
    }

    /// A whole point, found as the centre of a unit cube that lies within all bounds (Bromberger
    /// and Weidenbach). Rounding moves a sum by at most half the total size of its factors, so each
    /// bound is moved inwards by that much. The simplex must be repaired again afterwards.
    pub fn round(&mut self, budget: &Budget) -> Result<Option<Assignment>, Stop> {
        let (mark, half) = (self.mark(), Number::Small(1, 2));
        let mut inner = Vec::new();
        for (column, quantity) in self.columns.iter().enumerate() {
            let rounded = quantity.form.terms().iter().filter(|(x, _)| x.is_integral());
            let size =
                rounded.fold(Number::ZERO, |sum, (_, factor)| &sum + &Number::from(factor).abs());
            // A whole sum that misses a whole bound by less than 1 keeps it.
            let mut margin = Value::from(&size * &half);
            if quantity.is_integral {
                margin = margin.minus(&Value { real: Number::ONE, tiny: -&Number::ONE });
            }
            for side in Side::BOTH {
                let Some(mut limit) = quantity.limit(side).map(|limit| limit.value.clone()) else {
                    continue;
                };
                limit.add_multiple(
                    &Number::Small(if side == Side::Lower { 1 } else { -1 }, 1),
                    &margin,
                );
                inner.push(Bound { column, side, limit });
            }
        }
        let fits = inner.iter().all(|bound| self.require(bound, 0).is_ok());
        let centre = (fits && self.repair(budget)?.is_ok()).then(|| self.point());
        self.retract(mark);
        Ok(centre.map(|mut point| {
            let whole = point.iter_mut().filter(|(unknown, _)| unknown.is_integral());
            whole.for_each(|(_, value)| *value = value.round().into());
            point
        }))
    }
}
