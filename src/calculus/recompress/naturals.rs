//! All the solutions of one linear equation in natural numbers.
//!
//! The solutions of `a·x + c = 0` are the sums of one *minimal* solution and any number of
//! *periods*, which are the minimal non-zero solutions of `a·x = 0`. For `x + y = z + 1` the
//! minimal solutions are (1, 0, 0) and (0, 1, 0), and the periods (1, 0, 1) and (0, 1, 1).
//!
//! Both sets are finite, and Fortenbacher's completion finds them: from a start, raise an unknown
//! that moves the sum towards zero, and give up a vector that lies above a solution. Every minimal
//! solution is reached, because what is left to add to it must hold such an unknown.

use std::collections::BTreeSet;

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};

/// The search gives up after this many vectors: more would mean more cases than anyone could use.
const MOST_VECTORS: usize = 200_000;

/// A value for each unknown.
pub type Vector = Vec<u64>;

pub struct Solutions {
    pub minimal: Vec<Vector>,
    pub periods: Vec<Vector>,
}

/// The solutions of `factors·x + constant = 0`. No factor is zero.
pub fn solutions(factors: &[i128], constant: i128, budget: &Budget) -> Result<Solutions> {
    let unit = |place| Vec::from_iter((0..factors.len()).map(|other| u64::from(other == place)));
    let periods = complete(factors, 0, (0..factors.len()).map(unit).collect(), &[], budget)?;
    // An unknown that alone has its sign is at least what the constant asks of it.
    let opposes = |factor: &i128| factor.signum() == -constant.signum();
    let is_alone = factors.iter().filter(|factor| opposes(factor)).count() == 1;
    let least = |factor| match is_alone && opposes(factor) {
        true => u64::try_from(-constant / factor).unwrap_or_default(),
        false => 0,
    };
    let start = factors.iter().map(least).collect();
    Ok(Solutions {
        minimal: complete(factors, constant, [start].into(), &periods, budget)?,
        periods,
    })
}

/// The minimal solutions at or above the vectors of `level`, that lie above no `periods`.
fn complete(
    factors: &[i128],
    constant: i128,
    mut level: BTreeSet<Vector>,
    periods: &[Vector],
    budget: &Budget,
) -> Result<Vec<Vector>> {
    let too_many = || Error::new("the numbers in these exponents are too large to split on");
    let (mut found, mut seen) = (Vec::<Vector>::new(), 0);
    while !level.is_empty() {
        for vector in std::mem::take(&mut level).into_iter().rev() {
            budget.check()?;
            let is_below = |other: &Vector| other.iter().zip(&vector).all(|(a, b)| a <= b);
            if found.iter().chain(periods).any(is_below) {
                continue;
            }
            seen += 1;
            let add = |sum: i128, (factor, &value): (&i128, &u64)| {
                sum.checked_add(factor.checked_mul(value.into())?)
            };
            let sum = factors.iter().zip(&vector).try_fold(constant, add);
            let sum = sum.filter(|_| seen <= MOST_VECTORS).ok_or_else(too_many)?;
            for place in (0..factors.len()).filter(|&at| factors[at].signum() == -sum.signum()) {
                let mut raised = vector.clone();
                raised[place] = raised[place].checked_add(1).ok_or_else(too_many)?;
                level.insert(raised);
            }
            found.extend((sum == 0).then_some(vector));
        }
    }
    Ok(found)
}
