//! Dividing an equation where its sides have parts of equal length.
//!
//! Equal words have equal prefixes of each length, so `u v = u' v'` with `|u| = |u'|` says just
//! that `u = u'` and `v = v'`. The law `DivideAtEqualLengths` does this too, but it sees a power as
//! a variable. Here the exponents count: `a^i X = b^i Y` is divided.

use std::ops::Range;

use super::Effect;
use super::justification::{Justification, Statement};
use crate::math::text::End;
use crate::math::words::cuts::{Fingerprint, Width, cuts};
use crate::solve::words::system::token::{Side, Token, TokenKind, only, read, without};
use crate::solve::words::system::{Equation, System};

/// A range in each of two words.
pub type Ranges = [Range<usize>; 2];

/// A statement gives way to the same statement on some `parts` of its words.
///
/// In an equation, what is left out at either end is equally long on both sides. In a guard, it is
/// the same on both sides, or it is only in the second word and beyond the reach of the first.
#[derive(Clone)]
pub struct Cut {
    pub whole: Statement,
    pub parts: Vec<Ranges>,
}

impl Cut {
    pub fn of_equation(equation: &Equation, parts: impl Into<Vec<Ranges>>) -> Justification {
        Justification::Cut(Cut { whole: Statement::Equal(equation.clone()), parts: parts.into() })
    }
}

/// The words in these ranges.
pub fn part(sides: &[Side; 2], ranges: &Ranges) -> [Side; 2] {
    [0, 1].map(|side| sides[side][ranges[side].clone()].into())
}

/// Divides each equation once, if it can.
pub fn divide(system: &mut System) -> Effect {
    let mut effect = Effect::Nothing;
    for position in (0..system.equations.len()).rev() {
        let equation = &system.equations[position];
        if !equation.iter().flatten().any(|token| token.is_power()) {
            continue;
        }
        let Some(ranges) = End::BOTH.into_iter().find_map(|end| division(system, equation, end))
        else {
            continue;
        };
        let parts = ranges.each_ref().map(|ranges| part(equation, ranges));
        system.justify(|system| Cut::of_equation(&system.equations[position], ranges));
        system.equations.splice(position..=position, parts);
        effect = Effect::Changed;
    }
    effect
}

/// Two proper parts of `equation`: that at `end`, whose sides are equally long, and the other.
fn division(system: &System, equation: &Equation, end: End) -> Option<[Ranges; 2]> {
    let widths = equation.each_ref().map(|side| read(side, end).map(|token| width(system, token)));
    let lengths = equation.each_ref().map(Vec::len);
    cuts(widths).find_map(|counts| {
        if counts == [0, 0] || counts == lengths {
            return None;
        }
        let outer = [0, 1].map(|side| only(0..lengths[side], end, counts[side]));
        let inner = [0, 1].map(|side| without(0..lengths[side], end, counts[side]));
        let [left, right] = [0, 1].map(|side| system.length(&equation[side][outer[side].clone()]));
        (left == right).then_some([outer, inner])
    })
}

fn width(system: &System, token: Token) -> Width {
    match token.kind() {
        TokenKind::Letter(_) => Width::Letter,
        TokenKind::Variable(variable) => {
            Width::Sum { unknown: Fingerprint::unknown(variable as u64), known: 0 }
        }
        TokenKind::Power(_) => {
            let length = system.width(token);
            let terms = length.terms().iter().map(|(unknown, factor)| (unknown.id, factor));
            Width::of_sum(terms, length.constant())
        }
    }
}
