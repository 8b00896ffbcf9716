//! The simplex method with bounds that come and go (Dutertre and de Moura, 2006).
//!
//! Each unknown and each sum of unknowns is a column with a value, and a constraint is a bound on
//! one column. So `x - 2y ≥ 2` is the row `s = x - 2y` of the tableau, and the bound `s ≥ 2`.
//! Two things always hold: the values satisfy all rows, and the columns that are not basic keep
//! their bounds. A basic column may break a bound until [`Simplex::repair`] is called, which is in
//! `pivoting`. Taking a bound back costs nothing, as both things still hold afterwards.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dashu_base::Signed;
use rustc_hash::FxHashMap;

use super::bound::{Blame, Bound, BoundId, Side};
use super::number::{Number, Value};
use super::pivoting::Suspect;
use super::tableau::{Column, Tableau};
use super::{Assignment, Constraint, Domain, Int, Linear, Relation, Unknown};
use crate::base::budget::{Budget, Stop};

/// The strongest bound that is in force on one side of a column.
pub(super) struct Limit {
    pub value: Value,
    /// `None` if no caller asked for it, as with the zero below a natural.
    pub reason: Option<BoundId>,
}

pub(super) struct ColumnState {
    /// What the column stands for. Its factors have no common divisor, and the first is positive.
    pub form: Linear,
    pub is_integral: bool,
    pub value: Value,
    /// One for each [`Side`].
    limits: [Option<Limit>; 2],
    /// Whether its bounds meet, and will never be taken back.
    pub is_constant: bool,
    /// Whether it is in the queue of suspects.
    pub is_suspect: bool,
}

impl ColumnState {
    pub fn limit(&self, side: Side) -> Option<&Limit> {
        self.limits[side as usize].as_ref()
    }

    /// The bound that the value breaks, if there is one.
    pub fn broken_bound(&self) -> Option<(Side, &Value)> {
        for side in Side::BOTH {
            if let Some(limit) = self.limit(side)
                && side.excludes(&limit.value, &self.value)
            {
                return Some((side, &limit.value));
            }
        }
        None
    }

    /// Whether a bound at `limit` would say more than the one that is in force on this side.
    pub fn is_tightened_by(&self, side: Side, limit: &Value) -> bool {
        self.limit(side).is_none_or(|known| side.excludes(limit, &known.value))
    }

    /// Whether the value can move towards `side`.
    pub fn has_room(&self, side: Side) -> bool {
        self.limit(side).is_none_or(|limit| limit.value != self.value)
    }
}

#[derive(Default)]
pub struct Simplex {
    pub(super) tableau: Tableau,
    pub(super) columns: Vec<ColumnState>,
    unknowns: FxHashMap<Unknown, Column>,
    sums: FxHashMap<Linear, Column>,
    /// For each bound that has been added, oldest first, the limit that it replaced.
    pub(super) trail: Vec<(Column, Side, Option<Limit>)>,
    /// A column that is always 1, once there is need of it. Rows write constants as its multiples.
    pub(super) one: Option<Column>,
    /// The basic columns that may break a bound. All that do are among them.
    pub(super) suspects: BinaryHeap<Reverse<Suspect>>,
}

impl Simplex {
    fn add_column(&mut self, form: Linear, value: Value) -> Column {
        self.columns.push(ColumnState {
            is_integral: form.is_integral(),
            form,
            value,
            limits: [None, None],
            is_constant: false,
            is_suspect: false,
        });
        self.tableau.add_column()
    }

    /// The column of `unknown`, which is added if it is new.
    fn column_of_unknown(&mut self, unknown: Unknown) -> Column {
        if let Some(&column) = self.unknowns.get(&unknown) {
            return column;
        }
        let column = self.add_column(unknown.into(), Value::ZERO);
        if unknown.domain == Domain::Natural {
            let zero = Limit { value: Value::ZERO, reason: None };
            self.columns[column].limits[Side::Lower as usize] = Some(zero);
        }
        self.unknowns.insert(unknown, column);
        column
    }

    /// The column of a sum of unknowns. If it is new, it is added with a row that defines it.
    fn column_of_sum(&mut self, form: Linear) -> Column {
        if let Some(&column) = self.sums.get(&form) {
            return column;
        }
        let mut terms = Vec::with_capacity(form.terms().len());
        let mut value = Value::ZERO;
        for (unknown, factor) in form.terms() {
            let part = self.column_of_unknown(*unknown);
            let factor = Number::from(factor);
            value.add_multiple(&factor, &self.columns[part].value);
            terms.push((part, factor));
        }
        let column = self.add_column(form.clone(), value);
        self.tableau.add_row(column, terms);
        self.sums.insert(form, column);
        column
    }

    /// Writes a tightened inequality as a bound on a column. An equation is taken as `≥`.
    ///
    /// Inequalities on multiples of one sum share its column: `-2x + 4y + 3 ≥ 0` is the upper bound
    /// 3/2 on `x - 2y`.
    pub fn bound(&mut self, Constraint { expr, relation }: &Constraint) -> Bound {
        let (_, first_factor) = &expr.terms()[0];
        let (side, sign) = if first_factor.is_positive() {
            (Side::Lower, Int::ONE)
        } else {
            (Side::Upper, Int::NEG_ONE)
        };
        // The expression is `scale · column + constant`.
        let scale = expr.content() * &sign;
        let column = match expr.terms() {
            [(only, _)] => self.column_of_unknown(*only),
            terms => {
                let scaled = terms.iter().map(|(unknown, factor)| (*unknown, factor / &scale));
                self.column_of_sum(Linear::new(scaled, 0))
            }
        };
        let real = &Number::from(expr.constant()) / &-&Number::from(&scale);
        let is_strict = *relation == Relation::Positive;
        let delta = if is_strict { Number::from(&sign) } else { Number::ZERO };
        Bound { column, side, limit: Value { real, delta } }
    }

    /// The bound that holds exactly where `bound` does not.
    pub fn negation(&self, Bound { column, side, limit }: &Bound) -> Bound {
        // The nearest value outside the bound is 1 away for an integer, and δ away for a real.
        let mut limit = limit.clone();
        let moved =
            if self.columns[*column].is_integral { &mut limit.real } else { &mut limit.delta };
        *moved = match side {
            Side::Lower => &*moved - &Number::ONE,
            Side::Upper => &*moved + &Number::ONE,
        };
        Bound { column: *column, side: side.opposite(), limit }
    }

    /// Whether the present values keep `bound`.
    pub fn keeps(&self, bound: &Bound) -> bool {
        !bound.side.excludes(&bound.limit, &self.columns[bound.column].value)
    }

    /// Adds a bound, unless it contradicts the one on the other side of its column.
    pub fn require(&mut self, bound: &Bound, reason: BoundId) -> Result<(), Vec<Blame>> {
        let &Bound { column, side, ref limit } = bound;
        let state = &self.columns[column];
        if !state.is_tightened_by(side, limit) {
            return Ok(());
        }
        if state.limit(side.opposite()).is_some_and(|other| side.excludes(limit, &other.value)) {
            let mut blames = Vec::from_iter(self.blame(column, side.opposite(), &Number::ONE));
            blames.push(Blame { reason, factor: Number::ONE });
            return Err(blames);
        }
        let new = Limit { value: limit.clone(), reason: Some(reason) };
        let old = self.columns[column].limits[side as usize].replace(new);
        self.trail.push((column, side, old));
        self.move_into_bounds(column);
        Ok(())
    }

    /// The part that the bound on one side of `column` has in a contradiction, if a caller asked
    /// for that bound.
    pub(super) fn blame(&self, column: Column, side: Side, factor: &Number) -> Option<Blame> {
        let reason = self.columns[column].limit(side)?.reason?;
        Some(Blame { reason, factor: factor.abs() })
    }

    /// Moves a column into its bounds, or, if it is basic, leaves that to [`Self::repair`].
    fn move_into_bounds(&mut self, column: Column) {
        let state = &self.columns[column];
        let Some((_, limit)) = state.broken_bound() else { return };
        if self.tableau.row_of[column].is_some() {
            self.suspect_if_broken(column);
        } else {
            let step = limit.minus(&state.value);
            self.shift(column, &step);
        }
    }

    /// Adds `step` to a column that is not basic. The basic columns follow, so that the rows hold.
    pub(super) fn shift(&mut self, column: Column, step: &Value) {
        self.columns[column].value.add_multiple(&Number::ONE, step);
        for position in 0..self.tableau.uses[column].len() {
            let row = &self.tableau.rows[self.tableau.uses[column][position]];
            let basic = row.basic;
            self.columns[basic].value.add_multiple(row.factor(column), step);
            self.suspect_if_broken(basic);
        }
    }

    /// Promises that the bounds since `mark` will never be retracted, and need not be blamed.
    ///
    /// A column that they fix to one value is written as a number when it leaves the basis.
    /// Otherwise a chain of n equations would make rows of n entries.
    pub fn settle(&mut self, mark: usize) {
        for position in mark..self.trail.len() {
            let (column, ..) = self.trail[position];
            let state = &mut self.columns[column];
            state.is_constant =
                matches!(&state.limits, [Some(lower), Some(upper)] if lower.value == upper.value);
            if state.is_constant && self.one.is_none() {
                self.add_column_of_one();
            }
        }
    }

    fn add_column_of_one(&mut self) {
        let one = self.add_column(Linear::number(1), Number::ONE.into());
        for limit in &mut self.columns[one].limits {
            *limit = Some(Limit { value: Number::ONE.into(), reason: None });
        }
        self.one = Some(one);
    }

    /// The number of bounds, to [`Self::retract`] to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes back the bounds since `mark`. The values stay as they are.
    pub fn retract(&mut self, mark: usize) {
        for (column, side, old) in self.trail.drain(mark..).rev() {
            self.columns[column].limits[side as usize] = old;
        }
    }

    /// Removes the last columns, back to column `first`, for as long as they are sums. They must
    /// have no bounds any more.
    pub(super) fn forget_sums(&mut self, first: Column, budget: &Budget) -> Result<(), Stop> {
        for last in (first..self.columns.len()).rev() {
            let was_sum = self.sums.remove(&self.columns[last].form).is_some();
            if !was_sum {
                break;
            }
            // Once it is basic, the column is in just one row, which can go with it.
            if let Some(&row) = self.tableau.uses[last].first() {
                let leaving = self.tableau.rows[row].basic;
                self.tableau.pivot(row, last, None, budget)?;
                self.move_into_bounds(leaving);
            }
            self.tableau.remove_last();
            self.columns.pop();
            self.suspects.retain(|Reverse(suspect)| suspect.column != last);
        }
        Ok(())
    }

    /// The values of the unknowns after a repair, as plain fractions.
    pub fn point(&self) -> Assignment {
        let small = self.small_enough_delta();
        let value = |column: Column| {
            let Value { real, delta } = &self.columns[column].value;
            (real + &(delta * &small)).to_rational()
        };
        self.unknowns.iter().map(|(&unknown, &column)| (unknown, value(column))).collect()
    }

    /// A positive number that can stand for δ without carrying any column past a bound.
    fn small_enough_delta(&self) -> Number {
        let mut small = Number::ONE;
        for state in &self.columns {
            for limit in state.limits.iter().flatten() {
                let gap = state.value.minus(&limit.value);
                if !gap.delta.is_zero() && !gap.real.is_zero() {
                    small = small.min((&gap.real / &gap.delta).abs());
                }
            }
        }
        small
    }
}
