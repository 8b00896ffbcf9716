//! The operators on strings, defined by equations, lengths and memberships.
//!
//! Each definition is true for all values of its arguments, given what each [`Witness`] means. So
//! any set of them can be added to a formula without losing a model. A definition may use other
//! operators, or its own on a shorter word. `docs/axioms.md` states them all.

use super::build::Builder;
use super::numerals::ten_to;
use super::strings::{MOST_DIGITS, RegexOp, StringOp};
use super::terms::{Node, Op, Sort, Term};
use super::witness::{Product, Witness};
use crate::math::arith::Int;
use crate::math::regular::{Count, Regex};
use crate::math::text::{Letter, Place};

impl Builder {
    /// What holds of `application`, if that applies an operator on strings. It fixes the value,
    /// except that of `str.to_int`, `str.to_code`, `str.replace_re` and `str.replace_re_all`, and of
    /// `str.in_re` on a language with unknowns.
    pub fn definition(&self, application: Term) -> Option<Term> {
        let Node { op: Op::Strings(op), arguments, .. } = self.node(application) else {
            return None;
        };
        let (result, first) = (application, arguments[0]);
        let second = *arguments.get(1).unwrap_or(&first);
        let third = *arguments.get(2).unwrap_or(&first);
        Some(match op {
            StringOp::Substring => self.define_substring(result, first, second, third),
            StringOp::IndexOf => self.define_index(result, first, second, third),
            StringOp::Replace | StringOp::ReplaceAll => {
                self.define_replace(op, result, [first, second, third])
            }
            StringOp::ReplaceMatch | StringOp::ReplaceAllMatches => {
                self.define_replace_match(op, result, [first, second, third])?
            }
            StringOp::ToInt => self.define_numeral(result, first),
            StringOp::FromInt => {
                let zero = Regex::word(&['0'.into()]);
                let shortest = Regex::numerals().without(&zero.then(&Regex::numerals()));
                let value = self.string(StringOp::ToInt, [result]);
                let written = self.and([self.member(result, shortest), self.equal(value, first)]);
                self.ite(self.reaches(first, 0), written, self.is_empty(result))
            }
            StringOp::ToCode => {
                self.ite(self.is(self.length(first), 1), self.is_code(result), self.is(result, -1))
            }
            StringOp::FromCode => {
                let code = self.string(StringOp::ToCode, [result]);
                self.ite(self.is_code(first), self.equal(code, first), self.is_empty(result))
            }
            StringOp::Before => self.define_before(result, first, second),
            StringOp::Member => self.define_member(result, first, second)?,
        })
    }

    pub fn is_code(&self, number: Term) -> Term {
        self.within(self.integer(0), number, self.integer(Letter::LAST_CODE + 1))
    }

    fn define_substring(&self, result: Term, word: Term, start: Term, count: Term) -> Term {
        let (length, end) = (self.length(word), self.sum([start, count]));
        let cut = |witness, at, none| {
            if at == none { self.word([]) } else { self.witness(witness, [word, at]) }
        };
        let (before, after) =
            (cut(Witness::Prefix, start, self.integer(0)), cut(Witness::Suffix, end, length));
        let inside = self.and([
            self.equal(word, self.concat([before, result, after])),
            self.equal(self.length(before), start),
            self.ite(
                self.less(end, length),
                self.equal(self.length(result), count),
                self.is_empty(after),
            ),
        ]);
        let is_inside =
            self.and([self.within(self.integer(0), start, length), self.reaches(count, 1)]);
        self.ite(is_inside, inside, self.is_empty(result))
    }

    /// The words around the first occurrence of a pattern that is not empty, and the formula that
    /// there is one and they are so.
    fn first_occurrence(&self, word: Term, pattern: Term) -> ([Term; 2], Term) {
        let [before, after] = [Witness::BeforeFirst, Witness::AfterFirst]
            .map(|side| self.witness(side, [word, pattern]));
        let (most, is_most) = self.all_but_last(pattern);
        let formula = self.and([
            is_most,
            self.equal(word, self.concat([before, pattern, after])),
            self.not(self.contains(self.concat([before, most]), pattern)),
        ]);
        ([before, after], formula)
    }

    /// A word without its last letter, and the formula that it has one and this is so.
    fn all_but_last(&self, word: Term) -> (Term, Term) {
        if let Some(mut letters) = self.as_word(word) {
            let has_last = letters.pop().is_some();
            return (self.word(letters), self.truth(has_last));
        }
        let at = self.plus(self.length(word), -1);
        let [most, last] =
            [Witness::Prefix, Witness::Suffix].map(|side| self.witness(side, [word, at]));
        (
            most,
            self.and([self.equal(word, self.concat([most, last])), self.is(self.length(last), 1)]),
        )
    }

    fn define_index(&self, result: Term, word: Term, pattern: Term, start: Term) -> Term {
        let rest = self.rest(word, start);
        let ([before, _], occurs) = self.first_occurrence(rest, pattern);
        let inside = self.or([
            self.and([self.not(self.contains(rest, pattern)), self.is(result, -1)]),
            self.and([occurs, self.equal(result, self.sum([start, self.length(before)]))]),
            self.and([self.is_empty(pattern), self.equal(result, start)]),
        ]);
        let is_inside = self.within(self.integer(0), start, self.plus(self.length(word), 1));
        self.ite(is_inside, inside, self.is(result, -1))
    }

    fn define_replace(&self, op: StringOp, result: Term, [word, pattern, new]: [Term; 3]) -> Term {
        let ([before, after], occurs) = self.first_occurrence(word, pattern);
        let (after, of_empty) = match op {
            StringOp::Replace => (after, self.concat([new, word])),
            _ => (self.string(op, [after, pattern, new]), word),
        };
        self.or([
            self.and([self.not(self.contains(word, pattern)), self.equal(result, word)]),
            self.and([occurs, self.equal(result, self.concat([before, new, after]))]),
            self.and([self.is_empty(pattern), self.equal(result, of_empty)]),
        ])
    }

    /// That the match is the leftmost is said in full only if all matches have one length.
    fn define_replace_match(
        &self,
        op: StringOp,
        result: Term,
        [word, pattern, new]: [Term; 3],
    ) -> Option<Term> {
        let language = self.as_language(pattern)?;
        if op == StringOp::ReplaceMatch && language.has_empty_word() {
            return Some(self.equal(result, self.concat([new, word])));
        }
        let some = Regex::any_letter().repeat(Count::at_least(1));
        let language = if language.has_empty_word() { language.and(&some) } else { language };
        let [before, found, after] = [Witness::BeforeFirst, Witness::Match, Witness::AfterFirst]
            .map(|part| self.witness(part, [word, pattern]));
        let has_none = |word| self.not(self.member(word, language.around(Place::Anywhere)));
        let is_leftmost = if language.bounds() == Count::exactly(language.bounds().least) {
            let (most, is_most) = self.all_but_last(found);
            self.and([is_most, has_none(self.concat([before, most]))])
        } else {
            has_none(before)
        };
        let rest = if op == StringOp::ReplaceMatch {
            after
        } else {
            self.string(op, [after, pattern, new])
        };
        let matched = self.and([
            self.equal(word, self.concat([before, found, after])),
            self.member(found, language.without(&language.then(&some))),
            is_leftmost,
            self.equal(result, self.concat([before, new, rest])),
        ]);
        Some(self.or([self.and([has_none(word), self.equal(result, word)]), matched]))
    }

    /// The value is given only where the word is written with digits at its end.
    fn define_numeral(&self, result: Term, word: Term) -> Term {
        let is_numeral = self.equal(self.member(word, Regex::numerals()), self.reaches(result, 0));
        let Node { op, arguments: mut parts, .. } = self.node(word);
        let last = parts.pop().filter(|_| op == Op::Concat).and_then(|last| self.as_word(last));
        let digits = String::from_iter(last.into_iter().flatten().map(|letter| letter.character));
        let is_plain =
            digits.len() <= MOST_DIGITS && digits.bytes().all(|digit| digit.is_ascii_digit());
        let value = digits.parse::<Int>().ok().filter(|_| is_plain).map(|low| {
            let front = self.concat(parts);
            let high = self.times(ten_to(digits.len()), self.string(StringOp::ToInt, [front]));
            let value = self.plus(self.ite(self.is_empty(front), self.integer(0), high), low);
            self.implies([self.reaches(result, 0)], self.equal(result, value))
        });
        self.and([self.reaches(result, -1), is_numeral].into_iter().chain(value))
    }

    /// The letters after the longest common prefix decide. Where a word ends, the code is -1.
    fn define_before(&self, result: Term, left: Term, right: Term) -> Term {
        let common = self.witness(Witness::Common, [left.min(right), left.max(right)]);
        let at = self.length(common);
        let next = |word| self.substring(word, at, self.integer(1));
        let [a, b] = [left, right].map(|word| self.string(StringOp::ToCode, [next(word)]));
        let begins = |word| self.equal(common, self.substring(word, self.integer(0), at));
        let is_longest = self.or([self.differ(a, b), self.equal(left, right)]);
        self.and([begins(left), begins(right), is_longest, self.equal(result, self.less(a, b))])
    }

    /// One level of a language with unknowns. A concatenation or a loop is opened only if it holds.
    fn define_member(&self, result: Term, word: Term, language: Term) -> Option<Term> {
        let Node { op, arguments, .. } = self.node(language);
        let is_in = |word, language| self.string(StringOp::Member, [word, language]);
        let each = arguments.iter().map(|&part| is_in(word, part));
        let same = match op {
            Op::Ite => self.ite(arguments[0], is_in(word, arguments[1]), is_in(word, arguments[2])),
            Op::Regular(RegexOp::Word) => self.equal(word, arguments[0]),
            Op::Regular(RegexOp::Range) => {
                let [least, code, most] = [arguments[0], word, arguments[1]]
                    .map(|word| self.string(StringOp::ToCode, [word]));
                self.and([
                    self.reaches(least, 0),
                    self.at_most(least, code),
                    self.at_most(code, most),
                ])
            }
            Op::Regular(RegexOp::Union) => self.or(each),
            Op::Regular(RegexOp::Inter) => self.and(each),
            Op::Regular(RegexOp::Complement) => self.not(self.and(each)),
            Op::Regular(RegexOp::Concat) if arguments.is_empty() => self.is_empty(word),
            Op::Regular(RegexOp::Concat) if arguments.len() == 1 => self.and(each),
            Op::Regular(RegexOp::Concat) => {
                let (_, holds) = self.first_factor(word, Product::Concat, &arguments);
                return Some(self.implies([result], holds));
            }
            Op::Regular(RegexOp::Loop(count)) if !count.contains(count.least) => self.truth(false),
            Op::Regular(RegexOp::Loop(Count { most: Some(0), .. })) => self.is_empty(word),
            Op::Regular(RegexOp::Loop(count)) => {
                let (head, holds) = self.first_factor(word, Product::Loop(count), &arguments);
                let of_empty = self.or([self.truth(count.least == 0), self.and(each)]);
                let longer =
                    self.implies([result], self.and([holds, self.not(self.is_empty(head))]));
                return Some(self.ite(self.is_empty(word), self.equal(result, of_empty), longer));
            }
            _ => return None,
        };
        Some(self.equal(result, same))
    }

    /// The head of a word in the product of some `factors`, and the formula that the head is in the
    /// first factor and the tail in the others.
    fn first_factor(&self, word: Term, product: Product, factors: &[Term]) -> (Term, Term) {
        let (others_op, others) = product.after_first(factors);
        let others = self.add(Op::Regular(others_op), others, Sort::RegLan);
        let arguments = [&[word], factors].concat();
        let head = self.witness(Witness::Head(product), arguments.clone());
        let tail = self.witness(Witness::Tail(product), arguments);
        let formula = self.and([
            self.equal(word, self.concat([head, tail])),
            self.string(StringOp::Member, [head, factors[0]]),
            self.string(StringOp::Member, [tail, others]),
        ]);
        (head, formula)
    }
}
