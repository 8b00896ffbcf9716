//! Sets of letters, as ranges of code points.

use std::ops::RangeInclusive;

use smallvec::SmallVec;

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
        let mut codes: Vec<u32> = letters.into_iter().filter_map(Letter::code).collect();
        codes.sort_unstable();
        let runs = codes.chunk_by(|a, b| b - a <= 1);
        Letters(runs.flat_map(|run| [run[0], run[run.len() - 1] + 1]).collect())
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

    pub fn or(&self, other: &Letters) -> Letters {
        self.merge(other, |a, b| a || b)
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
    pub fn classes<'a>(sets: impl IntoIterator<Item = &'a Letters>) -> Vec<Letters> {
        sets.into_iter().fold(vec![Letters::all()], |classes, set| {
            let halves = classes.iter().flat_map(|class| [class.and(set), class.without(set)]);
            halves.filter(|half| !half.is_empty()).collect()
        })
    }
}
