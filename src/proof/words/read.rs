//! The written form of words, facts and the arguments of steps.

use super::known::{Fact, Tally};
use super::lemmas::Facing;
use super::numbers::Premise;
use super::state::Size;
use super::word::{Piece, Word};
use crate::base::error::Result;
use crate::formula::smtlib::Expr;
use crate::math::text::{End, Letter, Place};
use crate::proof::context::{form, list, numeral};
use crate::proof::linear::{Constraint, Linear};
use crate::proof::operators::letters;

pub const SIZES: [(&str, Size); 3] =
    [("nothing", Size::Nothing), ("variables", Size::Variables), ("words", Size::Words)];
pub const ENDS: [(&str, End); 2] = [("first", End::First), ("last", End::Last)];
pub const PLACES: [(&str, Place); 4] = [
    ("unequal", Place::Whole),
    ("no-prefix", Place::At(End::First)),
    ("no-suffix", Place::At(End::Last)),
    ("no-factor", Place::Anywhere),
];

pub fn keyword<T: Copy>(expr: Expr<'_>, table: &[(&str, T)]) -> Result<T> {
    let found = table.iter().find(|(name, _)| *name == expr.text());
    let names = || Vec::from_iter(table.iter().map(|(name, _)| format!("`{name}`"))).join(", ");
    found.map(|(_, value)| *value).ok_or_else(|| expr.error(format!("expected one of {}", names())))
}

/// The number of a fact, a side or a state, or a position.
pub fn index(expr: Expr<'_>) -> Result<usize> {
    numeral(expr, "")
}

/// A variable, or the natural that is its length.
pub fn name(expr: Expr<'_>) -> Result<u32> {
    numeral(expr, "n")
}

pub fn letter(expr: Expr<'_>) -> Result<Letter> {
    let [letter] = letters(&[expr])?[..] else { return Err(expr.error("expected one letter")) };
    Ok(letter)
}

/// Such as `("ab" n1 (^ (2 n3 1) "ba"))`, for `ab X₁ (ba)^(2·n₃+1)`.
pub fn word(expr: Expr<'_>) -> Result<Word> {
    let mut word = Word::new();
    for item in list(expr)? {
        match item.list().as_deref() {
            Some(&[head, exponent, ref base @ ..]) if head.text() == "^" => match letters(base)? {
                base if base.is_empty() => return Err(item.error("this power has no base")),
                base => word.push(Piece::power(base, Linear::read(exponent)?)),
            },
            None if item.string().is_none() => word.push(Piece::Variable(name(item)?)),
            _ => word.extend(letters(&[item])?.into_iter().map(Piece::Letter)),
        }
    }
    Ok(word)
}

pub fn fact(expr: Expr<'_>) -> Result<Fact> {
    Ok(match list(expr)?[..] {
        [head, left, right] if head.text() == "equal" => Fact::Equal([word(left)?, word(right)?]),
        [head, part, whole] => Fact::Absent(keyword(head, &PLACES)?, [word(part)?, word(whole)?]),
        _ => Fact::Number(Constraint::read(expr)?),
    })
}

pub fn facing([fact, end, side, pieces]: [Expr<'_>; 4]) -> Result<Facing> {
    Ok(Facing {
        fact: index(fact)?,
        end: keyword(end, &ENDS)?,
        side: index(side)?,
        pieces: index(pieces)?,
    })
}

pub fn tally([count, variable, counted]: [Expr<'_>; 3]) -> Result<Tally> {
    Ok(Tally { count: name(count)?, variable: name(variable)?, letter: letter(counted)? })
}

pub fn premise(expr: Expr<'_>) -> Result<Premise> {
    if expr.list().is_none() {
        return Ok(Premise::Fact(index(expr)?));
    }
    let (head, arguments) = form(expr)?;
    match (head, &arguments[..]) {
        ("count", &[fact, counted]) => Ok(Premise::Count(index(fact)?, letter(counted)?)),
        ("letters", &[variable]) => Ok(Premise::Letters(name(variable)?)),
        _ => Err(expr.error("expected the number of a fact, `count` or `letters`")),
    }
}
