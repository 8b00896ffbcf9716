//! Operators reduced to arithmetic on positions and [codes](super::codes).
//!
//! A candidate gives each unknown word a length and a few letters. The rest is filled with a letter
//! that the formula does not name. If those words solve the formula, they are a model. Else some
//! open term has another value than the candidate claims, and [lemmas](super::position_lemmas) rule
//! that out.
//!
//! Programs cut and search words at computed positions. On their formulas this ends after a few
//! rounds, with conflicts as small as arithmetic makes them.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::codes::{Codes, Read};
use super::position_lemmas::PositionStyle;
use super::reduction::{LengthLimit, PreparedFormula, Reduction, ReductionStep, TermLemma};
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::formula::{Interpretation, Op, Term, Value};
use crate::math::arith::Int;
use crate::math::text::{Letter, Text};
use crate::solve::answer::{Answer, undecided};
use crate::solve::evidence::FormulaRecord;
use crate::solve::formula::{CandidateModel, Depth, Search};
use crate::solve::task::Task;

/// The longest word that is held as plain letters, and for whose length a lemma reads each
/// position.
pub(super) const LONGEST_UNROLLED: usize = 256;

pub struct PositionReduction<'a> {
    pub(super) problem: &'a PreparedFormula<'a>,
    search: Search,
    pub(super) codes: Codes<'a>,
    /// Those of the problem, lowered.
    assumptions: Vec<Term>,
    asserted: FxHashSet<Term>,
    /// The letter at each position that is not read.
    filler: Letter,
    pub(super) length_limit: LengthLimit,
}

/// The words that a candidate spells.
#[derive(Default)]
pub(super) struct SpelledWords {
    interpretation: Interpretation,
    /// For each word, a read at each position that has one, and its code.
    pub reads: FxHashMap<Term, BTreeMap<Int, (Read, Int)>>,
    /// The true values of terms under the interpretation.
    values: FxHashMap<Term, Value>,
}

/// A letter of SMT-LIB that the formula does not name, or `a` if it names them all.
fn filler(problem: &PreparedFormula<'_>) -> Letter {
    let mut named = FxHashSet::default();
    for term in problem.build.0.borrow().below(&problem.given, |_| true) {
        let letters = problem.build.as_word(term).into_iter().flatten();
        named.extend(letters.map(|letter| letter.character));
    }
    let mut unused = Letter::unused(|character| named.contains(&character));
    unused.find(|letter| letter.code().is_some()).unwrap_or('a'.into())
}

impl<'a> PositionReduction<'a> {
    pub fn new(problem: &'a PreparedFormula<'a>, search: Search) -> Result<Self, Stop> {
        let mut positions = PositionReduction {
            problem,
            search,
            codes: Codes::new(problem.build, problem.budget),
            assumptions: Vec::new(),
            asserted: FxHashSet::default(),
            filler: filler(problem),
            length_limit: LengthLimit::default(),
        };
        for &assumption in &problem.assumptions {
            let written = positions.codes.slices.write(assumption)?;
            positions.assumptions.push(positions.codes.lower(written)?);
        }
        for &assertion in &problem.assertions {
            let written = positions.codes.slices.write(assertion)?;
            positions.codes.slices.definitions.push(written);
        }
        positions.flush()?;
        Ok(positions)
    }

    /// Asserts the definitions and lemmas that wait. Returns whether any of them was new.
    fn flush(&mut self) -> Result<bool, Stop> {
        let build = self.problem.build;
        let before = self.asserted.len();
        for formula in std::mem::take(&mut self.codes.slices.definitions) {
            let lowered = self.codes.lower(formula)?;
            #[cfg(test)]
            self.extend_model();
            if self.asserted.insert(lowered) {
                self.search.assert(&build.0.borrow(), lowered)?;
            }
        }
        #[cfg(test)]
        self.extend_model();
        for TermLemma { formula, about } in std::mem::take(&mut self.codes.lemmas) {
            if self.asserted.insert(formula) {
                self.search.assert_for(&build.0.borrow(), formula, about)?;
            }
        }
        Ok(self.asserted.len() > before)
    }

    #[cfg(test)]
    fn extend_model(&mut self) {
        for [constant, meaning] in std::mem::take(&mut self.codes.slices.meanings) {
            self.search.extend_model(&self.problem.build.0.borrow(), constant, meaning);
        }
    }

    /// The value of a term without words, if the candidate needs it.
    fn claimed(&self, candidate: &mut CandidateModel, term: Term) -> Option<Value> {
        if !self.search.is_needed(term) {
            return None;
        }
        self.search.value(candidate, &self.problem.build.0.borrow(), term)
    }

    fn claimed_integer(&self, candidate: &mut CandidateModel, term: Term) -> Option<Int> {
        Some(self.claimed(candidate, term)?.number().floor())
    }

    /// The words of a candidate. Reads that cannot be put in their places get lemmas.
    fn spell(&mut self, candidate: &mut CandidateModel) -> Result<SpelledWords, Stop> {
        let build = self.problem.build;
        let mut spelling = SpelledWords {
            interpretation: candidate.interpretation.clone(),
            ..SpelledWords::default()
        };
        let lemmas = self.place_reads(candidate, &mut spelling)?;
        self.codes.lemmas.extend(lemmas);
        for &word in &self.codes.words {
            self.problem.budget.check()?;
            let length = self.claimed_integer(candidate, build.length(word));
            let text = self.filled(spelling.reads.get(&word), length);
            if let Op::Apply(function) = build.node(word).op {
                spelling.interpretation.0.insert(function, vec![(Vec::new(), Value::Text(text))]);
            }
        }
        Ok(spelling)
    }

    /// Puts each needed read in its place. Returns a lemma for each that differs from what is there
    /// already: the letter of a literal, or the code of an earlier read.
    fn place_reads(
        &self,
        candidate: &mut CandidateModel,
        spelling: &mut SpelledWords,
    ) -> Result<Vec<TermLemma>, Stop> {
        let build = self.problem.build;
        let mut lemmas = Vec::new();
        for &read in &self.codes.reads {
            let code = self.claimed_integer(candidate, read.code);
            let at = self.claimed_integer(candidate, read.position);
            let (Some(code), Some(at)) = (code, at) else { continue };
            if let Op::Letters(letters) = &build.node(read.word).op {
                self.problem.budget.check()?;
                let written = usize::try_from(&at).ok().and_then(|at| letters.get(at)?.code());
                if let Some(written) = written
                    && code != written.into()
                {
                    let is_there = build.is(read.position, at);
                    let formula = build.implies([is_there], build.is(read.code, written));
                    lemmas.push(TermLemma { formula, about: read.code });
                }
                continue;
            }
            let length = self.claimed_integer(candidate, build.length(read.word));
            let is_inside = at >= Int::ZERO && length.is_none_or(|length| at < length);
            if !is_inside {
                continue;
            }
            let reads = spelling.reads.entry(read.word).or_default();
            let (first, first_code) = reads.entry(at).or_insert_with(|| (read, code.clone()));
            if *first_code != code {
                let meet = build.equal(first.position, read.position);
                let formula = build.implies([meet], build.equal(first.code, read.code));
                lemmas.push(TermLemma { formula, about: read.code });
            }
        }
        Ok(lemmas)
    }

    /// The word with these `reads`, and filler between them. Without a `length`, it ends at the
    /// last read.
    fn filled(&self, reads: Option<&BTreeMap<Int, (Read, Int)>>, length: Option<Int>) -> Text {
        let filler = |count| Text::letters(vec![self.filler]).power(count);
        let mut parts = Vec::new();
        let mut next = Int::ZERO;
        for (at, (_, code)) in reads.into_iter().flatten() {
            let letter = u32::try_from(code).ok().and_then(Letter::from_code);
            parts.push(filler(at - &next));
            parts.push(Text::letters(vec![letter.unwrap_or(self.filler)]));
            next = at + 1;
        }
        if let Some(length) = length {
            parts.push(filler(length - next));
        }
        let text = Text::concat(parts);
        text.expand(LONGEST_UNROLLED).map_or(text, Text::letters)
    }

    /// The true value of `term` for the spelled words.
    pub(super) fn value(&self, spelling: &mut SpelledWords, term: Term) -> Result<Value, Stop> {
        let SpelledWords { interpretation, values, .. } = spelling;
        interpretation.value(&self.problem.build.0.borrow(), term, values, self.problem.budget)
    }

    /// Rules out a candidate whose words do not solve the formula.
    fn refine(
        &mut self,
        candidate: &mut CandidateModel,
        spelling: &mut SpelledWords,
    ) -> Result<(), Stop> {
        let mut wrong = Vec::new();
        for &open in &self.codes.open {
            if let Some(claimed) = self.claimed(candidate, open.unknown)
                && !claimed.equals(&self.value(spelling, open.term)?, self.problem.budget)?
            {
                wrong.push((open, claimed));
            }
        }
        self.define_wrong_deferred(spelling)?;
        for style in [PositionStyle::Anchored, PositionStyle::Numeric] {
            for (open, claimed) in &wrong {
                self.correct(spelling, *open, claimed, style)?;
            }
            if self.flush()? {
                return Ok(());
            }
        }
        Err(undecided())
    }

    /// Gives its definition to each deferred constant whose value is not that of its application.
    fn define_wrong_deferred(&mut self, spelling: &mut SpelledWords) -> Result<(), Stop> {
        for deferred in std::mem::take(&mut self.codes.slices.deferred) {
            let claimed = self.value(spelling, deferred.constant)?;
            let actual = self.value(spelling, deferred.application)?;
            if claimed.equals(&actual, self.problem.budget)? {
                self.codes.slices.deferred.push(deferred);
            } else {
                self.codes.slices.define(deferred.application)?;
                self.length_limit.is_set = true;
            }
        }
        Ok(())
    }
}

impl Reduction for PositionReduction<'_> {
    fn search(&mut self) -> &mut Search {
        &mut self.search
    }

    /// A certificate has no steps for the lemmas on positions.
    fn into_record(self: Box<Self>) -> Option<Box<FormulaRecord>> {
        None
    }

    fn step(&mut self, task: &mut Task<'_>, _: u64) -> Result<ReductionStep> {
        let build = self.problem.build;
        let limits = self.length_limit.bounds(build, &self.codes.words);
        let assumed = [&self.assumptions[..], &limits].concat();
        let answer = self.search.solve(task, &build.0.borrow(), &assumed, Depth::Lengths)?;
        let Some(Answer::Sat(mut candidate)) = answer else {
            // The limit may be to blame. Then the next step goes without it.
            if self.length_limit.lift() {
                return Ok(ReductionStep::Going);
            }
            return ReductionStep::without_candidate(answer);
        };
        let mut spelling = self.spell(&mut candidate)?;
        if let Some(model) = self.problem.model(&spelling.interpretation)? {
            return Ok(ReductionStep::Sat(model));
        }
        self.refine(&mut candidate, &mut spelling)?;
        Ok(ReductionStep::Going)
    }
}
