//! Union-find over numbers that need not be dense.

use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Classes {
    /// A number that is absent stands for its class.
    parents: FxHashMap<u32, u32>,
}

impl Classes {
    /// The member that stands for the class of `member`.
    pub fn find(&mut self, mut member: u32) -> u32 {
        while let Some(&parent) = self.parents.get(&member) {
            let above = self.parents.get(&parent).copied().unwrap_or(parent);
            self.parents.insert(member, above);
            member = above;
        }
        member
    }

    pub fn union(&mut self, a: u32, b: u32) {
        let (a, b) = (self.find(a), self.find(b));
        if a != b {
            self.parents.insert(a.max(b), a.min(b));
        }
    }
}
