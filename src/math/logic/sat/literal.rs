//! Variables and their negations.

/// A propositional variable, numbered from 0.
pub type Variable = usize;

/// A variable or its negation. Variable `v` is the number `2v`, and its negation `2v + 1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(pub u32);

impl Literal {
    /// Variable 0 always holds.
    pub const TRUE: Literal = Literal(0);

    /// The literal that says that `variable` is `truth`.
    pub fn new(variable: Variable, truth: bool) -> Literal {
        Literal(2 * variable as u32).is(truth)
    }

    pub fn variable(self) -> Variable {
        self.index() / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// Its position in a table that has an entry for each literal.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// This literal if `truth`, and otherwise its negation.
    pub fn is(self, truth: bool) -> Literal {
        if truth { self } else { !self }
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;
    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}
