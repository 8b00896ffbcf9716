//! Choosing the facts that bring the values of `str.to_int` and `str.to_code` and their words
//! together.
//!
//! A candidate gives a conversion a number, the *claimed* one, and gives its argument a word, whose
//! number is the *actual* one. To rule out just that pair would take a round for each number. So a
//! fact is chosen that rules out many. While the two numbers differ in their count of digits, the
//! facts are about lengths, and reach about twice as many digits each time. Thresholds, which tie a
//! bound on the number to a language for the word, then close in on the value. [`NumeralFact`]
//! states each fact.

use crate::base::budget::{Budget, Stop};
use crate::formula::NumeralFact::{self, Alike, Ceiling, Chord, Leading, Outgrows, Threshold};
use crate::formula::{Op, StringOp, Term, Value, ten_to};
use crate::math::arith::Int;

/// Two numerals are compared by their lengths up to this many places apart. More makes the fact
/// stronger where it applies, and applies less often.
const WIDEST_GAP: usize = 3;
/// Up to so many digits, a threshold is one language for all lengths. Above, its states would be
/// too many, and arithmetic counts the digits.
const SHORT: usize = 40;
/// In one round, a conversion is compared with at most so many others. More would take fewer
/// rounds, but the facts would grow with the square of the conversions.
const MOST_PAIRS: usize = 8;

/// An application of `str.to_int` or `str.to_code` that a candidate and its word agree is not -1.
pub struct Conversion {
    application: Term,
    is_code: bool,
    claimed: Int,
    actual: Int,
    /// That of the candidate's word.
    length: usize,
}

/// A fact, and the applications that it is about.
pub type FactInstance = (NumeralFact, [Term; 2]);

/// Facts that rule out the wrong conversions.
pub fn corrections(conversions: &[Conversion], budget: &Budget) -> Result<Vec<FactInstance>, Stop> {
    let mut instances = Vec::new();
    for own in conversions {
        let most = instances.len() + MOST_PAIRS;
        for other in conversions.iter().filter(|other| other.is_code == own.is_code) {
            budget.check()?;
            let about = [own.application, other.application];
            if let Some(fact) = own.against(other) {
                instances.push((fact, about));
            }
            if instances.len() == most {
                break;
            }
        }
        if own.claimed != own.actual {
            instances.extend(own.alone().into_iter().map(|fact| (fact, [own.application; 2])));
        }
    }
    Ok(instances)
}

impl Conversion {
    /// `None` if `op` is no conversion, or if either number is -1.
    pub fn new(
        application: Term,
        op: &Op,
        word: &Value,
        claimed: &Value,
        actual: &Value,
    ) -> Option<Self> {
        let is_code = *op == Op::Strings(StringOp::ToCode);
        let [claimed, actual] = [claimed, actual].map(|value| value.number().floor());
        let length = usize::try_from(word.text().length()).ok()?;
        let is_conversion = is_code || *op == Op::Strings(StringOp::ToInt);
        if !is_conversion || claimed < Int::ZERO || actual < Int::ZERO {
            return None;
        }
        Some(Conversion { application, is_code, claimed, actual, length })
    }

    /// A fact about two conversions that the candidate breaks.
    fn against(&self, other: &Conversion) -> Option<NumeralFact> {
        if self.length == other.length {
            // Words of one length are equal just if their numbers are.
            let is_broken = (self.claimed == other.claimed) != (self.actual == other.actual);
            return is_broken.then_some(Alike);
        }
        // A word with more digits than the other has letters has the greater number.
        let digits = self.actual.to_string().len();
        let gap = digits.checked_sub(other.length + 1)?.min(WIDEST_GAP);
        let is_broken = self.claimed < ten_to(gap) * (&other.claimed + 1);
        is_broken.then(|| Outgrows { padding: self.length - digits, gap })
    }

    /// Facts about this conversion alone, whose claimed number is wrong.
    fn alone(&self) -> Vec<NumeralFact> {
        let mut facts = if self.is_code { Vec::new() } else { self.by_size() };
        // Two thresholds say that the number has a value just if the word spells that.
        for value in [&self.claimed, &self.actual] {
            if *value < ten_to(SHORT) {
                facts.extend([Threshold(value.clone()), Threshold(value + 1)]);
            }
        }
        facts
    }

    /// For `str.to_int`, the facts that go by how many digits the two numbers have.
    fn by_size(&self) -> Vec<NumeralFact> {
        let claimed = self.claimed.to_string();
        let actual = self.actual.to_string();
        // The zeros that the word begins with.
        let padding = self.length - actual.len();
        if claimed.len() < actual.len() {
            // So long a word has a greater number.
            let place = (actual.len() - 1).min(2 * claimed.len() + 1);
            vec![Chord { padding, place }]
        } else if claimed.len() > self.length {
            // So great a number has a longer word.
            vec![Ceiling { length: self.length }, Ceiling { length: claimed.len() - 1 }]
        } else if claimed.len() > actual.len() {
            // The word is long enough, but too much of it is padding.
            let place = (claimed.len() - 1).min(2 * actual.len() + 2);
            vec![Threshold(ten_to(place))]
        } else if actual.len() > SHORT {
            // The numbers are too long for thresholds, so they are told apart by their first
            // different digit.
            let common = claimed.bytes().zip(actual.bytes()).take_while(|(a, b)| a == b).count();
            let rest = actual.len() - common - 1;
            let leading = |value: &Int| Leading { start: value / ten_to(rest), padding, rest };
            vec![leading(&self.claimed), leading(&self.actual)]
        } else {
            Vec::new()
        }
    }
}
