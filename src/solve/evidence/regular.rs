//! Finding the steps that refute memberships, with the checker's own cases.
//!
//! Definitions are substituted, and the other facts lend their patterns. Then each case is closed
//! if it can be: by an empty language, by arithmetic or by the words alone. Else it is divided by
//! the lengths of a word, or by a cut.

use super::Trusted;
use super::convert::solvers::constraint;
use super::syntax::{self, list, spaced};
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::calculus::normalizer::Normalizer;
use crate::math::arith::{self, Assignment, Rational};
use crate::proof::facts::{Fact, Symbol, Word, length};
use crate::proof::languages::{ALL, Languages, Progression};
use crate::proof::regular::Case;

/// The most cases of one lemma, and the work for the words of one. More would trust fewer lemmas,
/// and take longer over those that it must.
const MOST_CASES: usize = 3000;
const WORD_EFFORT: u64 = 400_000;
/// No definition is substituted into a case that has grown to this size.
const LARGEST: usize = 1 << 16;

const SIDES: [&str; 2] = ["left", "right"];

pub struct MembershipProver<'a> {
    languages: &'a mut Languages,
    normalizer: &'a mut Normalizer,
    /// What the steps on words have to trust.
    pub trusted: Vec<Trusted>,
    /// How many have been taken up.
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
        let (mut steps, mut lending) = (Vec::new(), Vec::new());
        for fact in 0..case.facts.len() {
            let defines = |&side: &usize| match &case.facts[fact] {
                Fact::Equal(sides) => {
                    matches!(sides[side][..], [x @ Symbol::Variable(_)] if !sides[1 - side].contains(&x))
                }
                _ => false,
            };
            match (0..2).find(defines).filter(|_| case.size() < LARGEST) {
                Some(side) => {
                    case.substitute(fact, side, self.languages)?;
                    steps.push(format!("(substitute f{fact} {})", SIDES[side]));
                }
                None => lending.push(fact),
            }
        }
        for (fact, side) in lending.into_iter().flat_map(|fact| [(fact, 0), (fact, 1)]) {
            let is_news =
                |word: &Word| word.iter().any(|symbol| symbol.letter().is_none()) || side == 0;
            if let Some(member) = case
                .member(fact, side, self.languages)?
                .filter(|new| new.language != ALL && is_news(&new.word))
            {
                case.members.push(member);
                steps.push(format!("(member f{fact} {})", SIDES[side]));
            }
        }
        Ok(self.close(&case, true)?.map(|last| list(steps.into_iter().chain([last]))))
    }

    /// The first membership of each word.
    fn subjects(case: &Case) -> Vec<usize> {
        let mut words = OrderedSet::default();
        (0..case.members.len()).filter(|&member| words.insert(&case.members[member].word)).collect()
    }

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
            let given = super::convert::solvers::linear(&length(word)).value(values);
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

    /// The last step for `case`. The words alone are tried only if its facts are `new`.
    fn close(&mut self, case: &Case, are_new: bool) -> Result<Option<String>> {
        self.cases += 1;
        if let found @ Some(_) = self.empty(case)? {
            return Ok(found);
        }
        let (constraints, budget) = (
            Vec::from_iter(case.constraints().iter().map(constraint)),
            self.normalizer.budget().clone(),
        );
        let Some(values) = arith::solve(&constraints, &budget)? else {
            return Ok(arith::refute(&constraints, &budget)?
                .map(|found| format!("(arithmetic {})", syntax::refutation(&found))));
        };
        let has_words = case.facts.iter().any(|fact| !matches!(fact, Fact::Number(_)));
        if are_new
            && has_words
            && let Some(proof) = super::words::prove(&case.facts, self.normalizer, WORD_EFFORT)?
        {
            self.trusted.extend(proof.trusted);
            return Ok(Some(format!("(words {})", proof.text)));
        }
        let is_composite = |&member: &usize| {
            let word = &case.members[member].word;
            word.len() > 1 && word.iter().any(|symbol| symbol.letter().is_none())
        };
        let composite = Self::subjects(case)
            .into_iter()
            .filter(is_composite)
            .min_by_key(|&member| case.members[member].word.len());
        let (name, member, cases) = match (self.misfit(case, &values)?, composite) {
            (Some(member), _) => ("lengths", member, case.by_length(member, self.languages)?),
            (_, Some(member)) => ("cut", member, case.cut(member, self.languages)?),
            _ => return Ok(None),
        };
        let mut arguments = Vec::new();
        for case in cases {
            match if self.cases < MOST_CASES {
                deep(|| self.close(&case, name == "lengths"))?
            } else {
                None
            } {
                Some(step) => arguments.push(list([step])),
                None => return Ok(None),
            }
        }
        Ok(Some(format!("({name} m{member}{})", spaced(arguments))))
    }
}
