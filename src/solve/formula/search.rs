//! The search for a model of a formula, to which more can be asserted at any time.
//!
//! A module that reduces operators lazily works in a loop around it: [`Search::solve`] gives a
//! [`Candidate`], in which each operator that the translation does not know has some value. The
//! module looks at those that are [needed](Search::is_needed), and adds [lemmas](Search::assert_for)
//! where their [values](Search::value) are wrong. The next `solve` goes on from the same
//! assignment, with all that it has learned.

use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use super::candidate::{Candidate, Clash};
use super::translate::Translation;
use super::words::{Ruling, WordLemma};
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::formula::{Term, Terms, Value};
use crate::math::logic::sat::{Literal, Origin, Outcome, Variable};
use crate::solve::answer::{Answer, undecided};
use crate::solve::task::{MILLISECOND, Task};

/// After this many conjunctions have been put off, all get another turn. Each round has four times
/// the effort, and twice as many: more finds an easy one sooner, and wastes more if all are hard.
const FIRST_DOUBTS: usize = 2;
/// Roughly the work of a state of the word search.
const NODE_WORK: u64 = 10_000;

/// How far a candidate is checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Its words have the right lengths, and no more.
    Lengths,
    /// Its words satisfy the atoms. The search for them gives up at about this effort.
    Words(u64),
}

/// The conjunctions that have been put off in this round.
#[derive(Default)]
struct Doubts {
    /// The clauses that rule them out hold only under this assumption.
    assumption: Option<Literal>,
    for_lack_of_effort: usize,
    other: Option<Stop>,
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
    /// If there is a log: what the search for words has left of each of its clauses, by their positions there.
    pub word_lemmas: FxHashMap<usize, WordLemma>,
    /// The nodes of Ackermann's lemmas.
    congruences: Vec<Variable>,
    effort: u64,
    most_doubts: usize,
    doubts: Doubts,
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
            effort: 4 * MILLISECOND,
            most_doubts: FIRST_DOUBTS,
            doubts: Doubts::default(),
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

    pub fn spend(&mut self, work: u64) {
        self.translation.theories.spend(work);
    }

    /// The size of the assertions' disjunctive normal form, which saturates.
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
        let is_needed = |id| self.translation.theories.tree.is_needed(id);
        self.translation
            .meanings
            .get(&term)
            .is_some_and(|meaning| meaning.mentions().into_iter().all(is_needed))
    }

    /// The value of a term that has been translated, in the last candidate. That of a formula is
    /// sure to agree with its parts only if it is needed.
    pub fn value(&self, candidate: &mut Candidate, terms: &Terms, term: Term) -> Option<Value> {
        Some(candidate.value(
            &self.translation,
            self.translation.meanings.get(&term)?,
            terms[term].sort,
        ))
    }

    /// Looks for a candidate in which the `assumptions` hold too. `None` calls for more effort.
    pub fn solve(
        &mut self,
        task: &mut Task<'_>,
        terms: &Terms,
        assumptions: &[Term],
        depth: Depth,
    ) -> Result<Option<Answer<Candidate>>> {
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
            let ruling = match (outcome?, depth) {
                (Outcome::Halted, _) if self.translation.theories.allowance == Some(0) => {
                    return Ok(None);
                }
                (Outcome::Halted, Depth::Lengths) => Ruling::Holds(self.translation.lengths()),
                (Outcome::Halted, Depth::Words(most)) => {
                    let before = task.counters.nodes.load(Relaxed);
                    let ruling = self.translation.rule(task, self.effort.min(most), most)?;
                    self.spend(NODE_WORK * (task.counters.nodes.load(Relaxed) - before));
                    ruling
                }
                (Outcome::Refuted(core), _)
                    if self.doubts.assumption.is_none_or(|x| !core.contains(&x)) =>
                {
                    let first = |literal| assumptions.iter().position(|own| own == literal);
                    self.core = core.iter().filter_map(first).collect();
                    self.core.sort_unstable();
                    return Ok(Some(Answer::Unsat));
                }
                _ if self.doubts.for_lack_of_effort == 0 => {
                    return Ok(Some(Answer::Unknown(self.reconsider().unwrap_or_else(undecided))));
                }
                _ if self.try_harder(depth) => continue,
                _ => return Ok(None),
            };
            match ruling {
                Ruling::Holds(model) => {
                    let (candidate, clashes) = Candidate::new(model, &self.translation, terms)?;
                    if self.rule_out(&clashes, terms)? {
                        continue;
                    }
                    // Words that only have their lengths yet are all `a`, and so may clash though a
                    // lemma keeps them apart.
                    if clashes.is_empty() || depth == Depth::Lengths {
                        return Ok(Some(Answer::Sat(candidate)));
                    }
                    return Ok(Some(Answer::Unknown(undecided())));
                }
                Ruling::Fails(clause, lemma) => {
                    if let (Some(log), Some(lemma)) = (&self.translation.sat.log, lemma) {
                        self.word_lemmas.insert(log.len(), lemma);
                    }
                    self.translation.sat.add(clause, Origin::Words);
                }
                Ruling::Doubtful(clause, stop) => {
                    self.put_off(clause, stop);
                    if self.doubts.for_lack_of_effort >= self.most_doubts && !self.try_harder(depth)
                    {
                        return Ok(None);
                    }
                }
            }
        }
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

    fn search(&mut self, assumptions: &[Literal]) -> Result<Outcome> {
        let Translation { sat, theories, .. } = &mut self.translation;
        let roots = self.assertions.iter().chain(assumptions).map(|root| root.variable());
        theories.tree.set_roots(roots.chain(self.congruences.iter().copied()).collect());
        let budget = theories.budget.clone();
        sat.solve(theories, &[assumptions, self.doubts.assumption.as_slice()].concat(), &budget)
    }

    fn put_off(&mut self, mut clause: Vec<Literal>, stop: Option<Stop>) {
        let (sat, doubts) = (&mut self.translation.sat, &mut self.doubts);
        clause.push(!*doubts.assumption.get_or_insert_with(|| sat.variable()));
        sat.add(clause, Origin::Doubt);
        doubts.for_lack_of_effort += usize::from(stop.is_none());
        doubts.other = stop.or(doubts.other.take());
    }

    /// Takes up again what was put off. Returns the reason for one that no effort will decide.
    fn reconsider(&mut self) -> Option<Stop> {
        let Doubts { assumption, other, .. } = std::mem::take(&mut self.doubts);
        assumption.into_iter().for_each(|old| self.translation.sat.add(vec![!old], Origin::Doubt));
        other
    }

    /// Begins a round with more effort, if `depth` allows more.
    fn try_harder(&mut self, depth: Depth) -> bool {
        self.reconsider();
        let may = !matches!(depth, Depth::Words(most) if self.effort >= most);
        self.effort = self.effort.saturating_mul(if may { 4 } else { 1 });
        self.most_doubts = self.most_doubts.saturating_mul(2);
        may
    }
}
