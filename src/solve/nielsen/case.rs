//! One case of a split.

use super::system::System;
use crate::math::arith::Constraint;

/// A change to a system, which is made only when the search comes to it.
pub struct Case {
    /// A guess at how many tokens it adds.
    pub growth: isize,
    pub apply: Box<dyn FnOnce(&mut System) + Send>,
}

impl Case {
    pub fn new(growth: isize, apply: impl FnOnce(&mut System) + Send + 'static) -> Case {
        Case { growth, apply: Box::new(apply) }
    }

    pub fn requiring(constraint: Constraint) -> Case {
        Case::new(-1, |system| system.require(constraint))
    }

    pub fn and(self, more: impl FnOnce(&mut System) + Send + 'static) -> Case {
        Case::new(self.growth, |system| {
            (self.apply)(system);
            more(system);
        })
    }

    pub fn given(self, constraint: Constraint) -> Case {
        self.and(|system| system.require(constraint))
    }
}
