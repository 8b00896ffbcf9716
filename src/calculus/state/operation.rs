//! The names of the steps that make new cases.

use super::{Exponent, Index, Letter};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// PairComp
    Pair(Letter, Letter),
    /// BlockComp
    Block(Letter),
    Subst(Index, Exponent),
    /// The index is zero, or one more than an index.
    SplitIndex(Index),
    /// Two blocks of one letter are equal, or either is longer.
    SplitBlocks([Letter; 2]),
    /// The `$SPLIT` with this name.
    Apply(String),
}

impl Operation {
    /// Advice for one who tries to substitute for a variable.
    pub const ON_VARIABLES: &str = "`subst` replaces an index; for the cases of a variable, try `apply Nielsen`, `pair` or `block`";

    /// The step that makes one letter of `a b`.
    pub fn joining(a: Letter, b: Letter) -> Operation {
        if a == b { Operation::Block(a) } else { Operation::Pair(a, b) }
    }

    pub fn is_compression(&self) -> bool {
        matches!(self, Operation::Pair(..) | Operation::Block(_))
    }
}
