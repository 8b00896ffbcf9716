//! What it means to solve a state. Solutions are checked by this, and not by rules, steps or
//! search.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Element, IndexValues, Instance, State, Variable};
use crate::base::budget::{Budget, Stop};
use crate::math::text::Text;

/// Numbers for a state's indices, and words for its variables.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) indices: IndexValues,
    /// A variable that is absent is empty.
    pub(crate) words: IndexMap<Variable, Text>,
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
