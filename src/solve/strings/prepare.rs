//! What is done to a formula before its operators are reduced: the `RegLan` constants that an
//! equation defines are replaced, and each operator on constants is worked out.

use rustc_hash::{FxHashMap, FxHashSet};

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
    /// What each term has become.
    done: FxHashMap<Term, Term>,
    /// The value of each prepared term that has no unknown.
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
        let mut preparation = Preparation {
            build,
            budget,
            languages: defined_languages(build, assertions, budget)?,
            done: FxHashMap::default(),
            values: FxHashMap::default(),
        };
        for position in 0..preparation.languages.len() {
            let (function, body) = preparation.languages[position];
            preparation.languages[position] = (function, preparation.term(body)?);
        }
        Ok(preparation)
    }

    /// The prepared form of `term`.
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

    /// `node` on prepared `arguments`, as a constant if they all have values.
    fn folded(&mut self, node: Node, arguments: Vec<Term>) -> Result<Term, Stop> {
        let build = self.build;
        let values = arguments.iter().map(|argument| match build.as_truth(*argument) {
            Some(truth) => Some(Value::Bool(truth)),
            None => self.values.get(argument).cloned(),
        });
        if !matches!(node.op, Op::Apply(_))
            && let Some(values) = values.collect::<Option<Vec<_>>>()
        {
            let value = node.op.apply(&values, node.sort, self.budget)?;
            let constant = build.constant(&value, node.sort, LONGEST_FOLDED);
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

/// The `RegLan` constants that equations among the conjuncts of `assertions` define, each with its
/// body. The first equation for a constant counts, unless it would make a cycle.
fn defined_languages(
    build: &Builder,
    assertions: &[Term],
    budget: &Budget,
) -> Result<Vec<(Function, Term)>, Stop> {
    let terms = build.0.borrow();
    let mut languages = Vec::new();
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
                languages.push((*function, body));
                break;
            }
        }
    }
    Ok(languages)
}

/// A membership without its language, if that has all words, none, or just one.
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
    let mut waiting = vec![body];
    let mut seen = FxHashSet::default();
    while let Some(next) = waiting.pop() {
        budget.check()?;
        if seen.insert(next) {
            waiting.extend(build.0.borrow()[next].arguments.iter().chain(definitions.get(&next)));
        }
    }
    Ok(seen.contains(&name))
}
