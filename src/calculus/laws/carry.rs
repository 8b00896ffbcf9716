//! Carrying the clauses on a variable over to the word that is substituted for it.
//!
//! Under `X -> w`, the literal `X != ""` is false if w is empty, true if w has a constant or a
//! variable that is not empty, and passes to Y if w has only Y. A literal on an end is true if w is
//! empty, is decided by a constant at that end, and passes to a variable there that is alone or not
//! empty. In any other case no clause says the same of the new variables.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::board::Board;
use super::index::Key;
use super::item::{At, Class, Item, Kind};
use crate::calculus::state::{End, Words};
use crate::refal::term::{Store, Term};

/// What becomes of a literal, or of a clause.
pub enum Fate {
    True,
    False,
    Becomes(Term),
    /// No clause says it.
    Lost,
}

pub struct Carrier<'a> {
    pub board: &'a mut Board,
    pub store: &'a mut Store,
    pub words: &'a Words,
    /// Each variable, and the bracket around its word.
    pub substitution: &'a [[Term; 2]],
    /// The items that the outcome removes, and the clauses that it adds.
    pub removed: &'a [At],
    pub added: &'a [Item],
}

impl Carrier<'_> {
    /// Whether the new state says, before the substitution, that a variable is not empty.
    pub fn is_non_empty(&mut self, variable: Term) -> bool {
        let says = |item: &Item| item.kind == Kind::NonEmpty && item.elements[0] == variable;
        let found =
            self.board.with_key(Class::Clause, Key::Part(Class::Clause, variable), self.store);
        self.added.iter().any(says)
            || found.iter().any(|at| !self.removed.contains(at) && says(self.board.item(*at)))
    }

    /// The same of a variable in a word, which is a new one if it is substituted too.
    fn stays_non_empty(&mut self, variable: Term) -> bool {
        self.substitution.iter().all(|&[old, _]| old != variable) && self.is_non_empty(variable)
    }

    pub fn clause(&mut self, clause: Term) -> Fate {
        let (mut kept, mut is_lost) = (SmallVec::<[Term; 3]>::from_slice(&[self.words.or]), false);
        for position in 1..self.store.children(clause).len() {
            match self.literal(self.store.children(clause)[position]) {
                Fate::True => return Fate::True,
                Fate::False => {}
                Fate::Becomes(literal) => kept.push(literal),
                Fate::Lost => is_lost = true,
            }
        }
        match kept.len() {
            _ if is_lost => Fate::Lost,
            1 => Fate::False,
            _ => Fate::Becomes(self.store.bracket(&kept)),
        }
    }

    fn literal(&mut self, literal: Term) -> Fate {
        let mut parts = SmallVec::<[Term; 4]>::from_slice(self.store.children(literal));
        let variable = parts.pop();
        let Some(&[_, word]) = self.substitution.iter().find(|[old, _]| Some(*old) == variable)
        else {
            return Fate::Becomes(literal);
        };
        let word = SmallVec::<[Term; 8]>::from_slice(self.store.children(word));
        let is_alone = word.iter().all(|&element| element == word[0]);
        let heir = match parts[..] {
            [_, barred, end] => {
                let end = if end == self.words.ends { End::Last } else { End::First };
                match end.of(&word) {
                    None => return Fate::True,
                    Some(&letter) if !self.words.is_variable(letter, self.store) => {
                        return self.decide(barred, end, letter);
                    }
                    Some(&variable) => {
                        (is_alone || self.stays_non_empty(variable)).then_some(variable)
                    }
                }
            }
            _ if word.is_empty() => return Fate::False,
            _ if word.iter().any(|&own| {
                !self.words.is_variable(own, self.store) || self.stays_non_empty(own)
            }) =>
            {
                return Fate::True;
            }
            _ => is_alone.then_some(word[0]),
        };
        parts.extend(heir);
        if heir.is_some() { Fate::Becomes(self.store.bracket(&parts)) } else { Fate::Lost }
    }

    /// The fate of a literal that bars one letter from an end where `letter` stands.
    fn decide(&mut self, barred: Term, end: End, mut letter: Term) -> Fate {
        let mut lineage = vec![letter];
        while letter != barred {
            let Some(part) = self.board.part(letter, end, self.store) else { return Fate::True };
            letter = part;
            lineage.push(letter);
        }
        if self.may_hide_an_empty_block(lineage) { Fate::Lost } else { Fate::False }
    }

    /// Whether one of the letters, or of those that they are made of, is a block that may be empty.
    fn may_hide_an_empty_block(&mut self, mut letters: Vec<Term>) -> bool {
        let mut seen = FxHashSet::default();
        while let Some(letter) = letters.pop() {
            let Some(&item) =
                self.board.definition(letter, self.store).filter(|_| seen.insert(letter))
            else {
                continue;
            };
            match item.summands(self.store).last() {
                Some(&constant) if constant == self.words.zeroth => return true,
                Some(_) => letters.push(item.elements[1]),
                // A pair is empty only if both its parts are, so one of them is enough to ask.
                None if item.elements[1..3]
                    .iter()
                    .any(|&part| self.board.definition(part, self.store).is_none()) => {}
                None => letters.extend(&item.elements[1..3]),
            }
        }
        false
    }
}
