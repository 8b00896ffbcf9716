//! Parsing constraints on lengths, and regular constraints.

use super::lookalikes::latin;
use super::math::{TIMES, UNEQUAL};
use super::print::Printer;
use super::scanner::Scanner;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::base::source::quote::is_blank;
use crate::calculus::state::{Demand, Element, Letter, Variable};
use crate::math::arith::{Int, Relation};
use crate::math::regular::{Count, Letters, Regex};

const MINUS: &[&str] = &["-", "−"];
/// A range such as `[a-z]` adds its letters to the problem's own only if it has no more than this.
const WIDEST_RANGE: u32 = 128;

impl Demand {
    /// Advice, if this is `X != Xa` or `X != aX`: some texts write a restriction so.
    pub fn meant_restriction(&self) -> Option<String> {
        let Demand::Unequal([left, right]) = self else { return None };
        let name = |element| Printer::TYPED.element(element);
        match (&left[..], &right[..]) {
            (&[x @ Element::Variable(_)], &[y, a @ Element::Letter(_)]) if x == y => Some(format!(
                "to say that {0} does not end with {1}, write `{0} != ...{1}`",
                name(x),
                name(a)
            )),
            (&[x @ Element::Variable(_)], &[a @ Element::Letter(_), y]) if x == y => Some(format!(
                "to say that {0} does not start with {1}, write `{0} != {1}...`",
                name(x),
                name(a)
            )),
            _ => None,
        }
    }
}

/// Multiples of lengths, and a constant.
#[derive(Default)]
struct Sum {
    terms: Vec<(Variable, Int)>,
    constant: Int,
}

impl Scanner<'_> {
    pub fn at_lengths(&mut self) -> bool {
        self.peek().is_some_and(|next| next.is_ascii_digit() || "|-−".contains(next))
            || self.at_len()
    }

    fn at_len(&mut self) -> bool {
        self.skip_blanks();
        let start = self.span.start;
        let found = self.eat(&["len"]) && self.eat(&["("]);
        self.span.start = start;
        found
    }

    /// `2|X| + 1 <= len(Y a)`
    pub fn lengths(&mut self) -> Result<Demand> {
        let [mut left, mut right] = [Sum::default(), Sum::default()];
        self.sum(&mut left)?;
        let comparisons: [(&[&str], _, _); 6] = [
            (&["<=", "≤"], Relation::NonNegative, true),
            (&[">=", "≥"], Relation::NonNegative, false),
            (&["<"], Relation::Positive, true),
            (&[">"], Relation::Positive, false),
            (UNEQUAL, Relation::NonZero, false),
            (&["==", "="], Relation::Zero, false),
        ];
        let found = comparisons.into_iter().find(|(signs, ..)| self.eat(signs));
        let (_, relation, is_turned) = found.ok_or_else(|| {
            self.expected("`+`, `-`, or a comparison of lengths such as `=` or `<`")
        })?;
        self.sum(&mut right)?;
        let (mut greater, less) = if is_turned { (right, left) } else { (left, right) };
        greater.terms.extend(less.terms.into_iter().map(|(variable, factor)| (variable, -factor)));
        Ok(Demand::Lengths {
            terms: greater.terms,
            constant: greater.constant - less.constant,
            relation,
        })
    }

    fn sum(&mut self, sum: &mut Sum) -> Result<()> {
        let mut is_negative = self.eat(MINUS);
        loop {
            let has_number = self.peek().is_some_and(|next| next.is_ascii_digit());
            let mut factor = Int::from(if has_number { self.number::<u128>()? } else { 1 });
            factor = if is_negative { -factor } else { factor };
            if has_number && !self.eat(TIMES) && self.peek() != Some('|') && !self.at_len() {
                sum.constant += factor;
            } else {
                let word = self.measured()?;
                if self.eat(TIMES) {
                    factor *= self.number::<u128>()?;
                }
                for element in word {
                    match element {
                        Element::Letter(_) => sum.constant += &factor,
                        Element::Variable(variable) => sum.terms.push((variable, factor.clone())),
                    }
                }
            }
            is_negative = self.eat(MINUS);
            if !is_negative && !self.eat(&["+"]) {
                return Ok(());
            }
        }
    }

    /// The word in `|X|` or `len(X)`.
    fn measured(&mut self) -> Result<Vec<Element>> {
        let closing = if self.eat(&["|"]) {
            "|"
        } else if self.at_len() && self.eat(&["len"]) && self.eat(&["("]) {
            ")"
        } else {
            return Err(self.expected("a number, or a length such as `|X|` or `len(X)`"));
        };
        let word = self.word()?;
        self.expect(&[closing]).map(|()| word)
    }

    /// Whether `in` or `not in` comes next, as a word of its own.
    pub fn at_membership(&mut self) -> bool {
        let start = self.span.start;
        let found = self.membership_sign().is_some();
        self.span.start = start;
        found
    }

    /// Moves past it, and says whether it is negated.
    fn membership_sign(&mut self) -> Option<bool> {
        self.skip_blanks();
        let has_not = !self.is_after_letter() && self.eat(&["not"]);
        if self.eat(&["∈"]) {
            return Some(has_not);
        } else if self.eat(&["∉"]) {
            // Two negations cancel.
            return Some(!has_not);
        }
        let is_after_blank = self.source.text[..self.span.start].ends_with(is_blank);
        let has_in = self.eat(&["in"]) && !self.rest().starts_with(char::is_alphanumeric);
        (is_after_blank && has_in).then_some(has_not)
    }

    /// Notes if the word before a membership's sign ends in what looks like `not`, as `Xnot` does.
    fn note_spelled_negation(&mut self) {
        let before = self.source.text[..self.span.start].trim_end_matches(is_blank);
        if let Some((start, _)) = before.char_indices().nth_back("not".len() - 1)
            && latin(&before[start..]).eq_ignore_ascii_case("not")
        {
            self.spelled_word.get_or_insert(start..before.len());
        }
    }

    /// What follows `word` in `X in (ab|c)*`.
    pub fn membership(&mut self, word: Vec<Element>) -> Result<Demand> {
        self.note_spelled_negation();
        let (is_negated, mut letters) = (self.membership_sign() == Some(true), Vec::new());
        let language = self.union(&mut letters, 0)?;
        Ok(Demand::Member {
            word,
            language: if is_negated { language.complement() } else { language },
            letters,
        })
    }

    /// An expression inside `depth` brackets. Its letters are appended to `letters`.
    fn union(&mut self, letters: &mut Vec<Letter>, depth: usize) -> Result<Regex> {
        let mut choices = Vec::new();
        while choices.is_empty() || self.eat(&["|", "∪"]) {
            let mut demands = Vec::new();
            while demands.is_empty() || self.eat(&["&", "∩"]) {
                let mut parts = vec![self.repeated(letters, depth)?];
                while self.peek().is_some_and(|next| !"|∪&∩),\n".contains(next)) {
                    parts.push(self.repeated(letters, depth)?);
                }
                demands.push(Regex::concat(parts));
            }
            choices.push(Regex::inter(demands));
        }
        Ok(Regex::union(choices))
    }

    fn repeated(&mut self, letters: &mut Vec<Letter>, depth: usize) -> Result<Regex> {
        let is_negated = self.eat(&["~", "¬"]);
        let mut regex = self.atom(letters, depth)?;
        if let Some(count) = self.count()? {
            regex = regex.repeat(count);
        }
        Ok(if is_negated { regex.complement() } else { regex })
    }

    /// `*`, `+`, `?`, `^3`, `{3}`, `{2,}` or `{2,5}`, if one is next.
    fn count(&mut self) -> Result<Option<Count>> {
        let signs = [("*", Count::ANY), ("+", Count::at_least(1)), ("?", Count::between(0, 1))];
        let start = self.span.start;
        if let Some((_, count)) = signs.into_iter().find(|(sign, _)| self.eat(&[sign])) {
            return Ok(Some(count));
        } else if self.eat(&["^"]) {
            return Ok(Some(Count::exactly(self.number()?)));
        } else if !self.eat(&["{"]) {
            return Ok(None);
        }
        let least = self.number()?;
        let most = match self.eat(&[","]) {
            true if self.peek() == Some('}') => None,
            true => Some(self.number()?),
            false => Some(least),
        };
        self.expect(&["}"])?;
        match most.is_some_and(|most| most < least) {
            true => Err(self.error_since(start, "the first number must not exceed the second")),
            false => Ok(Some(Count { least, most })),
        }
    }

    fn atom(&mut self, letters: &mut Vec<Letter>, depth: usize) -> Result<Regex> {
        if self.open_bracket(depth)? {
            let inner = deep(|| self.union(letters, depth + 1))?;
            return self.expect(&[")"]).map(|()| inner);
        } else if self.eat(&["."]) {
            return Ok(Regex::any_letter());
        } else if self.eat(&["["]) {
            return self.class(letters).map(Regex::letter);
        }
        let (start, mut token) = (self.span.start, Vec::new());
        if !self.elements(&mut token)? {
            return Err(self.expected("a letter, `.`, `[`, `(` or `\"\"`"));
        }
        let word: Option<Vec<Letter>> = token.into_iter().map(Element::letter).collect();
        let word = word.ok_or_else(|| {
            self.error_since(start, "a regular expression holds no variables")
                .note("a capital is a letter in quotes, as in `'A'`")
        })?;
        letters.extend(&word);
        Ok(Regex::word(&word))
    }

    /// What follows `[` in `[a-z0_]` or `[^ab]`. Here every character stands for itself.
    fn class(&mut self, letters: &mut Vec<Letter>) -> Result<Letters> {
        let (start, is_negated) = (self.span.start - 1, self.rest().starts_with('^'));
        self.span.start += usize::from(is_negated);
        let inside = Vec::from_iter(self.take_while(|c| c != ']' && c != '\n').chars());
        self.expect(&["]"])?;
        let (mut rest, mut ranges) = (&inside[..], Vec::new());
        while let [first, ..] = *rest {
            let last;
            (last, rest) = if let [_, '-', last, ..] = *rest {
                (last, &rest[3..])
            } else {
                (first, &rest[1..])
            };
            let codes = Letter::from(first).code().zip(Letter::from(last).code());
            let (from, to) = codes.filter(|(from, to)| from <= to).ok_or_else(|| {
                self.error_since(
                    start,
                    "expected ranges from a letter to a later one, with codes below 196,608",
                )
            })?;
            letters.extend((first..=last).filter(|_| to - from < WIDEST_RANGE).map(Letter::from));
            ranges.push(Letters::range(from..=to));
        }
        let class = Letters::union(&ranges);
        Ok(if is_negated { Letters::all().without(&class) } else { class })
    }
}
