//! The cases that the search left out by looking ahead.
//!
//! In each, the letters after the variable or the power differ from those that face them. That
//! shows once the case has been applied and equal ends cancelled. If a power stands in the way, it
//! is split too.

use super::justified::Failure;
use super::script::Script;
use crate::base::error::Result;
use crate::solve::words::infer::counting::Premise;
use crate::solve::words::infer::justification::Contradiction;
use crate::solve::words::infer::{Effect, powers};
use crate::solve::words::laws::file_splits::BuiltInSplits;
use crate::solve::words::split::Splitter;
use crate::solve::words::split::case::SplitCase;
use crate::solve::words::system::System;
use crate::solve::words::system::site::Site;
use crate::solve::words::system::token::read;

/// So many splits may come before the letters. A look ahead passes only a power or two.
const MOST_SPLITS: usize = 8;

const NAME: &str = "looking ahead";

/// Where the search has looked ahead.
#[derive(Clone, Copy)]
struct Look<'a> {
    site: Site,
    built_in: &'a BuiltInSplits,
    splits_left: usize,
}

impl Script<'_> {
    /// Ends the proof, in a `case` that the search has left out at `site`.
    pub fn dismiss(
        &mut self,
        from: &System,
        case: &SplitCase,
        site: Site,
        built_in: &BuiltInSplits,
    ) -> Result<()> {
        self.look(from, case, Look { site, built_in, splits_left: MOST_SPLITS })
    }

    fn look(&mut self, from: &System, case: &SplitCase, look: Look<'_>) -> Result<()> {
        let Look { site, built_in, splits_left } = look;
        let mut system = System { log: Some(Vec::new()), ..from.clone() };
        case.apply(&mut system);
        loop {
            let [left, right] = [0, 1].map(|side| read(system.side(site, side), site.end));
            let same = left.zip(right).take_while(|(a, b)| a == b).count();
            let next = [0, 1].map(|side| read(system.side(site, side), site.end).nth(same));
            if let [Some(a), Some(b)] = next
                && a.is_letter()
                && b.is_letter()
            {
                system
                    .refute(|system| Contradiction::Mismatch(system.equations[site.item].clone()));
                break;
            }
            if same > 0 {
                system.cancel(site, same);
            }
            if powers::gather(&mut system, self.budget)? != Effect::Changed {
                break;
            }
        }
        if self.justify_all(&system.log.take().unwrap_or_default(), NAME)?.is_break() {
            return Ok(());
        }

        // One side may have ended while the other has letters left.
        let lengths = [Premise::Lengths(system.equations[site.item].clone())];
        let Err(reason) = self.refute(&lengths, &system.powers) else { return Ok(()) };
        let trust = |script: &mut Self, reason| script.trust(Failure { name: NAME.into(), reason });
        match Splitter::with_all_cases(&system, site).split(built_in) {
            Some(split) if splits_left > 0 => {
                let further = Look { splits_left: splits_left - 1, ..look };
                let mut prove = |script: &mut Self, case: &_| script.look(&system, case, further);
                self.split(&system, &split.cases, &mut prove, &trust)?;
            }
            _ => trust(self, reason),
        }
        Ok(())
    }
}
