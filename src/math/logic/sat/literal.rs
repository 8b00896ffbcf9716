//! Variables and their negations.

/// A propositional variable, numbered from 0.
pub type Variable = usize;

/// Twice a variable, and one more for its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(pub u32);

impl Literal {
    /// Variable 0 always holds.
    pub const TRUE: Literal = Literal(0);

    /// The literal that says that `variable` is `truth`.
    pub fn new(variable: Variable, truth: bool) -> Literal {
        Literal(2 * variable as u32 + u32::from(!truth))
    }

    pub fn variable(self) -> Variable {
        self.index() / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that says that this one is `truth`.
    pub fn is(self, truth: bool) -> Literal {
        Literal(self.0 ^ u32::from(!truth))
    }
}

impl std::ops::Not for Literal {
    type Output = Literal;
    fn not(self) -> Literal {
        self.is(false)
    }
}
