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
use crate::refal::lang::{CALL, Machine, Slice};
use crate::refal::term::Term;

/// Failures are remembered for this many single elements, which is all of those in a small state.
/// With more, fewer matches are tried, and each element takes longer to look up.
const REMEMBERED: usize = 16;
/// The work for each element of a new factor.
const ELEMENT_COST: usize = 4;

/// The elements on which a sentence of width 1 has failed.
type Misses = SmallVec<[Term; REMEMBERED]>;

impl Matcher<'_, '_> {
    /// Fires the sentence on one equation for as long as it applies, and says how often that was.
    /// The board changes only at the end.
    pub fn sweep(&mut self, at: At, width: usize, machine: &mut Machine) -> Result<u64> {
        let mut sides = self.workspace.board.item(at).subjects;
        let mut misses = Misses::new();
        let mut firings = 0;
        for side in &mut sides {
            firings += self.sweep_side(at, side, width, &mut misses, machine)?;
        }
        if firings > 0 {
            self.workspace.board.set(at, Item::equation(sides), &machine.store);
        }
        Ok(firings)
    }

    #[inline]
    fn sweep_side(
        &mut self,
        at: At,
        side: &mut Slice,
        width: usize,
        misses: &mut Misses,
        machine: &mut Machine,
    ) -> Result<u64> {
        // The side is `passed`, and then `coming` backwards. The window is the top of `coming`.
        let mut passed = SmallVec::<[Term; 32]>::new();
        let mut coming: SmallVec<[Term; 32]> = machine.terms(*side).iter().rev().copied().collect();
        let mut firings = 0;
        while let Some(start) = coming.len().checked_sub(width) {
            if !misses.contains(&coming[start]) {
                self.window = coming[start..].iter().rev().copied().collect();
                if self.matches_at(at, machine)? {
                    let plan = &self.workspace.found.plans[0];
                    let [new_factor, _] = plan.equations()[0].sides(&machine.store);
                    coming.truncate(start);
                    coming.extend(new_factor.iter().rev().copied());
                    // Step back to the first window that overlaps the change.
                    let overlap_start = passed.len().saturating_sub(width - 1);
                    coming.extend(passed.drain(overlap_start..).rev());
                    firings += 1;
                    machine.spend(CALL + ELEMENT_COST * new_factor.len())?;
                    continue;
                }
                if width == 1 && misses.len() < REMEMBERED {
                    misses.push(coming[start]);
                }
            }
            passed.extend(coming.pop());
        }
        if firings > 0 {
            passed.extend(coming.into_iter().rev());
            let bracket = machine.store.bracket(&passed);
            *side = machine.inside(bracket);
        }
        Ok(firings)
    }
}
