//! The parts of a conjunction of word constraints, and its models.

use rustc_hash::FxHashMap;

use crate::math::arith::{Assignment, Constraint, Domain, Linear, Rational, Unknown};
use crate::math::regular::Regex;
use crate::math::text::{End, Letter, Place, Text};

/// A letter, or a variable by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Letter(Letter),
    Variable(u32),
}

impl Symbol {
    pub fn letter(self) -> Option<Letter> {
        if let Symbol::Letter(letter) = self { Some(letter) } else { None }
    }

    pub fn variable(self) -> Option<u32> {
        if let Symbol::Variable(variable) = self { Some(variable) } else { None }
    }
}

/// A concatenation of symbols.
pub type Word = Vec<Symbol>;

/// The length of a word, in which variable `k` has the length `Unknown::natural(k)`.
pub fn length(word: &[Symbol]) -> Linear {
    let lengths = word.iter().filter_map(|symbol| symbol.variable()).map(Unknown::natural);
    Linear::new(lengths.clone().map(|length| (length, 1.into())), word.len() - lengths.count())
}

/// The claim that a variable is empty or has none of the `barred` letters at one end.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Restriction {
    pub variable: u32,
    pub end: End,
    pub barred: Vec<Letter>,
}

/// One part of a conjunction, over an unbounded alphabet.
///
/// Variables and unknowns share their numbers, which need not be dense. The natural
/// unknown `k` is the length of variable `k`, and no other unknown is natural.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    Equal([Word; 2]),
    /// The first word is not at this place in the second.
    Absent(Place, [Word; 2]),
    /// One of these holds.
    Restricted(Vec<Restriction>),
    /// The word is in the language. With such a claim, the alphabet is that of the languages.
    Member(Word, Regex),
    Arithmetic(Constraint),
}

impl Claim {
    /// The numbers of all that the claim is about.
    pub fn mentions(&self) -> Vec<u32> {
        match self {
            Claim::Equal(words) | Claim::Absent(_, words) => {
                words.iter().flatten().filter_map(|symbol| symbol.variable()).collect()
            }
            Claim::Member(word, _) => word.iter().filter_map(|symbol| symbol.variable()).collect(),
            Claim::Restricted(literals) => {
                literals.iter().map(|literal| literal.variable).collect()
            }
            Claim::Arithmetic(constraint) => {
                constraint.expr.unknowns().map(|unknown| unknown.id).collect()
            }
        }
    }
}

/// What makes claims true. What is absent is empty, or zero.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub words: FxHashMap<u32, Text>,
    /// The unknowns that are not lengths.
    pub numbers: Assignment,
}

impl Model {
    /// A word that only has a length is all `a`.
    pub fn of_lengths(mut numbers: Assignment) -> Model {
        let lengths = numbers.extract_if(|unknown, _| unknown.domain == Domain::Natural);
        let word = |length| Text::letters(vec!['a'.into()]).power(length);
        let words = lengths.map(|(unknown, value)| (unknown.id, word(value.floor()))).collect();
        Model { words, numbers }
    }

    pub fn word(&self, variable: u32) -> Text {
        self.words.get(&variable).cloned().unwrap_or_default()
    }

    pub fn spell(&self, word: &[Symbol]) -> Text {
        let part = |run: &[Symbol]| match run[0] {
            Symbol::Variable(variable) => self.word(variable),
            Symbol::Letter(_) => {
                Text::letters(run.iter().filter_map(|symbol| symbol.letter()).collect())
            }
        };
        Text::concat(word.chunk_by(|a, b| a.letter().and(b.letter()).is_some()).map(part).collect())
    }

    pub fn value(&self, sum: &Linear) -> Rational {
        let value = |unknown: Unknown| match unknown.domain {
            Domain::Natural => (unknown, self.word(unknown.id).length().clone().into()),
            _ => (unknown, self.numbers.get(&unknown).cloned().unwrap_or_default()),
        };
        sum.value(&sum.unknowns().map(value).collect())
    }

    pub fn extend(&mut self, other: Model) {
        self.words.extend(other.words);
        self.numbers.extend(other.numbers);
    }
}
