//! What is true of `str.to_int` and `str.to_code` beyond their definitions, which say only where
//! they are not -1.
//!
//! That a numeral is at least `c` is a regular property, so arithmetic and the word search can be
//! made to agree on any threshold. And a numeral of `d` digits is at least `10^(d-1)`. That curve is
//! convex, so each of its chords, drawn on for ever, is a linear bound for all lengths at once.

use super::build::Builder;
use super::strings::{MOST_DIGITS, StringOp};
use super::terms::{Op, Term};
use crate::base::budget::{Budget, Stop};
use crate::math::arith::Int;
use crate::math::regular::{Count, Letters, Regex};
use crate::math::text::Letter;

/// A fact about the number `n` of a word `s`. Two are also about the number `m` of a word `t`.
/// `s` is *padded* if it is a numeral with at most `padding` zeros before a digit that is not zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NumeralFact {
    /// `n` is at least this just if `s` is in a language. It holds of codes too.
    Threshold(Int),
    /// If `n ≥ 0` and `|s| = |t|`, then `s = t` just if `n = m`. It holds of codes too.
    Alike,
    /// If `n ≥ 10^length`, then `|s| > length`.
    Ceiling { length: usize },
    /// If `s` is padded, then `n ≥ 10^place · (9(|s| - padding - place) - 8)`.
    Chord { padding: usize, place: usize },
    /// If `s` is padded and `|s| > |t| + padding + gap`, then `n ≥ 10^gap · (m + 1)`.
    Outgrows { padding: usize, gap: usize },
    /// If `s` is `padding` zeros, as many digits as `start` has, and `rest` more, then the first of
    /// those digits tell whether `n ≥ start · 10^rest`.
    Leading { start: Int, padding: usize, rest: usize },
}

use NumeralFact::{Alike, Ceiling, Chord, Leading, Outgrows, Threshold};

impl NumeralFact {
    pub fn read(name: &str, numbers: &[Int]) -> Option<NumeralFact> {
        let count = |number| usize::try_from(number).ok().filter(|&count| count <= MOST_DIGITS);
        Some(match (name, numbers) {
            ("threshold", [least]) => Threshold(least.clone()),
            ("alike", []) => Alike,
            ("ceiling", [length]) => Ceiling { length: count(length)? },
            ("chord", [padding, place]) => Chord { padding: count(padding)?, place: count(place)? },
            ("outgrows", [padding, gap]) => Outgrows { padding: count(padding)?, gap: count(gap)? },
            ("leading", [start, padding, rest]) => {
                Leading { start: start.clone(), padding: count(padding)?, rest: count(rest)? }
            }
            _ => return None,
        })
    }
}

impl std::fmt::Display for NumeralFact {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Threshold(least) => write!(out, "(threshold {least})"),
            Alike => write!(out, "(alike)"),
            Ceiling { length } => write!(out, "(ceiling {length})"),
            Chord { padding, place } => write!(out, "(chord {padding} {place})"),
            Outgrows { padding, gap } => write!(out, "(outgrows {padding} {gap})"),
            Leading { start, padding, rest } => write!(out, "(leading {start} {padding} {rest})"),
        }
    }
}

pub fn ten_to(exponent: usize) -> Int {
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

/// The words of digits that do not come before `start`.
pub(super) fn not_before(start: &str, budget: &Budget) -> Result<Regex, Stop> {
    start.bytes().try_rfold(digits(Count::ANY), |rest, own| {
        budget.check()?;
        let above = digit(own + 1, b'9').then(&digits(Count::ANY));
        Ok(Regex::union([digit(own, own).then(&rest), above]))
    })
}

/// The numerals whose value is at least `least`, which is positive. At each digit there is only
/// one way to go on, so that many of these can be intersected.
pub(super) fn at_least(least: &Int, budget: &Budget) -> Result<Regex, Stop> {
    let written = least.to_string();
    let then = |first: Regex, count: usize| first.then(&digits(Count::at_least(count as u64)));
    let mut unpadded = digits(Count::ANY);
    for (at, own) in written.bytes().enumerate().rev() {
        budget.check()?;
        let (left, lowest) = (written.len() - at, if at == 0 { b'1' } else { b'0' });
        let below = then(digit(lowest, own - 1), left);
        let above = then(digit(own + 1, b'9'), left - 1);
        unpadded = Regex::union([below, digit(own, own).then(&unpadded), above]);
    }
    Ok(zeros(Count::ANY).then(&unpadded))
}

impl Builder {
    /// The formula of a fact about `n` and `m`, if they apply one conversion that it holds of.
    pub fn numeral_fact(
        &self,
        fact: &NumeralFact,
        [n, m]: [Term; 2],
        budget: &Budget,
    ) -> Result<Option<Term>, Stop> {
        let [own, other] = [n, m].map(|number| self.node(number));
        let is_code = own.op == Op::Strings(StringOp::ToCode);
        if own.op != other.op || !(is_code || own.op == Op::Strings(StringOp::ToInt)) {
            return Ok(None);
        }
        let (s, t) = (own.arguments[0], other.arguments[0]);
        let threshold =
            |least: Int, language| self.equal(self.reaches(n, least), self.member(s, language));
        let is_padded = |padding: usize| {
            let shape =
                [zeros(Count::between(0, padding as u64)), digit(b'1', b'9'), digits(Count::ANY)];
            self.member(s, Regex::concat(shape))
        };
        Ok(Some(match *fact {
            Alike => {
                let alike = [self.reaches(n, 0), self.equal(self.length(s), self.length(t))];
                self.implies(alike, self.equal(self.equal(s, t), self.equal(n, m)))
            }
            Threshold(ref least) if is_code => {
                let Ok(first) = u32::try_from(least) else { return Ok(None) };
                threshold(least.clone(), Regex::letter(Letters::range(first..=Letter::LAST_CODE)))
            }
            _ if is_code => return Ok(None),
            Threshold(ref least) | Leading { start: ref least, .. } if *least < Int::ONE => {
                return Ok(None);
            }
            Threshold(ref least) => threshold(least.clone(), at_least(least, budget)?),
            Ceiling { length } => self.implies(
                [self.reaches(n, ten_to(length))],
                self.reaches(self.length(s), length + 1),
            ),
            Chord { padding, place } => {
                let beyond = self.plus(self.length(s), -Int::from(padding + place));
                let bound = self.times(ten_to(place), self.plus(self.times(9, beyond), -8));
                self.implies([is_padded(padding)], self.at_most(bound, n))
            }
            Outgrows { padding, gap } => {
                let is_longer =
                    self.reaches(self.minus(self.length(s), self.length(t)), padding + gap + 1);
                let bound = self.times(ten_to(gap), self.plus(m, 1));
                self.implies([is_padded(padding), is_longer], self.at_most(bound, n))
            }
            Leading { ref start, padding, rest } => {
                let (written, padded) = (start.to_string(), zeros(Count::exactly(padding as u64)));
                let shape = [
                    self.is(self.length(s), padding + written.len() + rest),
                    self.member(s, padded.then(&Regex::numerals())),
                ];
                let above = padded.then(&not_before(&written, budget)?);
                self.implies(shape, threshold(start * ten_to(rest), above))
            }
        }))
    }
}

#[test]
fn each_fact_is_true_of_all_short_words() -> Result<(), Stop> {
    use super::{Interpretation, Sort, Value};
    let (build, mut rng) = (Builder::new(super::Terms::default()), fastrand::Rng::with_seed(0));
    let words = [0, 1].map(|name| build.add(Op::Apply(name), [], Sort::String));
    for _ in crate::base::rounds::rounds(3000) {
        let (name, count) = rng
            .choice([
                ("threshold", 1),
                ("alike", 0),
                ("ceiling", 1),
                ("chord", 2),
                ("outgrows", 2),
                ("leading", 3),
            ])
            .unwrap();
        let largest = if name == "threshold" || name == "leading" { [120, 2, 2] } else { [3; 3] };
        let numbers = largest.map(|largest| Int::from(rng.u8(..=largest)));
        let fact = NumeralFact::read(name, &numbers[..count]).unwrap();
        let op = if rng.u8(..4) == 0 { StringOp::ToCode } else { StringOp::ToInt };
        let numbers = words.map(|word| build.string(op, [word]));
        let Some(formula) = build.numeral_fact(&fact, numbers, &Budget::default())? else {
            continue;
        };
        let rows = [0, 1].map(|name| {
            let letters = (0..rng.usize(..5)).map(|_| {
                Letter::from(rng.choice(['0', '0', '1', '1', '5', '9', '9', 'a']).unwrap())
            });
            (
                name,
                vec![(
                    Vec::new(),
                    Value::Text(crate::math::text::Text::letters(letters.collect())),
                )],
            )
        });
        let values = Interpretation(rows.into_iter().collect());
        assert!(
            values.evaluate(&build.0.borrow(), &[formula], &Default::default())?[0].is_true(),
            "{fact} {values:?}"
        );
    }
    Ok(())
}
