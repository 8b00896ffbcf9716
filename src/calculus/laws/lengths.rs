//! Words that are equally long whatever the variables and the indices are.
//!
//! A plain letter has length 1, and that of a variable or a defined letter is unknown. So two words
//! are sure to be equally long if they have the same unknowns, equally often, and the same number
//! of elements.
//!
//! To find all cuts of an equation into such parts, one walk goes along both sides in step. It adds
//! up a fingerprint of the lengths on the left, less those on the right, and notes a cut wherever
//! that is zero. Fingerprints can collide, so the law's guard still checks each cut.

use smallvec::SmallVec;

use super::board::Board;
use super::item::{Class, NOTHING};
use crate::base::error::Result;
use crate::calculus::state::{End, Words};
use crate::math::words::cuts::Fingerprint;
use crate::refal::lang::{Machine, Slice};
use crate::refal::term::{Store, Term};

/// What stands for the length of an element: itself if that is unknown, and [`NOTHING`] if it is 1.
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
        let mut unknowns: SmallVec<[Term; 32]> =
            lengths.filter(|&length| length != NOTHING).collect();
        unknowns.sort_unstable();
        unknowns
    };
    both[0].len() == both[1].len() && unknowns(both[0]) == unknowns(both[1])
}

/// The ways to cut two sides whose parts at one end have the same fingerprint of their lengths.
pub struct Cuts {
    sides: [Slice; 2],
    end: End,
    /// For each cut found so far, the number of elements between it and that end.
    found: SmallVec<[usize; 8]>,
    /// How many elements of each side the walk has passed.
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
        let walked_before = self.walked;
        self.walk(number, machine, board, words);
        machine.spend(self.walked - walked_before)?;

        // Refal tries the shortest first part first, which is the longest last part.
        let count = match self.end {
            End::First => self.found.get(number),
            End::Last => self.found.iter().nth_back(number),
        };
        let Some(&count) = count else { return Ok(None) };
        let sides = if is_turned { [self.sides[1], self.sides[0]] } else { self.sides };
        Ok(Some(sides.map(|side| {
            let first_length = if self.end == End::First { count } else { side.len() - count };
            [side.trim(0, side.len() - first_length), side.trim(first_length, 0)]
        })))
    }

    /// Walks on until the cut with this number is known. From the last end, cuts are found in the
    /// reverse of Refal's order, so that takes the whole walk.
    #[inline]
    fn walk(&mut self, number: usize, machine: &Machine, board: &mut Board, words: &Words) {
        let [left, right] = self.sides.map(|side| machine.terms(side));
        while self.walked < left.len().min(right.len())
            && (self.end == End::Last || self.found.len() <= number)
        {
            let mut weight = |side: &[Term]| {
                let element = match self.end {
                    End::First => side[self.walked],
                    End::Last => side[side.len() - 1 - self.walked],
                };
                // All plain letters share one number, which is no element's slot.
                let length = length(element, &machine.store, board, words);
                Fingerprint::unknown(length.slot().map_or(u64::MAX, |slot| slot as u64))
            };
            self.balance = self.balance + weight(left) - weight(right);
            self.walked += 1;
            if self.balance == Fingerprint::default() {
                self.found.push(self.walked);
            }
        }
    }
}
