//! The items of a state, as laws see them, and sets of their kinds.

use std::ops::{BitOr, BitOrAssign};

use crate::calculus::state::Words;
use crate::refal::lang::Slice;
use crate::refal::term::{Store, Term};

/// The three lists of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Equation,
    Clause,
    Condition,
}

impl Class {
    pub const ALL: [Class; 3] = [Class::Equation, Class::Clause, Class::Condition];

    pub fn kinds(self) -> Kinds {
        match self {
            Class::Equation => Kind::Equation.into(),
            Class::Clause => Kind::NonEmpty | Kind::Starts | Kind::Ends | Kind::Either,
            Class::Condition => {
                Kind::Pair | Kind::ZerothPower | Kind::FirstPower | Kind::OtherBlock
            }
        }
    }
}

/// As much of an item as a pattern can ask for without naming an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Equation,
    NonEmpty,
    Starts,
    Ends,
    Either,
    Pair,
    ZerothPower,
    FirstPower,
    OtherBlock,
    /// The place of an item that has been removed.
    Gone,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Kinds(u16);

impl From<Kind> for Kinds {
    #[inline]
    fn from(kind: Kind) -> Kinds {
        Kinds(1 << kind as u16)
    }
}

impl<K: Into<Kinds>> BitOr<K> for Kinds {
    type Output = Kinds;

    #[inline]
    fn bitor(self, other: K) -> Kinds {
        Kinds(self.0 | other.into().0)
    }
}

impl BitOr for Kind {
    type Output = Kinds;

    fn bitor(self, other: Kind) -> Kinds {
        Kinds::from(self) | other
    }
}

impl Kinds {
    pub const ALL: Kinds = Kinds((1 << Kind::Gone as u16) - 1);

    #[inline]
    pub fn meets(self, other: impl Into<Kinds>) -> bool {
        self.0 & other.into().0 != 0
    }

    #[inline]
    pub fn without(self, kind: Kind) -> Kinds {
        Kinds(self.0 & !Kinds::from(kind).0)
    }

    pub fn includes(self, other: Kinds) -> bool {
        self | other == self
    }

    pub fn classes(self) -> impl Iterator<Item = Class> {
        Class::ALL.into_iter().filter(move |class| self.meets(class.kinds()))
    }
}

/// What has happened to a state; or what must happen to it before a match that failed can succeed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Changes(u32);

impl Changes {
    pub const ALL: Changes = Changes(u32::MAX);
    /// An equation has lost some of its ends. That brings no new element, and no new factor.
    pub const TRIMMED: Changes = Changes(1 << 30);
    pub const REORDERED: Changes = Changes(1 << 31);

    #[inline]
    pub fn added(kinds: impl Into<Kinds>) -> Changes {
        Changes(kinds.into().0.into())
    }

    #[inline]
    pub fn removed(kinds: impl Into<Kinds>) -> Changes {
        Changes(u32::from(kinds.into().0) << Kind::Gone as u32)
    }

    pub fn any_to(kinds: Kinds) -> Changes {
        Changes::added(kinds) | Changes::removed(kinds) | Changes::REORDERED
    }

    #[inline]
    pub fn meets(self, other: Changes) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Changes {
    type Output = Changes;

    #[inline]
    fn bitor(self, other: Changes) -> Changes {
        Changes(self.0 | other.0)
    }
}

impl BitOrAssign for Changes {
    #[inline]
    fn bitor_assign(&mut self, other: Changes) {
        self.0 |= other.0;
    }
}

/// Where an item is on the board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct At {
    pub class: Class,
    pub position: usize,
}

/// What stands where an item has no term.
pub const NOTHING: Term = Term::FALSE;

#[derive(Clone, Copy)]
pub struct Item {
    pub kind: Kind,
    /// [`NOTHING`] for an equation that has changed: its term is made only when it is asked for.
    pub term: Term,
    /// What patterns are matched against: the sides of an equation, or the inside of another item.
    pub subjects: [Slice; 2],
    /// A clause's variable and letter, for each literal; a condition's letter and its parts.
    pub elements: [Term; 4],
}

impl Item {
    pub const GONE: Item = Item {
        kind: Kind::Gone,
        term: NOTHING,
        subjects: [Slice::EMPTY; 2],
        elements: [NOTHING; 4],
    };

    pub fn equation(sides: [Slice; 2]) -> Item {
        Item { kind: Kind::Equation, subjects: sides, ..Item::GONE }
    }

    /// The item of a term that is a well-formed one of its class.
    #[inline]
    pub fn read(class: Class, term: Term, store: &Store, words: &Words) -> Item {
        let inside = |term| Slice::new(store.cells_of(term).unwrap_or_default(), true);
        let child = |position: usize| store.children(store.children(term)[position]);
        let (kind, elements) = match (class, store.children(term)) {
            (Class::Equation, &[_, left, right]) => {
                return Item { term, ..Item::equation([inside(left), inside(right)]) };
            }
            (Class::Clause, [_, _, _]) => {
                (Kind::Either, [child(1)[3], child(1)[1], child(2)[3], child(2)[1]])
            }
            (Class::Clause, _) => match *child(1) {
                [_, letter, end, variable] => {
                    let kind = if end == words.ends { Kind::Ends } else { Kind::Starts };
                    (kind, [variable, letter, NOTHING, NOTHING])
                }
                ref literal => (Kind::NonEmpty, [literal[2], NOTHING, NOTHING, NOTHING]),
            },
            (_, &[letter, _, _, _]) => (Kind::Pair, [letter, child(2)[0], child(3)[0], NOTHING]),
            (_, parts) => {
                let kind = match child(2)[1..] {
                    [only] if only == words.zeroth => Kind::ZerothPower,
                    [only] if only == words.first => Kind::FirstPower,
                    _ => Kind::OtherBlock,
                };
                (kind, [parts[0], child(2)[0], NOTHING, NOTHING])
            }
        };
        Item { kind, term, subjects: [inside(term), Slice::EMPTY], elements }
    }

    pub fn sides<'s>(&self, store: &'s Store) -> [&'s [Term]; 2] {
        self.subjects.map(|side| &store.cells()[side.cells()])
    }

    #[inline]
    pub fn has(&self, element: Term, store: &Store) -> bool {
        match self.kind {
            Kind::Equation => self.sides(store).iter().any(|side| side.contains(&element)),
            _ => element != NOTHING && self.elements.contains(&element),
        }
    }

    /// How often `element` is in the item.
    #[inline]
    pub fn count(&self, element: Term, store: &Store) -> usize {
        let count = |terms: &[Term]| terms.iter().filter(|&&own| own == element).count();
        match self.kind {
            Kind::Equation => self.sides(store).into_iter().map(count).sum(),
            _ => count(&self.elements),
        }
    }

    pub fn equals(&self, other: &Item, store: &Store) -> bool {
        match self.kind {
            Kind::Equation => self.sides(store) == other.sides(store),
            _ => self.term == other.term,
        }
    }

    /// Whether this equation is what `whole` leaves, in place, when its ends are cut off.
    pub fn is_within(&self, whole: &Item) -> bool {
        let is_within =
            |(part, whole): (&Slice, &Slice)| whole.start <= part.start && part.end <= whole.end;
        self.kind == Kind::Equation && self.subjects.iter().zip(&whole.subjects).all(is_within)
    }

    /// The summands of a block's exponent; nothing for any other item.
    pub fn summands<'s>(&self, store: &'s Store) -> &'s [Term] {
        match self.kind {
            Kind::ZerothPower | Kind::FirstPower | Kind::OtherBlock => {
                &store.children(store.children(self.term)[2])[1..]
            }
            _ => &[],
        }
    }
}
