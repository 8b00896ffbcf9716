//! Carrying out a plan on the board.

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

impl Plan {
    /// Whether putting it in the place of the `removed` items leaves the state as it is.
    #[inline]
    pub fn is_idle(&self, removed: &[At], board: &Board, store: &Store) -> bool {
        let is_same = |class: Class| {
            let mut places: SmallVec<[At; 4]> =
                removed.iter().copied().filter(|at| at.class == class).collect();
            places.sort_unstable_by_key(|at| at.position);
            let is_gap = |pair: &[At]| {
                board.items(class)[pair[0].position + 1..pair[1].position]
                    .iter()
                    .all(|item| item.kind == Kind::Gone)
            };
            let new = &self.items[class as usize];
            places.len() == new.len()
                && places.iter().zip(new).all(|(&at, new)| board.item(at).equals(new, store))
                && places.windows(2).all(is_gap)
        };
        !self.is_false
            && self.items.iter().map(Vec::len).sum::<usize>() == removed.len()
            && self.replacement.words.is_empty()
            && self.renaming.is_empty()
            && Class::ALL.into_iter().all(is_same)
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
        self.carried.iter().for_each(|&(at, item)| board.set(at, item, &machine.store));
        for (class, new) in Class::ALL.into_iter().zip(&self.items) {
            let mut places = removed.iter().filter(|at| at.class == class);
            let first = places.next().map(|at| at.position);
            places.for_each(|&at| board.set(at, Item::GONE, &machine.store));
            if first.is_some() || !new.is_empty() {
                board.splice(class, first, new, &machine.store);
            }
        }
        let mut is_needed = false;
        for &[variable, _] in &self.replacement.words {
            is_needed |=
                board.index.is_none() || board.count(Class::Equation, variable, machine)? > 0;
        }
        if is_needed {
            let word = |element| {
                self.replacement
                    .words
                    .iter()
                    .find(|[old, _]| *old == element)
                    .map(|&[_, word]| word)
            };
            replace_in_equations(board, machine, word)?;
        }
        if !self.renaming.is_empty() {
            self.rename(board, machine, codec)?;
            renamings.0.push(self.renaming.clone());
        }
        Ok(())
    }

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
        machine.spend(64 * places.len())?;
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
                children.iter_mut().for_each(|child| *child = deep(|| self.renamed(*child, store)));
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

    #[inline]
    pub fn flush(&mut self, board: &mut Board, machine: &mut Machine) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        let mut last_names = FxHashMap::<Term, Term>::default();
        for renaming in self.0.drain(..).rev() {
            let last = |&[old, new]: &[Term; 2]| {
                (
                    old,
                    last_names.get(&new).copied().unwrap_or_else(|| machine.store.bracket(&[new])),
                )
            };
            let pairs: SmallVec<[_; 2]> = renaming.iter().rev().map(last).collect();
            last_names.extend(pairs);
        }
        replace_in_equations(board, machine, |element| last_names.get(&element).copied())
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
            let added = words.map(|word| store.children(word).len()).reduce(usize::saturating_add);
            machine.spend(
                1 + side.len() / 4 + added.map_or(0, |added| added.saturating_add(side.len())),
            )?;
            let Some(added) = added else { continue };
            if added > 1 << 16 {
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
