//! Carrying out a plan on the board.
//!
//! First the plan's items take the place of the matched ones. Then its substitution is made in all
//! equations, and its renaming in the clauses and conditions, which the index finds. Renaming in
//! the equations means reading them all, so it is put off in [`Renamings`] and done for many
//! firings at once.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::board::Board;
use super::index::Key;
use super::item::{At, Class, Item, Kind};
use super::outcome::Plan;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::calculus::state::Codec;
use crate::refal::lang::Machine;
use crate::refal::term::{Store, Term};

/// The work of renaming in one clause or condition.
const RENAMING_COST: usize = 64;
/// Looking through this many elements for one to replace costs one unit of work.
const ELEMENTS_PER_WORK: usize = 4;
/// Before a side gains more elements than this, the limit on memory is checked. With a higher
/// number there are fewer checks, and the limit can be overrun further.
const MOST_UNAUDITED_ELEMENTS: usize = 1 << 16;

impl Plan {
    /// Whether putting it in the place of the `removed` items leaves the state as it is.
    #[inline]
    pub fn is_idle(&self, removed: &[At], board: &Board, store: &Store) -> bool {
        !self.is_false
            && self.items.iter().map(Vec::len).sum::<usize>() == removed.len()
            && self.replacement.words.is_empty()
            && self.renaming.is_empty()
            && Class::ALL.into_iter().all(|class| self.restores(class, removed, board, store))
    }

    /// Whether it puts back just the items of a class that are removed, in the same order.
    #[inline]
    fn restores(&self, class: Class, removed: &[At], board: &Board, store: &Store) -> bool {
        let mut places: SmallVec<[At; 4]> =
            removed.iter().copied().filter(|at| at.class == class).collect();
        places.sort_unstable_by_key(|at| at.position);
        // New items go in side by side, so any item between the old ones would change its place.
        let are_neighbours = |pair: &[At]| {
            let between = &board.items(class)[pair[0].position + 1..pair[1].position];
            between.iter().all(|item| item.kind == Kind::Gone)
        };
        let new = &self.items[class as usize];
        places.len() == new.len()
            && places.iter().zip(new).all(|(&at, new)| board.item(at).equals(new, store))
            && places.windows(2).all(are_neighbours)
    }

    /// Changes the board. The renaming of its equations is left to `renamings`.
    pub fn apply(
        &self,
        removed: &[At],
        board: &mut Board,
        machine: &mut Machine,
        codec: &Codec,
        renamings: &mut Renamings,
    ) -> Result<()> {
        self.replace_items(removed, board, &machine.store);
        self.substitute(board, machine)?;
        if !self.renaming.is_empty() {
            self.rename(board, machine, codec)?;
            renamings.0.push(self.renaming.clone());
        }
        Ok(())
    }

    /// The new items of each class go where the first matched one was, or else last.
    #[inline]
    fn replace_items(&self, removed: &[At], board: &mut Board, store: &Store) {
        // These come first, as inserting items may move the places that they name.
        for &(at, clause) in &self.carried {
            board.set(at, clause, store);
        }
        for (class, new) in Class::ALL.into_iter().zip(&self.items) {
            let mut places = removed.iter().filter(|at| at.class == class);
            let first = places.next().map(|at| at.position);
            for &at in places {
                board.set(at, Item::GONE, store);
            }
            if first.is_some() || !new.is_empty() {
                board.splice(class, first, new, store);
            }
        }
    }

    /// Makes the substitution in the equations, unless the index knows that none has its variables.
    #[inline]
    fn substitute(&self, board: &mut Board, machine: &mut Machine) -> Result<()> {
        let substitution = &self.replacement.words;
        let mut may_occur = false;
        for &[variable, _] in substitution {
            may_occur |=
                board.index.is_none() || board.count(Class::Equation, variable, machine)? > 0;
        }
        if !may_occur {
            return Ok(());
        }
        replace_in_equations(board, machine, |element| {
            substitution.iter().find(|[old, _]| *old == element).map(|&[_, word]| word)
        })
    }

    /// Makes the renaming in the clauses and the conditions.
    fn rename(&self, board: &mut Board, machine: &mut Machine, codec: &Codec) -> Result<()> {
        let mut places = Vec::new();
        for &[old, _] in &self.renaming {
            for class in [Class::Clause, Class::Condition] {
                places.extend(board.with_key(class, Key::Part(class, old), &machine.store));
            }
            places.extend(board.with_key(Class::Condition, Key::Defined(old), &machine.store));
        }
        places.sort_unstable_by_key(|at| (at.class as u8, at.position));
        places.dedup();
        machine.spend(RENAMING_COST * places.len())?;
        for at in places {
            let term = self.renamed(board.item(at).term, &mut machine.store);
            board.set(at, Item::read(at.class, term, &machine.store, &codec.words), &machine.store);
        }
        Ok(())
    }

    fn renamed(&self, term: Term, store: &mut Store) -> Term {
        match self.renaming.iter().find(|[old, _]| *old == term) {
            Some(&[_, new]) => new,
            None if !term.is_bracket() => term,
            None => {
                let mut children = SmallVec::<[Term; 8]>::from_slice(store.children(term));
                for child in &mut children {
                    *child = deep(|| self.renamed(*child, store));
                }
                store.bracket(&children)
            }
        }
    }
}

/// Renamings that the equations still wait for, in order. A law that never looks at the equations
/// goes through them once, however many letters it renames.
#[derive(Default)]
pub struct Renamings(Vec<Vec<[Term; 2]>>);

impl Renamings {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Makes all waiting renamings, in one pass over the equations.
    #[inline]
    pub fn flush(&mut self, board: &mut Board, machine: &mut Machine) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        // For each letter, a bracket around the name that it has in the end. Going from the last
        // renaming to the first, the final name of each new name is known already.
        let mut final_names = FxHashMap::<Term, Term>::default();
        for renaming in self.0.drain(..).rev() {
            // The pairs of one renaming are simultaneous, so all are looked up before any is
            // entered. They are entered backwards, so that the first pair for a letter wins.
            let mut pairs = SmallVec::<[(Term, Term); 2]>::new();
            for &[old, new] in renaming.iter().rev() {
                let known = final_names.get(&new).copied();
                pairs.push((old, known.unwrap_or_else(|| machine.store.bracket(&[new]))));
            }
            final_names.extend(pairs);
        }
        replace_in_equations(board, machine, |element| final_names.get(&element).copied())
    }
}

/// Replaces each element for which `word` has a bracket by what is in that.
fn replace_in_equations(
    board: &mut Board,
    machine: &mut Machine,
    word: impl Fn(Term) -> Option<Term>,
) -> Result<()> {
    let mut buffer = Vec::new();
    for position in 0..board.items(Class::Equation).len() {
        let at = At { class: Class::Equation, position };
        let mut sides = board.item(at).subjects;
        for side in &mut sides {
            let store = &machine.store;
            let words = machine.terms(*side).iter().filter_map(|&element| word(element));
            // The elements of all words that go in, or `None` if this side stays as it is.
            let added = words.map(|word| store.children(word).len()).reduce(usize::saturating_add);
            let reading_cost = 1 + side.len() / ELEMENTS_PER_WORK;
            let copying_cost = added.map_or(0, |added| added.saturating_add(side.len()));
            machine.spend(reading_cost + copying_cost)?;
            let Some(added) = added else { continue };
            if added > MOST_UNAUDITED_ELEMENTS {
                // Each element will be both in the buffer and in the store.
                machine.audit(added.saturating_mul(2 * size_of::<Term>()))?;
            }
            buffer.clear();
            for &element in machine.terms(*side) {
                match word(element) {
                    Some(word) => buffer.extend_from_slice(machine.store.children(word)),
                    None => buffer.push(element),
                }
            }
            let bracket = machine.store.bracket(&buffer);
            *side = machine.inside(bracket);
        }
        if sides != board.item(at).subjects {
            board.set(at, Item::equation(sides), &machine.store);
        }
    }
    Ok(())
}
