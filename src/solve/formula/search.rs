//! The search for a model of a formula, to which more can be asserted at any time.
//!
//! A module that reduces operators lazily works in a loop around it: [`Search::solve`] gives a
//! [`CandidateModel`], in which each operator that the translation does not know has some value.
//! The module looks at those that are [needed](Search::is_needed), and adds
//! [lemmas](Search::assert_for) where their [values](Search::value) are wrong. The next `solve`
//! goes on from the same assignment, with all that it has learned.
//!
//! The word search need not end, so it gets only so much work for each conjunction. One that it
//! leaves undecided is *postponed*: a clause rules it out, but only under an assumption. If the
//! formula is then refuted with that assumption, or too many conjunctions are postponed, a new
//! round begins. The assumption is given up, and the word search gets more work. If more work
//! would help none of them, the answer is `unknown`.

use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use super::candidate::{CandidateModel, Clash};
use super::translate::Translation;
use super::words::{WordLemma, WordVerdict};
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::formula::{Term, Terms, Value};
use crate::math::logic::sat::{Literal, Origin, Outcome, Variable};
use crate::solve::answer::{Answer, undecided};
use crate::solve::task::{MILLISECOND, Task};
use crate::solve::words::claim::Model;

/// The work for a conjunction in the first round, and how many times more that is in each later
/// one.
const FIRST_WORK: u64 = 4 * MILLISECOND;
const WORK_GROWTH: u64 = 4;
/// How many conjunctions that run out of work end the first round, and how many times more end each
/// later one. More finds an easy conjunction sooner, and wastes more if all are hard.
const FIRST_MOST_POSTPONED: usize = 2;
const POSTPONED_GROWTH: usize = 2;
/// Roughly the work of a state of the word search.
const NODE_WORK: u64 = 10_000;

/// How far a candidate is checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Its words have the right lengths, and no more.
    Lengths,
    /// Its words satisfy the atoms. The search for them gives up after about this much work.
    Words(u64),
}

/// The conjunctions that have been postponed in this round.
#[derive(Default)]
struct Postponed {
    /// The clauses that rule them out hold only under this assumption.
    assumption: Option<Literal>,
    /// How many of them more work may decide.
    out_of_work: usize,
    /// Why the word search gave up on the last of the others.
    gave_up: Option<Stop>,
}

/// An assertion, or a lemma about a term.
pub struct Asserted {
    pub formula: Term,
    pub about: Option<Term>,
}

pub struct Search {
    pub translation: Translation,
    assertions: Vec<Literal>,
    pub asserted: Vec<Asserted>,
    /// If there is a log: what the search for words has left of each of its clauses, by their
    /// positions there.
    pub word_lemmas: FxHashMap<usize, WordLemma>,
    /// The nodes of Ackermann's lemmas.
    congruences: Vec<Variable>,
    /// The work for a conjunction in this round, and how many may be postponed in it.
    work: u64,
    most_postponed: usize,
    postponed: Postponed,
    /// After `unsat`, the positions of assumptions that are enough for that.
    pub core: Vec<usize>,
    #[cfg(test)]
    pub(super) audit: Option<super::audit::Audit>,
}

impl Search {
    pub fn new(task: &Task<'_>, keeps_log: bool) -> Search {
        let mut translation = Translation::default();
        translation.theories.method = task.settings.method;
        translation.theories.budget = task.budget().clone();
        translation.sat.log = keeps_log.then(Vec::new);
        #[cfg(test)]
        let audit =
            task.settings.planted.as_ref().map(|it| super::audit::Audit::new(it, &mut translation));
        Search {
            translation,
            assertions: Vec::new(),
            asserted: Vec::new(),
            word_lemmas: FxHashMap::default(),
            congruences: Vec::new(),
            work: FIRST_WORK,
            most_postponed: FIRST_MOST_POSTPONED,
            postponed: Postponed::default(),
            core: Vec::new(),
            #[cfg(test)]
            audit,
        }
    }

    /// Adds a formula as a clause of its own.
    fn require(&mut self, terms: &Terms, formula: Term) -> Result<Literal, Stop> {
        let literal = self.translation.literal(terms, formula)?;
        #[cfg(test)]
        self.audit(terms);
        self.translation.sat.add(vec![literal], Origin::Logic);
        Ok(literal)
    }

    pub fn assert(&mut self, terms: &Terms, formula: Term) -> Result<(), Stop> {
        let literal = self.require(terms, formula)?;
        self.assertions.push(literal);
        self.asserted.push(Asserted { formula, about: None });
        Ok(())
    }

    /// Asserts a lemma about an application. A candidate satisfies it only if it needs that term.
    pub fn assert_for(&mut self, terms: &Terms, lemma: Term, about: Term) -> Result<(), Stop> {
        let literal = self.require(terms, lemma)?;
        self.asserted.push(Asserted { formula: lemma, about: Some(about) });
        for id in self.translation.meaning(terms, about)?.mentions() {
            self.translation.theories.tree.support(id, literal.variable());
        }
        Ok(())
    }

    /// Makes [`solve`](Self::solve) pause after about this much more work.
    pub fn allow(&mut self, work: u64) {
        self.translation.theories.allowance = Some(work);
    }

    /// Counts work that was done elsewhere against what has been [allowed](Self::allow).
    pub fn spend(&mut self, work: u64) {
        self.translation.theories.spend(work);
    }

    /// The number of conjunctions in the assertions' disjunctive normal form, or `u128::MAX` if
    /// that is less.
    pub fn conjunctions(&self) -> u128 {
        self.translation.conjunctions(&self.assertions)
    }

    /// The same for any `formulas`.
    pub fn conjunctions_of(&mut self, terms: &Terms, formulas: &[Term]) -> Result<u128, Stop> {
        let roots = formulas.iter().map(|&formula| self.translation.literal(terms, formula));
        let roots: Vec<Literal> = roots.collect::<Result<_, _>>()?;
        Ok(self.translation.conjunctions(&roots))
    }

    pub fn keeps_log(&self) -> bool {
        self.translation.sat.log.is_some()
    }

    /// Whether the last candidate rests on the value of `term`.
    pub fn is_needed(&self, term: Term) -> bool {
        let Translation { meanings, theories, .. } = &self.translation;
        let Some(meaning) = meanings.get(&term) else { return false };
        meaning.mentions().into_iter().all(|id| theories.tree.is_needed(id))
    }

    /// The value of a term that has been translated, in the last candidate. That of a formula is
    /// sure to agree with its parts only if it is needed.
    pub fn value(
        &self,
        candidate: &mut CandidateModel,
        terms: &Terms,
        term: Term,
    ) -> Option<Value> {
        let meaning = self.translation.meanings.get(&term)?;
        Some(candidate.value(&self.translation, meaning, terms[term].sort))
    }

    /// Looks for a candidate in which the `assumptions` hold too. `None` if the work that was
    /// [allowed](Self::allow), or that of `depth`, was not enough.
    pub fn solve(
        &mut self,
        task: &mut Task<'_>,
        terms: &Terms,
        assumptions: &[Term],
        depth: Depth,
    ) -> Result<Option<Answer<CandidateModel>>> {
        let assumptions = assumptions.iter().map(|&term| self.translation.literal(terms, term));
        let assumptions: Vec<Literal> = assumptions.collect::<Result<_, _>>()?;
        loop {
            #[cfg(test)]
            self.audit(terms);
            let outcome = self.search(&assumptions);
            #[cfg(test)]
            self.audit(terms);
            let calls = std::mem::take(&mut self.translation.theories.calls);
            task.counters.theory_calls.fetch_add(calls, Relaxed);
            if let Outcome::Refuted(core) = outcome? {
                let rests_on_postponed =
                    self.postponed.assumption.is_some_and(|it| core.contains(&it));
                if !rests_on_postponed {
                    self.note_core(&core, &assumptions);
                    return Ok(Some(Answer::Unsat));
                }
                if self.postponed.out_of_work == 0 {
                    let reason = self.take_up_postponed().unwrap_or_else(undecided);
                    return Ok(Some(Answer::Unknown(reason)));
                }
                if !self.begin_round(depth) {
                    return Ok(None);
                }
                continue;
            }
            if self.translation.theories.allowance == Some(0) {
                return Ok(None);
            }

            // The cheap theories have accepted an assignment.
            match self.check_words(task, depth)? {
                WordVerdict::Holds(model) => {
                    if let Some(answer) = self.check_functions(model, terms, depth)? {
                        return Ok(Some(answer));
                    }
                }
                WordVerdict::Fails(clause, lemma) => self.learn(clause, lemma),
                WordVerdict::Undecided(clause, stop) => {
                    self.postpone(clause, stop);
                    let is_round_over = self.postponed.out_of_work >= self.most_postponed;
                    if is_round_over && !self.begin_round(depth) {
                        return Ok(None);
                    }
                }
            }
        }
    }

    /// Keeps the positions among `assumptions` of the literals that a refutation has used.
    fn note_core(&mut self, used: &[Literal], assumptions: &[Literal]) {
        let position = |literal| assumptions.iter().position(|own| own == literal);
        self.core = used.iter().filter_map(position).collect();
        self.core.sort_unstable();
    }

    fn check_words(&mut self, task: &mut Task<'_>, depth: Depth) -> Result<WordVerdict> {
        let Depth::Words(most_work) = depth else {
            return Ok(WordVerdict::Holds(self.translation.lengths()));
        };
        let nodes_before = task.counters.nodes.load(Relaxed);
        let verdict = self.translation.decide_words(task, self.work.min(most_work), most_work)?;
        let nodes = task.counters.nodes.load(Relaxed) - nodes_before;
        self.spend(NODE_WORK * nodes);
        Ok(verdict)
    }

    /// The answer that a model of the needed atoms gives. `None` if it has applications that clash,
    /// and new lemmas now rule it out.
    fn check_functions(
        &mut self,
        model: Model,
        terms: &Terms,
        depth: Depth,
    ) -> Result<Option<Answer<CandidateModel>>, Stop> {
        let (candidate, clashes) = CandidateModel::new(model, &self.translation, terms)?;
        if self.rule_out(&clashes, terms)? {
            return Ok(None);
        }
        // Words that only have their lengths yet are all `a`, and so may clash though a lemma keeps
        // them apart.
        if clashes.is_empty() || depth == Depth::Lengths {
            return Ok(Some(Answer::Sat(candidate)));
        }
        Ok(Some(Answer::Unknown(undecided())))
    }

    /// Adds a clause of the word search, and keeps its reason if there is a log.
    fn learn(&mut self, clause: Vec<Literal>, lemma: Option<WordLemma>) {
        if let (Some(log), Some(lemma)) = (&self.translation.sat.log, lemma) {
            self.word_lemmas.insert(log.len(), lemma);
        }
        self.translation.sat.add(clause, Origin::Words);
    }

    /// Adds Ackermann's lemma for each clash. Returns whether any was new.
    fn rule_out(&mut self, clashes: &[Clash], terms: &Terms) -> Result<bool, Stop> {
        let before = self.congruences.len();
        for &clash in clashes {
            self.translation.theories.budget.check()?;
            self.congruences.extend(self.translation.require_congruence(terms, clash));
        }
        Ok(self.congruences.len() > before)
    }

    /// Searches the clauses, until they are refuted or the cheap theories halt.
    fn search(&mut self, assumptions: &[Literal]) -> Result<Outcome> {
        let Translation { sat, theories, .. } = &mut self.translation;
        let roots = self.assertions.iter().chain(assumptions).map(|root| root.variable());
        theories.tree.set_roots(roots.chain(self.congruences.iter().copied()).collect());
        let budget = theories.budget.clone();
        let assumptions = [assumptions, self.postponed.assumption.as_slice()].concat();
        sat.solve(theories, &assumptions, &budget)
    }

    /// Adds `clause` for this round only. `stop` is why the word search gave up, unless it ran out
    /// of work.
    fn postpone(&mut self, mut clause: Vec<Literal>, stop: Option<Stop>) {
        let sat = &mut self.translation.sat;
        let assumption = *self.postponed.assumption.get_or_insert_with(|| sat.variable());
        clause.push(!assumption);
        sat.add(clause, Origin::Doubt);
        match stop {
            Some(stop) => self.postponed.gave_up = Some(stop),
            None => self.postponed.out_of_work += 1,
        }
    }

    /// Allows the postponed conjunctions again. If no work will decide one of them, returns why.
    fn take_up_postponed(&mut self) -> Option<Stop> {
        let Postponed { assumption, gave_up, .. } = std::mem::take(&mut self.postponed);
        if let Some(assumption) = assumption {
            self.translation.sat.add(vec![!assumption], Origin::Doubt);
        }
        gave_up
    }

    /// Begins the next round. Returns whether `depth` allows it more work than the last had.
    fn begin_round(&mut self, depth: Depth) -> bool {
        self.take_up_postponed();
        self.most_postponed = self.most_postponed.saturating_mul(POSTPONED_GROWTH);
        if let Depth::Words(most_work) = depth
            && self.work >= most_work
        {
            return false;
        }
        self.work = self.work.saturating_mul(WORK_GROWTH);
        true
    }
}
