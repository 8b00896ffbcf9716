//! Words with free variables and with powers whose exponents are sums of indices.
//!
//! A pattern is kept in the [normal form](crate::math::words::powers) of words with powers, and
//! each base is primitive. Here a base may hold variables and other powers.

use crate::base::collections::OrderedSet;
use crate::calculus::state::{End, Letter};
use crate::math::arith::{Int, Linear, Unknown};
use crate::math::text::Text;
use crate::math::words::powers::{NormalWord, Spelling, primitive_root};

/// A constant power is written out if that takes no more factors than this.
const WRITTEN_OUT: usize = 24;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Factor {
    Letter(Letter),
    /// Any word, by its number.
    Free(u32),
    /// No coefficient of the exponent is negative.
    Power(Pattern, Linear),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pattern(Vec<Factor>);

impl FromIterator<Factor> for Pattern {
    fn from_iter<I: IntoIterator<Item = Factor>>(factors: I) -> Pattern {
        let mut word = NormalWord::new(Factors);
        for factor in factors {
            match factor {
                Factor::Power(base, exponent) => push_power(&mut word, &base.0, &exponent),
                plain => word.push_plain(plain),
            }
        }
        Pattern(word.symbols)
    }
}

/// The spelling in which a power holds its own base and exponent.
struct Factors;

impl Spelling for Factors {
    type Symbol = Factor;
    type Base = Vec<Factor>;

    fn most_copies_spelled(length: usize) -> usize {
        (WRITTEN_OUT / length).max(1)
    }

    fn new_power(&mut self, base: Vec<Factor>, exponent: Linear) -> Factor {
        Factor::Power(Pattern(base), exponent)
    }

    fn as_power<'a>(&mut self, factor: &'a mut Factor) -> Option<(&'a [Factor], &'a mut Linear)> {
        match factor {
            Factor::Power(base, exponent) => Some((&base.0, exponent)),
            _ => None,
        }
    }
}

/// Adds a power of any word.
fn push_power(word: &mut NormalWord<Factors>, base: &[Factor], exponent: &Linear) {
    if base.is_empty() {
        return;
    }
    let root = primitive_root(base);
    let exponent = exponent * &Int::from(base.len() / root.len());
    // A power of a power is one power, if the product of the exponents is linear.
    match root {
        [Factor::Power(inner, times)] if exponent.is_constant() => {
            push_power(word, &inner.0, &(times * exponent.constant()));
        }
        [Factor::Power(inner, times)] if times.is_constant() => {
            push_power(word, &inner.0, &(&exponent * times.constant()));
        }
        _ => word.push_power(root.to_vec(), exponent),
    }
}

impl From<Factor> for Pattern {
    fn from(factor: Factor) -> Pattern {
        Pattern::from_iter([factor])
    }
}

impl Pattern {
    pub fn factors(&self) -> &[Factor] {
        &self.0
    }

    pub fn concat(parts: impl IntoIterator<Item = Pattern>) -> Pattern {
        parts.into_iter().flat_map(|part| part.0).collect()
    }

    pub fn power(self, exponent: Linear) -> Pattern {
        Factor::Power(self, exponent).into()
    }

    /// Every factor, at any depth; a power comes after those of its base.
    pub fn all_factors(&self) -> Vec<&Factor> {
        let mut all = Vec::new();
        for factor in &self.0 {
            if let Factor::Power(base, _) = factor {
                all.extend(base.all_factors());
            }
            all.push(factor);
        }
        all
    }

    pub fn size(&self) -> usize {
        self.all_factors().len()
    }

    pub fn free(&self) -> OrderedSet<u32> {
        let free =
            |factor: &Factor| if let Factor::Free(number) = factor { Some(*number) } else { None };
        self.all_factors().into_iter().filter_map(free).collect()
    }

    pub fn exponents(&self) -> impl Iterator<Item = &Linear> {
        self.all_factors().into_iter().filter_map(|factor| match factor {
            Factor::Power(_, exponent) => Some(exponent),
            _ => None,
        })
    }

    pub fn indices(&self) -> OrderedSet<Unknown> {
        self.exponents().flat_map(Linear::unknowns).collect()
    }

    /// The pattern with a `word` for each free variable, and each exponent changed.
    pub fn map(
        &self,
        word: &dyn Fn(u32) -> Pattern,
        exponent: &dyn Fn(&Linear) -> Linear,
    ) -> Pattern {
        Pattern::concat(self.0.iter().map(|factor| match factor {
            Factor::Letter(_) => factor.clone().into(),
            Factor::Free(number) => word(*number),
            Factor::Power(base, old) => base.map(word, exponent).power(exponent(old)),
        }))
    }

    /// The word that this is, given those of the free variables and the values of the exponents.
    pub fn text(&self, word: &dyn Fn(u32) -> Text, value: &dyn Fn(&Linear) -> Int) -> Text {
        let part = |factor: &Factor| match factor {
            Factor::Letter(letter) => Text::letters(vec![*letter]),
            Factor::Free(number) => word(*number),
            Factor::Power(base, exponent) => base.text(word, value).power(value(exponent)),
        };
        Text::concat(self.0.iter().map(part).collect())
    }

    pub fn may_be_empty(&self) -> bool {
        self.0.iter().all(Factor::may_be_empty)
    }

    /// The letters and free variables that may stand at an end.
    pub fn outermost(&self, end: End) -> Vec<&Factor> {
        let mut inwards = Vec::from_iter(&self.0);
        if end == End::Last {
            inwards.reverse();
        }
        let mut found = Vec::new();
        for factor in inwards {
            match factor {
                Factor::Power(base, _) => found.extend(base.outermost(end)),
                _ => found.push(factor),
            }
            if !factor.may_be_empty() {
                break;
            }
        }
        found
    }
}

impl Factor {
    fn may_be_empty(&self) -> bool {
        match self {
            Factor::Letter(_) => false,
            Factor::Free(_) => true,
            Factor::Power(base, exponent) => exponent.constant().is_zero() || base.may_be_empty(),
        }
    }
}

/// `sum` with a `value` in place of each index, all at once.
pub fn substituted(sum: &Linear, value: &dyn Fn(Unknown) -> Linear) -> Linear {
    let terms = sum.terms().iter().map(|(index, factor)| &value(*index) * factor);
    terms.chain([Linear::number(sum.constant().clone())]).sum()
}
