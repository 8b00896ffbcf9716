//! What terms become: literals, linear sums, words and elements of declared sorts.
//!
//! Each unknown in a sum, each variable in a word and each element has an *id*. That is the number
//! of a propositional variable which always holds. So the id has a node in the and-or tree, and
//! what defines it hangs on that node: an assignment that needs the id needs its definition too.

use dashu_base::{BitTest, Gcd};

use crate::base::budget::{Budget, Stop};
use crate::math::arith::{Int, Linear, Rational};
use crate::math::logic::sat::{Literal, Variable};
use crate::solve::words::claim::Word;

/// Roughly the memory of a meaning with its atoms, and of a number, beside that of their contents.
const MEANING_BYTES: usize = 200;
const NUMBER_BYTES: usize = 32;

/// What a term becomes.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Meaning {
    Truth(Literal),
    /// A numerator, and a positive denominator.
    Number(Linear, Int),
    Word(Word),
    Element(u32),
}

impl Meaning {
    /// A number with the denominator 1.
    pub fn whole(number: Linear) -> Meaning {
        Meaning::Number(number, Int::ONE)
    }

    /// The variables that its value is made from.
    pub fn mentions(&self) -> Vec<Variable> {
        match self {
            Meaning::Truth(literal) => vec![literal.variable()],
            Meaning::Number(sum, _) => sum.unknowns().map(|x| x.id as Variable).collect(),
            Meaning::Word(word) => {
                word.iter().filter_map(|x| Some(x.variable()? as Variable)).collect()
            }
            Meaning::Element(id) => vec![*id as Variable],
        }
    }

    pub fn truth(&self) -> Literal {
        if let Meaning::Truth(literal) = self { *literal } else { ill_sorted() }
    }

    pub fn into_word(self) -> Word {
        if let Meaning::Word(word) = self { word } else { ill_sorted() }
    }

    pub fn fraction(&self) -> (&Linear, &Int) {
        if let Meaning::Number(above, below) = self { (above, below) } else { ill_sorted() }
    }

    /// Roughly the memory that it takes, with the atoms that are made from it.
    pub fn bytes(&self) -> usize {
        let digits = |number: &Int| NUMBER_BYTES + number.bit_len() / 8;
        MEANING_BYTES
            + match self {
                Meaning::Number(numerator, denominator) => {
                    let factors = numerator.terms().iter().map(|(_, factor)| factor);
                    factors.chain([numerator.constant(), denominator]).map(digits).sum()
                }
                Meaning::Word(word) => size_of_val(&word[..]),
                Meaning::Truth(_) | Meaning::Element(_) => 0,
            }
    }
}

fn ill_sorted() -> ! {
    unreachable!("the readers make only well-sorted terms")
}

pub fn scaled(number: &Meaning, factor: &Rational) -> Meaning {
    let (numerator, denominator) = number.fraction();
    Meaning::Number(numerator * factor.numerator(), denominator * factor.denominator())
}

/// The sum of any number of fractions, whose common denominator may be huge.
pub fn sum(numbers: &[Meaning], budget: &Budget) -> Result<Meaning, Stop> {
    let fractions = numbers.iter().map(Meaning::fraction);
    let mut common = Int::ONE;
    for (_, denominator) in fractions.clone().filter(|(_, denominator)| !denominator.is_one()) {
        budget.check()?;
        common = &common / (&common).gcd(denominator) * denominator;
    }
    let mut summands = Vec::new();
    let mut bytes = 0;
    for (numerator, denominator) in fractions {
        bytes += (1 + numerator.terms().len()) * common.bit_len() / 8;
        budget.check_with(bytes)?;
        summands.push(numerator * &(&common / denominator));
    }
    Ok(Meaning::Number(summands.into_iter().sum(), common))
}

/// A positive multiple of `a - b`: its numerator over the least common denominator.
pub fn difference(a: &Meaning, b: &Meaning) -> Linear {
    let [(a, a_below), (b, b_below)] = [a, b].map(Meaning::fraction);
    let common = a_below / a_below.gcd(b_below) * b_below;
    &(a * &(&common / a_below)) - &(b * &(&common / b_below))
}
