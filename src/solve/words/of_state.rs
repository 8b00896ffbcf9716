//! States of the calculus as claims, and models of those as solutions.

use super::claim::{self, Claim, Model, Symbol, length};
use crate::base::collections::OrderedSet;
use crate::calculus::state::{Clause, Element, IndexValues, Instance, Letter, Restriction};
use crate::calculus::state::{Solution, State, Variable};
use crate::math::arith::Constraint;
use crate::math::text::Place;

/// The claims that `state` makes under `values`. A variable is its position in `variables`.
pub fn claims(state: &State, values: &IndexValues, variables: &OrderedSet<Variable>) -> Vec<Claim> {
    let instance = Instance::new(state, values);
    let number = |variable| variables.get_index_of(&variable).unwrap_or_default() as u32;
    // A letter may be empty under these values.
    let symbol = |element: &Element| match *element {
        Element::Letter(letter) => instance.letter(letter).map(Symbol::Letter),
        Element::Variable(variable) => Some(Symbol::Variable(number(variable))),
    };
    let word = |side: &Vec<Element>| side.iter().filter_map(symbol).collect();
    let mut claims =
        Vec::from_iter(state.equations.iter().map(|it| Claim::Equal(it.each_ref().map(word))));

    let letters: OrderedSet<Letter> =
        state.letters().into_iter().filter_map(|written| instance.letter(written)).collect();
    let restriction = |literal: Restriction| claim::Restriction {
        variable: number(literal.variable),
        end: literal.end,
        barred: instance.barred(literal, &letters),
    };
    // Several clauses may bar one letter.
    let mut barred_already = OrderedSet::default();
    for &clause in &state.clauses {
        match clause {
            Clause::NonEmpty(variable) => {
                let length = length(&[Symbol::Variable(number(variable))]);
                claims.push(Claim::Arithmetic(Constraint::positive(length)));
            }
            Clause::One(literal) => {
                let claim::Restriction { variable, end, barred } = restriction(literal);
                for letter in barred {
                    if !barred_already.insert((variable, end, letter)) {
                        continue;
                    }
                    let words =
                        [Symbol::Letter(letter), Symbol::Variable(variable)].map(|it| vec![it]);
                    claims.push(Claim::Absent(Place::At(end), words));
                }
            }
            Clause::Either(literals) => {
                // A restriction that bars no letter of the equations can always be met.
                let restrictions = literals.map(restriction);
                if restrictions.iter().all(|restriction| !restriction.barred.is_empty()) {
                    claims.push(Claim::Restricted(restrictions.into()));
                }
            }
        }
    }
    claims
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
