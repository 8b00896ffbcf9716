//! The reason for one clause of a theory.

use rustc_hash::FxHashMap;

use super::convert::solvers;
use super::explain::Conflicts;
use super::regular::MembershipProver;
use super::syntax::{self, list};
use super::words::{self, WordProof};
use super::writer::{Writer, Written};
use super::{Argument, Trusted};
use crate::base::error::Result;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::rules::Rules;
use crate::formula::smtlib::quoted;
use crate::formula::{Function, Op, Term};
use crate::math::arith;
use crate::math::logic::sat::Origin;
use crate::math::text::Place;
use crate::proof::facts::Symbol;
use crate::proof::meaning::Meaning;
use crate::proof::premises::Premises;
use crate::refal::engine::Driver;
use crate::solve::formula::WordLemma;
use crate::solve::task::{Task, WORK_FOR_EVIDENCE};
use crate::solve::words::claim::Claim;
use crate::solve::words::search::graph::Refutation;

/// A clause that a theory has given.
pub struct Lemma {
    pub origin: Origin,
    pub clause: Vec<Written>,
    /// What the search for words has left, if it found the clause.
    pub words: Option<WordLemma>,
}

impl Writer {
    /// Adds the step for `lemma` to `argument`.
    pub(super) fn justify(
        &mut self,
        lemma: &Lemma,
        argument: &mut Argument,
        task: &mut Task<'_>,
    ) -> Result<()> {
        let literals = self.literals(&lemma.clause);
        let premises = self.checker.premises(&literals)?;
        let reason = match lemma.origin {
            Origin::Congruence if self.checker.is_congruence(&literals, task.budget())? => {
                Ok(("congruence", None))
            }
            Origin::Congruence => Err(Trusted::new(
                "congruence on constants",
                "the checker's closure does not join them",
            )),
            Origin::Arithmetic => {
                let constraints =
                    Vec::from_iter(premises.constraints().iter().map(solvers::constraint));
                match arith::refute(&constraints, task.budget())? {
                    Some(refutation) => Ok(("arithmetic", Some(syntax::refutation(&refutation)))),
                    None => {
                        Err(Trusted::new("arithmetic", "the checker's premises have a solution"))
                    }
                }
            }
            _ if premises.members.is_empty() => match self.prove_words(lemma, &premises, task)? {
                Some(WordProof { text, trusted }) => {
                    argument.trusted.extend(trusted);
                    Ok(("words", Some(text)))
                }
                None => {
                    Err(Trusted::new("the word search", "the checker's premises were not refuted"))
                }
            },
            _ => {
                let mut prover =
                    MembershipProver::new(self.checker.languages(), &mut task.stepper.normalizer);
                match prover.prove(premises.into_case())? {
                    Some(text) => {
                        argument.trusted.extend(prover.trusted);
                        Ok(("regular", Some(text)))
                    }
                    None => Err(Trusted::new(
                        "regular constraints",
                        "the checker's cases did not all close",
                    )),
                }
            }
        };
        let clause = list(&lemma.clause);
        argument.steps += &match reason {
            Ok((kind, None)) => format!("({kind} {clause})\n"),
            Ok((kind, Some(text))) => format!("({kind} {clause} {text})\n"),
            Err(trusted) => {
                let step = format!("(trust {clause} {})\n", quoted(&trusted.name));
                argument.trusted.push(trusted);
                step
            }
        };
        Ok(())
    }

    /// The argument is that of the search which found the lemma. There is none if another strategy
    /// did, and it is of no use if the checker takes two of its variables for one. Only then is
    /// there a new search.
    fn prove_words(
        &self,
        lemma: &Lemma,
        premises: &Premises,
        task: &mut Task<'_>,
    ) -> Result<Option<WordProof>> {
        let normalizer = &mut task.stepper.normalizer;
        if let Some(WordLemma { refutation, margins }) = &lemma.words {
            // The checker has no term for a margin either, and meets the margins in the same order.
            let without_term = (0..).zip(&premises.sources).filter(|(_, term)| term.is_err());
            let margin_names =
                FxHashMap::from_iter(margins.iter().zip(without_term.map(|(name, _)| name)));
            let rename = |id: u32| match self.sources.get(&id) {
                Some(&term) => {
                    Some(premises.sources.get_index_of(&Ok(self.variable_of(term)?))? as u32)
                }
                None => margin_names.get(&id).copied(),
            };
            if let Some(proof) = words::write(refutation, &premises.facts, &rename, normalizer)? {
                if !proof.trusted.is_empty()
                    && let Some(checked) = without_user_rules(refutation, premises, normalizer)?
                {
                    return Ok(Some(checked));
                }
                return Ok(Some(proof));
            }
        }
        words::prove(&premises.facts, normalizer, WORK_FOR_EVIDENCE)
    }

    /// The checker's number for the variable or the unknown that `term` stands for. That is the
    /// number of the first term that stands for the same.
    fn variable_of(&self, term: Term) -> Option<u32> {
        let number = self.number(term)?;
        Some(match self.checker.meaning(number)? {
            Meaning::Word(word) if let [Symbol::Variable(variable)] = word[..] => variable,
            Meaning::Number(sum, _) if sum.terms.len() == 1 => sum.terms.keys().next()?.id,
            _ => number,
        })
    }

    /// The function of `term`, if it is a constant of the problem.
    fn constant(&self, term: Term) -> Option<Function> {
        match self.terms[term].op {
            Op::Apply(function) if self.terms[term].arguments.is_empty() => Some(function),
            _ => None,
        }
    }

    /// Keeps what is needed to explain `lemma`.
    pub(super) fn note_conflict(&mut self, lemma: &Lemma, conflicts: &mut Conflicts) -> Result<()> {
        let premises = self.checker.premises(&self.literals(&lemma.clause))?;
        if conflicts.is_full() || premises.facts.is_empty() || !premises.members.is_empty() {
            conflicts.add_unexplained();
        } else if let Some(WordLemma { refutation, .. }) = &lemma.words {
            let ids = refutation.claims.iter().flat_map(|claim| claim.mentions());
            let functions =
                ids.filter_map(|id| Some((id, self.constant(*self.sources.get(&id)?)?)));
            conflicts.add_refuted(refutation.clone(), functions.collect());
        } else {
            let constants =
                self.numbered().filter_map(|(term, number)| Some((number, self.constant(term)?)));
            let constants: FxHashMap<u32, Function> = constants.collect();
            let sources = (0..).zip(&premises.sources);
            let functions =
                sources.filter_map(|(id, source)| Some((id, *constants.get(&source.ok()?)?)));
            conflicts.add_claims(
                premises.facts.iter().map(solvers::claim).collect(),
                functions.collect(),
            );
        }
        Ok(())
    }
}

/// A user's law may read a restriction, and no guess can follow a firing that rests on one. So if
/// the claims have a restriction, this looks for an argument by the built-in rules alone.
fn without_user_rules(
    refutation: &Refutation,
    premises: &Premises,
    normalizer: &Normalizer,
) -> Result<Option<WordProof>> {
    let is_restriction = |claim: &Claim| matches!(claim, Claim::Absent(Place::At(_), _));
    if !normalizer.has_own_rules() || !refutation.claims.iter().any(is_restriction) {
        return Ok(None);
    }
    let limits = normalizer.rewriter.machine.limits;
    let mut built_in = Normalizer::with(&Rules::built_in()?, Driver::Direct, limits);
    built_in.set_budget(normalizer.budget().clone());
    match words::prove(&premises.facts, &mut built_in, WORK_FOR_EVIDENCE) {
        Ok(proof) => Ok(proof.filter(|proof| proof.trusted.is_empty())),
        // The argument with a trusted step is better than none.
        Err(error) => error.into_stop().map(|_| None),
    }
}
