//! Whether one rewrite, or one split, keeps the solutions of a state.
//!
//! The test is brute force. For each choice of small values for the indices, it tries all short
//! words for the variables, and any longer ones that the solver has suggested. A solution of the
//! old state is *lost* if no case keeps it. A solution of the new state is *gained* if, taken back
//! through the substitution, it does not solve the old state. What a rule must keep is its
//! contract, which `docs/rule-language.md` states.

use rustc_hash::FxHashSet;

use super::brute_force::{Assignment, CompiledState, any_assignment, short_words};
use super::compiled_case::{CompiledCase, MOST_FREE_VARIABLES};
use super::oracle::{NamedWords, Oracle};
use crate::base::collections::OrderedSet;
use crate::calculus::normalizer::Outcome;
use crate::calculus::state::{Index, IndexValues, Instance, Letter, Solution, State, Variable};
use crate::math::arith::Int;
use crate::math::text::Text;

/// Words are as long as they can be with this many assignments for one choice of index values.
/// More would find faults that need longer words, and leave time for fewer states.
const MOST_ASSIGNMENTS: usize = 1000;
/// The same for the free variables of a case. It is less, as they are tried for each old solution.
const MOST_FREE_ASSIGNMENTS: usize = MOST_ASSIGNMENTS / 4;
/// Brute force is left out if even single letters would make more assignments than this.
const HOPELESS_ASSIGNMENTS: usize = 20_000;
/// The values that an index takes, in this order. They are enough to make blocks empty or equal.
const INDEX_VALUES: [i32; 3] = [1, 0, 2];
/// Each index that varies triples the work. The indices after these are always 1.
const MOST_VARIED_INDICES: usize = 4;
/// Generic values for the indices are the powers of this, which is far above the factors and the
/// constants of a small state.
const GENERIC_BASE: i32 = 1000;

/// An assignment that solves a state on one side of a rewrite only.
pub struct Difference {
    pub direction: Direction,
    /// It is for the variables and the indices of the old state.
    pub assignment: Solution,
}

#[derive(Clone, Copy)]
pub enum Direction {
    Lost,
    Gained,
}

/// A rewrite, or a split, that is to be judged.
pub struct Application<'a> {
    pub before: &'a State,
    pub cases: &'a [Outcome],
    /// A split's cases only add to the state, so it cannot gain a solution.
    pub is_split: bool,
    /// Whether normalising `before` would begin with this, as no earlier rule applies.
    pub comes_first: bool,
    /// Assignments from the solver, to try beside the short ones.
    pub suspects: &'a [NamedWords],
}

impl Application<'_> {
    /// Compares the solutions by brute force, and adds the assignments tried to `tried`.
    pub fn difference(&self, oracle: &mut Oracle, tried: &mut u64) -> Option<Difference> {
        let mut indices = self.before.indices();
        let generic = Instance::new(self.before, &generic_values(&indices));
        let generic_meanings = letter_meanings(self.before, &generic);
        indices.truncate(MOST_VARIED_INDICES);

        let mut seen = FxHashSet::default();
        for values in small_values(&indices) {
            let instance = Instance::new(self.before, &values);
            let old_meanings = letter_meanings(self.before, &instance);

            // The contract allows gains while some blocks are empty or equal. If they are so for
            // all index values, an earlier rule is expected to collapse them. But if none applies,
            // this rule really meets the state, and has no such excuse.
            let only_collapses_as_always = old_meanings == generic_meanings;
            let judges_gains = !self.is_split
                && (has_distinct_blocks(self.before, &instance)
                    || (self.comes_first && only_collapses_as_always));

            // Index values matter only through the blocks that they make empty or equal.
            let new_meanings: Vec<_> = self
                .cases
                .iter()
                .map(|case| letter_meanings(&case.state, &Instance::new(&case.state, &values)))
                .collect();
            if !seen.insert((old_meanings, new_meanings)) {
                continue;
            }
            let found = self.difference_under(values, &instance, judges_gains, oracle, tried);
            if found.is_some() {
                return found;
            }
        }
        None
    }

    /// A solution that is lost or gained under these index values.
    fn difference_under(
        &self,
        values: IndexValues,
        instance: &Instance,
        judges_gains: bool,
        oracle: &mut Oracle,
        tried: &mut u64,
    ) -> Option<Difference> {
        let candidates = self.candidates(instance);
        let alphabet: Vec<Letter> = candidates.alphabet.iter().copied().collect();
        // Brute force writes a letter as a byte.
        if alphabet.len() >= usize::from(u8::MAX) {
            return None;
        }
        let variables = self.before.variables();
        let mut old = CompiledState::new(self.before, instance, &variables, &alphabet);
        let mut cases: Vec<_> = self
            .cases
            .iter()
            .map(|case| CompiledCase::new(case, &variables, &alphabet, instance, &values))
            .collect();

        let (direction, words) = if let Some(words) =
            candidates.find_lost(&variables, &mut old, &mut cases, oracle, tried)
        {
            (Direction::Lost, words)
        } else if judges_gains && let [case] = &mut cases[..] {
            (Direction::Gained, candidates.find_gained(&mut old, case, tried)?)
        } else {
            return None;
        };
        let text = |word: Vec<u8>| {
            Text::letters(word.into_iter().map(|letter| alphabet[usize::from(letter)]).collect())
        };
        let words = variables.into_iter().zip(words.into_iter().map(text)).collect();
        Some(Difference { direction, assignment: Solution { indices: values, words } })
    }

    fn candidates(&self, instance: &Instance) -> Candidates<'_> {
        let mut alphabet = self.alphabet(instance);
        let short_word_letters = alphabet.len();
        // The contract does not cover words with a letter that only a clause names.
        let is_covered = |letter: &Letter| {
            alphabet.contains(letter) || self.before.all_letters().all(|other| other != *letter)
        };
        let suspects: Vec<&NamedWords> =
            self.suspects.iter().filter(|words| words.values().flatten().all(is_covered)).collect();
        alphabet.extend(suspects.iter().flat_map(|words| words.values().flatten()));
        Candidates { alphabet, short_word_letters, suspects }
    }

    /// The letters of the equations and of the substitutions, and one more; two at least.
    fn alphabet(&self, instance: &Instance) -> OrderedSet<Letter> {
        let mut letters = self.before.letters();
        for case in self.cases {
            for (_, word) in &case.substitution.words {
                letters.extend(word.iter().filter_map(|element| element.letter()));
            }
        }

        // Of letters that are equal in `instance`, the one is taken that the cases still have.
        let letters_after = || self.cases.iter().flat_map(|case| case.state.all_letters());
        let mut alphabet = OrderedSet::default();
        for letter in letters.into_iter().filter_map(|letter| instance.letter(letter)) {
            let survivor = letters_after().find(|&other| instance.letter(other) == Some(letter));
            alphabet.insert(survivor.unwrap_or(letter));
        }

        let is_used = |character| {
            let in_states = self.before.all_letters().chain(letters_after());
            in_states.chain(alphabet.iter().copied()).any(|letter| letter.character == character)
        };
        let extra_count = if alphabet.is_empty() { 2 } else { 1 };
        let extra: Vec<Letter> = Letter::unused(is_used).take(extra_count).collect();
        alphabet.extend(extra);
        alphabet
    }
}

/// Values so far apart that blocks are empty or equal under them only if they always are.
fn generic_values(indices: &OrderedSet<Index>) -> IndexValues {
    let powers = (1..).map(|exponent| Int::from(GENERIC_BASE).pow(exponent));
    indices.iter().copied().zip(powers).collect()
}

/// Every way to give the indices one of the [`INDEX_VALUES`] each. The first index changes fastest.
fn small_values(indices: &OrderedSet<Index>) -> impl Iterator<Item = IndexValues> {
    let base = INDEX_VALUES.len();
    (0..base.pow(indices.len() as u32)).map(move |mut digits| {
        let mut values = IndexValues::default();
        for &index in indices {
            values.insert(index, Int::from(INDEX_VALUES[digits % base]));
            digits /= base;
        }
        values
    })
}

/// What each letter of the state is under some index values: its name in restrictions, and the
/// letter that it is in a word. Both are `None` for an empty block.
fn letter_meanings(state: &State, instance: &Instance) -> Vec<(Option<Letter>, Option<Letter>)> {
    state.all_letters().map(|letter| (instance.name(letter), instance.letter(letter))).collect()
}

/// Whether the index values leave every block non-empty, and different from all other letters.
fn has_distinct_blocks(state: &State, instance: &Instance) -> bool {
    let mut defined = state.conditions.iter().map(|condition| condition.letter);
    defined.all(|letter| instance.name(letter) == Some(letter))
        && state.letters().into_iter().all(|letter| instance.letter(letter) == Some(letter))
}

/// The assignments that are tried under one choice of index values.
struct Candidates<'a> {
    /// The letters of the short words, and then those that only the suspects have.
    alphabet: OrderedSet<Letter>,
    short_word_letters: usize,
    suspects: Vec<&'a NamedWords>,
}

impl Candidates<'_> {
    /// A solution of the old state that every case loses.
    fn find_lost(
        &self,
        variables: &OrderedSet<Variable>,
        old: &mut CompiledState,
        cases: &mut [CompiledCase<'_>],
        oracle: &mut Oracle,
        tried: &mut u64,
    ) -> Option<Vec<Vec<u8>>> {
        let free_words =
            short_words(self.short_word_letters, MOST_FREE_VARIABLES, MOST_FREE_ASSIGNMENTS);
        self.find_map(variables, tried, |words| {
            let is_lost = old.is_solved_by(words)
                && cases.iter_mut().all(|case| case.loses(words, &free_words, oracle));
            is_lost.then(|| words.iter().map(|word| word.to_vec()).collect())
        })
    }

    /// Old words that a solution of the case gives back, and that do not solve the old state.
    fn find_gained(
        &self,
        old: &mut CompiledState,
        case: &mut CompiledCase<'_>,
        tried: &mut u64,
    ) -> Option<Vec<Vec<u8>>> {
        if case.outcome.state.is_false() {
            return None;
        }
        self.find_map(&case.variables.clone(), tried, |words| {
            if !case.state.is_solved_by(words) {
                return None;
            }
            let old_words = case.old_words(words);
            if old.is_solved_by(&as_slices(&old_words)) { None } else { Some(old_words) }
        })
    }

    /// The first result that `test` gives: on the assignments of short words, and then on the
    /// suspects.
    fn find_map<T>(
        &self,
        variables: &OrderedSet<Variable>,
        tried: &mut u64,
        mut test: impl FnMut(&Assignment<'_>) -> Option<T>,
    ) -> Option<T> {
        let words = short_words(self.short_word_letters, variables.len(), MOST_ASSIGNMENTS);
        if words.len().saturating_pow(variables.len() as u32) <= HOPELESS_ASSIGNMENTS {
            let mut assignment: Vec<&[u8]> = vec![&[]; variables.len()];
            let mut found = None;
            any_assignment(&words, &mut assignment, 0, &mut |assignment| {
                *tried += 1;
                found = test(assignment);
                found.is_some()
            });
            if found.is_some() {
                return found;
            }
        }
        self.suspects.iter().find_map(|suspect| {
            *tried += 1;
            test(&as_slices(&self.encode(suspect, variables)))
        })
    }

    /// A suspect in the form that brute force takes. A variable that it does not name is empty.
    fn encode(&self, suspect: &NamedWords, variables: &OrderedSet<Variable>) -> Vec<Vec<u8>> {
        let position = |letter| self.alphabet.get_index_of(letter).unwrap_or_default() as u8;
        let word = |variable: &Variable| match suspect.get(variable.name()) {
            Some(letters) => letters.iter().map(position).collect(),
            None => Vec::new(),
        };
        variables.iter().map(word).collect()
    }
}

fn as_slices(words: &[Vec<u8>]) -> Vec<&[u8]> {
    words.iter().map(Vec::as_slice).collect()
}
