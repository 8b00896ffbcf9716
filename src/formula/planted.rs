//! Random terms over all operators, each with its value in a model that is made up along the way.
//!
//! A fault in an axiom or a lemma often shows only on *twins*: terms that are equal in value and
//! written differently. So the values come from a small stock, in which they often coincide, and
//! [`Planted::twin`] writes a term in another way on purpose.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::Sort::{Bool, Int, Real, RegLan, String as Word};
use super::{Builder, Function, Interpretation, Node, Op, RegexOp, Sort, StringOp, Term, Value};
use crate::base::budget::Budget;
use crate::math::arith::Rational;
use crate::math::regular::{Automaton, Count, Letters, Regex};
use crate::math::text::{End, Letter, Place, Text};

/// The words of one model are from one of these. Those of the first all commute.
const STOCKS: [&[&str]; 3] = [
    &["", "a", "a", "aa", "aaa"],
    &["", "a", "b", "ab", "ba", "aa", "aba"],
    &["", "0", "7", "007", "10", "42", "a", "a0"],
];
const ELEMENT: Sort = Sort::Declared(0);

/// The parameters and the result of each uninterpreted function, by its number. The constants are
/// the first.
const FUNCTIONS: [(&[Sort], Sort); 15] = [
    (&[], Word),
    (&[], Word),
    (&[], Word),
    (&[], Int),
    (&[], Real),
    (&[], Bool),
    (&[], ELEMENT),
    (&[Word], Int),
    (&[Word], Word),
    (&[Word, Bool], Bool),
    (&[Word], ELEMENT),
    (&[Int], Word),
    (&[Int], Int),
    (&[ELEMENT], Word),
    (&[RegLan], Int),
];
/// How many of those are constants.
const CONSTANTS: usize = 7;
/// A longer word is not written as a literal.
const LONGEST_LITERAL: usize = 1 << 10;

/// Which terms are made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Range {
    /// Those that both reductions of the operators can take, mostly.
    Operators,
    /// Also functions, equations between languages, and many languages with unknown words.
    All,
}

/// Makes terms, and gives each function a random value where a term first applies it.
pub struct Planted<'a> {
    pub build: &'a Builder,
    pub rng: Rng,
    pub model: Interpretation,
    range: Range,
    stock: &'static [&'static str],
    values: FxHashMap<Term, Value>,
    /// All the terms so far.
    pub made: Vec<Term>,
}

impl<'a> Planted<'a> {
    pub fn new(build: &'a Builder, range: Range, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let stock = STOCKS[rng.usize(..STOCKS.len())];
        let model = Interpretation::default();
        let values = FxHashMap::default();
        Planted { build, rng, model, range, stock, values, made: Vec::new() }
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    pub fn value(&mut self, term: Term) -> Value {
        let terms = self.build.0.borrow();
        self.model.value(&terms, term, &mut self.values, &Budget::default()).unwrap()
    }

    pub fn are_equal(&mut self, a: Term, b: Term) -> bool {
        let same_sort = self.build.sort(a) == self.build.sort(b);
        same_sort && self.value(a).equals(&self.value(b), &Budget::default()).unwrap()
    }

    fn letters(&mut self) -> Vec<Letter> {
        self.pick(self.stock).chars().map(Letter::from).collect()
    }

    fn random_value(&mut self, sort: Sort) -> Value {
        match sort {
            Bool => Value::Bool(self.rng.bool()),
            Int => Value::Number(self.pick(&[-1, 0, 0, 1, 1, 2, 3, 97]).into()),
            Real => Value::Number(Rational::from(self.rng.i8(-2..4)) / Rational::from(2)),
            Word => Value::Text(Text::letters(self.letters())),
            RegLan => {
                let word = Regex::word(&self.letters());
                let other = Regex::word(&self.letters());
                Value::Language(self.pick(&[
                    word.clone(),
                    word.repeat(Count::ANY),
                    Regex::union([word, other]),
                    Regex::letter(Letters::digits()),
                    Regex::any_letter(),
                ]))
            }
            Sort::Declared(_) => Value::Element(self.rng.usize(..2)),
        }
    }

    /// Makes `function` give `value` on the values of `arguments`, unless it has a value there.
    pub fn plant(&mut self, function: Function, arguments: &[Term], value: Value) {
        let values = Vec::from_iter(arguments.iter().map(|&argument| self.value(argument)));
        if self.model.find(function, &values, &Budget::default()).unwrap().is_none() {
            self.model.0.entry(function).or_default().push((values, value));
        }
    }

    /// The term just as it is written, with nothing worked out.
    pub fn add(&mut self, op: Op, arguments: &[Term], sort: Sort) -> Term {
        if let Op::Apply(function) = op {
            let value = self.random_value(sort);
            self.plant(function, arguments, value);
        }
        let term = self.build.add(op, arguments, sort);
        self.made.push(term);
        term
    }

    fn literal(&mut self, value: &Value, sort: Sort) -> Option<Term> {
        Some(self.add(value.literal(LONGEST_LITERAL)?, &[], sort))
    }

    fn leaf(&mut self, sort: Sort) -> Term {
        let constants = Vec::from_iter((0..CONSTANTS).filter(|&it| FUNCTIONS[it].1 == sort));
        if sort == RegLan && self.range == Range::All && !self.one_in(3) {
            let word = self.leaf(Word);
            return self.add(Op::Regular(RegexOp::Word), &[word], RegLan);
        }
        let value = self.random_value(sort);
        let wants_literal = constants.is_empty() || self.one_in(3);
        if wants_literal && let Some(literal) = self.literal(&value, sort) {
            return literal;
        }
        let constant = self.pick(&constants);
        self.add(Op::Apply(constant), &[], sort)
    }

    /// The operators that give `sort`, each with the sorts that it takes. One that is listed twice
    /// is picked twice as often, and those that share a row share its chance.
    fn operators(&mut self, sort: Sort) -> Vec<(Op, Vec<Sort>)> {
        use StringOp::*;
        let least = self.rng.u64(..3);
        let most = self.pick(&[None, None, Some(0), Some(1), Some(3)]);
        let end = self.pick(&End::BOTH);
        let rows: Vec<(Op, &[Sort])> = match sort {
            Bool => vec![
                (Op::Equal, &[Word, Word]),
                (Op::Equal, &[Int, Int]),
                (Op::Less, &[Int, Int]),
                (Op::Occurs(Place::Anywhere), &[Word, Word]),
                (Op::Occurs(Place::At(end)), &[Word, Word]),
                (Op::Strings(Before), &[Word, Word]),
                (Op::Strings(Member), &[Word, RegLan]),
                (Op::Strings(Member), &[Word, RegLan]),
                (Op::Not, &[Bool]),
                (self.pick(&[Op::And, Op::Or, Op::Equal]), &[Bool, Bool]),
            ],
            Int => vec![
                (Op::Length, &[Word]),
                (Op::Add, &[Int, Int]),
                (Op::Scale(self.pick(&[-1, 2]).into()), &[Int]),
                (Op::Strings(IndexOf), &[Word, Word, Int]),
                (Op::Strings(ToInt), &[Word]),
                (Op::Strings(ToCode), &[Word]),
            ],
            Real => vec![
                (Op::Add, &[Real, Real]),
                (Op::Scale(Rational::ONE / Rational::from(3)), &[Int]),
            ],
            Word => vec![
                (Op::Concat, &[Word, Word]),
                (Op::Concat, &[Word, Word, Word]),
                (Op::Strings(Substring), &[Word, Int, Int]),
                (Op::Strings(Replace), &[Word, Word, Word]),
                (Op::Strings(ReplaceAll), &[Word, Word, Word]),
                (Op::Strings(self.pick(&[ReplaceMatch, ReplaceAllMatches])), &[Word, RegLan, Word]),
                (Op::Strings(self.pick(&[FromInt, FromCode])), &[Int]),
            ],
            RegLan => vec![
                (Op::Regular(RegexOp::Word), &[Word]),
                (Op::Regular(RegexOp::Range), &[Word, Word]),
                (Op::Regular(RegexOp::Concat), &[RegLan, RegLan]),
                (Op::Regular(RegexOp::Concat), &[RegLan, RegLan, RegLan]),
                (Op::Regular(self.pick(&[RegexOp::Union, RegexOp::Inter])), &[RegLan, RegLan]),
                (Op::Regular(RegexOp::Complement), &[RegLan]),
                (Op::Regular(RegexOp::Loop(Count { least, most })), &[RegLan]),
            ],
            Sort::Declared(_) => Vec::new(),
        };
        let mut rows = Vec::from_iter(rows.into_iter().map(|(op, sorts)| (op, sorts.to_vec())));
        rows.push((Op::Ite, vec![Bool, sort, sort]));
        if self.range == Range::All {
            let functions = (CONSTANTS..FUNCTIONS.len()).filter(|&it| FUNCTIONS[it].1 == sort);
            rows.extend(functions.map(|it| (Op::Apply(it), FUNCTIONS[it].0.to_vec())));
            if sort == Int {
                rows.push((Op::Floor, vec![Real]));
            }
            if sort == Bool {
                rows.extend([RegLan, ELEMENT, Real].map(|compared| (Op::Equal, vec![compared; 2])));
            }
        }
        rows
    }

    /// A random term of `sort` that is at most `depth` operators deep.
    pub fn term(&mut self, sort: Sort, depth: u32) -> Term {
        let prefers_leaf = match sort {
            Bool => false,
            RegLan if self.range == Range::Operators => !self.one_in(4),
            _ => self.one_in(4),
        };
        if depth == 0 || prefers_leaf {
            return self.leaf(sort);
        }
        let operators = self.operators(sort);
        let (op, sorts) = self.pick(&operators);
        let arguments = Vec::from_iter(sorts.into_iter().map(|part| self.term(part, depth - 1)));
        self.add(op, &arguments, sort)
    }

    /// A term with the value of `term`. It is the same term only if no other way was found.
    pub fn twin(&mut self, term: Term) -> Term {
        let Node { op, mut arguments, sort, .. } = self.build.node(term);
        let is_product = matches!(op, Op::Concat | Op::Regular(RegexOp::Concat));
        let other = match self.rng.u8(..4) {
            // Reorder the factors, which keeps the value if they commute.
            0 | 1 if is_product => {
                self.rng.shuffle(&mut arguments);
                self.add(op, &arguments, sort)
            }
            // Regroup them.
            2 if is_product && arguments.len() > 2 => {
                let front = self.add(op.clone(), &arguments[..2], sort);
                self.add(op, &[&[front], &arguments[2..]].concat(), sort)
            }
            // Put a twin for one argument.
            0..3 if !arguments.is_empty() => {
                let position = self.rng.usize(..arguments.len());
                arguments[position] = self.twin(arguments[position]);
                self.add(op, &arguments, sort)
            }
            // Take an earlier term that happens to have the value.
            _ => {
                let mut equals = self.made.clone();
                equals.retain(|&other| other != term && self.are_equal(term, other));
                self.rng.choice(equals).unwrap_or(term)
            }
        };
        if self.are_equal(term, other) { other } else { term }
    }

    /// A true formula that gives away the value of `term`, if that can be written.
    pub fn reveal(&mut self, term: Term) -> Option<Term> {
        let value = self.value(term);
        let sort = self.build.sort(term);
        if sort == Bool {
            return Some(if value.is_true() { term } else { self.add(Op::Not, &[term], Bool) });
        }
        let literal = self.literal(&value, sort)?;
        Some(self.add(Op::Equal, &[term, literal], Bool))
    }

    /// A term for a word of `language`, if it has one.
    fn word_in(&mut self, language: Term) -> Option<Term> {
        let language = self.value(language).language();
        let mut automaton = Automaton::new(&Budget::default());
        let random = Text::letters([self.letters(), self.letters()].concat());
        let word = if automaton.accepts(&language, &random).unwrap() {
            random
        } else {
            automaton.short_word(&language, Letters::first).unwrap()?
        };
        let literal = self.literal(&Value::Text(word), Word)?;
        Some(self.twin(literal))
    }

    /// That two twins are equal, and the value of one operator on each of them.
    fn about_twins(&mut self) -> Vec<Term> {
        let first = if self.rng.bool() {
            self.term(Word, 2)
        } else {
            let factors = Vec::from_iter((0..self.rng.u8(2..4)).map(|_| self.term(RegLan, 1)));
            self.add(Op::Regular(RegexOp::Concat), &factors, RegLan)
        };
        let twins = [first, self.twin(first)];
        let mut formulas = vec![self.add(Op::Equal, &twins, Bool)];
        let (op, mut arguments, result) = if self.build.sort(first) == RegLan
            && let Some(word) = self.word_in(first)
        {
            (Op::Strings(StringOp::Member), vec![word, first], Bool)
        } else {
            self.context(first)
        };
        let position = arguments.iter().position(|&argument| argument == first).unwrap();
        for twin in twins {
            arguments[position] = twin;
            let application = self.add(op.clone(), &arguments, result);
            formulas.extend(self.reveal(application));
        }
        formulas
    }

    /// An operator, its arguments with `term` among them, and its sort.
    fn context(&mut self, term: Term) -> (Op, Vec<Term>, Sort) {
        loop {
            let result = self.pick(&[Bool, Int, Word]);
            let operators = self.operators(result);
            let (op, sorts) = self.pick(&operators);
            let position = self.rng.usize(..sorts.len());
            if sorts[position] == self.build.sort(term) {
                let mut arguments = Vec::from_iter(sorts.into_iter().map(|sort| self.leaf(sort)));
                arguments[position] = term;
                return (op, arguments, result);
            }
        }
    }

    /// Formulas that are true in the model, of which the last partly give it away.
    pub fn formulas(&mut self) -> Vec<Term> {
        let mut terms = vec![self.term(Bool, 3), self.term(Word, 2), self.term(Int, 2)];
        let mut formulas = match self.range {
            Range::Operators => Vec::new(),
            Range::All => self.about_twins(),
        };
        let depth = if self.range == Range::All { 2 } else { 3 };
        terms.push(self.term(Bool, depth));
        for (constant, (_, sort)) in FUNCTIONS.iter().enumerate().take(self.rng.usize(..=4)) {
            terms.push(self.add(Op::Apply(constant), &[], *sort));
        }
        formulas.extend(terms.into_iter().filter_map(|term| self.reveal(term)));
        formulas
    }

    /// A true formula that `other` breaks, if that gives some constant another value.
    pub fn against(&mut self, other: &Interpretation) -> Option<Term> {
        let mut constants = Vec::from_iter(0..CONSTANTS);
        self.rng.shuffle(&mut constants);
        constants.into_iter().find_map(|constant| self.against_constant(constant, other))
    }

    /// The formula that `constant` does not have its value in `other`, if that is true.
    fn against_constant(&mut self, constant: Function, other: &Interpretation) -> Option<Term> {
        let (_, own) = self.model.rows(constant).first()?;
        let (_, theirs) = other.rows(constant).first()?;
        if own.equals(theirs, &Budget::default()).unwrap() {
            return None;
        }
        let (_, sort) = FUNCTIONS[constant];
        let sides = [self.add(Op::Apply(constant), &[], sort), self.literal(theirs, sort)?];
        let equation = self.add(Op::Equal, &sides, Bool);
        self.reveal(equation)
    }
}
