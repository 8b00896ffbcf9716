//! Operators reduced to arithmetic on positions and [codes](super::codes).
//!
//! A candidate gives each unknown word a length and a few letters; the rest is filled with a letter
//! that the formula does not name. If an equation or a search then fails at some position, the
//! letter there came from a position that has a term. The lemma is said of that term, so it holds
//! wherever arithmetic moves the letter next. Programs cut and search words at computed positions,
//! and there this ends after a few rounds, with conflicts as small as arithmetic makes them.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::codes::{Codes, Read};
use super::reduction::{Context, Horizon, Reduction, Step};
use crate::base::budget::Stop;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::formula::{Interpretation, Node, Op, StringOp, Term, Value};
use crate::math::arith::Int;
use crate::math::regular::Letters;
use crate::math::text::{Letter, Text};
use crate::solve::answer::{Answer, undecided};
use crate::solve::evidence::FormulaRecord;
use crate::solve::formula::{Candidate, Depth, Search};
use crate::solve::task::Task;

/// How many positions of one term get a lemma in a round: more take fewer rounds, but are noise.
const MOST_INSTANCES: usize = 16;
/// The longest word that is looked through for faults, and that is read at each of its positions.
const LONGEST_SEARCHED: usize = 1 << 18;
const LONGEST_UNROLLED: usize = 256;

pub struct Positions<'a> {
    context: &'a Context<'a>,
    search: Search,
    codes: Codes<'a>,
    assumptions: Vec<Term>,
    asserted: FxHashSet<Term>,
    filler: Letter,
    horizon: Horizon,
}

/// The words that a candidate spells.
#[derive(Default)]
struct Spelling {
    interpretation: Interpretation,
    /// For each word, a read at each position that has one, and its code.
    reads: FxHashMap<Term, BTreeMap<Int, (Read, Int)>>,
    /// The true values of terms under the interpretation.
    values: FxHashMap<Term, Value>,
}

impl<'a> Positions<'a> {
    pub fn new(context: &'a Context<'a>, search: Search) -> Result<Self, Stop> {
        let mut named = FxHashSet::default();
        for term in context.build.0.borrow().below(&context.given, |_| true) {
            named.extend(
                context.build.as_word(term).into_iter().flatten().map(|letter| letter.character),
            );
        }
        let filler =
            Letter::unused(|character| named.contains(&character)).find(|it| it.code().is_some());
        let mut positions = Positions {
            context,
            search,
            codes: Codes::new(context.build, context.budget),
            assumptions: Vec::new(),
            asserted: FxHashSet::default(),
            filler: filler.unwrap_or('a'.into()),
            horizon: Horizon::default(),
        };
        for &assumption in &context.assumptions {
            let written = positions.codes.slices.write(assumption)?;
            positions.assumptions.push(positions.codes.lower(written)?);
        }
        for &assertion in &context.assertions {
            let written = positions.codes.slices.write(assertion)?;
            positions.codes.slices.definitions.push(written);
        }
        positions.flush()?;
        Ok(positions)
    }

    /// Asserts what waits. Returns whether any of it was new.
    fn flush(&mut self) -> Result<bool, Stop> {
        let (build, before) = (self.context.build, self.asserted.len());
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
        for [lemma, about] in std::mem::take(&mut self.codes.lemmas) {
            if self.asserted.insert(lemma) {
                self.search.assert_for(&build.0.borrow(), lemma, about)?;
            }
        }
        Ok(self.asserted.len() > before)
    }

    #[cfg(test)]
    fn extend_model(&mut self) {
        for [constant, meaning] in std::mem::take(&mut self.codes.slices.meanings) {
            self.search.extend_model(&self.context.build.0.borrow(), constant, meaning);
        }
    }

    /// The value of a term without words, if the candidate needs it.
    fn claimed(&self, candidate: &mut Candidate, term: Term) -> Option<Value> {
        let terms = self.context.build.0.borrow();
        self.search.is_needed(term).then(|| self.search.value(candidate, &terms, term))?
    }

    /// Puts each needed read in its place. Two that differ in one place get a lemma.
    fn spell(&mut self, candidate: &mut Candidate) -> Result<Spelling, Stop> {
        let build = self.context.build;
        let mut spelling =
            Spelling { interpretation: candidate.interpretation.clone(), ..Spelling::default() };
        let mut number = |this: &Self, term| Some(this.claimed(candidate, term)?.number().floor());
        let mut lemmas = Vec::new();
        for &read in &self.codes.reads {
            let (Some(code), Some(at)) = (number(self, read.code), number(self, read.position))
            else {
                continue;
            };
            if let Op::Letters(letters) = &build.node(read.word).op {
                self.context.budget.check()?;
                let own = usize::try_from(&at).ok().and_then(|at| letters.get(at)?.code());
                let wrong = own.filter(|&own| code != own.into());
                lemmas.extend(wrong.map(|own| {
                    [
                        build.implies([build.is(read.position, at)], build.is(read.code, own)),
                        read.code,
                    ]
                }));
                continue;
            }
            let length = number(self, build.length(read.word));
            if at >= Int::ZERO && length.is_none_or(|length| at < length) {
                let reads = spelling.reads.entry(read.word).or_default();
                let (first, known) = reads.entry(at).or_insert_with(|| (read, code.clone()));
                if *known != code {
                    let meet = build.equal(first.position, read.position);
                    lemmas.push([
                        build.implies([meet], build.equal(first.code, read.code)),
                        read.code,
                    ]);
                }
            }
        }
        self.codes.lemmas.extend(lemmas);
        for &word in &self.codes.words {
            self.context.budget.check()?;
            let (length, mut parts, mut next) =
                (number(self, build.length(word)), Vec::new(), Int::ZERO);
            let fill = |count| Text::letters(vec![self.filler]).power(count);
            for (at, (_, code)) in spelling.reads.get(&word).into_iter().flatten() {
                let letter = u32::try_from(code).ok().and_then(Letter::from_code);
                parts
                    .extend([fill(at - &next), Text::letters(vec![letter.unwrap_or(self.filler)])]);
                next = at + 1;
            }
            parts.extend(length.map(|length| fill(length - next)));
            let text = Text::concat(parts);
            let text = text.expand(LONGEST_UNROLLED).map_or(text, Text::letters);
            if let Op::Apply(function) = build.node(word).op {
                spelling.interpretation.0.insert(function, vec![(Vec::new(), Value::Text(text))]);
            }
        }
        Ok(spelling)
    }

    fn value(&self, spelling: &mut Spelling, term: Term) -> Result<Value, Stop> {
        let Spelling { interpretation, values, .. } = spelling;
        interpretation.value(&self.context.build.0.borrow(), term, values, self.context.budget)
    }

    fn letters(&self, spelling: &mut Spelling, word: Term) -> Result<Vec<Letter>, Stop> {
        self.value(spelling, word)?.text().expand(LONGEST_SEARCHED).ok_or_else(too_long)
    }

    /// A term for position `at` of `word` that moves with the letter there, unless that is filler.
    fn anchor(
        &mut self,
        spelling: &mut Spelling,
        word: Term,
        at: Int,
    ) -> Result<Option<Term>, Stop> {
        self.context.budget.check()?;
        let (build, Node { op, arguments, .. }) =
            (self.context.build, self.context.build.node(word));
        let (part, shift, offset) = match op {
            Op::Letters(_) => return Ok(Some(build.integer(at))),
            Op::Ite => {
                let branch = if self.value(spelling, arguments[0])?.is_true() { 1 } else { 2 };
                (arguments[branch], Int::ZERO, build.integer(0))
            }
            Op::Strings(StringOp::Substring) => {
                let start = self.value(spelling, arguments[1])?.number().floor();
                (arguments[0], -start, build.times(-1, self.codes.lower(arguments[1])?))
            }
            Op::Concat => {
                let (mut found, mut before, mut lengths) = (word, Int::ZERO, Vec::new());
                for part in arguments {
                    let through = &before + self.value(spelling, part)?.text().length();
                    found = part;
                    if at < through {
                        break;
                    }
                    before = through;
                    lengths.push(self.codes.lower(part)?);
                }
                (found, before, build.sum(lengths))
            }
            _ => {
                return Ok(spelling
                    .reads
                    .get(&word)
                    .and_then(|reads| Some(reads.get(&at)?.0.position)));
            }
        };
        Ok(deep(|| self.anchor(spelling, part, at - shift))?
            .map(|inner| build.sum([inner, offset])))
    }

    /// Lemmas against the `claimed` value of an open term, which is wrong. With `is_stuck` they are
    /// about the positions as numbers, which always makes progress and seldom generalises.
    fn correct(
        &mut self,
        spelling: &mut Spelling,
        open: [Term; 2],
        claimed: &Value,
        is_stuck: bool,
    ) -> Result<(), Stop> {
        let (build, Node { op, arguments, .. }) =
            (self.context.build, self.context.build.node(open[0]));
        self.context.budget.check()?;
        let word = self.letters(spelling, arguments[0])?;
        if !matches!(op, Op::Equal | Op::Strings(StringOp::IndexOf)) {
            return self.correct_letters(spelling, open, claimed, &word, is_stuck);
        }
        let other = self.letters(spelling, arguments[1])?;
        // Each fault is a position, and the letters that are to blame: a word and a distance.
        let (faults, blamed): (Vec<usize>, Vec<(Term, usize)>) = if op == Op::Equal {
            let faults = (0..word.len().min(other.len())).filter(|&at| word[at] != other[at]);
            (faults.take(MOST_INSTANCES).collect(), vec![(arguments[0], 0), (arguments[1], 0)])
        } else {
            let start = usize::try_from(self.value(spelling, arguments[2])?.number().floor())
                .unwrap_or(usize::MAX);
            let end =
                usize::try_from(claimed.number().floor()).unwrap_or(usize::MAX).min(word.len() + 1);
            let positions = (start..end).take_while(|_| self.context.budget.check().is_ok());
            let faults = positions.filter(|&at| word[at..].starts_with(&other));
            (
                faults.take(MOST_INSTANCES).collect(),
                (0..other.len()).map(|at| (arguments[0], at)).collect(),
            )
        };
        self.context.budget.check()?;
        for (rank, at) in faults.into_iter().enumerate() {
            let mut position = None;
            for &(word, distance) in blamed.iter().filter(|_| !is_stuck) {
                if position.is_none() {
                    let anchor = self.anchor(spelling, word, (at + distance).into())?;
                    position = anchor.map(|anchor| build.plus(anchor, -Int::from(distance)));
                }
            }
            self.horizon.is_set |= is_stuck;
            let first = arguments.get(2).map(|&start| self.codes.lower(start)).transpose()?;
            let unanchored = first.into_iter().chain([build.integer(at)]).filter(|_| rank == 0);
            for position in position.map_or(Vec::from_iter(unanchored), |position| vec![position]) {
                let lemma = self.codes.instance(open, position)?;
                self.codes.lemmas.push([lemma, open[1]]);
            }
        }
        Ok(())
    }

    /// Lemmas against a wrong conversion or membership of `word`: on its letters that cannot be
    /// there, or else on all words of its length.
    fn correct_letters(
        &mut self,
        spelling: &mut Spelling,
        open: [Term; 2],
        claimed: &Value,
        word: &[Letter],
        is_stuck: bool,
    ) -> Result<(), Stop> {
        let (build, mut lemmas) = (self.context.build, Vec::new());
        let arguments = build.node(open[0]).arguments;
        let (holds, letters) =
            match arguments.get(1).and_then(|&language| build.as_language(language)) {
                Some(language) if claimed.is_true() => (open[1], language.letters()),
                Some(language) => (build.not(open[1]), language.complement().letters()),
                None if claimed.number().floor() < Int::ZERO => (open[1], Letters::all()),
                None => (build.reaches(open[1], 0), Letters::digits()),
            };
        for at in (0..word.len())
            .filter(|&at| !is_stuck && !letters.contains(word[at]))
            .take(MOST_INSTANCES)
        {
            if let Some(position) = self.anchor(spelling, arguments[0], at.into())? {
                let is_inside =
                    build.within(build.integer(0), position, self.codes.lower(arguments[0])?);
                lemmas.push(build.implies(
                    [holds, is_inside],
                    self.codes.is_among(arguments[0], position, &letters)?,
                ));
            }
        }
        if lemmas.is_empty() {
            let can_unroll = word.len() <= LONGEST_UNROLLED;
            if !can_unroll && self.horizon.is_set {
                return Err(too_long());
            }
            self.horizon.is_set = true;
            lemmas.push(self.codes.at_length(open, if can_unroll { word.len() } else { 1 })?);
        }
        self.codes.lemmas.extend(lemmas.into_iter().map(|lemma| [lemma, open[1]]));
        Ok(())
    }

    /// Rules out a candidate whose words do not solve the formula.
    fn refine(&mut self, candidate: &mut Candidate, spelling: &mut Spelling) -> Result<(), Stop> {
        let mut wrong = Vec::new();
        for &open in &self.codes.open {
            if let Some(claimed) = self.claimed(candidate, open[1])
                && !claimed.equals(&self.value(spelling, open[0])?, self.context.budget)?
            {
                wrong.push((open, claimed));
            }
        }
        for [constant, application] in std::mem::take(&mut self.codes.slices.deferred) {
            if self
                .value(spelling, constant)?
                .equals(&self.value(spelling, application)?, self.context.budget)?
            {
                self.codes.slices.deferred.push([constant, application]);
            } else {
                self.codes.slices.define(application)?;
                self.horizon.is_set = true;
            }
        }
        for is_stuck in [false, true] {
            for (open, claimed) in &wrong {
                self.correct(spelling, *open, claimed, is_stuck)?;
            }
            if self.flush()? {
                return Ok(());
            }
        }
        Err(undecided())
    }
}

fn too_long() -> Stop {
    Stop::Incomplete("a word is too long to be read letter by letter".into())
}

impl Reduction for Positions<'_> {
    fn search(&mut self) -> &mut Search {
        &mut self.search
    }

    /// A certificate has no steps for the lemmas on positions.
    fn into_record(self: Box<Self>) -> Option<Box<FormulaRecord>> {
        None
    }

    fn step(&mut self, task: &mut Task<'_>, _: u64) -> Result<Step> {
        let build = self.context.build;
        let all = [&self.assumptions[..], &self.horizon.bounds(build, &self.codes.words)].concat();
        let answer = self.search.solve(task, &build.0.borrow(), &all, Depth::Lengths)?;
        let mut candidate = match answer {
            Some(Answer::Sat(candidate)) => candidate,
            _ if self.horizon.lift() => return Ok(Step::Going),
            Some(Answer::Unsat) => return Ok(Step::Unsat),
            Some(Answer::Unknown(stop)) => return Err(stop.into()),
            None => return Ok(Step::Tired),
        };
        let mut spelling = self.spell(&mut candidate)?;
        if let Some(model) = self.context.model(&spelling.interpretation)? {
            return Ok(Step::Sat(model));
        }
        self.refine(&mut candidate, &mut spelling)?;
        Ok(Step::Going)
    }
}
