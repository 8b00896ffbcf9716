//! Operators reduced to word equations, lengths and memberships, for the word search.
//!
//! An application of an operator is an unknown until a candidate needs it. Then it gets its
//! definition. If that is recursive, it waits until a candidate has the value wrong. Where a
//! definition does not fix the value, a lemma says what it is for the candidate's arguments.
//! Conversions get [facts](super::conversions) instead, which rule out more at once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::conversions::{Conversion, FactInstance, corrections};
use super::reduction::{
    LengthLimit, PreparedFormula, Reduction, ReductionStep, TermLemma, is_in_alphabet,
};
use crate::base::budget::Stop;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::formula::{Node, Op, Sort, StringOp, Term, Value};
use crate::math::regular::Regex;
use crate::solve::answer::{Answer, failed_check};
use crate::solve::evidence::FormulaRecord;
use crate::solve::formula::{CandidateModel, Depth, Search};
use crate::solve::task::Task;

/// No lemma names a longer word.
const LONGEST_NAMED: usize = 1 << 16;

pub struct EquationReduction<'a> {
    problem: &'a PreparedFormula<'a>,
    search: Search,
    /// The terms that have been looked through for applications and words.
    seen: FxHashSet<Term>,
    /// The terms whose meaning the search does not know.
    applications: Vec<Term>,
    /// The unknown words.
    words: Vec<Term>,
    /// The applications whose definition has been asked for.
    defined: FxHashSet<Term>,
    lemmas: FxHashSet<Term>,
    /// The lemmas that are facts on numerals.
    facts: FxHashMap<Term, FactInstance>,
    /// That the conversions are what the last candidate's words make them. The next step assumes
    /// this, as it often gives a model at once.
    hints: Vec<Term>,
    length_limit: LengthLimit,
}

/// An application in a candidate.
struct CheckedApplication {
    is_right: bool,
    /// The formula that it has the value which its arguments call for.
    is_actual: Term,
    /// The formulas that its arguments have the candidate's values.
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

impl<'a> EquationReduction<'a> {
    pub fn new(problem: &'a PreparedFormula<'a>, search: Search) -> Result<Self, Stop> {
        let mut equations = EquationReduction {
            problem,
            search,
            seen: FxHashSet::default(),
            applications: Vec::new(),
            words: Vec::new(),
            defined: FxHashSet::default(),
            lemmas: FxHashSet::default(),
            facts: FxHashMap::default(),
            hints: Vec::new(),
            length_limit: LengthLimit::default(),
        };
        for &assertion in &problem.assertions {
            equations.search.assert(&problem.build.0.borrow(), assertion)?;
        }
        for &root in problem.assertions.iter().chain(&problem.assumptions) {
            equations.note(root);
        }
        Ok(equations)
    }

    /// Finds the applications and the unknown words in a formula.
    fn note(&mut self, formula: Term) {
        let terms = self.problem.build.0.borrow();
        let mut waiting = vec![formula];
        while let Some(term) = waiting.pop() {
            if !self.seen.insert(term) {
                continue;
            }
            let Node { op, arguments, sort, .. } = &terms[term];
            match op {
                // The search knows a membership in a constant language.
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
            self.search.assert_for(&self.problem.build.0.borrow(), lemma, about)?;
            self.note(lemma);
        }
        Ok(is_new)
    }

    /// Returns whether there was a definition to add.
    fn define(&mut self, application: Term) -> Result<bool, Stop> {
        if !self.defined.insert(application) {
            return Ok(false);
        }
        match self.problem.build.definition(application) {
            Some(definition) => self.learn(definition, application),
            None => Ok(false),
        }
    }

    /// Those of `terms` that the last candidate needs.
    fn needed(&self, terms: &[Term]) -> Vec<Term> {
        terms.iter().copied().filter(|&term| self.search.is_needed(term)).collect()
    }

    /// Adds the definitions that the last candidate needs, unless they are recursive. Returns
    /// whether any was new.
    fn define_needed(&mut self) -> Result<bool, Stop> {
        let mut has_defined = false;
        for application in self.needed(&self.applications) {
            let waits = is_recursive(&self.problem.build.0.borrow()[application]);
            if !waits {
                has_defined |= self.define(application)?;
            }
        }
        Ok(has_defined)
    }

    /// The value of `term` in a candidate. `premises` gains the equation that it has this value.
    /// The value of a language is worked out from the words in it, and `premises` gains their
    /// equations.
    fn value(
        &self,
        candidate: &mut CandidateModel,
        term: Term,
        premises: &mut Vec<Term>,
    ) -> Result<Value, Stop> {
        self.problem.budget.check()?;
        let build = self.problem.build;
        let node = build.node(term);
        if node.sort == Sort::RegLan {
            if matches!(node.op, Op::Apply(_)) {
                return Err(Stop::Incomplete("no equation defines a `RegLan` constant".into()));
            }
            let values =
                node.arguments.iter().map(|&part| deep(|| self.value(candidate, part, premises)));
            let values = values.collect::<Result<Vec<_>, _>>()?;
            return node.op.apply(&values, node.sort, self.problem.budget);
        }
        let value =
            self.search.value(candidate, &build.0.borrow(), term).ok_or_else(failed_check)?;
        // A value that has no term makes the premise false, so that the lemma says nothing.
        let constant = build.constant(&value, node.sort, LONGEST_NAMED);
        premises.push(constant.map_or(build.truth(false), |constant| build.equal(term, constant)));
        Ok(value)
    }

    /// An application, with the values that a candidate gives it and that it should have.
    fn check_application(
        &self,
        candidate: &mut CandidateModel,
        application: Term,
    ) -> Result<CheckedApplication, Stop> {
        let PreparedFormula { build, budget, .. } = self.problem;
        let mut premises = Vec::new();
        let node = build.node(application);
        let values = node.arguments.iter().map(|&part| self.value(candidate, part, &mut premises));
        let values = values.collect::<Result<Vec<_>, _>>()?;
        let actual = node.op.apply(&values, node.sort, budget)?;
        let claimed = self.value(candidate, application, &mut Vec::new())?;
        let constant = build.constant(&actual, node.sort, LONGEST_NAMED);
        let is_actual = constant.map_or(build.truth(true), |it| build.equal(application, it));
        let is_right = claimed.equals(&actual, budget)?;
        let conversion = Conversion::new(application, &node.op, &values[0], &claimed, &actual);
        Ok(CheckedApplication { is_right, is_actual, premises, conversion })
    }

    /// Rules out a candidate that does not solve the formula. Returns whether it could.
    fn refine(&mut self, candidate: &mut CandidateModel) -> Result<bool, Stop> {
        let build = self.problem.build;
        let mut lemmas = self.alphabet_lemmas(candidate)?;
        let mut conversions = Vec::new();
        let mut value_lemmas = Vec::new();
        for application in self.needed(&self.applications) {
            let CheckedApplication { is_right, is_actual, premises, conversion } =
                self.check_application(candidate, application)?;
            if let Some(conversion) = conversion {
                conversions.push(conversion);
                if !is_right {
                    self.hints.push(is_actual);
                }
            } else if !is_right {
                let formula = build.implies(premises, is_actual);
                value_lemmas.push(TermLemma { formula, about: application });
            }
        }
        for (fact, about) in corrections(&conversions, self.problem.budget)? {
            self.problem.budget.check()?;
            if let Some(formula) = build.numeral_fact(&fact, about, self.problem.budget)? {
                lemmas.push(TermLemma { formula, about: about[0] });
                self.facts.insert(formula, (fact, about));
            }
        }

        let mut is_new = false;
        for TermLemma { formula, about } in value_lemmas {
            self.length_limit.is_set = true;
            // A definition says more than a lemma on one value, which is only for when there is no
            // other left.
            is_new |= self.define(about)? || self.learn(formula, about)?;
        }
        for TermLemma { formula, about } in lemmas {
            is_new |= self.learn(formula, about)?;
        }
        Ok(is_new)
    }

    /// The word search has an alphabet without end, unless a word has a membership. So each word
    /// that has left the alphabet of SMT-LIB gets one.
    fn alphabet_lemmas(&self, candidate: &mut CandidateModel) -> Result<Vec<TermLemma>, Stop> {
        let mut lemmas = Vec::new();
        for word in self.needed(&self.words) {
            if !is_in_alphabet(&self.value(candidate, word, &mut Vec::new())?) {
                let formula = self.problem.build.member(word, Regex::all());
                lemmas.push(TermLemma { formula, about: word });
            }
        }
        Ok(lemmas)
    }
}

impl Reduction for EquationReduction<'_> {
    fn search(&mut self) -> &mut Search {
        &mut self.search
    }

    fn into_record(self: Box<Self>) -> Option<Box<FormulaRecord>> {
        let EquationReduction { problem, search, facts, .. } = *self;
        if !search.keeps_log() {
            return None;
        }
        let mut record =
            FormulaRecord::new(search, problem.build.0.borrow().clone(), problem.given.clone());
        record.prepared = problem.preparation.changes();
        record.numeral_facts = facts;
        Some(record)
    }

    fn step(&mut self, task: &mut Task<'_>, work: u64) -> Result<ReductionStep> {
        let PreparedFormula { build, assumptions, .. } = self.problem;
        let hints = std::mem::take(&mut self.hints);
        let limits = self.length_limit.bounds(build, &self.words);
        let assumed = [&assumptions[..], &limits, &hints].concat();

        // Lengths alone are quick, and show which definitions are needed. Words are sought once
        // none is missing.
        let mut depth = Depth::Lengths;
        let mut candidate = loop {
            let answer = self.search.solve(task, &build.0.borrow(), &assumed, depth)?;
            let Some(Answer::Sat(candidate)) = answer else {
                // The hints or the limit may be to blame. Then the next step goes without them.
                if !hints.is_empty() || self.length_limit.lift() {
                    return Ok(ReductionStep::Going);
                }
                return ReductionStep::without_candidate(answer);
            };
            if self.define_needed()? {
                return Ok(ReductionStep::Going);
            }
            if depth != Depth::Lengths {
                break candidate;
            }
            depth = Depth::Words(work);
        };
        if let Some(model) = self.problem.model(&candidate.interpretation)? {
            return Ok(ReductionStep::Sat(model));
        }
        let is_refined = self.refine(&mut candidate)?;
        // No two steps in a row have hints.
        if !hints.is_empty() {
            self.hints.clear();
        }
        if is_refined { Ok(ReductionStep::Going) } else { Err(failed_check().into()) }
    }
}
