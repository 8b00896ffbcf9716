//! Bound propagation: the bounds that follow from the rows of a repaired simplex.
//!
//! A row is read as a sum that is zero: `s = x + y` as `x + y - s = 0`. If all summands but one are
//! bounded from below, that one is bounded from above, and the other way round. So `x ≥ 1` and
//! `y ≥ 2` give `-s ≤ -3`, which is `s ≥ 3`.

use super::bound::{Bound, BoundId, Side};
use super::number::{Number, Value};
use super::simplex::{Limit, Simplex};
use super::tableau::Column;

/// Longer rows are not searched for implied bounds: they seldom give one, and its reason is long.
const LONGEST_ROW: usize = 40;

/// A bound that follows from the bounds on the other columns of a row.
pub struct Implied {
    pub bound: Bound,
    row: usize,
    /// The side on which the other summands are bounded.
    from: Side,
}

impl Simplex {
    /// New bounds on `wanted` columns, from the rows in which a bound has changed since `mark`.
    pub fn implied(&self, mark: usize, wanted: impl Fn(Column) -> bool) -> Vec<Implied> {
        let mut found = Vec::new();
        for row in self.short_rows_changed_since(mark) {
            for from in Side::BOTH {
                self.propagate_row(row, from, &wanted, &mut found);
            }
        }
        found
    }

    /// The bounds from which `implied` follows.
    pub fn reasons(&self, implied: &Implied) -> impl Iterator<Item = BoundId> {
        let others =
            self.summands(implied.row).filter(|(column, _)| *column != implied.bound.column);
        others
            .filter_map(|(column, factor)| self.summand_limit(column, factor, implied.from)?.reason)
    }

    fn short_rows_changed_since(&self, mark: usize) -> Vec<usize> {
        let is_short = |row: &&usize| self.tableau.rows[**row].entries.len() <= LONGEST_ROW;
        let mut rows = Vec::new();
        for &(column, ..) in &self.trail[mark..] {
            let touched = self.tableau.uses[column].iter().chain(&self.tableau.row_of[column]);
            rows.extend(touched.filter(is_short));
        }
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    /// Adds to `found` what follows from the bounds on the side `from` of the summands of `row`.
    fn propagate_row(
        &self,
        row: usize,
        from: Side,
        wanted: impl Fn(Column) -> bool,
        found: &mut Vec<Implied>,
    ) {
        // If one summand has no bound, only that one can get one. If two have none, nothing
        // follows.
        let mut unbounded = self
            .summands(row)
            .filter(|&(column, factor)| self.summand_limit(column, factor, from).is_none());
        let only_candidate = unbounded.next().map(|(column, _)| column);
        if unbounded.next().is_some() {
            return;
        }
        // The bounds are added up once, and only if some column is wanted.
        let mut total = None;
        for (column, factor) in self.summands(row) {
            if only_candidate.is_some_and(|only| only != column) || !wanted(column) {
                continue;
            }
            let mut others = total.get_or_insert_with(|| self.sum_of_limits(row, from)).clone();
            if let Some(own) = self.summand_limit(column, factor, from) {
                others.add_multiple(&-factor, &own.value);
            }
            let side = from.opposite().times(factor);
            let limit = others.divided_by(&-factor);
            if self.columns[column].is_tightened_by(side, &limit) {
                found.push(Implied { bound: Bound { column, side, limit }, row, from });
            }
        }
    }

    /// The columns and factors of a row, read as a sum that is zero.
    fn summands(&self, row: usize) -> impl Iterator<Item = (Column, &Number)> {
        static MINUS_ONE: Number = Number::Small(-1, 1);
        let row = &self.tableau.rows[row];
        let entries = row.entries.iter().map(|(column, factor)| (*column, factor));
        entries.chain([(row.basic, &MINUS_ONE)])
    }

    /// The limit of `column` that bounds the summand `factor · column` on `side`.
    fn summand_limit(&self, column: Column, factor: &Number, side: Side) -> Option<&Limit> {
        self.columns[column].limit(side.times(factor))
    }

    /// The sum of the bounds on one side of the summands of `row`, for those that have one.
    fn sum_of_limits(&self, row: usize, side: Side) -> Value {
        let mut total = Value::ZERO;
        for (column, factor) in self.summands(row) {
            if let Some(limit) = self.summand_limit(column, factor, side) {
                total.add_multiple(factor, &limit.value);
            }
        }
        total
    }
}
