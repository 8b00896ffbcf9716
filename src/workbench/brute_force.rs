//! Trying assignments on a small state, quickly.
//!
//! Thousands of assignments are tried on each state. So the state is first compiled to a form in
//! which letters are bytes and variables are positions, and testing an assignment reuses two
//! buffers.
//!
//! Letters have two kinds of number here. An assignment writes a letter as its *position* in the
//! alphabet. But once the indices have values, a block letter may be empty or equal to another. So
//! sides are compared by *codes*, of which equal letters share one and empty letters have none.

use crate::base::collections::OrderedSet;
use crate::calculus::state::{Clause, Element, End, Instance, Letter, State, Variable};

/// Brute force tries no longer words than this, however few the variables and the letters are.
const LONGEST_WORD: usize = 5;

/// A word for each variable; a letter is its position in the alphabet.
pub type Assignment<'a> = [&'a [u8]];

/// An element of an equation.
enum Coded {
    /// A letter, by its code.
    Letter(u8),
    /// A variable, by its position in an assignment.
    Variable(usize),
}

/// A literal that keeps some letters from one end of a variable.
struct CompiledLiteral {
    variable: usize,
    end: End,
    /// For each letter of the alphabet, whether it is barred.
    barred: Vec<bool>,
}

/// A state with numbers for its indices, compiled for one alphabet and one list of variables.
pub struct CompiledState {
    is_false: bool,
    /// The code of each letter of the alphabet; `None` if it is empty.
    codes: Vec<Option<u8>>,
    equations: Vec<[Vec<Coded>; 2]>,
    non_empty: Vec<usize>,
    clauses: Vec<Vec<CompiledLiteral>>,
    /// Room to spell out the two sides of an equation.
    buffers: [Vec<u8>; 2],
}

impl CompiledState {
    /// A clause on a variable that is not among `variables` is left out, since that variable can
    /// always be given a word that satisfies it.
    pub fn new(
        state: &State,
        instance: &Instance,
        variables: &OrderedSet<Variable>,
        alphabet: &[Letter],
    ) -> CompiledState {
        let mut coded_letters = OrderedSet::default();
        let mut code_of = |letter| {
            let (code, _) = coded_letters.insert_full(instance.letter(letter)?);
            Some(u8::try_from(code).unwrap_or(u8::MAX))
        };
        let codes = alphabet.iter().map(|&letter| code_of(letter)).collect();

        let mut compile = |&element: &Element| match element {
            Element::Letter(letter) => code_of(letter).map(Coded::Letter),
            Element::Variable(variable) => variables.get_index_of(&variable).map(Coded::Variable),
        };
        let mut equations = Vec::new();
        for sides in &state.equations {
            equations
                .push(sides.each_ref().map(|side| side.iter().filter_map(&mut compile).collect()));
        }

        let non_empty = state
            .non_empty()
            .iter()
            .filter_map(|variable| variables.get_index_of(variable))
            .collect();
        let clauses = state
            .clauses
            .iter()
            .filter_map(|clause| compile_clause(clause, instance, variables, alphabet))
            .collect();
        CompiledState {
            is_false: state.is_false(),
            codes,
            equations,
            non_empty,
            clauses,
            buffers: Default::default(),
        }
    }

    pub fn is_solved_by(&mut self, words: &Assignment<'_>) -> bool {
        for equation in &self.equations {
            for (side, spelled) in equation.iter().zip(&mut self.buffers) {
                spelled.clear();
                for element in side {
                    match *element {
                        Coded::Letter(code) => spelled.push(code),
                        Coded::Variable(variable) => spelled.extend(
                            words[variable]
                                .iter()
                                .filter_map(|&letter| self.codes[usize::from(letter)]),
                        ),
                    }
                }
            }
            if self.buffers[0] != self.buffers[1] {
                return false;
            }
        }
        let is_non_empty =
            |&variable: &usize| self.letter_at(words[variable], End::First).is_some();
        let holds = |literal: &CompiledLiteral| {
            let letter = self.letter_at(words[literal.variable], literal.end);
            letter.is_none_or(|letter| !literal.barred[letter])
        };
        !self.is_false
            && self.non_empty.iter().all(is_non_empty)
            && self.clauses.iter().all(|clause| clause.iter().any(holds))
    }

    /// The letter at one end of a word, as a position in the alphabet. Empty blocks are passed
    /// over.
    fn letter_at(&self, word: &[u8], end: End) -> Option<usize> {
        let mut letters = word
            .iter()
            .map(|&letter| usize::from(letter))
            .filter(|&letter| self.codes[letter].is_some());
        if end == End::First { letters.next() } else { letters.next_back() }
    }
}

/// `None` for `X != ""`, which is kept apart, and for a clause on a variable not among `variables`.
fn compile_clause(
    clause: &Clause,
    instance: &Instance,
    variables: &OrderedSet<Variable>,
    alphabet: &[Letter],
) -> Option<Vec<CompiledLiteral>> {
    let mut literals = Vec::new();
    for &restriction in clause.restrictions() {
        let is_barred = |&letter: &Letter| {
            instance.letter(letter).is_some_and(|letter| instance.bars(restriction, letter))
        };
        literals.push(CompiledLiteral {
            variable: variables.get_index_of(&restriction.variable)?,
            end: restriction.end,
            barred: alphabet.iter().map(is_barred).collect(),
        });
    }
    if literals.is_empty() { None } else { Some(literals) }
}

/// All words over `letters` letters up to some length, the shortest first.
///
/// The length is the greatest at which `variables` variables have no more than `most_assignments`
/// assignments, but at least 1.
pub fn short_words(letters: usize, variables: usize, most_assignments: usize) -> Vec<Vec<u8>> {
    let mut words = vec![Vec::new()];
    for length in 1..=LONGEST_WORD {
        let mut longer = Vec::new();
        for word in words.iter().filter(|word| word.len() == length - 1) {
            for letter in 0..letters as u8 {
                longer.push([&word[..], &[letter]].concat());
            }
        }
        let assignments = (words.len() + longer.len()).saturating_pow(variables as u32);
        if length > 1 && assignments > most_assignments {
            break;
        }
        words.extend(longer);
    }
    words
}

/// Whether `test` accepts some way to fill `assignment` from position `from` on with `words`.
/// If so, that way is left in `assignment`.
pub fn any_assignment<'w>(
    words: &'w [Vec<u8>],
    assignment: &mut [&'w [u8]],
    from: usize,
    test: &mut impl FnMut(&mut [&'w [u8]]) -> bool,
) -> bool {
    if from == assignment.len() {
        return test(assignment);
    }
    words.iter().any(|word| {
        assignment[from] = word;
        any_assignment(words, assignment, from + 1, test)
    })
}
