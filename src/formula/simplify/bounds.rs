//! Bounds on the *size* of a term: the value of an integer, or the length of a word.
//!
//! This is interval arithmetic, with a rule for each operator on strings.

use crate::formula::{Op, Sort, StringOp};
use crate::math::arith::Int;
use crate::math::text::Letter;

/// An interval, with both its ends. `None` is no bound.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    pub least: Option<Int>,
    pub most: Option<Int>,
}

/// Joins two bounds. There is no result unless both are there.
fn both(a: &Option<Int>, b: &Option<Int>, join: impl FnOnce(&Int, &Int) -> Int) -> Option<Int> {
    Some(join(a.as_ref()?, b.as_ref()?))
}

fn lesser(a: &Int, b: &Int) -> Int {
    a.min(b).clone()
}

fn greater(a: &Int, b: &Int) -> Int {
    a.max(b).clone()
}

/// The tighter of two lower bounds. `None` is less than any `Some`, as it should be here.
fn tighter_least(a: Option<Int>, b: Option<Int>) -> Option<Int> {
    a.max(b)
}

/// The tighter of two upper bounds.
fn tighter_most(a: Option<Int>, b: Option<Int>) -> Option<Int> {
    a.into_iter().chain(b).min()
}

impl Bounds {
    pub fn exactly(size: Int) -> Bounds {
        Bounds { least: Some(size.clone()), most: Some(size) }
    }

    /// The size, if the bounds leave only one.
    pub fn as_exact(&self) -> Option<&Int> {
        if self.least == self.most { self.least.as_ref() } else { None }
    }

    pub fn is_non_negative(&self) -> bool {
        self.least.as_ref().is_some_and(|least| *least >= Int::ZERO)
    }

    pub fn intersect(self, other: Bounds) -> Bounds {
        Bounds {
            least: tighter_least(self.least, other.least),
            most: tighter_most(self.most, other.most),
        }
    }

    /// The bounds of `self + factor · other`.
    pub fn plus_multiple(self, factor: &Int, other: &Bounds) -> Bounds {
        let (low, high) = if *factor < Int::ZERO {
            (&other.most, &other.least)
        } else {
            (&other.least, &other.most)
        };
        let add = |own: &Int, other: &Int| own + factor * other;
        Bounds { least: both(&self.least, low, add), most: both(&self.most, high, add) }
    }

    /// The bounds of a term that is no sum, from those of its arguments.
    pub fn of(op: &Op, sort: Sort, arguments: &[&Bounds]) -> Bounds {
        let mut bounds = match (op, arguments) {
            (Op::Ite, [_, yes, no]) => Bounds {
                least: both(&yes.least, &no.least, lesser),
                most: both(&yes.most, &no.most, greater),
            },
            (Op::Strings(StringOp::Substring), [word, start, count]) => {
                Bounds::of_substring(word, start, count)
            }
            (Op::Strings(StringOp::IndexOf), [word, pattern, _]) => {
                // An occurrence leaves room for the pattern. Without one, the result is -1.
                let last = both(&word.most, &pattern.least, |whole, part| whole - part);
                Bounds { least: Some(Int::NEG_ONE), most: last.map(|last| last.max(Int::NEG_ONE)) }
            }
            // The result is the word itself, or it is `new` with some of the word's letters.
            (Op::Strings(StringOp::Replace), [word, _, new]) => Bounds {
                least: both(&word.least, &new.least, lesser),
                most: both(&word.most, &new.most, |a, b| a + b),
            },
            (Op::Strings(StringOp::ToInt), _) => Bounds { least: Some(Int::NEG_ONE), most: None },
            (Op::Strings(StringOp::ToCode), _) => {
                Bounds { least: Some(Int::NEG_ONE), most: Some(Letter::LAST_CODE.into()) }
            }
            (Op::Strings(StringOp::FromInt), [number]) if number.is_non_negative() => {
                Bounds { least: Some(Int::ONE), most: None }
            }
            (Op::Strings(StringOp::FromCode), _) => Bounds { least: None, most: Some(Int::ONE) },
            _ => Bounds::default(),
        };
        if sort == Sort::String {
            bounds.least = tighter_least(bounds.least, Some(Int::ZERO));
        }
        bounds
    }

    /// A substring has `count` letters, or all from `start` on if those are fewer. It is empty if
    /// `start` is negative.
    fn of_substring(word: &Bounds, start: &Bounds, count: &Bounds) -> Bounds {
        let least_room = both(&word.least, &start.most, |length, start| length - start);
        let least =
            if start.is_non_negative() { both(&least_room, &count.least, lesser) } else { None };
        let earliest = tighter_least(start.least.clone(), Some(Int::ZERO));
        let most_room = both(&word.most, &earliest, |length, start| length - start);
        let most = tighter_most(most_room, count.most.clone()).map(|most| most.max(Int::ZERO));
        Bounds { least, most }
    }
}
