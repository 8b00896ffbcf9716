//! The items of a state as laws see them, sets of their kinds, and sets of changes to them.
//!
//! An item is an equation, a clause or a condition. Their terms have these shapes:
//!
//! | item | term |
//! |---|---|
//! | an equation | `(AreEqual (left) (right))` |
//! | `X != ""` | `(OR (not empty X))` |
//! | `X != a...` | `(OR (not a starts X))` |
//! | `X != ...a \| Y != b...` | `(OR (not a ends X) (not b starts Y))` |
//! | `c := a b` | `(c is (a (const 1)) (b (const 1)))` |
//! | `c := a^e.N` | `(c is (a e.N))` |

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
    /// `X != ""`
    NonEmpty,
    /// `X != a...`
    Starts,
    /// `X != ...a`
    Ends,
    /// `X != ...a | Y != b...`
    Either,
    /// `c := a b`
    Pair,
    /// `c := a^0`
    ZerothPower,
    /// `c := a^1`
    FirstPower,
    /// `c := a^e.N`, with any other exponent.
    OtherBlock,
    /// The place of an item that has been removed. It must stay last: its number counts the others.
    Gone,
}

/// A set of kinds, with one bit for each.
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
    /// All kinds but [`Kind::Gone`].
    pub const ALL: Kinds = Kinds((1 << Kind::Gone as u16) - 1);

    /// Whether the two sets have a kind in common.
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

    /// The classes that have one of these kinds.
    pub fn classes(self) -> impl Iterator<Item = Class> {
        Class::ALL.into_iter().filter(move |class| self.meets(class.kinds()))
    }
}

/// What has happened to a state; or what must happen to it before a match that failed can succeed.
///
/// It is a set of bits. The lowest say that an item of some kind was added, as in [`Kinds`]. As
/// many again say that one was removed. The two highest are `TRIMMED` and `REORDERED`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Changes(u32);

impl Changes {
    pub const NONE: Changes = Changes(0);
    pub const ALL: Changes = Changes(u32::MAX);
    /// An equation has lost some of its ends. That brings no new element, and no new factor.
    pub const TRIMMED: Changes = Changes(1 << 30);
    /// A class has the same items in another order.
    pub const REORDERED: Changes = Changes(1 << 31);

    #[inline]
    pub fn added(kinds: impl Into<Kinds>) -> Changes {
        Changes(kinds.into().0.into())
    }

    #[inline]
    pub fn removed(kinds: impl Into<Kinds>) -> Changes {
        Changes(u32::from(kinds.into().0) << Kind::Gone as u32)
    }

    /// Every change to items of these kinds. Trimming an equation also counts as removing one.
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

/// An item of a state, taken apart so that matching need not look into its term.
#[derive(Clone, Copy)]
pub struct Item {
    pub kind: Kind,
    /// [`NOTHING`] for an equation that has changed: its term is made only when it is asked for.
    pub term: Term,
    /// What patterns are matched against: the sides of an equation, or the inside of another item.
    pub subjects: [Slice; 2],
    /// The variables and letters of a clause or a condition, filled up with [`NOTHING`].
    ///
    /// | item | elements |
    /// |---|---|
    /// | `X != ""` | X |
    /// | `X != a...`, `X != ...a` | X, a |
    /// | `X != ...a \| Y != b...` | X, a, Y, b |
    /// | `c := a b` | c, a, b |
    /// | `c := a^e.N` | c, a |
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
        // What is inside one literal of a clause, or inside one block of a condition.
        let child = |position: usize| store.children(store.children(term)[position]);
        let (kind, elements) = match (class, store.children(term)) {
            (Class::Equation, &[_, left, right]) => {
                return Item { term, ..Item::equation([inside(left), inside(right)]) };
            }
            (Class::Clause, [_or, _, _]) => {
                // Each literal is `not letter end variable`.
                let (ends, starts) = (child(1), child(2));
                (Kind::Either, [ends[3], ends[1], starts[3], starts[1]])
            }
            (Class::Clause, _) => match *child(1) {
                [_not, letter, end, variable] => {
                    let kind = if end == words.ends { Kind::Ends } else { Kind::Starts };
                    (kind, [variable, letter, NOTHING, NOTHING])
                }
                ref literal => (Kind::NonEmpty, [literal[2], NOTHING, NOTHING, NOTHING]),
            },
            (_, &[letter, _is, _, _]) => (Kind::Pair, [letter, child(2)[0], child(3)[0], NOTHING]),
            (_, parts) => {
                let block = child(2);
                let kind = match block[1..] {
                    [only] if only == words.zeroth => Kind::ZerothPower,
                    [only] if only == words.first => Kind::FirstPower,
                    _ => Kind::OtherBlock,
                };
                (kind, [parts[0], block[0], NOTHING, NOTHING])
            }
        };
        Item { kind, term, subjects: [inside(term), Slice::EMPTY], elements }
    }

    /// The elements of an equation's two sides.
    pub fn sides<'s>(&self, store: &'s Store) -> [&'s [Term]; 2] {
        self.subjects.map(|side| &store.cells()[side.cells()])
    }

    /// Whether `element` is in the item.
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
        let count = |terms: &[Term]| terms.iter().filter(|&&term| term == element).count();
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
