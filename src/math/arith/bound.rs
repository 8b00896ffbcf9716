//! Bounds on the columns of a simplex, and their parts in a contradiction.

use super::number::{Number, Value};
use super::tableau::Column;

/// The side from which a bound limits its column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    pub fn opposite(self) -> Side {
        match self {
            Side::Lower => Side::Upper,
            Side::Upper => Side::Lower,
        }
    }

    /// The side of `x` that bounds this side of `factor · x`. A negative factor swaps the sides.
    pub(super) fn times(self, factor: &Number) -> Side {
        if factor.is_positive() { self } else { self.opposite() }
    }

    /// Whether `value` lies outside a `limit` on this side.
    pub fn excludes(self, limit: &Value, value: &Value) -> bool {
        match self {
            Side::Lower => value < limit,
            Side::Upper => value > limit,
        }
    }
}

/// The claim that `column ≥ limit` or, on the upper side, that `column ≤ limit`.
#[derive(Clone, Debug)]
pub struct Bound {
    pub column: Column,
    pub side: Side,
    pub limit: Value,
}

/// The caller's name for a bound, by which the simplex explains what follows from it.
pub type BoundId = u32;

/// A bound in a contradiction, and its positive factor in the sum that shows the contradiction.
/// The bounds that say that naturals are not negative are never listed.
pub struct Blame {
    pub reason: BoundId,
    pub factor: Number,
}
