//! The operators of SMT-LIB's theory of strings.

use super::terms::Sort;
use crate::math::regular::{Count, Regex, Shape};

/// The most digits of a numeral that is converted to a number. Converting takes more than linear
/// time, and cannot be interrupted.
pub const MOST_DIGITS: usize = 1 << 17;

/// An operator on words, with the arguments that it has in SMT-LIB. The readers write `str.at` as
/// `Substring`, `str.is_digit` as `Member` and `str.<=` with `Before`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum StringOp {
    /// `str.substr`: a word, a start, and a number of letters.
    Substring,
    /// `str.indexof`: a word, a pattern, and a start.
    IndexOf,
    /// `str.replace`: a word, a pattern, and what replaces that. The next three take the same.
    Replace,
    ReplaceAll,
    /// `str.replace_re`, whose pattern is a language.
    ReplaceMatch,
    ReplaceAllMatches,
    ToInt,
    FromInt,
    ToCode,
    FromCode,
    /// `str.<`
    Before,
    /// `str.in_re`
    Member,
}

/// An operator that makes a language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RegexOp {
    /// `str.to_re`
    Word,
    /// `re.range`, of two words.
    Range,
    Concat,
    Union,
    Inter,
    Complement,
    /// `re.*`, `re.+`, `re.opt`, `re.loop` and `re.^`.
    Loop(Count),
}

impl StringOp {
    /// The sort of the result.
    pub fn sort(self) -> Sort {
        match self {
            StringOp::IndexOf | StringOp::ToInt | StringOp::ToCode => Sort::Int,
            StringOp::Before | StringOp::Member => Sort::Bool,
            _ => Sort::String,
        }
    }
}

impl RegexOp {
    /// The operator that makes `regex` of its parts; `None` for a set of letters or a path.
    pub fn of(regex: &Regex) -> Option<RegexOp> {
        Some(match *regex.shape() {
            Shape::Loop(_, count) => RegexOp::Loop(count),
            Shape::Union(_) => RegexOp::Union,
            Shape::Inter(_) => RegexOp::Inter,
            Shape::Not(_) => RegexOp::Complement,
            Shape::Empty | Shape::Concat(_) => RegexOp::Concat,
            Shape::Letter(_) | Shape::Path(_) => return None,
        })
    }
}
