//! Operators reduced to word equations, lengths and memberships, for the word search.
//!
//! An operator is an unknown until a candidate needs it. Then it gets its definition. Where that
//! does not fix the value and a candidate has it wrong, a lemma rules that candidate out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::conversions::{Conversion, Instance, corrections};
use super::reduction::{Context, Horizon, Reduction, Step, has_codes};
use crate::base::budget::Stop;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::formula::{Node, Op, Sort, StringOp, Term, Value};
use crate::math::regular::Regex;
use crate::solve::answer::{Answer, failed_check};
use crate::solve::evidence::FormulaRecord;
use crate::solve::formula::{Candidate, Depth, Search};
use crate::solve::task::Task;

/// No lemma names a longer word.
const LONGEST_NAMED: usize = 1 << 16;

pub struct Equations<'a> {
    context: &'a Context<'a>,
    search: Search,
    seen: FxHashSet<Term>,
    /// The terms whose meaning the search does not know, and the unknown words.
    applications: Vec<Term>,
    words: Vec<Term>,
    defined: FxHashSet<Term>,
    lemmas: FxHashSet<Term>,
    /// The lemmas that are facts on numerals.
    facts: FxHashMap<Term, Instance>,
    /// That the conversions are what the last candidate's words make them: tried once, first.
    wishes: Vec<Term>,
    horizon: Horizon,
}

/// An application in a candidate.
struct Sample {
    is_right: bool,
    /// That it has the value that its arguments call for, and that they have theirs.
    is_actual: Term,
    premises: Vec<Term>,
    conversion: Option<Conversion>,
}

/// Whether the definition of `node` may lead to ever more definitions.
pub fn is_recursive(node: &Node) -> bool {
    matches!(
        node.op,
        Op::Strings(StringOp::ReplaceAll | StringOp::ReplaceAllMatches | StringOp::Member)
    )
}

impl<'a> Equations<'a> {
    pub fn new(context: &'a Context<'a>, search: Search) -> Result<Self, Stop> {
        let mut equations = Equations {
            context,
            search,
            seen: FxHashSet::default(),
            applications: Vec::new(),
            words: Vec::new(),
            defined: FxHashSet::default(),
            lemmas: FxHashSet::default(),
            facts: FxHashMap::default(),
            wishes: Vec::new(),
            horizon: Horizon::default(),
        };
        for &assertion in &context.assertions {
            equations.search.assert(&context.build.0.borrow(), assertion)?;
        }
        context
            .assertions
            .iter()
            .chain(&context.assumptions)
            .for_each(|&root| equations.note(root));
        Ok(equations)
    }

    /// Finds the applications in a formula.
    fn note(&mut self, formula: Term) {
        let (terms, mut waiting) = (self.context.build.0.borrow(), vec![formula]);
        while let Some(term) = waiting.pop() {
            if !self.seen.insert(term) {
                continue;
            }
            let Node { op, arguments, sort, .. } = &terms[term];
            match op {
                Op::Strings(StringOp::Member)
                    if matches!(terms[arguments[1]].op, Op::Language(_)) => {}
                Op::Strings(_) => self.applications.push(term),
                Op::Equal if terms[arguments[0]].sort == Sort::RegLan => {
                    self.applications.push(term)
                }
                Op::Apply(_) if *sort == Sort::String => self.words.push(term),
                _ => {}
            }
            waiting.extend(arguments);
        }
    }

    /// Returns whether the lemma is new.
    fn learn(&mut self, lemma: Term, about: Term) -> Result<bool, Stop> {
        let is_new = self.lemmas.insert(lemma);
        if is_new {
            self.search.assert_for(&self.context.build.0.borrow(), lemma, about)?;
            self.note(lemma);
        }
        Ok(is_new)
    }

    /// Returns whether there was a definition to add.
    fn define(&mut self, application: Term) -> Result<bool, Stop> {
        let definition =
            self.defined.insert(application).then(|| self.context.build.definition(application));
        definition.flatten().map_or(Ok(false), |definition| self.learn(definition, application))
    }

    fn needed(&self, terms: &[Term]) -> Vec<Term> {
        terms.iter().copied().filter(|&term| self.search.is_needed(term)).collect()
    }

    /// Defines what the last candidate needs, but for recursion. Returns whether there was any.
    fn define_needed(&mut self) -> Result<bool, Stop> {
        let mut has_defined = false;
        for application in self.needed(&self.applications) {
            let is_due = !is_recursive(&self.context.build.0.borrow()[application]);
            has_defined |= is_due && self.define(application)?;
        }
        Ok(has_defined)
    }

    /// The value of `term` in a candidate. That of a language is worked out from its words, and
    /// `premises` gains the equations that it rests on.
    fn value(
        &self,
        candidate: &mut Candidate,
        term: Term,
        premises: &mut Vec<Term>,
    ) -> Result<Value, Stop> {
        self.context.budget.check()?;
        let (build, node) = (self.context.build, self.context.build.node(term));
        if node.sort == Sort::RegLan {
            if matches!(node.op, Op::Apply(_)) {
                return Err(Stop::Incomplete("no equation defines a `RegLan` constant".into()));
            }
            let values =
                node.arguments.iter().map(|&part| deep(|| self.value(candidate, part, premises)));
            return node.op.apply(
                &values.collect::<Result<Vec<_>, _>>()?,
                node.sort,
                self.context.budget,
            );
        }
        let value =
            self.search.value(candidate, &build.0.borrow(), term).ok_or_else(failed_check)?;
        let constant = build.constant(&value, node.sort, LONGEST_NAMED);
        premises.push(constant.map_or(build.truth(false), |constant| build.equal(term, constant)));
        Ok(value)
    }

    /// An application, with the values that a candidate gives it and that it should have.
    fn sample(&self, candidate: &mut Candidate, application: Term) -> Result<Sample, Stop> {
        let (Context { build, budget, .. }, mut premises) = (self.context, Vec::new());
        let node = build.node(application);
        let values = node.arguments.iter().map(|&part| self.value(candidate, part, &mut premises));
        let values = values.collect::<Result<Vec<_>, _>>()?;
        let actual = node.op.apply(&values, node.sort, budget)?;
        let claimed = self.value(candidate, application, &mut Vec::new())?;
        let constant = build.constant(&actual, node.sort, LONGEST_NAMED);
        let is_actual = constant.map_or(build.truth(true), |it| build.equal(application, it));
        let is_right = claimed.equals(&actual, budget)?;
        let conversion = Conversion::new(application, &node.op, &values[0], &claimed, &actual);
        Ok(Sample { is_right, is_actual, premises, conversion })
    }

    /// Rules out a candidate that does not solve the formula. Returns whether it could.
    fn refine(&mut self, candidate: &mut Candidate) -> Result<bool, Stop> {
        let (build, mut lemmas) = (self.context.build, Vec::new());
        for word in self.needed(&self.words) {
            if !has_codes(&self.value(candidate, word, &mut Vec::new())?) {
                lemmas.push([build.member(word, Regex::all()), word]);
            }
        }
        let (mut conversions, mut wrong) = (Vec::new(), Vec::new());
        for application in self.needed(&self.applications) {
            let Sample { is_right, is_actual, premises, conversion } =
                self.sample(candidate, application)?;
            match conversion {
                Some(conversion) => {
                    conversions.push(conversion);
                    self.wishes.extend((!is_right).then_some(is_actual));
                }
                None if !is_right => wrong.push([build.implies(premises, is_actual), application]),
                None => {}
            }
        }
        for (fact, about) in corrections(&conversions, self.context.budget)? {
            self.context.budget.check()?;
            if let Some(lemma) = build.numeral_fact(&fact, about, self.context.budget)? {
                lemmas.push([lemma, about[0]]);
                self.facts.insert(lemma, (fact, about));
            }
        }
        let mut is_new = false;
        self.horizon.is_set |= !wrong.is_empty();
        for [lemma, about] in wrong {
            is_new |= self.define(about)? || self.learn(lemma, about)?;
        }
        for [lemma, about] in lemmas {
            is_new |= self.learn(lemma, about)?;
        }
        Ok(is_new)
    }
}

impl Reduction for Equations<'_> {
    fn search(&mut self) -> &mut Search {
        &mut self.search
    }

    fn into_record(self: Box<Self>) -> Option<Box<FormulaRecord>> {
        let Equations { context, search, facts, .. } = *self;
        if !search.keeps_log() {
            return None;
        }
        let mut record =
            FormulaRecord::new(search, context.build.0.borrow().clone(), context.given.clone());
        record.prepared = context.preparation.changes();
        record.numeral_facts = facts;
        Some(record)
    }

    fn step(&mut self, task: &mut Task<'_>, effort: u64) -> Result<Step> {
        let Context { build, assumptions, .. } = self.context;
        let wishes = std::mem::take(&mut self.wishes);
        let all = [&assumptions[..], &self.horizon.bounds(build, &self.words), &wishes].concat();
        let mut depths = [Depth::Lengths, Depth::Words(effort)].into_iter();
        let mut candidate = loop {
            let depth = depths.next().unwrap_or(Depth::Lengths);
            let answer = self.search.solve(task, &build.0.borrow(), &all, depth)?;
            match answer {
                Some(Answer::Sat(_)) if self.define_needed()? => return Ok(Step::Going),
                Some(Answer::Sat(_)) if depth == Depth::Lengths => {}
                Some(Answer::Sat(candidate)) => break candidate,
                _ if !wishes.is_empty() || self.horizon.lift() => return Ok(Step::Going),
                Some(Answer::Unsat) => return Ok(Step::Unsat),
                Some(Answer::Unknown(stop)) => return Err(stop.into()),
                None => return Ok(Step::Tired),
            }
        };
        if let Some(model) = self.context.model(&candidate.interpretation)? {
            return Ok(Step::Sat(model));
        }
        let is_refined = self.refine(&mut candidate)?;
        if !wishes.is_empty() {
            self.wishes.clear();
        }
        if is_refined { Ok(Step::Going) } else { Err(failed_check().into()) }
    }
}
