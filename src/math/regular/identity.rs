//! Comparing expressions exactly, and mostly in constant time.
//!
//! Each expression has a *fingerprint*, a hash of its shape. Different fingerprints show that two
//! expressions differ, and give their order. Equal ones show nothing, as a collision can be made on
//! purpose, so then the shapes are compared part by part.
//!
//! That would take exponential time on expressions that share their parts, were the result not
//! remembered. So each expression also has a *class*, which at first is its own. Two that turn out
//! equal both take the lesser of their classes. A class thus only ever holds equal expressions.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use smallvec::SmallVec;
use xxhash_rust::xxh3::xxh3_128;

use super::regex::{Count, Regex, Shape};
use crate::base::deep::deep;

/// The class of an expression that has not been found equal to another.
const NO_CLASS: u64 = u64::MAX;

#[derive(Debug)]
pub(super) struct Identity {
    fingerprint: u128,
    class: AtomicU64,
}

impl Identity {
    pub fn of(shape: &Shape) -> Identity {
        Identity { fingerprint: fingerprint(shape), class: AtomicU64::new(NO_CLASS) }
    }

    fn is_known_to_equal(&self, other: &Identity) -> bool {
        let class = self.class.load(Relaxed);
        std::ptr::eq(self, other) || (class != NO_CLASS && class == other.class.load(Relaxed))
    }

    /// Remembers that the two expressions are equal.
    fn join(&self, other: &Identity) {
        static NEXT_CLASS: AtomicU64 = AtomicU64::new(0);
        let class = match self.class.load(Relaxed).min(other.class.load(Relaxed)) {
            NO_CLASS => NEXT_CLASS.fetch_add(1, Relaxed),
            lesser => lesser,
        };
        self.class.fetch_min(class, Relaxed);
        other.class.fetch_min(class, Relaxed);
    }
}

/// The hash of a shape. The parts of a union or an intersection are sorted by it, and certificates
/// name them in that order. So a change to this function would break the certificates that exist.
fn fingerprint(shape: &Shape) -> u128 {
    let mut bytes = SmallVec::<[u8; 128]>::new();
    let mut write = |number: u128| bytes.extend_from_slice(&number.to_le_bytes());
    for part in shape.parts() {
        write(part.fingerprint());
    }
    let kind = match shape {
        Shape::Empty => 0,
        Shape::Letter(letters) => {
            for range in letters.ranges() {
                let (first, last) = range.into_inner();
                write(u128::from(first) << 32 | u128::from(last));
            }
            1
        }
        Shape::Concat(_) => 2,
        Shape::Loop(_, Count { least, most }) => {
            write((*least).into());
            write(most.map_or(u128::MAX, u128::from));
            3
        }
        Shape::Union(_) => 4,
        Shape::Inter(_) => 5,
        Shape::Not(_) => 6,
        Shape::Path(_) => 7,
    };
    bytes.push(kind);
    xxh3_128(&bytes)
}

impl Regex {
    pub fn fingerprint(&self) -> u128 {
        self.identity().fingerprint
    }

    /// Orders two expressions that have the same fingerprint.
    fn compare_shapes(&self, other: &Regex) -> Ordering {
        if self.identity().is_known_to_equal(other.identity()) {
            return Ordering::Equal;
        }
        let order = deep(|| self.shape().cmp(other.shape()));
        if order.is_eq() {
            self.identity().join(other.identity());
        }
        order
    }
}

impl Ord for Regex {
    #[inline]
    fn cmp(&self, other: &Regex) -> Ordering {
        self.fingerprint().cmp(&other.fingerprint()).then_with(|| self.compare_shapes(other))
    }
}

impl PartialOrd for Regex {
    fn partial_cmp(&self, other: &Regex) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Regex {
    #[inline]
    fn eq(&self, other: &Regex) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Regex {}

impl Hash for Regex {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.fingerprint() as u64);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::regular::Letters;

    /// One letter, with the same fingerprint whichever it is.
    fn colliding(letter: char) -> Regex {
        let identity = Identity { fingerprint: 0, class: AtomicU64::new(NO_CLASS) };
        Regex::with_identity(identity, Shape::Letter(Letters::of([letter.into()])))
    }

    #[test]
    fn expressions_with_one_fingerprint_are_told_apart() {
        let [a, b, a_again] = ['a', 'b', 'a'].map(|letter| colliding(letter).repeat(Count::ANY));
        assert_eq!(a.fingerprint(), b.fingerprint());
        assert!(a == a_again && a != b && a_again != b);
        assert_eq!(a.cmp(&b), b.cmp(&a_again).reverse());
        assert_eq!(Regex::union([a.clone(), b.clone(), a_again]).choices().len(), 2);
        assert!(!a.without(&b).is_none());
    }

    #[test]
    fn shared_parts_are_compared_once() {
        let doubled = |letter| (0..200).fold(colliding(letter), |half, _| half.then(&half));
        assert!(doubled('a') == doubled('a'));
        assert!(doubled('a') != doubled('b'));
    }
}
