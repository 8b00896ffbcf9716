//! States of the calculus: equations, with clauses that restrict their variables and conditions
//! that define their letters.

mod codec;
mod condition;
mod forms;
mod instance;
mod meaning;
mod operation;
#[cfg(test)]
pub mod oracle;
mod problem;
pub mod random;
mod substitution;
mod symbol;

pub use codec::{Codec, Words};
pub use condition::{Condition, Definition, Definitions, Exponent, definition_order, erasable};
pub use instance::{IndexValues, Instance};
pub use meaning::Solution;
pub use operation::Operation;
pub use problem::{Constraint, Demand, Problem};
pub use substitution::Substitution;
pub use symbol::{Element, Index, Variable};

pub use crate::math::text::{End, Letter};

use rustc_hash::FxHashMap;

use crate::base::collections::OrderedSet;

/// A system of word equations, with restrictions on its variables and definitions of its letters.
///
/// It is parsed from either notation with [`str::parse`], and displayed in the math notation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    /// None only in the state `False`.
    pub(crate) equations: Vec<Equation>,
    pub(crate) clauses: Vec<Clause>,
    pub(crate) conditions: Vec<Condition>,
}

/// The two sides of an equation.
pub type Equation = [Vec<Element>; 2];

/// The literal `not letter starts variable`, or `not letter ends variable`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Restriction {
    pub variable: Variable,
    pub end: End,
    pub letter: Letter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Clause {
    NonEmpty(Variable),
    One(Restriction),
    /// An `ends` literal or a `starts` literal, in this order.
    Either([Restriction; 2]),
}

impl Clause {
    /// The clause of two literals, if they are at different ends.
    pub fn either(a: Restriction, b: Restriction) -> Option<Clause> {
        (a.end != b.end).then_some(Clause::Either(if a.end == End::Last { [a, b] } else { [b, a] }))
    }

    /// The `ends` and `starts` literals.
    pub fn restrictions(&self) -> &[Restriction] {
        match self {
            Clause::NonEmpty(_) => &[],
            Clause::One(restriction) => std::slice::from_ref(restriction),
            Clause::Either(both) => both,
        }
    }

    pub fn non_empty(&self) -> Option<Variable> {
        if let Clause::NonEmpty(variable) = self { Some(*variable) } else { None }
    }
}

impl State {
    pub(crate) const FALSE: State = State::new(Vec::new());

    pub(crate) const fn new(equations: Vec<Equation>) -> State {
        State { equations, clauses: Vec::new(), conditions: Vec::new() }
    }

    /// Whether a rule has rewritten the state to `False`.
    pub(crate) fn is_false(&self) -> bool {
        self.equations.is_empty()
    }

    /// The sides of the equations, in reading order.
    pub(crate) fn sides(&self) -> impl Iterator<Item = &Vec<Element>> {
        self.equations.iter().flatten()
    }

    pub(crate) fn elements(&self) -> impl Iterator<Item = Element> {
        self.sides().flatten().copied()
    }

    /// The variables of the equations.
    pub(crate) fn variables(&self) -> OrderedSet<Variable> {
        self.elements().filter_map(Element::variable).collect()
    }

    /// The letters of the equations.
    pub(crate) fn letters(&self) -> OrderedSet<Letter> {
        self.elements().filter_map(Element::letter).collect()
    }

    pub(crate) fn restrictions(&self) -> impl Iterator<Item = &Restriction> {
        self.clauses.iter().flat_map(Clause::restrictions)
    }

    /// The variables that are not nullable.
    pub(crate) fn non_empty(&self) -> OrderedSet<Variable> {
        self.clauses.iter().filter_map(Clause::non_empty).collect()
    }

    /// The variables of the equations and of the clauses.
    pub(crate) fn all_variables(&self) -> OrderedSet<Variable> {
        let mut variables = self.variables();
        variables.extend(self.non_empty());
        variables.extend(self.restrictions().map(|restriction| restriction.variable));
        variables
    }

    /// Every mention of a letter, anywhere in the state.
    pub(crate) fn all_letters(&self) -> impl Iterator<Item = Letter> {
        let defined = self.conditions.iter().flat_map(|condition| {
            let [first, last] = condition.definition.parts();
            [condition.letter, first, last]
        });
        let restricted = self.restrictions().map(|restriction| restriction.letter);
        self.elements().filter_map(Element::letter).chain(restricted).chain(defined)
    }

    pub(crate) fn indices(&self) -> OrderedSet<Index> {
        let exponents =
            self.conditions.iter().filter_map(|condition| condition.definition.exponent());
        exponents.flat_map(|exponent| exponent.terms.iter().map(|&(index, _)| index)).collect()
    }

    /// The first elements that differ at each end of each equation.
    pub(crate) fn facing(&self) -> impl Iterator<Item = (End, [Element; 2])> {
        self.equations.iter().flat_map(|[left, right]| {
            let differ = |(a, b): (&Element, &Element)| (a != b).then_some([*a, *b]);
            let first = left.iter().zip(right).find_map(differ);
            let last = left.iter().rev().zip(right.iter().rev()).find_map(differ);
            End::BOTH.into_iter().zip([first, last]).filter_map(|(end, pair)| Some((end, pair?)))
        })
    }

    /// How near each letter of the equations comes to an end of a side.
    pub(crate) fn distances(&self) -> FxHashMap<Letter, usize> {
        let mut distances = FxHashMap::default();
        for side in self.sides() {
            for (at, letter) in
                side.iter().enumerate().filter_map(|(at, it)| Some((at, it.letter()?)))
            {
                let distance = distances.entry(letter).or_insert(usize::MAX);
                *distance = at.min(side.len() - 1 - at).min(*distance);
            }
        }
        distances
    }

    /// Whether the two sides of each equation are the same.
    pub(crate) fn is_trivial(&self) -> bool {
        !self.is_false() && self.equations.iter().all(|[left, right]| left == right)
    }

    /// Whether no variable occurs more than twice in the equations.
    pub(crate) fn is_quadratic(&self) -> bool {
        let mut occurrences = Vec::from_iter(self.elements().filter_map(Element::variable));
        occurrences.sort_unstable();
        occurrences.chunk_by(Variable::eq).all(|run| run.len() <= 2)
    }

    /// The number of elements, clauses and conditions.
    pub(crate) fn size(&self) -> usize {
        self.sides().map(Vec::len).sum::<usize>() + self.clauses.len() + self.conditions.len()
    }
}
