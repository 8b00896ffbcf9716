//! Union-find over numbers that need not be dense.
//!
//! Each class is a tree whose root, its least member, stands for it. A search for the root points
//! the members that it stops at to their grandparents (path halving), which keeps the trees flat.

use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Classes {
    /// A number that has no parent is the root of its class.
    parents: FxHashMap<u32, u32>,
}

impl Classes {
    /// The member that stands for the class of `member`.
    pub fn find(&mut self, mut member: u32) -> u32 {
        while let Some(&parent) = self.parents.get(&member) {
            let grandparent = self.parents.get(&parent).copied().unwrap_or(parent);
            self.parents.insert(member, grandparent);
            member = grandparent;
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
