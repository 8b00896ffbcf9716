//! The operators on strings, defined by equations, lengths and memberships.
//!
//! Each definition is true for all values of its arguments, given what each [`Witness`] means. So
//! any set of them can be added to a formula without losing a model. A definition may use other
//! operators, or its own on a shorter word. `docs/axioms.md` states them all.
//!
//! Certificates depend on the exact terms that are built here, and on the order in which they are
//! added to the table. Reordering two calls of the [`Builder`] is a change of behaviour.

use super::build::Builder;
use super::numerals::ten_to;
use super::strings::{MOST_DIGITS, RegexOp, StringOp};
use super::terms::{Node, Op, Sort, Term};
use super::witness::{Product, Witness};
use crate::math::arith::Int;
use crate::math::regular::{Count, Regex};
use crate::math::text::{Letter, Place};

impl Builder {
    /// The axiom about `application`, if that applies an operator on strings and there is one.
    ///
    /// It fixes the value, except that of `str.to_int`, `str.to_code`, `str.replace_re` and
    /// `str.replace_re_all`, and of `str.in_re` on a language with unknowns. In the functions
    /// below, `result` is the application itself.
    pub fn definition(&self, application: Term) -> Option<Term> {
        let Node { op: Op::Strings(op), arguments, .. } = self.node(application) else {
            return None;
        };
        let result = application;
        Some(match op {
            StringOp::Substring => {
                self.define_substring(result, arguments[0], arguments[1], arguments[2])
            }
            StringOp::IndexOf => {
                self.define_index(result, arguments[0], arguments[1], arguments[2])
            }
            StringOp::Replace | StringOp::ReplaceAll => {
                self.define_replace(op, result, [arguments[0], arguments[1], arguments[2]])
            }
            StringOp::ReplaceMatch | StringOp::ReplaceAllMatches => {
                self.define_replace_match(op, result, [arguments[0], arguments[1], arguments[2]])?
            }
            StringOp::ToInt => self.define_to_int(result, arguments[0]),
            StringOp::FromInt => self.define_from_int(result, arguments[0]),
            StringOp::ToCode => self.define_to_code(result, arguments[0]),
            StringOp::FromCode => self.define_from_code(result, arguments[0]),
            StringOp::Before => self.define_before(result, arguments[0], arguments[1]),
            StringOp::Member => self.define_member(result, arguments[0], arguments[1])?,
        })
    }

    /// The formula that `number` is the code of a letter.
    pub fn is_code(&self, number: Term) -> Term {
        self.within(self.integer(0), number, self.integer(Letter::LAST_CODE + 1))
    }

    /// If `start` is a position in `word` and `count` is positive, then
    /// `word = before·result·after` with `start` letters before. Otherwise the result is empty.
    fn define_substring(&self, result: Term, word: Term, start: Term, count: Term) -> Term {
        let length = self.length(word);
        let end = self.sum([start, count]);
        let zero = self.integer(0);
        // A side that is empty by how its position is written needs no witness.
        let before = if start == zero {
            self.word([])
        } else {
            self.witness(Witness::Prefix, [word, start])
        };
        let after =
            if end == length { self.word([]) } else { self.witness(Witness::Suffix, [word, end]) };
        let is_cut_out = self.and([
            self.equal(word, self.concat([before, result, after])),
            self.equal(self.length(before), start),
            // The result has `count` letters, unless the word ends first.
            self.ite(
                self.less(end, length),
                self.equal(self.length(result), count),
                self.is_empty(after),
            ),
        ]);
        let is_in_range = self.and([self.within(zero, start, length), self.reaches(count, 1)]);
        self.ite(is_in_range, is_cut_out, self.is_empty(result))
    }

    /// The words around the first occurrence of a pattern that is not empty, and the formula that
    /// there is one and they are so.
    fn first_occurrence(&self, word: Term, pattern: Term) -> ([Term; 2], Term) {
        let before = self.witness(Witness::BeforeFirst, [word, pattern]);
        let after = self.witness(Witness::AfterFirst, [word, pattern]);
        let (shortened, has_last) = self.all_but_last(pattern);
        let formula = self.and([
            has_last,
            self.equal(word, self.concat([before, pattern, after])),
            // An earlier occurrence would end before the last letter of this one.
            self.not(self.contains(self.concat([before, shortened]), pattern)),
        ]);
        ([before, after], formula)
    }

    /// A word without its last letter, and the formula that it has one and this is so.
    fn all_but_last(&self, word: Term) -> (Term, Term) {
        if let Some(mut letters) = self.as_word(word) {
            let has_last = letters.pop().is_some();
            return (self.word(letters), self.truth(has_last));
        }
        let last_position = self.plus(self.length(word), -1);
        let shortened = self.witness(Witness::Prefix, [word, last_position]);
        let last = self.witness(Witness::Suffix, [word, last_position]);
        let has_last = self
            .and([self.equal(word, self.concat([shortened, last])), self.is(self.length(last), 1)]);
        (shortened, has_last)
    }

    /// The result is where `pattern` first occurs from `start` on. It is -1 if there is no such
    /// place, or if `start` is not from 0 to the length of `word`.
    fn define_index(&self, result: Term, word: Term, pattern: Term, start: Term) -> Term {
        let rest = self.rest(word, start);
        let ([before, _], occurs) = self.first_occurrence(rest, pattern);
        let cases = self.or([
            self.and([self.not(self.contains(rest, pattern)), self.is(result, -1)]),
            self.and([occurs, self.equal(result, self.sum([start, self.length(before)]))]),
            self.and([self.is_empty(pattern), self.equal(result, start)]),
        ]);
        let is_in_range = self.within(self.integer(0), start, self.plus(self.length(word), 1));
        self.ite(is_in_range, cases, self.is(result, -1))
    }

    /// The pattern does not occur, or its first occurrence is replaced, or it is empty.
    fn define_replace(&self, op: StringOp, result: Term, [word, pattern, new]: [Term; 3]) -> Term {
        let ([before, after], occurs) = self.first_occurrence(word, pattern);
        let replaces_all = op == StringOp::ReplaceAll;
        let rest = if replaces_all { self.string(op, [after, pattern, new]) } else { after };
        // `str.replace` finds the empty pattern at the start, and `str.replace_all` nowhere.
        let if_empty = if replaces_all { word } else { self.concat([new, word]) };
        self.or([
            self.and([self.not(self.contains(word, pattern)), self.equal(result, word)]),
            self.and([occurs, self.equal(result, self.concat([before, new, rest]))]),
            self.and([self.is_empty(pattern), self.equal(result, if_empty)]),
        ])
    }

    /// The word has no match and stays as it is, or its first match is replaced. There is a
    /// definition only if `pattern` is a constant language.
    fn define_replace_match(
        &self,
        op: StringOp,
        result: Term,
        [word, pattern, new]: [Term; 3],
    ) -> Option<Term> {
        let mut language = self.as_language(pattern)?;
        let replaces_all = op == StringOp::ReplaceAllMatches;
        // `str.replace_re` finds an empty match at the start, and `str.replace_re_all` ignores
        // those.
        if !replaces_all && language.has_empty_word() {
            return Some(self.equal(result, self.concat([new, word])));
        }
        let non_empty = Regex::any_letter().repeat(Count::at_least(1));
        if language.has_empty_word() {
            language = language.and(&non_empty);
        }

        let before = self.witness(Witness::BeforeFirst, [word, pattern]);
        let found = self.witness(Witness::Match, [word, pattern]);
        let after = self.witness(Witness::AfterFirst, [word, pattern]);
        let has_no_match = |word| self.not(self.member(word, language.around(Place::Anywhere)));
        let lengths = language.bounds();
        let is_leftmost = if lengths == Count::exactly(lengths.least) {
            // All matches have one length, so one that begins earlier also ends earlier.
            let (shortened, has_last) = self.all_but_last(found);
            self.and([has_last, has_no_match(self.concat([before, shortened]))])
        } else {
            // This says less: it allows a match that begins in `before` and reaches beyond it.
            has_no_match(before)
        };
        let rest = if replaces_all { self.string(op, [after, pattern, new]) } else { after };
        let shortest_matches = language.without(&language.then(&non_empty));
        let is_replaced = self.and([
            self.equal(word, self.concat([before, found, after])),
            self.member(found, shortest_matches),
            is_leftmost,
            self.equal(result, self.concat([before, new, rest])),
        ]);
        let is_unchanged = self.and([has_no_match(word), self.equal(result, word)]);
        Some(self.or([is_unchanged, is_replaced]))
    }

    /// The result is -1 just if `word` is not a numeral. The value of a numeral is given only where
    /// `word` is written with digits at its end. The facts on numerals say more.
    fn define_to_int(&self, result: Term, word: Term) -> Term {
        let sign = self.equal(self.member(word, Regex::numerals()), self.reaches(result, 0));
        let value = self.value_by_last_digits(result, word);
        let mut facts = vec![self.reaches(result, -1), sign];
        facts.extend(value);
        self.and(facts)
    }

    /// For a word such as `front·"42"`, the formula that `result` is `100·to_int(front) + 42`
    /// unless it is -1. An empty `front` counts as 0.
    fn value_by_last_digits(&self, result: Term, word: Term) -> Option<Term> {
        let Node { op: Op::Concat, arguments: mut parts, .. } = self.node(word) else {
            return None;
        };
        let last = self.as_word(parts.pop()?)?;
        let digits = String::from_iter(last.iter().map(|letter| letter.character));
        if digits.len() > MOST_DIGITS || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
            return None;
        }
        let low: Int = digits.parse().ok()?;
        let front = self.concat(parts);
        let high = self.times(ten_to(digits.len()), self.string(StringOp::ToInt, [front]));
        let value = self.plus(self.ite(self.is_empty(front), self.integer(0), high), low);
        Some(self.implies([self.reaches(result, 0)], self.equal(result, value)))
    }

    /// The result is the numeral of `number` without leading zeros. It is empty if that is
    /// negative.
    fn define_from_int(&self, result: Term, number: Term) -> Term {
        let zero = Regex::word(&['0'.into()]);
        let unpadded = Regex::numerals().without(&zero.then(&Regex::numerals()));
        let value = self.string(StringOp::ToInt, [result]);
        let is_its_numeral = self.and([self.member(result, unpadded), self.equal(value, number)]);
        self.ite(self.reaches(number, 0), is_its_numeral, self.is_empty(result))
    }

    /// The result is some code if `word` has one letter, and else -1.
    fn define_to_code(&self, result: Term, word: Term) -> Term {
        let is_letter = self.is(self.length(word), 1);
        self.ite(is_letter, self.is_code(result), self.is(result, -1))
    }

    /// The result has the code `number`. It is empty if there is no such code.
    fn define_from_code(&self, result: Term, number: Term) -> Term {
        let code = self.string(StringOp::ToCode, [result]);
        self.ite(self.is_code(number), self.equal(code, number), self.is_empty(result))
    }

    /// The letters after the longest common prefix decide. Where a word ends, the code is -1.
    fn define_before(&self, result: Term, left: Term, right: Term) -> Term {
        // The arguments are sorted, so that `left < right` and `right < left` share the witness.
        let common = self.witness(Witness::Common, [left.min(right), left.max(right)]);
        let length = self.length(common);
        let [left_code, right_code] = [left, right].map(|word| {
            let next_letter = self.substring(word, length, self.integer(1));
            self.string(StringOp::ToCode, [next_letter])
        });
        let is_longest = self.or([self.differ(left_code, right_code), self.equal(left, right)]);
        self.and([
            self.equal(common, self.substring(left, self.integer(0), length)),
            self.equal(common, self.substring(right, self.integer(0), length)),
            is_longest,
            self.equal(result, self.less(left_code, right_code)),
        ])
    }

    /// Opens the outermost operator of a language with unknowns.
    ///
    /// Most operators give a formula that is equivalent to the membership. A concatenation or a
    /// loop gives only a consequence of it: a witness can name a cut of the word that works, but
    /// cannot say that none does.
    fn define_member(&self, result: Term, word: Term, language: Term) -> Option<Term> {
        let Node { op, arguments, .. } = self.node(language);
        let is_in = |language| self.string(StringOp::Member, [word, language]);
        let memberships = || Vec::from_iter(arguments.iter().map(|&part| is_in(part)));
        let equivalent = match op {
            Op::Ite => self.ite(arguments[0], is_in(arguments[1]), is_in(arguments[2])),
            Op::Regular(RegexOp::Word) => self.equal(word, arguments[0]),
            Op::Regular(RegexOp::Range) => self.is_in_range(word, arguments[0], arguments[1]),
            Op::Regular(RegexOp::Union) => self.or(memberships()),
            Op::Regular(RegexOp::Inter) => self.and(memberships()),
            Op::Regular(RegexOp::Complement) => self.not(is_in(arguments[0])),
            Op::Regular(RegexOp::Concat) => match arguments[..] {
                [] => self.is_empty(word),
                [only] => is_in(only),
                _ => {
                    let (_, is_split) = self.first_factor(word, Product::Concat, &arguments);
                    return Some(self.implies([result], is_split));
                }
            },
            // The upper bound is below the lower one.
            Op::Regular(RegexOp::Loop(count)) if !count.contains(count.least) => self.truth(false),
            Op::Regular(RegexOp::Loop(Count { most: Some(0), .. })) => self.is_empty(word),
            Op::Regular(RegexOp::Loop(count)) => {
                return Some(self.define_member_of_loop(result, word, count, arguments[0]));
            }
            _ => return None,
        };
        Some(self.equal(result, equivalent))
    }

    /// The formula that all three words are letters, and `word` is from `first` to `last`.
    fn is_in_range(&self, word: Term, first: Term, last: Term) -> Term {
        let least = self.string(StringOp::ToCode, [first]);
        let code = self.string(StringOp::ToCode, [word]);
        let most = self.string(StringOp::ToCode, [last]);
        self.and([self.reaches(least, 0), self.at_most(least, code), self.at_most(code, most)])
    }

    /// The empty word is in a loop just if no copy is needed, or it is in the `body`. Any other
    /// word of the loop begins with a copy that is not empty, so each unfolding leaves a shorter
    /// word.
    fn define_member_of_loop(&self, result: Term, word: Term, count: Count, body: Term) -> Term {
        let (head, is_split) = self.first_factor(word, Product::Loop(count), &[body]);
        let needs_no_copy = self.truth(count.least == 0);
        let accepts_empty = self.or([needs_no_copy, self.string(StringOp::Member, [word, body])]);
        let begins_with_copy = self.and([is_split, self.not(self.is_empty(head))]);
        let if_not_empty = self.implies([result], begins_with_copy);
        self.ite(self.is_empty(word), self.equal(result, accepts_empty), if_not_empty)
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
