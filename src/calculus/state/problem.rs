//! States with what the calculus has no steps for: lengths, disequations and regular constraints.

use super::{Element, Letter, State, Variable};
use crate::base::collections::OrderedSet;
use crate::math::arith::{Int, Relation};
use crate::math::regular::Regex;

/// A [`State`] and any constraints beside it, such as `|X| = |Y| + 1`, `XY != YX` or `X in (ab)*`.
///
/// It is parsed with [`str::parse`], or made from a state.
#[derive(Clone, Debug)]
pub struct Problem {
    /// It has no conditions if there are constraints.
    pub(crate) state: State,
    pub(crate) constraints: Vec<Constraint>,
}

#[derive(Clone, Debug)]
pub struct Constraint {
    pub demand: Demand,
    /// As it was typed.
    pub text: String,
}

#[derive(Clone, Debug)]
pub enum Demand {
    /// The sum of multiples of lengths and a constant stands in this relation to zero.
    Lengths {
        terms: Vec<(Variable, Int)>,
        constant: Int,
        relation: Relation,
    },
    Unequal([Vec<Element>; 2]),
    /// With the letters that are written in the expression.
    Member {
        word: Vec<Element>,
        language: Regex,
        letters: Vec<Letter>,
    },
}

impl From<State> for Problem {
    fn from(state: State) -> Problem {
        Problem { state, constraints: Vec::new() }
    }
}

impl Demand {
    pub fn kind(&self) -> &'static str {
        match self {
            Demand::Lengths { .. } => "a constraint on lengths",
            Demand::Unequal(_) => "a disequation",
            Demand::Member { .. } => "a regular constraint",
        }
    }

    /// All that it mentions.
    fn elements(&self) -> Vec<Element> {
        match self {
            Demand::Lengths { terms, .. } => {
                terms.iter().map(|term| Element::Variable(term.0)).collect()
            }
            Demand::Unequal(sides) => sides.concat(),
            Demand::Member { word, letters, .. } => {
                word.iter().copied().chain(letters.iter().copied().map(Element::Letter)).collect()
            }
        }
    }
}

impl Problem {
    fn mentioned(&self) -> impl Iterator<Item = Element> {
        self.constraints.iter().flat_map(|constraint| constraint.demand.elements())
    }

    /// In the order of their names.
    pub(crate) fn variables(&self) -> OrderedSet<Variable> {
        let mut variables = self.state.all_variables();
        variables.extend(self.mentioned().filter_map(Element::variable));
        variables.sort();
        variables
    }

    /// The letters of the equations, the clauses and the constraints, in order.
    pub(crate) fn letters(&self) -> OrderedSet<Letter> {
        let mut letters = self.state.letters();
        letters.extend(self.state.restrictions().map(|literal| literal.letter));
        letters.extend(self.mentioned().filter_map(Element::letter));
        letters.sort();
        letters
    }

    /// Advice for a problem without a solution, if small letters may have been meant as variables.
    pub(crate) fn slip(&self) -> Option<String> {
        let is_suspect = |letter: &Letter| matches!(letter.character, 'x' | 'y' | 'z');
        match self.state.letters().into_iter().find(is_suspect) {
            _ if self.state.is_false() => None,
            _ if self.variables().is_empty() => {
                Some("this state has no variable; variables are capitals".into())
            }
            suspect => {
                Some(format!("{} is a letter here; variables are capitals", suspect?.character))
            }
        }
    }
}
