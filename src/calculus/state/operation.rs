//! The names of the steps that make new cases.

use super::{Exponent, Index, Letter};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// PairComp
    Pair(Letter, Letter),
    /// BlockComp
    Block(Letter),
    Subst(Index, Exponent),
}

impl Operation {
    /// The step that makes one letter of `a b`.
    pub fn joining(a: Letter, b: Letter) -> Operation {
        if a == b { Operation::Block(a) } else { Operation::Pair(a, b) }
    }
}
