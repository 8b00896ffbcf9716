//! Regular expressions, in a form in which each has only finitely many derivatives.

use std::sync::{Arc, LazyLock};

use super::Letters;
use super::identity::Identity;
use crate::base::deep::deep;
use crate::math::text::Letter;

/// An expression. Clones share their parts. Two are equal if they have the same shape throughout.
#[derive(Clone, Debug)]
pub struct Regex(Arc<Node>);

#[derive(Debug)]
struct Node {
    shape: Shape,
    identity: Identity,
    has_empty_word: bool,
    /// Whether it is made by union, concatenation and loops alone.
    is_plain: bool,
    bounds: Count,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    /// The empty word.
    Empty,
    /// One of these letters. With none, this is the empty language.
    Letter(Letters),
    Concat([Regex; 2]),
    Loop(Regex, Count),
    /// Sorted, without repeats, and at least two; so is an intersection.
    Union(Vec<Regex>),
    Inter(Vec<Regex>),
    Not(Regex),
    /// The words that lead from the first expression to the second by derivatives.
    Path([Regex; 2]),
}

/// A range of naturals, which may have no end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count {
    pub least: u64,
    pub most: Option<u64>,
}

impl Count {
    pub const ANY: Count = Count::at_least(0);

    pub const fn at_least(least: u64) -> Count {
        Count { least, most: None }
    }

    pub const fn between(least: u64, most: u64) -> Count {
        Count { least, most: Some(most) }
    }

    pub const fn exactly(count: u64) -> Count {
        Count::between(count, count)
    }

    pub fn contains(self, count: u64) -> bool {
        self.least <= count && self.most.is_none_or(|most| count <= most)
    }

    /// The counts that are left after one.
    pub fn less_one(self) -> Count {
        Count {
            least: self.least.saturating_sub(1),
            most: self.most.map(|most| most.saturating_sub(1)),
        }
    }

    fn is_empty(self) -> bool {
        !self.contains(self.least)
    }
}

impl Shape {
    pub fn parts(&self) -> &[Regex] {
        match self {
            Shape::Empty | Shape::Letter(_) => &[],
            Shape::Concat(parts) | Shape::Path(parts) => parts,
            Shape::Union(parts) | Shape::Inter(parts) => parts,
            Shape::Loop(part, _) | Shape::Not(part) => std::slice::from_ref(part),
        }
    }

    fn has_empty_word(&self) -> bool {
        match self {
            Shape::Letter(_) => false,
            Shape::Loop(_, count) => count.least == 0,
            Shape::Union(parts) => parts.iter().any(Regex::has_empty_word),
            Shape::Not(part) => !part.has_empty_word(),
            Shape::Path([from, to]) => from == to,
            _ => self.parts().iter().all(Regex::has_empty_word),
        }
    }

    fn bounds(&self) -> Count {
        let least = self.parts().iter().map(|part| part.bounds().least);
        let mut most = self.parts().iter().map(|part| part.bounds().most);
        match self {
            Shape::Letter(_) => Count::exactly(1),
            Shape::Empty | Shape::Concat(_) => Count {
                least: least.fold(0, u64::saturating_add),
                most: most.try_fold(0u64, |sum, most| sum.checked_add(most?)),
            },
            Shape::Loop(body, count) => Count {
                least: body.bounds().least.saturating_mul(count.least),
                most: body.bounds().most.zip(count.most).and_then(|(a, b)| a.checked_mul(b)),
            },
            Shape::Union(_) => Count {
                least: least.min().unwrap_or(0),
                most: most.try_fold(0, |longest, most| Some(most?.max(longest))),
            },
            Shape::Inter(_) => {
                Count { least: least.max().unwrap_or(0), most: most.flatten().min() }
            }
            Shape::Not(_) => Count::at_least((!self.has_empty_word()).into()),
            Shape::Path([from, _]) => {
                Count { least: (!self.has_empty_word()).into(), most: from.bounds().most }
            }
        }
    }
}

impl Regex {
    fn new(shape: Shape) -> Regex {
        Regex::with_identity(Identity::of(&shape), shape)
    }

    pub(super) fn with_identity(identity: Identity, shape: Shape) -> Regex {
        let is_plain = !matches!(shape, Shape::Inter(_) | Shape::Not(_) | Shape::Path(_))
            && shape.parts().iter().all(Regex::is_plain);
        let (has_empty_word, bounds) = (shape.has_empty_word(), shape.bounds());
        if bounds.is_empty() {
            return Regex::none();
        }
        Regex(Arc::new(Node { shape, identity, has_empty_word, is_plain, bounds }))
    }

    pub fn none() -> Regex {
        Regex::letter(Letters::default())
    }

    pub fn empty_word() -> Regex {
        Regex::new(Shape::Empty)
    }

    pub fn all() -> Regex {
        static ALL: LazyLock<Regex> = LazyLock::new(|| Regex::any_letter().repeat(Count::ANY));
        ALL.clone()
    }

    pub fn any_letter() -> Regex {
        Regex::letter(Letters::all())
    }

    /// The words of digits, but the empty one.
    pub fn numerals() -> Regex {
        Regex::letter(Letters::digits()).repeat(Count::at_least(1))
    }

    pub fn letter(letters: Letters) -> Regex {
        Regex::new(Shape::Letter(letters))
    }

    /// A letter without a code is in no language.
    pub fn word(letters: &[Letter]) -> Regex {
        Regex::concat(letters.iter().map(|&letter| Regex::letter(Letters::of([letter]))))
    }

    pub fn concat(parts: impl IntoIterator<Item = Regex, IntoIter: DoubleEndedIterator>) -> Regex {
        parts.into_iter().rfold(Regex::empty_word(), |rest, part| part.then(&rest))
    }

    pub fn then(&self, next: &Regex) -> Regex {
        match (self.shape(), next.shape()) {
            (Shape::Empty, _) => next.clone(),
            (_, Shape::Empty) => self.clone(),
            _ if self.is_none() || next.is_none() => Regex::none(),
            _ if self.has_empty_word() && next.is_all() => next.clone(),
            (_, Shape::Concat([first, _])) if self.has_empty_word() && first.is_all() => {
                next.clone()
            }
            _ => Regex::new(Shape::Concat([self.clone(), next.clone()])),
        }
    }

    pub fn repeat(&self, count: Count) -> Regex {
        if count.is_empty() {
            return Regex::none();
        }
        let count = Count { least: if self.has_empty_word() { 0 } else { count.least }, ..count };
        match self.shape() {
            _ if count.most == Some(0) || (self.is_none() && count.least == 0) => {
                Regex::empty_word()
            }
            Shape::Empty | Shape::Loop(_, Count::ANY) => self.clone(),
            Shape::Loop(body, Count { least: 1, most: None }) => {
                body.repeat(Count::at_least(count.least))
            }
            _ if self.is_none() || count == Count::exactly(1) => self.clone(),
            _ => Regex::new(Shape::Loop(self.clone(), count)),
        }
    }

    pub fn union(parts: impl IntoIterator<Item = Regex>) -> Regex {
        let (mut sets, mut others) = (Vec::new(), Vec::new());
        for part in parts {
            for choice in part.choices() {
                match choice.shape() {
                    Shape::Letter(letters) => sets.push(letters.clone()),
                    _ if choice.is_all() => return Regex::all(),
                    _ => others.push(choice.clone()),
                }
            }
        }
        others.extend((!sets.is_empty()).then(|| Regex::letter(Letters::union(&sets))));
        Regex::gather(others, Shape::Union).unwrap_or_else(Regex::none)
    }

    /// The complements among the parts become one: that of a union.
    pub fn inter(parts: impl IntoIterator<Item = Regex>) -> Regex {
        let (mut letters, mut barred, mut others) = (None::<Letters>, Vec::new(), Vec::new());
        for part in parts {
            for demand in part.demands() {
                match demand.shape() {
                    Shape::Letter(set) => letters = Some(set.and(letters.as_ref().unwrap_or(set))),
                    Shape::Not(opposite) => barred.push(opposite.clone()),
                    _ if demand.is_all() => {}
                    _ => others.push(demand.clone()),
                }
            }
        }
        others.extend(letters.map(Regex::letter));
        let barred = if barred.len() == 1 { barred.remove(0) } else { Regex::union(barred) };
        let is_barred = |choice: &Regex| barred.choices().binary_search(choice).is_ok();
        if barred.is_all() || others.iter().any(|part| part.choices().iter().all(is_barred)) {
            return Regex::none();
        }
        others.extend((!barred.is_none()).then(|| barred.complement()));
        if others.iter().any(|part| matches!(part.shape(), Shape::Empty)) {
            let is_kept = others.iter().all(Regex::has_empty_word);
            return if is_kept { Regex::empty_word() } else { Regex::none() };
        }
        Regex::gather(others, Shape::Inter).unwrap_or_else(Regex::all)
    }

    /// A union or an intersection, if there are any parts.
    fn gather(mut parts: Vec<Regex>, shape: fn(Vec<Regex>) -> Shape) -> Option<Regex> {
        parts.sort_unstable();
        parts.dedup();
        if parts.len() < 2 { parts.pop() } else { Some(Regex::new(shape(parts))) }
    }

    pub fn complement(&self) -> Regex {
        match self.shape() {
            Shape::Not(opposite) => opposite.clone(),
            _ if self.is_none() => Regex::all(),
            _ if self.is_all() => Regex::none(),
            _ => Regex::new(Shape::Not(self.clone())),
        }
    }

    pub fn and(&self, other: &Regex) -> Regex {
        Regex::inter([self.clone(), other.clone()])
    }

    pub fn without(&self, other: &Regex) -> Regex {
        self.and(&other.complement())
    }

    /// The words along the edges of an [`Automaton`](super::Automaton) from here to `state`.
    pub fn path_to(&self, state: &Regex) -> Regex {
        Regex::new(Shape::Path([self.clone(), state.clone()]))
    }

    pub fn shape(&self) -> &Shape {
        &self.0.shape
    }

    pub(super) fn identity(&self) -> &Identity {
        &self.0.identity
    }

    pub fn has_empty_word(&self) -> bool {
        self.0.has_empty_word
    }

    /// No word's length is outside these.
    pub fn bounds(&self) -> Count {
        self.0.bounds
    }

    /// A plain expression has a word unless it [`is_none`](Self::is_none).
    pub(super) fn is_plain(&self) -> bool {
        self.0.is_plain
    }

    /// Whether it is written as the empty language.
    pub fn is_none(&self) -> bool {
        matches!(self.shape(), Shape::Letter(letters) if letters.is_empty())
    }

    /// Whether it is written as the language of all words.
    pub fn is_all(&self) -> bool {
        matches!(self.shape(), Shape::Loop(body, Count::ANY)
            if matches!(body.shape(), Shape::Letter(letters) if *letters == Letters::all()))
    }

    /// The expressions of which it is the union.
    pub fn choices(&self) -> &[Regex] {
        match self.shape() {
            Shape::Union(parts) => parts,
            _ if self.is_none() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The expressions of which it is the intersection.
    pub fn demands(&self) -> &[Regex] {
        if let Shape::Inter(parts) = self.shape() { parts } else { std::slice::from_ref(self) }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if !self.shape.parts().is_empty() {
            let shape = std::mem::replace(&mut self.shape, Shape::Empty);
            deep(|| drop(shape));
        }
    }
}
