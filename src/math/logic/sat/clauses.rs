//! The store of clauses. Each is watched by its first two literals.
//!
//! All clauses lie in one array, each after a short header, so that looking at one touches little
//! memory.

use rustc_hash::FxHashMap;

use super::literal::Literal;

/// Where a clause begins in the store.
pub type Clause = u32;

/// The cells before the literals of a clause: their count, and the number of its [`Record`].
const HEADER: usize = 2;
/// How many literals at the start of a clause watch it.
const WATCHED: usize = 2;
/// In a clause with more unwatched literals than this, the search for a new watcher goes on from
/// where the last one ended. That costs a look-up, but without it, making the literals false one
/// by one would take quadratic time (Gent, 2013).
const LONG_CLAUSE: usize = 256;
/// Rough sizes in bytes, with room for the growth of the vectors.
const CELL_BYTES: usize = 8;
const RECORD_BYTES: usize = 64;
const WATCH_LIST_BYTES: usize = 64;

/// What is known of a clause besides its literals.
#[derive(Clone, Copy)]
pub struct Record {
    /// On how many levels its literals were assigned when it was learned. `None` if it may never
    /// be forgotten.
    pub glue: Option<u32>,
    /// The number of the conflict in which it last had a part.
    pub last_used: u64,
    /// Its position in the log.
    pub event: usize,
}

#[derive(Clone, Copy)]
pub struct Watch {
    pub clause: Clause,
    /// Another literal of the clause: while that is true, the clause need not be looked at.
    pub blocker: Literal,
}

#[derive(Default)]
pub struct Clauses {
    /// The headers and the literals. The numbers of a header are stored as if they were literals.
    cells: Vec<Literal>,
    pub records: Vec<(Clause, Record)>,
    /// For each literal, the clauses to look at when it becomes false.
    pub watches: Vec<Vec<Watch>>,
    /// For long clauses, where the last search for a watcher ended.
    searched: FxHashMap<Clause, usize>,
}

impl Clauses {
    /// Stores a clause of two literals or more.
    pub fn add(&mut self, literals: &[Literal], record: Record) -> Clause {
        let clause = self.cells.len() as Clause;
        let header = [literals.len(), self.records.len()];
        self.cells.extend(header.map(|number| Literal(number as u32)));
        self.cells.extend(literals);
        self.records.push((clause, record));
        for (own, other) in [(0, 1), (1, 0)] {
            self.watches[literals[own].index()].push(Watch { clause, blocker: literals[other] });
        }
        clause
    }

    fn range(&self, clause: Clause) -> std::ops::Range<usize> {
        let start = clause as usize + HEADER;
        start..start + self.cells[clause as usize].index()
    }

    pub fn literals(&self, clause: Clause) -> &[Literal] {
        &self.cells[self.range(clause)]
    }

    pub fn literals_mut(&mut self, clause: Clause) -> &mut [Literal] {
        let range = self.range(clause);
        &mut self.cells[range]
    }

    /// The position of a literal that does not watch the clause, and that `can_watch`.
    #[inline]
    pub fn find_watcher(
        &mut self,
        clause: Clause,
        can_watch: impl Fn(Literal) -> bool,
    ) -> Option<usize> {
        let others = &self.cells[self.range(clause)][WATCHED..];
        if others.len() <= LONG_CLAUSE {
            let found = others.iter().position(|&other| can_watch(other))?;
            return Some(WATCHED + found);
        }
        let last_found = self.searched.entry(clause).or_default();
        let mut round_trip = (*last_found..others.len()).chain(0..*last_found);
        *last_found = round_trip.find(|&at| can_watch(others[at]))?;
        Some(WATCHED + *last_found)
    }

    pub fn record(&mut self, clause: Clause) -> &mut Record {
        let number = self.cells[clause as usize + 1].index();
        &mut self.records[number].1
    }

    /// Moves the clauses out, and leaves an empty store for the same literals.
    pub fn take(&mut self) -> Clauses {
        for watches in &mut self.watches {
            watches.clear();
        }
        let empty = Clauses { watches: std::mem::take(&mut self.watches), ..Clauses::default() };
        std::mem::replace(self, empty)
    }

    pub fn bytes(&self) -> usize {
        CELL_BYTES * self.cells.len()
            + RECORD_BYTES * self.records.len()
            + WATCH_LIST_BYTES * self.watches.len()
    }
}
