//! Looking up items and elements on the board.
//!
//! Each question is answered from the index if the board has one, and else by going through the
//! items.

use smallvec::SmallVec;

use super::Board;
use crate::base::error::Result;
use crate::calculus::laws::index::{Key, Waiter};
use crate::calculus::laws::item::{At, Class, Item, Kind, Kinds};
use crate::calculus::state::End;
use crate::refal::lang::Machine;
use crate::refal::term::{Store, Term};

/// Looking through this many elements of a word costs one unit of work.
const ELEMENTS_PER_WORK: usize = 16;
/// Looking through this many items for a key costs one unit of work.
const ITEMS_PER_WORK: usize = 8;

impl Board {
    /// How often `element` occurs in the items of a class.
    #[inline]
    pub fn count(&mut self, class: Class, element: Term, machine: &mut Machine) -> Result<usize> {
        let items = &self.items[class as usize];
        let store = &machine.store;
        if let Some(index) = &mut self.index {
            return Ok(index.count(class, items, element, store));
        }
        let count = items.iter().map(|item| item.count(element, store)).sum();
        if class == Class::Equation {
            let sides = items.iter().flat_map(|item| item.subjects);
            machine.spend(sides.map(|side| side.len() / ELEMENTS_PER_WORK).sum())?;
        }
        Ok(count)
    }

    /// Whether `element` occurs in the items of these kinds, except those at the places `without`.
    /// If it does, `waiter` is woken once that may have stopped being so.
    pub fn has(
        &mut self,
        element: Term,
        kinds: Kinds,
        without: &[At],
        waiter: Option<Waiter>,
        machine: &mut Machine,
    ) -> Result<bool> {
        if self.index.is_none() {
            return self.scan_for(element, kinds, without, machine);
        }
        for class in kinds.classes() {
            let left_out = without.iter().filter(|at| at.class == class);
            let ignored = left_out.map(|&at| self.item(at).count(element, &machine.store)).sum();
            if self.count(class, element, machine)? > ignored {
                if let Some(index) = &mut self.index
                    && let Some(waiter) = waiter
                {
                    index.watch_departure(class, element, ignored, waiter);
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline]
    fn scan_for(
        &self,
        element: Term,
        kinds: Kinds,
        without: &[At],
        machine: &mut Machine,
    ) -> Result<bool> {
        for class in kinds.classes() {
            for (position, item) in self.items(class).iter().enumerate() {
                let length = item.subjects[0].len() + item.subjects[1].len();
                machine.spend(length / ELEMENTS_PER_WORK)?;
                if item.has(element, &machine.store) && !without.contains(&At { class, position }) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Of some keys, the one that the fewest items have. Without an index, the first.
    pub fn rarest(&mut self, class: Class, keys: impl Iterator<Item = Key>, store: &Store) -> Key {
        let Some(index) = &mut self.index else {
            return keys.into_iter().next().unwrap_or(Key::Class(class));
        };
        let items = &self.items[class as usize];
        let count = |&key: &Key| {
            index.positions(class, items, key, store).map_or(0, |positions| positions.len())
        };
        keys.min_by_key(count).unwrap_or(Key::Class(class))
    }

    /// The first item at or after `from` that is of one of the kinds and may have the key.
    #[inline]
    pub fn next(&mut self, from: At, kinds: Kinds, key: Key, store: &Store) -> Option<At> {
        let class = from.class;
        let items = &self.items[class as usize];
        let position = match &mut self.index {
            // Equations have no keys.
            Some(index) if class != Class::Equation => {
                let positions = index.positions(class, items, key, store)?;
                let start =
                    positions.partition_point(|&earlier| (earlier as usize) < from.position);
                let mut later = positions.range(start..).map(|&position| position as usize);
                later.find(|&position| kinds.meets(items[position].kind))?
            }
            _ => {
                let later = &items[from.position..];
                self.work += later.len() / ITEMS_PER_WORK;
                let fits = |item: &Item| kinds.meets(item.kind) && key.may_be_of(item, store);
                from.position + later.iter().position(fits)?
            }
        };
        Some(At { class, position })
    }

    /// The items of a class that may have the key.
    pub fn with_key(&mut self, class: Class, key: Key, store: &Store) -> SmallVec<[At; 8]> {
        let mut from = At { class, position: 0 };
        let mut found = SmallVec::new();
        while let Some(at) = self.next(from, class.kinds(), key, store) {
            found.push(at);
            from.position = at.position + 1;
        }
        found
    }

    /// The condition of a letter.
    pub fn definition(&mut self, letter: Term, store: &Store) -> Option<&Item> {
        let from = At { class: Class::Condition, position: 0 };
        self.next(from, Class::Condition.kinds(), Key::Defined(letter), store)
            .map(|at| self.item(at))
    }

    /// The first or the last part of a letter that has a condition.
    pub fn part(&mut self, letter: Term, end: End, store: &Store) -> Option<Term> {
        let condition = self.definition(letter, store)?;
        // The base of a block stands at both its ends.
        let [_, first, last, _] = condition.elements;
        Some(if condition.kind == Kind::Pair && end == End::Last { last } else { first })
    }
}
