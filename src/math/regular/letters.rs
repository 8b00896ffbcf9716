//! Sets of letters, as ranges of code points.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::base::budget::{Budget, Stop};
use crate::math::text::Letter;

/// A set of code points: the places at which membership changes, in rising order.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Letters(SmallVec<[u32; 4]>);

impl Letters {
    pub fn all() -> Letters {
        Letters::range(0..=Letter::LAST_CODE)
    }

    pub fn digits() -> Letters {
        Letters::range('0'.into()..='9'.into())
    }

    pub fn range(codes: RangeInclusive<u32>) -> Letters {
        let (start, end) = (*codes.start(), Letter::LAST_CODE.min(*codes.end()) + 1);
        if start < end { Letters([start, end].into_iter().collect()) } else { Letters::default() }
    }

    /// Those of `letters` that have a code.
    pub fn of(letters: impl IntoIterator<Item = Letter>) -> Letters {
        Letters::joined(letters.into_iter().filter_map(Letter::code).map(|at| at..=at).collect())
    }

    pub fn ranges(&self) -> impl Iterator<Item = RangeInclusive<u32>> {
        self.0.chunks(2).map(|bounds| bounds[0]..=bounds[1] - 1)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, letter: Letter) -> bool {
        letter.code().is_some_and(|code| self.0.partition_point(|&bound| bound <= code) % 2 == 1)
    }

    /// All the letters, the most readable first.
    pub fn iter(&self) -> impl Iterator<Item = Letter> {
        const ORDER: [RangeInclusive<u32>; 9] = [
            0x61..=0x7a,
            0x41..=0x5a,
            0x30..=0x39,
            0x20..=0x2f,
            0x3a..=0x40,
            0x5b..=0x60,
            0x7b..=0x7e,
            0x7f..=Letter::LAST_CODE,
            0..=0x1f,
        ];
        let within = |part: &'static RangeInclusive<u32>| {
            self.ranges()
                .flat_map(|own| *own.start().max(part.start())..=*own.end().min(part.end()))
        };
        ORDER.iter().flat_map(within).filter_map(Letter::from_code)
    }

    /// The most readable letter of a set that is not empty.
    pub fn first(&self) -> Letter {
        self.iter().next().unwrap_or('a'.into())
    }

    pub fn union<'a>(sets: impl IntoIterator<Item = &'a Letters>) -> Letters {
        Letters::joined(sets.into_iter().flat_map(Letters::ranges).collect())
    }

    fn joined(mut ranges: SmallVec<[RangeInclusive<u32>; 4]>) -> Letters {
        ranges.sort_unstable_by_key(|range| *range.start());
        let mut bounds = SmallVec::new();
        for (first, last) in ranges.into_iter().map(RangeInclusive::into_inner) {
            match bounds.last_mut() {
                Some(end) if first <= *end => *end = u32::max(*end, last + 1),
                _ => bounds.extend([first, last + 1]),
            }
        }
        Letters(bounds)
    }

    pub fn and(&self, other: &Letters) -> Letters {
        self.merge(other, |a, b| a && b)
    }

    pub fn without(&self, other: &Letters) -> Letters {
        self.merge(other, |a, b| a && !b)
    }

    fn merge(&self, other: &Letters, keep: impl Fn(bool, bool) -> bool) -> Letters {
        let (mut bounds, mut mine, mut theirs) = (SmallVec::new(), 0, 0);
        while let Some(&next) = self.0.get(mine).into_iter().chain(other.0.get(theirs)).min() {
            mine += usize::from(self.0.get(mine) == Some(&next));
            theirs += usize::from(other.0.get(theirs) == Some(&next));
            if keep(mine % 2 == 1, theirs % 2 == 1) != (bounds.len() % 2 == 1) {
                bounds.push(next);
            }
        }
        Letters(bounds)
    }

    /// The coarsest division of the alphabet in which each of `sets` is a union of classes.
    pub fn classes(sets: &[&Letters], budget: &Budget) -> Result<Vec<Class>, Stop> {
        let bounds = sets.iter().zip(0..).flat_map(|(set, at)| set.0.iter().map(move |&b| (b, at)));
        let mut bounds: Vec<(u32, usize)> = bounds.chain([(Letter::LAST_CODE + 1, 0)]).collect();
        bounds.sort_unstable();
        let mut classes = IndexMap::<Vec<usize>, Letters, FxBuildHasher>::default();
        let (mut within, mut start) = (BTreeSet::new(), 0);
        for (bound, set) in bounds {
            if start < bound {
                budget.check()?;
                let class = classes.entry(within.iter().copied().collect()).or_default();
                class.0.extend([std::mem::replace(&mut start, bound), bound]);
            }
            if !within.remove(&set) {
                within.insert(set);
            }
        }
        Ok(classes.into_iter().map(|(within, letters)| Class { letters, within }).collect())
    }
}

/// Letters that some sets do not tell apart.
pub struct Class {
    pub letters: Letters,
    /// The positions of the sets that hold them.
    pub within: Vec<usize>,
}
