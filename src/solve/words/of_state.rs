//! States of the calculus as claims, and models of those as solutions.

use super::claim::{self, Claim, Model, Symbol, length};
use crate::base::collections::OrderedSet;
use crate::calculus::state::{Element, IndexValues, Instance, Letter, Restriction, Solution};
use crate::calculus::state::{State, Variable};
use crate::math::arith::Constraint;

/// The claims that `state` makes under `values`. A variable is its position in `variables`.
pub fn claims(state: &State, values: &IndexValues, variables: &OrderedSet<Variable>) -> Vec<Claim> {
    let instance = Instance::new(state, values);
    let number = |variable| variables.get_index_of(&variable).unwrap_or_default() as u32;
    let symbol = |element: &Element| match *element {
        Element::Letter(letter) => instance.letter(letter).map(Symbol::Letter),
        Element::Variable(variable) => Some(Symbol::Variable(number(variable))),
    };
    let equations = state.equations.iter().map(|sides| {
        Claim::Equal(sides.each_ref().map(|side| side.iter().filter_map(symbol).collect()))
    });
    let letters: OrderedSet<Letter> =
        state.letters().into_iter().filter_map(|written| instance.letter(written)).collect();
    let restriction = |&literal: &Restriction| claim::Restriction {
        variable: number(literal.variable),
        end: literal.end,
        barred: instance.barred(literal, &letters),
    };
    let clauses = state.clauses.iter().map(|clause| match clause.non_empty() {
        Some(variable) => {
            Claim::Arithmetic(Constraint::positive(length(&[Symbol::Variable(number(variable))])))
        }
        None => Claim::Restricted(clause.restrictions().iter().map(restriction).collect()),
    });
    equations.chain(clauses).collect()
}

/// The solution that a model of the [`claims`] stands for.
pub fn solution(
    state: &State,
    indices: IndexValues,
    variables: &OrderedSet<Variable>,
    model: &Model,
) -> Solution {
    let words = variables.iter().copied().zip((0..).map(|number| model.word(number))).collect();
    state.adopt(Solution { words, indices: IndexValues::new() }, indices)
}
