//! What a term stands for: a literal, a linear sum, a word, a language or an element.

use dashu_base::Gcd;

use super::clauses::Literal;
use super::facts::{Symbol, Word};
use super::languages::Language;
use super::linear::{Int, Linear};
use crate::math::text::Letter;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Meaning {
    Truth(Literal),
    /// A numerator, and a positive denominator.
    Number(Linear, Int),
    Word(Word),
    Language(Language),
    /// Of a declared sort, or a language that is not constant.
    Element(u32),
}

impl Meaning {
    pub fn letters(&self) -> Option<Vec<Letter>> {
        let Meaning::Word(word) = self else { return None };
        word.iter().map(|symbol| symbol.letter()).collect()
    }

    pub fn spelled(letters: &[Letter]) -> Meaning {
        Meaning::Word(letters.iter().copied().map(Symbol::Letter).collect())
    }

    pub fn truth(truth: bool) -> Meaning {
        Meaning::Truth(Literal::TRUE.is(truth))
    }

    pub fn integer(&self) -> Option<&Int> {
        let Meaning::Number(above, below) = self else { return None };
        (above.terms.is_empty() && below.is_one()).then_some(&above.constant)
    }

    pub fn language(&self) -> Option<Language> {
        if let Meaning::Language(language) = self { Some(*language) } else { None }
    }
}

/// The sum of fractions, each with its sign.
pub fn sum<'a>(summands: impl IntoIterator<Item = (i32, &'a Meaning)>) -> Option<(Linear, Int)> {
    let (mut total, mut common) = (Linear::default(), Int::ONE);
    for (sign, summand) in summands {
        let Meaning::Number(above, below) = summand else { return None };
        let more = below / (&common).gcd(below);
        if !more.is_one() {
            (total, common) = (total.times(&more), common * more);
        }
        total.add(&(&common / below * sign), above);
    }
    Some((total, common))
}

/// A positive multiple of `a - b`.
pub fn difference(a: &Meaning, b: &Meaning) -> Option<Linear> {
    Some(sum([(1, a), (-1, b)])?.0)
}
