//! Cases, and what led to them.

use std::cmp::Ordering;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::base::collections::OrderedSet;
use crate::calculus::state::{
    Clause, Condition, Element, Exponent, Index, Letter, Restriction, State, Substitution, Variable,
};

/// Substitutions are composed only up to this many pieces, as each may double their number.
const LONGEST_COMPOSITION: usize = 1 << 20;

/// One result of a step.
#[derive(Clone, Debug)]
pub struct Case {
    pub state: State,
    pub record: Record,
}

/// What a step did to reach one case. Normalising forgets conditions, so the state cannot tell.
#[derive(Clone, Debug, Default)]
pub struct Record {
    /// Letters that were renamed before the step, each as a first power.
    pub aliases: Vec<Condition>,
    /// What variables were replaced by.
    pub substitution: Replacements,
    /// The variables that a `$SPLIT` brought in.
    pub new_variables: Vec<Variable>,
    /// The clauses that are new.
    pub restrictions: Vec<Clause>,
    /// The letters that were made.
    pub letters: Vec<Condition>,
    pub indices: IndexSubstitution,
    /// What a split of two blocks assumes.
    pub comparison: Option<Comparison>,
    /// What laws then substituted while normalising, in order.
    pub laws: Vec<Substitution>,
}

/// Words for variables, all put in at once.
pub type Replacements = IndexMap<Variable, Vec<Piece>>;

/// One substitution on the way to a case, by the step or by a law.
pub struct Stage {
    pub words: Replacements,
    /// The variables that it brings in. An earlier state may have had others of the same names.
    pub new_variables: Vec<Variable>,
}

impl From<&Substitution> for Stage {
    fn from(substitution: &Substitution) -> Stage {
        let pieces = |(variable, word): &(Variable, Vec<Element>)| {
            (*variable, word.iter().copied().map(Piece::Element).collect())
        };
        let words = substitution.words.iter().map(pieces).collect();
        Stage { words, new_variables: substitution.new_variables.clone() }
    }
}

/// Sums for indices, all put in at once.
pub type IndexSubstitution = Vec<(Index, Exponent)>;

/// How the length of the first block compares with that of the second.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    pub blocks: [Letter; 2],
    pub order: Ordering,
}

impl From<State> for Case {
    fn from(state: State) -> Case {
        Case { state, record: Record::default() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    Element(Element),
    Power(Letter, Exponent),
}

impl Record {
    /// The substitutions that were made, in order.
    pub fn stages(&self) -> impl DoubleEndedIterator<Item = Stage> {
        let own =
            Stage { words: self.substitution.clone(), new_variables: self.new_variables.clone() };
        std::iter::once(own).chain(self.laws.iter().map(Stage::from))
    }

    /// All the stages as one, for each variable of `parent`; `None` if that is too long. A variable
    /// that has left the state gets another name if a new one takes its own.
    pub fn composed(&self, parent: &State) -> Option<Replacements> {
        let itself = |variable| (variable, vec![Piece::Element(Element::Variable(variable))]);
        let mut whole: Replacements = parent.all_variables().into_iter().map(itself).collect();
        for (number, Stage { mut words, new_variables }) in self.stages().enumerate() {
            let renamed =
                |old: Variable| itself(Variable::new(&format!("{}′{number}", old.name()))).1;
            words.extend(new_variables.into_iter().map(|old| (old, renamed(old))));
            let mut room = LONGEST_COMPOSITION;
            for word in whole.values_mut() {
                *word = replace(&words, std::mem::take(word)).take(room + 1).collect();
                room = room.checked_sub(word.len())?;
            }
        }
        Some(whole)
    }

    /// The exponents that were put for variables, and the sums that were put for indices.
    pub fn sums(&self) -> impl Iterator<Item = &Exponent> {
        let powers = self.substitution.values().flatten().filter_map(|piece| match piece {
            Piece::Power(_, exponent) => Some(exponent),
            Piece::Element(_) => None,
        });
        powers.chain(self.indices.iter().map(|(_, sum)| sum))
    }

    /// Notes which clauses of the raw case are new: not among the `old`, or about another word.
    pub(super) fn note_restrictions(&mut self, old: &FxHashSet<&Clause>, raw: &State) {
        let new = raw.clauses.iter().filter(|clause| !old.contains(clause) || self.renews(clause));
        self.restrictions = new.copied().collect::<OrderedSet<_>>().into_iter().collect();
    }

    /// Whether `clause` is about a part of a variable that the substitution has changed.
    fn renews(&self, clause: &Clause) -> bool {
        let is_new_end = |literal: &Restriction| {
            let pieces = self.substitution.get(&literal.variable);
            pieces.is_some_and(|pieces| {
                literal.end.of(pieces) != Some(&Piece::Element(Element::Variable(literal.variable)))
            })
        };
        clause.non_empty().is_some_and(|variable| self.substitution.contains_key(&variable))
            || clause.restrictions().iter().any(is_new_end)
    }

    /// `side` after the substitution.
    pub(super) fn substitute<'a>(&'a self, side: &'a [Element]) -> impl Iterator<Item = Piece> {
        replace(&self.substitution, side.iter().copied().map(Piece::Element))
    }
}

fn replace(
    words: &Replacements,
    pieces: impl IntoIterator<Item = Piece>,
) -> impl Iterator<Item = Piece> {
    pieces.into_iter().flat_map(|piece| {
        let word = piece.variable().and_then(|variable| words.get(&variable));
        word.into_iter().flatten().cloned().chain(word.is_none().then_some(piece))
    })
}

impl Piece {
    pub fn element(&self) -> Option<Element> {
        if let Piece::Element(element) = self { Some(*element) } else { None }
    }

    pub fn variable(&self) -> Option<Variable> {
        self.element()?.variable()
    }
}
