//! States, their solutions and their exponents under other names.

use super::{
    Clause, Condition, Definition, Element, Exponent, Index, IndexValues, Instance, Letter,
    Restriction, Solution, State, Variable,
};
use crate::base::collections::OrderedSet;
use crate::math::arith::{Linear, Unknown};
use crate::math::text::Text;

impl Variable {
    /// The variable `X0`, `X1`, … with the given number.
    pub fn numbered(number: usize) -> Variable {
        Variable::new(&format!("X{number}"))
    }
}

impl Exponent {
    /// The exponent as an expression, whose unknowns are positions in `indices`.
    pub fn linear(&self, indices: &mut OrderedSet<Index>) -> Linear {
        let unknown = |&(index, factor): &(Index, u64)| {
            (Unknown::natural(indices.insert_full(index).0 as u32), factor.into())
        };
        Linear::new(self.terms.iter().map(unknown), self.constant)
    }
}

impl Clause {
    fn map(self, restriction: impl Fn(Restriction) -> Restriction) -> Clause {
        match self {
            Clause::NonEmpty(_) => self,
            Clause::One(literal) => Clause::One(restriction(literal)),
            Clause::Either(both) => Clause::Either(both.map(restriction)),
        }
    }
}

impl State {
    /// A solution of the [instance](Self::instance) for `indices`, as one of this state. Letters
    /// that the instance's equations lack become one that the whole state does.
    pub(crate) fn adopt(&self, mut solution: Solution, indices: IndexValues) -> Solution {
        let instance = Instance::new(self, &indices);
        let written: OrderedSet<Letter> =
            self.letters().into_iter().filter_map(|name| instance.letter(name)).collect();
        let stranger = self.strangers().next();
        let mut variables = self.all_variables();
        variables.sort();
        let words = Vec::from_iter(
            variables.iter().map(|name| solution.words.swap_remove(name).unwrap_or_default()),
        );
        let words = Text::rename_all(&words, |letter| {
            if written.contains(&letter) { Some(letter) } else { stranger }
        });
        Solution { indices, words: variables.into_iter().zip(words).collect() }
    }

    /// The letters whose characters the state does not have, the most readable first.
    pub(crate) fn strangers(&self) -> impl Iterator<Item = Letter> + use<> {
        let used: OrderedSet<char> = self.all_letters().map(|letter| letter.character).collect();
        Letter::unused(move |character| used.contains(&character))
    }

    pub(crate) fn rename_variables(&mut self, rename: impl Fn(Variable) -> Variable) {
        for element in self.equations.iter_mut().flatten().flatten() {
            if let Element::Variable(variable) = element {
                *variable = rename(*variable);
            }
        }
        for clause in &mut self.clauses {
            *clause = match *clause {
                Clause::NonEmpty(variable) => Clause::NonEmpty(rename(variable)),
                _ => clause.map(|old| Restriction { variable: rename(old.variable), ..old }),
            };
        }
    }

    /// The state with each variable [numbered](Variable::numbered) by its place in
    /// [`all_variables`](Self::all_variables), and its clauses in a fixed order. States for which
    /// this is equal differ only in the names of their variables.
    pub(crate) fn up_to_variables(mut self) -> State {
        let variables = self.all_variables();
        let names = Vec::from_iter((0..variables.len()).map(Variable::numbered));
        self.rename_variables(|old| variables.get_index_of(&old).map_or(old, |place| names[place]));
        self.clauses.sort_by_cached_key(|clause| {
            let literal = |literal: &Restriction| (literal.variable, literal.end, literal.letter);
            (clause.non_empty(), Vec::from_iter(clause.restrictions().iter().map(literal)))
        });
        self.clauses.dedup();
        self
    }

    /// As [`up_to_variables`](Self::up_to_variables), for letters and indices too.
    pub(crate) fn up_to_names(mut self) -> State {
        let (letters, indices): (OrderedSet<Letter>, _) =
            (self.all_letters().collect(), self.indices());
        let letter = |old: Letter| Letter {
            character: 'a',
            number: letters.get_index_of(&old).unwrap_or_default() as u32,
        };
        let term = |&(old, factor): &(Index, u64)| {
            (Index::numbered(indices.get_index_of(&old).unwrap_or_default()), factor)
        };
        for element in self.equations.iter_mut().flatten().flatten() {
            if let Element::Letter(old) = element {
                *old = letter(*old);
            }
        }
        for clause in &mut self.clauses {
            *clause = clause.map(|old| Restriction { letter: letter(old.letter), ..old });
        }
        for condition in &mut self.conditions {
            let definition = match &condition.definition {
                Definition::Pair(first, last) => Definition::Pair(letter(*first), letter(*last)),
                Definition::Block(base, Exponent { terms, constant }) => Definition::Block(
                    letter(*base),
                    Exponent { terms: terms.iter().map(term).collect(), constant: *constant },
                ),
            };
            *condition = Condition { letter: letter(condition.letter), definition };
        }
        self.conditions.sort_by_key(|condition| condition.letter);
        self.up_to_variables()
    }
}
