//! The terms that a certificate has numbered, and what the problem and the theories say of them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::Literal;
use super::context::Context;
use super::formula::Formula;
use super::linear::{Constraint, Domain, Int, Linear};
use super::meaning::Meaning;
use super::operators::is_well_sorted;
use super::problems::Problem;
use crate::base::budget::Budget;
use crate::base::deep::deep;
use crate::base::error::{Error, Result};
use crate::formula::{Builder, Node, NumeralFact, Op, Sort, Term, Terms};

/// The numbers from here on are for terms that the checker brings in.
pub const FIRST_OWN: u32 = 1 << 30;

pub struct Numbered {
    pub formula: Formula,
    store: Terms,
    assertions: FxHashSet<Term>,
    /// Whether all letters are code points of SMT-LIB, as its operators on strings presume.
    pub has_codes: bool,
    /// What the `RegLan` constants are asserted to equal.
    languages: FxHashMap<Term, Term>,
    terms: FxHashMap<u32, Term>,
    numbers: FxHashMap<Term, u32>,
    next_own: u32,
}

impl Numbered {
    pub fn new(
        Problem { terms: store, assertions, has_codes }: Problem,
        budget: &Budget,
    ) -> Numbered {
        let mut languages = FxHashMap::default();
        for conjunct in store.below(&assertions, |node| node.op == Op::And) {
            let is_name = |&&side: &&Term| {
                matches!(store[side], Node { op: Op::Apply(_), sort: Sort::RegLan, .. })
            };
            if let Node { op: Op::Equal, arguments, .. } = &store[conjunct]
                && let Some(&name) = arguments.iter().find(is_name)
            {
                languages.entry(name).or_insert(arguments[usize::from(arguments[0] == name)]);
            }
        }
        Numbered {
            formula: Formula::new(budget),
            store,
            assertions: assertions.into_iter().collect(),
            has_codes,
            languages,
            terms: FxHashMap::default(),
            numbers: FxHashMap::default(),
            next_own: FIRST_OWN,
        }
    }

    pub fn has(&self, id: u32) -> bool {
        self.terms.contains_key(&id)
    }

    pub fn literal(&self, id: u32) -> Option<Literal> {
        if let Meaning::Truth(literal) = self.formula.entries.get(&id)?.meaning {
            Some(literal)
        } else {
            None
        }
    }

    pub fn define(
        &mut self,
        id: u32,
        op: Op,
        sort: Sort,
        parts: Vec<u32>,
        context: &mut Context,
    ) -> Result<()> {
        let entries = Vec::from_iter(parts.iter().map(|part| &self.formula.entries[part]));
        for entry in &entries {
            context.spend(match &entry.meaning {
                Meaning::Number(above, below) => {
                    above.bytes()? + Linear::number(below.clone()).bytes()?
                }
                Meaning::Word(word) => 2 * size_of_val(&word[..]),
                _ => 100,
            })?;
        }
        let fits_alphabet = match &op {
            Op::Letters(letters) => {
                !self.has_codes || letters.iter().all(|letter| letter.code().is_some())
            }
            Op::Strings(_) => self.has_codes,
            _ => true,
        };
        let ill_sorted =
            || Error::new("this term is ill sorted, or outside the problem's alphabet");
        if !fits_alphabet
            || !is_well_sorted(&op, &Vec::from_iter(entries.iter().map(|it| it.sort)), sort)
        {
            return Err(ill_sorted());
        }
        let term = self.store.add(op, parts.iter().map(|part| self.terms[part]).collect(), sort);
        let known = match self.languages.remove(&term) {
            Some(body) => self
                .number(body, context)
                .map(|body| Some(self.formula.entries[&body].meaning.clone()))?,
            None => None,
        };
        self.formula
            .define(id, self.store[term].op.clone(), sort, parts, known)?
            .ok_or_else(ill_sorted)?;
        self.terms.insert(id, term);
        self.numbers.insert(term, id);
        Ok(())
    }

    /// The number of a term, which is defined now if it has none.
    fn number(&mut self, term: Term, context: &mut Context) -> Result<u32> {
        if let Some(&known) = self.numbers.get(&term) {
            return Ok(known);
        }
        let Node { op, arguments, sort, .. } = self.store[term].clone();
        let parts = arguments
            .into_iter()
            .map(|part| deep(|| self.number(part, context)))
            .collect::<Result<_>>()?;
        let id = self.next_own;
        self.next_own += 1;
        context.spend(500)?;
        self.define(id, op, sort, parts, context).map(|()| id)
    }

    /// The literal of a term that the problem asserts.
    pub fn assertion(&self, id: u32) -> Option<Literal> {
        self.literal(id).filter(|_| self.assertions.contains(&self.terms[&id]))
    }

    /// The literal of what defines an application of an operator on strings.
    pub fn definition(&mut self, id: u32, context: &mut Context) -> Result<Option<Literal>> {
        let application = self.terms[&id];
        self.axiom(|build| build.definition(application), context)
    }

    /// The literal of a fact about two conversions of words to numbers.
    pub fn numeral(
        &mut self,
        fact: &NumeralFact,
        ids: [u32; 2],
        context: &mut Context,
    ) -> Result<Option<Literal>> {
        let applications = ids.map(|id| self.terms[&id]);
        self.axiom(|build| build.numeral_fact(fact, applications), context)
    }

    fn axiom(
        &mut self,
        make: impl FnOnce(&Builder) -> Option<Term>,
        context: &mut Context,
    ) -> Result<Option<Literal>> {
        let build = Builder::new(std::mem::take(&mut self.store));
        let axiom = make(&build);
        self.store = build.0.into_inner();
        Ok(axiom
            .map(|formula| self.number(formula, context))
            .transpose()?
            .and_then(|id| self.literal(id)))
    }

    /// The literal of a constraint whose unknowns are the values and the lengths of terms.
    pub fn bound(&mut self, Constraint { expr, relation }: Constraint) -> Option<Literal> {
        let mut sum = Linear::number(expr.constant);
        for (unknown, factor) in expr.terms {
            let entry = self.formula.entries.get(&unknown.id)?;
            let value = match (unknown.domain, entry.sort, &entry.meaning) {
                (Domain::Natural, Sort::String, _) if entry.op == Op::Concat => unknown.into(),
                (Domain::Natural, _, Meaning::Word(word)) => super::facts::length(word),
                (Domain::Integer, Sort::Int, Meaning::Number(value, _)) => value.clone(),
                (Domain::Real, Sort::Real, Meaning::Number(value, below)) if *below == Int::ONE => {
                    value.clone()
                }
                _ => return None,
            };
            sum.add(&factor, &value);
        }
        Some(self.formula.compare(relation.of(sum)))
    }

    /// The clause that two applications of a function are equal if their arguments are.
    pub fn ackermann(&mut self, a: u32, b: u32) -> Option<Vec<Literal>> {
        let [first, second] = [a, b].map(|id| &self.formula.entries[&id]);
        let is_function = matches!(first.op, Op::Apply(_) | Op::Strings(_));
        let are_alike = (&first.op, first.sort, first.arguments.len())
            == (&second.op, second.sort, second.arguments.len());
        let arguments =
            first.arguments.iter().zip(&second.arguments).map(|(&a, &b)| ([a, b], false));
        let pairs = (is_function && are_alike)
            .then(|| Vec::from_iter(arguments.chain([([a, b], true)])))?;
        let literal = |(pair, truth): ([u32; 2], bool)| {
            let [a, b] = pair.map(|id| self.formula.entries[&id].meaning.clone());
            Some(self.formula.equal(&a, &b)?.is(truth))
        };
        pairs.into_iter().map(literal).collect()
    }
}
