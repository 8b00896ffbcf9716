//! The word search as a theory. It is the dear one, so it sees only the atoms that the formula
//! needs, and only once the other theories have accepted them.

use std::sync::Arc;

use smallvec::SmallVec;

use super::translate::Translation;
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::math::logic::sat::{Literal, Variable};
use crate::solve::task::Task;
use crate::solve::words::claim::{Claim, Model};
use crate::solve::words::conjunction::{self, Decision, parts};
use crate::solve::words::search::graph::Refutation;

/// A conflict is cut down by searches with this part of the effort that found it, or of `MOST_HURRIED`.
const HURRY: u64 = 8;
const MOST_HURRIED: u64 = 1 << 24;

/// Each state of a large conjunction is dear, so it gets the effort again for this many premises.
const PREMISES_PER_EFFORT: u64 = 24;

/// A claim, and the literals that make it.
struct Premise {
    claim: Claim,
    literals: SmallVec<[Literal; 2]>,
}

/// Why a clause of the search for words is true.
#[derive(Clone)]
pub struct WordLemma {
    /// Its claims are among those that the clause denies.
    pub refutation: Arc<Refutation>,
    /// The variables of those that stand for no term, in the order of the clause: what is before a suffix,
    /// after a prefix, or around a factor.
    pub margins: Vec<u32>,
}

pub enum Ruling {
    Holds(Model),
    /// This clause is true, and rules out the assignment.
    Fails(Vec<Literal>, Option<WordLemma>),
    /// This clause would rule out what was left undecided: for this reason, or for lack of effort.
    Doubtful(Vec<Literal>, Option<Stop>),
}

fn denial<'a>(premises: impl IntoIterator<Item = &'a Premise>) -> Vec<Literal> {
    premises.into_iter().flat_map(|premise| &premise.literals).map(|&literal| !literal).collect()
}

fn claims<'a>(premises: impl IntoIterator<Item = &'a Premise>) -> Vec<&'a Claim> {
    premises.into_iter().map(|premise| &premise.claim).collect()
}

impl Translation {
    /// The needed claims about words, with the bounds that share a variable with them.
    fn premises(&self) -> Vec<Premise> {
        let mut needed = self.theories.tree.needed().to_vec();
        needed.sort_unstable();
        let about_words = needed.iter().filter_map(|&variable| {
            let literal = Literal::new(variable, self.sat.holds(Literal::new(variable, true)));
            Some(Premise {
                claim: self.claims.get(&literal)?.clone(),
                literals: [literal].into_iter().collect(),
            })
        });
        let mut premises: Vec<Premise> = about_words.collect();
        let count = premises.len();
        if count > 0 {
            let bounds = self.theories.arithmetic.strongest(&needed, &self.sat).into_iter();
            premises.extend(bounds.map(|said| Premise {
                claim: Claim::Arithmetic(said.constraint),
                literals: said.literals,
            }));
        }
        let mut is_kept = vec![false; premises.len()];
        let about_words = parts(&claims(&premises)).into_iter().filter(|part| part[0] < count);
        about_words.flatten().for_each(|position| is_kept[position] = true);
        premises
            .into_iter()
            .zip(is_kept)
            .filter_map(|(premise, is_kept)| is_kept.then_some(premise))
            .collect()
    }

    /// The values that arithmetic has for what is needed. A word is all `a`.
    pub fn lengths(&self) -> Model {
        let mut values = self.theories.arithmetic.values.clone();
        values.retain(|unknown, _| self.theories.tree.is_needed(unknown.id as usize));
        Model::of_lengths(values)
    }

    /// Decides the needed claims, each part with about `effort`.
    pub fn rule(&self, task: &mut Task<'_>, mut effort: u64, most_effort: u64) -> Result<Ruling> {
        let premises = self.premises();
        effort =
            effort.saturating_mul(1 + premises.len() as u64 / PREMISES_PER_EFFORT).min(most_effort);
        let hurried = effort.min(MOST_HURRIED) / HURRY;
        // With alternatives, a hard conjunction must not keep the search from an easy one.
        if premises.iter().all(|premise| self.is_given(premise)) {
            effort = most_effort;
        }
        let blamed =
            |positions: Vec<usize>| positions.into_iter().map(|position| &premises[position]);
        Ok(match conjunction::decide(&claims(&premises), effort, task)? {
            Decision::Sat(found) => {
                let mut model = self.lengths();
                let searched: rustc_hash::FxHashSet<u32> =
                    premises.iter().flat_map(|premise| premise.claim.mentions()).collect();
                model.words.retain(|id, _| !searched.contains(id));
                model.numbers.retain(|unknown, _| !searched.contains(&unknown.id));
                model.extend(found);
                Ruling::Holds(model)
            }
            Decision::Unsat(conflict) => self.shrink(
                blamed(conflict.positions).collect(),
                conflict.refutation,
                task,
                hurried,
            )?,
            Decision::Open(positions, stop) => Ruling::Doubtful(denial(blamed(positions)), stop),
        })
    }

    /// Whether no choice brought `premise` in.
    fn is_given(&self, premise: &Premise) -> bool {
        premise.literals.iter().all(|&literal| self.sat.level(literal) == 0)
    }

    /// Finds the shortest prefix of the chosen premises that fails, keeps its last one, and goes on
    /// with those before it. Those that are given cost nothing, and stay.
    fn shrink(
        &self,
        conflict: Vec<&Premise>,
        mut refutation: Option<Arc<Refutation>>,
        task: &mut Task<'_>,
        effort: u64,
    ) -> Result<Ruling> {
        let (mut kept, mut chosen): (Vec<_>, Vec<_>) =
            conflict.into_iter().partition(|premise| self.is_given(premise));
        chosen.sort_by_key(|premise| premise.literals.iter().map(|&x| self.sat.position(x)).max());
        while !chosen.is_empty() {
            let (mut low, mut high) = (0, chosen.len());
            while low < high {
                // Most conflicts are short, so the first try is that the kept premises suffice.
                let middle = if low == 0 { 0 } else { low.midpoint(high) };
                let tried = claims(kept.iter().chain(&chosen[..middle]).copied());
                match conjunction::decide(&tried, effort, task)? {
                    Decision::Unsat(smaller) => {
                        high = middle;
                        refutation = smaller.refutation;
                    }
                    _ => low = middle + 1,
                }
            }
            chosen.truncate(high);
            kept.extend(chosen.pop());
        }
        let lemma = refutation.map(|refutation| {
            let mut margins =
                Vec::from_iter(kept.iter().flat_map(|premise| premise.claim.mentions()));
            margins.retain(|&id| !self.sources.contains_key(&(id as Variable)));
            WordLemma { refutation, margins }
        });
        Ok(Ruling::Fails(denial(kept), lemma))
    }
}
