//! What is done to a formula before its operators are reduced: the `RegLan` constants that an
//! equation defines are replaced, and each operator on constants is worked out.

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Stop};
use crate::base::deep::deep;
use crate::formula::{Builder, Function, Node, Op, Sort, StringOp, Term, Value};
use crate::math::regular::Regex;

/// A longer constant stays a term, as sharing can double its length at each level.
const LONGEST_FOLDED: usize = 1 << 12;

pub struct Preparation<'a> {
    build: &'a Builder,
    budget: &'a Budget,
    /// What each defined `RegLan` constant stands for.
    pub languages: Vec<(Function, Term)>,
    done: FxHashMap<Term, Term>,
    values: FxHashMap<Term, Value>,
}

impl Builder {
    /// The term for a value, unless it has none or a longer one than `longest`.
    pub(super) fn constant(&self, value: &Value, sort: Sort, longest: usize) -> Option<Term> {
        Some(self.add(value.literal(longest)?, [], sort))
    }
}

impl<'a> Preparation<'a> {
    /// Finds the equations among `assertions` that define a language.
    pub fn new(build: &'a Builder, assertions: &[Term], budget: &'a Budget) -> Result<Self, Stop> {
        let (done, values) = (FxHashMap::default(), FxHashMap::default());
        let mut preparation = Preparation { build, budget, languages: Vec::new(), done, values };
        let terms = build.0.borrow();
        let mut definitions = FxHashMap::<Term, Term>::default();
        for conjunct in terms.below(assertions, |node| node.op == Op::And) {
            let (Op::Equal, &[a, b]) = (&terms[conjunct].op, &terms[conjunct].arguments[..]) else {
                continue;
            };
            for [name, body] in [[a, b], [b, a]] {
                if let Node { op: Op::Apply(function), sort: Sort::RegLan, arguments, .. } =
                    &terms[name]
                    && arguments.is_empty()
                    && !definitions.contains_key(&name)
                    && !depends(build, body, name, &definitions, budget)?
                {
                    definitions.insert(name, body);
                    preparation.languages.push((*function, body));
                    break;
                }
            }
        }
        drop(terms);
        for position in 0..preparation.languages.len() {
            preparation.languages[position].1 =
                preparation.term(preparation.languages[position].1)?;
        }
        Ok(preparation)
    }

    pub fn term(&mut self, term: Term) -> Result<Term, Stop> {
        if let Some(&known) = self.done.get(&term) {
            return Ok(known);
        }
        self.budget.check()?;
        let node = self.build.node(term);
        let defined = |function| self.languages.iter().find(|(name, _)| *name == function);
        let prepared = match node.op {
            Op::Apply(function)
                if node.sort == Sort::RegLan
                    && let Some(&(_, body)) = defined(function) =>
            {
                deep(|| self.term(body))?
            }
            _ => {
                let arguments = node.arguments.iter().map(|&argument| deep(|| self.term(argument)));
                let arguments = arguments.collect::<Result<_, _>>()?;
                self.folded(node, arguments)?
            }
        };
        self.done.insert(term, prepared);
        Ok(prepared)
    }

    /// The terms that have been changed, each with what it became.
    pub fn changes(&self) -> Vec<[Term; 2]> {
        let mut changes = Vec::from_iter(self.done.iter().map(|(&old, &new)| [old, new]));
        changes.retain(|[old, new]| old != new);
        changes.sort_unstable();
        changes
    }

    fn folded(&mut self, node: Node, arguments: Vec<Term>) -> Result<Term, Stop> {
        let build = self.build;
        let values = arguments.iter().map(|argument| match build.as_truth(*argument) {
            Some(truth) => Some(Value::Bool(truth)),
            None => self.values.get(argument).cloned(),
        });
        if !matches!(node.op, Op::Apply(_))
            && let Some(values) = values.collect::<Option<Vec<_>>>()
        {
            let (value, sort) = (node.op.apply(&values, node.sort, self.budget)?, node.sort);
            let constant = build.constant(&value, sort, LONGEST_FOLDED);
            let term = constant.unwrap_or_else(|| build.remake(node, arguments));
            self.values.insert(term, value);
            return Ok(term);
        }
        if node.op == Op::Strings(StringOp::Member)
            && let Some(language) = build.as_language(arguments[1])
            && let Some(formula) = plain_membership(build, arguments[0], &language)
        {
            return Ok(formula);
        }
        Ok(build.remake(node, arguments))
    }
}

/// A membership that is better said without a language.
fn plain_membership(build: &Builder, word: Term, language: &Regex) -> Option<Term> {
    if language.is_all() || language.is_none() {
        return Some(build.truth(language.is_all()));
    }
    Some(build.equal(word, build.word(language.as_word(LONGEST_FOLDED)?)))
}

/// Whether `name` is in `body`, once the `definitions` are put in.
fn depends(
    build: &Builder,
    body: Term,
    name: Term,
    definitions: &FxHashMap<Term, Term>,
    budget: &Budget,
) -> Result<bool, Stop> {
    let (mut waiting, mut seen) = (vec![body], rustc_hash::FxHashSet::default());
    while let Some(next) = waiting.pop() {
        budget.check()?;
        if seen.insert(next) {
            waiting.extend(build.0.borrow()[next].arguments.iter().chain(definitions.get(&next)));
        }
    }
    Ok(seen.contains(&name))
}
