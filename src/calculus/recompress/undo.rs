//! From a success back to the first state: to one solution of it, or to a family of them.
//!
//! Names of indices and variables come round again, so each state has its own. What a step leaves
//! without a value is a parameter: a solution gives it the least that will do, and a family none.

use rustc_hash::FxHashMap;

use super::record::{Case, Piece, Stage};
use crate::base::budget::{Budget, Stop};
use crate::calculus::family::{Factor, Family, Pattern};
use crate::calculus::state::{
    Definition, Element, Exponent, Index, Letter, Solution, State, Variable,
};
use crate::math::arith::{Int, Linear, Unknown};
use crate::math::text::Text;

/// The words that undoing builds.
trait Word: Clone {
    fn letter(letter: Letter) -> Self;
    /// What a variable is that nothing constrains. Each has its own number.
    fn free(number: u32) -> Self;
    fn concat(parts: Vec<Self>) -> Self;
    fn power(self, exponent: &Linear) -> Self;
}

/// The value of `sum` if every index is 1.
fn at_one(sum: &Linear) -> Int {
    sum.terms().iter().map(|(_, factor)| factor).sum::<Int>() + sum.constant()
}

impl Word for Text {
    fn letter(letter: Letter) -> Self {
        Text::letters(vec![letter])
    }
    fn free(_: u32) -> Self {
        Text::default()
    }
    fn concat(parts: Vec<Self>) -> Self {
        Text::concat(parts)
    }
    fn power(self, exponent: &Linear) -> Self {
        Text::power(self, at_one(exponent))
    }
}

/// `None` is a pattern that has grown too large.
impl Word for Option<Pattern> {
    fn letter(letter: Letter) -> Self {
        Some(Factor::Letter(letter).into())
    }
    fn free(number: u32) -> Self {
        Some(Factor::Free(number).into())
    }
    fn concat(parts: Vec<Self>) -> Self {
        let parts: Vec<Pattern> = parts.into_iter().collect::<Option<_>>()?;
        (parts.iter().map(Pattern::size).sum::<usize>() <= Family::LARGEST)
            .then(|| Pattern::concat(parts))
    }
    fn power(self, exponent: &Linear) -> Self {
        Some(self?.power(exponent.clone())).filter(|power| power.size() <= Family::LARGEST)
    }
}

/// The checked solution of `first` that a successful branch leads to; `None` if it fails its check.
///
/// `path` begins with the normalising of `first`, and goes on with the cases taken from there.
pub fn undo(first: &State, path: &[&Case], budget: &Budget) -> Result<Option<Solution>, Stop> {
    let filler = first.strangers().next();
    let last = path.last().map_or(first, |case| &case.state);
    let filled = |variable| (variable, Text::letters(Vec::from_iter(filler)));
    let Undone { words, indices } =
        unwind(first, path, last.non_empty().into_iter().map(filled).collect());
    let solution = Solution {
        indices: indices.iter().map(|(index, sum)| (*index, at_one(sum))).collect(),
        words: words.into_iter().collect(),
    };
    Ok(solution.solves(first, budget)?.then_some(solution))
}

/// All the solutions that a successful branch stands for; `None` if that is too long to write.
///
/// The steps only substitute, so the equations hold for all values of the parameters. The clauses
/// may not, as normalising drops those that cannot decide whether there is a solution.
pub fn family(first: &State, path: &[&Case], budget: &Budget) -> Result<Option<Family>, Stop> {
    let last = path.last().map_or(first, |case| &case.state);
    let unequal = last.equations.iter().filter(|[left, right]| left != right);
    let mut erased = State::new(unequal.cloned().collect()).variables();
    erased = &erased - &last.non_empty();
    let empty = |variable| (variable, Some(Pattern::default()));
    let Undone { words, indices } = unwind(first, path, erased.into_iter().map(empty).collect());
    let Some(words) = words.into_iter().map(|(name, word)| Some((name, word?))).collect() else {
        return Ok(None);
    };
    let mut family = Family { words, indices, provisos: Vec::new() }.tidied();
    family.provisos =
        Vec::from_iter(
            first.clauses.iter().copied().filter(|clause| {
                !first.conditions.is_empty() || family.decides(clause) != Some(true)
            }),
        );
    let equations = State { clauses: Vec::new(), ..first.clone() };
    for sample in family.samples(first) {
        if !sample.solves(&equations, budget)? {
            return Ok(None);
        }
    }
    Ok(Some(family))
}

/// Values for the names of the first state.
struct Undone<W> {
    words: Vec<(Variable, W)>,
    indices: Vec<(Index, Linear)>,
}

type Values = FxHashMap<Index, Linear>;

/// The value of `sum`, whose indices are all among `values`.
fn value(sum: &Exponent, values: &Values) -> Linear {
    let terms = sum.terms.iter().map(|(index, factor)| &values[index] * &Int::from(*factor));
    terms.chain([Linear::number(sum.constant)]).sum()
}

/// Undoes `path`, from the given `words` for variables of its last state.
fn unwind<W: Word>(first: &State, path: &[&Case], mut words: FxHashMap<Variable, W>) -> Undone<W> {
    let before =
        |position: usize| position.checked_sub(1).map_or(first, |earlier| &path[earlier].state);
    let (first_values, values) = index_values(path, before);
    let meanings = letter_meanings::<W>(path, &values);
    let mut parameters = 0..;
    let mut word = |words: &mut FxHashMap<Variable, W>, variable| {
        words
            .entry(variable)
            .or_insert_with(|| W::free(parameters.next().unwrap_or_default()))
            .clone()
    };
    for (position, case) in path.iter().enumerate().rev() {
        for Stage { words: substitution, new_variables } in case.record.stages().rev() {
            let mut piece = |piece: &Piece| match piece {
                Piece::Element(Element::Variable(variable)) => word(&mut words, *variable),
                Piece::Element(Element::Letter(letter)) => meanings.at(position, *letter),
                Piece::Power(base, exponent) => {
                    meanings.at(position, *base).power(&value(exponent, &values[position]))
                }
            };
            let replaced = substitution
                .iter()
                .map(|(&old, pieces)| (old, W::concat(pieces.iter().map(&mut piece).collect())));
            let replaced = Vec::from_iter(replaced);
            new_variables.iter().for_each(|new| drop(words.remove(new)));
            words.extend(replaced);
        }
        let known = before(position).all_variables();
        words.retain(|variable, _| known.contains(variable));
    }
    let mut variables = first.all_variables();
    variables.sort();
    Undone {
        words: variables.into_iter().map(|name| (name, word(&mut words, name))).collect(),
        indices: first
            .indices()
            .into_iter()
            .map(|index| (index, first_values[&index].clone()))
            .collect(),
    }
}

/// The values of the indices of the first state, and of those that each step's record speaks of.
fn index_values<'a>(path: &[&Case], before: impl Fn(usize) -> &'a State) -> (Values, Vec<Values>) {
    let mut parameters = (0..).map(|id| Linear::from(Unknown::natural(id)));
    let (mut later, mut all) = (Values::default(), Vec::new());
    for (position, case) in path.iter().enumerate().rev() {
        let old = before(position).indices();
        for index in
            case.record.sums().flat_map(|sum| &sum.terms).map(|term| term.0).chain(old.clone())
        {
            later.entry(index).or_insert_with(|| parameters.next().unwrap_or_default());
        }
        let earlier =
            |index| match case.record.indices.iter().find(|(replaced, _)| *replaced == index) {
                Some((_, sum)) => (index, value(sum, &later)),
                None => (index, later[&index].clone()),
            };
        let earlier = old.into_iter().map(earlier).collect();
        all.push(std::mem::replace(&mut later, earlier));
    }
    all.reverse();
    (later, all)
}

/// What the letters that the steps made stand for, each with the step that made it.
struct Meanings<W>(FxHashMap<Letter, Vec<(usize, W)>>);

impl<W: Word> Meanings<W> {
    /// The word of `letter`, over the letters of the first state, in the step at `position`.
    fn at(&self, position: usize, letter: Letter) -> W {
        let made =
            self.0.get(&letter).and_then(|all| all.iter().rfind(|(step, _)| *step <= position));
        made.map_or_else(|| W::letter(letter), |(_, word)| word.clone())
    }
}

fn letter_meanings<W: Word>(path: &[&Case], values: &[Values]) -> Meanings<W> {
    let mut meanings = Meanings::<W>(FxHashMap::default());
    for (position, case) in path.iter().enumerate() {
        for condition in case.record.aliases.iter().chain(&case.record.letters) {
            let word = match &condition.definition {
                Definition::Block(base, exponent) => {
                    meanings.at(position, *base).power(&value(exponent, &values[position]))
                }
                pair => W::concat(pair.parts().map(|part| meanings.at(position, part)).into()),
            };
            meanings.0.entry(condition.letter).or_default().push((position, word));
        }
    }
    meanings
}
