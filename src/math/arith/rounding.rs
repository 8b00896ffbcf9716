//! Ways from the rational values of a repaired simplex to integer ones.
//!
//! One is to branch on a fractional column. The other is the unit cube test (Bromberger and
//! Weidenbach): if a cube with edges of length 1 lies within all bounds, then rounding its centre
//! gives a point within them too. The centre is found by moving each bound inwards by as much as
//! rounding can change its column.

use super::bound::{Bound, Side};
use super::number::{Number, Value};
use super::simplex::{ColumnState, Simplex};
use super::tableau::Column;
use super::{Assignment, Constraint, Linear};
use crate::base::budget::{Budget, Stop};

const HALF: Number = Number::Small(1, 2);

impl Simplex {
    /// The columns of the unknowns that must be whole, and are not.
    pub fn fractional(&self) -> impl Iterator<Item = Column> {
        (0..self.columns.len()).filter(|&column| {
            let state = &self.columns[column];
            state.is_integral && !state.value.is_whole() && state.form.terms().len() == 1
        })
    }

    /// The two branches for a fractional column, the nearer one first. For `x` at 2.7, they are
    /// `x ≥ 3` and `x ≤ 2`.
    pub fn sides(&self, column: Column) -> [Constraint; 2] {
        let state = &self.columns[column];
        let floor = state.value.floor();
        let excess = &state.form - &Linear::number(floor.to_rational().floor());
        let down = Constraint::non_negative(-&excess);
        let up = Constraint::non_negative(excess + -1);
        if &state.value.real - &floor > HALF { [up, down] } else { [down, up] }
    }

    /// A point within all bounds whose integer unknowns are whole, if the unit cube test finds one.
    /// The simplex must be repaired again afterwards.
    pub(super) fn unit_cube_test(&mut self, budget: &Budget) -> Result<Option<Assignment>, Stop> {
        let mark = self.mark();
        // A contradiction is not explained here, so any name for the bounds will do.
        let fits = self.inner_bounds().iter().all(|bound| self.require(bound, 0).is_ok());
        let centre = if fits && self.repair(budget)?.is_ok() { Some(self.point()) } else { None };
        self.retract(mark);
        let Some(mut point) = centre else { return Ok(None) };
        for (unknown, value) in &mut point {
            if unknown.is_integral() {
                *value = value.round().into();
            }
        }
        Ok(Some(point))
    }

    /// All the bounds, each moved inwards by the margin of its column.
    fn inner_bounds(&self) -> Vec<Bound> {
        let mut bounds = Vec::new();
        for (column, state) in self.columns.iter().enumerate() {
            let margin = rounding_margin(state);
            for (side, inwards) in [(Side::Lower, Number::ONE), (Side::Upper, -&Number::ONE)] {
                if let Some(outer) = state.limit(side) {
                    let mut limit = outer.value.clone();
                    limit.add_multiple(&inwards, &margin);
                    bounds.push(Bound { column, side, limit });
                }
            }
        }
        bounds
    }
}

/// How far a column must be from a bound to keep it when the integer unknowns are rounded.
fn rounding_margin(state: &ColumnState) -> Value {
    // Each unknown moves by at most a half, and the column by that times the unknown's factor.
    let mut size = Number::ZERO;
    for (unknown, factor) in state.form.terms() {
        if unknown.is_integral() {
            size = &size + &Number::from(factor).abs();
        }
    }
    let margin = Value::from(&size * &HALF);
    if !state.is_integral {
        return margin;
    }
    // A whole sum cannot miss a whole bound by less than 1, so the margin may be smaller by 1 - δ.
    margin.minus(&Value { real: Number::ONE, delta: -&Number::ONE })
}
