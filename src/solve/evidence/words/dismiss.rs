//! The cases that the search ruled out by looking ahead. Each ends in letters that differ.

use super::numbers::Reach;
use super::script::Script;
use crate::base::error::Result;
use crate::solve::words::infer::justification::Cause;
use crate::solve::words::laws::file_splits::Facings;
use crate::solve::words::split::Splitter;
use crate::solve::words::split::case::Case;
use crate::solve::words::system::site::Site;
use crate::solve::words::system::token::read;
use crate::solve::words::system::{Effect, System};

/// So many splits may come before the letters. A look ahead passes only a power or two.
const MOST_SPLITS: usize = 8;

const NAME: &str = "looking ahead";

impl Script<'_> {
    pub fn dismiss(
        &mut self,
        from: &System,
        case: &Case,
        site: Site,
        facings: &Facings,
    ) -> Result<()> {
        self.dismiss_within(from, case, site, facings, MOST_SPLITS)
    }

    /// Goes on splitting at the same site, with no simplifying that could move it.
    fn dismiss_within(
        &mut self,
        from: &System,
        case: &Case,
        site: Site,
        facings: &Facings,
        splits: usize,
    ) -> Result<()> {
        let mut system = System { log: Some(Vec::new()), ..from.clone() };
        case.apply(&mut system);
        while system.cancel(site) && system.gather_powers(self.budget)? == Effect::Changed {
            system.note(Cause::Powers);
        }
        let failure = self.infer_all(&system.log.take().unwrap_or_default())?;
        if self.absurd().or_else(|_| self.arithmetic(Reach::Lengths)).is_ok() {
            return Ok(());
        }
        let splitter = Splitter { system: &system, site, facings, looks_ahead: false };
        let split = (failure.is_none() && splits > 0).then(|| splitter.split()).flatten();
        self.split(&system, &split.unwrap_or_default().cases, NAME, &mut |script, case| {
            script.dismiss_within(&system, case, site, facings, splits - 1)
        })
    }
}

impl System {
    /// Cancels equal tokens at `site`. Returns whether there is more to do than to compare letters.
    fn cancel(&mut self, site: Site) -> bool {
        let [left, right] = [0, 1].map(|side| read(self.side(site, side), site.end));
        let same = left.zip(right).take_while(|(a, b)| a == b).count();
        (0..2).for_each(|side| self.replace_end(site, side, same, []));
        let heads = [0, 1].map(|side| site.end.of(self.side(site, side)));
        let goes_on = heads.iter().flatten().any(|token| !token.is_letter());
        if goes_on && same > 0 {
            self.note(Cause::Case);
        }
        goes_on
    }
}
