//! From a success back to a solution of the first state.

use rustc_hash::{FxHashMap, FxHashSet};

use super::record::{Case, Piece};
use crate::base::budget::{Budget, Stop};
use crate::calculus::state::{Definition, Element, IndexValues, Letter, Solution, State, Variable};
use crate::math::arith::Int;
use crate::math::text::Text;

/// The solution of `first` that a successful branch leads to; `None` if it fails its check.
///
/// `root` is the normal form of `first`, and `path` the cases taken from there.
pub fn undo(
    first: &State,
    root: &State,
    path: &[&Case],
    budget: &Budget,
) -> Result<Option<Solution>, Stop> {
    let states: Vec<&State> =
        [root].into_iter().chain(path.iter().map(|case| &case.state)).collect();
    let values = index_values(&states, path);
    let substitutions = spell_substitutions(path, &values);

    let used: FxHashSet<char> = first.all_letters().map(|letter| letter.character).collect();
    let filler =
        Text::letters(Letter::unused(|character| used.contains(&character)).take(1).collect());
    let mut words: FxHashMap<Variable, Text> = states[path.len()]
        .non_empty()
        .into_iter()
        .map(|variable| (variable, filler.clone()))
        .collect();
    for substitution in substitutions.into_iter().rev() {
        for (variable, parts) in substitution {
            let remainder = words.remove(&variable).unwrap_or_default();
            words.insert(
                variable,
                Text::concat(
                    parts
                        .into_iter()
                        .map(|part| part.unwrap_or_else(|| remainder.clone()))
                        .collect(),
                ),
            );
        }
    }

    let mut variables = first.all_variables();
    variables.sort();
    let solution = Solution {
        indices: first
            .indices()
            .into_iter()
            .map(|index| (index, values[0].get(&index).cloned().unwrap_or(Int::ONE)))
            .collect(),
        words: variables
            .into_iter()
            .map(|variable| (variable, words.remove(&variable).unwrap_or_default()))
            .collect(),
    };
    Ok(solution.solves(first, budget)?.then_some(solution))
}

/// The values of the indices of each state. Names recur, so each state has its own.
fn index_values(states: &[&State], path: &[&Case]) -> Vec<IndexValues> {
    let mut values = vec![IndexValues::default(); states.len()];
    for (position, case) in path.iter().enumerate().rev() {
        let later = &values[position + 1];
        let value = |index| match &case.record.index {
            Some((replaced, sum)) if *replaced == index => Some((index, sum.value(later))),
            _ => Some((index, later.get(&index)?.clone())),
        };
        values[position] = states[position].indices().into_iter().filter_map(value).collect();
    }
    values
}

/// Each step's substitution over the letters of the first state; `None` stands for the remainder.
fn spell_substitutions(
    path: &[&Case],
    values: &[IndexValues],
) -> Vec<Vec<(Variable, Vec<Option<Text>>)>> {
    let mut meanings: FxHashMap<Letter, Text> = FxHashMap::default();
    let meaning = |meanings: &FxHashMap<Letter, Text>, letter| {
        meanings.get(&letter).cloned().unwrap_or_else(|| Text::letters(vec![letter]))
    };
    let spell_step = |(case, values): (&&Case, &IndexValues)| {
        for condition in case.record.aliases.iter().chain(&case.record.letters) {
            let text = match &condition.definition {
                Definition::Block(base, exponent) => {
                    meaning(&meanings, *base).power(exponent.value(values))
                }
                pair => Text::concat(pair.parts().map(|part| meaning(&meanings, part)).into()),
            };
            meanings.insert(condition.letter, text);
        }
        let spell = |piece: &Piece| match piece {
            Piece::Element(Element::Variable(_)) => None,
            Piece::Element(Element::Letter(letter)) => Some(meaning(&meanings, *letter)),
            Piece::Power(base, exponent) => {
                Some(meaning(&meanings, *base).power(exponent.value(values)))
            }
        };
        case.record
            .substitution
            .iter()
            .map(|(&variable, pieces)| (variable, pieces.iter().map(spell).collect()))
            .collect()
    };
    path.iter().zip(&values[1..]).map(spell_step).collect()
}
