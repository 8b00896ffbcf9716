//! The simplex method with bounds that come and go (Dutertre and de Moura, 2006).
//!
//! Each unknown and each sum of unknowns is a column with a value, and a constraint is a bound on
//! one column. The values always satisfy the tableau, and those that are not basic keep their
//! bounds. A basic column that breaks a bound trades places with a column of its row that has room
//! to move. If none has, the row and the bounds contradict each other: from `s = x - 2y`, `x ≤ 1`,
//! `y ≥ 0` and `s ≥ 2`, the sum `(1 - x) + 2·y + (s - 2)` is -1, though no summand is negative.
//! Those factors are Farkas's. Taking a bound back costs nothing, as the values still fit.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dashu_base::Signed;
use rustc_hash::FxHashMap;

use super::number::{Number, Value};
use super::tableau::{Column, Tableau};
use super::{Assignment, Constraint, Domain, Int, Linear, Relation, Unknown};
use crate::base::budget::{Budget, Stop};

/// After this many pivots of one repair, and two for each row, Bland's rule takes over: it is
/// slower, but cannot cycle.
const FREE_PIVOTS: usize = 1000;
/// A pivot that changes more rows waits for cheaper ones, which keeps long chains from filling up.
const CHEAP_PIVOT: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    pub fn opposite(self) -> Side {
        self.times(false)
    }

    /// The side of `x` that bounds this side of a positive or negative multiple of `x`.
    pub fn times(self, is_positive: bool) -> Side {
        if (self == Side::Lower) == is_positive { Side::Lower } else { Side::Upper }
    }

    /// Whether `value` lies outside a `limit` on this side.
    pub fn excludes(self, limit: &Value, value: &Value) -> bool {
        if self == Side::Lower { value < limit } else { value > limit }
    }
}

#[derive(Clone, Debug)]
pub struct Bound {
    pub column: Column,
    pub side: Side,
    pub limit: Value,
}

/// The caller's name for a bound.
pub type Reason = u32;

/// A bound in a contradiction, and its positive factor. That naturals are not negative is left out.
pub struct Blame {
    pub reason: Reason,
    pub factor: Number,
}

pub(super) struct Limit {
    pub value: Value,
    /// `None` for the zero below a natural.
    pub reason: Option<Reason>,
}

pub(super) struct Quantity {
    /// What the column stands for. Its factors have no common divisor, and the first is positive.
    pub form: Linear,
    pub is_integral: bool,
    pub value: Value,
    pub limits: [Option<Limit>; 2],
    /// Whether its bounds meet, and will never be taken back.
    is_constant: bool,
    is_suspect: bool,
}

impl Quantity {
    pub fn limit(&self, side: Side) -> Option<&Limit> {
        self.limits[side as usize].as_ref()
    }

    fn broken(&self) -> Option<(Side, &Value)> {
        let broken = |side: Side| {
            self.limit(side)
                .map(|limit| (side, &limit.value))
                .filter(|(_, limit)| side.excludes(limit, &self.value))
        };
        broken(Side::Lower).or_else(|| broken(Side::Upper))
    }

    fn has_room(&self, side: Side) -> bool {
        self.limit(side).is_none_or(|limit| limit.value != self.value)
    }
}

#[derive(Default)]
pub struct Simplex {
    pub(super) tableau: Tableau,
    pub(super) columns: Vec<Quantity>,
    unknowns: FxHashMap<Unknown, Column>,
    sums: FxHashMap<Linear, Column>,
    /// The limits that have been replaced, oldest first.
    pub(super) trail: Vec<(Column, Side, Option<Limit>)>,
    /// A column that is always 1, once there is need of it.
    one: Option<Column>,
    /// The basic columns that may break a bound, after the rows that their pivots may change.
    suspects: BinaryHeap<Reverse<(usize, Column)>>,
}

impl Simplex {
    fn add_column(&mut self, form: Linear, value: Value) -> Column {
        let (is_integral, limits) = (form.is_integral(), [None, None]);
        self.columns.push(Quantity {
            form,
            is_integral,
            value,
            limits,
            is_constant: false,
            is_suspect: false,
        });
        self.tableau.add_column()
    }

    fn unknown(&mut self, unknown: Unknown) -> Column {
        if let Some(&column) = self.unknowns.get(&unknown) {
            return column;
        }
        let column = self.add_column(unknown.into(), Value::ZERO);
        self.columns[column].limits[Side::Lower as usize] = (unknown.domain == Domain::Natural)
            .then_some(Limit { value: Value::ZERO, reason: None });
        self.unknowns.insert(unknown, column);
        column
    }

    fn sum(&mut self, form: Linear) -> Column {
        if let Some(&column) = self.sums.get(&form) {
            return column;
        }
        let entry = |(unknown, factor): &(Unknown, Int)| (self.unknown(*unknown), factor.into());
        let terms: Vec<(Column, Number)> = form.terms().iter().map(entry).collect();
        let mut value = Value::ZERO;
        terms
            .iter()
            .for_each(|(part, factor)| value.add_multiple(factor, &self.columns[*part].value));
        let column = self.add_column(form.clone(), value);
        self.tableau.add_row(column, terms);
        self.sums.insert(form, column);
        column
    }

    /// The bound that a tightened inequality is. An equation is taken as `≥`.
    pub fn bound(&mut self, Constraint { expr, relation }: &Constraint) -> Bound {
        let side = Side::Lower.times(expr.terms()[0].1.is_positive());
        let sign = if side == Side::Lower { Int::ONE } else { Int::NEG_ONE };
        let scale = expr.content() * &sign;
        let column = match expr.terms() {
            [(only, _)] => self.unknown(*only),
            terms => {
                self.sum(Linear::new(terms.iter().map(|(x, factor)| (*x, factor / &scale)), 0))
            }
        };
        let real = &Number::from(expr.constant()) / &-&Number::from(&scale);
        let tiny = if *relation == Relation::Positive { Number::from(&sign) } else { Number::ZERO };
        Bound { column, side, limit: Value { real, tiny } }
    }

    /// The bound that holds exactly where `bound` does not.
    pub fn negation(&self, Bound { column, side, limit }: &Bound) -> Bound {
        let mut limit = limit.clone();
        let moved =
            if self.columns[*column].is_integral { &mut limit.real } else { &mut limit.tiny };
        *moved = if *side == Side::Lower { &*moved - &Number::ONE } else { &*moved + &Number::ONE };
        Bound { column: *column, side: side.opposite(), limit }
    }

    /// Whether the present values keep `bound`.
    pub fn keeps(&self, bound: &Bound) -> bool {
        !bound.side.excludes(&bound.limit, &self.columns[bound.column].value)
    }

    /// Adds a bound, unless it contradicts the one on the other side of its column.
    pub fn require(&mut self, bound: &Bound, reason: Reason) -> Result<(), Vec<Blame>> {
        let (&Bound { column, side, ref limit }, quantity) = (bound, &self.columns[bound.column]);
        if quantity.limit(side).is_some_and(|known| !side.excludes(limit, &known.value)) {
            return Ok(());
        }
        if quantity.limit(side.opposite()).is_some_and(|other| side.excludes(limit, &other.value)) {
            let other = self.blame(column, side.opposite(), &Number::ONE);
            return Err(other.into_iter().chain([Blame { reason, factor: Number::ONE }]).collect());
        }
        let new = Limit { value: limit.clone(), reason: Some(reason) };
        self.trail.push((column, side, self.columns[column].limits[side as usize].replace(new)));
        self.restore(column);
        Ok(())
    }

    /// Moves a column into its bounds, or, if it is basic, leaves that to [`Self::repair`].
    fn restore(&mut self, column: Column) {
        match self.columns[column].broken() {
            Some(_) if self.tableau.home[column].is_some() => self.suspect(column),
            Some((_, limit)) => self.shift(column, &limit.minus(&self.columns[column].value)),
            None => {}
        }
    }

    fn suspect(&mut self, column: Column) {
        let quantity = &mut self.columns[column];
        if !quantity.is_suspect && quantity.broken().is_some() {
            quantity.is_suspect = true;
            self.suspects.push(Reverse((CHEAP_PIVOT, column)));
        }
    }

    /// Adds `step` to a column that is not basic.
    pub(super) fn shift(&mut self, column: Column, step: &Value) {
        self.columns[column].value.add_multiple(&Number::ONE, step);
        for position in 0..self.tableau.uses[column].len() {
            let row = &self.tableau.rows[self.tableau.uses[column][position]];
            let basic = row.basic;
            self.columns[basic].value.add_multiple(row.factor(column), step);
            self.suspect(basic);
        }
    }

    /// Promises that the bounds since `mark` are for good, and need not be blamed. A column that they
    /// fix is then written as a number: else a chain of n equations makes rows of n entries.
    pub fn settle(&mut self, mark: usize) {
        for position in mark..self.trail.len() {
            let quantity = &mut self.columns[self.trail[position].0];
            quantity.is_constant =
                matches!(&quantity.limits, [Some(a), Some(b)] if a.value == b.value);
            if quantity.is_constant && self.one.is_none() {
                let one = self.add_column(Linear::number(1), Number::ONE.into());
                self.columns[one].limits =
                    [(); 2].map(|()| Some(Limit { value: Number::ONE.into(), reason: None }));
                self.one = Some(one);
            }
        }
    }

    /// The number of bounds, to [`Self::retract`] to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn retract(&mut self, mark: usize) {
        for (column, side, old) in self.trail.drain(mark..).rev() {
            self.columns[column].limits[side as usize] = old;
        }
    }

    /// Removes the sums from column `first` on, which have no bounds any more.
    pub(super) fn forget_sums(&mut self, first: Column, budget: &Budget) -> Result<(), Stop> {
        while self.columns.len() > first
            && self.sums.remove(&self.columns[self.columns.len() - 1].form).is_some()
        {
            let last = self.columns.len() - 1;
            if let Some(&row) = self.tableau.uses[last].first() {
                let leaving = self.tableau.rows[row].basic;
                self.tableau.pivot(row, last, None, budget)?;
                self.restore(leaving);
            }
            self.tableau.remove_last();
            self.columns.pop();
            self.suspects.retain(|suspect| suspect.0.1 != last);
        }
        Ok(())
    }

    fn blame(&self, column: Column, side: Side, factor: &Number) -> Option<Blame> {
        Some(Blame { reason: self.columns[column].limit(side)?.reason?, factor: factor.abs() })
    }

    /// Pivots until all bounds are kept, or returns some that contradict each other.
    pub fn repair(&mut self, budget: &Budget) -> Result<Result<(), Vec<Blame>>, Stop> {
        let mut free = FREE_PIVOTS + 2 * self.tableau.rows.len();
        while let Some(Reverse((allowed, basic))) = self.suspects.pop() {
            let (Some(row), Some((side, limit))) =
                (self.tableau.home[basic], self.columns[basic].broken())
            else {
                self.columns[basic].is_suspect = false;
                continue;
            };
            let limit = limit.clone();
            let Some(entering) = self.entering(row, side, &limit, free == 0) else {
                let towards = |factor: &Number| side.opposite().times(factor.is_positive());
                let entries = self.tableau.rows[row].entries.iter();
                let stuck =
                    entries.map(|(column, factor)| self.blame(*column, towards(factor), factor));
                let blames =
                    stuck.chain([self.blame(basic, side, &Number::ONE)]).flatten().collect();
                self.suspects.push(Reverse((CHEAP_PIVOT, basic)));
                return Ok(Err(blames));
            };
            let changed = self.tableau.uses[entering].len();
            if changed > allowed && free > 0 {
                self.suspects.push(Reverse((2 * changed, basic)));
                continue;
            }
            let gap = limit.minus(&self.columns[basic].value);
            self.shift(entering, &gap.over(self.tableau.rows[row].factor(entering)));
            let number =
                self.one.filter(|_| self.columns[basic].is_constant).map(|one| (one, limit.real));
            self.tableau.pivot(row, entering, number, budget)?;
            self.columns[basic].is_suspect = false;
            self.suspect(entering);
            if free == 1 {
                self.suspects =
                    self.suspects.iter().map(|it| Reverse((CHEAP_PIVOT, it.0.1))).collect();
            }
            free = free.saturating_sub(1);
            budget.check_with(self.tableau.bytes)?;
        }
        Ok(Ok(()))
    }

    /// A column that can bring the basic one of `row` towards the `limit` that it breaks on `side`.
    fn entering(
        &mut self,
        row: usize,
        side: Side,
        limit: &Value,
        by_bland: bool,
    ) -> Option<Column> {
        let basic = self.tableau.rows[row].basic;
        let towards = |factor: &Number| side.opposite().times(factor.is_positive());
        let mut best: Option<(usize, Column)> = None;
        for position in 0..self.tableau.rows[row].entries.len() {
            let (column, ref factor) = self.tableau.rows[row].entries[position];
            let (quantity, uses) = (&self.columns[column], self.tableau.uses[column].len());
            if !quantity.has_room(towards(factor)) {
                continue;
            }
            // A column of this row alone that cannot do it all goes as far as it can, with no pivot.
            if let Some(end) = quantity.limit(towards(factor)).filter(|_| uses == 1 && !by_bland) {
                let (step, mut reached) =
                    (end.value.minus(&quantity.value), self.columns[basic].value.clone());
                reached.add_multiple(factor, &step);
                if side.excludes(limit, &reached) {
                    (self.columns[column].value, self.columns[basic].value) =
                        (end.value.clone(), reached);
                    continue;
                }
            }
            if best.is_none_or(|(fewest, _)| uses < fewest && !by_bland) {
                best = Some((uses, column));
            }
        }
        best.map(|(_, column)| column)
    }

    /// The values of the unknowns after a repair, with a δ that is small enough for all bounds.
    pub fn point(&self) -> Assignment {
        let mut delta = Number::ONE;
        for quantity in &self.columns {
            for limit in quantity.limits.iter().flatten() {
                let gap = quantity.value.minus(&limit.value);
                if !gap.tiny.is_zero() && !gap.real.is_zero() {
                    delta = delta.min((&gap.real / &gap.tiny).abs());
                }
            }
        }
        let value = |Value { real, tiny }: &Value| (real + &(tiny * &delta)).exact();
        self.unknowns.iter().map(|(&x, &column)| (x, value(&self.columns[column].value))).collect()
    }
}
