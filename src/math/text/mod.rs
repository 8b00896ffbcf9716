//! Words of any length, kept as grammars.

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
        match self.length() * &count {
            length if length.is_zero() => Text::default(),
            _ if count.is_one() => self,
            length => Text(Arc::new(Node { length, shape: Shape::Power(self, count) })),
        }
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

    /// The letters, if there are at most `limit`.
    pub fn expand(&self, limit: usize) -> Option<Vec<Letter>> {
        let length = usize::try_from(self.length()).ok().filter(|&length| length <= limit)?;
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
        const COPIES: usize = 3;
        let length = usize::try_from(self.length()).ok().filter(|&length| length <= limit);
        budget.check_with(COPIES * size_of::<Letter>() * length.unwrap_or(0))?;
        Ok(self.expand(limit))
    }

    /// Appends the letters. `written` has the start of each part that is in `letters` already.
    fn write(&self, letters: &mut Vec<Letter>, written: &mut FxHashMap<*const Node, usize>) {
        let (start, length) = (letters.len(), usize::try_from(self.length()).unwrap_or_default());
        match (&self.0.shape, written.insert(Arc::as_ptr(&self.0), start)) {
            (_, Some(earlier)) => letters.extend_from_within(earlier..earlier + length),
            (Shape::Letters(written_out), _) => letters.extend(written_out),
            (Shape::Concat(parts), _) => {
                deep(|| parts.iter().for_each(|part| part.write(letters, written)))
            }
            (Shape::Power(base, _), _) => {
                deep(|| base.write(letters, written));
                while letters.len() < start + length {
                    letters.extend_from_within(
                        start..letters.len().min(2 * start + length - letters.len()),
                    );
                }
            }
        }
    }

    /// Folds `texts` from their parts up. `combine` sees each shared part once.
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

impl Drop for Node {
    fn drop(&mut self) {
        if !matches!(self.shape, Shape::Letters(_)) {
            let shape = std::mem::replace(&mut self.shape, Shape::Letters(Vec::new()));
            deep(|| drop(shape));
        }
    }
}
