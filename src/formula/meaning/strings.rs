//! What the operators on strings mean.
//!
//! A [`Text`] may be compressed, and far too long to write out. Substrings and memberships work on
//! it as it is. The other operators write out its letters, and stop if there are too many.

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

/// The letters of `word`. It is an error if there are more than `longest`.
pub(super) fn write_out(word: &Text, longest: usize, budget: &Budget) -> Result<Vec<Letter>, Stop> {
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
    /// An expression takes far more memory than its letters, so its limit is lower.
    const LONGEST_IN_REGEX: usize = LONGEST_WRITTEN / 4;
    let letters = write_out(word, LONGEST_IN_REGEX, budget)?;
    let mut language = Regex::empty_word();
    for (count, &letter) in letters.iter().rev().enumerate() {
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
        // Where an operator has no proper result, SMT-LIB gives it -1 or the empty word.
        let number = |found: Option<Int>| Value::Number(found.unwrap_or(Int::NEG_ONE).into());
        let word = |found: Option<Text>| Value::Text(found.unwrap_or_default());
        budget.check()?;
        Ok(match self {
            StringOp::Substring => word(substring(&text(0), &integer(1), &integer(2))),
            StringOp::IndexOf => number(index_of(&text(0), &text(1), &integer(2), budget)?),
            StringOp::Replace | StringOp::ReplaceAll => {
                let spans = self.occurrences_to_replace(&text(0), &text(1), budget)?;
                Value::Text(replaced(&text(0), spans, &text(2), budget)?)
            }
            StringOp::ReplaceMatch | StringOp::ReplaceAllMatches => {
                let spans = self.matches_to_replace(&text(0), &arguments[1].language(), budget)?;
                Value::Text(replaced(&text(0), spans.into_iter(), &text(2), budget)?)
            }
            StringOp::ToInt => number(to_int(&text(0), budget)?),
            StringOp::FromInt => word(from_int(&integer(0))),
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

    /// `str.replace` finds the empty pattern at the start, and `str.replace_all` nowhere.
    fn occurrences_to_replace(
        self,
        whole: &Text,
        pattern: &Text,
        budget: &Budget,
    ) -> Result<impl ExactSizeIterator<Item = Span> + use<>, Stop> {
        let starts = if self == StringOp::ReplaceAll && pattern.is_empty() {
            Vec::new()
        } else {
            occurrences(whole, pattern, self.most_replaced(), budget)?
        };
        // A pattern whose length does not fit has no occurrences here.
        let length = usize::try_from(pattern.length()).unwrap_or_default();
        Ok(starts.into_iter().map(move |start| start..start + length))
    }

    /// `str.replace_re` finds an empty match at the start, and `str.replace_re_all` ignores those.
    fn matches_to_replace(
        self,
        whole: &Text,
        language: &Regex,
        budget: &Budget,
    ) -> Result<Vec<Span>, Stop> {
        if self == StringOp::ReplaceMatch && language.has_empty_word() {
            return Ok(vec![Span { start: 0, end: 0 }]);
        }
        matches(whole, language, self.most_replaced(), budget)
    }

    fn most_replaced(self) -> usize {
        if matches!(self, StringOp::Replace | StringOp::ReplaceMatch) { 1 } else { usize::MAX }
    }
}

/// What follows the first `start` letters, if there are so many.
fn rest(word: &Text, start: &Int) -> Option<Text> {
    if *start < Int::ZERO || start > word.length() {
        return None;
    }
    Some(word.take(End::Last, &(word.length() - start)))
}

fn substring(word: &Text, start: &Int, count: &Int) -> Option<Text> {
    if *count <= Int::ZERO {
        return None;
    }
    Some(rest(word, start)?.take(End::First, count))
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
///
/// The standard library searches strings in linear time. To use that, each letter is renamed to a
/// character of four bytes in UTF-8, so that a position in bytes tells the position in letters.
fn occurrences(
    whole: &Text,
    pattern: &Text,
    most: usize,
    budget: &Budget,
) -> Result<Vec<usize>, Stop> {
    const CHARACTER_BYTES: usize = 4;
    if pattern.is_empty() {
        return Ok(vec![0]);
    }
    if pattern.length() > whole.length() {
        return Ok(Vec::new());
    }
    let mut names = FxHashMap::default();
    let mut unused = ('\u{10000}'..=char::MAX).cycle();
    let mut rename = |word: &Text| -> Result<String, Stop> {
        let name = |letter: Letter| *names.entry(letter).or_insert_with(|| unused.next());
        Ok(write_out(word, LONGEST_WRITTEN, budget)?.into_iter().filter_map(name).collect())
    };
    let whole = rename(whole)?;
    let pattern = rename(pattern)?;
    Ok(whole.match_indices(&pattern).take(most).map(|(byte, _)| byte / CHARACTER_BYTES).collect())
}

/// Positions of letters in a word.
type Span = std::ops::Range<usize>;

/// The first `most` matches that are not empty: each the leftmost, and of those the shortest.
///
/// From each start in turn, the automaton reads letters until it accepts or can accept no more.
/// After a match, the search goes on at its end.
pub(super) fn matches(
    whole: &Text,
    language: &Regex,
    most: usize,
    budget: &Budget,
) -> Result<Vec<Span>, Stop> {
    let letters = write_out(whole, LONGEST_WRITTEN, budget)?;
    let mut automaton = Automaton::new(budget);
    let mut spans = Vec::new();
    let mut start = 0;
    while start < letters.len() && spans.len() < most {
        match shortest_match(&letters[start..], language, &mut automaton)? {
            Some(length) => {
                spans.push(start..start + length);
                start += length;
            }
            None => start += 1,
        }
    }
    Ok(spans)
}

/// The length of the shortest prefix of `letters` that is in `language` and is not empty.
fn shortest_match(
    letters: &[Letter],
    language: &Regex,
    automaton: &mut Automaton,
) -> Result<Option<usize>, Stop> {
    let mut state = language.clone();
    for (position, &letter) in letters.iter().enumerate() {
        state = automaton.step(&state, letter, End::First)?;
        if state.has_empty_word() {
            return Ok(Some(position + 1));
        }
        if state.is_none() {
            break;
        }
    }
    Ok(None)
}

/// `whole` with `replacement` in place of each of the `spans`, which are in order and disjoint.
fn replaced(
    whole: &Text,
    spans: impl ExactSizeIterator<Item = Span>,
    replacement: &Text,
    budget: &Budget,
) -> Result<Text, Stop> {
    /// Roughly the memory of the two parts that a span adds.
    const SPAN_BYTES: usize = 160;
    budget.check_memory(SPAN_BYTES * spans.len())?;
    // Several spans come only from a search, which has written the word out, so that succeeds here
    // too. For a single span the word stays compressed, and all that is needed is a prefix of it.
    let letters = if spans.len() > 1 { whole.expand(LONGEST_WRITTEN) } else { None };
    let mut parts = Vec::new();
    let mut done = 0;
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
    let digits = write_out(word, MOST_DIGITS, budget)?.into_iter().map(|letter| letter.character);
    Ok(String::from_iter(digits).parse().ok())
}

fn from_int(number: &Int) -> Option<Text> {
    if *number < Int::ZERO {
        return None;
    }
    Some(Text::letters(number.to_string().chars().map(Letter::from).collect()))
}

/// Whether `a` comes before `b` in a dictionary. They are compared as far as the shorter one goes,
/// and then by their lengths.
fn is_before(a: &Text, b: &Text, budget: &Budget) -> Result<bool, Stop> {
    let shorter = a.length().min(b.length());
    let codes = |word: &Text| -> Result<Vec<Option<u32>>, Stop> {
        let start = write_out(&word.take(End::First, shorter), LONGEST_WRITTEN, budget)?;
        Ok(start.into_iter().map(Letter::code).collect())
    };
    Ok((codes(a)?, a.length()) < (codes(b)?, b.length()))
}
