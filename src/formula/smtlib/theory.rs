//! The names of the theory of strings, with those of SMT-LIB 2.5, and the terms that they make.

use super::reader::Expr;
use super::signatures::Arity;
use crate::base::error::Result;
use crate::formula::Sort::{Bool, Int, RegLan, String as Word};
use crate::formula::{Op, RegexOp, Sort, StringOp, Term, Terms};
use crate::math::regular::{Count, Letters, Regex};
use crate::math::text::{End, Place};

/// An operator of the theory.
pub struct TheoryOperator {
    /// The present name, and then the older ones.
    names: &'static [&'static str],
    parameters: &'static [Sort],
    /// Whether the last parameter may be repeated.
    repeats: bool,
    make: fn(&mut Terms, Vec<Term>) -> Term,
}

const fn row(
    names: &'static [&'static str],
    parameters: &'static [Sort],
    make: fn(&mut Terms, Vec<Term>) -> Term,
) -> TheoryOperator {
    TheoryOperator { names, parameters, repeats: false, make }
}

const fn repeating(row: TheoryOperator) -> TheoryOperator {
    TheoryOperator { repeats: true, ..row }
}

/// In the closures, `t` is the table of terms and `a` the arguments.
#[rustfmt::skip]
const ROWS: &[TheoryOperator] = &[
    row(&["str.len"], &[Word], |t, a| t.add(Op::Length, a, Int)),
    row(&["str.prefixof"], &[Word, Word], |t, a| t.add(Op::Occurs(Place::At(End::First)), a, Bool)),
    row(&["str.suffixof"], &[Word, Word], |t, a| t.add(Op::Occurs(Place::At(End::Last)), a, Bool)),
    row(&["str.contains"], &[Word, Word], |t, a| t.add(Op::Occurs(Place::Anywhere), vec![a[1], a[0]], Bool)),
    row(&["str.at"], &[Word, Int], at),
    row(&["str.substr"], &[Word, Int, Int], |t, a| t.string(StringOp::Substring, a)),
    row(&["str.indexof"], &[Word, Word, Int], |t, a| t.string(StringOp::IndexOf, a)),
    row(&["str.indexof"], &[Word, Word], index_from_start),
    row(&["str.replace"], &[Word, Word, Word], |t, a| t.string(StringOp::Replace, a)),
    row(&["str.replace_all", "str.replaceall"], &[Word, Word, Word], |t, a| t.string(StringOp::ReplaceAll, a)),
    row(&["str.replace_re"], &[Word, RegLan, Word], |t, a| t.string(StringOp::ReplaceMatch, a)),
    row(&["str.replace_re_all"], &[Word, RegLan, Word], |t, a| t.string(StringOp::ReplaceAllMatches, a)),
    row(&["str.to_int", "str.to.int", "str.to-int"], &[Word], |t, a| t.string(StringOp::ToInt, a)),
    row(&["str.from_int", "int.to.str", "str.from-int"], &[Int], |t, a| t.string(StringOp::FromInt, a)),
    row(&["str.to_code", "str.code"], &[Word], |t, a| t.string(StringOp::ToCode, a)),
    row(&["str.from_code"], &[Int], |t, a| t.string(StringOp::FromCode, a)),
    row(&["str.is_digit"], &[Word], |t, a| t.member(a[0], Regex::letter(Letters::digits()))),
    repeating(row(&["str.<"], &[Word, Word], |t, a| chain(t, &a, before))),
    repeating(row(&["str.<="], &[Word, Word], |t, a| chain(t, &a, not_after))),
    row(&["str.in_re", "str.in.re", "str.in-re"], &[Word, RegLan], |t, a| t.string(StringOp::Member, a)),
    row(&["str.to_re", "str.to.re", "str.to-re"], &[Word], |t, a| t.regex(RegexOp::Word, a)),
    row(&["re.none", "re.nostr", "re.empty"], &[], |t, _| t.language(Regex::none())),
    row(&["re.all"], &[], |t, _| t.language(Regex::all())),
    row(&["re.allchar"], &[], |t, _| t.language(Regex::any_letter())),
    row(&["re.range"], &[Word, Word], |t, a| t.regex(RegexOp::Range, a)),
    repeating(row(&["re.++"], &[RegLan], |t, a| t.regex(RegexOp::Concat, a))),
    repeating(row(&["re.union"], &[RegLan], |t, a| t.regex(RegexOp::Union, a))),
    repeating(row(&["re.inter"], &[RegLan], |t, a| t.regex(RegexOp::Inter, a))),
    repeating(row(&["re.diff"], &[RegLan, RegLan], difference)),
    row(&["re.comp", "re.complement"], &[RegLan], |t, a| t.regex(RegexOp::Complement, a)),
    row(&["re.*"], &[RegLan], |t, a| t.regex(RegexOp::Loop(Count::ANY), a)),
    row(&["re.+"], &[RegLan], |t, a| t.regex(RegexOp::Loop(Count::at_least(1)), a)),
    row(&["re.opt"], &[RegLan], |t, a| t.regex(RegexOp::Loop(Count::between(0, 1)), a)),
];

impl TheoryOperator {
    /// The operator of this name; of several, the first.
    pub fn named(name: &str) -> Option<&'static TheoryOperator> {
        ROWS.iter().find(|row| row.names.contains(&name))
    }

    /// The operator of this name that takes `count` arguments, or else any of this name.
    pub fn find(name: &str, count: usize) -> Option<&'static TheoryOperator> {
        let first = TheoryOperator::named(name)?;
        let fits =
            |row: &&TheoryOperator| row.parameters.len() == count && row.names.contains(&name);
        Some(ROWS.iter().find(fits).unwrap_or(first))
    }

    /// Its name in SMT-LIB 2.6.
    pub fn standard_name(&self) -> &'static str {
        self.names[0]
    }

    pub fn arity(&self) -> Arity {
        let count = self.parameters.len();
        if self.repeats { Arity::AtLeast(count) } else { Arity::Exactly(count) }
    }

    /// The sort of each argument. The last one is repeated without end.
    pub fn sorts(&self) -> impl Iterator<Item = &'static Sort> {
        self.parameters.iter().chain(self.parameters.last().into_iter().cycle())
    }

    /// The `arguments` have the right sorts.
    pub fn make(&self, terms: &mut Terms, arguments: Vec<Term>) -> Term {
        (self.make)(terms, arguments)
    }
}

fn at(terms: &mut Terms, mut arguments: Vec<Term>) -> Term {
    arguments.push(terms.integer(1));
    terms.string(StringOp::Substring, arguments)
}

fn index_from_start(terms: &mut Terms, mut arguments: Vec<Term>) -> Term {
    arguments.push(terms.integer(0));
    terms.string(StringOp::IndexOf, arguments)
}

/// The formula that each word is related to the next by `link`.
fn chain(terms: &mut Terms, words: &[Term], link: fn(&mut Terms, Term, Term) -> Term) -> Term {
    let links = Vec::from_iter(words.windows(2).map(|pair| link(terms, pair[0], pair[1])));
    if let [only] = links[..] { only } else { terms.add(Op::And, links, Bool) }
}

fn before(terms: &mut Terms, left: Term, right: Term) -> Term {
    terms.string(StringOp::Before, vec![left, right])
}

fn not_after(terms: &mut Terms, left: Term, right: Term) -> Term {
    let is_after = before(terms, right, left);
    terms.add(Op::Not, vec![is_after], Bool)
}

fn difference(terms: &mut Terms, mut languages: Vec<Term>) -> Term {
    for removed in &mut languages[1..] {
        *removed = terms.regex(RegexOp::Complement, vec![*removed]);
    }
    terms.regex(RegexOp::Inter, languages)
}

fn copies(index: Expr<'_>) -> Result<u64> {
    if !index.text().bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(index.error("expected a number of copies"));
    }
    index.text().parse().map_err(|_| index.unsupported("a count of more than 64 bits"))
}

/// The count of `re.loop` or `re.^` with these `indices`. A loop with one has no upper bound.
pub fn loop_count(name: Expr<'_>, indices: &[Expr<'_>]) -> Result<Count> {
    let counts = indices.iter().map(|&index| copies(index)).collect::<Result<Vec<_>>>()?;
    match (name.text(), &counts[..]) {
        ("re.^", &[count]) => Ok(Count::exactly(count)),
        ("re.^", _) => Err(name.error("expected `((_ re.^ COUNT) REGEX)`")),
        (_, &[least]) => Ok(Count::at_least(least)),
        (_, &[least, most]) => Ok(Count::between(least, most)),
        _ => Err(name.error("expected `((_ re.loop LEAST MOST) REGEX)`")),
    }
}
