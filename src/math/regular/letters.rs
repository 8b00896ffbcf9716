//! Sets of letters, as ranges of code points.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::base::budget::{Budget, Stop};
use crate::math::text::Letter;

/// The code points in the order in which they are offered for a word that a person will read.
const READABLE_FIRST: [RangeInclusive<u32>; 9] = [
    0x61..=0x7a, // a to z
    0x41..=0x5a, // A to Z
    0x30..=0x39, // 0 to 9
    0x20..=0x2f, // the space, and the four ranges of ASCII punctuation
    0x3a..=0x40,
    0x5b..=0x60,
    0x7b..=0x7e,
    0x7f..=Letter::LAST_CODE,
    0..=0x1f, // control characters
];

/// A set of code points, as its *bounds*: the places at which membership changes, in rising order.
/// So `[97, 100]` is `a` to `c`, and a code is in the set if an odd number of bounds are not above
/// it.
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
        let start = *codes.start();
        let end = Letter::LAST_CODE.min(*codes.end()) + 1;
        if start < end { Letters([start, end].into_iter().collect()) } else { Letters::default() }
    }

    /// Those of `letters` that have a code.
    pub fn of(letters: impl IntoIterator<Item = Letter>) -> Letters {
        Letters::from_ranges(
            letters.into_iter().filter_map(Letter::code).map(|at| at..=at).collect(),
        )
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
        let codes_within = |part: &'static RangeInclusive<u32>| {
            self.ranges()
                .flat_map(|own| *own.start().max(part.start())..=*own.end().min(part.end()))
        };
        READABLE_FIRST.iter().flat_map(codes_within).filter_map(Letter::from_code)
    }

    /// The most readable letter of a set that is not empty.
    pub fn first(&self) -> Letter {
        self.iter().next().unwrap_or('a'.into())
    }

    pub fn union<'a>(sets: impl IntoIterator<Item = &'a Letters>) -> Letters {
        Letters::from_ranges(sets.into_iter().flat_map(Letters::ranges).collect())
    }

    /// The union of ranges that may overlap or touch, in any order.
    fn from_ranges(mut ranges: SmallVec<[RangeInclusive<u32>; 4]>) -> Letters {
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

    /// The letters for which `keep` holds, given whether each is in `self` and whether in `other`.
    /// It sweeps over the bounds of both sets, as nothing changes between them.
    fn merge(&self, other: &Letters, keep: impl Fn(bool, bool) -> bool) -> Letters {
        let is_inside = |bounds_passed: usize| bounds_passed % 2 == 1;
        let mut bounds = SmallVec::new();
        let (mut mine, mut theirs) = (0, 0);
        while let Some(&next) = self.0.get(mine).into_iter().chain(other.0.get(theirs)).min() {
            if self.0.get(mine) == Some(&next) {
                mine += 1;
            }
            if other.0.get(theirs) == Some(&next) {
                theirs += 1;
            }
            if keep(is_inside(mine), is_inside(theirs)) != is_inside(bounds.len()) {
                bounds.push(next);
            }
        }
        Letters(bounds)
    }

    /// The coarsest division of the alphabet in which each of `sets` is a union of classes. For
    /// `[a-c]` and `[c-d]`, the classes are `[a-b]`, `[c]`, `[d]`, and all other letters.
    ///
    /// It sweeps over the bounds of all sets. The letters between two bounds are in the same sets,
    /// and join the class for just those sets.
    pub fn classes(sets: &[&Letters], budget: &Budget) -> Result<Vec<Class>, Stop> {
        let mut bounds: Vec<(u32, usize)> = Vec::new();
        for (position, set) in sets.iter().enumerate() {
            bounds.extend(set.0.iter().map(|&bound| (bound, position)));
        }
        // This ends the last stretch of letters. Nothing comes after it, so its set does not
        // matter.
        bounds.push((Letter::LAST_CODE + 1, 0));
        bounds.sort_unstable();

        let mut classes = IndexMap::<Vec<usize>, Letters, FxBuildHasher>::default();
        let mut within = BTreeSet::new();
        let mut start = 0;
        for (bound, set) in bounds {
            if start < bound {
                budget.check()?;
                let class = classes.entry(within.iter().copied().collect()).or_default();
                class.0.extend([start, bound]);
                start = bound;
            }
            let was_within = within.remove(&set);
            if !was_within {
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
