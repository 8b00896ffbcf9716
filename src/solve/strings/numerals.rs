//! Lemmas that bring the value of `str.to_int` or `str.to_code` and its word together.
//!
//! That a numeral is at least `c` is a regular property, so arithmetic and the word search can be
//! made to agree on any threshold. And a numeral of `d` digits is at least `10^(d-1)`. That curve is
//! convex, so each of its chords, drawn on for ever, is a linear bound for all lengths at once.

use crate::formula::{Builder, Node, Op, StringOp, Term, Value};
use crate::math::arith::Int;
use crate::math::regular::{Count, Letters, Regex};
use crate::math::text::Letter;

/// Two numerals are compared by their lengths up to this many places apart. More makes the lemma
/// stronger where it applies, and applies less often.
const WIDEST_GAP: usize = 3;
/// Up to so many digits, a threshold is one language for all lengths. Above, its states would be
/// too many, and arithmetic counts the digits.
const SHORT: usize = 24;

/// An application of `str.to_int` or `str.to_code` that a candidate and its word agree is not -1.
pub struct Conversion<'a> {
    build: &'a Builder,
    op: StringOp,
    word: Term,
    number: Term,
    /// The candidate's number, and that of its word, which has `length` letters.
    claimed: Int,
    actual: Int,
    length: usize,
}

/// Lemmas that rule out the wrong conversions, each with the application that it is about.
pub fn corrections(conversions: &[Conversion<'_>]) -> Vec<[Term; 2]> {
    let mut lemmas = Vec::new();
    for own in conversions {
        let alike = conversions.iter().filter(|other| other.op == own.op);
        let compared = alike.filter_map(|other| own.against(other));
        let alone = match own.op {
            _ if own.claimed == own.actual => Vec::new(),
            StringOp::ToInt => own.of_numeral(),
            _ => own.of_code(),
        };
        lemmas.extend(compared.chain(alone).map(|lemma| [lemma, own.number]));
    }
    lemmas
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

impl<'a> Conversion<'a> {
    pub fn new(
        build: &'a Builder,
        number: Term,
        word: &Value,
        claimed: &Value,
        actual: &Value,
    ) -> Option<Self> {
        let Node { op: Op::Strings(op @ (StringOp::ToInt | StringOp::ToCode)), arguments, .. } =
            build.node(number)
        else {
            return None;
        };
        let [claimed, actual] = [claimed, actual].map(|value| value.number().floor());
        let length = usize::try_from(word.text().length()).ok()?;
        (claimed >= Int::ZERO && actual >= Int::ZERO).then(|| Conversion {
            build,
            op,
            word: arguments[0],
            number,
            claimed,
            actual,
            length,
        })
    }

    /// A lemma that relates two conversions, if the candidate breaks it.
    fn against(&self, other: &Conversion<'_>) -> Option<Term> {
        let Conversion { build, word, number, .. } = *self;
        if self.length == other.length {
            // Words of one length are equal just if their numbers are.
            return ((self.claimed == other.claimed) != (self.actual == other.actual)).then(|| {
                let alike = [
                    build.reaches(number, 0),
                    build.equal(build.length(word), build.length(other.word)),
                ];
                build.implies(
                    alike,
                    build.equal(build.equal(word, other.word), build.equal(number, other.number)),
                )
            });
        }
        let digits = self.actual.to_string().len();
        let gap = digits.checked_sub(other.length + 1)?.min(WIDEST_GAP);
        (self.claimed < ten_to(gap) * (&other.claimed + 1))
            .then(|| self.outgrows(other, self.length - digits, gap))
    }

    fn of_code(&self) -> Vec<Term> {
        let Conversion { claimed, actual, .. } = self;
        let codes = [claimed, actual].into_iter().filter_map(|code| u32::try_from(code).ok());
        let threshold = |least| {
            self.threshold(
                Int::from(least),
                Regex::letter(Letters::range(least..=Letter::LAST_CODE)),
            )
        };
        codes.flat_map(|code| [code, code.saturating_add(1)]).map(threshold).collect()
    }

    fn of_numeral(&self) -> Vec<Term> {
        let Conversion { ref claimed, ref actual, length, .. } = *self;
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

    /// With at most `padding` zeros, and more than `gap` digits more than `other` has letters, it is
    /// over `10^gap` times as large.
    fn outgrows(&self, other: &Conversion<'_>, padding: usize, gap: usize) -> Term {
        let Conversion { build, word, number, .. } = *self;
        let surplus = build.minus(build.length(word), build.length(other.word));
        let is_longer = [self.is_padded(padding), build.reaches(surplus, padding + gap + 1)];
        build.implies(
            is_longer,
            build.at_most(build.times(ten_to(gap), build.plus(other.number, 1)), number),
        )
    }

    /// That it is a numeral whose first digit other than zero follows at most `padding` zeros.
    fn is_padded(&self, padding: usize) -> Term {
        let shape =
            [zeros(Count::between(0, padding as u64)), digit(b'1', b'9'), digits(Count::ANY)];
        self.build.member(self.word, Regex::concat(shape))
    }

    fn threshold(&self, least: Int, language: Regex) -> Term {
        let Conversion { build, word, number, .. } = *self;
        build.equal(build.reaches(number, least), build.member(word, language))
    }

    /// With at most `length` letters, the number is below `10^length`.
    fn ceiling(&self, length: usize) -> Term {
        let Conversion { build, word, number, .. } = *self;
        build.implies(
            [build.reaches(number, ten_to(length))],
            build.reaches(build.length(word), length + 1),
        )
    }

    /// With at most `padding` zeros and then `d` digits, it is at least `10^(k-1)·(1 + 9(d - k))`.
    fn chord(&self, padding: usize, k: usize) -> Term {
        let Conversion { build, word, number, .. } = *self;
        let beyond = build.plus(build.length(word), -Int::from(padding + k));
        let bound = build.times(ten_to(k - 1), build.plus(build.times(9, beyond), 1));
        build.implies([self.is_padded(padding)], build.at_most(bound, number))
    }

    /// With `padding` zeros and then `count` digits, the first digits tell whether it is at least
    /// `start` followed by zeros.
    fn leading_digits(&self, start: &str, padding: usize, count: usize) -> Term {
        let Conversion { build, word, .. } = *self;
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
