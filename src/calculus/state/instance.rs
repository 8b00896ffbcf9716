//! A state once its indices have values: which blocks are empty or equal, and which letters a
//! restriction bars.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{
    Clause, Condition, Definition, Element, End, Exponent, Index, Letter, Restriction, State,
    Variable,
};
use crate::base::collections::OrderedSet;
use crate::math::arith::Int;

/// Numbers for indices. An index that is absent is 1.
pub type IndexValues = IndexMap<Index, Int>;

impl Exponent {
    pub fn value(&self, values: &IndexValues) -> Int {
        let terms = self
            .terms
            .iter()
            .map(|(index, factor)| values.get(index).unwrap_or(&Int::ONE) * factor);
        terms.sum::<Int>() + self.constant
    }
}

/// The letters of a state once its indices have numbers: empty blocks are gone, and equal ones are
/// one letter.
#[derive(Default)]
pub struct Instance {
    /// The name of each defined letter; `None` if it is empty.
    names: FxHashMap<Letter, Option<Letter>>,
    /// The first and last part of each name.
    parts: FxHashMap<Letter, [Letter; 2]>,
    /// The name of each power of a letter.
    powers: FxHashMap<(Letter, Int), Letter>,
}

impl Instance {
    pub fn new(state: &State, values: &IndexValues) -> Self {
        let mut instance = Instance::default();
        for Condition { letter, definition } in
            Condition::parts_first(&state.conditions).unwrap_or_default()
        {
            let power = match (definition, definition.parts().map(|part| instance.name(part))) {
                (Definition::Pair(..), [Some(first), Some(last)]) => {
                    instance.parts.insert(*letter, [first, last]);
                    continue;
                }
                (Definition::Pair(..), [first, last]) => {
                    first.or(last).map(|part| (part, Int::ONE))
                }
                (Definition::Block(_, exponent), [base, _]) => {
                    base.map(|base| (base, exponent.value(values)))
                }
            };
            let name = power.filter(|(_, count)| !count.is_zero()).map(|(base, count)| {
                let name = *instance.powers.entry((base, count)).or_insert(*letter);
                instance.parts.insert(name, [base, base]);
                name
            });
            instance.names.insert(*letter, name);
        }
        instance
    }

    /// The one name of all the blocks equal to `letter`; `None` if it is empty.
    pub fn name(&self, letter: Letter) -> Option<Letter> {
        self.names.get(&letter).copied().unwrap_or(Some(letter))
    }

    /// What `letter` is in a word: nothing, or its name, for which its first power stands in.
    pub fn letter(&self, letter: Letter) -> Option<Letter> {
        std::iter::successors(self.name(letter), |&base| {
            self.powers.get(&(base, Int::ONE)).copied()
        })
        .last()
    }

    /// Whether `restriction` keeps `letter`, a result of [`letter`](Self::letter), from its end.
    pub fn bars(&self, restriction: Restriction, letter: Letter) -> bool {
        let mut lineage = std::iter::successors(Some(letter), |letter| {
            restriction.end.of(self.parts.get(letter)?).copied()
        });
        self.name(restriction.letter).is_some_and(|barred| lineage.any(|part| part == barred))
    }

    /// Those of the `letters` that `restriction` [bars](Self::bars).
    pub fn barred(&self, restriction: Restriction, letters: &OrderedSet<Letter>) -> Vec<Letter> {
        if self.names.is_empty() && self.parts.is_empty() {
            return Vec::from_iter(letters.get(&restriction.letter).copied());
        }
        letters.iter().copied().filter(|&letter| self.bars(restriction, letter)).collect()
    }

    /// Whether `clause` holds, given the letter at each end of each variable that is not empty.
    pub fn satisfies(
        &self,
        clause: &Clause,
        letter_at: impl Fn(Variable, End) -> Option<Letter>,
    ) -> bool {
        let holds = |&restriction: &Restriction| {
            letter_at(restriction.variable, restriction.end)
                .is_none_or(|letter| !self.bars(restriction, letter))
        };
        match clause.non_empty() {
            Some(variable) => letter_at(variable, End::First).is_some(),
            None => clause.restrictions().iter().any(holds),
        }
    }
}

impl State {
    /// The state without conditions that this one is under `values`. Each restriction becomes one
    /// for each letter that it bars, among those of the equations and the `others`; to every other
    /// letter it is indifferent.
    pub(crate) fn instance(&self, values: &IndexValues, others: &[Letter]) -> State {
        let instance = Instance::new(self, values);
        let element = |element: &Element| match *element {
            Element::Letter(letter) => instance.letter(letter).map(Element::Letter),
            variable => Some(variable),
        };
        let side = |side: &Vec<Element>| side.iter().filter_map(element).collect();
        let mut plain =
            State::new(self.equations.iter().map(|sides| sides.each_ref().map(side)).collect());
        let mut letters = plain.letters();
        letters.extend(others.iter().filter_map(|&letter| instance.letter(letter)));
        let barred = |literal: Restriction| -> Vec<Restriction> {
            let letters = instance.barred(literal, &letters).into_iter();
            letters.map(|letter| Restriction { letter, ..literal }).collect()
        };
        let mut clauses = OrderedSet::default();
        for &clause in &self.clauses {
            match clause {
                Clause::NonEmpty(_) => clauses.extend([clause]),
                Clause::One(literal) => {
                    clauses.extend(barred(literal).into_iter().map(Clause::One))
                }
                Clause::Either([first, second]) => {
                    for one in barred(first) {
                        let both = |other| Clause::Either([one, other]);
                        clauses.extend(barred(second).into_iter().map(both));
                    }
                }
            }
        }
        plain.clauses.extend(clauses);
        plain
    }
}
