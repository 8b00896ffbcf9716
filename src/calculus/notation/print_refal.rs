//! Printing states in the Refal notation.

use pretty::{Arena, DocAllocator};

use super::print::{Doc, Printer};
use crate::calculus::state::{Codec, State};
use crate::refal::term::{Store, Term};

impl Printer {
    pub(super) fn refal_doc<'a>(self, arena: &'a Arena<'a>, state: &State) -> Doc<'a> {
        let mut store = Store::default();
        let term = Codec::new(&mut store).encode(&mut store, state);
        self.term_doc(arena, &store, term)
    }

    /// A bracket of symbols stays on one line. One of small brackets fills its lines, and any
    /// other has all its children on one line or each on its own.
    fn term_doc<'a>(self, arena: &'a Arena<'a>, store: &Store, term: Term) -> Doc<'a> {
        let is_flat = |&term: &Term| !store.children(term).iter().any(|child| child.is_bracket());
        if self.width.is_none() || is_flat(&term) {
            return arena.text(store.show(&[term], self.ascii));
        }
        let children = store.children(term);
        let separator = if children.iter().all(is_flat) { arena.softline() } else { arena.line() };
        let docs = children.iter().map(|&child| self.term_doc(arena, store, child));
        arena.intersperse(docs, separator).align().parens().group()
    }
}
