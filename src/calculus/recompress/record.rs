//! Cases, and what led to them.

use indexmap::IndexMap;

use crate::calculus::state::{
    Clause, Condition, Element, Exponent, Index, Letter, Restriction, State, Variable,
};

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
    pub substitution: IndexMap<Variable, Vec<Piece>>,
    /// The clauses that are new.
    pub restrictions: Vec<Clause>,
    /// The letters that were made.
    pub letters: Vec<Condition>,
    /// The index that was replaced, and its sum.
    pub index: Option<(Index, Exponent)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    Element(Element),
    Power(Letter, Exponent),
}

impl Record {
    /// Whether `clause` is about a part of a variable that the substitution has changed.
    pub(super) fn renews(&self, clause: &Clause) -> bool {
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
        side.iter().flat_map(|&element| {
            let pieces = element.variable().and_then(|variable| self.substitution.get(&variable));
            pieces
                .into_iter()
                .flatten()
                .cloned()
                .chain(pieces.is_none().then_some(Piece::Element(element)))
        })
    }
}
