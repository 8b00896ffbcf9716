//! Whether one rewrite, or one split, keeps the solutions of a state.

use rustc_hash::FxHashSet;

use super::brute_force::{Judge, any_assignment, short_words};
use super::oracle::{NamedWords, Oracle};
use crate::base::collections::OrderedSet;
use crate::calculus::normalizer::Outcome;
use crate::calculus::state::{Element, IndexValues, Instance, Letter, Solution, State, Variable};
use crate::math::arith::Int;
use crate::math::text::Text;

/// The most assignments of words that are tried for one choice of index values.
const MOST_ASSIGNMENTS: usize = 1000;
/// Words for new variables that no substitution defines are searched for if there are no more than this.
const MOST_FREE_VARIABLES: usize = 2;
/// Brute force is left out if even single letters would make more assignments than this.
const HOPELESS: usize = 20_000;
/// The indices after these are always 1.
const MOST_INDICES: usize = 4;

/// An assignment that solves a state on one side of a rewrite only.
pub struct Difference {
    pub lost: bool,
    pub assignment: Solution,
}

/// A rewrite, or a split, that is to be judged.
pub struct Trial<'a> {
    pub before: &'a State,
    pub cases: &'a [Outcome],
    /// Whether gains count at all: a split's cases only add to the state.
    pub is_rewrite: bool,
    /// Whether it is the first under the strategy.
    pub is_first: bool,
    /// Assignments to try beside the short ones.
    pub suspects: &'a [NamedWords],
}

impl Trial<'_> {
    /// Compares the solutions by brute force, and adds the assignments tried to `tried`.
    ///
    /// A gain counts only if the index values leave block letters non-empty and distinct. Blocks that
    /// are empty or equal whatever the indices are excuse it too, unless the rewrite is the first
    /// under the strategy: otherwise an earlier rule would have collapsed them.
    pub fn difference(&self, oracle: &mut Oracle, tried: &mut u64) -> Option<Difference> {
        let (before, mut indices) = (self.before, self.before.indices());
        let generic = indices
            .iter()
            .zip(1..)
            .map(|(&index, power)| (index, Int::from(1000).pow(power)))
            .collect();
        let (generic, mut seen) = (Instance::new(before, &generic), FxHashSet::default());
        indices.truncate(MOST_INDICES);
        let meanings = |state: &State, instance: &Instance| {
            Vec::from_iter(
                state.all_letters().map(|letter| (instance.name(letter), instance.letter(letter))),
            )
        };
        (0..3usize.pow(indices.len() as u32)).find_map(|code| {
            let value = |place| Int::from([1, 0, 2][code / 3usize.pow(place) % 3]);
            let values: IndexValues = indices.iter().copied().zip((0..).map(value)).collect();
            let instance = Instance::new(before, &values);
            let is_distinct =
                before.conditions.iter().all(|own| instance.name(own.letter) == Some(own.letter))
                    && before
                        .letters()
                        .into_iter()
                        .all(|letter| instance.letter(letter) == Some(letter));
            let old = meanings(before, &instance);
            let judges_gains = self.is_rewrite
                && (is_distinct || (self.is_first && old == meanings(before, &generic)));
            let new = self
                .cases
                .iter()
                .map(|case| meanings(&case.state, &Instance::new(&case.state, &values)));
            seen.insert((old, Vec::from_iter(new))).then_some(())?;
            let (lost, words) = self.under(&values, &instance, judges_gains, oracle, tried)?;
            Some(Difference {
                lost,
                assignment: Solution {
                    indices: values,
                    words: before.variables().into_iter().zip(words).collect(),
                },
            })
        })
    }

    /// The letters of the equations, and one more; two at least. Of letters that are equal in
    /// `instance`, the one is taken that the result still has.
    fn alphabet(&self, instance: &Instance) -> OrderedSet<Letter> {
        let later = || self.cases.iter().flat_map(|case| case.state.all_letters());
        let survivor = |letter: Letter| {
            later().find(|&other| instance.letter(other) == Some(letter)).unwrap_or(letter)
        };
        let substituted =
            self.cases.iter().flat_map(|case| &case.substitution.words).flat_map(|(_, word)| word);
        let letters = self
            .before
            .letters()
            .into_iter()
            .chain(substituted.filter_map(|element| element.letter()));
        let mut alphabet: OrderedSet<Letter> =
            letters.filter_map(|letter| instance.letter(letter)).map(survivor).collect();
        let is_used = |character| {
            self.before
                .all_letters()
                .chain(later())
                .chain(alphabet.iter().copied())
                .any(|own| own.character == character)
        };
        let unused =
            Vec::from_iter(Letter::unused(is_used).take(if alphabet.is_empty() { 2 } else { 1 }));
        alphabet.extend(unused);
        alphabet
    }

    /// Whether a solution is lost or gained under these index values, and its words.
    fn under(
        &self,
        values: &IndexValues,
        instance: &Instance,
        judges_gains: bool,
        oracle: &mut Oracle,
        tried: &mut u64,
    ) -> Option<(bool, Vec<Text>)> {
        let (variables, mut letters) = (self.before.variables(), self.alphabet(instance));
        let short = letters.len();
        // A letter that only a clause names is outside the contract.
        let is_judged = |letter: &Letter| {
            letters.contains(letter) || self.before.all_letters().all(|own| own != *letter)
        };
        let suspects = Vec::from_iter(
            self.suspects.iter().filter(|words| words.values().flatten().all(is_judged)),
        );
        letters.extend(suspects.iter().flat_map(|words| words.values().flatten()));
        let alphabet = Vec::from_iter(letters.iter().copied()).into_boxed_slice();
        (alphabet.len() < usize::from(u8::MAX)).then_some(())?;
        let mut old = Judge::new(self.before, instance, &variables, &alphabet);
        let mut cases = Vec::from_iter(
            self.cases.iter().map(|case| Case::new(case, &variables, &alphabet, instance, values)),
        );
        let coded = |words: &NamedWords, variables: &OrderedSet<Variable>| -> Vec<Vec<u8>> {
            let code = |letter| letters.get_index_of(letter).unwrap_or_default() as u8;
            variables
                .iter()
                .map(|variable| {
                    words.get(variable.name()).into_iter().flatten().map(code).collect()
                })
                .collect()
        };
        let mut search = |variables: &OrderedSet<Variable>,
                          test: &mut dyn FnMut(&[&[u8]]) -> bool| {
            let words = short_words(short, variables.len(), MOST_ASSIGNMENTS);
            let mut test = |words: &[&[u8]]| {
                *tried += 1;
                test(words)
            };
            let is_feasible = words.len().saturating_pow(variables.len() as u32) <= HOPELESS;
            (is_feasible
                && any_assignment(&words, &mut vec![&[][..]; variables.len()], 0, &mut |words| {
                    test(words)
                }))
                || suspects.iter().any(|words| {
                    test(&Vec::from_iter(coded(words, variables).iter().map(Vec::as_slice)))
                })
        };

        let (mut found, free_words) =
            (None, short_words(short, MOST_FREE_VARIABLES, MOST_ASSIGNMENTS / 4));
        search(&variables, &mut |words| {
            let is_lost = old.accepts(words)
                && cases.iter_mut().all(|case| case.loses(words, &free_words, &alphabet, oracle));
            found = is_lost.then(|| (true, Vec::from_iter(words.iter().map(|word| word.to_vec()))));
            is_lost
        });
        if let ([case], None, true) = (&mut cases[..], &found, judges_gains)
            && !case.outcome.state.is_false()
        {
            search(&case.variables.clone(), &mut |words| {
                let earlier = case.judge.accepts(words).then(|| case.undo(words));
                found = earlier
                    .filter(|words| !old.accepts(&Vec::from_iter(words.iter().map(Vec::as_slice))))
                    .map(|words| (false, words));
                found.is_some()
            });
        }
        let text = |word: Vec<u8>| {
            Text::letters(word.into_iter().map(|letter| alphabet[usize::from(letter)]).collect())
        };
        found.map(|(lost, words)| (lost, words.into_iter().map(text).collect()))
    }
}

#[derive(Clone, Copy)]
enum Piece {
    Letter(u8),
    Variable(usize),
}

/// The result of a rewrite, or one case of a split, for one alphabet.
struct Case<'a> {
    outcome: &'a Outcome,
    judge: Judge,
    /// Those in the `definitions`, and then the free ones.
    variables: OrderedSet<Variable>,
    defined: usize,
    /// Each old variable in terms of the new.
    definitions: Vec<Vec<Piece>>,
    /// How often the solver may still be asked about the free variables.
    questions: usize,
}

impl<'a> Case<'a> {
    fn new(
        outcome: &'a Outcome,
        old: &OrderedSet<Variable>,
        alphabet: &[Letter],
        instance: &Instance,
        values: &IndexValues,
    ) -> Self {
        let mut variables = OrderedSet::default();
        let mut piece = |&element: &Element| match element {
            Element::Variable(variable) => Some(Piece::Variable(variables.insert_full(variable).0)),
            Element::Letter(letter) => {
                let name = instance.letter(letter)?;
                alphabet
                    .iter()
                    .position(|&own| instance.letter(own) == Some(name))
                    .map(|code| Piece::Letter(code as u8))
            }
        };
        let definition = |&variable: &Variable| {
            let word = outcome.substitution.words.iter().find(|(own, _)| *own == variable);
            word.map_or(&[Element::Variable(variable)][..], |(_, word)| word)
                .iter()
                .filter_map(&mut piece)
                .collect()
        };
        let definitions = old.iter().map(definition).collect();
        let defined = variables.len();
        variables.extend(outcome.state.variables());
        let judge = Judge::new(
            &outcome.state,
            &Instance::new(&outcome.state, values),
            &variables,
            alphabet,
        );
        Case { outcome, judge, variables, defined, definitions, questions: 3 }
    }

    fn undo(&self, words: &[&[u8]]) -> Vec<Vec<u8>> {
        let letters = |piece: &'_ Piece| match *piece {
            Piece::Letter(letter) => vec![letter],
            Piece::Variable(variable) => words[variable].to_vec(),
        };
        self.definitions.iter().map(|pieces| pieces.iter().flat_map(letters).collect()).collect()
    }

    /// Whether it is certain that no solution of the case leads back to these words.
    fn loses<'w>(
        &mut self,
        old: &[&'w [u8]],
        free_words: &'w [Vec<u8>],
        alphabet: &[Letter],
        oracle: &mut Oracle,
    ) -> bool {
        let Case { outcome, judge, variables, defined, definitions, questions } = self;
        let free = variables.len() - *defined;
        let mut may_solve = |words: &[Option<&'w [u8]>]| {
            let mut words = Vec::from_iter(words.iter().map(|word| word.unwrap_or_default()));
            if free <= MOST_FREE_VARIABLES
                && any_assignment(free_words, &mut words, *defined, &mut |words| {
                    judge.accepts(words)
                })
            {
                return true;
            }
            if free == 0 || *questions == 0 || !outcome.state.conditions.is_empty() {
                return free > 0;
            }
            // The free variables may need longer words than those tried.
            *questions -= 1;
            let mut fixed = outcome.state.clone();
            fixed.equations.extend(variables.iter().zip(&words).take(*defined).map(
                |(&variable, word)| {
                    [
                        vec![Element::Variable(variable)],
                        word.iter()
                            .map(|&code| Element::Letter(alphabet[usize::from(code)]))
                            .collect(),
                    ]
                },
            ));
            !oracle.refutes(&fixed)
        };
        let goals = Vec::from_iter(definitions.iter().map(Vec::as_slice).zip(old.iter().copied()));
        outcome.state.is_false()
            || !any_reading(&goals, &mut vec![None; variables.len()], &mut may_solve)
    }
}

/// Whether `test` accepts some words for the variables that make each list of pieces spell its word.
fn any_reading<'w>(
    goals: &[(&[Piece], &'w [u8])],
    words: &mut [Option<&'w [u8]>],
    test: &mut impl FnMut(&[Option<&'w [u8]>]) -> bool,
) -> bool {
    let Some((&(pieces, word), later)) = goals.split_first() else { return test(words) };
    let Some((piece, rest)) = pieces.split_first() else {
        return word.is_empty() && any_reading(later, words, test);
    };
    let mut go_on = |words: &mut [Option<&'w [u8]>], length: usize| match rest {
        [] => length == word.len() && any_reading(later, words, test),
        _ => any_reading(&[&[(rest, &word[length..])], later].concat(), words, test),
    };
    match *piece {
        Piece::Letter(letter) => word.first() == Some(&letter) && go_on(words, 1),
        Piece::Variable(variable) => match words[variable] {
            Some(known) => word.starts_with(known) && go_on(words, known.len()),
            None => {
                let is_found = (0..=word.len()).any(|length| {
                    words[variable] = Some(&word[..length]);
                    go_on(words, length)
                });
                words[variable] = None;
                is_found
            }
        },
    }
}
