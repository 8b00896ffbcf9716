//! Making terms, with constants folded and trivial cases decided at once.
//!
//! Sums of integers are flat and sorted, so two ways to write one position give one term. All the
//! arithmetic here is on integers.
//!
//! Nearly every call adds terms to the table, even some that its result does not use. Summands and
//! the sides of an equation are sorted by their positions in that table. So a change in the order
//! of two calls can change a later formula, and certificates depend on those formulas.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::strings::StringOp;
use super::terms::{Node, Op, Sort, Term, Terms};
use super::witness::Witness;
use crate::math::arith::Int;
use crate::math::regular::Regex;
use crate::math::text::{Letter, Place};

/// A table of terms that can grow behind a shared reference, so that calls can be nested.
pub struct Builder(pub RefCell<Terms>);

impl Builder {
    pub fn new(terms: Terms) -> Builder {
        Builder(terms.into())
    }

    /// The term just as it is given, with nothing folded.
    pub fn add(&self, op: Op, arguments: impl Into<Vec<Term>>, sort: Sort) -> Term {
        self.0.borrow_mut().add(op, arguments.into(), sort)
    }

    pub fn node(&self, term: Term) -> Node {
        self.0.borrow()[term].clone()
    }

    pub fn sort(&self, term: Term) -> Sort {
        self.0.borrow()[term].sort
    }

    /// The operator of `node` on other `arguments`, folded where that is possible.
    pub fn remake(&self, node: Node, arguments: Vec<Term>) -> Term {
        let are_integers = arguments.iter().all(|&argument| self.sort(argument) == Sort::Int);
        match (node.op, &arguments[..]) {
            (Op::Not, &[formula]) => self.not(formula),
            (Op::And, _) => self.and(arguments),
            (Op::Or, _) => self.or(arguments),
            (Op::Ite, &[condition, yes, no]) => self.ite(condition, yes, no),
            (Op::Equal, &[a, b]) => self.equal(a, b),
            (Op::Less, &[a, b]) if are_integers => self.less(a, b),
            (Op::Add, _) if node.sort == Sort::Int => self.sum(arguments),
            (Op::Scale(factor), &[term]) if node.sort == Sort::Int => {
                self.times(factor.floor(), term)
            }
            (Op::Concat, _) => self.concat(arguments),
            (Op::Length, &[word]) => self.length(word),
            (op, _) => self.add(op, arguments, node.sort),
        }
    }

    /// The constant `true` or `false`: an `and` or an `or` of nothing.
    pub fn truth(&self, truth: bool) -> Term {
        self.add(if truth { Op::And } else { Op::Or }, [], Sort::Bool)
    }

    pub fn as_truth(&self, term: Term) -> Option<bool> {
        let Node { op, arguments, .. } = &self.0.borrow()[term];
        match op {
            Op::And if arguments.is_empty() => Some(true),
            Op::Or if arguments.is_empty() => Some(false),
            _ => None,
        }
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
        self.junction(Op::And, formulas)
    }

    pub fn or(&self, formulas: impl IntoIterator<Item = Term>) -> Term {
        self.junction(Op::Or, formulas)
    }

    /// An `and` or an `or`, as `op` says, without constants among its parts.
    fn junction(&self, op: Op, formulas: impl IntoIterator<Item = Term>) -> Term {
        // `true` changes nothing in an `and`, and `false` nothing in an `or`.
        let neutral = op == Op::And;
        let mut parts = Vec::from_iter(formulas);
        parts.retain(|&part| self.as_truth(part) != Some(neutral));
        if let [only] = parts[..] {
            return only;
        }
        // A constant that is left is the other one, which decides the whole.
        if parts.iter().any(|&part| self.as_truth(part).is_some()) {
            return self.truth(!neutral);
        }
        self.add(op, parts, Sort::Bool)
    }

    pub fn implies(&self, premises: impl IntoIterator<Item = Term>, conclusion: Term) -> Term {
        self.or(premises.into_iter().map(|premise| self.not(premise)).chain([conclusion]))
    }

    pub fn ite(&self, condition: Term, yes: Term, no: Term) -> Term {
        if yes == no {
            return yes;
        }
        match [condition, yes, no].map(|term| self.as_truth(term)) {
            [Some(true), _, _] => yes,
            [Some(false), _, _] => no,
            [_, Some(true), _] => self.or([condition, no]),
            [_, Some(false), _] => self.and([self.not(condition), no]),
            [_, _, Some(true)] => self.implies([condition], yes),
            [_, _, Some(false)] => self.and([condition, yes]),
            _ => self.add(Op::Ite, [condition, yes, no], self.sort(yes)),
        }
    }

    pub fn equal(&self, a: Term, b: Term) -> Term {
        if a == b {
            return self.truth(true);
        }
        match self.sort(a) {
            Sort::Int if self.sort(b) == Sort::Int => {
                let difference = self.minus(a, b);
                if let Some(formula) = self.fold_test(difference, |value| value.is_zero()) {
                    return formula;
                }
            }
            Sort::Bool if self.as_truth(a).is_some() => return self.ite(a, b, self.not(b)),
            Sort::Bool if self.as_truth(b).is_some() => return self.equal(b, a),
            // Each constant word is stored once, so these two differ.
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

    /// `a < b`
    pub fn less(&self, a: Term, b: Term) -> Term {
        let difference = self.minus(a, b);
        let folded = self.fold_test(difference, |value| *value < Int::ZERO);
        folded.unwrap_or_else(|| self.add(Op::Less, [a, b], Sort::Bool))
    }

    /// `a ≤ b`
    pub fn at_most(&self, a: Term, b: Term) -> Term {
        self.not(self.less(b, a))
    }

    /// `least ≤ number < limit`
    pub fn within(&self, least: Term, number: Term, limit: Term) -> Term {
        self.and([self.at_most(least, number), self.less(number, limit)])
    }

    /// The formula that `test` holds of `number`, if that needs no arithmetic. This is so if
    /// `number` is a constant, or if all that is unknown in it is the condition of one `ite` of two
    /// constants. For example, `(ite c 1 5) - 3` is negative just if `c` holds.
    fn fold_test(&self, number: Term, test: impl Fn(&Int) -> bool) -> Option<Term> {
        let (factors, constant) = self.flatten([(Int::ONE, number)]);
        let Some((&first, factor)) = factors.first_key_value() else {
            return Some(self.truth(test(&constant)));
        };
        if factors.len() > 1 || self.0.borrow()[first].op != Op::Ite {
            return None;
        }
        let test_branch = |branch: Term| {
            let value = self.as_integer(branch)? * factor + &constant;
            Some(self.truth(test(&value)))
        };
        let arguments = self.node(first).arguments;
        let if_true = test_branch(arguments[1])?;
        let if_false = test_branch(arguments[2])?;
        Some(self.ite(arguments[0], if_true, if_false))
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

    /// Multiplies out `Σ factor · summand`. Returns the factor of each term, unless that is 0, and
    /// the constant.
    ///
    /// A summand is opened by at most one [`Op::Add`] and then one [`Op::Scale`]. That is all there
    /// is to a sum that [`combination`](Self::combination) has made.
    fn flatten(
        &self,
        summands: impl IntoIterator<Item = (Int, Term)>,
    ) -> (BTreeMap<Term, Int>, Int) {
        // The iterator may add terms, so it must end before the table is borrowed.
        let summands = Vec::from_iter(summands);
        let terms = self.0.borrow();
        let mut factors = BTreeMap::<Term, Int>::new();
        let mut constant = Int::ZERO;
        for (factor, summand) in &summands {
            let node = &terms[*summand];
            let parts =
                if node.op == Op::Add { &node.arguments } else { std::slice::from_ref(summand) };
            for &part in parts {
                match &terms[part] {
                    Node { op: Op::Number(number), .. } => constant += factor * number.floor(),
                    Node { op: Op::Scale(inner), arguments, .. } => {
                        *factors.entry(arguments[0]).or_default() += factor * inner.floor();
                    }
                    _ => *factors.entry(part).or_default() += factor,
                }
            }
        }
        factors.retain(|_, factor| !factor.is_zero());
        (factors, constant)
    }

    /// `Σ factor · summand` as a flat sum: the terms from the oldest on, and then the constant.
    pub fn combination(&self, summands: impl IntoIterator<Item = (Int, Term)>) -> Term {
        let (factors, constant) = self.flatten(summands);
        let mut parts = Vec::with_capacity(factors.len());
        for (part, factor) in factors {
            if factor.is_one() {
                parts.push(part);
            } else {
                parts.push(self.add(Op::Scale(factor.into()), [part], Sort::Int));
            }
        }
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

    /// `number = constant`
    pub fn is(&self, number: Term, constant: impl Into<Int>) -> Term {
        self.equal(number, self.integer(constant))
    }

    /// `number ≥ constant`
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
        let mut parts = Vec::from_iter(parts);
        let empty = self.word([]);
        parts.retain(|&part| part != empty);
        match parts[..] {
            [] => empty,
            [only] => only,
            _ => self.add(Op::Concat, parts, Sort::String),
        }
    }

    pub fn length(&self, word: Term) -> Term {
        match self.as_word(word) {
            Some(letters) => self.integer(letters.len()),
            None => self.add(Op::Length, [word], Sort::Int),
        }
    }

    /// The formula that `word` is empty, as a bound on its length.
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
