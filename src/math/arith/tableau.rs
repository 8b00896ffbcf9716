//! Sparse linear equations, each of which gives one basic column from columns that are not basic.

use super::number::Number;
use crate::base::budget::{Budget, Stop};

/// Adding a row of more bytes takes much longer than reading the clock.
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
        &self.entries[self.entries.partition_point(|entry| entry.0 < column)].1
    }
}

#[derive(Default)]
pub struct Tableau {
    pub rows: Vec<Row>,
    /// For each column, the row of which it is the basic one.
    pub home: Vec<Option<usize>>,
    /// For each column, the rows that have it among their entries.
    pub uses: Vec<Vec<usize>>,
    /// The memory of the entries.
    pub bytes: usize,
    spare: Entries,
}

/// An estimate, as the factors of one row are of much the same size.
fn bytes(entries: &Entries) -> usize {
    let digits = entries.last().map_or(0, |(_, factor)| factor.bytes());
    entries.len() * (size_of::<(Column, Number)>() + size_of::<usize>() + digits)
}

fn forget(uses: &mut Vec<usize>, row: usize) {
    if let Some(position) = uses.iter().rposition(|&other| other == row) {
        uses.swap_remove(position);
    }
}

impl Tableau {
    pub fn add_column(&mut self) -> Column {
        self.home.push(None);
        self.uses.push(Vec::new());
        self.home.len() - 1
    }

    /// Makes the new column `basic` the sum of `terms`, whose columns may be basic too.
    pub fn add_row(&mut self, basic: Column, terms: Entries) {
        let (mut entries, defined): (Entries, Entries) =
            terms.into_iter().partition(|(column, _)| self.home[*column].is_none());
        entries.sort_unstable_by_key(|entry| entry.0);
        let row = self.rows.len();
        entries.iter().for_each(|(column, _)| self.uses[*column].push(row));
        self.bytes += bytes(&entries);
        self.rows.push(Row { basic, entries });
        self.home[basic] = Some(row);
        for (column, factor) in defined {
            if let Some(source) = self.home[column] {
                self.add_multiple(row, &factor, source, column);
            }
        }
    }

    /// Removes the last column, which is basic, and its row.
    pub fn remove_last(&mut self) {
        self.uses.pop();
        let Some(row) = self.home.pop().flatten() else { return };
        let removed = self.rows.swap_remove(row);
        self.bytes -= bytes(&removed.entries);
        removed.entries.iter().for_each(|(column, _)| forget(&mut self.uses[*column], row));
        if let Some(moved) = self.rows.get(row) {
            self.home[moved.basic] = Some(row);
            for (column, _) in &moved.entries {
                forget(&mut self.uses[*column], self.rows.len());
                self.uses[*column].push(row);
            }
        }
    }

    /// Solves `row` for `entering`, and puts the result into all other rows. The column that leaves
    /// may be written `instead` as a multiple of one that is not basic. If the budget ends
    /// meanwhile, the tableau is of no further use.
    pub fn pivot(
        &mut self,
        row: usize,
        entering: Column,
        instead: Option<(Column, Number)>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let Row { basic, entries } = &mut self.rows[row];
        self.bytes -= bytes(entries);
        let (_, pivot) = entries.remove(entries.partition_point(|entry| entry.0 < entering));
        let (inverse, leaving) = (&Number::ONE / &pivot, std::mem::replace(basic, entering));
        let scale = -&inverse;
        entries.iter_mut().for_each(|(_, factor)| *factor = &*factor * &scale);
        let (column, mut factor) = match instead {
            Some((column, multiple)) => (column, &multiple * &inverse),
            None => (leaving, inverse),
        };
        let place = entries.partition_point(|entry| entry.0 < column);
        if entries.get(place).is_some_and(|entry| entry.0 == column) {
            factor = &factor + &entries.remove(place).1;
            forget(&mut self.uses[column], row);
        }
        if !factor.is_zero() {
            entries.insert(place, (column, factor));
            self.uses[column].push(row);
        }
        let row_bytes = bytes(entries);
        self.bytes += row_bytes;
        (self.home[leaving], self.home[entering]) = (None, Some(row));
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

    /// Adds `factor` times the entries of `source` to those of `target`, in place of `replaced`.
    fn add_multiple(&mut self, target: usize, factor: &Number, source: usize, replaced: Column) {
        let mut old = std::mem::take(&mut self.rows[target].entries);
        let mut sum = std::mem::take(&mut self.spare);
        self.bytes -= bytes(&old);
        let mut own = old.drain(..);
        let next_column = |own: &std::vec::Drain<'_, _>| {
            own.as_slice().first().map(|entry: &(Column, _)| entry.0)
        };
        for (column, added) in &self.rows[source].entries {
            while next_column(&own).is_some_and(|earlier| earlier < *column) {
                sum.extend(own.next().filter(|entry| entry.0 != replaced));
            }
            let present = if next_column(&own) == Some(*column) { own.next() } else { None };
            match present.map(|(_, present)| present.plus_product(factor, added)) {
                Some(total) if total.is_zero() => forget(&mut self.uses[*column], target),
                Some(total) => sum.push((*column, total)),
                None => {
                    self.uses[*column].push(target);
                    sum.push((*column, factor * added));
                }
            }
        }
        sum.extend(own.filter(|entry| entry.0 != replaced));
        self.bytes += bytes(&sum);
        (self.rows[target].entries, self.spare) = (sum, old);
    }
}
