//! What is true of `str.to_int` and `str.to_code` beyond their definitions, which say only where
//! they are not -1.
//!
//! That a numeral is at least `c` is a regular property, so arithmetic and the word search can be
//! made to agree on any threshold. And a numeral of `d` digits is at least `10^(d-1)`. That curve
//! is convex, so each of its chords, drawn on for ever, is a linear bound for all lengths at once.
//!
//! Certificates depend on the exact terms that are built here, and on the order in which they are
//! added to the table. `docs/axioms.md` states the formulas.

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
    /// The fact that a certificate writes as `(name numbers…)`.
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

/// One digit from `first` to `last`. There is none if `last` is less than `first`.
fn digit(first: u8, last: u8) -> Regex {
    Regex::letter(Letters::range(first.into()..=last.into()))
}

fn digits(count: Count) -> Regex {
    digit(b'0', b'9').repeat(count)
}

fn zeros(count: Count) -> Regex {
    digit(b'0', b'0').repeat(count)
}

/// The numerals with at most `padding` zeros before a digit that is not zero.
fn padded(padding: usize) -> Regex {
    Regex::concat([zeros(Count::between(0, padding as u64)), digit(b'1', b'9'), digits(Count::ANY)])
}

/// The words of digits that do not come before `start` in a dictionary.
///
/// Such a word begins with a greater digit than `start`, or with the same digit and then a word
/// that does not come before the rest. So the expression is built from the last digit backwards.
pub(super) fn not_before(start: &str, budget: &Budget) -> Result<Regex, Stop> {
    let mut language = digits(Count::ANY);
    for current in start.bytes().rev() {
        budget.check()?;
        let greater = digit(current + 1, b'9').then(&digits(Count::ANY));
        let same = digit(current, current).then(&language);
        language = Regex::union([same, greater]);
    }
    Ok(language)
}

/// The numerals whose value is at least `least`, which is positive.
///
/// After its leading zeros, a numeral is compared with `least` digit by digit. At the first
/// difference, a greater digit needs as many digits after it as `least` has, and a smaller digit
/// needs one more. The three cases begin with different digits, so the expression is deterministic,
/// and many of these can be intersected. It is built from the last digit backwards.
pub(super) fn at_least(least: &Int, budget: &Budget) -> Result<Regex, Stop> {
    let numeral = least.to_string();
    let mut unpadded = digits(Count::ANY);
    for (position, current) in numeral.bytes().enumerate().rev() {
        budget.check()?;
        let following = (numeral.len() - position - 1) as u64;
        let lowest = if position == 0 { b'1' } else { b'0' };
        let smaller = digit(lowest, current - 1).then(&digits(Count::at_least(following + 1)));
        let greater = digit(current + 1, b'9').then(&digits(Count::at_least(following)));
        let same = digit(current, current).then(&unpadded);
        unpadded = Regex::union([smaller, same, greater]);
    }
    Ok(zeros(Count::ANY).then(&unpadded))
}

impl Builder {
    /// The formula of a fact about the numbers `n` and `m`, which are those of the words `s` and
    /// `t`.
    ///
    /// Both must apply `str.to_int`, or both `str.to_code`. The result is `None` if they do not, or
    /// if the fact is not one for that operator or for its own parameters.
    pub fn numeral_fact(
        &self,
        fact: &NumeralFact,
        [n, m]: [Term; 2],
        budget: &Budget,
    ) -> Result<Option<Term>, Stop> {
        let [n_node, m_node] = [n, m].map(|number| self.node(number));
        let is_code = n_node.op == Op::Strings(StringOp::ToCode);
        let is_numeral = n_node.op == Op::Strings(StringOp::ToInt);
        if n_node.op != m_node.op || !(is_code || is_numeral) {
            return Ok(None);
        }
        let words = [n_node.arguments[0], m_node.arguments[0]];
        if is_code {
            Ok(self.fact_on_codes(fact, [n, m], words))
        } else {
            self.fact_on_numerals(fact, [n, m], words, budget)
        }
    }

    fn fact_on_codes(
        &self,
        fact: &NumeralFact,
        [n, m]: [Term; 2],
        [s, t]: [Term; 2],
    ) -> Option<Term> {
        match fact {
            Alike => Some(self.alike([n, m], [s, t])),
            Threshold(least) => {
                let first = u32::try_from(least).ok()?;
                let letters = Regex::letter(Letters::range(first..=Letter::LAST_CODE));
                Some(self.threshold(n, least.clone(), s, letters))
            }
            _ => None,
        }
    }

    fn fact_on_numerals(
        &self,
        fact: &NumeralFact,
        [n, m]: [Term; 2],
        [s, t]: [Term; 2],
        budget: &Budget,
    ) -> Result<Option<Term>, Stop> {
        let formula = match *fact {
            Alike => self.alike([n, m], [s, t]),
            Threshold(ref least) | Leading { start: ref least, .. } if *least < Int::ONE => {
                return Ok(None);
            }
            Threshold(ref least) => self.threshold(n, least.clone(), s, at_least(least, budget)?),
            Ceiling { length } => {
                let is_large = self.reaches(n, ten_to(length));
                self.implies([is_large], self.reaches(self.length(s), length + 1))
            }
            Chord { padding, place } => {
                // `9·beyond - 8` is 1 at 1 and 10 at 2. So it is a chord of `10^(beyond - 1)`, and
                // is above that curve at no integer.
                let beyond = self.plus(self.length(s), -Int::from(padding + place));
                let chord = self.plus(self.times(9, beyond), -8);
                let bound = self.times(ten_to(place), chord);
                let is_padded = self.member(s, padded(padding));
                self.implies([is_padded], self.at_most(bound, n))
            }
            Outgrows { padding, gap } => {
                let excess = self.minus(self.length(s), self.length(t));
                let is_longer = self.reaches(excess, padding + gap + 1);
                let bound = self.times(ten_to(gap), self.plus(m, 1));
                let is_padded = self.member(s, padded(padding));
                self.implies([is_padded, is_longer], self.at_most(bound, n))
            }
            Leading { ref start, padding, rest } => {
                let start_digits = start.to_string();
                let leading_zeros = zeros(Count::exactly(padding as u64));
                let has_length = self.is(self.length(s), padding + start_digits.len() + rest);
                let has_zeros = self.member(s, leading_zeros.then(&Regex::numerals()));
                let large = leading_zeros.then(&not_before(&start_digits, budget)?);
                let threshold = self.threshold(n, start * ten_to(rest), s, large);
                self.implies([has_length, has_zeros], threshold)
            }
        };
        Ok(Some(formula))
    }

    /// The formula of [`Alike`].
    fn alike(&self, [n, m]: [Term; 2], [s, t]: [Term; 2]) -> Term {
        let premises = [self.reaches(n, 0), self.equal(self.length(s), self.length(t))];
        self.implies(premises, self.equal(self.equal(s, t), self.equal(n, m)))
    }

    /// The formula that `number ≥ least` just if `word` is in `language`.
    fn threshold(&self, number: Term, least: Int, word: Term, language: Regex) -> Term {
        self.equal(self.reaches(number, least), self.member(word, language))
    }
}

#[test]
fn each_fact_is_true_of_all_short_words() -> Result<(), Stop> {
    use super::{Interpretation, Sort, Value};
    let build = Builder::new(super::Terms::default());
    let mut rng = fastrand::Rng::with_seed(0);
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
            let word = Value::Text(crate::math::text::Text::letters(letters.collect()));
            (name, vec![(Vec::new(), word)])
        });
        let values = Interpretation(rows.into_iter().collect());
        assert!(
            values.evaluate(&build.0.borrow(), &[formula], &Default::default())?[0].is_true(),
            "{fact} {values:?}"
        );
    }
    Ok(())
}
