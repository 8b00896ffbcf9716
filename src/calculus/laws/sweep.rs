//! Rewriting factors in one pass.
//!
//! A sentence such as `e.1 c e.2 = e.R => e.1 e.2 = e.R if c := a^0` depends on one factor of a
//! side. After it has fired, the next match cannot begin further left than that factor is long. So
//! the side is kept as two stacks, of what has been passed and what is to come, and all its firings
//! together cost time in its length.

use smallvec::SmallVec;

use super::item::{At, Item};
use super::matcher::Matcher;
use crate::base::error::Result;
use crate::refal::lang::{CALL, Machine};
use crate::refal::term::Term;

/// Failures are remembered for this many single elements: all of those in a small state.
const REMEMBERED: usize = 16;

impl Matcher<'_, '_> {
    /// Fires the sentence on one equation for as long as it applies, and says how often that was.
    pub fn sweep(&mut self, at: At, width: usize, machine: &mut Machine) -> Result<u64> {
        let (mut sides, mut firings) = (self.workspace.board.item(at).subjects, 0);
        let mut missed = SmallVec::<[Term; REMEMBERED]>::new();
        for side in &mut sides {
            let mut coming: SmallVec<[Term; 32]> =
                machine.terms(*side).iter().rev().copied().collect();
            let (mut passed, before) = (SmallVec::<[Term; 32]>::new(), firings);
            while let Some(start) = coming.len().checked_sub(width) {
                if !missed.contains(&coming[start]) {
                    self.window = coming[start..].iter().rev().copied().collect();
                    if self.matches_at(at, machine)? {
                        let new =
                            self.workspace.found.plans[0].items[0][0].sides(&machine.store)[0];
                        coming.truncate(start);
                        coming.extend(new.iter().rev().copied());
                        coming.extend(passed.drain(passed.len().saturating_sub(width - 1)..).rev());
                        firings += 1;
                        machine.spend(CALL + 4 * new.len())?;
                        continue;
                    }
                    missed
                        .extend((width == 1 && missed.len() < REMEMBERED).then_some(coming[start]));
                }
                passed.extend(coming.pop());
            }
            if firings > before {
                passed.extend(coming.into_iter().rev());
                let bracket = machine.store.bracket(&passed);
                *side = machine.inside(bracket);
            }
        }
        if firings > 0 {
            self.workspace.board.set(at, Item::equation(sides), &machine.store);
        }
        Ok(firings)
    }
}
