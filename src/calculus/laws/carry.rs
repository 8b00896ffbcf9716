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
    /// It is this literal or clause now, which may be the same.
    Becomes(Term),
    /// No clause says the same of the new variables.
    Lost,
}

/// Works out what one substitution makes of clauses.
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
    /// The variables on either side of the substitution that are known not to be empty, sorted.
    pub fn non_empty_variables(&mut self) -> Vec<Term> {
        let elements = self
            .substitution
            .iter()
            .flat_map(|&[old, word]| self.store.children(word).iter().copied().chain([old]));
        let mut variables: Vec<Term> =
            elements.filter(|&element| self.words.is_variable(element, self.store)).collect();
        variables.sort_unstable();
        variables.dedup();
        variables.retain(|&variable| self.is_non_empty(variable));
        variables
    }

    /// Whether the new state says, before the substitution, that a variable is not empty.
    fn is_non_empty(&mut self, variable: Term) -> bool {
        let says = |item: &Item| item.kind == Kind::NonEmpty && item.elements[0] == variable;
        let found =
            self.board.with_key(Class::Clause, Key::Part(Class::Clause, variable), self.store);
        self.added.iter().any(says)
            || found.iter().any(|at| !self.removed.contains(at) && says(self.board.item(*at)))
    }

    /// Whether a variable of a substituted word is known not to be empty. If that variable is
    /// substituted too, the word means a new one, of which the old clauses say nothing.
    fn stays_non_empty(&mut self, variable: Term) -> bool {
        self.substitution.iter().all(|&[old, _]| old != variable) && self.is_non_empty(variable)
    }

    /// A clause is true if one of its literals is, and else keeps those that are not false.
    pub fn clause(&mut self, clause: Term) -> Fate {
        let mut kept = SmallVec::<[Term; 3]>::from_slice(&[self.words.or]);
        let mut is_lost = false;
        for position in 1..self.store.children(clause).len() {
            match self.literal(self.store.children(clause)[position]) {
                Fate::True => return Fate::True,
                Fate::False => {}
                Fate::Becomes(literal) => kept.push(literal),
                Fate::Lost => is_lost = true,
            }
        }
        if is_lost {
            Fate::Lost
        } else if kept.len() == 1 {
            // Only the `OR` is left.
            Fate::False
        } else {
            Fate::Becomes(self.store.bracket(&kept))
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
        let is_one_element_repeated = word.iter().all(|&element| element == word[0]);
        // The variable to which the literal passes, unless the word decides it.
        let heir = if let [_not, barred, end] = parts[..] {
            let end = if end == self.words.ends { End::Last } else { End::First };
            let Some(&outermost) = end.of(&word) else { return Fate::True };
            if !self.words.is_variable(outermost, self.store) {
                return self.decide(barred, end, outermost);
            }
            if !is_one_element_repeated && !self.stays_non_empty(outermost) {
                return Fate::Lost;
            }
            outermost
        } else {
            // The literal is `X != ""`.
            if word.is_empty() {
                return Fate::False;
            }
            if word.iter().any(|&element| self.counts_as_non_empty(element)) {
                return Fate::True;
            }
            if !is_one_element_repeated {
                return Fate::Lost;
            }
            word[0]
        };
        parts.push(heir);
        Fate::Becomes(self.store.bracket(&parts))
    }

    fn counts_as_non_empty(&mut self, element: Term) -> bool {
        !self.words.is_variable(element, self.store) || self.stays_non_empty(element)
    }

    /// The fate of a literal that bars one letter from an end where `letter` stands.
    fn decide(&mut self, barred: Term, end: End, mut letter: Term) -> Fate {
        let mut lineage = vec![letter];
        while letter != barred {
            let Some(part) = self.board.part(letter, end, self.store) else { return Fate::True };
            letter = part;
            lineage.push(letter);
        }
        // The barred letter is at that end, unless an empty block lets something else stand there.
        if self.may_hide_an_empty_block(lineage) { Fate::Lost } else { Fate::False }
    }

    /// Whether one of the letters, or of those that they are made of, is a block that may be empty.
    fn may_hide_an_empty_block(&mut self, mut letters: Vec<Term>) -> bool {
        let mut seen = FxHashSet::default();
        while let Some(letter) = letters.pop() {
            let Some(&condition) = self.board.definition(letter, self.store) else { continue };
            if !seen.insert(letter) {
                continue;
            }
            let [_, first, last, _] = condition.elements;
            // An exponent's constant is its last summand. A pair has no summands.
            match condition.summands(self.store).last() {
                Some(&constant) if constant == self.words.zeroth => return true,
                Some(_) => letters.push(first),
                None => {
                    // A letter without a condition is never empty, nor is a pair with such a part.
                    let mut is_defined = |part| self.board.definition(part, self.store).is_some();
                    if is_defined(first) && is_defined(last) {
                        letters.extend([first, last]);
                    }
                }
            }
        }
        false
    }
}
