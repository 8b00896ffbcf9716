//! Functions are pure, so their results on small terms can be kept.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::refal::term::Term;

const SLOTS: usize = 1 << 14;

/// A function by its number, and its argument.
pub type Key = (u32, Term);

/// Recent results, each inside a bracket. A key has one slot, and the newest result takes it.
#[derive(Default)]
pub struct Memo(Vec<Option<(Key, Term)>>);

impl Memo {
    #[inline]
    fn slot(key: Key) -> usize {
        FxBuildHasher.hash_one(key) as usize % SLOTS
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<Term> {
        let (kept, result) = (*self.0.get(Memo::slot(key))?)?;
        (kept == key).then_some(result)
    }

    pub fn insert(&mut self, key: Key, result: Term) {
        self.0.resize(SLOTS, None);
        self.0[Memo::slot(key)] = Some((key, result));
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
