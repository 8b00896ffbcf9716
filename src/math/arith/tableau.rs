//! Sparse linear equations, each of which gives one basic column from columns that are not basic.
//!
//! A row says, for example, `s = x - 2y`. Its *basic* column is `s`, which occurs in no other row.
//! A *pivot* solves a row for another of its columns, `x = s + 2y`, and substitutes that in all the
//! other rows. Then `x` has *entered* the basis, and `s` has *left* it.

use std::vec::Drain;

use super::number::Number;
use crate::base::budget::{Budget, Stop};

/// Adding a row of more bytes than this to another takes much longer than reading the clock, so
/// the budget is checked before each such addition.
const LARGE_ROW: usize = 2048;

/// An unknown or a sum of unknowns, by its number.
pub type Column = usize;

/// Sorted by column, with no zero factor.
pub type Entries = Vec<(Column, Number)>;

pub struct Row {
    pub basic: Column,
    /// Their sum is the basic column.
    pub entries: Entries,
}

impl Row {
    /// The factor of a column that occurs in the row.
    pub fn factor(&self, column: Column) -> &Number {
        &self.entries[position(&self.entries, column)].1
    }
}

#[derive(Default)]
pub struct Tableau {
    pub rows: Vec<Row>,
    /// For each column, the row of which it is the basic one.
    pub row_of: Vec<Option<usize>>,
    /// For each column, the rows that have it among their entries.
    pub uses: Vec<Vec<usize>>,
    /// The memory of the entries.
    pub bytes: usize,
    /// An empty buffer, which saves an allocation each time that two rows are added.
    spare: Entries,
}

/// Where `column` is among `entries`, or where it would be inserted.
fn position(entries: &Entries, column: Column) -> usize {
    entries.partition_point(|entry| entry.0 < column)
}

/// The memory of a row. It measures only the last factor, as those of one row are of much the same
/// size.
fn bytes(entries: &Entries) -> usize {
    let digits = entries.last().map_or(0, |(_, factor)| factor.bytes());
    entries.len() * (size_of::<(Column, Number)>() + size_of::<usize>() + digits)
}

/// Takes `row` off the list of the rows that use a column.
fn remove_use(uses: &mut Vec<usize>, row: usize) {
    if let Some(position) = uses.iter().rposition(|&other| other == row) {
        uses.swap_remove(position);
    }
}

impl Tableau {
    pub fn add_column(&mut self) -> Column {
        self.row_of.push(None);
        self.uses.push(Vec::new());
        self.row_of.len() - 1
    }

    /// Makes the new column `basic` the sum of `terms`, whose columns may be basic too.
    pub fn add_row(&mut self, basic: Column, terms: Entries) {
        let (mut entries, basic_terms): (Entries, Entries) =
            terms.into_iter().partition(|(column, _)| self.row_of[*column].is_none());
        entries.sort_unstable_by_key(|entry| entry.0);
        let row = self.rows.len();
        for (column, _) in &entries {
            self.uses[*column].push(row);
        }
        self.bytes += bytes(&entries);
        self.rows.push(Row { basic, entries });
        self.row_of[basic] = Some(row);
        // A basic column may not be an entry, so its own row takes its place.
        for (column, factor) in basic_terms {
            if let Some(source) = self.row_of[column] {
                self.add_multiple(row, &factor, source, column);
            }
        }
    }

    /// Removes the last column, which is basic, and its row.
    pub fn remove_last(&mut self) {
        self.uses.pop();
        let Some(row) = self.row_of.pop().flatten() else { return };
        let removed = self.rows.swap_remove(row);
        self.bytes -= bytes(&removed.entries);
        for (column, _) in &removed.entries {
            remove_use(&mut self.uses[*column], row);
        }
        // The last row has moved into the gap, and so has a new number.
        if let Some(moved) = self.rows.get(row) {
            self.row_of[moved.basic] = Some(row);
            for (column, _) in &moved.entries {
                remove_use(&mut self.uses[*column], self.rows.len());
                self.uses[*column].push(row);
            }
        }
    }

    /// Solves `row` for `entering`, and substitutes the result in all other rows.
    ///
    /// If `leaving_as` is `(column, multiple)`, the column that leaves the basis is known to be
    /// that multiple of `column`, which is not basic, and is written so in the rows.
    ///
    /// If the budget ends meanwhile, the tableau is of no further use.
    pub fn pivot(
        &mut self,
        row: usize,
        entering: Column,
        leaving_as: Option<(Column, Number)>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.bytes -= bytes(&self.rows[row].entries);
        self.solve_row(row, entering, leaving_as);
        let row_bytes = bytes(&self.rows[row].entries);
        self.bytes += row_bytes;
        for other in std::mem::take(&mut self.uses[entering]) {
            if row_bytes > LARGE_ROW {
                budget.check()?;
            }
            if other != row {
                let factor = self.rows[other].factor(entering).clone();
                self.add_multiple(other, &factor, row, entering);
            }
        }
        Ok(())
    }

    /// Turns `leaving = pivot·entering + rest` into `entering = leaving/pivot - rest/pivot`.
    fn solve_row(&mut self, row: usize, entering: Column, leaving_as: Option<(Column, Number)>) {
        let Row { basic, entries } = &mut self.rows[row];
        let leaving = std::mem::replace(basic, entering);
        self.row_of[leaving] = None;
        self.row_of[entering] = Some(row);

        let (_, pivot) = entries.remove(position(entries, entering));
        let inverse = &Number::ONE / &pivot;
        let scale = -&inverse;
        for (_, factor) in entries.iter_mut() {
            *factor = &*factor * &scale;
        }

        let (column, mut factor) = match leaving_as {
            Some((column, multiple)) => (column, &multiple * &inverse),
            None => (leaving, inverse),
        };
        let place = position(entries, column);
        // A column that stands in for the leaving one may be in the row already.
        if entries.get(place).is_some_and(|entry| entry.0 == column) {
            let (_, present) = entries.remove(place);
            factor = &factor + &present;
            remove_use(&mut self.uses[column], row);
        }
        if !factor.is_zero() {
            entries.insert(place, (column, factor));
            self.uses[column].push(row);
        }
    }

    /// Adds `factor` times the entries of row `source` to those of row `target`, and drops the
    /// entry of `target` for the column `replaced`. It merges the two sorted lists.
    fn add_multiple(&mut self, target: usize, factor: &Number, source: usize, replaced: Column) {
        let mut old = std::mem::take(&mut self.rows[target].entries);
        let mut sum = std::mem::take(&mut self.spare);
        self.bytes -= bytes(&old);
        let mut own = old.drain(..);
        for (column, added) in &self.rows[source].entries {
            while let Some(entry) = next_if(&mut own, |earlier| earlier < *column) {
                if entry.0 != replaced {
                    sum.push(entry);
                }
            }
            if let Some((_, present)) = next_if(&mut own, |same| same == *column) {
                let total = present.plus_product(factor, added);
                if total.is_zero() {
                    remove_use(&mut self.uses[*column], target);
                } else {
                    sum.push((*column, total));
                }
            } else {
                self.uses[*column].push(target);
                sum.push((*column, factor * added));
            }
        }
        sum.extend(own.filter(|entry| entry.0 != replaced));
        self.bytes += bytes(&sum);
        self.rows[target].entries = sum;
        self.spare = old;
    }
}

/// Takes the next of `entries` if its column `is_wanted`.
#[inline]
fn next_if(
    entries: &mut Drain<'_, (Column, Number)>,
    is_wanted: impl Fn(Column) -> bool,
) -> Option<(Column, Number)> {
    let (column, _) = entries.as_slice().first()?;
    if is_wanted(*column) { entries.next() } else { None }
}
