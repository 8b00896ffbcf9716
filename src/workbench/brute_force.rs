//! Trying assignments on a small state, quickly.

use crate::base::collections::OrderedSet;
use crate::calculus::state::{Clause, Element, End, Instance, Letter, State, Variable};

/// A word for each variable; a letter is its position in the alphabet.
pub type Words<'a> = [&'a [u8]];

enum Piece {
    Letter(u8),
    Variable(usize),
}

struct Literal {
    variable: usize,
    end: End,
    /// For each letter of the alphabet, whether it is barred.
    barred: Vec<bool>,
}

/// A state with numbers for its indices, compiled for one alphabet and one list of variables.
pub struct Judge {
    is_false: bool,
    /// The letter of the state that each letter of the alphabet is; `None` if it is empty.
    alphabet: Vec<Option<u8>>,
    equations: Vec<[Vec<Piece>; 2]>,
    non_empty: Vec<usize>,
    clauses: Vec<Vec<Literal>>,
    sides: [Vec<u8>; 2],
}

impl Judge {
    /// A clause on a variable that is not among `variables` holds: that one is free to obey it.
    pub fn new(
        state: &State,
        instance: &Instance,
        variables: &OrderedSet<Variable>,
        alphabet: &[Letter],
    ) -> Judge {
        let mut codes = OrderedSet::default();
        let mut code = |letter| {
            instance.letter(letter).map(|letter| codes.insert_full(letter).0.min(255) as u8)
        };
        let coded = alphabet.iter().map(|&letter| code(letter)).collect();
        let mut piece = |&element: &Element| match element {
            Element::Letter(letter) => code(letter).map(Piece::Letter),
            Element::Variable(variable) => variables.get_index_of(&variable).map(Piece::Variable),
        };
        let equations = state
            .equations
            .iter()
            .map(|sides| sides.each_ref().map(|side| side.iter().filter_map(&mut piece).collect()))
            .collect();
        let literals = |clause: &Clause| -> Option<Vec<Literal>> {
            let literals = clause.restrictions().iter().map(|&literal| {
                let barred = alphabet.iter().map(|&letter| {
                    instance.letter(letter).is_some_and(|letter| instance.bars(literal, letter))
                });
                Some(Literal {
                    variable: variables.get_index_of(&literal.variable)?,
                    end: literal.end,
                    barred: barred.collect(),
                })
            });
            literals.collect::<Option<Vec<_>>>().filter(|literals| !literals.is_empty())
        };
        Judge {
            is_false: state.is_false(),
            alphabet: coded,
            equations,
            non_empty: state
                .non_empty()
                .iter()
                .filter_map(|variable| variables.get_index_of(variable))
                .collect(),
            clauses: state.clauses.iter().filter_map(literals).collect(),
            sides: Default::default(),
        }
    }

    pub fn accepts(&mut self, words: &Words<'_>) -> bool {
        for equation in &self.equations {
            for (side, spelled) in equation.iter().zip(&mut self.sides) {
                spelled.clear();
                for piece in side {
                    match *piece {
                        Piece::Letter(letter) => spelled.push(letter),
                        Piece::Variable(variable) => spelled.extend(
                            words[variable]
                                .iter()
                                .filter_map(|&letter| self.alphabet[usize::from(letter)]),
                        ),
                    }
                }
            }
            if self.sides[0] != self.sides[1] {
                return false;
            }
        }
        let letter_at = |variable: usize, end| {
            let mut letters = words[variable]
                .iter()
                .map(|&letter| usize::from(letter))
                .filter(|&letter| self.alphabet[letter].is_some());
            if end == End::First { letters.next() } else { letters.next_back() }
        };
        let holds = |literal: &Literal| {
            letter_at(literal.variable, literal.end).is_none_or(|letter| !literal.barred[letter])
        };
        !self.is_false
            && self.non_empty.iter().all(|&variable| letter_at(variable, End::First).is_some())
            && self.clauses.iter().all(|clause| clause.iter().any(holds))
    }
}

/// The shortest words over `letters` letters: all up to the greatest length for which there are
/// at most `most` ways to give one to each of `variables` variables, and at least the single letters.
pub fn short_words(letters: usize, variables: usize, most: usize) -> Vec<Vec<u8>> {
    const LONGEST: usize = 5;
    let mut words = vec![Vec::new()];
    for length in 1..=LONGEST {
        let shorter = words.iter().filter(|word| word.len() == length - 1);
        let longer: Vec<Vec<u8>> = shorter
            .flat_map(|word| (0..letters as u8).map(move |letter| [&word[..], &[letter]].concat()))
            .collect();
        if length > 1 && (words.len() + longer.len()).saturating_pow(variables as u32) > most {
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
