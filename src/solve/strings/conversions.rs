//! Choosing the facts that bring the values of `str.to_int` and `str.to_code` and their words together.
//!
//! While a number and its word differ in size, the facts are about lengths, and reach twice as many
//! digits each time. Then they are about thresholds.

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
/// In one round, a conversion is compared with at most so many others. More would take fewer rounds,
/// but the facts would grow with the square of the conversions.
const MOST_PAIRS: usize = 8;

/// An application of `str.to_int` or `str.to_code` that a candidate and its word agree is not -1.
pub struct Conversion {
    application: Term,
    is_code: bool,
    /// The candidate's number, and that of its word, which has `length` letters.
    claimed: Int,
    actual: Int,
    length: usize,
}

/// A fact, and the applications that it is about.
pub type Instance = (NumeralFact, [Term; 2]);

/// Facts that rule out the wrong conversions.
pub fn corrections(conversions: &[Conversion], budget: &Budget) -> Result<Vec<Instance>, Stop> {
    let mut instances = Vec::new();
    for own in conversions {
        let most = instances.len() + MOST_PAIRS;
        for other in conversions.iter().filter(|other| other.is_code == own.is_code) {
            budget.check()?;
            let about = [own.application, other.application];
            instances.extend(own.against(other).map(|fact| (fact, about)));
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
        ((is_code || *op == Op::Strings(StringOp::ToInt))
            && claimed >= Int::ZERO
            && actual >= Int::ZERO)
            .then_some(Conversion { application, is_code, claimed, actual, length })
    }

    /// A fact about two conversions that the candidate breaks.
    fn against(&self, other: &Conversion) -> Option<NumeralFact> {
        if self.length == other.length {
            return ((self.claimed == other.claimed) != (self.actual == other.actual))
                .then_some(Alike);
        }
        let digits = self.actual.to_string().len();
        let gap = digits.checked_sub(other.length + 1)?.min(WIDEST_GAP);
        (self.claimed < ten_to(gap) * (&other.claimed + 1))
            .then(|| Outgrows { padding: self.length - digits, gap })
    }

    fn alone(&self) -> Vec<NumeralFact> {
        let short =
            [&self.claimed, &self.actual].into_iter().filter(|value| **value < ten_to(SHORT));
        let thresholds = short.flat_map(|value| [value.clone(), value + 1]).map(Threshold);
        let by_size = if self.is_code { Vec::new() } else { self.by_size() };
        by_size.into_iter().chain(thresholds).collect()
    }

    fn by_size(&self) -> Vec<NumeralFact> {
        let (said, real) = (self.claimed.to_string(), self.actual.to_string());
        let padding = self.length - real.len();
        if said.len() < real.len() {
            vec![Chord { padding, place: (real.len() - 1).min(2 * said.len() + 1) }]
        } else if said.len() > self.length {
            [self.length, said.len() - 1].map(|length| Ceiling { length }).into()
        } else if said.len() > real.len() {
            vec![Threshold(ten_to((said.len() - 1).min(2 * real.len() + 2)))]
        } else if real.len() > SHORT {
            let common = said.bytes().zip(real.bytes()).take_while(|(a, b)| a == b).count();
            let rest = real.len() - common - 1;
            [&self.claimed, &self.actual]
                .map(|value| Leading { start: value / ten_to(rest), padding, rest })
                .into()
        } else {
            Vec::new()
        }
    }
}
