//! A letter outside a period.
//!
//! In `X v… = w X…`, if `v` is no longer than `w`, then `X v` is a prefix of `w X`. So `w X` has
//! each letter at least as often as `X v`, and `v` can have no letter that `w` lacks:
//! `X c… = a b X…` has no solution. This looks at a `w` of letters and powers, and a `v` of
//! letters.

use super::Effect;
use super::justification::{Contradiction, Facing};
use crate::math::text::End;
use crate::solve::words::split::LOOKAHEAD;
use crate::solve::words::system::System;
use crate::solve::words::system::site::Site;
use crate::solve::words::system::token::{Token, cut, read};

/// X faces `w`, and the first `letters` after X end in a `stray` one that `w` lacks.
#[derive(Clone)]
pub struct BrokenPeriod {
    pub facing: Facing,
    pub letters: usize,
    pub stray: Token,
}

pub fn refute(system: &mut System) -> Effect {
    for item in 0..system.equations.len() {
        for side in [0, 1] {
            for end in End::BOTH {
                if let Some(broken) = broken_period(system, Site { item, end }, side) {
                    return system.refute(|_| Contradiction::BrokenPeriod(broken));
                }
            }
        }
    }
    Effect::Nothing
}

fn broken_period(system: &System, site: Site, side: usize) -> Option<BrokenPeriod> {
    let variable = system.token_at(site, side).filter(|token| token.is_variable())?;
    let other = system.side(site, 1 - side);
    let tokens = read(other, site.end).position(Token::is_variable)?;
    let [period, rest] = cut(other, site.end, tokens);
    if site.end.of(rest) != Some(&variable) {
        return None;
    }

    let has = |letter: Token| {
        period.iter().any(|&token| match system.power(token) {
            Some(power) => power.base.contains(&letter),
            None => token == letter,
        })
    };
    // The powers may be empty, so only the letters count towards the length of the period.
    let least_length = period.iter().filter(|token| token.is_letter()).count();
    let after = read(system.side(site, side), site.end).skip(1);
    let letters = after.take_while(|token| token.is_letter()).take(least_length.min(LOOKAHEAD));
    let (position, stray) = letters.enumerate().find(|&(_, letter)| !has(letter))?;
    let facing = Facing::new(system, site, side, tokens);
    Some(BrokenPeriod { facing, letters: position + 1, stray })
}
