//! The arena that owns terms.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{Number, Term, tag};
use crate::base::collections::OrderedSet;

/// A stretch of the store's cells, which never change once written.
pub type Cells = Range<usize>;

#[derive(Clone, Copy)]
struct Bracket {
    start: u32,
    end: u32,
    /// The number of terms in the unfolded tree, saturating.
    size: u32,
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
    settled: Option<Term>,
}

/// Terms, each stored once. It only grows, until it is [reset](Store::reset).
#[derive(Clone)]
pub struct Store {
    cells: Vec<Term>,
    brackets: Vec<Bracket>,
    table: HashTable<u32>,
    views: Vec<View>,
    words: OrderedSet<Box<str>>,
    numbers: OrderedSet<Number>,
    symbol_bytes: usize,
}

impl Default for Store {
    fn default() -> Self {
        Store {
            cells: Vec::new(),
            brackets: Vec::new(),
            table: HashTable::new(),
            views: Vec::new(),
            words: ["True".into(), "False".into()].into_iter().collect(),
            numbers: OrderedSet::default(),
            symbol_bytes: 0,
        }
    }
}

impl Store {
    /// The most [`bytes`](Self::bytes) for which handles and offsets cannot overflow.
    pub const MAX_BYTES: u64 = 7 << 30;

    /// Forgets all terms but those of `earlier`, and keeps the memory for new ones.
    pub fn reset(&mut self, earlier: &Store) {
        self.cells.clone_from(&earlier.cells);
        self.brackets.clone_from(&earlier.brackets);
        self.table.clear();
        let hash = |&index: &u32| spread(earlier.brackets[index as usize].hash);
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
            self.symbol_bytes += name.len() + 64;
            self.words.insert_full(name.into()).0
        });
        Term::tagged(tag::WORD, index)
    }

    pub fn number(&mut self, number: impl Into<Number>) -> Term {
        let number = number.into();
        match usize::try_from(&number) {
            Ok(small) if small <= Term::MAX_PAYLOAD => Term::tagged(tag::SMALL_NUMBER, small),
            _ => {
                let bytes = size_of_val(number.as_words()) + 64;
                let (index, new) = self.numbers.insert_full(number);
                self.symbol_bytes += if new { bytes } else { 0 };
                Term::tagged(tag::BIG_NUMBER, index)
            }
        }
    }

    /// The bracket around `children`, none of which is a view.
    pub fn bracket(&mut self, children: &[Term]) -> Term {
        let hash = hash(children);
        let same = |&index: &u32| {
            let bracket = self.brackets[index as usize];
            bracket.hash == hash && self.cells[bracket.cells()].iter().eq(children)
        };
        if let Some(&index) = self.table.find(spread(hash), same) {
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
        let rehash = |&index: &u32| spread(self.brackets[index as usize].hash);
        self.table.insert_unique(spread(hash), index as u32, rehash);
        Term::tagged(tag::BRACKET, index)
    }

    /// The bracket around existing cells.
    pub fn bracket_around(&mut self, cells: Cells) -> Term {
        self.bracket(&smallvec::SmallVec::<[Term; 64]>::from_slice(&self.cells[cells]))
    }

    /// A bracket around existing cells, made in constant time because it is not hash-consed.
    ///
    /// This keeps `<F (e.Rest)>` from copying at each step of a recursion. A view can be matched
    /// and compared with [`same`](Self::same); any other use needs it [settled](Self::settle).
    pub fn view(&mut self, cells: Cells) -> Term {
        self.views.push(View { cells, settled: None });
        Term::tagged(tag::VIEW, self.views.len() - 1)
    }

    /// Replaces each view in `terms` by the hash-consed bracket. Returns the cells that took.
    #[inline]
    pub fn settle(&mut self, terms: &mut [Term]) -> usize {
        let views = terms.iter_mut().filter(|term| term.tag() == tag::VIEW);
        views.map(|view| self.settle_view(view)).sum()
    }

    fn settle_view(&mut self, view: &mut Term) -> usize {
        let index = view.payload();
        if let Some(settled) = self.views[index].settled {
            *view = settled;
            return 0;
        }
        *view = self.bracket_around(self.views[index].cells.clone());
        self.views[index].settled = Some(*view);
        self.views[index].cells.len()
    }

    /// Ends the life of all views.
    pub fn drop_views(&mut self) {
        self.views.clear();
    }

    /// Equality that sees through views.
    #[inline]
    pub fn same(&self, a: Term, b: Term) -> bool {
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

    /// The number of terms in the unfolded tree, which sharing can make exponential.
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
            + 40 * self.brackets.len()
            + size_of_val(&*self.views)
            + self.symbol_bytes
    }
}

#[inline]
fn hash(terms: &[Term]) -> u32 {
    let pairs =
        terms.chunks(2).map(|pair| u64::from(pair[0].0) << 32 | u64::from(pair[pair.len() - 1].0));
    let mix =
        |hash: u64, pair: u64| (hash.rotate_left(23) ^ pair).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mix(pairs.fold(terms.len() as u64, mix), 0) >> 32) as u32
}

#[inline]
fn spread(hash: u32) -> u64 {
    FxBuildHasher.hash_one(hash)
}
