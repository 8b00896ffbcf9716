//! What a term stands for: a literal, a linear sum, a word, a language or an element.

use dashu_base::{BitTest, Gcd};

use super::clauses::Literal;
use super::facts::{Symbol, Word};
use super::languages::Language;
use super::linear::{Int, Linear, check_size};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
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

    fn fraction(&self) -> Result<(&Linear, &Int)> {
        let Meaning::Number(above, below) = self else { return Err(ill_sorted()) };
        Ok((above, below))
    }

    pub fn literal(&self) -> Option<Literal> {
        if let Meaning::Truth(literal) = self { Some(*literal) } else { None }
    }

    /// Roughly its memory, unless its numbers are too large.
    pub fn bytes(&self) -> Result<usize> {
        Ok(match self {
            Meaning::Number(above, below) => {
                check_size(below)?;
                above.bytes()? + below.bit_len() / 8
            }
            Meaning::Word(word) => size_of_val(&word[..]),
            _ => size_of::<Meaning>(),
        })
    }

    pub fn language(&self) -> Option<Language> {
        if let Meaning::Language(language) = self { Some(*language) } else { None }
    }
}

/// For a term whose arguments do not stand for what their sorts promise.
pub fn ill_sorted() -> Error {
    Error::new("this term is ill sorted, or outside the problem's alphabet")
}

/// A number times a fraction.
pub fn scaled(number: &Meaning, numerator: &Int, denominator: &Int) -> Result<Meaning> {
    let (above, below) = number.fraction()?;
    above.check_product(numerator)?;
    Ok(Meaning::Number(above.times(numerator), below * denominator))
}

/// The sum of fractions, each with its sign, as a numerator and a denominator.
pub fn sum<'a>(
    summands: impl IntoIterator<Item = (i32, &'a Meaning)>,
    budget: &Budget,
) -> Result<(Linear, Int)> {
    let (mut total, mut common) = (Linear::default(), Int::ONE);
    for (sign, summand) in summands {
        budget.check()?;
        let (above, below) = summand.fraction()?;
        let missing = below / (&common).gcd(below);
        if !missing.is_one() {
            common *= &missing;
            check_size(&common)?;
            total.check_product(&missing)?;
            total = total.times(&missing);
        }
        let factor = &common / below * sign;
        above.check_product(&factor)?;
        total.add(&factor, above);
    }
    total.bytes()?;
    Ok((total, common))
}

/// A positive multiple of `a - b`.
pub fn difference(a: &Meaning, b: &Meaning, budget: &Budget) -> Result<Linear> {
    Ok(sum([(1, a), (-1, b)], budget)?.0)
}
