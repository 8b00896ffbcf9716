//! Repairing a simplex: pivoting until each column keeps its bounds (Dutertre and de Moura, 2006).
//!
//! A basic column that breaks a bound is brought to that bound by moving a column of its row that
//! has room, and then the two trade places. If no column has room, the row and the bounds
//! contradict each other: from `s = x - 2y`, `x ≤ 1`, `y ≥ 0` and `s ≥ 2`, the sum
//! `(1 - x) + 2·y + (s - 2)` is -1, though no summand is negative. The factors of that sum are its
//! Farkas coefficients.
//!
//! At first, pivots are chosen to change few rows, which keeps the tableau sparse but may cycle.
//! If that takes too long, Bland's rule takes over: always choose the columns with the least
//! numbers. It is slower, but cannot cycle.

use std::cmp::Reverse;

use super::bound::{Blame, Side};
use super::number::{Number, Value};
use super::simplex::Simplex;
use super::tableau::Column;
use crate::base::budget::{Budget, Stop};

/// One repair may choose this many pivots freely, and some more for each row, before Bland's rule
/// takes over. With more, fewer repairs need that slow rule, but a cycle is left later.
const FREE_PIVOTS: usize = 1000;
const FREE_PIVOTS_PER_ROW: usize = 2;
/// A pivot that changes more rows than this waits until the cheaper ones are done. That costs a
/// second look at its row, and keeps the rows of a long chain of equations from filling up.
const CHEAP_PIVOT: usize = 32;

/// A basic column that may break a bound. The least one, in the order of the fields, is taken
/// first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Suspect {
    /// How many rows its pivot may change without being put off.
    allowed_rows: usize,
    pub column: Column,
}

/// A basic column, its row, and the bound that it breaks.
struct Violation {
    basic: Column,
    row: usize,
    side: Side,
    limit: Value,
}

impl Violation {
    /// The side towards which a column with this `factor` in the row has to move, to help.
    fn helpful_side(&self, factor: &Number) -> Side {
        self.side.opposite().times(factor)
    }
}

impl Simplex {
    /// Queues a basic column for the next repair, if it breaks a bound and is not queued yet.
    pub(super) fn suspect_if_broken(&mut self, column: Column) {
        let state = &mut self.columns[column];
        if !state.is_suspect && state.broken_bound().is_some() {
            state.is_suspect = true;
            self.queue(column, CHEAP_PIVOT);
        }
    }

    fn queue(&mut self, column: Column, allowed_rows: usize) {
        self.suspects.push(Reverse(Suspect { allowed_rows, column }));
    }

    /// Pivots until all bounds are kept, or returns some that contradict each other.
    pub fn repair(&mut self, budget: &Budget) -> Result<Result<(), Vec<Blame>>, Stop> {
        let mut free_pivots = FREE_PIVOTS + FREE_PIVOTS_PER_ROW * self.tableau.rows.len();
        while let Some(Reverse(Suspect { allowed_rows, column })) = self.suspects.pop() {
            let Some(violation) = self.violation(column) else {
                self.columns[column].is_suspect = false;
                continue;
            };
            let by_bland = free_pivots == 0;
            let Some(entering) = self.choose_entering(&violation, by_bland) else {
                // The column may still break its bound after the caller has retracted others.
                self.queue(column, CHEAP_PIVOT);
                return Ok(Err(self.contradiction(&violation)));
            };
            let changed_rows = self.tableau.uses[entering].len();
            if changed_rows > allowed_rows && !by_bland {
                // The allowance at least doubles, so a column is put off only a few times.
                self.queue(column, 2 * changed_rows);
                continue;
            }
            self.pivot_to_bound(violation, entering, budget)?;
            if !by_bland {
                free_pivots -= 1;
                if free_pivots == 0 {
                    self.order_suspects_by_column();
                }
            }
            budget.check_with(self.tableau.bytes)?;
        }
        Ok(Ok(()))
    }

    /// `None` if `column` is not basic, or keeps its bounds.
    fn violation(&self, column: Column) -> Option<Violation> {
        let row = self.tableau.row_of[column]?;
        let (side, limit) = self.columns[column].broken_bound()?;
        Some(Violation { basic: column, row, side, limit: limit.clone() })
    }

    /// A column of the row that has room to help: the one that is in the fewest rows or, by Bland's
    /// rule, the first. Unless by that rule, columns that help without a pivot are moved on the
    /// way.
    fn choose_entering(&mut self, violation: &Violation, by_bland: bool) -> Option<Column> {
        let mut best = None;
        let mut fewest_uses = usize::MAX;
        for position in 0..self.tableau.rows[violation.row].entries.len() {
            let (column, ref factor) = self.tableau.rows[violation.row].entries[position];
            if !self.columns[column].has_room(violation.helpful_side(factor)) {
                continue;
            }
            if by_bland {
                return Some(column);
            }
            let uses = self.tableau.uses[column].len();
            if uses == 1 && self.move_if_not_enough(violation, position) {
                continue;
            }
            if uses < fewest_uses {
                fewest_uses = uses;
                best = Some(column);
            }
        }
        best
    }

    /// Moves the column at `position` of the row, which is in no other row, all the way to its own
    /// bound, if even that does not end the violation. A pivot would only carry the column past its
    /// bound, and call for another. Returns whether it has moved.
    fn move_if_not_enough(&mut self, violation: &Violation, position: usize) -> bool {
        let (column, ref factor) = self.tableau.rows[violation.row].entries[position];
        let state = &self.columns[column];
        let Some(end) = state.limit(violation.helpful_side(factor)) else { return false };
        let step = end.value.minus(&state.value);
        let mut reached = self.columns[violation.basic].value.clone();
        reached.add_multiple(factor, &step);
        if !violation.side.excludes(&violation.limit, &reached) {
            return false;
        }
        self.columns[column].value = end.value.clone();
        self.columns[violation.basic].value = reached;
        true
    }

    /// The bounds that hold each column of the row where it is, and the broken one.
    fn contradiction(&self, violation: &Violation) -> Vec<Blame> {
        let entries = self.tableau.rows[violation.row].entries.iter();
        let blocking = entries.filter_map(|(column, factor)| {
            self.blame(*column, violation.helpful_side(factor), factor)
        });
        let broken = self.blame(violation.basic, violation.side, &Number::ONE);
        blocking.chain(broken).collect()
    }

    /// Moves `entering` until the basic column is at its bound, and lets the two trade places.
    fn pivot_to_bound(
        &mut self,
        Violation { basic, row, limit, .. }: Violation,
        entering: Column,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let gap = limit.minus(&self.columns[basic].value);
        let step = gap.divided_by(self.tableau.rows[row].factor(entering));
        self.shift(entering, &step);
        let as_number = match self.one {
            Some(one) if self.columns[basic].is_constant => Some((one, limit.real)),
            _ => None,
        };
        self.tableau.pivot(row, entering, as_number, budget)?;
        self.columns[basic].is_suspect = false;
        self.suspect_if_broken(entering);
        Ok(())
    }

    /// Gives all suspects the same allowance, so that they come in the order that Bland's rule
    /// needs.
    fn order_suspects_by_column(&mut self) {
        for Reverse(suspect) in std::mem::take(&mut self.suspects) {
            self.queue(suspect.column, CHEAP_PIVOT);
        }
    }
}
