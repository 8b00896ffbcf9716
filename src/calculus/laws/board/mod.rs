//! A state laid out as items that change in place.
//!
//! A removed item leaves a gap, and an equation that loses its ends only moves the bounds of its
//! sides, so neither costs more on a large state than on a small one. The state's term is made
//! again once, when a law has finished firing.

mod lookup;

use smallvec::SmallVec;

use super::index::Index;
use super::item::{At, Changes, Class, Item, Kind, Kinds, NOTHING};
use crate::base::error::{Error, Result};
use crate::calculus::state::Codec;
use crate::refal::lang::Machine;
use crate::refal::term::{Store, Term};

/// Up to this many items, looking through them all is quicker than keeping an index.
const MOST_ITEMS_WITHOUT_INDEX: usize = 40;
/// The work that is charged for each item when the index starts anew.
const INDEXING_COST: usize = 8;
/// The work of putting one item into a list of terms.
const LISTING_COST: usize = 2;

/// The items of one state, by class.
///
/// The board also logs what happens to it, in the fields from `changes` to `equation_shift`. The
/// engine and its agenda take that log after each firing.
#[derive(Default)]
pub struct Board {
    items: [Vec<Item>; 3],
    /// The term of the state, if nothing has changed since it was made.
    term: Option<Term>,
    /// The bracket around the items of each class, if they have not changed since it was made.
    lists: [Option<Term>; 3],
    /// How many items of each kind there are, and how many gaps.
    kind_counts: [usize; Kind::Gone as usize + 1],
    /// The kinds of which there is an item.
    pub present: Kinds,
    /// A small board has none.
    pub index: Option<Box<Index>>,
    pub changes: Changes,
    /// The places that have got a new item.
    pub arrived: Vec<At>,
    /// What moving, indexing and passing over items has cost, until it is charged to the machine.
    pub work: usize,
    /// Whether items have moved, so that positions from before mean nothing.
    pub positions_are_stale: bool,
    /// Set instead if only equations have moved, and the index has no watch that names a position.
    pub equation_shift: Option<Shift>,
    /// Whether the conditions may have come to form a cycle, or to define a letter twice.
    has_new_conditions: bool,
}

/// The items from position `from` on have moved up `by` places, to make room for new ones.
#[derive(Clone, Copy)]
pub struct Shift {
    pub from: usize,
    pub by: usize,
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
        // Unless the board holds a whole known state, there is nothing to compare the new one with.
        if self.term.is_none() {
            self.changes = Changes::ALL;
            self.lists = [None; 3];
        }
        self.term = Some(term);

        // The equations have no bracket of their own by which to tell that they are the same.
        self.load_class(Class::Equation, equations, store, codec);
        self.lists[Class::Equation as usize] = None;
        for (class, list) in [(Class::Clause, clauses), (Class::Condition, conditions)] {
            if self.lists[class as usize] != Some(list) {
                self.load_class(class, store.children(list), store, codec);
                self.lists[class as usize] = Some(list);
            }
        }
        self.present =
            self.items.iter().flatten().fold(Kinds::default(), |kinds, item| kinds | item.kind);
        self.has_new_conditions = false;
        self.new_index();
        Ok(true)
    }

    /// Replaces all items of a class by those with these terms.
    #[inline]
    fn load_class(&mut self, class: Class, terms: &[Term], store: &Store, codec: &Codec) {
        let items = &mut self.items[class as usize];
        self.changes |= difference(class, items, terms);
        for item in items.iter() {
            self.kind_counts[item.kind as usize] -= 1;
        }
        items.clear();
        items.extend(terms.iter().map(|&term| Item::read(class, term, store, &codec.words)));
        for item in items.iter() {
            self.kind_counts[item.kind as usize] += 1;
        }
    }

    /// The number of items and gaps.
    pub fn len(&self) -> usize {
        self.items.iter().map(Vec::len).sum()
    }

    fn new_index(&mut self) {
        self.work += INDEXING_COST * self.len();
        self.index = (self.len() > MOST_ITEMS_WITHOUT_INDEX).then(Box::default);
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
        self.term = None;
        self.lists[at.class as usize] = None;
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
            self.make_room(class, Shift { from: first + 1, by: new.len() - 1 });
        }
        for (position, &item) in (first..).zip(new) {
            self.set(At { class, position }, item, store);
        }
    }

    /// Inserts gaps, and logs that the items after them have moved.
    fn make_room(&mut self, class: Class, shift: Shift) {
        let items = &mut self.items[class as usize];
        // One unit for each item that moves, and one for the item that is being replaced.
        self.work += items.len() - shift.from + 1;
        items.splice(shift.from..shift.from, std::iter::repeat_n(Item::GONE, shift.by));
        self.kind_counts[Kind::Gone as usize] += shift.by;

        // Equations are only counted, so the index knows their positions only from its watches.
        let has_watches = self.index.as_ref().is_some_and(|index| index.has_watches());
        if class == Class::Equation && !has_watches {
            self.equation_shift = Some(shift);
        } else {
            self.positions_are_stale = true;
            self.new_index();
        }
    }

    /// The term of an item. That of a changed equation is made now.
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

    /// The terms of the items of whole classes, except those at the places `without`.
    fn terms(
        &mut self,
        kinds: Kinds,
        without: &[At],
        machine: &mut Machine,
        codec: &Codec,
    ) -> Result<SmallVec<[Term; 16]>> {
        let mut terms = SmallVec::new();
        for class in kinds.classes() {
            machine.spend(LISTING_COST * self.items(class).len())?;
            for at in (0..self.items(class).len()).map(|position| At { class, position }) {
                if self.item(at).kind != Kind::Gone && !without.contains(&at) {
                    terms.push(self.item_term(at, machine, codec)?);
                }
            }
        }
        Ok(terms)
    }

    /// A bracket around the items of whole classes, except those at the places `without`.
    pub fn gather(
        &mut self,
        kinds: Kinds,
        without: &[At],
        machine: &mut Machine,
        codec: &Codec,
    ) -> Result<Term> {
        // The bracket around just one class, with nothing left out, is kept for the next time.
        let is_whole =
            |class: &Class| class.kinds() == kinds && without.iter().all(|at| at.class != *class);
        let whole = Class::ALL.into_iter().find(is_whole);
        if let Some(known) = whole.and_then(|class| self.lists[class as usize]) {
            return Ok(known);
        }
        let terms = self.terms(kinds, without, machine, codec)?;
        let list = machine.store.bracket(&terms);
        if let Some(class) = whole {
            self.lists[class as usize] = Some(list);
        }
        Ok(list)
    }

    /// The term of the state as it is now.
    pub fn state(&mut self, machine: &mut Machine, codec: &mut Codec) -> Result<Term> {
        let mut parts = self.terms(Kind::Equation.into(), &[], machine, codec)?;
        let clauses = self.gather(Class::Clause.kinds(), &[], machine, codec)?;
        let conditions = self.gather(Class::Condition.kinds(), &[], machine, codec)?;
        // Each new clause and condition was checked when it was planned. New conditions need a
        // check as a whole too.
        codec.trust(clauses, (!self.has_new_conditions).then_some(conditions));
        parts.extend([clauses, conditions]);
        Ok(machine.store.bracket(&parts))
    }

    /// As [`state`](Self::state), and closes the gaps.
    pub fn settle(&mut self, machine: &mut Machine, codec: &mut Codec) -> Result<Term> {
        let term = self.state(machine, codec)?;
        if std::mem::take(&mut self.kind_counts[Kind::Gone as usize]) > 0 {
            for items in &mut self.items {
                items.retain(|item| item.kind != Kind::Gone);
            }
            self.new_index();
        }
        self.term = Some(term);
        self.has_new_conditions = false;
        Ok(term)
    }
}

/// What turns the items of one class into those with these terms.
fn difference(class: Class, items: &[Item], terms: &[Term]) -> Changes {
    let old_terms = || items.iter().map(|item| item.term);
    let sorted = |mut terms: SmallVec<[Term; 16]>| {
        terms.sort_unstable();
        terms
    };
    if old_terms().eq(terms.iter().copied()) {
        Changes::default()
    } else if items.len() == terms.len() && sorted(old_terms().collect()) == sorted(terms.into()) {
        Changes::REORDERED
    } else {
        Changes::any_to(class.kinds())
    }
}
