//! Lemmas that bring the value of `str.to_int` or `str.to_code` and its word together.
//!
//! That a numeral is at least `c` is a regular property, so arithmetic and the word search can be
//! made to agree on any threshold. And a numeral of `d` digits is at least `10^(d-1)`. That curve is
//! convex, so each of its chords, drawn on for ever, is a linear bound for all lengths at once.

use crate::formula::{Builder, Term};
use crate::math::arith::Int;
use crate::math::regular::{Count, Letters, Regex};
use crate::math::text::Letter;

/// Up to so many digits, a threshold is one language for all lengths. Above, its states would be
/// too many, and arithmetic counts the digits.
const SHORT: usize = 24;

/// A word and its number, as terms.
#[derive(Clone, Copy)]
pub struct Conversion<'a> {
    pub build: &'a Builder,
    pub word: Term,
    pub number: Term,
}

fn ten_to(exponent: usize) -> Int {
    Int::from(10).pow(exponent)
}

fn digit(first: u8, last: u8) -> Regex {
    Regex::letter(Letters::range(first.into()..=last.into()))
}

fn digits(count: Count) -> Regex {
    digit(b'0', b'9').repeat(count)
}

fn zeros(count: Count) -> Regex {
    digit(b'0', b'0').repeat(count)
}

/// The words of digits that do not come before `start`, if `free(n)` is what may follow `n` digits.
fn not_before(start: &str, free: impl Fn(usize) -> Regex) -> Regex {
    start.bytes().enumerate().rfold(free(start.len()), |rest, (at, own)| {
        Regex::union([digit(own, own).then(&rest), digit(own + 1, b'9').then(&free(at + 1))])
    })
}

/// The numerals whose value is at least `least`, which is positive.
fn at_least(least: &Int) -> Regex {
    let written = least.to_string();
    let left = |read: usize| digits(Count::exactly((written.len() - read) as u64));
    let as_long = not_before(written.trim_end_matches('0'), left);
    let longer = digit(b'1', b'9').then(&digits(Count::at_least(written.len() as u64)));
    zeros(Count::ANY).then(&Regex::union([as_long, longer]))
}

impl Conversion<'_> {
    /// Lemmas of `str.to_code` by which a letter with the code `actual` cannot be `claimed`.
    pub fn of_code(self, claimed: &Int, actual: &Int) -> Vec<Term> {
        let codes = [claimed, actual].into_iter().filter_map(|code| u32::try_from(code).ok());
        let threshold = |least| {
            self.threshold(
                Int::from(least),
                Regex::letter(Letters::range(least..=Letter::LAST_CODE)),
            )
        };
        codes.flat_map(|code| [code, code.saturating_add(1)]).map(threshold).collect()
    }

    /// Lemmas of `str.to_int` by which the numeral of `length` letters with the value `actual`
    /// cannot be `claimed`.
    pub fn of_numeral(self, claimed: &Int, actual: &Int, length: usize) -> Vec<Term> {
        let (said, real) = (claimed.to_string(), actual.to_string());
        let padding = length - real.len();
        let mut lemmas = Vec::new();
        if said.len() < real.len() {
            lemmas.push(self.chord(padding, real.len().min(2 * said.len() + 2)));
        } else if said.len() > length {
            lemmas.extend([length, said.len() - 1].map(|length| self.ceiling(length)));
        } else if said.len() > real.len() {
            let power = ten_to((said.len() - 1).min(2 * real.len() + 2));
            lemmas.push(self.threshold(power.clone(), at_least(&power)));
        } else if real.len() > SHORT {
            let common = said.bytes().zip(real.bytes()).take_while(|(a, b)| a == b).count();
            let starts = [&said, &real].map(|written| &written[..=common]);
            lemmas.extend(starts.map(|start| self.leading_digits(start, padding, real.len())));
        }
        let short = [claimed, actual].into_iter().filter(|value| **value < ten_to(SHORT));
        let thresholds =
            short.flat_map(|value| [value.clone(), value + 1]).filter(|least| !least.is_zero());
        lemmas.extend(thresholds.map(|least| self.threshold(least.clone(), at_least(&least))));
        lemmas
    }

    fn threshold(self, least: Int, language: Regex) -> Term {
        let Conversion { build, word, number } = self;
        build.equal(build.reaches(number, least), build.member(word, language))
    }

    /// With at most `length` letters, the number is below `10^length`.
    fn ceiling(self, length: usize) -> Term {
        let Conversion { build, word, number } = self;
        build.implies(
            [build.reaches(number, ten_to(length))],
            build.reaches(build.length(word), length + 1),
        )
    }

    /// With at most `padding` zeros and then `d` digits, it is at least `10^(k-1)·(1 + 9(d - k))`.
    fn chord(self, padding: usize, k: usize) -> Term {
        let Conversion { build, word, number } = self;
        let shape =
            [zeros(Count::between(0, padding as u64)), digit(b'1', b'9'), digits(Count::ANY)];
        let beyond = build.plus(build.length(word), -Int::from(padding + k));
        let bound = build.times(ten_to(k - 1), build.plus(build.times(9, beyond), 1));
        build.implies([build.member(word, Regex::concat(shape))], build.at_most(bound, number))
    }

    /// With `padding` zeros and then `count` digits, the first digits tell whether it is at least
    /// `start` followed by zeros.
    fn leading_digits(self, start: &str, padding: usize, count: usize) -> Term {
        let Conversion { build, word, number } = self;
        let padded = |rest: Regex| zeros(Count::exactly(padding as u64)).then(&rest);
        let least = start.parse::<Int>().unwrap_or_default() * ten_to(count - start.len());
        let shape = [
            build.is(build.length(word), padding + count),
            build.member(word, padded(Regex::numerals())),
        ];
        build.implies(
            shape,
            self.threshold(least, padded(not_before(start, |_| digits(Count::ANY)))),
        )
    }
}
