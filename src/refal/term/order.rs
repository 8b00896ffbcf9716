//! Comparing terms: their total order, and which is inside which.

use std::cmp::Ordering;

use super::{Store, Term, tag};
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;

/// A term of a smaller size is too shallow to fill the stack, so a search in it saves the check.
const SHALLOW_SIZE: usize = 256;

impl Store {
    /// Characters by code point, then numbers by value, then words in
    /// [natural order](natural_order), then brackets by their contents, left to right.
    pub fn compare(&self, mut a: Term, mut b: Term) -> Ordering {
        // Hash-consing finds the first differing child without descending into equal ones.
        while a != b && a.is_bracket() && b.is_bracket() {
            let (left, right) = (self.children(a), self.children(b));
            match left.iter().zip(right).find(|(a, b)| a != b) {
                Some((&in_left, &in_right)) => (a, b) = (in_left, in_right),
                None => return left.len().cmp(&right.len()),
            }
        }
        a.tag().cmp(&b.tag()).then_with(|| match (self.as_word(a), self.as_word(b)) {
            (Some(a), Some(b)) => natural_order(a, b),
            _ if a.tag() == tag::BIG_NUMBER => self.as_number(a).cmp(&self.as_number(b)),
            // The payload of a character or a small number is its value.
            _ => a.cmp(&b),
        })
    }

    /// Whether `part` is inside `whole`, at any depth.
    pub fn has_inside(&self, whole: Term, part: Term) -> bool {
        let children = self.children(whole);
        if children.contains(&part) {
            return true;
        }
        // A bracket is made after all that is inside it, so it has a higher slot. It also has a
        // greater size, except that any two sizes may be equal at the cap.
        let size_to_exceed = self.size(part).min(Store::MAX_SIZE - 1);
        let may_hold_part =
            |child: Term| child.slot() > part.slot() && self.size(child) > size_to_exceed;
        let search_children =
            || children.iter().any(|&child| may_hold_part(child) && self.has_inside(child, part));
        if self.size(whole) < SHALLOW_SIZE { search_children() } else { deep(search_children) }
    }

    /// `term` and the distinct terms inside it, outermost and leftmost first.
    pub fn subterms(&self, term: Term) -> OrderedSet<Term> {
        let mut found = OrderedSet::default();
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            if found.insert(term) {
                pending.extend(self.children(term).iter().rev());
            }
        }
        found
    }
}

/// Orders names by their stem and then by their closing number, so that `i2` is before `i10`.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    fn key(name: &str) -> (&str, usize, &str, &str) {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let digits = name[stem.len()..].trim_start_matches('0');
        // Of two numbers, the one with fewer digits is smaller. The whole name tells `i01` from
        // `i1`.
        (stem, digits.len(), digits, name)
    }
    key(a).cmp(&key(b))
}
