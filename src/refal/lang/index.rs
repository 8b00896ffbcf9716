//! Hash indexes of large terms, so that asking about one in a loop stays linear.

use rustc_hash::FxHashMap;

use crate::base::collections::OrderedSet;
use crate::refal::term::{Store, Term};

/// A term is scanned if it is smaller than this, or until it has been asked about `PATIENCE` times.
const SMALL: usize = 256;
const PATIENCE: usize = 8;

#[derive(Default)]
pub struct Indexes {
    subterms: Cache<OrderedSet<Term>>,
    entries: Cache<FxHashMap<Term, Term>>,
}

#[derive(Default)]
struct Cache<T>(FxHashMap<Term, (usize, Option<T>)>);

impl<T> Cache<T> {
    /// The index of `term`, if it has earned one. Adds the terms that must be read to `work`.
    #[inline]
    fn get(
        &mut self,
        term: Term,
        size: usize,
        work: &mut usize,
        build: impl FnOnce() -> T,
    ) -> Option<&T> {
        const KEPT: usize = 16;
        if size < SMALL || size >= u32::MAX as usize {
            *work += size;
            return None;
        }
        if self.0.len() >= KEPT && !self.0.contains_key(&term) {
            self.0.clear();
        }
        let (asked, index) = self.0.entry(term).or_default();
        *asked += 1;
        if index.is_none() {
            *work += size;
            *index = (*asked > PATIENCE).then(build);
        }
        index.as_ref()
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
        match self.entries.get(map, entries.len() * 8, work, || keyed.clone().rev().collect()) {
            Some(index) => index.get(&key).copied(),
            None => keyed.clone().find(|&(other, _)| other == key).map(|(_, entry)| entry),
        }
    }
}
