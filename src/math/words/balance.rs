//! What is left of an equation when the order of its symbols is forgotten.
//!
//! Equal words have equal lengths, and hold each letter equally often (their Parikh images agree).
//! Each of these is a way to weigh a word by adding up weights for its symbols. A symbol that
//! stands equally often on both sides drops out of all such sums, so only the surplus of each
//! symbol matters.

use crate::math::arith::{Int, Linear};

/// How much more often each symbol is on the left of an equation than on the right.
pub struct Surplus<T>(Vec<(T, i64)>);

/// Scratch space for finding surpluses, which is worth keeping from one equation to the next.
#[derive(Default)]
pub struct Counter {
    /// By the symbols' numbers. It holds only zeros between two equations.
    counts: Vec<i64>,
}

impl Counter {
    /// `number` gives each symbol a small number of its own.
    #[inline]
    pub fn surplus<T: Copy>(
        &mut self,
        [left, right]: [&[T]; 2],
        mut number: impl FnMut(T) -> usize,
    ) -> Surplus<T> {
        let mut touched = Vec::new();
        for (side, sign) in [(left, 1), (right, -1)] {
            for &symbol in side {
                let slot = number(symbol);
                if self.counts.len() <= slot {
                    self.counts.resize(slot + 1, 0);
                }
                if self.counts[slot] == 0 {
                    touched.push((symbol, 0));
                }
                self.counts[slot] += sign;
            }
        }
        // A symbol may have been touched twice. Its count is zero by the second time.
        touched.retain_mut(|(symbol, count)| {
            *count = std::mem::take(&mut self.counts[number(*symbol)]);
            *count != 0
        });
        Surplus(touched)
    }
}

impl<T: Copy> Surplus<T> {
    /// The symbols whose surplus is not zero, each with that, in the order of their first use.
    pub fn iter(&self) -> impl Iterator<Item = (T, i64)> + Clone {
        self.0.iter().copied()
    }

    /// The weight of the left side less that of the right. In a solution this is zero.
    pub fn weigh(&self, weight: impl Fn(T) -> Linear) -> Linear {
        let weigh = |(symbol, count)| match count {
            1 => weight(symbol),
            _ => &weight(symbol) * &Int::from(count),
        };
        self.iter().map(weigh).sum()
    }
}

#[test]
fn symbols_that_are_on_both_sides_equally_often_drop_out() {
    let surplus = Counter::default().surplus([b"XaXYb", b"bYYYaa"], usize::from);
    assert_eq!(Vec::from_iter(surplus.iter()), [(b'X', 2), (b'a', -1), (b'Y', -2)]);
    assert_eq!(surplus.weigh(|_| Linear::number(1)), Linear::number(-1));
}
