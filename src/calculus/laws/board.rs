//! A state laid out as items that change in place.
//!
//! A removed item leaves a gap, and an equation that loses its ends only moves the bounds of its
//! sides, so neither costs more on a large state than on a small one. The state's term is made
//! again once, when a law has finished firing.

use smallvec::SmallVec;

use super::index::{Index, Key, Waiter};
use super::item::{At, Changes, Class, Item, Kind, Kinds, NOTHING};
use crate::base::error::{Error, Result};
use crate::calculus::state::{Codec, End};
use crate::refal::lang::Machine;
use crate::refal::term::{Store, Term};

/// Up to this many items, looking through them all is quicker than keeping an index.
const SMALL: usize = 40;

#[derive(Default)]
pub struct Board {
    items: [Vec<Item>; 3],
    /// The term of the state, and the bracket around each class, if they have not changed.
    term: Option<Term>,
    lists: [Option<Term>; 3],
    /// How many items of each kind there are, and the kinds of which there are some.
    kind_counts: [usize; Kind::Gone as usize + 1],
    pub present: Kinds,
    pub index: Option<Box<Index>>,
    /// What has happened since these were last taken.
    pub changes: Changes,
    pub arrived: Vec<At>,
    /// What moving, indexing and passing over items has cost, until it is paid for.
    pub work: usize,
    /// Whether items have moved, so that positions from before mean nothing.
    pub positions_are_stale: bool,
    /// If instead only equations have moved: from which position on, and how far.
    pub equation_shift: Option<(usize, usize)>,
    /// Whether the conditions may have come to form a cycle, or to define a letter twice.
    has_new_conditions: bool,
}

impl Board {
    #[inline]
    pub fn items(&self, class: Class) -> &[Item] {
        &self.items[class as usize]
    }

    #[inline]
    pub fn item(&self, at: At) -> &Item {
        &self.items[at.class as usize][at.position]
    }

    pub fn equation_count(&self) -> usize {
        self.kind_counts[Kind::Equation as usize]
    }

    /// Lays out a well-formed state, unless it lies here already. Returns `false` for `False`.
    #[inline]
    pub fn load(&mut self, term: Term, store: &Store, codec: &Codec) -> Result<bool> {
        if self.term == Some(term) { Ok(true) } else { self.load_anew(term, store, codec) }
    }

    fn load_anew(&mut self, term: Term, store: &Store, codec: &Codec) -> Result<bool> {
        let Some((equations, clauses, conditions)) =
            Codec::split(store, term).map_err(Error::new)?
        else {
            return Ok(false);
        };
        if self.term.replace(term).is_none() {
            (self.changes, self.lists) = (Changes::ALL, [None; 3]);
        }
        for (class, list) in Class::ALL.into_iter().zip([None, Some(clauses), Some(conditions)]) {
            if list.is_some() && list == self.lists[class as usize] {
                continue;
            }
            let (terms, items) = (
                list.map_or(equations, |list| store.children(list)),
                &mut self.items[class as usize],
            );
            self.changes |= difference(class, items, terms);
            items.iter().for_each(|item| self.kind_counts[item.kind as usize] -= 1);
            items.clear();
            items.extend(terms.iter().map(|&term| Item::read(class, term, store, &codec.words)));
            items.iter().for_each(|item| self.kind_counts[item.kind as usize] += 1);
            self.lists[class as usize] = list;
        }
        self.present =
            self.items.iter().flatten().fold(Kinds::default(), |kinds, item| kinds | item.kind);
        self.has_new_conditions = false;
        self.new_index();
        Ok(true)
    }

    pub fn len(&self) -> usize {
        self.items.iter().map(Vec::len).sum()
    }

    fn new_index(&mut self) {
        self.work += 8 * self.len();
        self.index = (self.len() > SMALL).then(Box::default);
    }

    /// Makes the next [`load`](Self::load) start from nothing.
    pub fn abandon(&mut self) {
        self.term = None;
    }

    /// Puts `new` in the place of an item, or after the last.
    pub fn set(&mut self, at: At, new: Item, store: &Store) {
        let items = &mut self.items[at.class as usize];
        if at.position == items.len() {
            items.push(Item::GONE);
            self.kind_counts[Kind::Gone as usize] += 1;
        }
        let old = std::mem::replace(&mut items[at.position], new);
        self.kind_counts[old.kind as usize] -= 1;
        self.kind_counts[new.kind as usize] += 1;
        if self.kind_counts[old.kind as usize] == 0 {
            self.present = self.present.without(old.kind);
        }
        if old.kind != Kind::Gone {
            self.changes |= Changes::removed(old.kind);
        }
        if new.kind != Kind::Gone {
            self.present = self.present | new.kind;
            self.changes |=
                if new.is_within(&old) { Changes::TRIMMED } else { Changes::added(new.kind) };
            self.has_new_conditions |= at.class == Class::Condition;
            self.arrived.push(at);
        }
        (self.term, self.lists[at.class as usize]) = (None, None);
        if let Some(index) = &mut self.index {
            index.replace(at, &old, &new, store);
        }
    }

    /// Puts any number of items in the place of one, or with `None` after the last.
    pub fn splice(&mut self, class: Class, place: Option<usize>, new: &[Item], store: &Store) {
        let length = self.items(class).len();
        let first = place.unwrap_or(length);
        if place.is_some() && new.is_empty() {
            self.set(At { class, position: first }, Item::GONE, store);
        }
        if new.len() > 1 && first + 1 < length {
            self.work += length - first;
            let gaps = std::iter::repeat_n(Item::GONE, new.len() - 1);
            self.items[class as usize].splice(first + 1..first + 1, gaps);
            self.kind_counts[Kind::Gone as usize] += new.len() - 1;
            // Equations are only counted, so the index knows their positions only from its watches.
            if class == Class::Equation
                && self.index.as_ref().is_none_or(|index| !index.has_watches())
            {
                self.equation_shift = Some((first + 1, new.len() - 1));
            } else {
                self.positions_are_stale = true;
                self.new_index();
            }
        }
        for (position, &item) in (first..).zip(new) {
            self.set(At { class, position }, item, store);
        }
    }

    /// The term of an item.
    pub fn item_term(&mut self, at: At, machine: &mut Machine, codec: &Codec) -> Result<Term> {
        let item = &mut self.items[at.class as usize][at.position];
        if item.term == NOTHING {
            let [left, right] = item.subjects;
            let parts =
                [codec.words.are_equal, machine.enclosing(left)?, machine.enclosing(right)?];
            item.term = machine.store.bracket(&parts);
        }
        Ok(item.term)
    }

    fn terms(
        &mut self,
        kinds: Kinds,
        without: &[At],
        machine: &mut Machine,
        codec: &Codec,
    ) -> Result<SmallVec<[Term; 16]>> {
        let mut terms = SmallVec::new();
        for class in kinds.classes() {
            machine.spend(2 * self.items(class).len())?;
            for at in (0..self.items(class).len()).map(|position| At { class, position }) {
                if self.item(at).kind != Kind::Gone && !without.contains(&at) {
                    terms.push(self.item_term(at, machine, codec)?);
                }
            }
        }
        Ok(terms)
    }

    /// A bracket around the items of whole classes, but for some.
    pub fn gather(
        &mut self,
        kinds: Kinds,
        without: &[At],
        machine: &mut Machine,
        codec: &Codec,
    ) -> Result<Term> {
        let is_whole =
            |class: &Class| class.kinds() == kinds && without.iter().all(|at| at.class != *class);
        let whole = Class::ALL.into_iter().find(is_whole);
        if let Some(known) = whole.and_then(|class| self.lists[class as usize]) {
            return Ok(known);
        }
        let terms = self.terms(kinds, without, machine, codec)?;
        let list = machine.store.bracket(&terms);
        whole.into_iter().for_each(|class| self.lists[class as usize] = Some(list));
        Ok(list)
    }

    /// The term of the state as it is now.
    pub fn state(&mut self, machine: &mut Machine, codec: &mut Codec) -> Result<Term> {
        let mut parts = self.terms(Kind::Equation.into(), &[], machine, codec)?;
        let clauses = self.gather(Class::Clause.kinds(), &[], machine, codec)?;
        let conditions = self.gather(Class::Condition.kinds(), &[], machine, codec)?;
        codec.trust(clauses, (!self.has_new_conditions).then_some(conditions));
        parts.extend([clauses, conditions]);
        Ok(machine.store.bracket(&parts))
    }

    /// As [`state`](Self::state), and closes the gaps.
    pub fn settle(&mut self, machine: &mut Machine, codec: &mut Codec) -> Result<Term> {
        let term = self.state(machine, codec)?;
        if std::mem::take(&mut self.kind_counts[Kind::Gone as usize]) > 0 {
            self.items.iter_mut().for_each(|items| items.retain(|item| item.kind != Kind::Gone));
            self.new_index();
        }
        (self.term, self.has_new_conditions) = (Some(term), false);
        Ok(term)
    }

    /// How often `element` occurs in the items of a class.
    #[inline]
    pub fn count(&mut self, class: Class, element: Term, machine: &mut Machine) -> Result<usize> {
        let (items, store) = (&self.items[class as usize], &machine.store);
        if let Some(index) = &mut self.index {
            return Ok(index.count(class, items, element, store));
        }
        let count = items.iter().map(|item| item.count(element, store)).sum();
        if class == Class::Equation {
            machine.spend(
                items.iter().flat_map(|item| item.subjects).map(|side| side.len() / 16).sum(),
            )?;
        }
        Ok(count)
    }

    /// Whether `element` occurs in the items of these kinds, but for some. If so, `waiter` is woken
    /// when it may no longer.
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
            let own = without.iter().filter(|at| at.class == class);
            let own = own.map(|&at| self.item(at).count(element, &machine.store)).sum();
            if self.count(class, element, machine)? > own {
                if let Some((index, waiter)) = self.index.as_mut().zip(waiter) {
                    index.watch_departure(class, element, own, waiter);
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
                machine.spend((item.subjects[0].len() + item.subjects[1].len()) / 16)?;
                if item.has(element, &machine.store) && !without.contains(&At { class, position }) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Of some keys, the one that the fewest items have.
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
        let (class, items) = (from.class, &self.items[from.class as usize]);
        let position = match self.index.as_mut().filter(|_| class != Class::Equation) {
            Some(index) => {
                let positions = index.positions(class, items, key, store)?;
                let later = positions
                    .range(positions.partition_point(|&own| (own as usize) < from.position)..);
                later.map(|&own| own as usize).find(|&own| kinds.meets(items[own].kind))?
            }
            None => {
                self.work += (items.len() - from.position) / 8;
                from.position
                    + items[from.position..]
                        .iter()
                        .position(|item| kinds.meets(item.kind) && key.may_be_of(item, store))?
            }
        };
        Some(At { class, position })
    }

    /// The items of a class that may have the key.
    pub fn with_key(&mut self, class: Class, key: Key, store: &Store) -> SmallVec<[At; 8]> {
        let mut from = At { class, position: 0 };
        let next = || {
            self.next(from, class.kinds(), key, store).inspect(|at| from.position = at.position + 1)
        };
        std::iter::from_fn(next).collect()
    }

    /// The condition of a letter.
    pub fn definition(&mut self, letter: Term, store: &Store) -> Option<&Item> {
        let from = At { class: Class::Condition, position: 0 };
        self.next(from, Class::Condition.kinds(), Key::Defined(letter), store)
            .map(|at| self.item(at))
    }

    /// The first or the last part of a letter that has a condition.
    pub fn part(&mut self, letter: Term, end: End, store: &Store) -> Option<Term> {
        let Item { kind, elements, .. } = self.definition(letter, store)?;
        Some(elements[if *kind == Kind::Pair && end == End::Last { 2 } else { 1 }])
    }
}

/// What turns the items of one class into those with these terms.
fn difference(class: Class, items: &[Item], terms: &[Term]) -> Changes {
    let own = || items.iter().map(|item| item.term);
    let sorted = |mut terms: SmallVec<[Term; 16]>| {
        terms.sort_unstable();
        terms
    };
    if own().eq(terms.iter().copied()) {
        Changes::default()
    } else if items.len() == terms.len() && sorted(own().collect()) == sorted(terms.into()) {
        Changes::REORDERED
    } else {
        Changes::any_to(class.kinds())
    }
}
