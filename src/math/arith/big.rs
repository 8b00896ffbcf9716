//! Numbers of any size, and how one compares with zero.

use dashu_base::Signed;

/// An integer of any size.
pub type Int = dashu_int::IBig;

/// A fraction of any size.
pub type Rational = dashu_ratio::RBig;

/// How an expression compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    Zero,
    NonZero,
    NonNegative,
    Positive,
}

impl Relation {
    /// Whether `value` stands in this relation to zero.
    pub fn admits(self, value: &Int) -> bool {
        match self {
            Relation::Zero => value.is_zero(),
            Relation::NonZero => !value.is_zero(),
            Relation::NonNegative => !value.is_negative(),
            Relation::Positive => *value > Int::ZERO,
        }
    }
}
