//! Which variable to decide next: the one that has been in the most recent conflicts (VSIDS).
//!
//! Each conflict adds to the *activity* of its variables. So that old conflicts count for less,
//! the amount that is added grows each time, which is cheaper than lowering all activities. The
//! variables are kept in a binary heap. One that has been in no conflict stays out of it, and is
//! left to the theory to decide.

use super::literal::Variable;

/// How much more each conflict counts than the one before. More forgets the past sooner.
const GROWTH: f64 = 1.0 / 0.95;
/// When the increment passes the first number, it and all activities are multiplied by the second,
/// so that they do not overflow.
const RESCALE_ABOVE: f64 = 1e100;
const RESCALE_FACTOR: f64 = 1e-100;

pub struct Order {
    activity: Vec<f64>,
    heap: Vec<Variable>,
    /// For each variable, where it is in the heap.
    places: Vec<Option<u32>>,
    /// What the next conflict adds to an activity.
    increment: f64,
}

impl Default for Order {
    fn default() -> Self {
        Order { activity: Vec::new(), heap: Vec::new(), places: Vec::new(), increment: 1.0 }
    }
}

impl Order {
    /// Makes room for one more variable.
    pub fn grow(&mut self) {
        self.activity.push(0.0);
        self.places.push(None);
    }

    /// Offers a variable for decisions again, if it has ever been in a conflict.
    pub fn insert(&mut self, variable: Variable) {
        if self.places[variable].is_none() && self.activity[variable] > 0.0 {
            self.heap.push(variable);
            self.sift_up(variable, self.heap.len() - 1);
        }
    }

    /// Counts a conflict for a variable that is assigned.
    pub fn bump(&mut self, variable: Variable) {
        self.activity[variable] += self.increment;
        if let Some(place) = self.places[variable] {
            self.sift_up(variable, place as usize);
        }
    }

    /// Makes the conflicts so far count for less than those to come.
    pub fn decay(&mut self) {
        self.increment *= GROWTH;
        if self.increment > RESCALE_ABOVE {
            for activity in &mut self.activity {
                *activity *= RESCALE_FACTOR;
            }
            self.increment *= RESCALE_FACTOR;
        }
    }

    /// Takes out the most active variable.
    pub fn pop(&mut self) -> Option<Variable> {
        let first = *self.heap.first()?;
        let last = self.heap.pop()?;
        if !self.heap.is_empty() {
            self.sift_down(last, 0);
        }
        self.places[first] = None;
        Some(first)
    }

    /// Of two that are equally active, the older one comes first.
    fn precedes(&self, a: Variable, b: Variable) -> bool {
        self.activity[a] > self.activity[b] || (self.activity[a] == self.activity[b] && a < b)
    }

    fn put(&mut self, variable: Variable, place: usize) {
        self.heap[place] = variable;
        self.places[variable] = Some(place as u32);
    }

    /// Puts `variable` at `place`, or as far above it as it belongs.
    fn sift_up(&mut self, variable: Variable, mut place: usize) {
        while place > 0 {
            let parent = (place - 1) / 2;
            if !self.precedes(variable, self.heap[parent]) {
                break;
            }
            self.put(self.heap[parent], place);
            place = parent;
        }
        self.put(variable, place);
    }

    /// Puts `variable` at `place`, or as far below it as it belongs.
    fn sift_down(&mut self, variable: Variable, mut place: usize) {
        while let Some(child) = self.best_child(place)
            && self.precedes(self.heap[child], variable)
        {
            self.put(self.heap[child], place);
            place = child;
        }
        self.put(variable, place);
    }

    /// The place of the more active child of `place`, if it has any.
    fn best_child(&self, place: usize) -> Option<usize> {
        let left = 2 * place + 1;
        let right = left + 1;
        if right < self.heap.len() && self.precedes(self.heap[right], self.heap[left]) {
            return Some(right);
        }
        (left < self.heap.len()).then_some(left)
    }
}
