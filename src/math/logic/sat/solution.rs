//! Under test: checking each clause against a known solution, as CaDiCaL's `solution.cpp` does.
//!
//! A clause that is false in a solution is a wrong inference. It might not lead to a wrong answer
//! on the formula at hand, so it is caught where it is made. A clause with a new variable has to
//! wait until the test has given that variable its value in the solution.

use super::{Literal, Origin};

#[derive(Default)]
pub struct Solution {
    /// The values of the first variables.
    truths: Vec<bool>,
    /// The clauses with a variable that has no value yet.
    waiting: Vec<(Origin, Vec<Literal>)>,
    /// How many clauses have been checked.
    pub held: u64,
}

impl Solution {
    /// How many variables have a value.
    pub fn known(&self) -> usize {
        self.truths.len()
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.truths[literal.variable()] == literal.is_positive()
    }

    /// Gives the next variable its value.
    pub fn push(&mut self, truth: bool) {
        self.truths.push(truth);
    }

    /// Panics if `clause` is false in the solution.
    pub fn hold(&mut self, origin: Origin, clause: &[Literal]) {
        if clause.iter().any(|literal| literal.variable() >= self.known()) {
            self.waiting.push((origin, clause.into()));
            return;
        }
        self.held += 1;
        let is_true = clause.iter().any(|&literal| self.holds(literal));
        assert!(is_true, "a clause from {origin:?} is false in the known solution: {clause:?}");
    }

    /// Checks the waiting clauses whose variables all have values by now.
    pub fn hold_waiting(&mut self) {
        for (origin, clause) in std::mem::take(&mut self.waiting) {
            self.hold(origin, &clause);
        }
    }
}
