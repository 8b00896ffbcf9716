//! Containers that several layers use.

use std::collections::BTreeMap;

/// A set that keeps the order of first occurrence.
pub type OrderedSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

/// A priority queue with one stack for each priority. The item with the lowest number comes out
/// first, and among equals the newest.
pub struct Buckets<T>(BTreeMap<usize, Vec<T>>);

impl<T> Default for Buckets<T> {
    fn default() -> Self {
        Buckets(BTreeMap::new())
    }
}

impl<T> Buckets<T> {
    pub fn push(&mut self, priority: usize, item: T) {
        self.0.entry(priority).or_default().push(item);
    }

    /// Removes the next item, and returns it with its priority.
    pub fn pop(&mut self) -> Option<(usize, T)> {
        let mut bucket = self.0.first_entry()?;
        let priority = *bucket.key();
        let item = bucket.get_mut().pop()?;
        if bucket.get().is_empty() {
            bucket.remove();
        }
        Some((priority, item))
    }
}
