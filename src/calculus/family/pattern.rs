//! Words with free variables and with powers whose exponents are sums of indices.
//!
//! A pattern is kept in a normal form: each base is primitive, and each power stands as far left
//! as it can and takes in the copies of its base that follow it, so `a (ba)^i b a` is
//! `(ab)^(i + 1) a`. Equal patterns are equal words for all values. The converse may fail, so
//! nothing may rest on two patterns being different.

use crate::base::collections::OrderedSet;
use crate::calculus::state::{End, Letter};
use crate::math::arith::{Int, Linear, Unknown};
use crate::math::text::Text;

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
        let mut growing = Growing::default();
        factors.into_iter().for_each(|factor| growing.push(factor));
        Pattern(growing.factors)
    }
}

/// A pattern that stays in normal form as factors are added at its end.
#[derive(Default)]
struct Growing {
    factors: Vec<Factor>,
    /// No base is longer, so no power further from the end can take in what follows it.
    longest_base: usize,
}

impl Growing {
    fn push(&mut self, factor: Factor) {
        match factor {
            Factor::Power(base, exponent) => self.push_power(base.0, exponent),
            plain => self.factors.push(plain),
        }
        let absorbs = |at: &usize| matches!(&self.factors[*at], Factor::Power(base, _) if base.0 == self.factors[at + 1..]);
        if let Some(at) = (0..self.factors.len()).rev().take(self.longest_base + 1).find(absorbs) {
            self.factors.truncate(at + 1);
            if let Factor::Power(_, exponent) = &mut self.factors[at] {
                *exponent = std::mem::take(exponent) + 1;
            }
        }
    }

    fn push_power(&mut self, mut base: Vec<Factor>, mut exponent: Linear) {
        let is_period = |&length: &usize| {
            base.len().is_multiple_of(length) && base[length..] == base[..base.len() - length]
        };
        let Some(period) = (1..=base.len()).find(is_period) else { return };
        exponent = &exponent * &Int::from(base.len() / period);
        base.truncate(period);
        let count = usize::try_from(exponent.constant()).ok().filter(|_| exponent.is_constant());
        if let Some(count) = count.filter(|&count| count <= 1.max(WRITTEN_OUT / period)) {
            return std::iter::repeat_n(base, count).flatten().for_each(|factor| self.push(factor));
        }
        if let [Factor::Power(inner, times)] = &base[..] {
            if exponent.is_constant() {
                return self.push_power(inner.0.clone(), times * exponent.constant());
            } else if times.is_constant() {
                return self.push_power(inner.0.clone(), &exponent * times.constant());
            }
        }
        self.longest_base = self.longest_base.max(base.len());
        let mut passed = Vec::new();
        while self.factors.last() == base.last() {
            passed.extend(self.factors.pop());
            base.rotate_right(1);
        }
        match self.factors.last_mut() {
            Some(Factor::Power(same, sum)) if same.0 == base => *sum = &*sum + &exponent,
            _ => self.factors.push(Factor::Power(Pattern(base), exponent)),
        }
        passed.into_iter().rev().for_each(|factor| self.push(factor));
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
