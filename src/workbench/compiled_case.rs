//! The result of a rewrite, or one case of a split, prepared for brute force.
//!
//! A case may substitute, as in `X -> a Z`, so its variables need not be those of the old state. An
//! old solution is *kept* if some solution of the case gives it back through the substitution. To
//! decide that, each old word is matched against what was substituted for its variable, in every
//! way: `X = a b` gives `Z = b`. A variable of the case that gets no word from this is *free*, and
//! short words are tried for it.

use super::brute_force::{Assignment, CompiledState, any_assignment};
use super::oracle::{Oracle, substituted_word};
use crate::base::collections::OrderedSet;
use crate::calculus::normalizer::Outcome;
use crate::calculus::state::{Element, IndexValues, Instance, Letter, Variable};

/// Short words are tried for the free variables if there are no more than this. The search is
/// repeated for each old solution, and each variable multiplies its cost.
pub const MOST_FREE_VARIABLES: usize = 2;
/// How often the solver is asked about the free variables of one case. After that, a solution that
/// may need longer words for them is taken to be kept, which saves time and may hide a fault.
const MOST_SOLVER_QUESTIONS: usize = 3;

/// An element of a word that is substituted.
#[derive(Clone, Copy)]
enum ImageElement {
    /// A letter, by its position in the alphabet.
    Letter(u8),
    /// A variable of the case, by its position in [`CompiledCase::variables`].
    Variable(usize),
}

/// A case, compiled for one alphabet and one choice of index values.
pub struct CompiledCase<'a> {
    pub outcome: &'a Outcome,
    pub state: CompiledState,
    /// Those in the `images`, and then the free ones.
    pub variables: OrderedSet<Variable>,
    first_free: usize,
    /// For each old variable, the word that is substituted for it, or else the variable itself.
    images: Vec<Vec<ImageElement>>,
    alphabet: &'a [Letter],
    solver_questions_left: usize,
}

impl<'a> CompiledCase<'a> {
    pub fn new(
        outcome: &'a Outcome,
        old_variables: &OrderedSet<Variable>,
        alphabet: &'a [Letter],
        old_instance: &Instance,
        values: &IndexValues,
    ) -> Self {
        let mut variables = OrderedSet::default();
        let mut compile = |&element: &Element| match element {
            Element::Variable(variable) => {
                let (position, _) = variables.insert_full(variable);
                Some(ImageElement::Variable(position))
            }
            Element::Letter(letter) => {
                let meaning = old_instance.letter(letter)?;
                let position = alphabet
                    .iter()
                    .position(|&other| old_instance.letter(other) == Some(meaning))?;
                Some(ImageElement::Letter(position as u8))
            }
        };
        let mut images = Vec::new();
        for &variable in old_variables {
            let itself = [Element::Variable(variable)];
            let word = substituted_word(&outcome.substitution, variable).unwrap_or(&itself);
            images.push(word.iter().filter_map(&mut compile).collect());
        }
        let first_free = variables.len();
        variables.extend(outcome.state.variables());

        let instance = Instance::new(&outcome.state, values);
        let state = CompiledState::new(&outcome.state, &instance, &variables, alphabet);
        CompiledCase {
            outcome,
            state,
            variables,
            first_free,
            images,
            alphabet,
            solver_questions_left: MOST_SOLVER_QUESTIONS,
        }
    }

    /// The words that the old variables have, if those of the case have `words`.
    pub fn old_words(&self, words: &Assignment<'_>) -> Vec<Vec<u8>> {
        let letters = |element: &ImageElement| match *element {
            ImageElement::Letter(letter) => vec![letter],
            ImageElement::Variable(variable) => words[variable].to_vec(),
        };
        self.images.iter().map(|image| image.iter().flat_map(letters).collect()).collect()
    }

    /// Whether it is certain that no solution of the case gives back `old_words`. The `free_words`
    /// are those to try for the free variables.
    pub fn loses<'w>(
        &mut self,
        old_words: &Assignment<'w>,
        free_words: &'w [Vec<u8>],
        oracle: &mut Oracle,
    ) -> bool {
        if self.outcome.state.is_false() {
            return true;
        }
        let free_count = self.variables.len() - self.first_free;
        // Whether the words from a match may be part of a solution. In doubt, they may.
        let mut may_solve = |matched: &[Option<&'w [u8]>]| {
            let mut words: Vec<_> = matched.iter().map(|word| word.unwrap_or_default()).collect();
            let mut solves = |words: &mut [&[u8]]| self.state.is_solved_by(words);
            if free_count <= MOST_FREE_VARIABLES
                && any_assignment(free_words, &mut words, self.first_free, &mut solves)
            {
                return true;
            }
            if free_count == 0 {
                return false;
            }
            // The free variables may need longer words than those tried. Only the solver can rule
            // that out, and it is asked only about states without conditions.
            if self.solver_questions_left == 0 || !self.outcome.state.conditions.is_empty() {
                return true;
            }
            self.solver_questions_left -= 1;
            let mut fixed = self.outcome.state.clone();
            for (&variable, word) in self.variables.iter().zip(&words).take(self.first_free) {
                let letters = word.iter().map(|&letter| self.alphabet[usize::from(letter)]);
                let value = letters.map(Element::Letter).collect();
                fixed.equations.push([vec![Element::Variable(variable)], value]);
            }
            !oracle.refutes(&fixed)
        };
        let pairs: Vec<_> =
            self.images.iter().map(Vec::as_slice).zip(old_words.iter().copied()).collect();
        let mut matched = vec![None; self.variables.len()];
        !any_match(&pairs, &mut matched, &mut may_solve)
    }
}

/// Matches the image of each pair against its word, by backtracking, and says whether `test`
/// accepts any of the matches. `matched` holds the words that the variables have been given so far.
fn any_match<'w>(
    pairs: &[(&[ImageElement], &'w [u8])],
    matched: &mut [Option<&'w [u8]>],
    test: &mut impl FnMut(&[Option<&'w [u8]>]) -> bool,
) -> bool {
    let Some((&(image, word), later_pairs)) = pairs.split_first() else { return test(matched) };
    let Some((element, rest)) = image.split_first() else {
        return word.is_empty() && any_match(later_pairs, matched, test);
    };
    // Matches all that is left, once `element` has taken `length` letters of the word.
    let mut match_rest = |matched: &mut [Option<&'w [u8]>], length: usize| match rest {
        [] => length == word.len() && any_match(later_pairs, matched, test),
        _ => any_match(&[&[(rest, &word[length..])], later_pairs].concat(), matched, test),
    };
    match *element {
        ImageElement::Letter(letter) => word.first() == Some(&letter) && match_rest(matched, 1),
        ImageElement::Variable(variable) => match matched[variable] {
            Some(known) => word.starts_with(known) && match_rest(matched, known.len()),
            None => {
                let is_found = (0..=word.len()).any(|length| {
                    matched[variable] = Some(&word[..length]);
                    match_rest(matched, length)
                });
                matched[variable] = None;
                is_found
            }
        },
    }
}
