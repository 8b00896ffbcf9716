//! The solver's sums, refutations and operators as the text of a certificate.
//!
//! `docs/certificates.md` has the syntax. In it, `f3` is the fact with the number 3.

use std::fmt::Write;

use crate::base::deep::deep;
use crate::formula::smtlib::literal;
use crate::formula::{Op, RegexOp, Sort, Witness};
use crate::math::arith::{
    Constraint, Derived, Domain, Linear, Rational, Refutation, Relation, Sum, Tree, Unknown,
};
use crate::math::regular::Shape;
use crate::math::text::Letter;
use crate::proof::operators::{HEAD, NAMED, SORTS, TAIL};

/// The items, each after a blank.
pub fn spaced(items: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    let mut text = String::new();
    for item in items {
        let _ = write!(text, " {item}");
    }
    text
}

/// The items in brackets.
pub fn list(items: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    format!("({})", spaced(items).trim_start())
}

pub fn unknown(Unknown { id, domain }: Unknown) -> String {
    match domain {
        Domain::Natural => format!("n{id}"),
        Domain::Integer => format!("i{id}"),
        Domain::Real => format!("r{id}"),
    }
}

/// Each factor with its unknown, and then the constant unless that is zero: `(2 n0 -1 i3 5)`.
pub fn linear(expr: &Linear) -> String {
    let terms = expr.terms().iter().map(|(x, factor)| format!("{factor} {}", unknown(*x)));
    let mut items = Vec::from_iter(terms);
    if !expr.constant().is_zero() {
        items.push(expr.constant().to_string());
    }
    list(items)
}

pub fn constraint(Constraint { expr, relation }: &Constraint) -> String {
    let name = match relation {
        Relation::Zero => "=",
        Relation::NonZero => "distinct",
        Relation::NonNegative => ">=",
        Relation::Positive => ">",
    };
    format!("({name} {})", linear(expr))
}

fn sum(sum: &Sum) -> String {
    format!("(sum{})", spaced(sum.iter().map(|(fact, factor)| format!("{factor} f{fact}"))))
}

fn tree(node: &Tree) -> String {
    let (head, cases) = match node {
        Tree::Absurd(absurd) => return sum(absurd),
        Tree::Split(expr, cases) => (format!("split {}", linear(expr)), cases),
        Tree::Apart(fact, cases) => (format!("apart f{fact}"), cases),
    };
    format!("({head}{})", spaced(cases.iter().map(|case| format!("({})", deep(|| tree(case))))))
}

/// The facts that it derives, and then its tree of cases.
pub fn refutation(refutation: &Refutation) -> String {
    let derived = refutation.derived.iter().map(|derived| match derived {
        Derived::Natural(natural) => format!("(natural {})", unknown(*natural)),
        Derived::Sum(summands) => sum(summands),
    });
    list(derived.chain([tree(&refutation.tree)]))
}

/// Each run of SMT-LIB's letters as a string, and each other letter as `(letter …)`. A blank is
/// before each.
pub fn letters(letters: &[Letter]) -> String {
    let runs = letters.chunk_by(|a, b| a.code().is_some() && b.code().is_some());
    spaced(runs.map(|run| match run[0].code() {
        Some(_) => literal(run),
        None => format!("(letter {} {})", u32::from(run[0].character), run[0].number),
    }))
}

pub fn sort(sort: Sort) -> String {
    match sort {
        Sort::Declared(number) => format!("U{number}"),
        _ => SORTS.iter().filter(|(_, own)| *own == sort).map(|(name, _)| *name).collect(),
    }
}

/// `None` for an operator that a certificate cannot name.
pub fn operator(op: &Op) -> Option<String> {
    let fraction =
        |name, value: &Rational| format!("({name} {} {})", value.numerator(), value.denominator());
    Some(match op {
        Op::Apply(function) => format!("(function {function})"),
        Op::Number(value) => fraction("number", value),
        Op::Scale(factor) => fraction("times", factor),
        Op::Letters(word) => format!("(word{})", letters(word)),
        Op::Regular(RegexOp::Loop(count)) => {
            format!("(re.loop {}{})", count.least, spaced(count.most))
        }
        Op::Language(regex) if let Shape::Letter(letters) = regex.shape() => {
            let ends = letters.ranges().flat_map(|range| [*range.start(), *range.end()]);
            format!("(re.letters{})", spaced(ends))
        }
        Op::Witness(Witness::Head(_)) => HEAD.into(),
        Op::Witness(Witness::Tail(_)) => TAIL.into(),
        _ => {
            let (name, _) = NAMED.iter().find(|(_, own)| own == op)?;
            name.to_string()
        }
    })
}
