//! Finding items and counting elements on a large board, and telling who waits for a change.
//!
//! A match that fails leaves a watch on the one thing that would have to change: it waits for an
//! item with some key to arrive, or for the count of an element to fall. Nothing else wakes it.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::item::{At, Class, Item, Kind, NOTHING};
use crate::refal::term::{Store, Term};

/// Something that a clause or a condition has.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    Class(Class),
    /// The letter that a condition defines.
    Defined(Term),
    /// Any other element of an item of the class, or a summand of its exponent.
    Part(Class, Term),
}

impl Key {
    /// A name that a condition has bound may stand for a symbol, which no item has.
    pub fn is_indexed(self) -> bool {
        !matches!(self, Key::Defined(term) | Key::Part(_, term) if term.slot().is_none())
    }

    #[inline]
    pub fn may_be_of(self, item: &Item, store: &Store) -> bool {
        match self {
            Key::Class(_) => true,
            Key::Defined(letter) => item.elements[0] == letter,
            Key::Part(_, part) => {
                item.elements.contains(&part) || item.summands(store).contains(&part)
            }
        }
    }
}

/// A sentence of the current law, and the position of an item on which it has failed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Waiter {
    pub sentence: u32,
    pub position: u32,
}

/// Those who wait for an element to occur at most `few` times in one class.
#[derive(Default)]
struct Departure {
    few: usize,
    waiters: Vec<Waiter>,
}

/// Each table is made when it is first asked for, and then kept up.
#[derive(Default)]
pub struct Index {
    /// The positions of the items that have a key, in order.
    positions: [Option<FxHashMap<Key, VecDeque<u32>>>; 3],
    /// The occurrences of each element, by its slot.
    counts: [Option<Vec<u32>>; 3],
    arrivals: FxHashMap<Key, Vec<Waiter>>,
    departures: FxHashMap<(Class, Term), Departure>,
    pub woken: Vec<Waiter>,
}

fn keys<'a>(class: Class, item: &'a Item, store: &'a Store) -> impl Iterator<Item = Key> + use<'a> {
    let key = move |(position, &element): (usize, &Term)| match class {
        Class::Condition if position == 0 => Key::Defined(element),
        _ => Key::Part(class, element),
    };
    let parts = item.elements.iter().chain(item.summands(store)).enumerate();
    let own = parts.filter(|(_, element)| **element != NOTHING).map(key);
    own.chain((item.kind != Kind::Gone).then_some(Key::Class(class)))
}

/// The elements of `item`; of an equation, without what it shares in place with `kept`.
fn elements<'a>(
    item: &'a Item,
    kept: Option<&Item>,
    store: &'a Store,
) -> impl Iterator<Item = usize> + use<'a> {
    let ends = |side: usize| {
        let all = item.subjects[side].cells();
        let kept = kept.map_or(all.end..all.end, |kept| kept.subjects[side].cells());
        [&store.cells()[all.start..kept.start], &store.cells()[kept.end..all.end]]
    };
    let lists = if item.kind == Kind::Equation {
        [ends(0), ends(1)]
    } else {
        [[&item.elements[..], &[]], [&[][..]; 2]]
    };
    lists.into_iter().flatten().flatten().filter_map(|element| element.slot())
}

fn increment(counts: &mut Vec<u32>, slot: usize) {
    if counts.len() <= slot {
        counts.resize(slot + 1, 0);
    }
    counts[slot] += 1;
}

impl Index {
    pub fn positions(
        &mut self,
        class: Class,
        items: &[Item],
        key: Key,
        store: &Store,
    ) -> Option<&VecDeque<u32>> {
        let build = || {
            let mut table = FxHashMap::<Key, VecDeque<u32>>::default();
            for (position, item) in (0..).zip(items) {
                for key in keys(class, item, store) {
                    let positions = table.entry(key).or_default();
                    positions.extend((positions.back() != Some(&position)).then_some(position));
                }
            }
            table
        };
        self.positions[class as usize].get_or_insert_with(build).get(&key)
    }

    pub fn count(&mut self, class: Class, items: &[Item], element: Term, store: &Store) -> usize {
        let counts = self.counts[class as usize].get_or_insert_with(|| {
            let mut counts = Vec::new();
            items
                .iter()
                .flat_map(|item| elements(item, None, store))
                .for_each(|slot| increment(&mut counts, slot));
            counts
        });
        element.slot().and_then(|slot| counts.get(slot)).map_or(0, |&count| count as usize)
    }

    pub fn watch_arrival(&mut self, key: Key, waiter: Waiter) {
        let waiters = self.arrivals.entry(key).or_default();
        waiters.extend((waiters.last() != Some(&waiter)).then_some(waiter));
    }

    /// The element has been [counted](Self::count) in the class.
    pub fn watch_departure(&mut self, class: Class, element: Term, few: usize, waiter: Waiter) {
        let departure = self.departures.entry((class, element)).or_default();
        departure.few = departure.few.max(few);
        departure.waiters.push(waiter);
    }

    pub fn has_watches(&self) -> bool {
        !(self.arrivals.is_empty() && self.departures.is_empty() && self.woken.is_empty())
    }

    pub fn forget_watches(&mut self) {
        if self.has_watches() {
            (self.arrivals, self.departures, self.woken) = Default::default();
        }
    }

    pub fn replace(&mut self, At { class, position }: At, old: &Item, new: &Item, store: &Store) {
        let position = position as u32;
        if let Some(table) = &mut self.positions[class as usize] {
            for key in keys(class, old, store) {
                let positions = table.entry(key).or_default();
                positions.binary_search(&position).ok().and_then(|found| positions.remove(found));
            }
            for key in keys(class, new, store) {
                let positions = table.entry(key).or_default();
                if let Err(place) = positions.binary_search(&position) {
                    positions.insert(place, position);
                }
                self.woken.extend(self.arrivals.remove(&key).into_iter().flatten());
            }
        }
        if let Some(counts) = &mut self.counts[class as usize] {
            let kept = new.is_within(old).then_some(new);
            if kept.is_none() {
                elements(new, None, store).for_each(|slot| increment(counts, slot));
            }
            for slot in elements(old, kept, store) {
                counts[slot] -= 1;
                let key = (class, Term::in_slot(slot));
                if self
                    .departures
                    .get(&key)
                    .is_some_and(|departure| counts[slot] as usize <= departure.few)
                {
                    self.woken.extend(
                        self.departures.remove(&key).into_iter().flat_map(|gone| gone.waiters),
                    );
                }
            }
        }
    }
}
