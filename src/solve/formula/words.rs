//! The word search as a theory.
//!
//! It is the most costly one, so it sees only the atoms that the formula needs, and only once the
//! other theories have accepted them. Those atoms and the bounds on their lengths are its
//! *premises*. If they have no solution, further searches cut them down, as a shorter clause rules
//! out more assignments.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::translate::Translation;
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::math::logic::sat::{Literal, Variable};
use crate::solve::task::Task;
use crate::solve::words::claim::{Claim, Model};
use crate::solve::words::conjunction::{self, Decision, parts};
use crate::solve::words::search::graph::Refutation;

/// Each search that cuts a conflict down gets the work that was allowed for finding it, but no more
/// than `MOST_WORK_TO_SHARE`, divided by this. More work would give shorter clauses, and take
/// longer over each.
const SHRINKING_DIVISOR: u64 = 8;
const MOST_WORK_TO_SHARE: u64 = 1 << 24;

/// Each state of a large conjunction costs more, so it gets its work once more for each so many
/// premises.
const PREMISES_PER_SHARE: u64 = 24;

/// A claim, and the literals that make it.
struct NeededClaim {
    claim: Claim,
    literals: SmallVec<[Literal; 2]>,
}

/// Why a clause of the search for words is true.
#[derive(Clone)]
pub struct WordLemma {
    /// The claims that it refutes are among those that the clause denies.
    pub refutation: Arc<Refutation>,
    /// The variables of those claims that stand for no term, in the order of the clause. They stand
    /// for what is before a suffix, after a prefix, or around a factor.
    pub margins: Vec<u32>,
}

/// What the word search says of an assignment.
pub enum WordVerdict {
    Holds(Model),
    /// This clause is true, and rules out the assignment.
    Fails(Vec<Literal>, Option<WordLemma>),
    /// This clause would rule out the claims that were left undecided. Without a reason, more work
    /// may help.
    Undecided(Vec<Literal>, Option<Stop>),
}

/// The clause that not all of `premises` hold.
fn denial<'a>(premises: impl IntoIterator<Item = &'a NeededClaim>) -> Vec<Literal> {
    premises.into_iter().flat_map(|premise| &premise.literals).map(|&literal| !literal).collect()
}

fn claims<'a>(premises: impl IntoIterator<Item = &'a NeededClaim>) -> Vec<&'a Claim> {
    premises.into_iter().map(|premise| &premise.claim).collect()
}

impl Translation {
    /// The needed claims about words, with the bounds that are linked to them by shared variables.
    fn premises(&self) -> Vec<NeededClaim> {
        let mut needed = self.theories.tree.needed().to_vec();
        needed.sort_unstable();
        let mut premises = Vec::new();
        for &variable in &needed {
            let literal = Literal::new(variable, self.sat.holds(Literal::new(variable, true)));
            if let Some(claim) = self.claims.get(&literal) {
                premises.push(NeededClaim { claim: claim.clone(), literals: smallvec![literal] });
            }
        }
        let word_claims = premises.len();
        if word_claims == 0 {
            return premises;
        }
        for bound in self.theories.arithmetic.strongest(&needed, &self.sat) {
            premises.push(NeededClaim {
                claim: Claim::Arithmetic(bound.constraint),
                literals: bound.literals,
            });
        }

        // Arithmetic has solved the parts that have only bounds. Any other begins with a claim
        // about words.
        let mut is_kept = vec![false; premises.len()];
        for part in parts(&claims(&premises)) {
            if part[0] < word_claims {
                for position in part {
                    is_kept[position] = true;
                }
            }
        }
        let kept = premises.into_iter().zip(is_kept).filter(|&(_, is_kept)| is_kept);
        kept.map(|(premise, _)| premise).collect()
    }

    /// The values that arithmetic has for what is needed. A word is all `a`.
    pub fn lengths(&self) -> Model {
        let mut values = self.theories.arithmetic.values.clone();
        values.retain(|unknown, _| self.theories.tree.is_needed(unknown.id as usize));
        Model::of_lengths(values)
    }

    /// Decides the needed claims. Each independent part gets about `work`, and never more than
    /// `most_work`.
    pub fn decide_words(
        &self,
        task: &mut Task<'_>,
        work: u64,
        most_work: u64,
    ) -> Result<WordVerdict> {
        let premises = self.premises();
        let shares = 1 + premises.len() as u64 / PREMISES_PER_SHARE;
        let mut work = work.saturating_mul(shares).min(most_work);
        let shrinking_work = work.min(MOST_WORK_TO_SHARE) / SHRINKING_DIVISOR;
        // The limit keeps a hard conjunction from hiding an easy one. If there is no other, it has
        // no use.
        if premises.iter().all(|premise| self.is_given(premise)) {
            work = most_work;
        }
        let at = |positions: Vec<usize>| positions.into_iter().map(|position| &premises[position]);
        Ok(match conjunction::decide(&claims(&premises), work, task)? {
            Decision::Sat(found) => WordVerdict::Holds(self.completed(found, &premises)),
            Decision::Unsat(conflict) => {
                let blamed = at(conflict.positions).collect();
                self.shrink(blamed, conflict.refutation, task, shrinking_work)?
            }
            Decision::OutOfWork(positions) => WordVerdict::Undecided(denial(at(positions)), None),
            Decision::GaveUp(positions, stop) => {
                WordVerdict::Undecided(denial(at(positions)), Some(stop))
            }
        })
    }

    /// A model that was `found` for `premises`, with arithmetic's values for all that they do not
    /// mention.
    fn completed(&self, found: Model, premises: &[NeededClaim]) -> Model {
        let searched: FxHashSet<u32> =
            premises.iter().flat_map(|premise| premise.claim.mentions()).collect();
        let mut model = self.lengths();
        model.words.retain(|id, _| !searched.contains(id));
        model.numbers.retain(|unknown, _| !searched.contains(&unknown.id));
        model.extend(found);
        model
    }

    /// Whether `premise` holds before any decision.
    fn is_given(&self, premise: &NeededClaim) -> bool {
        premise.literals.iter().all(|&literal| self.sat.level(literal) == 0)
    }

    /// Cuts a conflict down, with `work` for each search.
    ///
    /// The given premises cost nothing in a clause, and are kept. The others are put in the order
    /// of the trail. Bisection finds their shortest prefix that fails together with the kept ones.
    /// The last premise of that prefix is kept, and the same is done with those before it, until
    /// none is left.
    fn shrink(
        &self,
        conflict: Vec<&NeededClaim>,
        mut refutation: Option<Arc<Refutation>>,
        task: &mut Task<'_>,
        work: u64,
    ) -> Result<WordVerdict> {
        let (mut kept, mut chosen): (Vec<_>, Vec<_>) =
            conflict.into_iter().partition(|premise| self.is_given(premise));
        chosen.sort_by_key(|premise| premise.literals.iter().map(|&x| self.sat.position(x)).max());
        while !chosen.is_empty() {
            // The prefix of length `high` is known to fail.
            let mut low = 0;
            let mut high = chosen.len();
            while low < high {
                // Most conflicts are short, so the first try is that the kept premises suffice.
                let middle = if low == 0 { 0 } else { low.midpoint(high) };
                let tried = claims(kept.iter().chain(&chosen[..middle]).copied());
                match conjunction::decide(&tried, work, task)? {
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
        Ok(WordVerdict::Fails(denial(kept), lemma))
    }
}
