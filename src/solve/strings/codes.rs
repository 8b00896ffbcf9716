//! [Slices](super::slices) as arithmetic: a word is a length, and a code at each position.
//!
//! The code at a position of a substring or a concatenation is one of an unknown word, at a shifted
//! position. What holds at *some* position gets an unknown for it. What holds at *all* positions is
//! said in full only if they are few; else [`Codes::instance`] says it for one position at a time.

use rustc_hash::FxHashMap;

use super::slices::Slices;
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;
use crate::formula::{Builder, Node, Op, Sort, StringOp, Term, Witness};
use crate::math::arith::{Int, Rational};
use crate::math::regular::{Automaton, Letters, Progression, Regex};
use crate::math::text::Letter;

/// Words of at most so many letters are compared and converted in full at once.
const SHORT: usize = 24;
/// A longer literal is read like an unknown word, where the position is not a constant.
const LONGEST_TABLE: usize = 32;
/// The automaton's work for the lengths of a language, and for its words of one length.
const GLANCE: u64 = 4_000;
const UNROLLING: u64 = 100_000;

/// The letter that is read at a position of an unknown word, or of a long literal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Read {
    pub word: Term,
    pub position: Term,
    pub code: Term,
}

pub struct Codes<'a> {
    build: &'a Builder,
    budget: &'a Budget,
    pub slices: Slices<'a>,
    automaton: Automaton,
    /// For a word, this has its length.
    lowered: FxHashMap<Term, Term>,
    codes: FxHashMap<[Term; 2], Term>,
    longest: FxHashMap<Term, Option<usize>>,
    /// The unknown words.
    pub words: Vec<Term>,
    pub reads: OrderedSet<Read>,
    /// The terms that are not yet said in full, each with the unknown that stands for it.
    pub open: Vec<[Term; 2]>,
    /// Lemmas that are yet to be asserted, each with the term that it is about.
    pub lemmas: Vec<[Term; 2]>,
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
        let (build, node) = (self.build, self.build.node(term));
        let parts = node.arguments.iter().map(|&argument| deep(|| self.lower(argument)));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        let (zero, arguments) = (build.integer(0), node.arguments.clone());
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
                let fits =
                    build.or([build.truth(count == build.integer(1)), build.at_most(count, left)]);
                build.ite(is_inside, build.ite(fits, count, left), zero)
            }
            (Op::Strings(StringOp::ToCode), &[length]) => {
                build.ite(build.is(length, 1), self.code(arguments[0], zero)?, build.integer(-1))
            }
            (Op::Strings(StringOp::IndexOf), _) => self.index(term, &arguments, &parts)?,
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
    fn code(&mut self, word: Term, position: Term) -> Result<Term, Stop> {
        if let Some(&known) = self.codes.get(&[word, position]) {
            return Ok(known);
        }
        self.budget.check_with(1024 * self.codes.len())?;
        let code = deep(|| self.new_code(word, position))?;
        self.codes.insert([word, position], code);
        Ok(code)
    }

    fn new_code(&mut self, word: Term, position: Term) -> Result<Term, Stop> {
        let (build, Node { op, arguments, .. }) = (self.build, self.build.node(word));
        let number =
            |letter: Option<&Letter>| build.integer(letter.and_then(|it| it.code()).unwrap_or(0));
        Ok(match op {
            Op::Letters(letters) if let Some(at) = build.as_integer(position) => {
                number(usize::try_from(at).ok().and_then(|at| letters.get(at)))
            }
            Op::Letters(letters) if letters.len() <= LONGEST_TABLE => {
                letters.iter().enumerate().rfold(number(letters.last()), |later, (at, letter)| {
                    build.ite(build.reaches(position, at + 1), later, number(Some(letter)))
                })
            }
            Op::Concat => {
                let (mut ways, mut inside) = (Vec::new(), position);
                for part in arguments {
                    let length = self.lower(part)?;
                    let is_here = build.less(inside, length);
                    if build.as_truth(is_here) != Some(false) {
                        ways.push((is_here, self.code(part, inside)?));
                    }
                    if build.as_truth(is_here) == Some(true) {
                        break;
                    }
                    inside = build.minus(inside, length);
                }
                let last = ways.pop().map_or(build.integer(0), |(_, code)| code);
                ways.into_iter()
                    .rfold(last, |later, (is_here, code)| build.ite(is_here, code, later))
            }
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
                self.lemmas.push([build.is_code(code), code]);
                code
            }
        })
    }

    /// A bound on the length of a word that can be read off its shape.
    fn longest(&mut self, word: Term) -> Option<usize> {
        if let Some(&known) = self.longest.get(&word) {
            return known;
        }
        let (build, Node { op, arguments, .. }) = (self.build, self.build.node(word));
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
    fn opened(&mut self, term: Term) -> Term {
        let unknown = self.slices.constant(term);
        self.open.push([term, unknown]);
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
        let length = lengths[usize::from(build.as_integer(lengths[1]).is_some())];
        let longest = sides.into_iter().filter_map(|side| self.longest(side)).min();
        if let Some(longest) = longest.filter(|&longest| longest <= SHORT) {
            let each = (0..longest).map(|at| self.agree(sides, build.integer(at), length));
            return Ok(
                build.and([Ok(as_long)].into_iter().chain(each).collect::<Result<Vec<_>, _>>()?)
            );
        }
        let holds = self.opened(term);
        // Words of one length that are not equal differ just after their longest common prefix.
        let common = build.witness(Witness::Common, sides);
        let difference = self.slices.constant(build.length(common));
        let alike = build.and([as_long, self.agree(sides, difference, length)?]);
        self.lemmas.push([build.ite(holds, as_long, build.not(alike)), holds]);
        Ok(holds)
    }

    /// That `pattern` stands at `position` of `word`, given that it fits there.
    fn stands(&mut self, word: Term, pattern: Term, position: Term) -> Result<Term, Stop> {
        let build = self.build;
        match build.as_word(pattern).filter(|letters| letters.len() <= SHORT) {
            Some(letters) => {
                let same = |at| {
                    Ok(build.equal(
                        self.code(word, build.plus(position, at))?,
                        self.code(pattern, build.integer(at))?,
                    ))
                };
                Ok(build.and((0..letters.len()).map(same).collect::<Result<Vec<_>, Stop>>()?))
            }
            None => self.lower(
                build.equal(pattern, build.substring(word, position, build.length(pattern))),
            ),
        }
    }

    fn index(&mut self, term: Term, arguments: &[Term], parts: &[Term]) -> Result<Term, Stop> {
        let (build, found) = (self.build, self.opened(term));
        let (start, limit) = (parts[2], build.plus(build.minus(parts[0], parts[1]), 1));
        let stands = self.stands(arguments[0], arguments[1], found)?;
        let is_found =
            build.and([build.reaches(start, 0), build.within(start, found, limit), stands]);
        let lemma = build.ite(build.reaches(found, 0), is_found, build.reaches(found, -1));
        self.lemmas.push([lemma, found]);
        Ok(found)
    }

    /// What an open equation or search says of one position: the sides agree there, or the pattern
    /// does not stand there before it is found.
    pub fn instance(&mut self, [term, unknown]: [Term; 2], position: Term) -> Result<Term, Stop> {
        let (build, Node { op, arguments, .. }) = (self.build, self.build.node(term));
        let parts =
            arguments.iter().map(|&part| self.lower(part)).collect::<Result<Vec<_>, _>>()?;
        if op == Op::Equal {
            return Ok(build.implies(
                [unknown],
                self.agree([arguments[0], arguments[1]], position, parts[0])?,
            ));
        }
        let (start, limit) = (parts[2], build.plus(build.minus(parts[0], parts[1]), 1));
        let stands = self.stands(arguments[0], arguments[1], position)?;
        let is_earliest = build.within(build.integer(0), unknown, build.plus(position, 1));
        Ok(build.implies(
            [build.reaches(start, 0), build.within(start, position, limit), stands],
            is_earliest,
        ))
    }

    fn numeral(&mut self, term: Term, word: Term, length: Term) -> Result<Term, Stop> {
        let (build, none) = (self.build, self.build.integer(-1));
        if let Some(longest) = self.longest(word).filter(|&longest| longest <= 4) {
            return (1..=longest).try_fold(none, |shorter, count| {
                Ok(build.ite(
                    build.reaches(length, count),
                    self.value_of_digits(word, count)?,
                    shorter,
                ))
            });
        }
        let value = self.opened(term);
        let is_digit = self.is_among(word, build.integer(0), &Letters::digits())?;
        let begins = build
            .implies([build.reaches(value, 0)], build.and([build.reaches(length, 1), is_digit]));
        self.lemmas.push([build.and([build.reaches(value, -1), begins]), value]);
        Ok(value)
    }

    /// `str.to_int` of the first `count` letters.
    fn value_of_digits(&mut self, word: Term, count: usize) -> Result<Term, Stop> {
        let (build, mut tests, mut summands) = (self.build, Vec::new(), Vec::new());
        for at in 0..count {
            tests.push(self.is_among(word, build.integer(at), &Letters::digits())?);
            let digit = build.plus(self.code(word, build.integer(at))?, -i64::from(b'0'));
            summands.push((Int::from(10).pow(count - 1 - at), digit));
        }
        tests.push(build.truth(count > 0));
        Ok(build.ite(build.and(tests), build.combination(summands), build.integer(-1)))
    }

    pub fn is_among(
        &mut self,
        word: Term,
        position: Term,
        letters: &Letters,
    ) -> Result<Term, Stop> {
        let (build, code) = (self.build, self.code(word, position)?);
        let within = |range: std::ops::RangeInclusive<u32>| {
            build.within(build.integer(*range.start()), code, build.integer(range.end() + 1))
        };
        Ok(if *letters == Letters::all() {
            build.truth(true)
        } else {
            build.or(letters.ranges().map(within))
        })
    }

    /// A new unknown for `dividend / divisor`, rounded down.
    fn quotient(&mut self, dividend: Term, divisor: u64) -> Term {
        let reciprocal = Rational::ONE / Rational::from(divisor);
        let exact = self.build.add(Op::Scale(reciprocal), [dividend], Sort::Real);
        self.slices.constant(self.build.add(Op::Floor, [exact], Sort::Int))
    }

    fn membership(&mut self, term: Term, length: Term, language: Term) -> Result<Term, Stop> {
        let (build, holds) = (self.build, self.opened(term));
        let language = build.as_language(language).unwrap_or_else(Regex::none);
        let [inside, outside] = [language.clone(), language.complement()].map(|language| {
            let Progression { first, step, last } = self.automaton.hull(&language, GLANCE)?;
            let beyond = build.plus(length, -Int::from(first));
            let steps = self.quotient(beyond, step.max(1));
            let in_step = build.equal(length, build.plus(build.times(step, steps), first));
            let below = last.map(|last| build.at_most(length, build.integer(last)));
            Ok(build.and(
                [build.reaches(length, first)]
                    .into_iter()
                    .chain((step > 1).then_some(in_step))
                    .chain(below),
            ))
        });
        self.lemmas.push([build.ite(holds, inside?, outside?), holds]);
        Ok(holds)
    }

    /// What an open conversion or membership is if its word has `length` letters.
    pub fn at_length(&mut self, [term, unknown]: [Term; 2], length: usize) -> Result<Term, Stop> {
        let (build, arguments) = (self.build, self.build.node(term).arguments);
        let value = match arguments.get(1).and_then(|&language| build.as_language(language)) {
            Some(language) => self.unrolled(arguments[0], &language, length)?,
            None => self.value_of_digits(arguments[0], length)?,
        };
        Ok(build
            .implies([build.is(self.lower(arguments[0])?, length)], build.equal(unknown, value)))
    }

    /// That the first `length` letters lead through the automaton to the empty word.
    fn unrolled(&mut self, word: Term, language: &Regex, length: usize) -> Result<Term, Stop> {
        let (build, mut work) = (self.build, 0);
        let mut layer = indexmap::IndexMap::from([(language.clone(), vec![build.truth(true)])]);
        for at in 0..length {
            for (state, ways) in std::mem::take(&mut layer) {
                let (is_here, left) = (build.or(ways), (length - at - 1) as u64);
                for edge in self
                    .automaton
                    .edges(&state)?
                    .iter()
                    .filter(|edge| edge.to.bounds().contains(left))
                {
                    let is_taken = build
                        .and([is_here, self.is_among(word, build.integer(at), &edge.letters)?]);
                    layer.entry(edge.to.clone()).or_default().push(is_taken);
                    work += 1;
                }
                if work > UNROLLING {
                    return Err(Stop::Incomplete(
                        "a regular expression has too many states".into(),
                    ));
                }
            }
        }
        Ok(build.or(layer
            .into_iter()
            .filter(|(state, _)| state.has_empty_word())
            .flat_map(|(_, ways)| ways)))
    }
}
