//! The store of clauses. Each is watched by its first two literals.

use rustc_hash::FxHashMap;

use super::literal::Literal;

/// Where a clause begins in the store.
pub type Clause = u32;

/// The words before the literals of a clause: their count, and the number of its [`Record`].
const HEADER: usize = 2;
/// In a longer clause, the search for a new watcher goes on from where the last one ended. Else
/// making its literals false one by one would take quadratic time (Gent, 2013).
const LONG: usize = 256;

#[derive(Clone, Copy)]
pub struct Record {
    /// For a clause that may be forgotten, on how many levels its literals were assigned.
    pub glue: Option<u32>,
    /// The number of the conflict in which it last had a part.
    pub used: u64,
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
    words: Vec<Literal>,
    pub records: Vec<(Clause, Record)>,
    /// For each literal, the clauses to look at when it becomes false.
    pub watches: Vec<Vec<Watch>>,
    /// For long clauses, where the last search for a watcher ended.
    searched: FxHashMap<Clause, usize>,
}

impl Clauses {
    /// Stores a clause of two literals or more.
    pub fn add(&mut self, literals: &[Literal], record: Record) -> Clause {
        let clause = self.words.len() as Clause;
        self.words.extend([literals.len(), self.records.len()].map(|word| Literal(word as u32)));
        self.words.extend(literals);
        self.records.push((clause, record));
        for (own, other) in [(0, 1), (1, 0)] {
            self.watches[literals[own].index()].push(Watch { clause, blocker: literals[other] });
        }
        clause
    }

    fn range(&self, clause: Clause) -> std::ops::Range<usize> {
        let start = clause as usize + HEADER;
        start..start + self.words[clause as usize].index()
    }

    pub fn literals(&self, clause: Clause) -> &[Literal] {
        &self.words[self.range(clause)]
    }

    pub fn literals_mut(&mut self, clause: Clause) -> &mut [Literal] {
        let range = self.range(clause);
        &mut self.words[range]
    }

    /// The position of a literal that does not watch the clause, and that `can_watch`.
    #[inline]
    pub fn find_watcher(
        &mut self,
        clause: Clause,
        can_watch: impl Fn(Literal) -> bool,
    ) -> Option<usize> {
        let others = &self.words[self.range(clause)][2..];
        if others.len() <= LONG {
            return others.iter().position(|&other| can_watch(other)).map(|found| 2 + found);
        }
        let start = self.searched.entry(clause).or_default();
        *start = (*start..others.len()).chain(0..*start).find(|&at| can_watch(others[at]))?;
        Some(2 + *start)
    }

    pub fn record(&mut self, clause: Clause) -> &mut Record {
        &mut self.records[self.words[clause as usize + 1].index()].1
    }

    /// Moves the clauses out, and leaves an empty store for the same literals.
    pub fn take(&mut self) -> Clauses {
        self.watches.iter_mut().for_each(Vec::clear);
        let empty = Clauses { watches: std::mem::take(&mut self.watches), ..Clauses::default() };
        std::mem::replace(self, empty)
    }

    pub fn bytes(&self) -> usize {
        8 * self.words.len() + 64 * self.records.len() + 64 * self.watches.len()
    }
}
