//! Many Nielsen steps at once, where the lengths are fixed and large.
//!
//! In `Y u = w Y v`, with `w` not empty, `Y` is `w^k Y'` for a `Y'` shorter than `w`. If `Y` occurs
//! nowhere else, then `Y' u = w Y' v` is the same equation again. If `w` has a fixed length `c`,
//! the new length is linear: `|Y| = c·k + |Y'|`. So this works for a `w` with variables, which
//! cannot be the base of a power token.

use super::Effect;
use super::justification::{Facing, Justification};
use super::numbers::fixed_value;
use crate::math::arith::{Constraint, Int, Linear, Relation};
use crate::math::text::End;
use crate::solve::words::system::site::Site;
use crate::solve::words::system::token::{Power, Side, Token, cut, read, written};
use crate::solve::words::system::{System, length_unknown};

/// A variable is pumped if its length is bound to a number that holds this many periods. Shorter
/// ones are split step by step, which needs no parameter.
const FEWEST_PERIODS: usize = 8;

/// Y faces `w`, whose length is `width`. Y loses as many copies of `w` as a new `parameter` says.
#[derive(Clone)]
pub struct Pumping {
    pub facing: Facing,
    pub width: Int,
    pub parameter: u32,
}

/// A place where a variable can be pumped.
struct Pump {
    site: Site,
    side: usize,
    variable: usize,
    period: Side,
    width: Int,
}

pub fn pump(system: &mut System) -> Effect {
    // No period is shorter than 1, so most systems are passed over at once.
    let least = Int::from(FEWEST_PERIODS);
    if !system.constraints.iter().any(|constraint| reaches(constraint, &least)) {
        return Effect::Nothing;
    }
    for item in 0..system.equations.len() {
        for end in End::BOTH {
            for side in [0, 1] {
                if let Some(pump) = Pump::at(system, Site { item, end }, side) {
                    pump.apply(system);
                    return Effect::Changed;
                }
            }
        }
    }
    Effect::Nothing
}

/// Whether the constant of `constraint` is as large as `distance`, with either sign. This is only a
/// hint that a length is large: pumping is sound whatever the lengths are.
fn reaches(constraint: &Constraint, distance: &Int) -> bool {
    !(-distance..distance.clone()).contains(constraint.expr.constant())
}

/// Whether `constraint` bounds each of its unknowns from above.
fn is_upper_bound(Constraint { expr, relation }: &Constraint) -> bool {
    match relation {
        Relation::NonNegative => expr.only_shrinks(),
        Relation::Zero => expr.terms().len() == 1,
        _ => false,
    }
}

/// The length of a letter, or of a variable that a constraint fixes.
fn fixed_width(system: &System, token: Token) -> Option<Int> {
    let Some(variable) = token.as_variable() else {
        return token.is_letter().then_some(Int::ONE);
    };
    let mut fixed = system.constraints.iter().filter_map(fixed_value);
    let (_, value) = fixed.find(|(unknown, _)| unknown.id == variable as u32)?;
    Some(value + u8::from(system.non_empty[variable]))
}

impl Pump {
    fn at(system: &System, site: Site, side: usize) -> Option<Pump> {
        let token = system.token_at(site, side)?;
        let variable = token.as_variable()?;
        let other = system.side(site, 1 - side);
        let tokens = read(other, site.end).position(|own| own == token)?;
        let [period, _] = cut(other, site.end, tokens);
        // A period of letters is left to the split, which makes a power of it.
        if !period.iter().any(|token| token.is_variable()) || system.occurrences(variable) != 2 {
            return None;
        }
        let width: Int =
            period.iter().map(|&token| fixed_width(system, token)).sum::<Option<_>>()?;

        let far = &width * FEWEST_PERIODS;
        let bounds = system.constraints.iter();
        let mut bounds =
            bounds.filter(|bound| bound.expr.factor(length_unknown(variable)).is_some());
        let may_be_long = bounds.clone().any(|bound| reaches(bound, &far));
        let is_short = bounds.any(|bound| !reaches(bound, &far) && is_upper_bound(bound));
        if width.is_zero() || !may_be_long || is_short {
            return None;
        }
        Some(Pump { site, side, variable, period: period.into(), width })
    }

    /// The words stay as they are. Only the constraints and the trail learn that Y is now `Y'`.
    fn apply(self, system: &mut System) {
        let Pump { site, side, variable, period, width } = self;
        system.justify(|system| {
            let facing = Facing::new(system, site, side, period.len());
            let parameter = system.next_unknown;
            Justification::Pumping(Pumping { facing, width: width.clone(), parameter })
        });
        let copies = system.new_parameter();
        let length = length_unknown(variable);
        let was_non_empty = std::mem::take(&mut system.non_empty[variable]);
        let old_length = Linear::from(length).plus_multiple(&width, &copies);
        let old_unknown = old_length + -i64::from(was_non_empty);
        system.replace_in_constraints(length, &old_unknown);
        system.require(Constraint::non_negative(old_unknown));
        system.require(Constraint::positive(&Linear::number(width) - &length.into()));

        let word = written([Token::power(0), Token::variable(variable)], site.end);
        system.trail.assign(variable, &word, &[Power { base: period.into(), exponent: copies }]);
    }
}
