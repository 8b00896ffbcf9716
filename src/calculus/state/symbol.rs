//! Variables, indices, and the elements of equations.

use std::cmp::Ordering;

use super::Letter;

/// A word variable. Variables are ordered by the code points of their names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(egg::Symbol);

impl Variable {
    pub fn new(name: &str) -> Self {
        Variable(name.into())
    }

    pub fn name(self) -> &'static str {
        self.0.as_str()
    }
}

impl Ord for Variable {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other { Ordering::Equal } else { self.name().cmp(other.name()) }
    }
}

impl PartialOrd for Variable {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// An unknown natural number in an exponent, such as `i1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Index(egg::Symbol);

impl Index {
    pub fn new(name: &str) -> Self {
        Index(name.into())
    }

    /// The index `i1`, `i2`, … with the given number.
    pub fn numbered(number: usize) -> Self {
        Index::new(&format!("i{number}"))
    }

    pub fn name(self) -> &'static str {
        self.0.as_str()
    }
}

/// One element of a side of an equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    Letter(Letter),
    Variable(Variable),
}

impl Element {
    pub fn letter(self) -> Option<Letter> {
        match self {
            Element::Letter(letter) => Some(letter),
            Element::Variable(_) => None,
        }
    }

    pub fn variable(self) -> Option<Variable> {
        match self {
            Element::Variable(variable) => Some(variable),
            Element::Letter(_) => None,
        }
    }
}
