//! Cutting an equation where its sides have parts of equal length.
//!
//! If `u v = u' v'` and `|u| = |u'|`, then `u = u'` and `v = v'`. The length of a part is a sum of
//! unknowns, and to compare such sums for each pair of positions would take too long. So each
//! unknown gets an arbitrary number, and a length becomes one machine word: its [`Fingerprint`].
//! Lengths whose fingerprints differ are different sums. Where they agree, the caller compares the
//! sums themselves.

use std::ops::{Add, Sub};

use rustc_hash::FxHashMap;

/// A sum of unknowns, with an arbitrary number for each, modulo 2^64.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fingerprint(u64);

impl Fingerprint {
    /// That of the unknown with this number.
    #[inline]
    pub fn unknown(number: u64) -> Fingerprint {
        // The mixing must not be linear, or else the unknowns 1 and 3 would add up to twice 2.
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let spread = number.wrapping_add(1).wrapping_mul(ODD);
        Fingerprint((spread ^ (spread >> 32)).wrapping_mul(ODD))
    }

    pub fn number(number: i64) -> Fingerprint {
        Fingerprint(number.cast_unsigned())
    }

    pub fn times(self, factor: i64) -> Fingerprint {
        Fingerprint(self.0.wrapping_mul(factor.cast_unsigned()))
    }
}

impl Add for Fingerprint {
    type Output = Fingerprint;

    #[inline]
    fn add(self, other: Fingerprint) -> Fingerprint {
        Fingerprint(self.0.wrapping_add(other.0))
    }
}

impl Sub for Fingerprint {
    type Output = Fingerprint;

    #[inline]
    fn sub(self, other: Fingerprint) -> Fingerprint {
        Fingerprint(self.0.wrapping_sub(other.0))
    }
}

/// The length of one symbol.
#[derive(Clone, Copy)]
pub enum Width {
    Letter,
    Sum { unknown: Fingerprint, known: i64 },
}

impl Width {
    /// The length that is a sum of these unknowns, each with a factor, and a constant. If a number
    /// is too large for this, the length is taken for a wrong one, so a cut may be missed.
    pub fn of_sum<'a, N: 'a>(terms: impl Iterator<Item = (u32, &'a N)>, constant: &'a N) -> Width
    where
        i64: TryFrom<&'a N>,
    {
        let small = |number| i64::try_from(number).unwrap_or(i64::MAX);
        let mut unknown = Fingerprint::default();
        for (id, factor) in terms {
            unknown = unknown + Fingerprint::unknown(id.into()).times(small(factor));
        }
        Width::Sum { unknown, known: small(constant) }
    }

    pub fn fingerprint(self) -> Fingerprint {
        match self {
            Width::Letter => Fingerprint::number(1),
            Width::Sum { unknown, known } => unknown + Fingerprint::number(known),
        }
    }
}

/// A run of letters, which may be empty, and the length of all that is before it.
#[derive(Default)]
struct Run {
    unknown_before: Fingerprint,
    known_before: i64,
    position: usize,
    letters: usize,
}

impl Run {
    /// The position in or beside the run before which the known length is `known`.
    fn position_at(&self, known: i64) -> Option<usize> {
        let inside = usize::try_from(known.checked_sub(self.known_before)?).ok()?;
        (inside <= self.letters).then_some(self.position + inside)
    }
}

fn runs(side: impl Iterator<Item = Width>) -> Vec<Run> {
    let mut runs = Vec::new();
    let mut run = Run::default();
    for width in side {
        let Width::Sum { unknown, known } = width else {
            run.letters += 1;
            continue;
        };
        let next = Run {
            unknown_before: run.unknown_before + unknown,
            known_before: run.known_before.saturating_add(known).saturating_add(run.letters as i64),
            position: run.position + run.letters + 1,
            letters: 0,
        };
        runs.push(std::mem::replace(&mut run, next));
    }
    runs.push(run);
    runs
}

/// Pairs of positions, one in each side, before which the sides seem to be equally long.
///
/// Two runs of letters can line up only if the same unknowns stand before them. For each such pair
/// this gives the first place where they do.
pub fn cuts(sides: [impl Iterator<Item = Width>; 2]) -> impl Iterator<Item = [usize; 2]> {
    let [left, right] = sides.map(runs);
    let left = FxHashMap::from_iter(left.into_iter().map(|run| (run.unknown_before, run)));
    right.into_iter().filter_map(move |right| {
        let left = left.get(&right.unknown_before)?;
        let meeting = left.known_before.max(right.known_before);
        Some([left.position_at(meeting)?, right.position_at(meeting)?])
    })
}

#[test]
fn sides_are_cut_where_the_same_unknowns_and_as_many_letters_stand_before() {
    let width = |symbol: u8| match symbol {
        b'P' => Width::Sum { unknown: Fingerprint::unknown(b'X'.into()), known: 2 },
        b'X' | b'Y' => Width::Sum { unknown: Fingerprint::unknown(symbol.into()), known: 0 },
        _ => Width::Letter,
    };
    let found = |sides: [&str; 2]| Vec::from_iter(cuts(sides.map(|side| side.bytes().map(width))));
    assert_eq!(found(["XaYb", "YbXab"]), [[0, 0], [3, 3]]);
    assert_eq!(found(["XabY", "PYa"]), [[0, 0], [3, 1], [4, 2]]);
    assert_eq!(found(["XX", "Ya"]), [[0, 0]]);
}
