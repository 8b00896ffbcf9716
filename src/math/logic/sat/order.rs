//! The variables that have been in conflicts, the recent ones first: a heap by decaying activity.

use super::literal::Variable;

/// How much more each conflict counts than the one before. More forgets the past sooner.
const GROWTH: f64 = 1.0 / 0.95;

pub struct Order {
    activity: Vec<f64>,
    heap: Vec<Variable>,
    places: Vec<Option<u32>>,
    increment: f64,
}

impl Default for Order {
    fn default() -> Self {
        Order { activity: Vec::new(), heap: Vec::new(), places: Vec::new(), increment: 1.0 }
    }
}

impl Order {
    pub fn grow(&mut self) {
        self.activity.push(0.0);
        self.places.push(None);
    }

    pub fn insert(&mut self, variable: Variable) {
        if self.places[variable].is_none() && self.activity[variable] > 0.0 {
            self.heap.push(variable);
            self.raise(variable, self.heap.len() - 1);
        }
    }

    /// Counts a conflict for a variable that is assigned.
    pub fn bump(&mut self, variable: Variable) {
        self.activity[variable] += self.increment;
        if let Some(place) = self.places[variable] {
            self.raise(variable, place as usize);
        }
    }

    pub fn decay(&mut self) {
        self.increment *= GROWTH;
        if self.increment > 1e100 {
            self.activity.iter_mut().chain([&mut self.increment]).for_each(|x| *x *= 1e-100);
        }
    }

    /// Of two that are equally active, the older one comes first.
    fn precedes(&self, a: Variable, b: Variable) -> bool {
        self.activity[a] > self.activity[b] || (self.activity[a] == self.activity[b] && a < b)
    }

    fn put(&mut self, variable: Variable, place: usize) {
        (self.heap[place], self.places[variable]) = (variable, Some(place as u32));
    }

    fn raise(&mut self, variable: Variable, mut place: usize) {
        while place > 0 && self.precedes(variable, self.heap[(place - 1) / 2]) {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(variable, place);
    }

    pub fn pop(&mut self) -> Option<Variable> {
        let (first, last, mut place) = (*self.heap.first()?, self.heap.pop()?, 0);
        while let Some(&left) = self.heap.get(2 * place + 1) {
            let right = self.heap.get(2 * place + 2).filter(|&&right| self.precedes(right, left));
            let child = 2 * place + 1 + usize::from(right.is_some());
            if !self.precedes(self.heap[child], last) {
                break;
            }
            self.put(self.heap[child], place);
            place = child;
        }
        if !self.heap.is_empty() {
            self.put(last, place);
        }
        self.places[first] = None;
        Some(first)
    }
}
