//! The arena that owns terms.
//!
//! The children of all brackets lie in one vector, the *cells*, and a bracket is a range of it.
//! Brackets are hash-consed: before one is made, a hash table is asked for an equal one. So terms
//! are compared with `==`, and a subterm that occurs many times is stored once.
//!
//! Hash-consing reads all the children. To put a bracket around cells that exist already in
//! constant time, the evaluator makes a [view](Store::view), and interns it only if that turns out
//! to be needed.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{Number, Term, tag};
use crate::base::collections::OrderedSet;

/// A stretch of the store's cells, which never change once written.
pub type Cells = Range<usize>;

/// An estimate of what a word or a big number takes besides its text or its digits, in bytes.
const SYMBOL_OVERHEAD: usize = 64;
/// An estimate of what a bracket takes besides its cells, in bytes: its record, its entry in the
/// hash table, and its entries in the tables that others keep for each slot.
const BRACKET_OVERHEAD: usize = 40;

#[derive(Clone, Copy)]
struct Bracket {
    /// Where its children are among the cells.
    start: u32,
    end: u32,
    /// The number of terms in the unfolded tree, saturating.
    size: u32,
    /// The hash of its children, kept so that the table can grow without reading them.
    hash: u32,
}

impl Bracket {
    fn cells(self) -> Cells {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone)]
struct View {
    cells: Cells,
    /// The hash-consed bracket with the same children, once that has been looked up.
    interned: Option<Term>,
}

/// Terms, each stored once. It only grows, until it is [reset](Store::reset).
#[derive(Clone)]
pub struct Store {
    cells: Vec<Term>,
    brackets: Vec<Bracket>,
    /// Indexes into `brackets`, found by the hash of their children.
    table: HashTable<u32>,
    views: Vec<View>,
    words: OrderedSet<Box<str>>,
    /// The numbers that are too large for a payload.
    numbers: OrderedSet<Number>,
    /// An estimate of the memory of `words` and `numbers`.
    symbol_bytes: usize,
}

impl Default for Store {
    fn default() -> Self {
        Store {
            cells: Vec::new(),
            brackets: Vec::new(),
            table: HashTable::new(),
            views: Vec::new(),
            // These are `Term::TRUE` and `Term::FALSE`.
            words: ["True".into(), "False".into()].into_iter().collect(),
            numbers: OrderedSet::default(),
            symbol_bytes: 0,
        }
    }
}

impl Store {
    /// The most [`bytes`](Self::bytes) for which handles and offsets cannot overflow.
    pub const MAX_BYTES: u64 = 7 << 30;
    /// The [size](Self::size) that is given for every term of that size or more.
    pub const MAX_SIZE: usize = u32::MAX as usize;

    /// Forgets all terms but those of `earlier`, and keeps the memory for new ones.
    pub fn reset(&mut self, earlier: &Store) {
        self.cells.clone_from(&earlier.cells);
        self.brackets.clone_from(&earlier.brackets);
        self.table.clear();
        let hash = |&index: &u32| table_hash(earlier.brackets[index as usize].hash);
        for index in &earlier.table {
            self.table.insert_unique(hash(index), *index, hash);
        }
        self.views.clear();
        self.words.clone_from(&earlier.words);
        self.numbers.clone_from(&earlier.numbers);
        self.symbol_bytes = earlier.symbol_bytes;
    }

    pub fn word(&mut self, name: &str) -> Term {
        let index = self.words.get_index_of(name).unwrap_or_else(|| {
            self.symbol_bytes += name.len() + SYMBOL_OVERHEAD;
            self.words.insert_full(name.into()).0
        });
        Term::tagged(tag::WORD, index)
    }

    pub fn number(&mut self, number: impl Into<Number>) -> Term {
        let number = number.into();
        match usize::try_from(&number) {
            Ok(small) if small <= Term::MAX_PAYLOAD => Term::tagged(tag::SMALL_NUMBER, small),
            _ => {
                let bytes = size_of_val(number.as_words()) + SYMBOL_OVERHEAD;
                let (index, is_new) = self.numbers.insert_full(number);
                if is_new {
                    self.symbol_bytes += bytes;
                }
                Term::tagged(tag::BIG_NUMBER, index)
            }
        }
    }

    /// The bracket around `children`, none of which is a view.
    pub fn bracket(&mut self, children: &[Term]) -> Term {
        let hash = hash_children(children);
        let is_equal = |&index: &u32| {
            let bracket = self.brackets[index as usize];
            bracket.hash == hash && self.cells[bracket.cells()].iter().eq(children)
        };
        if let Some(&index) = self.table.find(table_hash(hash), is_equal) {
            return Term::tagged(tag::BRACKET, index as usize);
        }
        let size: u64 = children.iter().map(|&child| self.size(child) as u64).sum();
        let index = self.brackets.len();
        self.brackets.push(Bracket {
            start: self.cells.len() as u32,
            end: (self.cells.len() + children.len()) as u32,
            size: u32::try_from(size + 1).unwrap_or(u32::MAX),
            hash,
        });
        self.cells.extend_from_slice(children);
        let rehash = |&index: &u32| table_hash(self.brackets[index as usize].hash);
        self.table.insert_unique(table_hash(hash), index as u32, rehash);
        Term::tagged(tag::BRACKET, index)
    }

    /// The bracket around existing cells.
    pub fn bracket_around(&mut self, cells: Cells) -> Term {
        self.bracket(&smallvec::SmallVec::<[Term; 64]>::from_slice(&self.cells[cells]))
    }

    /// A bracket around existing cells, made in constant time because it is not hash-consed.
    ///
    /// This keeps `<F (e.Rest)>` from copying at each step of a recursion. A view can be matched
    /// and compared with [`are_equal`](Self::are_equal). For any other use, `==` included, it must
    /// be [interned](Self::intern_views) first.
    pub fn view(&mut self, cells: Cells) -> Term {
        self.views.push(View { cells, interned: None });
        Term::tagged(tag::VIEW, self.views.len() - 1)
    }

    /// Replaces each view in `terms` by the hash-consed bracket. Returns how many cells it had to
    /// hash, so that the caller can count the work.
    #[inline]
    pub fn intern_views(&mut self, terms: &mut [Term]) -> usize {
        let mut hashed = 0;
        for term in terms {
            if term.tag() == tag::VIEW {
                hashed += self.intern_view(term);
            }
        }
        hashed
    }

    fn intern_view(&mut self, view: &mut Term) -> usize {
        let index = view.payload();
        if let Some(interned) = self.views[index].interned {
            *view = interned;
            return 0;
        }
        *view = self.bracket_around(self.views[index].cells.clone());
        self.views[index].interned = Some(*view);
        self.views[index].cells.len()
    }

    /// Frees all views. None of them may be used afterwards.
    pub fn drop_views(&mut self) {
        self.views.clear();
    }

    /// Whether two terms are equal, either of which may be a view.
    #[inline]
    pub fn are_equal(&self, a: Term, b: Term) -> bool {
        // `VIEW` is the highest tag. Children are never views, so `==` is right for them.
        a == b
            || (a.tag().max(b.tag()) == tag::VIEW
                && a.is_bracket() == b.is_bracket()
                && self.children(a) == self.children(b))
    }

    /// Where a bracket's children are; `None` for a symbol.
    #[inline]
    pub fn cells_of(&self, term: Term) -> Option<Cells> {
        match term.tag() {
            tag::BRACKET => Some(self.brackets[term.payload()].cells()),
            tag::VIEW => Some(self.views[term.payload()].cells.clone()),
            _ => None,
        }
    }

    #[inline]
    pub fn cells(&self) -> &[Term] {
        &self.cells
    }

    /// What a bracket holds; nothing for a symbol.
    #[inline]
    pub fn children(&self, term: Term) -> &[Term] {
        self.cells_of(term).map_or(&[], |cells| &self.cells[cells])
    }

    /// The number of terms in the unfolded tree, up to [`MAX_SIZE`](Self::MAX_SIZE). As subterms
    /// are shared, it can be exponential in the memory that the term takes. A view counts as 1.
    #[inline]
    pub fn size(&self, term: Term) -> usize {
        term.slot().map_or(1, |slot| self.brackets[slot].size as usize)
    }

    pub fn as_word(&self, term: Term) -> Option<&str> {
        (term.tag() == tag::WORD).then(|| &*self.words[term.payload()])
    }

    pub fn as_number(&self, term: Term) -> Option<Number> {
        match term.tag() {
            tag::SMALL_NUMBER => Some(term.payload().into()),
            tag::BIG_NUMBER => Some(self.numbers[term.payload()].clone()),
            _ => None,
        }
    }

    /// One more than the highest [slot](Term::slot).
    pub fn slots(&self) -> usize {
        self.brackets.len()
    }

    /// Roughly the memory in use, with an allowance for side tables.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.cells)
            + BRACKET_OVERHEAD * self.brackets.len()
            + size_of_val(&*self.views)
            + self.symbol_bytes
    }
}

/// A multiplicative hash that takes two terms at each step. An odd last term is paired with itself.
#[inline]
fn hash_children(terms: &[Term]) -> u32 {
    /// 2^64 divided by the golden ratio.
    const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix = |hash: u64, pair: u64| (hash.rotate_left(23) ^ pair).wrapping_mul(MULTIPLIER);
    let mut hash = terms.len() as u64;
    for pair in terms.chunks(2) {
        let (first, last) = (pair[0], pair[pair.len() - 1]);
        hash = mix(hash, u64::from(first.0) << 32 | u64::from(last.0));
    }
    // The high bits of a product are the best mixed.
    (mix(hash, 0) >> 32) as u32
}

/// Widens a bracket's hash to 64 bits, as the table uses both the lowest and the highest.
#[inline]
fn table_hash(hash: u32) -> u64 {
    FxBuildHasher.hash_one(hash)
}
