//! Finding items and counting elements on a large board, and telling who waits for a change.
//!
//! The index has two tables for each class: where the items with some key are, and how often each
//! element occurs.
//!
//! It also holds watches, so that a firing need not send the law back over all items. A match that
//! fails leaves a watch on what would have to change: it waits for an item with some key to arrive,
//! or for the count of an element to fall. When that happens, the watch is removed and its waiter
//! goes on the list `woken`, from which the agenda takes it.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::item::{At, Class, Item, Kind, NOTHING};
use crate::refal::term::{Store, Term};

/// Something by which a clause or a condition can be looked up.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    /// Every item of the class has this key. It serves a pattern of which nothing is bound yet.
    Class(Class),
    /// The letter that a condition defines.
    Defined(Term),
    /// Any other element of an item of the class, or a summand of its exponent.
    Part(Class, Term),
}

impl Key {
    /// Whether the index knows this key. It knows only brackets, and a guard `result : pattern` may
    /// have bound a name to a symbol.
    pub fn is_indexed(self) -> bool {
        !matches!(self, Key::Defined(term) | Key::Part(_, term) if term.slot().is_none())
    }

    /// A quick test that every item with this key passes. Some others pass too.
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

/// Those who wait for an element to occur at most `threshold` times in one class.
#[derive(Default)]
struct Departure {
    /// The highest that any of them has asked for. Waking the others early does no harm.
    threshold: usize,
    waiters: Vec<Waiter>,
}

/// Each table is made when it is first asked for, and then kept up.
#[derive(Default)]
pub struct Index {
    /// The positions of the items that have a key, in order.
    positions: [Option<FxHashMap<Key, VecDeque<u32>>>; 3],
    /// The occurrences of each element, by its slot.
    counts: [Option<Vec<u32>>; 3],
    /// Those who wait for an item with a key.
    arrivals: FxHashMap<Key, Vec<Waiter>>,
    departures: FxHashMap<(Class, Term), Departure>,
    /// Those whose wait is over, until the agenda takes them.
    pub woken: Vec<Waiter>,
}

/// The keys of a clause or a condition. A key comes twice if its element does.
fn keys<'a>(class: Class, item: &'a Item, store: &'a Store) -> impl Iterator<Item = Key> + use<'a> {
    let key = move |(position, &element): (usize, &Term)| match class {
        Class::Condition if position == 0 => Key::Defined(element),
        _ => Key::Part(class, element),
    };
    let parts = item.elements.iter().chain(item.summands(store)).enumerate();
    let part_keys = parts.filter(|(_, element)| **element != NOTHING).map(key);
    let class_key = (item.kind != Kind::Gone).then_some(Key::Class(class));
    part_keys.chain(class_key)
}

/// The slots of the elements of `item`. If trimming it has left the equation `kept`, only those of
/// the ends that were cut off.
fn element_slots<'a>(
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

/// Adds the elements of `item` to `counts`.
#[inline]
fn count_elements(counts: &mut Vec<u32>, item: &Item, store: &Store) {
    // `for_each` runs nested `flatten`s as plain loops, which `for` does not.
    element_slots(item, None, store).for_each(|slot| {
        if counts.len() <= slot {
            counts.resize(slot + 1, 0);
        }
        counts[slot] += 1;
    });
}

fn position_table(class: Class, items: &[Item], store: &Store) -> FxHashMap<Key, VecDeque<u32>> {
    let mut table = FxHashMap::<Key, VecDeque<u32>>::default();
    for (position, item) in (0..).zip(items) {
        for key in keys(class, item, store) {
            let positions = table.entry(key).or_default();
            if positions.back() != Some(&position) {
                positions.push_back(position);
            }
        }
    }
    table
}

fn count_table(items: &[Item], store: &Store) -> Vec<u32> {
    let mut counts = Vec::new();
    for item in items {
        count_elements(&mut counts, item, store);
    }
    counts
}

impl Index {
    /// The positions of those `items` that have the key, in order.
    pub fn positions(
        &mut self,
        class: Class,
        items: &[Item],
        key: Key,
        store: &Store,
    ) -> Option<&VecDeque<u32>> {
        let table = &mut self.positions[class as usize];
        table.get_or_insert_with(|| position_table(class, items, store)).get(&key)
    }

    /// How often `element` occurs in `items`.
    pub fn count(&mut self, class: Class, items: &[Item], element: Term, store: &Store) -> usize {
        let counts = self.counts[class as usize].get_or_insert_with(|| count_table(items, store));
        element.slot().and_then(|slot| counts.get(slot)).map_or(0, |&count| count as usize)
    }

    /// Wakes `waiter` when an item with this key arrives.
    pub fn watch_arrival(&mut self, key: Key, waiter: Waiter) {
        let waiters = self.arrivals.entry(key).or_default();
        if waiters.last() != Some(&waiter) {
            waiters.push(waiter);
        }
    }

    /// Wakes `waiter` when `element` occurs at most `threshold` times in the class. The caller must
    /// have [counted](Self::count) it there, so that the table of counts exists.
    pub fn watch_departure(
        &mut self,
        class: Class,
        element: Term,
        threshold: usize,
        waiter: Waiter,
    ) {
        let departure = self.departures.entry((class, element)).or_default();
        departure.threshold = departure.threshold.max(threshold);
        departure.waiters.push(waiter);
    }

    pub fn has_watches(&self) -> bool {
        !(self.arrivals.is_empty() && self.departures.is_empty() && self.woken.is_empty())
    }

    pub fn forget_watches(&mut self) {
        if self.has_watches() {
            self.arrivals = FxHashMap::default();
            self.departures = FxHashMap::default();
            self.woken = Vec::new();
        }
    }

    /// Takes note that `new` has replaced `old`, and wakes those who have waited for that.
    pub fn replace(&mut self, at: At, old: &Item, new: &Item, store: &Store) {
        self.update_positions(at, old, new, store);
        self.update_counts(at.class, old, new, store);
    }

    #[inline]
    fn update_positions(&mut self, at: At, old: &Item, new: &Item, store: &Store) {
        let Some(table) = &mut self.positions[at.class as usize] else { return };
        let position = at.position as u32;
        for key in keys(at.class, old, store) {
            let positions = table.entry(key).or_default();
            if let Ok(place) = positions.binary_search(&position) {
                positions.remove(place);
            }
        }
        for key in keys(at.class, new, store) {
            let positions = table.entry(key).or_default();
            if let Err(place) = positions.binary_search(&position) {
                positions.insert(place, position);
            }
            if let Some(waiters) = self.arrivals.remove(&key) {
                self.woken.extend(waiters);
            }
        }
    }

    #[inline]
    fn update_counts(&mut self, class: Class, old: &Item, new: &Item, store: &Store) {
        let Some(counts) = &mut self.counts[class as usize] else { return };
        // For a trimmed equation only the ends are counted out. Any other new item is counted in
        // first, so that an element which stays does not seem to depart.
        let kept = new.is_within(old).then_some(new);
        if kept.is_none() {
            count_elements(counts, new, store);
        }
        for slot in element_slots(old, kept, store) {
            counts[slot] -= 1;
            let key = (class, Term::in_slot(slot));
            if let Some(departure) = self.departures.get(&key)
                && counts[slot] as usize <= departure.threshold
                && let Some(departure) = self.departures.remove(&key)
            {
                self.woken.extend(departure.waiters);
            }
        }
    }
}
