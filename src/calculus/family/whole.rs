//! A pattern for each variable of a state.

use indexmap::IndexMap;

use super::pattern::{Factor, Pattern, substituted};
use crate::base::collections::OrderedSet;
use crate::calculus::state::{
    Clause, Element, Index, Letter, Restriction, Solution, State, Variable,
};
use crate::math::arith::{Int, Linear, Unknown};
use crate::math::text::Text;

/// Solutions of a state, one for each choice of words for the free variables and of natural
/// numbers for the indices, as long as the provisos hold. It displays as `X = (ab)^i a`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Family {
    pub(crate) words: IndexMap<Variable, Pattern>,
    /// The values of the state's own indices.
    pub(crate) indices: Vec<(Index, Linear)>,
    /// The state's clauses that some choices may break.
    pub(crate) provisos: Vec<Clause>,
}

impl Family {
    /// A family with more factors than this says nothing to a reader, and is not made.
    pub(crate) const LARGEST: usize = 400;

    pub(crate) fn size(&self) -> usize {
        self.words.values().map(Pattern::size).sum()
    }

    pub(crate) fn free(&self) -> OrderedSet<u32> {
        self.words.values().flat_map(Pattern::free).collect()
    }

    pub(crate) fn exponents(&self) -> impl Iterator<Item = &Linear> {
        let own = self.indices.iter().map(|(_, value)| value);
        self.words.values().flat_map(Pattern::exponents).chain(own)
    }

    /// The indices that are free to choose.
    pub(crate) fn parameters(&self) -> OrderedSet<Unknown> {
        self.exponents().flat_map(Linear::unknowns).collect()
    }

    /// Whether it is a single solution.
    pub(crate) fn is_constant(&self) -> bool {
        self.free().is_empty() && self.parameters().is_empty()
    }

    /// The family with a `word` for each free variable and a `value` for each index.
    pub(crate) fn map(
        &self,
        word: &dyn Fn(u32) -> Pattern,
        value: &dyn Fn(Unknown) -> Linear,
    ) -> Family {
        let exponent = |sum: &Linear| substituted(sum, value);
        Family {
            words: self.words.iter().map(|(&name, old)| (name, old.map(word, &exponent))).collect(),
            indices: self.indices.iter().map(|(name, old)| (*name, exponent(old))).collect(),
            provisos: self.provisos.clone(),
        }
    }

    pub(crate) fn with_index(&self, index: Unknown, value: &Linear) -> Family {
        let value = |other: Unknown| if other == index { value.clone() } else { other.into() };
        self.map(&|number| Factor::Free(number).into(), &value)
    }

    /// The same solutions, with the parameters numbered in order. Of two indices that only occur
    /// as their sum, one goes.
    pub(crate) fn tidied(&self) -> Family {
        let mut columns = OrderedSet::default();
        let mut kept = self.parameters();
        kept.retain(|&index| {
            columns.insert(Vec::from_iter(self.exponents().map(|sum| sum.factor(index))))
        });
        let free = self.free();
        self.map(
            &|old| Factor::Free(free.get_index_of(&old).unwrap_or_default() as u32).into(),
            &|old| {
                kept.get_index_of(&old)
                    .map_or_else(Linear::default, |new| Unknown::natural(new as u32).into())
            },
        )
    }

    /// A side of an equation, under this family. A variable that it lacks is empty.
    pub(crate) fn spell(&self, side: &[Element]) -> Pattern {
        Pattern::concat(side.iter().map(|element| match element {
            Element::Letter(letter) => Factor::Letter(*letter).into(),
            Element::Variable(variable) => self.words.get(variable).cloned().unwrap_or_default(),
        }))
    }

    /// Whether `clause` always holds or never does, if that is plain to see. Its letter must have
    /// no condition, and stand in none.
    pub(crate) fn decides(&self, clause: &Clause) -> Option<bool> {
        let word = |variable| self.spell(&[Element::Variable(variable)]);
        if let Some(word) = clause.non_empty().map(word) {
            return (word.factors().is_empty() || !word.may_be_empty())
                .then(|| !word.may_be_empty());
        }
        let truth = |literal: &Restriction| {
            let word = word(literal.variable);
            let ends = word.outermost(literal.end);
            if ends
                .iter()
                .all(|end| matches!(end, Factor::Letter(other) if *other != literal.letter))
            {
                return Some(true);
            }
            let is_barred = ends.iter().all(|end| **end == Factor::Letter(literal.letter));
            (is_barred && !word.may_be_empty()).then_some(false)
        };
        let truths = Vec::from_iter(clause.restrictions().iter().map(truth));
        if truths.contains(&Some(true)) {
            Some(true)
        } else {
            (!truths.contains(&None)).then_some(false)
        }
    }

    /// The member with these words for the free variables, and these values for the indices.
    pub(crate) fn member(
        &self,
        word: &dyn Fn(u32) -> Text,
        value: &dyn Fn(Unknown) -> u64,
    ) -> Solution {
        let number = |sum: &Linear| -> Int {
            substituted(sum, &|index| Linear::number(value(index))).constant().clone()
        };
        Solution {
            words: self.words.iter().map(|(&name, old)| (name, old.text(word, &number))).collect(),
            indices: self.indices.iter().map(|(name, sum)| (*name, number(sum))).collect(),
        }
    }

    /// A few members that are as unlike each other as can be: each free variable is a letter of its
    /// own, which `state` does not have.
    pub(crate) fn samples(&self, state: &State) -> impl Iterator<Item = Solution> {
        let stranger = state.strangers().next();
        let word = move |number| {
            Text::letters(Vec::from_iter(stranger.map(|letter| Letter { number, ..letter })))
        };
        (0..3).map(move |shift| self.member(&word, &|index| (u64::from(index.id) + shift) % 3))
    }
}
