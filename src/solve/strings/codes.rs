//! [Slices](super::slices) as arithmetic: a word is a length, and a code at each position.
//!
//! To *lower* a term is to write it without words. The code at a position of a substring or a
//! concatenation is that of an unknown word, at a shifted position, and becomes an integer unknown:
//! a [`Read`].
//!
//! An equation, a search, a conversion or a membership speaks of all positions of a word. It is
//! written out in full only if the word is sure to be short. Else it is an [`OpenTerm`]: an unknown
//! stands for it, and lemmas say a part of its meaning. What holds at *some* position is said at
//! once, with an unknown for that position. What holds at *all* is said for one at a time, by
//! [`Codes::instance`], where a candidate has it wrong. Conversions and memberships are
//! [unrolled](super::unrolling) instead.

use rustc_hash::FxHashMap;

use super::reduction::TermLemma;
use super::slices::Slices;
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;
use crate::formula::{Builder, Node, Op, Sort, StringOp, Term, Witness};
use crate::math::arith::Int;
use crate::math::regular::Automaton;
use crate::math::text::Letter;

/// Words of at most so many letters are compared in full at once. More saves rounds, and makes the
/// formula larger.
const SHORT: usize = 24;
/// A longer literal is read like an unknown word, where the position is not a constant.
const LONGEST_TABLE: usize = 32;
/// Roughly the memory of the terms for one code.
const CODE_BYTES: usize = 1024;

/// A term of whose meaning only a part has been said, and the unknown that stands for it.
#[derive(Clone, Copy)]
pub struct OpenTerm {
    pub term: Term,
    pub unknown: Term,
}

/// The letter that is read at a position of an unknown word, or of a long literal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Read {
    pub word: Term,
    pub position: Term,
    pub code: Term,
}

pub struct Codes<'a> {
    pub(super) build: &'a Builder,
    budget: &'a Budget,
    pub slices: Slices<'a>,
    pub(super) automaton: Automaton,
    /// What each term has been lowered to. For a word, that is its length.
    lowered: FxHashMap<Term, Term>,
    /// The code for each word and position.
    codes: FxHashMap<[Term; 2], Term>,
    longest: FxHashMap<Term, Option<usize>>,
    /// The unknown words.
    pub words: Vec<Term>,
    pub reads: OrderedSet<Read>,
    pub open: Vec<OpenTerm>,
    /// Those that are yet to be asserted.
    pub lemmas: Vec<TermLemma>,
}

impl<'a> Codes<'a> {
    pub fn new(build: &'a Builder, budget: &'a Budget) -> Self {
        Codes {
            build,
            budget,
            slices: Slices::new(build, budget),
            automaton: Automaton::new(budget),
            lowered: FxHashMap::default(),
            codes: FxHashMap::default(),
            longest: FxHashMap::default(),
            words: Vec::new(),
            reads: OrderedSet::default(),
            open: Vec::new(),
            lemmas: Vec::new(),
        }
    }

    /// A term without words that has the value of `term`; for a word, its length.
    pub fn lower(&mut self, term: Term) -> Result<Term, Stop> {
        if let Some(&known) = self.lowered.get(&term) {
            return Ok(known);
        }
        self.budget.check()?;
        let build = self.build;
        let node = build.node(term);
        let parts = node.arguments.iter().map(|&argument| deep(|| self.lower(argument)));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        let zero = build.integer(0);
        let arguments = node.arguments.clone();
        let lowered = match (&node.op, &parts[..]) {
            (Op::Apply(_), _) if node.sort == Sort::String => {
                self.words.push(term);
                build.length(term)
            }
            (Op::Letters(letters), _) => build.integer(letters.len()),
            (Op::Concat | Op::Length, _) => build.sum(parts),
            (Op::Strings(StringOp::Substring), &[length, start, count]) => {
                let left = build.minus(length, start);
                let is_inside =
                    build.and([build.within(zero, start, length), build.reaches(count, 1)]);
                // One letter always fits, if the start is inside the word.
                let fits =
                    build.or([build.truth(count == build.integer(1)), build.at_most(count, left)]);
                build.ite(is_inside, build.ite(fits, count, left), zero)
            }
            (Op::Strings(StringOp::ToCode), &[length]) => {
                build.ite(build.is(length, 1), self.code(arguments[0], zero)?, build.integer(-1))
            }
            (Op::Strings(StringOp::IndexOf), _) => self.index_of(term, &arguments, &parts)?,
            (Op::Strings(StringOp::ToInt), &[length]) => {
                self.numeral(term, arguments[0], length)?
            }
            (Op::Strings(StringOp::Member), &[length, language]) => {
                self.membership(term, length, language)?
            }
            (Op::Equal, &[a, b]) if build.sort(arguments[0]) == Sort::String => {
                self.equation(term, [arguments[0], arguments[1]], [a, b])?
            }
            (Op::Equal, &[a, b])
                if let (Some(a), Some(b)) = (build.as_language(a), build.as_language(b)) =>
            {
                build.truth(self.automaton.are_equal(&a, &b)?)
            }
            _ => build.remake(node, parts),
        };
        self.lowered.insert(term, lowered);
        Ok(lowered)
    }

    /// The code at a position of `word`. Outside the word it means nothing.
    pub(super) fn code(&mut self, word: Term, position: Term) -> Result<Term, Stop> {
        if let Some(&known) = self.codes.get(&[word, position]) {
            return Ok(known);
        }
        self.budget.check_with(CODE_BYTES * self.codes.len())?;
        let code = deep(|| self.new_code(word, position))?;
        self.codes.insert([word, position], code);
        Ok(code)
    }

    fn new_code(&mut self, word: Term, position: Term) -> Result<Term, Stop> {
        let build = self.build;
        let Node { op, arguments, .. } = build.node(word);
        let number =
            |letter: Option<&Letter>| build.integer(letter.and_then(|it| it.code()).unwrap_or(0));
        Ok(match op {
            Op::Letters(letters) if let Some(at) = build.as_integer(position) => {
                number(usize::try_from(at).ok().and_then(|at| letters.get(at)))
            }
            Op::Letters(letters) if letters.len() <= LONGEST_TABLE => {
                let mut code = number(letters.last());
                for (at, letter) in letters.iter().enumerate().rev() {
                    code = build.ite(build.reaches(position, at + 1), code, number(Some(letter)));
                }
                code
            }
            Op::Concat => self.code_in_concatenation(&arguments, position)?,
            Op::Strings(StringOp::Substring) => {
                let start = self.lower(arguments[1])?;
                self.code(arguments[0], build.sum([start, position]))?
            }
            Op::Ite => {
                let condition = self.lower(arguments[0])?;
                build.ite(
                    condition,
                    self.code(arguments[1], position)?,
                    self.code(arguments[2], position)?,
                )
            }
            _ => {
                // Arithmetic leaves a free unknown at zero, which is thus an `a`.
                let unknown = build.witness(Witness::Code, [word, position]);
                let code = build.plus(unknown, u32::from('a'));
                self.reads.insert(Read { word, position, code });
                self.add_lemma(build.is_code(code), code);
                code
            }
        })
    }

    /// A chain of `ite`s that picks the code from the part in which `position` lies.
    fn code_in_concatenation(&mut self, parts: &[Term], position: Term) -> Result<Term, Stop> {
        let build = self.build;
        let mut cases = Vec::new();
        let mut position_in_part = position;
        for &part in parts {
            let length = self.lower(part)?;
            let is_here = build.less(position_in_part, length);
            if build.as_truth(is_here) != Some(false) {
                cases.push((is_here, self.code(part, position_in_part)?));
            }
            if build.as_truth(is_here) == Some(true) {
                break;
            }
            position_in_part = build.minus(position_in_part, length);
        }
        // Past the end the code means nothing, so the last case needs no condition.
        let mut code = cases.pop().map_or(build.integer(0), |(_, code)| code);
        for (is_here, earlier) in cases.into_iter().rev() {
            code = build.ite(is_here, earlier, code);
        }
        Ok(code)
    }

    pub fn add_lemma(&mut self, formula: Term, about: Term) {
        self.lemmas.push(TermLemma { formula, about });
    }

    /// A bound on the length of a word that can be read off its shape.
    pub(super) fn longest(&mut self, word: Term) -> Option<usize> {
        if let Some(&known) = self.longest.get(&word) {
            return known;
        }
        let build = self.build;
        let Node { op, arguments, .. } = build.node(word);
        let mut of = |part: Term| deep(|| self.longest(part));
        let longest = match op {
            Op::Letters(letters) => Some(letters.len()),
            Op::Concat => {
                arguments.iter().try_fold(0, |sum: usize, &part| sum.checked_add(of(part)?))
            }
            Op::Ite => of(arguments[1]).zip(of(arguments[2])).map(|(a, b)| a.max(b)),
            Op::Strings(StringOp::Substring) => {
                let count = build
                    .as_integer(arguments[2])
                    .and_then(|n| usize::try_from(n.max(Int::ZERO)).ok());
                count.into_iter().chain(of(arguments[0])).min()
            }
            _ => None,
        };
        self.longest.insert(word, longest);
        longest
    }

    /// A new unknown for `term`, of which not all is said at once.
    pub(super) fn open_term(&mut self, term: Term) -> Term {
        let unknown = self.slices.constant(term);
        self.open.push(OpenTerm { term, unknown });
        self.lowered.insert(term, unknown);
        unknown
    }

    /// That two words have one letter at `position`, if that is below `length`.
    fn agree(&mut self, [a, b]: [Term; 2], position: Term, length: Term) -> Result<Term, Stop> {
        let same = self.build.equal(self.code(a, position)?, self.code(b, position)?);
        Ok(self.build.implies([self.build.within(self.build.integer(0), position, length)], same))
    }

    fn equation(&mut self, term: Term, sides: [Term; 2], lengths: [Term; 2]) -> Result<Term, Stop> {
        let build = self.build;
        let as_long = build.equal(lengths[0], lengths[1]);
        // Either length will do, as they are equal where it matters. A constant makes smaller
        // formulas.
        let length = if build.as_integer(lengths[1]).is_some() { lengths[1] } else { lengths[0] };
        let longest = sides.into_iter().filter_map(|side| self.longest(side)).min();
        if let Some(longest) = longest
            && longest <= SHORT
        {
            let mut conjuncts = vec![as_long];
            for at in 0..longest {
                conjuncts.push(self.agree(sides, build.integer(at), length)?);
            }
            return Ok(build.and(conjuncts));
        }
        let holds = self.open_term(term);
        // Words of one length that are not equal differ just after their longest common prefix.
        let common = build.witness(Witness::Common, sides);
        let difference = self.slices.constant(build.length(common));
        let alike = build.and([as_long, self.agree(sides, difference, length)?]);
        self.add_lemma(build.ite(holds, as_long, build.not(alike)), holds);
        Ok(holds)
    }

    /// That `pattern` occurs at `position` of `word`, given that it fits there.
    fn occurs_at(&mut self, word: Term, pattern: Term, position: Term) -> Result<Term, Stop> {
        let build = self.build;
        let Some(letters) = build.as_word(pattern).filter(|letters| letters.len() <= SHORT) else {
            let there = build.substring(word, position, build.length(pattern));
            return self.lower(build.equal(pattern, there));
        };
        let mut conjuncts = Vec::new();
        for at in 0..letters.len() {
            let in_word = self.code(word, build.plus(position, at))?;
            let in_pattern = self.code(pattern, build.integer(at))?;
            conjuncts.push(build.equal(in_word, in_pattern));
        }
        Ok(build.and(conjuncts))
    }

    /// For a `str.indexof` whose arguments are lowered to `parts`, the first position at which the
    /// pattern no longer fits into the word.
    fn search_limit(&self, parts: &[Term]) -> Term {
        self.build.plus(self.build.minus(parts[0], parts[1]), 1)
    }

    /// Opens a `str.indexof`. Its result is -1 or a match. That no match is earlier is left to
    /// instances.
    fn index_of(&mut self, term: Term, arguments: &[Term], parts: &[Term]) -> Result<Term, Stop> {
        let build = self.build;
        let found = self.open_term(term);
        let start = parts[2];
        let limit = self.search_limit(parts);
        let occurs = self.occurs_at(arguments[0], arguments[1], found)?;
        let is_match =
            build.and([build.reaches(start, 0), build.within(start, found, limit), occurs]);
        let lemma = build.ite(build.reaches(found, 0), is_match, build.reaches(found, -1));
        self.add_lemma(lemma, found);
        Ok(found)
    }

    /// What an open equation or search says of one position. If the equation holds, its sides agree
    /// there. If the search has a match there, its result is no later.
    pub fn instance(
        &mut self,
        OpenTerm { term, unknown }: OpenTerm,
        position: Term,
    ) -> Result<Term, Stop> {
        let build = self.build;
        let Node { op, arguments, .. } = build.node(term);
        let parts =
            arguments.iter().map(|&part| self.lower(part)).collect::<Result<Vec<_>, _>>()?;
        if op == Op::Equal {
            let agree = self.agree([arguments[0], arguments[1]], position, parts[0])?;
            return Ok(build.implies([unknown], agree));
        }
        let limit = self.search_limit(&parts);
        let occurs = self.occurs_at(arguments[0], arguments[1], position)?;
        let is_no_later = build.within(build.integer(0), unknown, build.plus(position, 1));
        let start = parts[2];
        let is_match = [build.reaches(start, 0), build.within(start, position, limit), occurs];
        Ok(build.implies(is_match, is_no_later))
    }
}
