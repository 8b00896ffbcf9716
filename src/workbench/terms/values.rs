//! Random values for the variables of a term, drawn to meet its edge cases.
//!
//! Independent values seldom satisfy a condition such as `(= j (+ i n))`. So each value is mostly
//! made from the constants of the term and from the values that were drawn before it.

use fastrand::Rng;

use crate::formula::{Interpretation, Op, Sort, Term, Terms, Value};
use crate::math::arith::{Int, Rational};
use crate::math::regular::{Count, Regex};
use crate::math::text::{Letter, Text};

/// Each draw takes its new letters from one of these: plain letters, digits, the neighbours of the
/// digits, or the first and the last of all codes. Small alphabets make words overlap often.
const ALPHABETS: [&str; 8] = ["ab", "ab", "ab", "abc", "01", "09a", "/0:-", "\0\u{2ffff}"];
/// Where conversions change their behaviour: the step to two digits, the codes at the edges of
/// `0`…`9`, the code of `a`, and the end of all codes.
const EDGES: [i32; 9] =
    [9, 10, 47, 48, 57, 58, 97, Letter::LAST_CODE as i32, Letter::LAST_CODE as i32 + 1];
/// The deepest nesting of a regular expression. Each level doubles its size.
const DEEPEST_REGEX: usize = 3;
/// A huge number is shifted left by fewer bits than this, which is enough to leave 64 bits behind.
const SHIFT_BOUND: usize = 70;

pub struct Sampler {
    rng: Rng,
    /// Each variable, as its function and its sort.
    variables: Vec<(usize, Sort)>,
    /// What new values are made from: the term's own constants, and after them the values of this
    /// draw.
    words: Vec<Vec<Letter>>,
    numbers: Vec<Int>,
}

impl Sampler {
    pub fn new(terms: &Terms, roots: &[Term], seed: u64) -> Sampler {
        let mut sampler = Sampler {
            rng: Rng::with_seed(seed),
            variables: Vec::new(),
            words: vec![Vec::new()],
            numbers: vec![Int::ZERO],
        };
        for term in terms.below(roots, |_| true) {
            match &terms[term].op {
                Op::Apply(function) => sampler.variables.push((*function, terms[term].sort)),
                Op::Letters(letters) => sampler.words.push(letters.clone()),
                Op::Number(number) => sampler.numbers.push(number.floor()),
                _ => {}
            }
        }
        sampler
    }

    /// Values that are about as large as `size`, which is at least 1.
    pub fn draw(&mut self, size: usize) -> Interpretation {
        let constant_words = self.words.len();
        let constant_numbers = self.numbers.len();
        let alphabet = ALPHABETS[self.rng.usize(..ALPHABETS.len())];
        let alphabet: Vec<Letter> = alphabet.chars().map(Letter::from).collect();
        // A value depends only on earlier ones, so each variable must sometimes come last.
        self.rng.shuffle(&mut self.variables);
        let mut interpretation = Interpretation::default();
        for (function, sort) in self.variables.clone() {
            let value = match sort {
                Sort::Bool => Value::Bool(self.rng.bool()),
                Sort::Int => Value::Number(self.number(size).into()),
                Sort::Real => {
                    let numerator = Rational::from(self.number(size));
                    let denominator = Int::from(self.rng.u8(1..4));
                    Value::Number(numerator / denominator)
                }
                Sort::String => Value::Text(Text::letters(self.word(&alphabet, size))),
                Sort::RegLan => Value::Language(self.language(&alphabet, size.min(DEEPEST_REGEX))),
                Sort::Declared(_) => Value::Element(self.rng.usize(..=size)),
            };
            interpretation.0.insert(function, vec![(Vec::new(), value)]);
        }
        self.words.truncate(constant_words);
        self.numbers.truncate(constant_numbers);
        interpretation
    }

    fn earlier_number(&mut self) -> Int {
        self.numbers[self.rng.usize(..self.numbers.len())].clone()
    }

    fn earlier_word(&mut self) -> Vec<Letter> {
        self.words[self.rng.usize(..self.words.len())].clone()
    }

    /// A neighbour, a sum or a difference of earlier numbers, or else a small one. At the larger
    /// sizes it is now and then one of the [`EDGES`], or huge.
    fn number(&mut self, size: usize) -> Int {
        let a = self.earlier_number();
        let b = self.earlier_number();
        let number = match self.rng.u8(..16) {
            0..3 => a + self.rng.i8(-1..=1),
            3..6 => a + b,
            6 => a - b,
            7 if size > 2 => EDGES[self.rng.usize(..EDGES.len())].into(),
            8 if size > 3 => Int::from(self.rng.i8(..)) << self.rng.usize(..SHIFT_BOUND),
            _ => self.rng.isize(-2..=size as isize).into(),
        };
        self.numbers.push(number.clone());
        number
    }

    /// Half the time a fresh word. Otherwise an earlier one, a factor of one, two of them joined,
    /// or one with fresh letters inside it or around it.
    fn word(&mut self, alphabet: &[Letter], size: usize) -> Vec<Letter> {
        let a = self.earlier_word();
        let b = self.earlier_word();
        let length = if self.rng.u8(..4) == 0 { 1 } else { self.rng.usize(..=size) };
        let fresh = Vec::from_iter((0..length).map(|_| alphabet[self.rng.usize(..alphabet.len())]));
        let cut = self.rng.usize(..=a.len());
        let word = match self.rng.u8(..10) {
            0 => a,
            1 => a[cut..self.rng.usize(cut..=a.len())].into(),
            2 => [a, b].concat(),
            3 => [&a[..cut], &fresh, &a[cut..]].concat(),
            4 => [&fresh[..length / 2], &a, &fresh[length / 2..]].concat(),
            _ => fresh,
        };
        // Positions and counts are most telling near the length of a word.
        self.numbers.push(word.len().into());
        self.words.push(word.clone());
        word
    }

    fn language(&mut self, alphabet: &[Letter], depth: usize) -> Regex {
        if depth == 0 {
            return Regex::word(&self.word(alphabet, 2));
        }
        let a = self.language(alphabet, depth - 1);
        let b = self.language(alphabet, depth - 1);
        match self.rng.u8(..8) {
            0 => Regex::none(),
            1 => Regex::any_letter(),
            2 => a.then(&b),
            3 => Regex::union([a, b]),
            4 => a.repeat(Count::ANY),
            5 => a.complement(),
            _ => a,
        }
    }
}
