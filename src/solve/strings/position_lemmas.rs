//! The lemmas against a candidate that has an [open term](OpenTerm) wrong.
//!
//! If an equation or a search fails at some position, a lemma could speak of that position as a
//! number. But arithmetic would then move the letter that is to blame by one, and fail again. Now
//! that letter came from a literal, or from a read whose position is a term. So the position is
//! written with that term, its *anchor*, and the lemma holds wherever the letter is moved next.

use super::codes::OpenTerm;
use super::positions::{LONGEST_UNROLLED, PositionReduction, SpelledWords};
use crate::base::budget::Stop;
use crate::base::deep::deep;
use crate::formula::{Node, Op, StringOp, Term, Value};
use crate::math::arith::Int;
use crate::math::regular::Letters;
use crate::math::text::Letter;

/// How many positions of one term get a lemma in a round. More take fewer rounds, and slow each one
/// down.
const MOST_INSTANCES: usize = 16;
/// The longest word that is looked through for faults.
const LONGEST_SEARCHED: usize = 1 << 18;

/// How a lemma speaks of positions.
#[derive(Clone, Copy, PartialEq)]
pub enum PositionStyle {
    /// By their anchors, where they have any.
    Anchored,
    /// As numbers. That always rules the candidate out, and seldom much else.
    Numeric,
}

/// Where the words of a candidate break what it claims of an equation or a search.
struct PositionFaults {
    positions: Vec<usize>,
    /// The letters that are to blame for each: a word, and how far after the position the letter is
    /// in it.
    blamed: Vec<(Term, usize)>,
}

fn too_long() -> Stop {
    Stop::Incomplete("a word is too long to be read letter by letter".into())
}

impl PositionReduction<'_> {
    /// Adds lemmas against the `claimed` value of an open term, which is wrong.
    pub(super) fn correct(
        &mut self,
        spelling: &mut SpelledWords,
        open: OpenTerm,
        claimed: &Value,
        style: PositionStyle,
    ) -> Result<(), Stop> {
        let build = self.problem.build;
        let Node { op, arguments, .. } = build.node(open.term);
        self.problem.budget.check()?;
        let word = self.letters(spelling, arguments[0])?;
        let faults = match op {
            Op::Equal => self.differences(spelling, &arguments, &word)?,
            Op::Strings(StringOp::IndexOf) => {
                self.missed_matches(spelling, &arguments, &word, claimed)?
            }
            _ => return self.correct_letters(spelling, open, claimed, &word, style),
        };
        self.problem.budget.check()?;
        for (rank, &at) in faults.positions.iter().enumerate() {
            let anchor = match style {
                PositionStyle::Anchored => self.first_anchor(spelling, &faults.blamed, at)?,
                PositionStyle::Numeric => {
                    self.length_limit.is_set = true;
                    None
                }
            };
            // Without an anchor, only the first fault gets lemmas: at its number, and where a
            // search starts.
            let start = arguments.get(2).map(|&start| self.codes.lower(start)).transpose()?;
            let number = build.integer(at);
            let positions = match anchor {
                Some(anchor) => vec![anchor],
                None if rank == 0 => start.into_iter().chain([number]).collect(),
                None => Vec::new(),
            };
            for position in positions {
                let lemma = self.codes.instance(open, position)?;
                self.codes.add_lemma(lemma, open.unknown);
            }
        }
        Ok(())
    }

    fn letters(&self, spelling: &mut SpelledWords, word: Term) -> Result<Vec<Letter>, Stop> {
        self.value(spelling, word)?.text().expand(LONGEST_SEARCHED).ok_or_else(too_long)
    }

    /// Where the `sides` of an equation differ. `left` is the first of them, spelled out.
    fn differences(
        &self,
        spelling: &mut SpelledWords,
        sides: &[Term],
        left: &[Letter],
    ) -> Result<PositionFaults, Stop> {
        let right = self.letters(spelling, sides[1])?;
        let positions = (0..left.len().min(right.len())).filter(|&at| left[at] != right[at]);
        Ok(PositionFaults {
            positions: positions.take(MOST_INSTANCES).collect(),
            blamed: vec![(sides[0], 0), (sides[1], 0)],
        })
    }

    /// Where a `str.indexof` has a match in `word` before the `claimed` one, or anywhere if that is
    /// -1.
    fn missed_matches(
        &self,
        spelling: &mut SpelledWords,
        arguments: &[Term],
        word: &[Letter],
        claimed: &Value,
    ) -> Result<PositionFaults, Stop> {
        let pattern = self.letters(spelling, arguments[1])?;
        // A negative number counts as past the end.
        let position =
            |value: &Value| usize::try_from(value.number().floor()).unwrap_or(usize::MAX);
        let start = position(&self.value(spelling, arguments[2])?);
        let end = position(claimed).min(word.len() + 1);
        let in_time = (start..end).take_while(|_| self.problem.budget.check().is_ok());
        let matches = in_time.filter(|&at| word[at..].starts_with(&pattern));
        Ok(PositionFaults {
            positions: matches.take(MOST_INSTANCES).collect(),
            blamed: (0..pattern.len()).map(|distance| (arguments[0], distance)).collect(),
        })
    }

    /// A term for the position `at`, from the first of the `blamed` letters that has an anchor.
    fn first_anchor(
        &mut self,
        spelling: &mut SpelledWords,
        blamed: &[(Term, usize)],
        at: usize,
    ) -> Result<Option<Term>, Stop> {
        for &(word, distance) in blamed {
            if let Some(anchor) = self.anchor(spelling, word, (at + distance).into())? {
                return Ok(Some(self.problem.build.plus(anchor, -Int::from(distance))));
            }
        }
        Ok(None)
    }

    /// A term for position `at` of `word` that moves with the letter there. `None` if that letter
    /// is filler.
    fn anchor(
        &mut self,
        spelling: &mut SpelledWords,
        word: Term,
        at: Int,
    ) -> Result<Option<Term>, Stop> {
        self.problem.budget.check()?;
        let build = self.problem.build;
        let Node { op, arguments, .. } = build.node(word);
        // The letter comes from `part`, which begins at some position of `word`. That is `begin` in
        // this candidate, and `begin_term` in all.
        let (part, begin, begin_term) = match op {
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
                let mut found = word;
                let mut begin = Int::ZERO;
                let mut lengths_before = Vec::new();
                for part in arguments {
                    let end = &begin + self.value(spelling, part)?.text().length();
                    found = part;
                    if at < end {
                        break;
                    }
                    begin = end;
                    lengths_before.push(self.codes.lower(part)?);
                }
                (found, begin, build.sum(lengths_before))
            }
            _ => {
                let read = spelling.reads.get(&word).and_then(|reads| reads.get(&at));
                return Ok(read.map(|(read, _)| read.position));
            }
        };
        let in_part = deep(|| self.anchor(spelling, part, at - begin))?;
        Ok(in_part.map(|in_part| build.sum([in_part, begin_term])))
    }

    /// Adds lemmas against a wrong conversion or membership of `word`: on those of its letters that
    /// the claim allows nowhere, or else on all words of its length.
    fn correct_letters(
        &mut self,
        spelling: &mut SpelledWords,
        open: OpenTerm,
        claimed: &Value,
        word: &[Letter],
        style: PositionStyle,
    ) -> Result<(), Stop> {
        let build = self.problem.build;
        let subject = build.node(open.term).arguments[0];
        let (claim, allowed) = self.allowed_letters(open, claimed);
        let mut lemmas = Vec::new();
        if style == PositionStyle::Anchored {
            let strays = (0..word.len()).filter(|&at| !allowed.contains(word[at]));
            for at in strays.take(MOST_INSTANCES) {
                let Some(position) = self.anchor(spelling, subject, at.into())? else { continue };
                let is_inside =
                    build.within(build.integer(0), position, self.codes.lower(subject)?);
                let is_allowed = self.codes.is_among(subject, position, &allowed)?;
                lemmas.push(build.implies([claim, is_inside], is_allowed));
            }
        }
        if lemmas.is_empty() {
            lemmas.push(self.lemma_on_length(open, word.len())?);
        }
        for lemma in lemmas {
            self.codes.add_lemma(lemma, open.unknown);
        }
        Ok(())
    }

    /// A formula that the `claimed` value makes true, and the letters that the word may have if it
    /// is.
    fn allowed_letters(&self, open: OpenTerm, claimed: &Value) -> (Term, Letters) {
        let build = self.problem.build;
        let arguments = build.node(open.term).arguments;
        match arguments.get(1).and_then(|&language| build.as_language(language)) {
            Some(language) if claimed.is_true() => (open.unknown, language.letters()),
            Some(language) => (build.not(open.unknown), language.complement().letters()),
            // A word that is no numeral may have any letter, so the formula is not used.
            None if claimed.number().floor() < Int::ZERO => (open.unknown, Letters::all()),
            None => (build.reaches(open.unknown, 0), Letters::digits()),
        }
    }

    /// The whole meaning of a conversion or a membership, for words of this `length`.
    fn lemma_on_length(&mut self, open: OpenTerm, length: usize) -> Result<Term, Stop> {
        let can_unroll = length <= LONGEST_UNROLLED;
        if !can_unroll && self.length_limit.is_set {
            return Err(too_long());
        }
        // For a word that is too long, the limit asks for shorter ones, and the lemma is that for
        // one letter.
        self.length_limit.is_set = true;
        self.codes.at_length(open, if can_unroll { length } else { 1 })
    }
}
