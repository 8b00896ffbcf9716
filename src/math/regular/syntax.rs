//! What can be made of an expression, or told of it, from its shape alone.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Letters, Regex, Shape};
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;
use crate::math::text::{End, Letter, Place};

impl Regex {
    /// The words that have one of this language at `place`.
    pub fn around(&self, place: Place) -> Regex {
        let margin = |end: End| {
            if place.is_anchored(end) { Regex::empty_word() } else { Regex::all() }
        };
        Regex::concat([margin(End::First), self.clone(), margin(End::Last)])
    }

    /// The words that stand at `place` in `whole`.
    pub fn inside(whole: &[Letter], place: Place) -> Regex {
        // For each position in `whole`, from its end backwards, the words that may start there.
        let mut starts = vec![Regex::empty_word()];
        for &letter in whole.iter().rev() {
            let going_on = Regex::word(&[letter]).then(&starts[starts.len() - 1]);
            starts.push(if place.is_anchored(End::Last) {
                Regex::union([going_on])
            } else {
                Regex::union([Regex::empty_word(), going_on])
            });
        }
        // A word that is anchored at the first end must start at position 0, which came last.
        let skipped = if place.is_anchored(End::First) { whole.len() } else { 0 };
        Regex::union(starts.into_iter().skip(skipped))
    }

    /// The sets of letters that are written in `expressions`.
    pub fn sets<'a>(expressions: impl IntoIterator<Item = &'a Regex>) -> OrderedSet<&'a Letters> {
        let mut sets = OrderedSet::default();
        let mut seen = FxHashSet::default();
        let mut waiting = Vec::from_iter(expressions);
        while let Some(next) = waiting.pop() {
            if let Shape::Letter(letters) = next.shape() {
                sets.insert(letters);
            } else if seen.insert(next) {
                waiting.extend(next.shape().parts());
            }
        }
        sets
    }

    /// The words written backwards, or `None` if a [`Shape::Path`] occurs in the expression.
    pub(super) fn reversed(&self) -> Option<Regex> {
        self.mirror(&mut FxHashMap::default())
    }

    /// As [`Self::reversed`]. `done` has the results so far, so that a shared part is done once.
    fn mirror(&self, done: &mut FxHashMap<Regex, Regex>) -> Option<Regex> {
        if let Some(known) = done.get(self) {
            return Some(known.clone());
        }
        let parts = self.shape().parts().iter().rev().map(|part| deep(|| part.mirror(done)));
        let parts: Vec<Regex> = parts.collect::<Option<_>>()?;
        let mirror = match self.shape() {
            Shape::Empty | Shape::Letter(_) => self.clone(),
            Shape::Concat(_) => Regex::concat(parts),
            Shape::Loop(_, count) => parts[0].repeat(*count),
            Shape::Union(_) => Regex::union(parts),
            Shape::Inter(_) => Regex::inter(parts),
            Shape::Not(_) => parts[0].complement(),
            Shape::Path(_) => return None,
        };
        done.insert(self.clone(), mirror.clone());
        Some(mirror)
    }

    /// No word has a letter outside these.
    pub fn letters(&self) -> Letters {
        let mut common = Letters::all();
        // The words of a complement may have letters that are not written in it.
        for plain in self.demands().iter().filter(|demand| demand.is_plain()) {
            common = common.and(&Letters::union(Regex::sets([plain])));
        }
        common
    }

    /// Its one word, if it is written as a word of at most `longest` letters.
    pub fn as_word(&self, longest: usize) -> Option<Vec<Letter>> {
        if self.bounds().most.is_none_or(|most| most > longest as u64) {
            return None;
        }
        let mut letters = Vec::new();
        let mut waiting = vec![self];
        while let Some(next) = waiting.pop() {
            match next.shape() {
                Shape::Empty => {}
                Shape::Letter(set) if set.iter().take(2).count() == 1 => letters.push(set.first()),
                Shape::Concat([first, rest]) => waiting.extend([rest, first]),
                _ => return None,
            }
        }
        Some(letters)
    }
}
