//! Finding the steps that refute memberships, with the checker's own cases.
//!
//! First each equation `X = w` is substituted. The other facts give memberships: a side of an
//! equation is in any language that holds all values of the other side. Then a case is closed, if
//! it can be, by a word whose languages have nothing in common, by arithmetic, or by the search for
//! words. Else it is divided, and the same is tried on each part. If arithmetic gives a word a
//! length that its language lacks, the parts are the progressions of that language's lengths. Else
//! a membership of several symbols is cut in two.

use super::Trusted;
use super::convert::solvers::{constraint, linear};
use super::syntax::{self, list, spaced};
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::calculus::normalizer::Normalizer;
use crate::math::arith::{self, Assignment, Rational};
use crate::proof::facts::{Fact, Symbol, length};
use crate::proof::languages::{ALL, Languages, Progression};
use crate::proof::regular::Case;

/// The most cases of one lemma, and the work for the words of one. More would trust fewer lemmas,
/// and take longer over those that it must.
const MOST_CASES: usize = 3000;
const WORD_WORK: u64 = 400_000;
/// No definition is substituted into a case that has grown to this size.
const LARGEST: usize = 1 << 16;

const SIDES: [&str; 2] = ["left", "right"];

pub struct MembershipProver<'a> {
    languages: &'a mut Languages,
    normalizer: &'a mut Normalizer,
    /// What the steps on words have to trust.
    pub trusted: Vec<Trusted>,
    /// How many cases have been taken up.
    cases: usize,
}

impl<'a> MembershipProver<'a> {
    pub fn new(languages: &'a mut Languages, normalizer: &'a mut Normalizer) -> Self {
        MembershipProver { languages, normalizer, trusted: Vec::new(), cases: 0 }
    }

    /// The argument that closes `case`, if one is found.
    pub fn prove(&mut self, mut case: Case) -> Result<Option<String>> {
        if let Some(step) = self.empty(&case)? {
            return Ok(Some(list([step])));
        }
        let mut steps = Vec::new();
        let mut other_facts = Vec::new();
        for fact in 0..case.facts.len() {
            if let Some(side) = defined_side(&case.facts[fact])
                && case.size() < LARGEST
            {
                case.substitute(fact, side, self.languages)?;
                steps.push(format!("(substitute f{fact} {})", SIDES[side]));
            } else {
                other_facts.push(fact);
            }
        }
        for fact in other_facts {
            for (side, side_name) in SIDES.into_iter().enumerate() {
                let Some(member) = case.member(fact, side, self.languages)? else { continue };
                // The membership of a word of letters is taken only from the left side.
                if member.language != ALL && (has_variable(&member.word) || side == 0) {
                    case.members.push(member);
                    steps.push(format!("(member f{fact} {side_name})"));
                }
            }
        }
        let Some(last) = self.close(&case, true)? else { return Ok(None) };
        steps.push(last);
        Ok(Some(list(steps)))
    }

    /// The position of the first membership of each word.
    fn subjects(case: &Case) -> Vec<usize> {
        let mut words = OrderedSet::default();
        (0..case.members.len()).filter(|&member| words.insert(&case.members[member].word)).collect()
    }

    /// The step that closes `case`, if the languages of some word have nothing in common.
    fn empty(&mut self, case: &Case) -> Result<Option<String>> {
        for member in Self::subjects(case).into_iter().rev() {
            let language = case.language(&case.members[member].word, self.languages)?;
            if self.languages.is_empty(language)? {
                return Ok(Some(format!("(empty m{member})")));
            }
        }
        Ok(None)
    }

    /// A membership whose language has no word of the length that `values` give its word.
    fn misfit(&mut self, case: &Case, values: &Assignment) -> Result<Option<usize>> {
        for member in Self::subjects(case) {
            let word = &case.members[member].word;
            let given = linear(&length(word)).value(values);
            let fits = |&Progression { least, step, most }: &Progression| {
                let steps = (&given - Rational::from(least)) / Rational::from(step);
                steps >= Rational::ZERO
                    && steps.denominator().is_one()
                    && most.is_none_or(|most| given <= most.into())
            };
            let language = case.language(word, self.languages)?;
            if !self.languages.lengths(language)?.iter().any(fits) {
                return Ok(Some(member));
            }
        }
        Ok(None)
    }

    /// The last step for `case`. The search for words does not see the memberships, so it is tried
    /// only if the case `has_new_facts`.
    fn close(&mut self, case: &Case, has_new_facts: bool) -> Result<Option<String>> {
        self.cases += 1;
        if let Some(step) = self.empty(case)? {
            return Ok(Some(step));
        }
        let constraints = Vec::from_iter(case.constraints().iter().map(constraint));
        let budget = self.normalizer.budget().clone();
        let Some(values) = arith::solve(&constraints, &budget)? else {
            let refutation = arith::refute(&constraints, &budget)?;
            return Ok(
                refutation.map(|found| format!("(arithmetic {})", syntax::refutation(&found)))
            );
        };
        let has_words = case.facts.iter().any(|fact| !matches!(fact, Fact::Number(_)));
        if has_new_facts
            && has_words
            && let Some(proof) = super::words::prove(&case.facts, self.normalizer, WORD_WORK)?
        {
            self.trusted.extend(proof.trusted);
            return Ok(Some(format!("(words {})", proof.text)));
        }
        self.divide(case, &values)
    }

    /// A step that divides `case`, whose constraints `values` meet, and closes each part.
    fn divide(&mut self, case: &Case, values: &Assignment) -> Result<Option<String>> {
        let misfit = self.misfit(case, values)?;
        let (head, parts) = if let Some(member) = misfit {
            (format!("lengths m{member}"), case.by_length(member, self.languages)?)
        } else if let Some(member) = Self::shortest_composite(case) {
            (format!("cut m{member}"), case.cut(member, self.languages)?)
        } else {
            return Ok(None);
        };
        // A division by lengths adds facts, and a cut only memberships.
        let has_new_facts = misfit.is_some();
        let mut arguments = Vec::new();
        for part in parts {
            if self.cases >= MOST_CASES {
                return Ok(None);
            }
            let Some(step) = deep(|| self.close(&part, has_new_facts))? else { return Ok(None) };
            arguments.push(list([step]));
        }
        Ok(Some(format!("({head}{})", spaced(arguments))))
    }

    /// The membership of the shortest word that has several symbols, and a variable among them.
    fn shortest_composite(case: &Case) -> Option<usize> {
        let word = |member: usize| &case.members[member].word;
        let subjects = Self::subjects(case).into_iter();
        let composite =
            subjects.filter(|&member| word(member).len() > 1 && has_variable(word(member)));
        composite.min_by_key(|&member| word(member).len())
    }
}

fn has_variable(word: &[Symbol]) -> bool {
    word.iter().any(|symbol| symbol.letter().is_none())
}

/// The side of an equation that is one variable, which the other side does not have.
fn defined_side(fact: &Fact) -> Option<usize> {
    let Fact::Equal(sides) = fact else { return None };
    (0..2).find(|&side| match sides[side][..] {
        [variable @ Symbol::Variable(_)] => !sides[1 - side].contains(&variable),
        _ => false,
    })
}
