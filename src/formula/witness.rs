//! The functions by which the definitions of operators name the parts of a word.
//!
//! A definition says that some parts exist, as in `s = u·r·v` for a substring `r`. Each part is the
//! value of a *witness*, a Skolem function, on the operator's arguments.
//!
//! The solver and the checker take two applications of a witness to be equal if their arguments
//! are, as they do for any function. That is sound only if the witness is a function of the
//! *values* of its arguments, however those are written. So each has one stated meaning, which
//! `meaning/witness.rs` computes for the tests.

use super::strings::RegexOp;
use super::terms::Sort;
use crate::math::regular::Count;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Witness {
    /// Of a word and a number `i`: its first `i` letters. That is none if `i` is negative, and all
    /// if it has fewer.
    Prefix,
    /// What follows that prefix.
    Suffix,
    /// Of a word and a pattern, which is a word or a language: what comes before the match. The
    /// *match* is the leftmost one that is not empty, and of those the shortest. If there is none,
    /// it is the empty word at the end.
    BeforeFirst,
    /// That match.
    Match,
    /// What follows that match.
    AfterFirst,
    /// Of two words: their longest common prefix.
    Common,
    /// Of a word and the factors of a product: the longest prefix that is in the first factor, and
    /// leaves a rest that is in the product of the others. If there is none, it is empty.
    ///
    /// It takes the factors, and not their product. The products `a·ε` and `ε·a` are one language,
    /// but the word `a` has the head `a` in the first, and `ε` in the second.
    Head(Product),
    /// What follows that head.
    Tail(Product),
    /// Of a word and a position: the code of the letter there, less that of `a`. It is 0 if there
    /// is no letter.
    Code,
}

impl Witness {
    /// The sort of the result.
    pub fn sort(self) -> Sort {
        if self == Witness::Code { Sort::Int } else { Sort::String }
    }
}

/// An operator whose words are made by joining words of its arguments, the *factors*.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Product {
    /// Of one factor or more.
    Concat,
    /// Of one factor.
    Loop(Count),
}

impl Product {
    pub fn of(op: RegexOp) -> Option<Product> {
        match op {
            RegexOp::Concat => Some(Product::Concat),
            RegexOp::Loop(count) => Some(Product::Loop(count)),
            _ => None,
        }
    }

    pub fn op(self) -> RegexOp {
        match self {
            Product::Concat => RegexOp::Concat,
            Product::Loop(count) => RegexOp::Loop(count),
        }
    }

    /// The operator and the arguments of what is left of the product after its first factor.
    pub fn after_first<T>(self, factors: &[T]) -> (RegexOp, &[T]) {
        match self {
            Product::Concat => (RegexOp::Concat, &factors[1..]),
            Product::Loop(count) => (RegexOp::Loop(count.less_one()), factors),
        }
    }
}
