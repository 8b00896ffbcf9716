//! Well-sorted terms, each stored once.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::strings::{RegexOp, StringOp};
use super::witness::Witness;
use crate::base::budget::Budget;
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;
use crate::math::arith::{Int, Rational};
use crate::math::regular::Regex;
use crate::math::text::{Letter, Place};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Int,
    Real,
    String,
    RegLan,
    Declared(usize),
}

/// An uninterpreted function or constant, by its number.
pub type Function = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Apply(Function),
    /// A parameter in the body of a definition, by its position.
    Parameter(usize),
    /// Its argument, whose bound variables have become new functions.
    Exists,
    Not,
    And,
    Or,
    Ite,
    /// Of two arguments.
    Equal,
    Less,
    Number(Rational),
    Add,
    Scale(Rational),
    Floor,
    Letters(Vec<Letter>),
    Concat,
    Length,
    /// The first argument stands at this place in the second.
    Occurs(Place),
    Strings(StringOp),
    Regular(RegexOp),
    Language(Regex),
    /// No input has one: they come from the operators' definitions.
    Witness(Witness),
}

/// A handle into [`Terms`]. Arguments are less than the terms that they are in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub op: Op,
    pub arguments: Vec<Term>,
    pub sort: Sort,
    pub has_exists: bool,
}

/// A clone shares the terms, until one of the two changes.
#[derive(Clone, Default)]
pub struct Terms(Arc<OrderedSet<Node>>);

impl std::ops::Index<Term> for Terms {
    type Output = Node;
    fn index(&self, term: Term) -> &Node {
        &self.0[term.0]
    }
}

impl Terms {
    pub fn add(&mut self, op: Op, arguments: Vec<Term>, sort: Sort) -> Term {
        let has_exists =
            op == Op::Exists || arguments.iter().any(|&argument| self[argument].has_exists);
        let node = Node { op, arguments, sort, has_exists };
        Term(Arc::make_mut(&mut self.0).insert_full(node).0)
    }

    pub fn integer(&mut self, integer: impl Into<Int>) -> Term {
        self.add(Op::Number(integer.into().into()), Vec::new(), Sort::Int)
    }

    pub fn string(&mut self, op: StringOp, arguments: Vec<Term>) -> Term {
        self.add(Op::Strings(op), arguments, op.sort())
    }

    pub fn regex(&mut self, op: RegexOp, arguments: Vec<Term>) -> Term {
        self.add(Op::Regular(op), arguments, Sort::RegLan)
    }

    pub fn language(&mut self, language: Regex) -> Term {
        self.add(Op::Language(language), Vec::new(), Sort::RegLan)
    }

    pub fn member(&mut self, word: Term, language: Regex) -> Term {
        let language = self.language(language);
        self.string(StringOp::Member, vec![word, language])
    }

    /// The `roots` and the terms in them, each once, as far as `enters` lets the walk into a node.
    pub fn below(&self, roots: &[Term], enters: impl Fn(&Node) -> bool) -> OrderedSet<Term> {
        let (mut found, mut visited) = (OrderedSet::from_iter(roots.iter().copied()), 0);
        while let Some(&term) = found.get_index(visited) {
            if enters(&self[term]) {
                found.extend(&self[term].arguments);
            }
            visited += 1;
        }
        found
    }

    /// Whether `test` holds of the terms below `roots`. It must hold of more terms if it does of
    /// some, and is tried on all first, which is far quicker than finding those.
    pub fn holds_below(
        &self,
        roots: &[Term],
        test: impl Fn(&mut dyn Iterator<Item = &Node>) -> bool,
    ) -> bool {
        test(&mut self.0.iter())
            && test(&mut self.below(roots, |_| true).into_iter().map(|term| &self[term]))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Ends the life of all but the first `count` terms.
    pub fn truncate(&mut self, count: usize) {
        if count >= self.len() {
            return;
        }
        match Arc::get_mut(&mut self.0) {
            Some(nodes) => nodes.truncate(count),
            // What is dropped may be far more than what is kept, so it is not copied first.
            None => self.0 = Arc::new(self.0.iter().take(count).cloned().collect()),
        }
    }

    /// `body` with `arguments` in place of its parameters; `None` if that makes too many terms or
    /// takes too long, as definitions can double their number at each level.
    pub fn instantiate(&mut self, body: Term, arguments: &[Term], budget: &Budget) -> Option<Term> {
        if arguments.is_empty() {
            Some(body)
        } else {
            self.replace(body, arguments, &mut FxHashMap::default(), budget)
        }
    }

    fn replace(
        &mut self,
        term: Term,
        values: &[Term],
        done: &mut FxHashMap<Term, Term>,
        budget: &Budget,
    ) -> Option<Term> {
        const MOST_TERMS: usize = 1 << 21;
        if let Some(&replaced) = done.get(&term) {
            return Some(replaced);
        }
        let Node { op, arguments, sort, .. } = &self[term];
        let replaced = match op {
            Op::Parameter(position) => values[*position],
            _ if arguments.is_empty() => term,
            _ if self.len() > MOST_TERMS || budget.check().is_err() => return None,
            _ => {
                let (op, arguments, sort) = (op.clone(), arguments.clone(), *sort);
                let replace = |argument| deep(|| self.replace(argument, values, done, budget));
                let arguments = arguments.into_iter().map(replace).collect::<Option<_>>()?;
                self.add(op, arguments, sort)
            }
        };
        done.insert(term, replaced);
        Some(replaced)
    }
}
