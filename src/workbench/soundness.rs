//! Whether one rewrite keeps the solutions of a state.

use rustc_hash::FxHashSet;

use super::brute_force::{Judge, any_assignment, short_words};
use crate::base::collections::OrderedSet;
use crate::calculus::state::{IndexValues, Instance, Letter, Solution, State};
use crate::math::arith::Int;
use crate::math::text::Text;

/// The most assignments of words that are tried for one choice of index values.
const MOST_ASSIGNMENTS: usize = 1000;
/// New variables in a rule's result are searched for only if there are no more than this.
const MOST_NEW_VARIABLES: usize = 2;

/// An assignment that solves a state on one side of a rewrite only.
pub struct Difference {
    pub lost: bool,
    pub assignment: Solution,
}

/// Compares the solutions of two states by brute force, and adds the assignments tried to `tried`.
///
/// A gain counts only if the index values leave block letters non-empty and distinct. Blocks that
/// are empty or equal whatever the indices are excuse it too, unless the rewrite `is_first` under
/// the strategy: otherwise an earlier rule would have collapsed them.
pub fn compare(
    before: &State,
    after: &State,
    is_first: bool,
    tried: &mut u64,
) -> Option<Difference> {
    let indices = before.indices();
    let generic = indices
        .iter()
        .zip(1..)
        .map(|(&index, power)| (index, Int::from(1000).pow(power)))
        .collect();
    let generic = Instance::new(before, &generic);
    let mut seen = FxHashSet::default();
    (0..3usize.pow(indices.len() as u32)).find_map(|code| {
        let values: IndexValues = (0..)
            .zip(&indices)
            .map(|(place, &index)| (index, Int::from([1, 0, 2][code / 3usize.pow(place) % 3])))
            .collect();
        let instances = [before, after].map(|state| Instance::new(state, &values));
        let letters = |state: &State, instance: &Instance| {
            state
                .all_letters()
                .map(|letter| (instance.name(letter), instance.letter(letter)))
                .collect::<Vec<_>>()
        };
        let meanings = letters(before, &instances[0]);
        let is_distinct = before
            .conditions
            .iter()
            .all(|condition| instances[0].name(condition.letter) == Some(condition.letter))
            && before
                .letters()
                .into_iter()
                .all(|letter| instances[0].letter(letter) == Some(letter));
        let judges_gains = is_distinct || (is_first && meanings == letters(before, &generic));
        seen.insert((meanings, letters(after, &instances[1]))).then_some(())?;
        compare_instances([before, after], &instances, values, judges_gains, tried)
    })
}

fn compare_instances(
    states: [&State; 2],
    instances: &[Instance; 2],
    indices: IndexValues,
    judges_gains: bool,
    tried: &mut u64,
) -> Option<Difference> {
    let [before, after] = states;
    let alphabet = alphabet(before, after, &instances[0]);
    let mut variables = before.variables();
    let old_count = variables.len();
    let mut old = Judge::new(before, &instances[0], &variables, &alphabet);
    variables.extend(after.variables());
    if variables.len() > old_count + MOST_NEW_VARIABLES {
        return None;
    }
    let mut new = Judge::new(after, &instances[1], &variables, &alphabet);

    // Words for new variables may be longer than those tried, so with them no loss is certain.
    let judges_losses = variables.len() == old_count;
    let words = short_words(alphabet.len(), variables.len(), MOST_ASSIGNMENTS);
    let (mut assignment, mut extended) = (vec![&[][..]; old_count], vec![&[][..]; variables.len()]);
    let mut lost = false;
    let differs = any_assignment(&words, &mut assignment, 0, &mut |assignment| {
        *tried += 1;
        lost = old.accepts(assignment);
        extended[..old_count].copy_from_slice(assignment);
        (if lost { judges_losses } else { judges_gains })
            && lost
                != any_assignment(&words, &mut extended, old_count, &mut |words| new.accepts(words))
    });
    let text = |word: &[u8]| {
        Text::letters(word.iter().map(|&letter| alphabet[usize::from(letter)]).collect())
    };
    let words = variables.iter().copied().zip(assignment.into_iter().map(text)).collect();
    differs.then_some(Difference { lost, assignment: Solution { indices, words } })
}

/// The letters of the equations of `before`, and one more. Of letters that are equal there, the one
/// is taken that `after` still has.
fn alphabet(before: &State, after: &State, instance: &Instance) -> Vec<Letter> {
    let distinct: OrderedSet<Letter> =
        before.letters().into_iter().filter_map(|letter| instance.letter(letter)).collect();
    let survivor = |letter: Letter| {
        after.all_letters().find(|&other| instance.letter(other) == Some(letter)).unwrap_or(letter)
    };
    let unused = Letter::unused(|character| {
        before.all_letters().chain(after.all_letters()).any(|letter| letter.character == character)
    });
    distinct.into_iter().map(survivor).chain(unused.take(1)).collect()
}
