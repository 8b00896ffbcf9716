//! Random values for the variables of a term, drawn to meet its edge cases.
//!
//! Independent values seldom satisfy a condition such as `(= j (+ i n))`. So each value is mostly
//! made from the constants of the term and from the values that were drawn before it.

use fastrand::Rng;

use crate::formula::{Interpretation, Op, Sort, Term, Terms, Value};
use crate::math::arith::{Int, Rational};
use crate::math::regular::{Count, Regex};
use crate::math::text::{Letter, Text};

/// Most words are over one pair of these: letters, digits, and the edges of digits and of all codes.
const ALPHABETS: [&str; 8] = ["ab", "ab", "ab", "abc", "01", "09a", "/0:-", "\0\u{2ffff}"];
/// Where conversions change their behaviour.
const EDGES: [i32; 9] =
    [9, 10, 47, 48, 57, 58, 97, Letter::LAST_CODE as i32, Letter::LAST_CODE as i32 + 1];

pub struct Sampler {
    rng: Rng,
    variables: Vec<(usize, Sort)>,
    /// The term's own constants, and after them the values of this draw.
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
        let (words, numbers) = (self.words.len(), self.numbers.len());
        let alphabet =
            Vec::from_iter(ALPHABETS[self.rng.usize(..ALPHABETS.len())].chars().map(Letter::from));
        self.rng.shuffle(&mut self.variables);
        let mut interpretation = Interpretation::default();
        for (function, sort) in self.variables.clone() {
            let value = match sort {
                Sort::Bool => Value::Bool(self.rng.bool()),
                Sort::Int => Value::Number(self.number(size).into()),
                Sort::Real => {
                    Value::Number(Rational::from(self.number(size)) / Int::from(self.rng.u8(1..4)))
                }
                Sort::String => Value::Text(Text::letters(self.word(&alphabet, size))),
                Sort::RegLan => Value::Language(self.language(&alphabet, size.min(3))),
                Sort::Declared(_) => Value::Element(self.rng.usize(..=size)),
            };
            interpretation.0.insert(function, vec![(Vec::new(), value)]);
        }
        self.words.truncate(words);
        self.numbers.truncate(numbers);
        interpretation
    }

    fn number(&mut self, size: usize) -> Int {
        let [a, b] = [(); 2].map(|()| self.numbers[self.rng.usize(..self.numbers.len())].clone());
        let number = match self.rng.u8(..16) {
            0..3 => a + self.rng.i8(-1..=1),
            3..6 => a + b,
            6 => a - b,
            7 if size > 2 => EDGES[self.rng.usize(..EDGES.len())].into(),
            8 if size > 3 => Int::from(self.rng.i8(..)) << self.rng.usize(..70),
            _ => self.rng.isize(-2..=size as isize).into(),
        };
        self.numbers.push(number.clone());
        number
    }

    fn word(&mut self, alphabet: &[Letter], size: usize) -> Vec<Letter> {
        let [a, b] = [(); 2].map(|()| self.words[self.rng.usize(..self.words.len())].clone());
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
        self.numbers.push(word.len().into());
        self.words.push(word.clone());
        word
    }

    fn language(&mut self, alphabet: &[Letter], depth: usize) -> Regex {
        if depth == 0 {
            return Regex::word(&self.word(alphabet, 2));
        }
        let [a, b] = [(); 2].map(|()| self.language(alphabet, depth - 1));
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
