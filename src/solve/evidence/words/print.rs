//! The checker's words and facts as text, which `proof::words::read` takes back.

use std::fmt::{Display, Formatter, Result};

use crate::math::text::Letter;
use crate::proof::linear::{Constraint, Linear};
use crate::proof::words::read::{ENDS, PLACES};
use crate::proof::words::{Facing, Fact, Piece, Premise, Tally, length_of};
use crate::solve::evidence::convert::solvers;
use crate::solve::evidence::syntax::{self, list};

/// Its content in the syntax of certificates.
pub struct Shown<T>(pub T);

/// The checker's word for `value`.
pub fn keyword<T: PartialEq>(value: T, table: &[(&'static str, T)]) -> &'static str {
    table.iter().find(|(_, other)| *other == value).map_or("", |(name, _)| name)
}

/// A variable, or a natural.
impl Display for Shown<u32> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        write!(out, "n{}", self.0)
    }
}

impl Display for Shown<&[Letter]> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        out.write_str(syntax::letters(self.0).trim_start())
    }
}

impl Display for Shown<Letter> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        Shown(&[self.0][..]).fmt(out)
    }
}

impl Display for Shown<&Linear> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        out.write_str(&syntax::linear(&solvers::linear(self.0)))
    }
}

impl Display for Shown<&Constraint> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        out.write_str(&syntax::constraint(&solvers::constraint(self.0)))
    }
}

impl Display for Shown<&[Piece]> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let runs = self.0.chunk_by(|a, b| a.is_letter() && b.is_letter());
        out.write_str(&list(runs.map(|run| match &run[0] {
            Piece::Variable(variable) => Shown(*variable).to_string(),
            Piece::Power(power) => {
                format!("(^ {} {})", Shown(&power.exponent), Shown(&power.base[..]))
            }
            Piece::Letter(_) => {
                Shown(&Vec::from_iter(run.iter().filter_map(Piece::as_letter))[..]).to_string()
            }
        })))
    }
}

impl Display for Shown<&Fact> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let (head, [left, right]) = match self.0 {
            Fact::Equal(sides) => ("equal", sides),
            Fact::Absent(place, sides) => (keyword(*place, &PLACES), sides),
            Fact::Number(constraint) => return Shown(constraint).fmt(out),
        };
        write!(out, "({head} {} {})", Shown(&left[..]), Shown(&right[..]))
    }
}

impl Display for Shown<Facing> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let Facing { fact, end, side, pieces } = self.0;
        write!(out, "{fact} {} {side} {pieces}", keyword(end, &ENDS))
    }
}

impl Display for Shown<Tally> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let Tally { variable, letter, count } = self.0;
        write!(out, "{} {} {}", Shown(count), Shown(variable), Shown(letter))
    }
}

impl Display for Shown<Premise> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self.0 {
            Premise::Fact(fact) => write!(out, "{fact}"),
            Premise::Count(fact, letter) => write!(out, "(count {fact} {})", Shown(letter)),
            Premise::Letters(variable) => write!(out, "(letters {})", Shown(variable)),
        }
    }
}

/// The value of an unknown in a `goto`. A sum that is just one name is written as that name.
pub fn value(value: &Linear) -> String {
    match value.terms.keys().next().filter(|unknown| *value == length_of(unknown.id)) {
        Some(unknown) => Shown(unknown.id).to_string(),
        None => Shown(value).to_string(),
    }
}
