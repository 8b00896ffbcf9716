//! The operators on strings and languages, worked out where their arguments are constants.

use super::languages::{ALL, EMPTY_WORD, Language, Languages, NONE, Node};
use super::linear::{Int, Linear};
use super::meaning::Meaning;
use crate::base::budget::Stop;
use crate::base::deep::deep;
use crate::formula::{Op, RegexOp, StringOp};
use crate::math::regular::{Regex, Shape};
use crate::math::text::{End, Letter, Place};

/// Longer words are left alone, as searching takes the product of two lengths.
const LONGEST: usize = 1 << 13;

fn find(part: &[Letter], whole: &[Letter], from: usize) -> Option<usize> {
    (from..=whole.len()).find(|&start| whole[start..].starts_with(part))
}

/// The code of a word of one letter.
fn code(word: &[Letter]) -> Option<u32> {
    if let [only] = word { only.code() } else { None }
}

/// The value of an operator on words and numbers, if its arguments are short constants.
pub fn value(op: &Op, parts: &[Meaning]) -> Option<Meaning> {
    let word =
        |position: usize| parts.get(position)?.letters().filter(|word| word.len() <= LONGEST);
    // A position that is negative is as far outside a word as one that is huge.
    let position = |at: usize| Some(usize::try_from(parts[at].integer()?).unwrap_or(usize::MAX));
    let number = |found: Option<Int>| {
        Meaning::Number(Linear::number(found.unwrap_or(Int::NEG_ONE)), Int::ONE)
    };
    let codes = |word: Vec<Letter>| Vec::from_iter(word.into_iter().map(Letter::code));
    Some(match op {
        Op::Occurs(place) => Meaning::truth(match (place, word(0)?, word(1)?) {
            (Place::Whole, part, whole) => part == whole,
            (Place::At(End::First), part, whole) => whole.starts_with(&part),
            (Place::At(End::Last), part, whole) => whole.ends_with(&part),
            (Place::Anywhere, part, whole) => find(&part, &whole, 0).is_some(),
        }),
        Op::Strings(StringOp::Substring) => {
            let count = if *parts[2].integer()? > Int::ZERO { position(2)? } else { 0 };
            Meaning::spelled(&Vec::from_iter(word(0)?.into_iter().skip(position(1)?).take(count)))
        }
        Op::Strings(StringOp::IndexOf) => {
            number(find(&word(1)?, &word(0)?, position(2)?).map(Int::from))
        }
        Op::Strings(op @ (StringOp::Replace | StringOp::ReplaceAll)) => {
            let (whole, part, new, mut done) = (word(0)?, word(1)?, word(2)?, 0);
            let (mut result, mut left) =
                (Vec::new(), if *op == StringOp::Replace { 1 } else { part.len() * whole.len() });
            while let Some(start) = find(&part, &whole, done).filter(|_| left > 0) {
                result.extend(whole[done..start].iter().chain(&new));
                (done, left) = (start + part.len(), left - 1);
                (result.len() <= LONGEST).then_some(())?;
            }
            Meaning::spelled(&[&result, &whole[done..]].concat())
        }
        Op::Strings(StringOp::ToInt) => {
            let digits = String::from_iter(word(0)?.iter().map(|letter| letter.character));
            number(
                digits.parse().ok().filter(|_| digits.bytes().all(|digit| digit.is_ascii_digit())),
            )
        }
        Op::Strings(StringOp::FromInt) => {
            let digits =
                Some(parts[0].integer()?.to_string()).filter(|text| !text.starts_with('-'));
            Meaning::spelled(&Vec::from_iter(digits.unwrap_or_default().chars().map(Letter::from)))
        }
        Op::Strings(StringOp::ToCode) => number(code(&word(0)?).map(Int::from)),
        Op::Strings(StringOp::FromCode) => Meaning::spelled(
            u32::try_from(position(0)?).ok().and_then(Letter::from_code).as_slice(),
        ),
        Op::Strings(StringOp::Before) => Meaning::truth(codes(word(0)?) < codes(word(1)?)),
        _ => return None,
    })
}

impl Languages {
    /// The language that an operator makes of its arguments, if those are constants.
    pub fn of_constants(
        &mut self,
        op: RegexOp,
        parts: &[Meaning],
    ) -> Result<Option<Language>, Stop> {
        let words: Option<Vec<Vec<Letter>>> = parts.iter().map(Meaning::letters).collect();
        let languages: Option<Vec<Language>> = parts.iter().map(Meaning::language).collect();
        Ok(Some(match (op, words.as_deref(), languages.as_deref()) {
            (RegexOp::Word, Some([word]), _) => self.word(word)?,
            (RegexOp::Range, Some([first, last]), _) => match (code(first), code(last)) {
                (Some(first), Some(last)) => self.make(Node::Range(first, last))?,
                _ => NONE,
            },
            (RegexOp::Concat, _, Some(factors)) => self.concat(factors)?,
            (RegexOp::Union, _, Some(choices)) => self.union(choices.iter().copied())?,
            (RegexOp::Inter, _, Some(demands)) => self.inter(demands.iter().copied())?,
            (RegexOp::Complement, _, Some(&[opposite])) => self.make(Node::Not(opposite))?,
            (RegexOp::Loop(count), _, Some(&[body])) => {
                self.make(Node::Loop(body, count.least, count.most))?
            }
            _ => return Ok(None),
        }))
    }

    /// One of the few small languages that the reader and the definitions of operators write.
    pub fn import(&mut self, regex: &Regex) -> Result<Language, Stop> {
        let parts = regex.shape().parts().iter().map(|part| deep(|| self.import(part)));
        let parts: Vec<Language> = parts.collect::<Result<_, _>>()?;
        match regex.shape() {
            Shape::Empty => Ok(EMPTY_WORD),
            Shape::Letter(letters) => {
                let mut ranges = Vec::new();
                for range in letters.ranges() {
                    ranges.push(self.make(Node::Range(*range.start(), *range.end()))?);
                }
                self.union(ranges)
            }
            Shape::Concat(_) => self.concat(&parts),
            Shape::Loop(_, count) => self.make(Node::Loop(parts[0], count.least, count.most)),
            Shape::Union(_) => self.union(parts),
            Shape::Inter(_) => self.inter(parts),
            Shape::Not(_) => self.make(Node::Not(parts[0])),
            Shape::Path(_) => Err(Stop::Incomplete("a language has no expression".into())),
        }
    }

    /// Whether a word is in a language, or two languages are one, if that is all about constants.
    pub fn decide(&mut self, op: &Op, parts: &[Meaning]) -> Result<Option<bool>, Stop> {
        Ok(Some(match (op, parts) {
            (Op::Strings(StringOp::Member), &[_, Meaning::Language(language @ (NONE | ALL))]) => {
                language == ALL
            }
            (Op::Strings(StringOp::Member), [word, Meaning::Language(language)])
                if let Some(word) = word.letters() =>
            {
                self.after(*language, &word).map(|left| self.has_empty_word(left))?
            }
            (Op::Equal, &[Meaning::Language(a), Meaning::Language(b)]) => {
                let mut lacks = |own, other| {
                    let outside = self.make(Node::Not(other))?;
                    let surplus = self.inter([own, outside])?;
                    self.is_empty(surplus)
                };
                a == b || (lacks(a, b)? && lacks(b, a)?)
            }
            _ => return Ok(None),
        }))
    }
}
