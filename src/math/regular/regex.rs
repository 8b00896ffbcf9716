//! Regular expressions, in a form in which each has only finitely many derivatives.
//!
//! The derivative of a language by a letter holds what is left of its words that begin with that
//! letter. Taking derivatives again and again makes ever larger expressions, unless unions and
//! intersections are treated as sets (Brzozowski). So the constructors here flatten and sort them
//! and drop repeats, and apply a few more laws. Two expressions of one language may still differ.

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
    /// No word is shorter or longer than this allows.
    bounds: Count,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    /// The empty word.
    Empty,
    /// One of these letters. With none, this is the empty language.
    Letter(Letters),
    Concat([Regex; 2]),
    /// So many words of the body in a row. If the body has the empty word, the least count is 0.
    Loop(Regex, Count),
    /// At least two parts, sorted and without repeats.
    Union(Vec<Regex>),
    /// An intersection, whose parts are kept as those of a union are.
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

    /// Bounds on the lengths of the words. An upper bound that overflows is dropped.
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
            Shape::Not(_) => Count::at_least(self.least_by_empty_word()),
            Shape::Path([from, _]) => {
                Count { least: self.least_by_empty_word(), most: from.bounds().most }
            }
        }
    }

    /// A lower bound on the lengths, for a shape whose parts give no better one.
    fn least_by_empty_word(&self) -> u64 {
        if self.has_empty_word() { 0 } else { 1 }
    }
}

impl Regex {
    fn new(shape: Shape) -> Regex {
        Regex::with_identity(Identity::of(&shape), shape)
    }

    pub(super) fn with_identity(identity: Identity, shape: Shape) -> Regex {
        let is_plain = !matches!(shape, Shape::Inter(_) | Shape::Not(_) | Shape::Path(_))
            && shape.parts().iter().all(Regex::is_plain);
        let has_empty_word = shape.has_empty_word();
        let bounds = shape.bounds();
        if bounds.is_empty() {
            return Regex::none();
        }
        Regex(Arc::new(Node { shape, identity, has_empty_word, is_plain, bounds }))
    }

    /// The empty language.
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

    /// The words of one or more digits.
    pub fn numerals() -> Regex {
        Regex::letter(Letters::digits()).repeat(Count::at_least(1))
    }

    pub fn letter(letters: Letters) -> Regex {
        Regex::new(Shape::Letter(letters))
    }

    /// The language of just this word. It is empty if a letter has no code point.
    pub fn word(letters: &[Letter]) -> Regex {
        Regex::concat(letters.iter().map(|&letter| Regex::letter(Letters::of([letter]))))
    }

    pub fn concat(parts: impl IntoIterator<Item = Regex, IntoIter: DoubleEndedIterator>) -> Regex {
        parts.into_iter().rfold(Regex::empty_word(), |rest, part| part.then(&rest))
    }

    /// The concatenation of the two.
    pub fn then(&self, next: &Regex) -> Regex {
        match (self.shape(), next.shape()) {
            (Shape::Empty, _) => next.clone(),
            (_, Shape::Empty) => self.clone(),
            _ if self.is_none() || next.is_none() => Regex::none(),
            // If `r` has the empty word, then `r .*` is `.*`, also with something after it.
            _ if self.has_empty_word() && next.is_all() => next.clone(),
            (_, Shape::Concat([first, _])) if self.has_empty_word() && first.is_all() => {
                next.clone()
            }
            _ => Regex::new(Shape::Concat([self.clone(), next.clone()])),
        }
    }

    pub fn repeat(&self, mut count: Count) -> Regex {
        if count.is_empty() {
            return Regex::none();
        }
        if self.has_empty_word() {
            // Empty words make up for any copies that are missing.
            count.least = 0;
        }
        if count.most == Some(0) || (self.is_none() && count.least == 0) {
            return Regex::empty_word();
        }
        match self.shape() {
            Shape::Empty | Shape::Loop(_, Count::ANY) => self.clone(),
            // `(r+){m,n}` is `r{m,}`.
            Shape::Loop(body, Count { least: 1, most: None }) => {
                body.repeat(Count::at_least(count.least))
            }
            _ if self.is_none() || count == Count::exactly(1) => self.clone(),
            _ => Regex::new(Shape::Loop(self.clone(), count)),
        }
    }

    /// The sets of letters among the parts become one.
    pub fn union(parts: impl IntoIterator<Item = Regex>) -> Regex {
        let mut sets = Vec::new();
        let mut others = Vec::new();
        for part in parts {
            for choice in part.choices() {
                match choice.shape() {
                    Shape::Letter(letters) => sets.push(letters.clone()),
                    _ if choice.is_all() => return Regex::all(),
                    _ => others.push(choice.clone()),
                }
            }
        }
        if !sets.is_empty() {
            others.push(Regex::letter(Letters::union(&sets)));
        }
        Regex::gather(others, Shape::Union).unwrap_or_else(Regex::none)
    }

    /// The intersection. The sets of letters among the parts become one, and so do the complements:
    /// that of a union.
    pub fn inter(parts: impl IntoIterator<Item = Regex>) -> Regex {
        let mut common_letters: Option<Letters> = None;
        let mut excluded = Vec::new();
        let mut others = Vec::new();
        for part in parts {
            for demand in part.demands() {
                match demand.shape() {
                    Shape::Letter(set) => {
                        let so_far = common_letters.as_ref().unwrap_or(set);
                        common_letters = Some(set.and(so_far));
                    }
                    Shape::Not(opposite) => excluded.push(opposite.clone()),
                    _ if demand.is_all() => {}
                    _ => others.push(demand.clone()),
                }
            }
        }
        if let Some(letters) = common_letters {
            others.push(Regex::letter(letters));
        }

        let excluded =
            if excluded.len() == 1 { excluded.remove(0) } else { Regex::union(excluded) };
        // Nothing is left if all choices of some part are excluded, as in `(r|s) & ~(r|s|t)`.
        let is_excluded = |choice: &Regex| excluded.choices().binary_search(choice).is_ok();
        if excluded.is_all() || others.iter().any(|part| part.choices().iter().all(is_excluded)) {
            return Regex::none();
        }
        if !excluded.is_none() {
            others.push(excluded.complement());
        }

        // With the empty word as a part, the only question is whether the others have it.
        if others.iter().any(|part| matches!(part.shape(), Shape::Empty)) {
            let is_kept = others.iter().all(Regex::has_empty_word);
            return if is_kept { Regex::empty_word() } else { Regex::none() };
        }
        Regex::gather(others, Shape::Inter).unwrap_or_else(Regex::all)
    }

    /// A union or an intersection in normal form, or `None` if there are no parts.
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

    /// Whether it is made by union, concatenation and loops alone. Such an expression has a word
    /// unless it [`is_none`](Self::is_none). Its least bound is the length of a shortest word, or
    /// `u64::MAX` if that is longer.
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

    /// The expressions of which it is the union: none for the empty language, and just itself if it
    /// is no union.
    pub fn choices(&self) -> &[Regex] {
        match self.shape() {
            Shape::Union(parts) => parts,
            _ if self.is_none() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The expressions of which it is the intersection: just itself if it is no intersection.
    pub fn demands(&self) -> &[Regex] {
        if let Shape::Inter(parts) = self.shape() { parts } else { std::slice::from_ref(self) }
    }
}

/// Dropping recurses as deep as the expression is, which may need more stack.
impl Drop for Node {
    fn drop(&mut self) {
        if !self.shape.parts().is_empty() {
            let shape = std::mem::replace(&mut self.shape, Shape::Empty);
            deep(|| drop(shape));
        }
    }
}
