//! Linear sums and constraints, as the checker has them.

use std::collections::BTreeMap;

use dashu_base::{BitTest, DivEuclid, Gcd, Signed};

use super::context::{list, numeral};
use crate::base::error::{Error, Result};
use crate::formula::smtlib::Expr;

pub type Int = dashu_int::IBig;

/// No number may grow beyond this, as arithmetic on one number cannot be interrupted.
const MOST_BITS: usize = 1 << 19;
/// Nor can arithmetic on one sum, so its numbers may not have more bits than this together.
const MOST_BITS_IN_SUM: usize = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Domain {
    Natural,
    Integer,
    Real,
}

/// Written `n7`, `i7` or `r7`. The natural unknown `k` is the length of the variable `k`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unknown {
    pub id: u32,
    pub domain: Domain,
}

impl Unknown {
    pub fn natural(id: u32) -> Unknown {
        Unknown { id, domain: Domain::Natural }
    }

    pub fn read(expr: Expr<'_>) -> Result<Unknown> {
        let (prefix, domain) = match expr.text().chars().next() {
            Some('n') => ("n", Domain::Natural),
            Some('i') => ("i", Domain::Integer),
            Some('r') => ("r", Domain::Real),
            _ => return Err(expr.error("expected an unknown, such as `n1`, `i2` or `r3`")),
        };
        Ok(Unknown { id: numeral(expr, prefix)?, domain })
    }
}

/// Written `(2 n1 -1 i2 5)` for `2·n1 - i2 + 5`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    /// No factor is zero.
    pub terms: BTreeMap<Unknown, Int>,
    pub constant: Int,
}

impl From<Unknown> for Linear {
    fn from(unknown: Unknown) -> Linear {
        Linear { terms: [(unknown, Int::ONE)].into(), constant: Int::ZERO }
    }
}

impl Linear {
    pub fn number(constant: impl Into<Int>) -> Linear {
        Linear { terms: BTreeMap::new(), constant: constant.into() }
    }

    pub fn read(expr: Expr<'_>) -> Result<Linear> {
        let mut sum = Linear::default();
        for part in list(expr)?.chunks(2) {
            match *part {
                [factor, unknown] => sum.add_term(Unknown::read(unknown)?, numeral(factor, "")?),
                _ => sum.constant = numeral(part[0], "")?,
            }
        }
        Ok(sum)
    }

    pub fn add_term(&mut self, unknown: Unknown, factor: Int) {
        let total = self.terms.entry(unknown).or_default();
        *total += factor;
        if total.is_zero() {
            self.terms.remove(&unknown);
        }
    }

    /// Adds `factor · other`.
    pub fn add(&mut self, factor: &Int, other: &Linear) {
        other.terms.iter().for_each(|(&unknown, own)| self.add_term(unknown, factor * own));
        self.constant += factor * &other.constant;
    }

    pub fn times(&self, factor: &Int) -> Linear {
        let mut product = Linear::default();
        product.add(factor, self);
        product
    }

    pub fn minus(&self, other: &Linear) -> Linear {
        let mut difference = self.clone();
        difference.add(&Int::NEG_ONE, other);
        difference
    }

    pub fn negated(&self) -> Linear {
        self.times(&Int::NEG_ONE)
    }

    /// Whether its value is always an integer.
    pub fn is_integral(&self) -> bool {
        self.terms.keys().all(|unknown| unknown.domain != Domain::Real)
    }

    /// Whether its constant is its least value.
    pub fn only_grows(&self) -> bool {
        self.terms.iter().all(|(x, factor)| x.domain == Domain::Natural && factor.is_positive())
    }

    fn numbers(&self) -> impl Iterator<Item = &Int> {
        self.terms.values().chain([&self.constant])
    }

    fn bits(&self) -> impl Iterator<Item = usize> {
        self.numbers().map(BitTest::bit_len)
    }

    /// Roughly its memory, unless its numbers are too large.
    pub fn bytes(&self) -> Result<usize> {
        self.numbers().try_for_each(check_size)?;
        check_bits_in_sum(self.bits().sum())?;
        Ok(self.bits().map(|bits| 64 + bits / 8).sum::<usize>() + 400)
    }

    /// Fails if its product with `factor` would be too large to work out.
    pub fn check_product(&self, factor: &Int) -> Result<()> {
        let growth = factor.bit_len();
        check_bits_in_sum(self.bits().fold(0, |sum, bits| sum.saturating_add(bits + growth)))
    }
}

/// Fails if `number` is too large to compute with.
pub fn check_size(number: &Int) -> Result<()> {
    if number.bit_len() > MOST_BITS {
        return Err(Error::new(format!("a number has more than {MOST_BITS} bits")));
    }
    Ok(())
}

fn check_bits_in_sum(bits: usize) -> Result<()> {
    if bits > MOST_BITS_IN_SUM {
        return Err(Error::new(format!("a sum has more than {MOST_BITS_IN_SUM} bits")));
    }
    Ok(())
}

/// How a sum compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    Zero,
    NonZero,
    NonNegative,
    Positive,
}

/// Written `(>= SUM)`, or with `=`, `distinct` or `>`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint {
    pub expr: Linear,
    pub relation: Relation,
}

impl Relation {
    pub fn of(self, expr: Linear) -> Constraint {
        Constraint { expr, relation: self }
    }
}

impl Constraint {
    pub fn read(expr: Expr<'_>) -> Result<Constraint> {
        let (name, sum) = match list(expr)?[..] {
            [name, sum] => (name.text(), sum),
            _ => ("", expr),
        };
        let relation = match name {
            "=" => Relation::Zero,
            "distinct" => Relation::NonZero,
            ">=" => Relation::NonNegative,
            ">" => Relation::Positive,
            _ => return Err(expr.error("expected a constraint, such as `(>= (1 i2 -3))`")),
        };
        Ok(relation.of(Linear::read(sum)?))
    }

    pub fn negated(&self) -> Constraint {
        match self.relation {
            Relation::Zero => Relation::NonZero.of(self.expr.clone()),
            Relation::NonZero => Relation::Zero.of(self.expr.clone()),
            Relation::NonNegative => Relation::Positive.of(self.expr.negated()),
            Relation::Positive => Relation::NonNegative.of(self.expr.negated()),
        }
    }

    /// The same constraint in lowest terms. Over the integers `e > 0` is `e - 1 ≥ 0`, the constant
    /// of an inequality is rounded down, and an equation that no integers solve becomes `1 = 0`.
    pub fn tightened(self) -> Constraint {
        let Constraint { mut expr, mut relation } = self;
        let Some(mut divisor) = expr.terms.values().next().cloned() else {
            return relation.of(expr);
        };
        let is_integral = expr.is_integral();
        if is_integral && relation == Relation::Positive {
            (expr.constant, relation) = (expr.constant - 1, Relation::NonNegative);
        }
        for number in expr.terms.values().chain((!is_integral).then_some(&expr.constant)) {
            divisor = (&divisor).gcd(number).into();
        }
        if relation != Relation::NonNegative && !(&expr.constant % &divisor).is_zero() {
            return relation.of(Linear::number(1));
        }
        for number in expr.terms.values_mut().chain([&mut expr.constant]) {
            *number = (&*number).div_euclid(&divisor);
        }
        relation.of(expr)
    }

    /// Its truth, if its constant and the signs of naturals settle that.
    pub fn truth(&self) -> Option<bool> {
        let (constant, relation) = (&self.expr.constant, self.relation);
        if constant.is_negative() && self.expr.negated().only_grows() {
            Some(relation == Relation::NonZero)
        } else if *constant > Int::ZERO && self.expr.only_grows() {
            Some(relation != Relation::Zero)
        } else if constant.is_zero() && self.expr.terms.is_empty() {
            Some(matches!(relation, Relation::Zero | Relation::NonNegative))
        } else {
            (constant.is_zero() && relation == Relation::NonNegative && self.expr.only_grows())
                .then_some(true)
        }
    }
}
