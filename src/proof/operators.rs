//! How a certificate writes the operator and the sort of a term.

use std::sync::LazyLock;

use dashu_base::UnsignedAbs;

use super::context::{form, numeral};
use super::linear::Int;
use crate::base::error::Result;
use crate::formula::smtlib::{self, Expr};
use crate::formula::{Op, Product, RegexOp, Sort, StringOp, Witness};
use crate::math::regular::{Count, Letters, Regex};
use crate::math::text::{End, Letter, Place};

pub const HEAD: &str = "witness.head";
pub const TAIL: &str = "witness.tail";

/// The operators that have no parameter.
pub static NAMED: LazyLock<Vec<(&str, Op)>> = LazyLock::new(|| {
    vec![
        ("not", Op::Not),
        ("and", Op::And),
        ("or", Op::Or),
        ("exists", Op::Exists),
        ("ite", Op::Ite),
        ("=", Op::Equal),
        ("<", Op::Less),
        ("+", Op::Add),
        ("floor", Op::Floor),
        ("++", Op::Concat),
        ("length", Op::Length),
        ("whole", Op::Occurs(Place::Whole)),
        ("prefix", Op::Occurs(Place::At(End::First))),
        ("suffix", Op::Occurs(Place::At(End::Last))),
        ("factor", Op::Occurs(Place::Anywhere)),
        ("str.substr", Op::Strings(StringOp::Substring)),
        ("str.indexof", Op::Strings(StringOp::IndexOf)),
        ("str.replace", Op::Strings(StringOp::Replace)),
        ("str.replace_all", Op::Strings(StringOp::ReplaceAll)),
        ("str.replace_re", Op::Strings(StringOp::ReplaceMatch)),
        ("str.replace_re_all", Op::Strings(StringOp::ReplaceAllMatches)),
        ("str.to_int", Op::Strings(StringOp::ToInt)),
        ("str.from_int", Op::Strings(StringOp::FromInt)),
        ("str.to_code", Op::Strings(StringOp::ToCode)),
        ("str.from_code", Op::Strings(StringOp::FromCode)),
        ("str.<", Op::Strings(StringOp::Before)),
        ("str.in_re", Op::Strings(StringOp::Member)),
        ("str.to_re", Op::Regular(RegexOp::Word)),
        ("re.range", Op::Regular(RegexOp::Range)),
        ("re.++", Op::Regular(RegexOp::Concat)),
        ("re.union", Op::Regular(RegexOp::Union)),
        ("re.inter", Op::Regular(RegexOp::Inter)),
        ("re.comp", Op::Regular(RegexOp::Complement)),
        ("witness.prefix", Op::Witness(Witness::Prefix)),
        ("witness.suffix", Op::Witness(Witness::Suffix)),
        ("witness.before", Op::Witness(Witness::BeforeFirst)),
        ("witness.match", Op::Witness(Witness::Match)),
        ("witness.after", Op::Witness(Witness::AfterFirst)),
        ("witness.common", Op::Witness(Witness::Common)),
        ("witness.code", Op::Witness(Witness::Code)),
        ("re.all", Op::Language(Regex::all())),
    ]
});

pub const SORTS: [(&str, Sort); 5] = [
    ("Bool", Sort::Bool),
    ("Int", Sort::Int),
    ("Real", Sort::Real),
    ("String", Sort::String),
    ("RegLan", Sort::RegLan),
];

pub fn sort(expr: Expr<'_>) -> Result<Sort> {
    let known = SORTS.iter().find(|(name, _)| *name == expr.text());
    known.map_or_else(|| numeral(expr, "U").map(Sort::Declared), |(_, sort)| Ok(*sort))
}

/// Each part is a string literal, or `(letter CODE NUMBER)` for a letter such as `a1`.
pub fn letters(parts: &[Expr<'_>]) -> Result<Vec<Letter>> {
    let mut letters = Vec::new();
    for &part in parts {
        let read = match (part.string(), part.list().as_deref()) {
            (Some(content), _) => smtlib::letters(content),
            (_, Some(&[head, code, number])) if head.text() == "letter" => {
                let number = numeral(number, "")?;
                char::from_u32(numeral(code, "")?)
                    .map(|character| vec![Letter { character, number }])
            }
            _ => None,
        };
        letters.extend(read.ok_or_else(|| part.error("expected letters"))?);
    }
    Ok(letters)
}

pub fn operator(expr: Expr<'_>) -> Result<Op> {
    let unknown = || expr.error("there is no such operator");
    if expr.list().is_none() {
        let named = NAMED.iter().find(|(name, _)| *name == expr.text());
        return named.map(|(_, op)| op.clone()).ok_or_else(unknown);
    }
    let fraction = |above, below| match numeral::<Int>(below, "")? {
        below if below > Int::ZERO => {
            Ok(dashu_ratio::RBig::from_parts(numeral(above, "")?, below.unsigned_abs()))
        }
        _ => Err(below.error("expected a positive denominator")),
    };
    let (name, parameters) = form(expr)?;
    Ok(match (name, &parameters[..]) {
        ("function", &[number]) => Op::Apply(numeral(number, "")?),
        ("number", &[above, below]) => Op::Number(fraction(above, below)?),
        ("times", &[above, below]) => Op::Scale(fraction(above, below)?),
        ("re.letters", codes) if codes.len() % 2 == 0 => {
            let code = |expr: Expr<'_>| {
                Some(numeral(expr, "")?)
                    .filter(|&code| code <= Letter::LAST_CODE)
                    .ok_or_else(unknown)
            };
            let range = |ends: &[Expr<'_>]| Ok(Letters::range(code(ends[0])?..=code(ends[1])?));
            Op::Language(Regex::letter(Letters::union(
                &codes.chunks(2).map(range).collect::<Result<Vec<_>>>()?,
            )))
        }
        ("word", parts) => Op::Letters(letters(parts)?),
        ("re.loop", &[least, ref most @ ..]) if most.len() < 2 => {
            let most = most.first().map(|&most| numeral(most, "")).transpose()?;
            Op::Regular(RegexOp::Loop(Count { least: numeral(least, "")?, most }))
        }
        _ => return Err(unknown()),
    })
}

/// `witness.head` and `witness.tail` are written with a word and a product. They stand for the
/// witness of that product's operator, on the word and the factors.
pub fn witness_of_product(expr: Expr<'_>) -> Option<fn(Product) -> Witness> {
    match expr.text() {
        HEAD => Some(Witness::Head),
        TAIL => Some(Witness::Tail),
        _ => None,
    }
}
