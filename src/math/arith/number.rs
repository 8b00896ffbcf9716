//! The numbers of the simplex method: fractions that are fast while they are small.
//!
//! A fraction is kept in two `i64`s if it fits. Two such fractions are combined in `i128`, where a
//! product cannot overflow, and only a result that does not fit again becomes a big number.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_base::{BitTest, Signed};

use super::{Int, Rational};

/// A fraction in lowest terms. It is `Small` whenever it can be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Number {
    /// A numerator and a positive denominator. The numerator is never `i64::MIN`, so that it can
    /// be negated.
    Small(i64, i64),
    Big(Box<Rational>),
}

use Number::{Big, Small};

impl Number {
    pub const ZERO: Number = Small(0, 1);
    pub const ONE: Number = Small(1, 1);

    /// The fraction `numerator / denominator`, where `denominator` is positive.
    #[inline]
    fn ratio(numerator: i128, denominator: i128) -> Number {
        match i64::try_from(numerator) {
            Ok(whole) if denominator == 1 && whole != i64::MIN => Small(whole, 1),
            _ => Number::reduced(numerator, denominator),
        }
    }

    /// The general case of [`Self::ratio`], which has to cancel common divisors.
    fn reduced(mut numerator: i128, mut denominator: i128) -> Number {
        let common = gcd(numerator.unsigned_abs(), denominator.unsigned_abs()) as i128;
        if common != 1 {
            numerator /= common;
            denominator /= common;
        }
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(numerator), Ok(denominator)) if numerator != i64::MIN => {
                Small(numerator, denominator)
            }
            _ => Rational::from_parts(numerator.into(), denominator.unsigned_abs().into()).into(),
        }
    }

    /// `self + a·b`. If all three are small, it is brought to lowest terms just once.
    #[inline]
    pub fn plus_product(&self, a: &Number, b: &Number) -> Number {
        self.small_plus_product(a, b).unwrap_or_else(|| self + &(a * b))
    }

    /// `self + x·y` in machine integers, or `None` if one of the three is big or a step overflows.
    #[inline]
    fn small_plus_product(&self, x: &Number, y: &Number) -> Option<Number> {
        let (&Small(a, b), &Small(c, d), &Small(e, f)) = (self, x, y) else { return None };
        // a/b + (c/d)·(e/f) = (ce·b + df·a) / (df·b)
        let ce = wide_product(c, e);
        let df = i128::from(d.checked_mul(f)?);
        let numerator = ce.checked_mul(b.into())?.checked_add(df * i128::from(a))?;
        Some(Number::ratio(numerator, df * i128::from(b)))
    }

    pub fn to_rational(&self) -> Rational {
        match self {
            Small(numerator, 1) => Rational::from(*numerator),
            Small(numerator, denominator) => {
                Rational::from_parts((*numerator).into(), denominator.unsigned_abs().into())
            }
            Big(big) => (**big).clone(),
        }
    }

    /// Applies an operation of big fractions. This is the slow path of each operator.
    #[cold]
    fn as_rationals<T>(&self, other: &Number, operation: impl Fn(&Rational, &Rational) -> T) -> T {
        match (self, other) {
            (Big(a), Big(b)) => operation(a, b),
            (Big(a), b) => operation(a, &b.to_rational()),
            (a, Big(b)) => operation(&a.to_rational(), b),
            (a, b) => operation(&a.to_rational(), &b.to_rational()),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0, _))
    }

    pub fn is_positive(&self) -> bool {
        match self {
            Small(numerator, _) => *numerator > 0,
            Big(big) => big.is_positive(),
        }
    }

    pub fn is_whole(&self) -> bool {
        match self {
            Small(_, denominator) => *denominator == 1,
            Big(big) => big.denominator().is_one(),
        }
    }

    pub fn floor(&self) -> Number {
        match self {
            Small(numerator, denominator) => Small(numerator.div_euclid(*denominator), 1),
            Big(big) => Number::from(&big.floor()),
        }
    }

    pub fn abs(&self) -> Number {
        if self.is_positive() { self.clone() } else { -self }
    }

    /// The memory that it takes on the heap.
    pub fn bytes(&self) -> usize {
        let Big(big) = self else { return 0 };
        size_of::<Rational>() + (big.numerator().bit_len() + big.denominator().bit_len()) / 8
    }
}

impl From<Rational> for Number {
    fn from(fraction: Rational) -> Self {
        match (i64::try_from(fraction.numerator()), i64::try_from(fraction.denominator())) {
            (Ok(numerator), Ok(denominator)) if numerator != i64::MIN => {
                Small(numerator, denominator)
            }
            _ => Big(Box::new(fraction)),
        }
    }
}

impl From<&Int> for Number {
    fn from(whole: &Int) -> Self {
        match i64::try_from(whole) {
            Ok(small) => Number::ratio(small.into(), 1),
            Err(_) => Big(Box::new(whole.clone().into())),
        }
    }
}

/// The greatest common divisor, where `b` is not zero.
///
/// Dividing 128-bit numbers is slow, so Euclid's algorithm runs only until both fit 64 bits.
/// Stein's binary algorithm does the rest with shifts and subtractions.
fn gcd(mut a: u128, mut b: u128) -> u128 {
    while b != 0 && (a | b) >> 64 != 0 {
        (a, b) = (b, a % b);
    }
    if a == 0 || b == 0 {
        return a | b;
    }
    let common_twos = (a | b).trailing_zeros();
    let mut odd = (a as u64) >> a.trailing_zeros();
    let mut other = b as u64;
    while other != 0 && odd != 1 {
        other >>= other.trailing_zeros();
        let difference = odd.abs_diff(other);
        odd = odd.min(other);
        other = difference;
    }
    u128::from(odd) << common_twos
}

#[inline]
fn wide_product(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

impl Add for &Number {
    type Output = Number;
    #[inline]
    fn add(self, other: &Number) -> Number {
        match (self, other) {
            (&Small(a, b), &Small(c, d)) if b == d => {
                Number::ratio(i128::from(a) + i128::from(c), b.into())
            }
            (&Small(a, b), &Small(c, d)) => {
                Number::ratio(wide_product(a, d) + wide_product(c, b), wide_product(b, d))
            }
            _ => self.as_rationals(other, |a, b| a + b).into(),
        }
    }
}

impl Sub for &Number {
    type Output = Number;
    #[inline]
    fn sub(self, other: &Number) -> Number {
        self + &-other
    }
}

impl Mul for &Number {
    type Output = Number;
    #[inline]
    fn mul(self, other: &Number) -> Number {
        match (self, other) {
            (Small(0, _), _) | (_, Small(0, _)) => Number::ZERO,
            (&Small(a, b), &Small(c, d)) => Number::ratio(wide_product(a, c), wide_product(b, d)),
            _ => self.as_rationals(other, |a, b| a * b).into(),
        }
    }
}

impl Div for &Number {
    type Output = Number;
    fn div(self, other: &Number) -> Number {
        match (self, other) {
            (&Small(a, b), &Small(c, d)) if c > 0 => {
                Number::ratio(wide_product(a, d), wide_product(b, c))
            }
            (&Small(a, b), &Small(c, d)) => Number::ratio(wide_product(-a, d), wide_product(b, -c)),
            _ => self.as_rationals(other, |a, b| a / b).into(),
        }
    }
}

impl Neg for &Number {
    type Output = Number;
    #[inline]
    fn neg(self) -> Number {
        match self {
            Small(numerator, denominator) => Small(-numerator, *denominator),
            Big(big) => Big(Box::new(-&**big)),
        }
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Number) -> Ordering {
        match (self, other) {
            (&Small(a, b), &Small(c, d)) if b == d => a.cmp(&c),
            (&Small(a, b), &Small(c, d)) => wide_product(a, d).cmp(&wide_product(c, b)),
            _ => self.as_rationals(other, Rational::cmp),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// `real + delta·δ` for an arbitrarily small positive δ, so that `x > 3` is `x ≥ 3 + δ`.
/// Values are compared by `real` first, as the order of the fields has it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value {
    pub real: Number,
    pub delta: Number,
}

impl Value {
    pub const ZERO: Value = Value { real: Number::ZERO, delta: Number::ZERO };

    /// Adds `factor · other`.
    #[inline]
    pub fn add_multiple(&mut self, factor: &Number, other: &Value) {
        self.real = self.real.plus_product(factor, &other.real);
        if !other.delta.is_zero() {
            self.delta = self.delta.plus_product(factor, &other.delta);
        }
    }

    pub fn minus(&self, other: &Value) -> Value {
        Value { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }

    pub fn divided_by(&self, divisor: &Number) -> Value {
        Value { real: &self.real / divisor, delta: &self.delta / divisor }
    }

    pub fn is_whole(&self) -> bool {
        self.delta.is_zero() && self.real.is_whole()
    }

    /// The greatest whole number that is not above it.
    pub fn floor(&self) -> Number {
        let is_just_below = self.real.is_whole() && self.delta < Number::ZERO;
        if is_just_below { &self.real - &Number::ONE } else { self.real.floor() }
    }
}

impl From<Number> for Value {
    fn from(real: Number) -> Self {
        Value { real, delta: Number::ZERO }
    }
}
