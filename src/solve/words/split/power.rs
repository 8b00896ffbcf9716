//! The cases for a power at the end of a side.

use std::sync::Arc;

use super::case::{Case, Change};
use crate::math::arith::{Constraint, Linear};
use crate::solve::words::search::measure::Descent;
use crate::solve::words::system::System;
use crate::solve::words::system::site::Site;
use crate::solve::words::system::token::{Kind, Power, Token, read};

impl System {
    /// The power at the end of `side` faces letters or another power.
    pub fn power_and_word(
        &self,
        site: Site,
        power: usize,
        side: usize,
        looks_ahead: bool,
    ) -> Vec<Case> {
        let Power { base, exponent } = &self.powers[power];
        if let Some(cases) = self.compare(site, base) {
            return cases;
        }
        let facing = self.stretch(site, 1 - side, base);
        let mut cases = Vec::from_iter(self.emptied(site, side, exponent));
        let non_empty = Constraint::positive(exponent.clone());
        let mut unroll = vec![Change::Require(non_empty.clone()), Change::Unroll { site, side }];
        match read(self.side(site, 1 - side), site.end).nth(facing.tokens).map(Token::kind) {
            Some(Kind::Power(other)) if facing.tokens == 0 => {
                let other = &self.powers[other];
                let other_empty = self.emptied(site, 1 - side, &other.exponent);
                cases.extend(other_empty.map(|case| case.given(non_empty)));
                if looks_ahead
                    && !read(base, site.end).zip(read(&other.base, site.end)).all(|(a, b)| a == b)
                {
                    return cases;
                }
                unroll.push(Change::Require(Constraint::positive(other.exponent.clone())));
                unroll.push(Change::Unroll { site, side: 1 - side });
            }
            // The other side ends or differs before one whole copy, so the power is empty.
            Some(Kind::Letter(_)) | None if looks_ahead => return cases,
            _ => {}
        }
        cases.push(Case::new(0, unroll).lowering(Descent::Sides));
        cases
    }

    /// If both sides begin with copies of `base`, whichever has more keeps the difference.
    pub fn compare(&self, site: Site, base: &Arc<[Token]>) -> Option<Vec<Case>> {
        let counts = [0, 1].map(|side| self.stretch(site, side, base).count);
        let case = |fewer: usize| {
            // Equal counts belong to the first case.
            let difference = &counts[1 - fewer] - &counts[fewer];
            let mut bound = Constraint::non_negative(difference + (fewer as i64 - 1));
            let loses_some = Constraint::positive(counts[fewer].clone()).tighten() == Some(true);
            let case = Case::new(-1, [Change::Cancel { site, base: base.clone(), fewer }])
                .lowering(if loses_some { Descent::Sides } else { Descent::Level });
            (bound.tighten() != Some(false)).then(|| case.given(bound))
        };
        let both_have_some = counts.iter().all(|count| *count != Linear::default());
        both_have_some.then(|| [1, 0].into_iter().filter_map(case).collect())
    }

    /// The case that `count` is zero, which erases the power at the end of `side`. The constraint
    /// alone might leave the system as it is.
    pub fn emptied(&self, site: Site, side: usize, count: &Linear) -> Option<Case> {
        let (power, _) = self.power_at(site, side)?;
        let mut is_zero = Constraint::zero(count.clone());
        (is_zero.tighten() != Some(false))
            .then(|| Case::new(-1, [Change::Fix(power, 0), Change::Require(is_zero)]))
    }
}
