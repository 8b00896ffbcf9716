//! Hash indexes of large terms, for `Occurs` and `Lookup`.
//!
//! A rule that searches the same large term once for each item of a state would take quadratic
//! time. But building an index costs several scans, and most terms are searched only once or twice.
//! So a term is scanned the first few times, and gets an index only if the searches go on.

use rustc_hash::FxHashMap;

use crate::base::collections::OrderedSet;
use crate::refal::term::{Store, Term};

/// A scan that costs less work than this is so quick that the term is never indexed.
const LEAST_INDEXED_COST: usize = 256;
/// A term is scanned so many times before it is indexed. A lower number builds more indexes in
/// vain.
const SCANS_BEFORE_INDEXING: usize = 8;
/// A cache that knows so many terms is emptied before it takes another, which bounds its memory.
const MOST_CACHED_TERMS: usize = 16;
/// The work of looking at the key of one entry in a map.
const ENTRY_COST: usize = 8;

#[derive(Default)]
pub struct Indexes {
    /// For a term, all the terms in it.
    subterms: Cache<OrderedSet<Term>>,
    /// For a map, the first entry with each key.
    entries: Cache<FxHashMap<Term, Term>>,
}

#[derive(Default)]
struct Cache<T>(FxHashMap<Term, Searched<T>>);

/// What is kept about a term that has been searched.
struct Searched<T> {
    times: usize,
    index: Option<T>,
}

impl<T> Cache<T> {
    /// The index of `term`, or `None` if the caller is to scan it. Unless the index was there
    /// already, the term must be read once, and so `scan_cost` is added to `work`.
    #[inline]
    fn get(
        &mut self,
        term: Term,
        scan_cost: usize,
        work: &mut usize,
        build: impl FnOnce() -> T,
    ) -> Option<&T> {
        if !(LEAST_INDEXED_COST..Store::MAX_SIZE).contains(&scan_cost) {
            *work += scan_cost;
            return None;
        }
        if self.0.len() >= MOST_CACHED_TERMS && !self.0.contains_key(&term) {
            self.0.clear();
        }
        let searched = self.0.entry(term).or_insert(Searched { times: 0, index: None });
        searched.times += 1;
        if searched.index.is_none() {
            *work += scan_cost;
            if searched.times > SCANS_BEFORE_INDEXING {
                searched.index = Some(build());
            }
        }
        searched.index.as_ref()
    }
}

impl Indexes {
    pub fn clear(&mut self) {
        self.subterms.0.clear();
        self.entries.0.clear();
    }

    /// All the terms in `whole`, if it is worth indexing.
    #[inline]
    pub(super) fn subterms(
        &mut self,
        store: &Store,
        whole: Term,
        work: &mut usize,
    ) -> Option<&OrderedSet<Term>> {
        self.subterms.get(whole, store.size(whole), work, || store.subterms(whole))
    }

    /// The first entry of `map` that has `key` as its first term.
    #[inline]
    pub(super) fn entry(
        &mut self,
        store: &Store,
        map: Term,
        key: Term,
        work: &mut usize,
    ) -> Option<Term> {
        let entries = store.children(map);
        let keyed =
            entries.iter().filter_map(|&entry| Some((*store.children(entry).first()?, entry)));
        // The index is filled backwards, so that the first entry with a key overwrites the later
        // ones.
        let build = || keyed.clone().rev().collect();
        match self.entries.get(map, entries.len() * ENTRY_COST, work, build) {
            Some(index) => index.get(&key).copied(),
            None => keyed.clone().find(|&(other, _)| other == key).map(|(_, entry)| entry),
        }
    }
}
