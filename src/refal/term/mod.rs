//! Refal terms: symbols and brackets, hash-consed so that equal terms are equal numbers.
//!
//! A symbol is a character, a number or a word. A bracket holds a sequence of terms, its children.
//! A [`Term`] is 32 bits: a tag, and a payload. For a character or a small number, the payload is
//! the value. For all else it is an index into a [`Store`], which keeps each distinct term once.

mod order;
mod print;
mod store;

pub use order::natural_order;
pub use print::is_identifier;
pub use store::{Cells, Store};

/// A natural number of any size.
pub type Number = dashu_int::UBig;

/// A symbol or a bracketed sequence, as a handle into a [`Store`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

/// The low bits of a [`Term`], which say what its payload is.
///
/// Their order matters. Terms of different kinds are sorted by it, and brackets are told from
/// symbols by having the highest tags.
mod tag {
    pub const BITS: u32 = 3;
    pub const CHAR: u32 = 0;
    pub const SMALL_NUMBER: u32 = 1;
    pub const BIG_NUMBER: u32 = 2;
    pub const WORD: u32 = 3;
    pub const BRACKET: u32 = 4;
    /// A bracket that is not hash-consed yet; see [`Store::view`](super::Store::view).
    pub const VIEW: u32 = 5;
}

impl Term {
    /// The word `True`, in every store.
    pub const TRUE: Term = Term::tagged(tag::WORD, 0);
    /// The word `False`, in every store.
    pub const FALSE: Term = Term::tagged(tag::WORD, 1);
    const MAX_PAYLOAD: usize = (1 << (u32::BITS - tag::BITS)) - 1;

    const fn tagged(tag: u32, payload: usize) -> Term {
        Term((payload as u32) << tag::BITS | tag)
    }

    const fn tag(self) -> u32 {
        self.0 & ((1 << tag::BITS) - 1)
    }

    const fn payload(self) -> usize {
        (self.0 >> tag::BITS) as usize
    }

    pub const fn char(character: char) -> Term {
        Term::tagged(tag::CHAR, character as usize)
    }

    pub fn as_char(self) -> Option<char> {
        char::from_u32(self.payload() as u32).filter(|_| self.tag() == tag::CHAR)
    }

    pub fn is_bracket(self) -> bool {
        self.tag() >= tag::BRACKET
    }

    /// The term's bit in a Bloom filter of 64 bits. A term whose bit is clear is not in the set.
    pub fn filter_bit(self) -> u64 {
        1 << (self.payload() % 64)
    }

    /// The bracket that has this [slot](Self::slot).
    pub fn in_slot(slot: usize) -> Term {
        Term::tagged(tag::BRACKET, slot)
    }

    /// The number of a hash-consed bracket; `None` for a symbol or a view. Brackets are numbered
    /// from 0 in the order in which they are made, so a table about them can be a vector.
    pub fn slot(self) -> Option<usize> {
        (self.tag() == tag::BRACKET).then(|| self.payload())
    }
}
