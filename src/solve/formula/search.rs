//! Deciding a formula: the and-or search, with the claims' procedures as its theory.

use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::{FxHashMap, FxHashSet};

use super::translate::{Application, Meaning, Translation};
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::base::error::Result;
use crate::formula::{Function, Sort, Term, Terms};
use crate::formula::{Interpretation, Value};
use crate::math::logic::and_or::{Node, Ruling, Theory};
use crate::solve::conjunction::{Decision, FIRST_EFFORT};
use crate::solve::problem::{Answer, Claim, Model};
use crate::solve::{Solver, failed_check, undecided};

/// The answer for a formula, and the size of its disjunctive normal form, which saturates.
pub struct Checked {
    pub answer: Answer<Interpretation>,
    pub conjunctions: u128,
}

struct Claims<'a> {
    solver: &'a mut Solver,
    claims: &'a FxHashMap<Node, Claim>,
    effort: u64,
    doubts: &'a mut Doubts,
}

/// Why conjunctions have been left undecided.
#[derive(Default)]
struct Doubts {
    for_lack_of_effort: bool,
    other: Option<Stop>,
}

impl Theory for Claims<'_> {
    type Model = Model;

    fn rule(&mut self, literals: &[Node], hurried: bool) -> Result<Ruling<Model>> {
        self.solver.counters.theory_calls.fetch_add(1, Relaxed);
        let known = literals.iter().filter_map(|literal| self.claims.get_key_value(literal));
        let (literals, claims): (Vec<Node>, Vec<&Claim>) = known.unzip();
        let blamed = |positions: Vec<usize>| positions.into_iter().map(|at| literals[at]).collect();
        Ok(
            match self
                .solver
                .decide(&claims, if hurried { self.effort / 8 } else { self.effort })?
            {
                Decision::Sat(model) => Ruling::Holds(model),
                Decision::Unsat(positions) => Ruling::Fails(blamed(positions)),
                Decision::Open(positions, stop) => {
                    self.doubts.for_lack_of_effort |= stop.is_none() && !hurried;
                    self.doubts.other = stop.or(self.doubts.other.take());
                    Ruling::Doubtful(blamed(positions))
                }
            },
        )
    }
}

impl Solver {
    /// Decides whether all `assertions` can hold. An interpretation has been checked on them.
    pub(crate) fn check(
        &mut self,
        terms: &Terms,
        assertions: &[Term],
        budget: &Budget,
    ) -> Result<Checked> {
        let mut conjunctions = 0;
        let answer = self.within(budget, |solver| {
            let mut translation = Translation::new(terms, assertions, budget)?;
            let root = translation.tree.and(translation.required.clone());
            conjunctions = translation.tree.conjunctions(root);
            // With alternatives, a hard conjunction must not keep the search from an easy one.
            let effort = if conjunctions > 1 { 4 * FIRST_EFFORT } else { u64::MAX };
            Ok(solver.interpret(&mut translation, effort)?.and_then(|interpretation| {
                let holds =
                    interpretation.evaluate(terms, assertions, budget)?.iter().all(Value::is_true);
                holds.then_some(interpretation).ok_or_else(failed_check)
            }))
        })?;
        Ok(Checked { answer, conjunctions })
    }

    /// Ackermann's constraints are added only when a model breaks them.
    fn interpret(
        &mut self,
        translation: &mut Translation<'_>,
        mut effort: u64,
    ) -> Result<Answer<Interpretation>> {
        let (budget, mut doubts) = (self.budget().clone(), Doubts::default());
        loop {
            let root = translation.tree.and(translation.required.clone());
            let mut theory =
                Claims { solver: self, claims: &translation.claims, effort, doubts: &mut doubts };
            match translation.tree.search(root, &mut theory, &budget)? {
                Ruling::Holds((model, literals)) => {
                    let mut reading = Reading {
                        model,
                        literals: literals.into_iter().collect(),
                        elements: FxHashMap::default(),
                    };
                    let (interpretation, broken) =
                        reading.tabulate(&translation.applications, &budget)?;
                    if broken.is_empty() {
                        return Ok(Answer::Sat(interpretation));
                    }
                    broken.into_iter().for_each(|pair| translation.require_congruence(pair));
                }
                Ruling::Fails(_) => return Ok(Answer::Unsat),
                Ruling::Doubtful(_) if std::mem::take(&mut doubts.for_lack_of_effort) => {
                    effort = effort.saturating_mul(4);
                    translation.tree.reconsider();
                }
                Ruling::Doubtful(_) => {
                    return Ok(Answer::Unknown(doubts.other.unwrap_or_else(undecided)));
                }
            }
        }
    }
}

/// A model of one conjunction, read as values.
struct Reading {
    model: Model,
    literals: FxHashSet<Node>,
    elements: FxHashMap<Sort, OrderedSet<u32>>,
}

impl Reading {
    fn value(&mut self, (sort, meaning): &(Sort, Meaning)) -> Value {
        match meaning {
            Meaning::Truth([yes, _]) => Value::Bool(self.literals.contains(yes)),
            Meaning::Number(numerator, denominator) => {
                Value::Number(self.model.value(numerator) / denominator)
            }
            Meaning::Word(word) => Value::Text(self.model.spell(word)),
            Meaning::Element(id) => {
                let class = *self.model.elements.get(id).unwrap_or(id);
                Value::Element(self.elements.entry(*sort).or_default().insert_full(class).0)
            }
        }
    }

    /// The functions' tables, and the pairs of applications that no table can agree with.
    fn tabulate(
        &mut self,
        applications: &[Application],
        budget: &Budget,
    ) -> Result<(Interpretation, Vec<[usize; 2]>), Stop> {
        let (mut tables, mut broken) = (Interpretation::default(), Vec::new());
        let mut sources = FxHashMap::<Function, Vec<usize>>::default();
        for (position, Application { function, arguments, result }) in
            applications.iter().enumerate()
        {
            let arguments: Vec<Value> =
                arguments.iter().map(|argument| self.value(argument)).collect();
            let result = self.value(result);
            match tables.find(*function, &arguments, budget)? {
                Some(row) if tables.rows(*function)[row].1.equals(&result, budget)? => {}
                Some(row) => broken.push([sources[function][row], position]),
                None => {
                    tables.0.entry(*function).or_default().push((arguments, result));
                    sources.entry(*function).or_default().push(position);
                }
            }
        }
        Ok((tables, broken))
    }
}
