//! Bounds on the *size* of a term: the value of an integer, or the length of a word.

use crate::formula::{Op, Sort, StringOp};
use crate::math::arith::Int;
use crate::math::text::Letter;

/// `None` is no bound.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    pub least: Option<Int>,
    pub most: Option<Int>,
}

fn both(a: &Option<Int>, b: &Option<Int>, join: impl FnOnce(&Int, &Int) -> Int) -> Option<Int> {
    Some(join(a.as_ref()?, b.as_ref()?))
}

fn lesser(a: &Int, b: &Int) -> Int {
    a.min(b).clone()
}

fn greater(a: &Int, b: &Int) -> Int {
    a.max(b).clone()
}

/// The tighter of two upper bounds.
fn tighter(a: Option<Int>, b: Option<Int>) -> Option<Int> {
    a.into_iter().chain(b).min()
}

impl Bounds {
    pub fn exactly(size: Int) -> Bounds {
        Bounds { least: Some(size.clone()), most: Some(size) }
    }

    pub fn only(&self) -> Option<&Int> {
        self.least.as_ref().filter(|_| self.least == self.most)
    }

    pub fn is_natural(&self) -> bool {
        self.least >= Some(Int::ZERO)
    }

    pub fn and(self, other: Bounds) -> Bounds {
        Bounds { least: self.least.max(other.least), most: tighter(self.most, other.most) }
    }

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
        let (least, most) = match (op, arguments) {
            (Op::Ite, [_, yes, no]) => {
                (both(&yes.least, &no.least, lesser), both(&yes.most, &no.most, greater))
            }
            (Op::Strings(StringOp::Substring), [word, start, count]) => {
                let sure = both(&word.least, &start.most, |length, start| length - start);
                let skipped = start.least.clone().max(Some(Int::ZERO));
                let room = both(&word.most, &skipped, |length, start| length - start);
                (
                    both(&sure, &count.least, lesser).filter(|_| start.is_natural()),
                    tighter(room, count.most.clone()).map(|most| most.max(Int::ZERO)),
                )
            }
            (Op::Strings(StringOp::IndexOf), [word, pattern, _]) => {
                let last = both(&word.most, &pattern.least, |whole, part| whole - part);
                (Some(Int::NEG_ONE), last.map(|last| last.max(Int::NEG_ONE)))
            }
            (Op::Strings(StringOp::Replace), [word, _, new]) => {
                (both(&word.least, &new.least, lesser), both(&word.most, &new.most, |a, b| a + b))
            }
            (Op::Strings(StringOp::ToInt), _) => (Some(Int::NEG_ONE), None),
            (Op::Strings(StringOp::ToCode), _) => {
                (Some(Int::NEG_ONE), Some(Letter::LAST_CODE.into()))
            }
            (Op::Strings(StringOp::FromInt), [number]) => {
                (number.is_natural().then_some(Int::ONE), None)
            }
            (Op::Strings(StringOp::FromCode), _) => (None, Some(Int::ONE)),
            _ => (None, None),
        };
        Bounds { least: least.max((sort == Sort::String).then_some(Int::ZERO)), most }
    }
}
