//! The limits that a search puts on the substitutions of laws.
//!
//! A substitution such as `X -> a Y b` makes a system larger for each copy of X. The solver wants
//! that only when nothing else helps. So it permits some growth, learns the least growth that was
//! refused, and may come back with a wider permit.

use rustc_hash::FxHashMap;

use super::item::{Class, Kind};
use super::outcome::{Plan, Planner, Replacement};
use crate::base::error::Result;
use crate::refal::term::{Store, Term};

/// Which substitutions laws may make in the states of a search. The search carries its own clauses
/// over, so under a permit no match is refused for losing one.
#[derive(Clone, Default)]
pub struct Permit {
    /// Nothing may be substituted for a variable whose name begins with this character. Such a
    /// variable stands for a word that laws cannot express, such as a power.
    pub rigid: char,
    /// The most symbols that one substitution may add.
    pub growth: usize,
    /// The least growth that has been refused.
    pub refused: Option<usize>,
    /// How often variables occur in words that the laws do not see, which grow too.
    pub unseen: FxHashMap<Term, usize>,
}

impl Permit {
    /// Updates the counts of unseen occurrences after a substitution.
    pub(super) fn follow(&mut self, replacement: &Replacement, store: &Store) {
        for &[variable, word] in &replacement.words {
            let Some(copies) = self.unseen.remove(&variable) else { continue };
            for &element in store.children(word) {
                let count = self.unseen.entry(element).or_default();
                *count = count.saturating_add(copies);
            }
        }
    }

    pub(super) fn note_refusal(&mut self, growth: usize) {
        self.refused = Some(self.refused.map_or(growth, |least| least.min(growth)));
    }
}

impl Planner<'_> {
    /// Whether the permit, if there is one, allows the plan's substitution.
    pub(super) fn is_permitted(&mut self, plan: &Plan) -> Result<bool> {
        let Planner { machine, board, permit, removed, waiter, .. } = self;
        let Some(permit) = permit else { return Ok(true) };
        let mut growth = 0usize;
        for &[variable, word] in &plan.replacement.words {
            let store = &machine.store;
            // A variable's term is `Var` and then its name.
            if store.children(variable)[1] == Term::char(permit.rigid) {
                return Ok(false);
            }
            let growth_per_copy = store.children(word).len().saturating_sub(1);
            if growth_per_copy == 0 || permit.growth == usize::MAX {
                continue;
            }
            let gone: usize = removed.iter().map(|&at| board.item(at).count(variable, store)).sum();
            let added: usize =
                plan.equations().iter().map(|item| item.count(variable, store)).sum();
            // This is asked only to leave a watch: once the other copies are gone, a match that is
            // refused now may be permitted.
            board.has(variable, Kind::Equation.into(), removed, Some(*waiter), machine)?;
            let on_board = board.count(Class::Equation, variable, machine)?;
            let unseen = permit.unseen.get(&variable).copied().unwrap_or(0);
            let copies = (on_board + added).saturating_sub(gone).saturating_add(unseen);
            growth = growth.saturating_add(copies.saturating_mul(growth_per_copy));
        }
        if growth > permit.growth {
            permit.note_refusal(growth);
            return Ok(false);
        }
        Ok(true)
    }
}
