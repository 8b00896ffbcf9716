//! Making terms, with what is plain to see worked out at once.
//!
//! Sums of integers are flat and sorted, so two ways to write one position give one term.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::strings::StringOp;
use super::terms::{Node, Op, Sort, Term, Terms};
use super::witness::Witness;
use crate::math::arith::Int;
use crate::math::regular::Regex;
use crate::math::text::{Letter, Place};

/// Terms that can grow behind a shared reference, so that calls can be nested.
pub struct Builder(pub RefCell<Terms>);

impl Builder {
    pub fn new(terms: Terms) -> Builder {
        Builder(terms.into())
    }

    pub fn add(&self, op: Op, arguments: impl Into<Vec<Term>>, sort: Sort) -> Term {
        self.0.borrow_mut().add(op, arguments.into(), sort)
    }

    pub fn node(&self, term: Term) -> Node {
        self.0.borrow()[term].clone()
    }

    pub fn sort(&self, term: Term) -> Sort {
        self.0.borrow()[term].sort
    }

    /// The term that `node` makes with other arguments.
    pub fn remake(&self, node: Node, arguments: Vec<Term>) -> Term {
        let is_whole = arguments.iter().all(|&argument| self.sort(argument) == Sort::Int);
        match (node.op, &arguments[..]) {
            (Op::Not, &[formula]) => self.not(formula),
            (Op::And, _) => self.and(arguments),
            (Op::Or, _) => self.or(arguments),
            (Op::Ite, &[condition, yes, no]) => self.ite(condition, yes, no),
            (Op::Equal, &[a, b]) => self.equal(a, b),
            (Op::Less, &[a, b]) if is_whole => self.less(a, b),
            (Op::Add, _) if node.sort == Sort::Int => self.sum(arguments),
            (Op::Scale(factor), &[term]) if node.sort == Sort::Int => {
                self.times(factor.floor(), term)
            }
            (Op::Concat, _) => self.concat(arguments),
            (Op::Length, &[word]) => self.length(word),
            (op, _) => self.add(op, arguments, node.sort),
        }
    }

    pub fn truth(&self, truth: bool) -> Term {
        self.add(if truth { Op::And } else { Op::Or }, [], Sort::Bool)
    }

    pub fn as_truth(&self, term: Term) -> Option<bool> {
        let Node { op, arguments, .. } = &self.0.borrow()[term];
        (arguments.is_empty() && matches!(op, Op::And | Op::Or)).then(|| *op == Op::And)
    }

    pub fn not(&self, formula: Term) -> Term {
        let is_negation = self.0.borrow()[formula].op == Op::Not;
        match self.as_truth(formula) {
            Some(truth) => self.truth(!truth),
            None if is_negation => self.node(formula).arguments[0],
            None => self.add(Op::Not, [formula], Sort::Bool),
        }
    }

    pub fn and(&self, formulas: impl IntoIterator<Item = Term>) -> Term {
        self.junction(true, formulas)
    }

    pub fn or(&self, formulas: impl IntoIterator<Item = Term>) -> Term {
        self.junction(false, formulas)
    }

    fn junction(&self, neutral: bool, formulas: impl IntoIterator<Item = Term>) -> Term {
        let mut parts = Vec::from_iter(formulas);
        parts.retain(|&part| self.as_truth(part) != Some(neutral));
        match parts[..] {
            [only] => only,
            _ if parts.iter().any(|&part| self.as_truth(part).is_some()) => self.truth(!neutral),
            _ => self.add(if neutral { Op::And } else { Op::Or }, parts, Sort::Bool),
        }
    }

    pub fn implies(&self, premises: impl IntoIterator<Item = Term>, conclusion: Term) -> Term {
        self.or(premises.into_iter().map(|premise| self.not(premise)).chain([conclusion]))
    }

    pub fn ite(&self, condition: Term, yes: Term, no: Term) -> Term {
        match [condition, yes, no].map(|term| self.as_truth(term)) {
            _ if yes == no => yes,
            [Some(truth), ..] => {
                if truth {
                    yes
                } else {
                    no
                }
            }
            [_, Some(true), _] => self.or([condition, no]),
            [_, Some(false), _] => self.and([self.not(condition), no]),
            [_, _, Some(true)] => self.implies([condition], yes),
            [_, _, Some(false)] => self.and([condition, yes]),
            _ => self.add(Op::Ite, [condition, yes, no], self.sort(yes)),
        }
    }

    pub fn equal(&self, a: Term, b: Term) -> Term {
        match self.sort(a) {
            _ if a == b => return self.truth(true),
            Sort::Int if self.sort(b) == Sort::Int => {
                if let Some(formula) = self.compared(self.minus(a, b), |gap| gap.is_zero()) {
                    return formula;
                }
            }
            Sort::Bool if self.as_truth(a).is_some() => return self.ite(a, b, self.not(b)),
            Sort::Bool if self.as_truth(b).is_some() => return self.equal(b, a),
            Sort::String if self.as_word(a).is_some() && self.as_word(b).is_some() => {
                return self.truth(false);
            }
            _ => {}
        }
        self.add(Op::Equal, [a.min(b), a.max(b)], Sort::Bool)
    }

    pub fn differ(&self, a: Term, b: Term) -> Term {
        self.not(self.equal(a, b))
    }

    /// Of integers, as all the arithmetic here.
    pub fn less(&self, a: Term, b: Term) -> Term {
        let known = self.compared(self.minus(a, b), |gap| *gap < Int::ZERO);
        known.unwrap_or_else(|| self.add(Op::Less, [a, b], Sort::Bool))
    }

    pub fn at_most(&self, a: Term, b: Term) -> Term {
        self.not(self.less(b, a))
    }

    /// `least ≤ number < limit`
    pub fn within(&self, least: Term, number: Term, limit: Term) -> Term {
        self.and([self.at_most(least, number), self.less(number, limit)])
    }

    /// What `test` says of a number that is a constant, or one of two constants.
    fn compared(&self, number: Term, test: impl Fn(&Int) -> bool) -> Option<Term> {
        let (parts, constant) = self.flattened([(Int::ONE, number)]);
        let Some((&only, factor)) = parts.first_key_value() else {
            return Some(self.truth(test(&constant)));
        };
        (parts.len() == 1 && self.0.borrow()[only].op == Op::Ite).then_some(())?;
        let arguments = self.node(only).arguments;
        let outcome =
            |branch| Some(self.truth(test(&(self.as_integer(branch)? * factor + &constant))));
        Some(self.ite(arguments[0], outcome(arguments[1])?, outcome(arguments[2])?))
    }

    pub fn integer(&self, integer: impl Into<Int>) -> Term {
        self.0.borrow_mut().integer(integer)
    }

    pub fn as_integer(&self, term: Term) -> Option<Int> {
        match &self.0.borrow()[term] {
            Node { op: Op::Number(number), sort: Sort::Int, .. } => Some(number.floor()),
            _ => None,
        }
    }

    /// The factor of each term that is not a sum, and the constant. Sums that were made here are
    /// flat, so two levels are opened.
    fn flattened(
        &self,
        summands: impl IntoIterator<Item = (Int, Term)>,
    ) -> (BTreeMap<Term, Int>, Int) {
        let (summands, terms) = (Vec::from_iter(summands), self.0.borrow());
        let (mut parts, mut constant) = (BTreeMap::<Term, Int>::new(), Int::ZERO);
        for (factor, summand) in &summands {
            let is_sum = terms[*summand].op == Op::Add;
            for &part in
                if is_sum { &terms[*summand].arguments } else { std::slice::from_ref(summand) }
            {
                match &terms[part] {
                    Node { op: Op::Number(number), .. } => constant += factor * number.floor(),
                    Node { op: Op::Scale(own), arguments, .. } => {
                        *parts.entry(arguments[0]).or_default() += factor * own.floor();
                    }
                    _ => *parts.entry(part).or_default() += factor,
                }
            }
        }
        parts.retain(|_, factor| !factor.is_zero());
        (parts, constant)
    }

    pub fn combination(&self, summands: impl IntoIterator<Item = (Int, Term)>) -> Term {
        let (parts, constant) = self.flattened(summands);
        let scaled = |(part, factor): (Term, Int)| {
            if factor.is_one() {
                part
            } else {
                self.add(Op::Scale(factor.into()), [part], Sort::Int)
            }
        };
        let mut parts: Vec<Term> = parts.into_iter().map(scaled).collect();
        if parts.is_empty() || !constant.is_zero() {
            parts.push(self.integer(constant));
        }
        if let [only] = parts[..] { only } else { self.add(Op::Add, parts, Sort::Int) }
    }

    pub fn sum(&self, summands: impl IntoIterator<Item = Term>) -> Term {
        self.combination(summands.into_iter().map(|summand| (Int::ONE, summand)))
    }

    pub fn times(&self, factor: impl Into<Int>, number: Term) -> Term {
        self.combination([(factor.into(), number)])
    }

    pub fn minus(&self, a: Term, b: Term) -> Term {
        self.combination([(Int::ONE, a), (Int::NEG_ONE, b)])
    }

    pub fn plus(&self, number: Term, constant: impl Into<Int>) -> Term {
        self.sum([number, self.integer(constant)])
    }

    pub fn is(&self, number: Term, constant: impl Into<Int>) -> Term {
        self.equal(number, self.integer(constant))
    }

    pub fn reaches(&self, number: Term, constant: impl Into<Int>) -> Term {
        self.at_most(self.integer(constant), number)
    }

    pub fn word(&self, letters: impl Into<Vec<Letter>>) -> Term {
        self.add(Op::Letters(letters.into()), [], Sort::String)
    }

    pub fn as_word(&self, term: Term) -> Option<Vec<Letter>> {
        if let Op::Letters(letters) = &self.0.borrow()[term].op {
            Some(letters.clone())
        } else {
            None
        }
    }

    pub fn concat(&self, parts: impl IntoIterator<Item = Term>) -> Term {
        let (mut parts, empty) = (Vec::from_iter(parts), self.word([]));
        parts.retain(|&part| part != empty);
        if parts.len() < 2 {
            parts.pop().unwrap_or(empty)
        } else {
            self.add(Op::Concat, parts, Sort::String)
        }
    }

    pub fn length(&self, word: Term) -> Term {
        match self.as_word(word) {
            Some(letters) => self.integer(letters.len()),
            None => self.add(Op::Length, [word], Sort::Int),
        }
    }

    pub fn is_empty(&self, word: Term) -> Term {
        self.not(self.reaches(self.length(word), 1))
    }

    pub fn contains(&self, whole: Term, part: Term) -> Term {
        self.add(Op::Occurs(Place::Anywhere), [part, whole], Sort::Bool)
    }

    pub fn string(&self, op: StringOp, arguments: impl Into<Vec<Term>>) -> Term {
        self.0.borrow_mut().string(op, arguments.into())
    }

    pub fn substring(&self, word: Term, start: Term, count: Term) -> Term {
        self.string(StringOp::Substring, [word, start, count])
    }

    /// The letters from `start` on.
    pub fn rest(&self, word: Term, start: Term) -> Term {
        if start == self.integer(0) {
            return word;
        }
        self.substring(word, start, self.minus(self.length(word), start))
    }

    pub fn member(&self, word: Term, language: Regex) -> Term {
        self.0.borrow_mut().member(word, language)
    }

    pub fn as_language(&self, term: Term) -> Option<Regex> {
        if let Op::Language(language) = &self.0.borrow()[term].op {
            Some(language.clone())
        } else {
            None
        }
    }

    pub fn witness(&self, witness: Witness, arguments: impl Into<Vec<Term>>) -> Term {
        self.add(Op::Witness(witness), arguments, witness.sort())
    }
}
