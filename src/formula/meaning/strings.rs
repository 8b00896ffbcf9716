//! What the operators on strings mean.

use rustc_hash::FxHashMap;

use super::values::Value;
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::formula::strings::{MOST_DIGITS, RegexOp, StringOp};
use crate::math::arith::Int;
use crate::math::regular::{Automaton, Letters, Regex};
use crate::math::text::{End, Letter, Text};

/// Searching, replacing and converting work on words that can be written out in this many letters.
pub(super) const LONGEST_WRITTEN: usize = 1 << 22;

pub(super) fn written(word: &Text, longest: usize, budget: &Budget) -> Result<Vec<Letter>, Stop> {
    let letters = word.expand_within(longest, budget)?;
    letters.ok_or_else(|| Stop::Incomplete("a word is too long to write out".into()))
}

/// The code of a word of one letter.
fn code(word: &Text) -> Option<u32> {
    word.expand(1)?.first()?.code()
}

/// The language of one word.
fn language_of(word: &Text, budget: &Budget) -> Result<Regex, Stop> {
    /// Roughly the memory of a letter in an expression.
    const LETTER_BYTES: usize = 256;
    let mut language = Regex::empty_word();
    for (count, &letter) in written(word, LONGEST_WRITTEN / 4, budget)?.iter().rev().enumerate() {
        budget.check_with(count * LETTER_BYTES)?;
        language = Regex::letter(Letters::of([letter])).then(&language);
    }
    Ok(language)
}

impl RegexOp {
    pub fn apply(self, arguments: &[Value], budget: &Budget) -> Result<Regex, Stop> {
        budget.check()?;
        let languages = arguments.iter().map(Value::language);
        Ok(match self {
            RegexOp::Word => language_of(&arguments[0].text(), budget)?,
            RegexOp::Range => match [0, 1].map(|side| code(&arguments[side].text())) {
                [Some(first), Some(last)] => Regex::letter(Letters::range(first..=last)),
                _ => Regex::none(),
            },
            RegexOp::Concat => Regex::concat(languages),
            RegexOp::Union => Regex::union(OrderedSet::from_iter(languages)),
            RegexOp::Inter => Regex::inter(OrderedSet::from_iter(languages)),
            RegexOp::Complement => arguments[0].language().complement(),
            RegexOp::Loop(count) => arguments[0].language().repeat(count),
        })
    }
}

impl StringOp {
    pub fn apply(self, arguments: &[Value], budget: &Budget) -> Result<Value, Stop> {
        let text = |position: usize| arguments[position].text();
        let integer = |position: usize| arguments[position].number().floor();
        let number = |found: Option<Int>| Value::Number(found.unwrap_or(Int::NEG_ONE).into());
        let word = |found: Option<Text>| Value::Text(found.unwrap_or_default());
        budget.check()?;
        Ok(match self {
            StringOp::Substring => word(substring(&text(0), &integer(1), &integer(2))),
            StringOp::IndexOf => number(index_of(&text(0), &text(1), &integer(2), budget)?),
            StringOp::Replace | StringOp::ReplaceAll => {
                let (whole, pattern) = (text(0), text(1));
                let mut places = Vec::new();
                if self == StringOp::Replace || !pattern.is_empty() {
                    places = occurrences(&whole, &pattern, self.most_replaced(), budget)?;
                }
                let length = usize::try_from(pattern.length()).unwrap_or_default();
                let spans = places.into_iter().map(|start| start..start + length);
                Value::Text(replaced(&whole, spans, &text(2), budget)?)
            }
            StringOp::ReplaceMatch | StringOp::ReplaceAllMatches => {
                let language = arguments[1].language();
                let spans = if self == StringOp::ReplaceMatch && language.has_empty_word() {
                    Vec::from_iter(Some(0..0))
                } else {
                    matches(&text(0), &language, self.most_replaced(), budget)?
                };
                Value::Text(replaced(&text(0), spans.into_iter(), &text(2), budget)?)
            }
            StringOp::ToInt => number(to_int(&text(0), budget)?),
            StringOp::FromInt => {
                let digits = Some(integer(0)).filter(|n| *n >= Int::ZERO).map(|n| n.to_string());
                word(digits.map(|digits| Text::letters(digits.chars().map(Letter::from).collect())))
            }
            StringOp::ToCode => number(code(&text(0)).map(Int::from)),
            StringOp::FromCode => {
                let letter = u32::try_from(integer(0)).ok().and_then(Letter::from_code);
                word(letter.map(|letter| Text::letters(vec![letter])))
            }
            StringOp::Before => Value::Bool(is_before(&text(0), &text(1), budget)?),
            StringOp::Member => {
                Value::Bool(Automaton::new(budget).accepts(&arguments[1].language(), &text(0))?)
            }
        })
    }

    fn most_replaced(self) -> usize {
        if matches!(self, StringOp::Replace | StringOp::ReplaceMatch) { 1 } else { usize::MAX }
    }
}

/// What follows the first `start` letters, if there are so many.
fn rest(word: &Text, start: &Int) -> Option<Text> {
    (Int::ZERO <= *start && start <= word.length())
        .then(|| word.take(End::Last, &(word.length() - start)))
}

fn substring(word: &Text, start: &Int, count: &Int) -> Option<Text> {
    Some(rest(word, start).filter(|_| *count > Int::ZERO)?.take(End::First, count))
}

fn index_of(
    whole: &Text,
    pattern: &Text,
    start: &Int,
    budget: &Budget,
) -> Result<Option<Int>, Stop> {
    let Some(rest) = rest(whole, start) else { return Ok(None) };
    Ok(occurrences(&rest, pattern, 1, budget)?.first().map(|&place| start + place))
}

/// Where the first `most` occurrences begin, each after the end of the one before.
fn occurrences(
    whole: &Text,
    pattern: &Text,
    most: usize,
    budget: &Budget,
) -> Result<Vec<usize>, Stop> {
    if pattern.is_empty() || pattern.length() > whole.length() {
        return Ok(Vec::from_iter(pattern.is_empty().then_some(0)));
    }
    // As strings of four bytes a letter, to have the standard library's search in linear time.
    let (mut names, mut characters) = (FxHashMap::default(), ('\u{10000}'..=char::MAX).cycle());
    let mut spell = |word: &Text| -> Result<String, Stop> {
        let name = |letter: Letter| *names.entry(letter).or_insert_with(|| characters.next());
        Ok(written(word, LONGEST_WRITTEN, budget)?.into_iter().filter_map(name).collect())
    };
    let (whole, pattern) = (spell(whole)?, spell(pattern)?);
    Ok(whole.match_indices(&pattern).take(most).map(|(byte, _)| byte / 4).collect())
}

type Span = std::ops::Range<usize>;

/// The first `most` matches that are not empty: each the leftmost, and of those the shortest.
pub(super) fn matches(
    whole: &Text,
    language: &Regex,
    most: usize,
    budget: &Budget,
) -> Result<Vec<Span>, Stop> {
    let (letters, mut automaton) =
        (written(whole, LONGEST_WRITTEN, budget)?, Automaton::new(budget));
    let (mut spans, mut span, mut state) = (Vec::new(), 0..0, language.clone());
    while span.start < letters.len() && spans.len() < most {
        state = automaton.step(&state, letters[span.end], End::First)?;
        span.end += 1;
        if state.has_empty_word() {
            spans.push(span.clone());
            (span, state) = (span.end..span.end, language.clone());
        } else if state.is_none() || span.end == letters.len() {
            (span, state) = (span.start + 1..span.start + 1, language.clone());
        }
    }
    Ok(spans)
}

fn replaced(
    whole: &Text,
    spans: impl ExactSizeIterator<Item = Span>,
    replacement: &Text,
    budget: &Budget,
) -> Result<Text, Stop> {
    /// Roughly the memory of the two parts that a span adds.
    const SPAN_BYTES: usize = 160;
    budget.check_memory(SPAN_BYTES * spans.len())?;
    let letters = (spans.len() > 1).then(|| whole.expand(LONGEST_WRITTEN)).flatten();
    let (mut parts, mut done) = (Vec::new(), 0);
    for Span { start, end } in spans {
        budget.check()?;
        parts.push(match &letters {
            Some(letters) => Text::letters(letters[done..start].into()),
            None => whole.take(End::First, &start.into()),
        });
        parts.push(replacement.clone());
        done = end;
    }
    parts.extend(rest(whole, &done.into()));
    Ok(Text::concat(parts))
}

fn to_int(word: &Text, budget: &Budget) -> Result<Option<Int>, Stop> {
    if !Automaton::new(budget).accepts(&Regex::numerals(), word)? {
        return Ok(None);
    }
    let digits = written(word, MOST_DIGITS, budget)?.into_iter().map(|letter| letter.character);
    Ok(String::from_iter(digits).parse().ok())
}

fn is_before(a: &Text, b: &Text, budget: &Budget) -> Result<bool, Stop> {
    let common = a.length().min(b.length());
    let codes = |word: &Text| -> Result<Vec<Option<u32>>, Stop> {
        let start = written(&word.take(End::First, common), LONGEST_WRITTEN, budget)?;
        Ok(start.into_iter().map(Letter::code).collect())
    };
    Ok((codes(a)?, a.length()) < (codes(b)?, b.length()))
}
