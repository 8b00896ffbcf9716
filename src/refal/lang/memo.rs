//! A cache of the results of functions on single terms.
//!
//! Rules often map or sort the items of a state with a function, and most items are the same after
//! a rewrite. Functions are pure and terms are hash-consed, so the old result can be found by two
//! numbers.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::refal::term::Term;

/// With more slots, fewer results evict each other, but the table is slower to set up and to read.
const SLOTS: usize = 1 << 14;

/// A function by its number, and its argument.
pub type Key = (u32, Term);

/// Recent results, each inside a bracket. The cache is direct-mapped: a key has one slot, and the
/// newest result takes it. The vector is empty until the first result comes.
#[derive(Default)]
pub struct Memo(Vec<Option<(Key, Term)>>);

impl Memo {
    #[inline]
    fn slot(key: Key) -> usize {
        FxBuildHasher.hash_one(key) as usize % SLOTS
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<Term> {
        match self.0.get(Memo::slot(key)) {
            Some(&Some((kept, result))) if kept == key => Some(result),
            _ => None,
        }
    }

    pub fn insert(&mut self, key: Key, result: Term) {
        self.0.resize(SLOTS, None);
        self.0[Memo::slot(key)] = Some((key, result));
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
