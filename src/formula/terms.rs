//! Well-sorted terms, each stored once (hash-consing).
//!
//! A [`Term`] is a position in a table of nodes. Adding a node that is there already gives its old
//! position, so two terms are written alike just if their handles are equal. Handles are ordered by
//! age, and other code sorts by them. So the order in which terms are added affects later terms.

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

/// Putting arguments into a definition gives up once the table has more terms than this. A higher
/// limit reads more scripts, and lets a short one take more memory.
const MOST_TERMS: usize = 1 << 21;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Int,
    Real,
    String,
    RegLan,
    /// A sort that a script has declared, by its position among the script's sorts.
    Declared(usize),
}

/// An uninterpreted function or constant, by its number.
pub type Function = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Apply(Function),
    /// A parameter in the body of a definition, by its position.
    Parameter(usize),
    /// An `exists`. Its one argument is the body, in which each bound variable has become a new
    /// uninterpreted function (Skolemisation).
    Exists,
    Not,
    /// Without arguments, this is `true`.
    And,
    /// Without arguments, this is `false`.
    Or,
    Ite,
    /// Of two arguments.
    Equal,
    Less,
    Number(Rational),
    Add,
    /// The argument times this constant.
    Scale(Rational),
    Floor,
    /// A constant word.
    Letters(Vec<Letter>),
    Concat,
    Length,
    /// The first argument stands at this place in the second.
    Occurs(Place),
    Strings(StringOp),
    Regular(RegexOp),
    /// A constant language.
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
    /// Whether this node, or one at any depth below it, is an [`Op::Exists`].
    pub has_exists: bool,
}

/// The table of terms. A clone shares it, until one of the two changes.
#[derive(Clone, Default)]
pub struct Terms(Arc<OrderedSet<Node>>);

impl std::ops::Index<Term> for Terms {
    type Output = Node;
    fn index(&self, term: Term) -> &Node {
        &self.0[term.0]
    }
}

impl Terms {
    /// The term just as it is given. [`Builder`](super::Builder) also folds constants.
    pub fn add(&mut self, op: Op, arguments: Vec<Term>, sort: Sort) -> Term {
        let has_exists =
            op == Op::Exists || arguments.iter().any(|&argument| self[argument].has_exists);
        let node = Node { op, arguments, sort, has_exists };
        let (position, _) = Arc::make_mut(&mut self.0).insert_full(node);
        Term(position)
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

    /// The `roots` and their subterms, each once, breadth first. The arguments of a node are
    /// visited only if `enters` accepts the node.
    pub fn below(&self, roots: &[Term], enters: impl Fn(&Node) -> bool) -> OrderedSet<Term> {
        let mut found = OrderedSet::from_iter(roots.iter().copied());
        // The terms from this position on are the queue.
        let mut visited = 0;
        while let Some(&term) = found.get_index(visited) {
            if enters(&self[term]) {
                found.extend(&self[term].arguments);
            }
            visited += 1;
        }
        found
    }

    /// Whether `test` holds of the `roots` and their subterms, taken together.
    ///
    /// `test` must be monotone, as "some node is a membership" is: more nodes never make it false.
    /// It is tried on the whole table first, which is far quicker than finding the subterms.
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

    /// Drops all but the first `count` terms. The handles of the others must not be used again.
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
            self.substitute(body, arguments, &mut FxHashMap::default(), budget)
        }
    }

    /// `term` with `values` in place of its parameters. `done` has the subterms that are finished.
    fn substitute(
        &mut self,
        term: Term,
        values: &[Term],
        done: &mut FxHashMap<Term, Term>,
        budget: &Budget,
    ) -> Option<Term> {
        if let Some(&replaced) = done.get(&term) {
            return Some(replaced);
        }
        let node = &self[term];
        let replaced = if let Op::Parameter(position) = node.op {
            values[position]
        } else if node.arguments.is_empty() {
            term
        } else {
            if self.len() > MOST_TERMS || budget.check().is_err() {
                return None;
            }
            let Node { op, mut arguments, sort, .. } = node.clone();
            for argument in &mut arguments {
                *argument = deep(|| self.substitute(*argument, values, done, budget))?;
            }
            self.add(op, arguments, sort)
        };
        done.insert(term, replaced);
        Some(replaced)
    }
}
