//! Many Nielsen steps at once, where the lengths are fixed and large.
//!
//! In `Y u = w Y v`, with `w` not empty, `Y` is `w^k Y'` for a `Y'` shorter than `w`. If `Y` occurs
//! nowhere else, then `Y' u = w Y' v` is the same equation again. If `w` has a fixed length `c`, the
//! new length is linear: `|Y| = c·k + |Y'|`. So `w` may have variables, as no power in a word may.

use super::justification::Inference;
use super::numbers::fixed_value;
use crate::math::arith::{Constraint, Int, Linear, Relation, Unknown};
use crate::math::text::End;
use crate::solve::words::system::site::Site;
use crate::solve::words::system::token::{Power, Token, cut, read, written};
use crate::solve::words::system::{Effect, System};

/// A variable is pumped if its length is bound to a number that holds this many periods. Shorter
/// ones are split step by step, which needs no parameter.
const FEWEST_PERIODS: usize = 8;

impl System {
    pub fn pump(&mut self) -> Effect {
        let is_large = |constraint: &Constraint| {
            !(-Int::from(FEWEST_PERIODS)..FEWEST_PERIODS.into())
                .contains(constraint.expr.constant())
        };
        if !self.constraints.iter().any(is_large) {
            return Effect::Nothing;
        }
        let sites = (0..self.equations.len())
            .flat_map(|equation| End::BOTH.map(|end| Site { equation, end }));
        let mut sides = sites.flat_map(|site| [(site, 0), (site, 1)]);
        Effect::changed_if(sides.any(|(site, side)| self.pump_at(site, side).is_some()))
    }

    fn pump_at(&mut self, site: Site, side: usize) -> Option<()> {
        let (token, facing) = (*site.end.of(self.side(site, side))?, self.side(site, 1 - side));
        let variable = token.as_variable()?;
        let tokens = read(facing, site.end).position(|other| other == token)?;
        let period = cut(facing, site.end, tokens)[0];
        let has_variable = period.iter().any(|token| token.as_variable().is_some());
        (has_variable && self.occurrences(variable) == 2).then_some(())?;
        let width = period.iter().map(|&token| self.fixed_width(token)).sum::<Option<Int>>()?;
        let (length, far) = (Unknown::natural(variable as u32), &width * FEWEST_PERIODS);
        let bounds = || self.constraints.iter().filter(|bound| bound.expr.factor(length).is_some());
        let is_far = |bound: &Constraint| !(-&far..far.clone()).contains(bound.expr.constant());
        let caps = |bound: &Constraint| {
            let is_upper = bound.relation == Relation::NonNegative && bound.expr.only_shrinks();
            !is_far(bound)
                && (is_upper || (bound.relation == Relation::Zero && bound.expr.terms().len() == 1))
        };
        (!width.is_zero() && bounds().any(is_far) && !bounds().any(caps)).then_some(())?;

        let base = period.into();
        let parameter = Unknown::natural(self.next_unknown);
        let exponent = self.new_parameter();
        let equation = self.equations[site.equation].clone();
        self.record(|system| Inference::Pumped {
            equation,
            end: site.end,
            side,
            tokens,
            width: width.clone(),
            parameter,
            powers: system.powers.clone(),
        });
        let was_non_empty = std::mem::take(&mut self.non_empty[variable]);
        let old = Linear::from(length).plus_multiple(&width, &exponent) + -i64::from(was_non_empty);
        self.replace_in_constraints(length, &old);
        self.require(Constraint::non_negative(old));
        self.require(Constraint::positive(&Linear::number(width) - &length.into()));
        self.trail.assign(
            variable,
            &written([Token::power(0), token], site.end),
            &[Power { base, exponent }],
        );
        Some(())
    }

    /// The length of a letter, or of a variable that a constraint fixes.
    fn fixed_width(&self, token: Token) -> Option<Int> {
        let Some(variable) = token.as_variable() else {
            return token.is_letter().then_some(Int::ONE);
        };
        let mut fixed = self.constraints.iter().filter_map(fixed_value);
        let (_, value) = fixed.find(|(unknown, _)| unknown.id == variable as u32)?;
        Some(value + u8::from(self.non_empty[variable]))
    }
}
