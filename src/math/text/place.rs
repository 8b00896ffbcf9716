//! Finding one word in another.
//!
//! A prefix or a suffix is cut out of the grammar and compared, at any length. To find a factor
//! anywhere, both words are written out, after the powers in the longer one have been cut short.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::{End, Letter, Place, Shape, Text};
use crate::base::budget::{Budget, Stop};
use crate::base::deep::deep;
use crate::math::arith::Int;

/// A factor is looked for only in words that can be written out in this many letters. More
/// answers for longer words, and takes more memory.
const LONGEST_SEARCHED: usize = 1 << 22;

impl Text {
    /// Whether the word stands at `place` in `whole`.
    pub fn is_in(&self, whole: &Text, place: Place, budget: &Budget) -> Result<bool, Stop> {
        match place {
            _ if self.length() > whole.length() => Ok(false),
            Place::Whole => self.equals(whole, budget),
            Place::At(end) => self.equals(&whole.take(end, self.length()), budget),
            Place::Anywhere if self.is_empty() => Ok(true),
            Place::Anywhere => self.is_factor_of(whole, budget),
        }
    }

    fn is_factor_of(&self, whole: &Text, budget: &Budget) -> Result<bool, Stop> {
        budget.check()?;
        let shortened = whole.with_powers_cut(self.length());
        let mut spelling = Spelling::new();
        let part = spelling.spell(self, budget)?;
        let whole = spelling.spell(&shortened, budget)?;
        match (part, whole) {
            (Some(part), Some(whole)) => Ok(whole.contains(&part)),
            _ => Err(Stop::Incomplete("a word is too long to search in".into())),
        }
    }

    /// A word with the same factors of up to `length` letters, and with no more copies in a power
    /// than such a factor can touch.
    fn with_powers_cut(&self, length: &Int) -> Text {
        let cut = |_: &Text, shape: Shape<Text>| match shape {
            Shape::Letters(letters) => Text::letters(letters),
            Shape::Concat(parts) => Text::concat(parts),
            Shape::Power(base, count) => {
                // A factor covers some whole copies, and a part of one more at each end.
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
        // The parts of the result, from `end` inwards.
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
                let mut parts = parts.clone();
                if end == End::Last {
                    parts.reverse();
                }
                let mut missing = count.clone();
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

/// Writes words as strings, with a character of its own for each letter. The standard library can
/// search a string in linear time.
struct Spelling {
    /// `None` for a letter for which no character was left.
    characters: FxHashMap<Letter, Option<char>>,
    unused: RangeInclusive<char>,
}

impl Spelling {
    fn new() -> Spelling {
        Spelling { characters: FxHashMap::default(), unused: '\0'..=char::MAX }
    }

    /// `None` if the word is too long, or has too many different letters.
    fn spell(&mut self, text: &Text, budget: &Budget) -> Result<Option<String>, Stop> {
        let Some(letters) = text.expand_within(LONGEST_SEARCHED, budget)? else { return Ok(None) };
        Ok(letters.into_iter().map(|letter| self.character(letter)).collect())
    }

    fn character(&mut self, letter: Letter) -> Option<char> {
        *self.characters.entry(letter).or_insert_with(|| self.unused.next())
    }
}
