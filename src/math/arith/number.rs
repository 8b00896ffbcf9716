//! The numbers of the simplex method: fractions that are fast while they are small.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_base::{BitTest, Signed};

use super::{Int, Rational};

/// A fraction in lowest terms. It is `Small` whenever it can be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Number {
    /// A numerator other than `i64::MIN`, and a positive denominator.
    Small(i64, i64),
    Big(Box<Rational>),
}

use Number::{Big, Small};

impl Number {
    pub const ZERO: Number = Small(0, 1);
    pub const ONE: Number = Small(1, 1);

    /// The fraction `above / below`, where `below` is positive.
    #[inline]
    fn ratio(above: i128, below: i128) -> Number {
        match i64::try_from(above) {
            Ok(whole) if below == 1 && whole != i64::MIN => Small(whole, 1),
            _ => Number::reduced(above, below),
        }
    }

    fn reduced(above: i128, below: i128) -> Number {
        let common = gcd(above.unsigned_abs(), below.unsigned_abs()) as i128;
        let (above, below) =
            if common == 1 { (above, below) } else { (above / common, below / common) };
        match (i64::try_from(above), i64::try_from(below)) {
            (Ok(above), Ok(below)) if above != i64::MIN => Small(above, below),
            _ => Rational::from_parts(above.into(), below.unsigned_abs().into()).into(),
        }
    }

    /// `self + a·b`, brought to lowest terms just once.
    #[inline]
    pub fn plus_product(&self, a: &Number, b: &Number) -> Number {
        let at_once = || {
            let (&Small(above, below), &Small(a, c), &Small(b, d)) = (self, a, b) else {
                return None;
            };
            let (added, under) = (wide(a, b), i128::from(c.checked_mul(d)?));
            let sum = added.checked_mul(below.into())?.checked_add(under * i128::from(above))?;
            Some(Number::ratio(sum, under * i128::from(below)))
        };
        at_once().unwrap_or_else(|| self + &(a * b))
    }

    pub fn exact(&self) -> Rational {
        match self {
            Small(above, 1) => Rational::from(*above),
            Small(above, below) => {
                Rational::from_parts((*above).into(), below.unsigned_abs().into())
            }
            Big(big) => (**big).clone(),
        }
    }

    /// Applies an operation of big fractions.
    #[cold]
    fn slowly<T>(&self, other: &Number, operation: impl Fn(&Rational, &Rational) -> T) -> T {
        match (self, other) {
            (Big(a), Big(b)) => operation(a, b),
            (Big(a), b) => operation(a, &b.exact()),
            (a, Big(b)) => operation(&a.exact(), b),
            (a, b) => operation(&a.exact(), &b.exact()),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0, _))
    }

    pub fn is_positive(&self) -> bool {
        match self {
            Small(above, _) => *above > 0,
            Big(big) => big.is_positive(),
        }
    }

    pub fn is_whole(&self) -> bool {
        match self {
            Small(_, below) => *below == 1,
            Big(big) => big.denominator().is_one(),
        }
    }

    pub fn floor(&self) -> Number {
        match self {
            Small(above, below) => Small(above.div_euclid(*below), 1),
            Big(big) => Number::from(&big.floor()),
        }
    }

    pub fn abs(&self) -> Number {
        if self.is_positive() { self.clone() } else { -self }
    }

    /// The memory that it takes beyond its own size.
    pub fn bytes(&self) -> usize {
        let Big(big) = self else { return 0 };
        size_of::<Rational>() + (big.numerator().bit_len() + big.denominator().bit_len()) / 8
    }
}

impl From<Rational> for Number {
    fn from(exact: Rational) -> Self {
        match (i64::try_from(exact.numerator()), i64::try_from(exact.denominator())) {
            (Ok(above), Ok(below)) if above != i64::MIN => Small(above, below),
            _ => Big(Box::new(exact)),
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

/// Euclid's steps until both numbers fit a word, and then Stein's. `b` is not zero.
fn gcd(mut a: u128, mut b: u128) -> u128 {
    while b != 0 && (a | b) >> 64 != 0 {
        (a, b) = (b, a % b);
    }
    if a == 0 || b == 0 {
        return a | b;
    }
    let (twos, mut b) = ((a | b).trailing_zeros(), b as u64);
    let mut a = a as u64 >> a.trailing_zeros();
    while b != 0 && a != 1 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    u128::from(a) << twos
}

#[inline]
fn wide(a: i64, b: i64) -> i128 {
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
            (&Small(a, b), &Small(c, d)) => Number::ratio(wide(a, d) + wide(c, b), wide(b, d)),
            _ => self.slowly(other, |a, b| a + b).into(),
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
            (&Small(a, b), &Small(c, d)) => Number::ratio(wide(a, c), wide(b, d)),
            _ => self.slowly(other, |a, b| a * b).into(),
        }
    }
}

impl Div for &Number {
    type Output = Number;
    fn div(self, other: &Number) -> Number {
        match (self, other) {
            (&Small(a, b), &Small(c, d)) if c > 0 => Number::ratio(wide(a, d), wide(b, c)),
            (&Small(a, b), &Small(c, d)) => Number::ratio(wide(-a, d), wide(b, -c)),
            _ => self.slowly(other, |a, b| a / b).into(),
        }
    }
}

impl Neg for &Number {
    type Output = Number;
    #[inline]
    fn neg(self) -> Number {
        match self {
            Small(above, below) => Small(-above, *below),
            Big(big) => Big(Box::new(-&**big)),
        }
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Number) -> Ordering {
        match (self, other) {
            (&Small(a, b), &Small(c, d)) if b == d => a.cmp(&c),
            (&Small(a, b), &Small(c, d)) => wide(a, d).cmp(&wide(c, b)),
            _ => self.slowly(other, Rational::cmp),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// `real + tiny·δ` for an arbitrarily small positive δ, so that `x > 3` is `x ≥ 3 + δ`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value {
    pub real: Number,
    pub tiny: Number,
}

impl Value {
    pub const ZERO: Value = Value { real: Number::ZERO, tiny: Number::ZERO };

    /// Adds `factor · other`.
    #[inline]
    pub fn add_multiple(&mut self, factor: &Number, other: &Value) {
        self.real = self.real.plus_product(factor, &other.real);
        if !other.tiny.is_zero() {
            self.tiny = self.tiny.plus_product(factor, &other.tiny);
        }
    }

    pub fn minus(&self, other: &Value) -> Value {
        Value { real: &self.real - &other.real, tiny: &self.tiny - &other.tiny }
    }

    pub fn over(&self, divisor: &Number) -> Value {
        Value { real: &self.real / divisor, tiny: &self.tiny / divisor }
    }

    pub fn is_whole(&self) -> bool {
        self.tiny.is_zero() && self.real.is_whole()
    }

    /// The greatest whole number that is not above it.
    pub fn floor(&self) -> Number {
        let is_just_below = self.real.is_whole() && self.tiny < Number::ZERO;
        if is_just_below { &self.real - &Number::ONE } else { self.real.floor() }
    }
}

impl From<Number> for Value {
    fn from(real: Number) -> Self {
        Value { real, tiny: Number::ZERO }
    }
}
