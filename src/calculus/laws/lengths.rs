//! Words that are equally long whatever the variables and the indices are.
//!
//! Those have the same variables and the same defined letters, equally often, and so as many
//! elements. One walk along both sides of an equation therefore finds all its cuts into such parts.

use smallvec::SmallVec;

use super::board::Board;
use super::item::{Class, NOTHING};
use crate::base::error::Result;
use crate::calculus::state::{End, Words};
use crate::math::words::cuts::Fingerprint;
use crate::refal::lang::{Machine, Slice};
use crate::refal::term::{Store, Term};

/// What stands for the length of an element: itself, unless that is known to be 1.
#[inline]
fn length(element: Term, store: &Store, board: &mut Board, words: &Words) -> Term {
    let is_unknown = words.is_variable(element, store)
        || (board.present.meets(Class::Condition.kinds())
            && board.definition(element, store).is_some());
    if is_unknown { element } else { NOTHING }
}

pub fn have_same_length(
    both: [&[Term]; 2],
    store: &Store,
    board: &mut Board,
    words: &Words,
) -> bool {
    let mut unknowns = |word: &[Term]| {
        let lengths = word.iter().map(|&element| length(element, store, board, words));
        let mut unknowns: SmallVec<[Term; 32]> = lengths.filter(|&own| own != NOTHING).collect();
        unknowns.sort_unstable();
        unknowns
    };
    both[0].len() == both[1].len() && unknowns(both[0]) == unknowns(both[1])
}

/// The ways to cut two sides whose parts at one end have the same fingerprint of their lengths.
pub struct Cuts {
    sides: [Slice; 2],
    end: End,
    /// The numbers of elements at that end, as far as the walk has come.
    found: SmallVec<[usize; 8]>,
    walked: usize,
    /// The length of the left side less that of the right, as far as the walk has come.
    balance: Fingerprint,
}

impl Cuts {
    pub fn new(sides: [Slice; 2], end: End) -> Cuts {
        Cuts {
            sides,
            end,
            found: SmallVec::from_slice(&[0]),
            walked: 0,
            balance: Fingerprint::default(),
        }
    }

    /// The two parts of each side, for the cut with this number in Refal's order.
    pub fn nth(
        &mut self,
        number: usize,
        is_turned: bool,
        machine: &mut Machine,
        board: &mut Board,
        words: &Words,
    ) -> Result<Option<[[Slice; 2]; 2]>> {
        let ([left, right], end, before) =
            (self.sides.map(|side| machine.terms(side)), self.end, self.walked);
        while self.walked < left.len().min(right.len())
            && (end == End::Last || self.found.len() <= number)
        {
            let mut weight = |side: &[Term]| {
                let element = side
                    [if end == End::First { self.walked } else { side.len() - 1 - self.walked }];
                let length = length(element, &machine.store, board, words);
                Fingerprint::unknown(length.slot().map_or(u64::MAX, |slot| slot as u64))
            };
            self.balance = self.balance + weight(left) - weight(right);
            self.walked += 1;
            if self.balance == Fingerprint::default() {
                self.found.push(self.walked);
            }
        }
        machine.spend(self.walked - before)?;
        let count = if end == End::First {
            self.found.get(number)
        } else {
            self.found.iter().nth_back(number)
        };
        let sides = if is_turned { [self.sides[1], self.sides[0]] } else { self.sides };
        Ok(count.map(|&count| {
            sides.map(|side| {
                let first = if end == End::First { count } else { side.len() - count };
                [side.trim(0, side.len() - first), side.trim(first, 0)]
            })
        }))
    }
}
