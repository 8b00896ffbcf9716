//! Finding one word in another.

use rustc_hash::FxHashMap;

use super::{End, Letter, Place, Shape, Text};
use crate::base::budget::{Budget, Stop};
use crate::base::deep::deep;
use crate::math::arith::Int;

/// A factor is looked for only in words that can be written out in this many letters.
const LONGEST_SEARCHED: usize = 1 << 22;

impl Text {
    /// Whether the word stands at `place` in `whole`.
    pub fn is_in(&self, whole: &Text, place: Place, budget: &Budget) -> Result<bool, Stop> {
        match place {
            _ if self.length() > whole.length() => Ok(false),
            Place::Whole => self.equals(whole, budget),
            Place::At(end) => self.equals(&whole.take(end, self.length()), budget),
            Place::Anywhere if self.is_empty() => Ok(true),
            Place::Anywhere => {
                budget.check()?;
                // As strings, to have the standard library's search in linear time.
                let mut names = FxHashMap::<Letter, Option<char>>::default();
                let mut characters = '\0'..=char::MAX;
                let mut spell = |text: &Text| -> Result<Option<String>, Stop> {
                    let name = |letter| *names.entry(letter).or_insert_with(|| characters.next());
                    let letters = text.expand_within(LONGEST_SEARCHED, budget)?;
                    Ok(letters.and_then(|letters| letters.into_iter().map(name).collect()))
                };
                let short = whole.with_powers_cut(self.length());
                let found =
                    spell(self)?.zip(spell(&short)?).map(|(part, whole)| whole.contains(&part));
                found.ok_or_else(|| Stop::Incomplete("a word is too long to search in".into()))
            }
        }
    }

    /// A word with the same factors of up to `length` letters.
    fn with_powers_cut(&self, length: &Int) -> Text {
        let cut = |_: &Text, shape: Shape<Text>| match shape {
            Shape::Letters(letters) => Text::letters(letters),
            Shape::Concat(parts) => Text::concat(parts),
            Shape::Power(base, count) => {
                let enough = length / base.length() + 2;
                base.power(count.min(enough))
            }
        };
        Text::concat(Text::fold([self], cut))
    }

    /// The `count` letters at one end, or all if there are fewer.
    pub fn take(&self, end: End, count: &Int) -> Text {
        if count >= self.length() {
            return self.clone();
        }
        let mut parts = match &self.0.shape {
            Shape::Letters(letters) => {
                let count = usize::try_from(count).unwrap_or_default();
                let start = if end == End::First { 0 } else { letters.len() - count };
                vec![Text::letters(letters[start..][..count].into())]
            }
            Shape::Power(base, _) => {
                let rest = deep(|| base.take(end, &(count % base.length())));
                vec![base.clone().power(count / base.length()), rest]
            }
            Shape::Concat(parts) => {
                let (mut parts, mut missing) = (parts.clone(), count.clone());
                if end == End::Last {
                    parts.reverse();
                }
                for part in &mut parts {
                    *part = if missing.is_zero() {
                        Text::default()
                    } else {
                        deep(|| part.take(end, &missing))
                    };
                    missing -= part.length();
                }
                parts
            }
        };
        if end == End::Last {
            parts.reverse();
        }
        Text::concat(parts)
    }
}
