//! Linear expressions with integer coefficients.

use std::ops::{Add, Mul, Neg, Sub};

use dashu_base::{Abs, DivEuclid, Gcd, Signed};

use super::{Assignment, Int, Rational};

/// The values that an unknown ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Domain {
    Natural,
    Integer,
    Real,
}

/// An unknown number. Ids need not be dense; one id has one domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unknown {
    pub id: u32,
    pub domain: Domain,
}

impl Unknown {
    pub const fn natural(id: u32) -> Self {
        Unknown { id, domain: Domain::Natural }
    }

    pub fn is_integral(self) -> bool {
        self.domain != Domain::Real
    }
}

/// A sum of multiples of unknowns and a constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    /// Sorted by unknown, each once, with no zero coefficient.
    terms: Vec<(Unknown, Int)>,
    constant: Int,
}

impl Linear {
    /// The sum of `terms`, in any order and with repeats, and `constant`.
    pub fn new(terms: impl IntoIterator<Item = (Unknown, Int)>, constant: impl Into<Int>) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by_key(|&(unknown, _)| unknown);
        // Terms with the same unknown are now neighbours. Each is added to the first of them.
        terms.dedup_by(|(unknown, factor), (kept_unknown, sum)| {
            let is_repeat = unknown == kept_unknown;
            if is_repeat {
                *sum += &*factor;
            }
            is_repeat
        });
        terms.retain(|(_, factor)| !factor.is_zero());
        Linear { terms, constant: constant.into() }
    }

    pub fn number(constant: impl Into<Int>) -> Self {
        Linear { terms: Vec::new(), constant: constant.into() }
    }

    pub fn terms(&self) -> &[(Unknown, Int)] {
        &self.terms
    }

    pub fn constant(&self) -> &Int {
        &self.constant
    }

    pub fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        self.terms.iter().map(|&(unknown, _)| unknown)
    }

    pub fn is_constant(&self) -> bool {
        self.terms.is_empty()
    }

    /// The coefficient of `unknown`, if it occurs.
    pub fn factor(&self, unknown: Unknown) -> Option<&Int> {
        let found = self.terms.binary_search_by_key(&unknown, |&(unknown, _)| unknown);
        found.ok().map(|position| &self.terms[position].1)
    }

    /// `scale · self + factor · other`, where `scale` is not zero. It merges the sorted terms.
    fn combine(&self, scale: &Int, factor: &Int, other: &Linear) -> Linear {
        let times = |by: &Int, value: &Int| if by.is_one() { value.clone() } else { by * value };
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        let mut own_terms =
            self.terms.iter().map(|(unknown, value)| (*unknown, times(scale, value))).peekable();
        for (unknown, value) in &other.terms {
            while let Some(term) = own_terms.next_if(|(earlier, _)| earlier < unknown) {
                terms.push(term);
            }
            let mut sum = times(factor, value);
            if let Some((_, own_value)) = own_terms.next_if(|(same, _)| same == unknown) {
                sum += own_value;
            }
            if !sum.is_zero() {
                terms.push((*unknown, sum));
            }
        }
        terms.extend(own_terms);
        Linear { terms, constant: times(scale, &self.constant) + times(factor, &other.constant) }
    }

    /// `self + factor · other`.
    pub fn plus_multiple(&self, factor: &Int, other: &Linear) -> Linear {
        self.combine(&Int::ONE, factor, other)
    }

    /// Cancels `unknown` with the help of `equation = 0`, if it occurs in both.
    ///
    /// The expression becomes `scale · self + factor · equation`, and `[scale, factor]` is
    /// returned. As `scale` is positive, the expression keeps its sign wherever the equation holds.
    pub(super) fn eliminate(&mut self, unknown: Unknown, equation: &Linear) -> Option<[Int; 2]> {
        let in_self = self.factor(unknown)?;
        let in_equation = equation.factor(unknown)?;
        let scale = in_equation.abs();
        let factor = -in_self * in_equation.signum();
        *self = self.combine(&scale, &factor, equation);
        Some([scale, factor])
    }

    /// The greatest common divisor of the coefficients; 0 if there are none.
    pub fn content(&self) -> Int {
        let mut divisor = Int::ZERO;
        for (_, factor) in &self.terms {
            divisor = (&divisor).gcd(factor).into();
            if divisor.is_one() {
                break;
            }
        }
        divisor
    }

    /// Divides every number by a positive `divisor`, rounding down.
    pub(super) fn divide(&mut self, divisor: &Int) {
        if divisor.is_one() {
            return;
        }
        for (_, factor) in &mut self.terms {
            *factor = (&*factor).div_euclid(divisor);
        }
        self.constant = (&self.constant).div_euclid(divisor);
        self.terms.retain(|(_, factor)| !factor.is_zero());
    }

    /// Divides by the greatest number that divides the coefficients and the constant.
    pub(super) fn reduce(&mut self) {
        let content = self.content();
        if content > Int::ONE {
            self.divide(&content.gcd(&self.constant).into());
        }
    }

    /// The expression with 0 for its constant.
    pub(super) fn homogeneous_part(&self) -> Linear {
        Linear { terms: self.terms.clone(), constant: Int::ZERO }
    }

    /// Whether the value is always an integer.
    pub fn is_integral(&self) -> bool {
        self.unknowns().all(Unknown::is_integral)
    }

    /// Whether no term can be negative, so that the constant is the least value.
    pub fn only_grows(&self) -> bool {
        self.terms
            .iter()
            .all(|(unknown, factor)| unknown.domain == Domain::Natural && factor.is_positive())
    }

    /// Whether no term can be positive, so that the constant is the greatest value.
    pub fn only_shrinks(&self) -> bool {
        self.terms
            .iter()
            .all(|(unknown, factor)| unknown.domain == Domain::Natural && factor.is_negative())
    }

    pub fn value(&self, values: &Assignment) -> Rational {
        let terms =
            self.terms.iter().filter_map(|(unknown, factor)| Some(values.get(unknown)? * factor));
        terms.fold(self.constant.clone().into(), |sum, term| sum + term)
    }

    /// Puts `value`, which may mention `unknown`, in its place.
    pub fn substitute(&mut self, unknown: Unknown, value: &Linear) {
        if let Some(factor) = self.factor(unknown) {
            *self = self.plus_multiple(factor, &(value - &Linear::from(unknown)));
        }
    }
}

impl From<Unknown> for Linear {
    fn from(unknown: Unknown) -> Self {
        Linear { terms: vec![(unknown, Int::ONE)], constant: Int::ZERO }
    }
}

impl std::iter::Sum for Linear {
    fn sum<I: Iterator<Item = Linear>>(summands: I) -> Linear {
        let mut terms = Vec::new();
        let mut constant = Int::ZERO;
        for summand in summands {
            terms.extend(summand.terms);
            constant += summand.constant;
        }
        Linear::new(terms, constant)
    }
}

impl Add for &Linear {
    type Output = Linear;
    fn add(self, other: &Linear) -> Linear {
        self.plus_multiple(&Int::ONE, other)
    }
}

impl Sub for &Linear {
    type Output = Linear;
    fn sub(self, other: &Linear) -> Linear {
        self.plus_multiple(&Int::NEG_ONE, other)
    }
}

impl Add<i64> for Linear {
    type Output = Linear;
    fn add(mut self, number: i64) -> Linear {
        self.constant += number;
        self
    }
}

impl Mul<&Int> for &Linear {
    type Output = Linear;
    fn mul(self, factor: &Int) -> Linear {
        Linear::default().plus_multiple(factor, self)
    }
}

impl Neg for &Linear {
    type Output = Linear;
    fn neg(self) -> Linear {
        self * &Int::NEG_ONE
    }
}
