//! What it means to solve a state. Solutions are checked by this, and not by rules, steps or search.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{
    Clause, Condition, Definition, Element, End, Exponent, Index, Letter, Restriction, State,
    Variable,
};
use crate::base::budget::{Budget, Stop};
use crate::math::arith::Int;
use crate::math::text::Text;

/// Numbers for indices. An index that is absent is 1.
pub type IndexValues = IndexMap<Index, Int>;

/// Numbers for a state's indices, and words for its variables.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) indices: IndexValues,
    /// A variable that is absent is empty.
    pub(crate) words: IndexMap<Variable, Text>,
}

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

impl Solution {
    /// Whether this solves `state`. Long words are compared without being expanded.
    pub(crate) fn solves(&self, state: &State, budget: &Budget) -> Result<bool, Stop> {
        let instance = Instance::new(state, &self.indices);
        let renamed = Text::rename_all(self.words.values(), |letter| instance.letter(letter));
        let words: FxHashMap<Variable, Text> = self.words.keys().copied().zip(renamed).collect();
        let piece = |run: &[Element]| match run[0] {
            Element::Variable(variable) => words.get(&variable).cloned().unwrap_or_default(),
            Element::Letter(_) => Text::letters(
                run.iter().filter_map(|element| instance.letter(element.letter()?)).collect(),
            ),
        };
        for equation in &state.equations {
            let runs = equation
                .each_ref()
                .map(|side| side.chunk_by(|a, b| a.letter().and(b.letter()).is_some()));
            let [left, right] = runs.map(|runs| Text::concat(runs.map(piece).collect()));
            if !left.equals(&right, budget)? {
                return Ok(false);
            }
        }
        let letter_at = |variable, end| words.get(&variable)?.letter_at(end);
        Ok(!state.is_false()
            && state.clauses.iter().all(|clause| instance.satisfies(clause, letter_at)))
    }
}
