//! `str.to_int` and memberships as arithmetic on [codes](super::codes).
//!
//! Neither has a finite formula for words of all lengths. So at first little is said but which
//! lengths are possible. When a candidate has the value wrong, it can be *unrolled*: written out,
//! letter by letter, for the words of one length.

use indexmap::IndexMap;

use super::codes::{Codes, OpenTerm};
use crate::base::budget::Stop;
use crate::formula::{Op, Sort, Term};
use crate::math::arith::{Int, Rational};
use crate::math::regular::{Letters, Progression, Regex};

/// A word of at most so many letters is converted in full at once. More saves rounds, and each adds
/// a case.
const SHORT_NUMERAL: usize = 4;
/// The automaton's work for the lengths of a language. More may give tighter bounds on them.
const HULL_WORK: u64 = 4_000;
/// The most edges of an automaton that the formula for its words of one length may have.
const MOST_UNROLLED_EDGES: u64 = 100_000;

impl Codes<'_> {
    /// Lowers `str.to_int` of a `word` with this `length`. If it is opened, all that is said is
    /// that it is -1 unless the word begins with a digit.
    pub(super) fn numeral(&mut self, term: Term, word: Term, length: Term) -> Result<Term, Stop> {
        let build = self.build;
        let minus_one = build.integer(-1);
        if let Some(longest) = self.longest(word)
            && longest <= SHORT_NUMERAL
        {
            let mut value = minus_one;
            for count in 1..=longest {
                let is_as_long = build.reaches(length, count);
                value = build.ite(is_as_long, self.value_of_digits(word, count)?, value);
            }
            return Ok(value);
        }
        let value = self.open_term(term);
        let is_digit = self.is_among(word, build.integer(0), &Letters::digits())?;
        let is_numeral = build.reaches(value, 0);
        let begins_with_digit = build.and([build.reaches(length, 1), is_digit]);
        let on_first_letter = build.implies([is_numeral], begins_with_digit);
        self.add_lemma(build.and([build.reaches(value, -1), on_first_letter]), value);
        Ok(value)
    }

    /// `str.to_int` of the first `count` letters.
    fn value_of_digits(&mut self, word: Term, count: usize) -> Result<Term, Stop> {
        let build = self.build;
        let mut tests = Vec::new();
        let mut summands = Vec::new();
        for at in 0..count {
            tests.push(self.is_among(word, build.integer(at), &Letters::digits())?);
            let digit = build.plus(self.code(word, build.integer(at))?, -i64::from(b'0'));
            summands.push((Int::from(10).pow(count - 1 - at), digit));
        }
        tests.push(build.truth(count > 0));
        Ok(build.ite(build.and(tests), build.combination(summands), build.integer(-1)))
    }

    /// That the letter at `position` of `word` is one of `letters`.
    pub fn is_among(
        &mut self,
        word: Term,
        position: Term,
        letters: &Letters,
    ) -> Result<Term, Stop> {
        let build = self.build;
        let code = self.code(word, position)?;
        let within = |range: std::ops::RangeInclusive<u32>| {
            build.within(build.integer(*range.start()), code, build.integer(range.end() + 1))
        };
        Ok(if *letters == Letters::all() {
            build.truth(true)
        } else {
            build.or(letters.ranges().map(within))
        })
    }

    /// A new unknown for `dividend / divisor`, rounded down.
    fn quotient(&mut self, dividend: Term, divisor: u64) -> Term {
        let reciprocal = Rational::ONE / Rational::from(divisor);
        let exact = self.build.add(Op::Scale(reciprocal), [dividend], Sort::Real);
        self.slices.constant(self.build.add(Op::Floor, [exact], Sort::Int))
    }

    /// Opens a membership. All that is said is what it, or its negation, allows for the `length` of
    /// its word.
    pub(super) fn membership(
        &mut self,
        term: Term,
        length: Term,
        language: Term,
    ) -> Result<Term, Stop> {
        let build = self.build;
        let holds = self.open_term(term);
        let language = build.as_language(language).unwrap_or_else(Regex::none);
        let [inside, outside] = [language.clone(), language.complement()]
            .map(|language| self.may_be_length(length, &language));
        self.add_lemma(build.ite(holds, inside?, outside?), holds);
        Ok(holds)
    }

    /// That `length` is in one progression which holds all the lengths of `language`.
    fn may_be_length(&mut self, length: Term, language: &Regex) -> Result<Term, Stop> {
        let build = self.build;
        let Progression { first, step, last } = self.automaton.hull(language, HULL_WORK)?;
        let beyond_first = build.plus(length, -Int::from(first));
        let steps = self.quotient(beyond_first, step.max(1));
        let is_in_step = build.equal(length, build.plus(build.times(step, steps), first));
        let upper_bound = last.map(|last| build.at_most(length, build.integer(last)));
        let mut conjuncts = vec![build.reaches(length, first)];
        if step > 1 {
            conjuncts.push(is_in_step);
        }
        conjuncts.extend(upper_bound);
        Ok(build.and(conjuncts))
    }

    /// What an open conversion or membership is if its word has `length` letters.
    pub fn at_length(
        &mut self,
        OpenTerm { term, unknown }: OpenTerm,
        length: usize,
    ) -> Result<Term, Stop> {
        let build = self.build;
        let arguments = build.node(term).arguments;
        let value = match arguments.get(1).and_then(|&language| build.as_language(language)) {
            Some(language) => self.unrolled(arguments[0], &language, length)?,
            None => self.value_of_digits(arguments[0], length)?,
        };
        let has_length = build.is(self.lower(arguments[0])?, length);
        Ok(build.implies([has_length], build.equal(unknown, value)))
    }

    /// That the first `length` letters of `word` are a word of `language`. The automaton is
    /// unrolled: after each letter, each state that can be reached has a formula for each edge by
    /// which it can.
    fn unrolled(&mut self, word: Term, language: &Regex, length: usize) -> Result<Term, Stop> {
        let build = self.build;
        let mut edges_taken = 0;
        let mut layer = IndexMap::from([(language.clone(), vec![build.truth(true)])]);
        for at in 0..length {
            let letters_left = (length - at - 1) as u64;
            for (state, ways) in std::mem::take(&mut layer) {
                let is_here = build.or(ways);
                for edge in self.automaton.edges(&state)?.iter() {
                    if !edge.to.bounds().contains(letters_left) {
                        continue;
                    }
                    let has_letter = self.is_among(word, build.integer(at), &edge.letters)?;
                    layer
                        .entry(edge.to.clone())
                        .or_default()
                        .push(build.and([is_here, has_letter]));
                    edges_taken += 1;
                }
                if edges_taken > MOST_UNROLLED_EDGES {
                    return Err(Stop::Incomplete(
                        "a regular expression has too many states".into(),
                    ));
                }
            }
        }
        let accepting = layer.into_iter().filter(|(state, _)| state.has_empty_word());
        Ok(build.or(accepting.flat_map(|(_, ways)| ways)))
    }
}
