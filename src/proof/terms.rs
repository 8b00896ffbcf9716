//! The terms that a certificate has numbered, and what the problem and the theories say of them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clauses::Literal;
use super::context::Context;
use super::formula::Formula;
use super::linear::{Constraint, Domain, Int, Linear, Unknown};
use super::meaning::{Meaning, ill_sorted};
use super::problems::Problem;
use super::sorts::is_well_sorted;
use crate::base::budget::{Budget, Stop};
use crate::base::deep::deep;
use crate::base::error::{Error, Result};
use crate::formula::{Builder, Node, NumeralFact, Op, Product, Sort, Term, Terms};

/// The numbers from here on are for terms that the checker brings in.
pub const FIRST_OWN: u32 = 1 << 30;

/// Roughly how often a term, with its atoms, holds what its arguments stand for.
const COPIES: usize = 2;

pub struct Numbered {
    pub formula: Formula,
    pub store: Terms,
    assertions: FxHashSet<Term>,
    /// Whether all letters are code points of SMT-LIB, as its operators on strings presume.
    pub has_codes: bool,
    /// What the `RegLan` constants are asserted to equal.
    languages: FxHashMap<Term, Term>,
    pub terms: FxHashMap<u32, Term>,
    numbers: FxHashMap<Term, u32>,
    next_own: u32,
}

impl Numbered {
    pub fn new(
        Problem { terms: store, assertions, has_codes, .. }: Problem,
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
        self.formula.entries.get(&id)?.meaning.literal()
    }

    /// The operator and the factors of a term that is written as a product of languages.
    pub fn product(&self, id: u32) -> Option<(Product, &[u32])> {
        let entry = self.formula.entries.get(&id)?;
        let Op::Regular(op) = entry.op else { return None };
        Some((Product::of(op)?, &entry.arguments))
    }

    /// The `parts` have been defined.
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
            context.spend(COPIES * entry.meaning.bytes()?)?;
        }
        let fits_alphabet = match &op {
            Op::Letters(letters) => {
                !self.has_codes || letters.iter().all(|letter| letter.code().is_some())
            }
            Op::Strings(_) => self.has_codes,
            _ => true,
        };
        let sorts = Vec::from_iter(entries.iter().map(|entry| entry.sort));
        if !fits_alphabet || !is_well_sorted(&op, &sorts, sort) {
            return Err(ill_sorted());
        }
        let term = self.store.add(op, parts.iter().map(|part| self.terms[part]).collect(), sort);
        let known = match self.languages.remove(&term) {
            Some(body) => self
                .number(body, context)
                .map(|body| Some(self.formula.entries[&body].meaning.clone()))?,
            None => None,
        };
        self.formula.define(id, self.store[term].op.clone(), sort, parts, known)?;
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
        self.next_own = id.checked_add(1).ok_or(Stop::Memory)?;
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
        self.axiom(|build| Ok(build.definition(application)), context)
    }

    /// The literal of a fact about two conversions of words to numbers.
    pub fn numeral(
        &mut self,
        fact: &NumeralFact,
        ids: [u32; 2],
        context: &mut Context,
    ) -> Result<Option<Literal>> {
        let applications = ids.map(|id| self.terms[&id]);
        let budget = context.budget.clone();
        self.axiom(|build| build.numeral_fact(fact, applications, &budget), context)
    }

    fn axiom(
        &mut self,
        make: impl FnOnce(&Builder) -> Result<Option<Term>, Stop>,
        context: &mut Context,
    ) -> Result<Option<Literal>> {
        let build = Builder::new(std::mem::take(&mut self.store));
        let axiom = make(&build);
        self.store = build.0.into_inner();
        let Some(formula) = axiom? else { return Ok(None) };
        let id = self.number(formula, context)?;
        Ok(self.literal(id))
    }

    /// The literal of a constraint whose unknowns are the values and the lengths of terms.
    pub fn bound(&mut self, Constraint { expr, relation }: Constraint) -> Result<Literal> {
        let mut sum = Linear::number(expr.constant);
        for (unknown, factor) in expr.terms {
            self.formula.budget.check()?;
            let value = self.value_of(unknown).ok_or_else(|| {
                Error::new("this step fails: an unknown is not the value or the length of a term")
            })?;
            value.check_product(&factor)?;
            sum.add(&factor, &value);
        }
        sum.bytes()?;
        Ok(self.formula.compare(relation.of(sum)))
    }

    /// The length or the value of the term that `unknown` names.
    fn value_of(&self, unknown: Unknown) -> Option<Linear> {
        let entry = self.formula.entries.get(&unknown.id)?;
        Some(match (unknown.domain, entry.sort, &entry.meaning) {
            (Domain::Natural, Sort::String, _) if entry.op == Op::Concat => unknown.into(),
            (Domain::Natural, Sort::String, Meaning::Word(word)) => super::facts::length(word),
            (Domain::Integer, Sort::Int, Meaning::Number(value, below))
            | (Domain::Real, Sort::Real, Meaning::Number(value, below))
                if *below == Int::ONE =>
            {
                value.clone()
            }
            _ => return None,
        })
    }

    /// The clause that two applications of a function are equal if their arguments are.
    pub fn ackermann(&mut self, a: u32, b: u32, context: &mut Context) -> Result<Vec<Literal>> {
        let entries = &self.formula.entries;
        let signature = |id: u32| {
            let sorts = Vec::from_iter(entries[&id].arguments.iter().map(|it| entries[it].sort));
            (&entries[&id].op, sorts, entries[&id].sort)
        };
        let is_function = matches!(entries[&a].op, Op::Apply(_) | Op::Strings(_));
        if !is_function || signature(a) != signature(b) {
            return Err(Error::new("this step fails: these are not applications of one function"));
        }
        let [first, second] = [a, b].map(|id| entries[&id].arguments.clone());
        let mut clause = Vec::new();
        for (own, other) in first.into_iter().zip(second) {
            clause.push(!self.equation([own, other], context)?);
        }
        clause.push(self.equation([a, b], context)?);
        Ok(clause)
    }

    fn equation(&mut self, sides: [u32; 2], context: &mut Context) -> Result<Literal> {
        let equation =
            self.store.add(Op::Equal, sides.map(|id| self.terms[&id]).into(), Sort::Bool);
        let id = self.number(equation, context)?;
        self.literal(id).ok_or_else(ill_sorted)
    }
}
