//! Words of any length, kept as grammars.
//!
//! A solution can be exponentially longer than its problem. So a [`Text`] is made of letters,
//! concatenations and powers, whose parts are shared: `(ab)^1000000` takes two nodes. Operations
//! work on the nodes where they can, and write the letters out only up to a limit.

mod equality;
mod letter;
mod place;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use letter::{End, Letter, Place};

use crate::base::budget::{Budget, Stop};
use crate::base::deep::deep;
use crate::math::arith::Int;

/// A word in compressed form. Clones share their parts.
#[derive(Clone, Debug)]
pub struct Text(Arc<Node>);

#[derive(Debug)]
struct Node {
    length: Int,
    shape: Shape<Text>,
}

/// How a word is made of parts of type `T`. No part is empty.
#[derive(Debug)]
pub enum Shape<T> {
    Letters(Vec<Letter>),
    Concat(Vec<T>),
    /// At least two copies.
    Power(T, Int),
}

impl Text {
    pub fn letters(letters: Vec<Letter>) -> Text {
        Text(Arc::new(Node { length: letters.len().into(), shape: Shape::Letters(letters) }))
    }

    pub fn concat(mut parts: Vec<Text>) -> Text {
        parts.retain(|part| !part.is_empty());
        if parts.len() < 2 {
            return parts.pop().unwrap_or_default();
        }
        Text(Arc::new(Node {
            length: parts.iter().map(Text::length).sum(),
            shape: Shape::Concat(parts),
        }))
    }

    /// The word repeated `count` times; `count` is not negative.
    pub fn power(self, count: Int) -> Text {
        let length = self.length() * &count;
        if length.is_zero() {
            return Text::default();
        }
        if count.is_one() {
            return self;
        }
        Text(Arc::new(Node { length, shape: Shape::Power(self, count) }))
    }

    pub fn length(&self) -> &Int {
        &self.0.length
    }

    pub fn shape(&self) -> &Shape<Text> {
        &self.0.shape
    }

    pub fn is_empty(&self) -> bool {
        self.length().is_zero()
    }

    pub fn letter_at(&self, end: End) -> Option<Letter> {
        let mut text = self;
        loop {
            text = match &text.0.shape {
                Shape::Letters(letters) => return end.of(letters).copied(),
                Shape::Concat(parts) => end.of(parts)?,
                Shape::Power(base, _) => base,
            };
        }
    }

    /// The length, if it is at most `limit`.
    fn length_within(&self, limit: usize) -> Option<usize> {
        usize::try_from(self.length()).ok().filter(|&length| length <= limit)
    }

    /// The letters, if there are at most `limit`.
    pub fn expand(&self, limit: usize) -> Option<Vec<Letter>> {
        let length = self.length_within(limit)?;
        let mut letters = Vec::with_capacity(length);
        self.write(&mut letters, &mut FxHashMap::default());
        Some(letters)
    }

    /// As [`expand`](Self::expand), if the budget has room for the letters and for working on them.
    pub(crate) fn expand_within(
        &self,
        limit: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<Letter>>, Stop> {
        /// How many copies of the letters a caller is expected to hold at once.
        const COPIES: usize = 3;
        let length = self.length_within(limit).unwrap_or(0);
        budget.check_with(COPIES * size_of::<Letter>() * length)?;
        Ok(self.expand(limit))
    }

    /// Appends the letters. `written` has the start of each part that is in `letters` already.
    fn write(&self, letters: &mut Vec<Letter>, written: &mut FxHashMap<*const Node, usize>) {
        let start = letters.len();
        let length = usize::try_from(self.length()).unwrap_or_default();
        if let Some(earlier) = written.insert(Arc::as_ptr(&self.0), start) {
            letters.extend_from_within(earlier..earlier + length);
            return;
        }
        match &self.0.shape {
            Shape::Letters(own) => letters.extend(own),
            Shape::Concat(parts) => deep(|| {
                for part in parts {
                    part.write(letters, written);
                }
            }),
            Shape::Power(base, _) => {
                deep(|| base.write(letters, written));
                // The copies so far are doubled until there are enough.
                let end = start + length;
                while letters.len() < end {
                    let present = letters.len() - start;
                    let missing = end - letters.len();
                    letters.extend_from_within(start..start + present.min(missing));
                }
            }
        }
    }

    /// Folds `texts` from their parts up. `combine` gets a word, and its shape with the results for
    /// its parts in their places. It sees each shared part once.
    pub fn fold<'a, T: Clone>(
        texts: impl IntoIterator<Item = &'a Text>,
        mut combine: impl FnMut(&Text, Shape<T>) -> T,
    ) -> Vec<T> {
        let mut done = FxHashMap::default();
        texts.into_iter().map(|text| text.fold_one(&mut done, &mut combine)).collect()
    }

    fn fold_one<T: Clone>(
        &self,
        done: &mut FxHashMap<*const Node, T>,
        combine: &mut impl FnMut(&Text, Shape<T>) -> T,
    ) -> T {
        if let Some(value) = done.get(&Arc::as_ptr(&self.0)) {
            return value.clone();
        }
        let shape = deep(|| match &self.0.shape {
            Shape::Letters(letters) => Shape::Letters(letters.clone()),
            Shape::Concat(parts) => {
                Shape::Concat(parts.iter().map(|part| part.fold_one(done, combine)).collect())
            }
            Shape::Power(base, count) => Shape::Power(base.fold_one(done, combine), count.clone()),
        });
        let value = combine(self, shape);
        done.insert(Arc::as_ptr(&self.0), value.clone());
        value
    }

    /// `texts` with each letter renamed or erased.
    pub fn rename_all<'a>(
        texts: impl IntoIterator<Item = &'a Text>,
        rename: impl Fn(Letter) -> Option<Letter>,
    ) -> Vec<Text> {
        Text::fold(texts, |_, shape| match shape {
            Shape::Letters(letters) => {
                Text::letters(letters.into_iter().filter_map(&rename).collect())
            }
            Shape::Concat(parts) => Text::concat(parts),
            Shape::Power(base, count) => base.power(count),
        })
    }
}

impl Default for Text {
    fn default() -> Self {
        Text::letters(Vec::new())
    }
}

/// Dropping recurses as deep as the grammar is, which may need more stack.
impl Drop for Node {
    fn drop(&mut self) {
        if !matches!(self.shape, Shape::Letters(_)) {
            let shape = std::mem::replace(&mut self.shape, Shape::Letters(Vec::new()));
            deep(|| drop(shape));
        }
    }
}
