//! What literals say of numbers and of words.

use super::languages::Language;
use super::linear::{Constraint, Int, Linear, Unknown};
use crate::math::text::{Letter, Place};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Letter(Letter),
    Variable(u32),
}

impl Symbol {
    pub fn letter(self) -> Option<Letter> {
        if let Symbol::Letter(letter) = self { Some(letter) } else { None }
    }
}

pub type Word = Vec<Symbol>;

pub fn length(word: &[Symbol]) -> Linear {
    let letters = word.iter().filter_map(|symbol| symbol.letter()).count();
    let mut length = Linear::number(letters);
    for symbol in word {
        if let Symbol::Variable(id) = *symbol {
            length.add_term(Unknown::natural(id), Int::ONE);
        }
    }
    length
}

/// A premise of a lemma.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fact {
    Equal([Word; 2]),
    /// The first word is not at this place in the second.
    Absent(Place, [Word; 2]),
    Number(Constraint),
}

/// The premise that a word is in a language.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Member {
    pub word: Word,
    pub language: Language,
}
