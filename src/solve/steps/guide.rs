//! A known solution, as it is compressed along with the states of a derivation.
//!
//! Its words are written in *meanings*, which stay the same while the rules rename letters. A
//! meaning is a position in the table that [`script_from_solution`](super::script_from_solution)
//! keeps.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::calculus::recompress::Piece;
use crate::calculus::state::{
    Definitions, Element, End, IndexValues, Letter, Operation, Restriction, State, Variable,
};

/// The solution at one state of the branch.
#[derive(Clone, Default)]
pub struct Guide {
    /// The meaning of each letter, or `None` if it is empty.
    pub letters: FxHashMap<Letter, Option<usize>>,
    pub words: IndexMap<Variable, GuidedWord>,
}

/// The word that a variable had in the first state, in three parts.
#[derive(Clone, Default)]
pub struct GuidedWord {
    /// What the steps have popped from its front.
    pub front: Vec<usize>,
    /// What the variable stands for now.
    pub rest: Vec<usize>,
    /// What they have popped from its back, the last letter first.
    pub back: Vec<usize>,
}

impl Guide {
    pub fn letter(&self, letter: Letter) -> Option<usize> {
        self.letters.get(&letter).copied().flatten()
    }

    fn word(&self, variable: Variable) -> &[usize] {
        self.words.get(&variable).map_or(&[], |word| &word.rest)
    }

    fn spell(&self, side: &[Element]) -> Vec<usize> {
        let mut spelled = Vec::new();
        for &element in side {
            match element {
                Element::Letter(letter) => spelled.extend(self.letter(letter)),
                Element::Variable(variable) => spelled.extend(self.word(variable)),
            }
        }
        spelled
    }

    /// The letters of the equations, by their meanings.
    pub fn known(&self, state: &State) -> FxHashMap<usize, Letter> {
        state
            .letters()
            .into_iter()
            .filter_map(|written| Some((self.letter(written)?, written)))
            .collect()
    }

    pub fn solves(&self, state: &State) -> bool {
        let known = self.known(state);
        let definitions = Definitions::new(&state.conditions);
        let holds = |&literal: &Restriction| {
            let letter =
                literal.end.of(self.word(literal.variable)).and_then(|meaning| known.get(meaning));
            letter.is_none_or(|&letter| !definitions.bars(literal, letter))
        };
        let meets_clauses = state.clauses.iter().all(|clause| match clause.non_empty() {
            Some(variable) => !self.word(variable).is_empty(),
            None => clause.restrictions().iter().any(holds),
        });
        meets_clauses
            && state.equations.iter().all(|[left, right]| self.spell(left) == self.spell(right))
    }

    /// Follows the substitution of `pieces` for `variable`, and gives `values` to the indices in
    /// them. `None` if the variable's word does not have that form.
    pub fn substitute(
        &mut self,
        variable: Variable,
        pieces: &[Piece],
        values: &mut IndexValues,
    ) -> Option<()> {
        let itself = Piece::Element(Element::Variable(variable));
        let remainder = pieces.iter().position(|piece| *piece == itself);
        let (before, after) = match remainder {
            Some(at) => (&pieces[..at], &pieces[at + 1..]),
            None => (pieces, &[][..]),
        };
        for piece in before {
            self.pop(variable, End::First, piece, values)?;
        }
        for piece in after.iter().rev() {
            self.pop(variable, End::Last, piece, values)?;
        }
        if remainder.is_none() && !self.word(variable).is_empty() {
            return None;
        }
        Some(())
    }

    /// Takes a letter, or a whole block, off one end of a variable's word. `None` if that is not
    /// there.
    fn pop(
        &mut self,
        variable: Variable,
        end: End,
        piece: &Piece,
        values: &mut IndexValues,
    ) -> Option<()> {
        let letter = match piece {
            Piece::Element(element) => self.letter(element.letter()?)?,
            Piece::Power(base, _) => self.letter(*base)?,
        };
        let GuidedWord { front, rest, back } = self.words.get_mut(&variable)?;
        let runs = Vec::from_iter(rest.chunk_by(usize::eq));
        let copies = end.of(&runs).filter(|run| run[0] == letter).map_or(0, |run| run.len());
        let count = match piece {
            Piece::Element(_) if copies == 0 => return None,
            Piece::Element(_) => 1,
            Piece::Power(_, exponent) => {
                // The exponent is a new index plus a constant.
                let index = exponent.terms.first()?.0;
                let value = (copies as u64).checked_sub(exponent.constant)?;
                values.insert(index, value.into());
                copies
            }
        };
        match end {
            End::First => front.extend(rest.drain(..count)),
            End::Last => back.extend(rest.drain(rest.len() - count..)),
        }
        Some(())
    }

    /// The steps that shorten the solution or empty a variable, the one that gains most first.
    pub fn steps(&self, state: &State) -> IndexMap<Operation, usize> {
        let known = self.known(state);
        let mut gains = IndexMap::<Operation, usize>::new();
        for [side, _] in &state.equations {
            for pair in self.spell(side).windows(2) {
                if let Some((&a, &b)) = known.get(&pair[0]).zip(known.get(&pair[1])) {
                    *gains.entry(Operation::joining(a, b)).or_default() += 1;
                }
            }
        }
        for variable in state.variables() {
            if let [only] = self.word(variable)
                && let Some(&letter) = known.get(only)
            {
                *gains.entry(Operation::Block(letter)).or_default() += 1;
            }
        }
        gains.sort_by_key(|_, gain| std::cmp::Reverse(*gain));
        gains
    }
}
