//! Making a state that shows a fault as small as it can be.
//!
//! The search is greedy, as shrinking is in QuickCheck (Claessen and Hughes). It lists the states
//! that are one small change simpler, goes on with the first that still shows a fault, and stops
//! when none does. So no single change can improve the result, though a smaller state may exist.

use crate::base::collections::OrderedSet;
use crate::calculus::state::{Clause, Definition, Element, State, Variable};

/// Simplifies the state that gave `fault` for as long as `find` still finds one.
pub fn shrink<F>(
    mut state: State,
    mut fault: F,
    mut find: impl FnMut(&State) -> Option<F>,
) -> (State, F) {
    'shrinking: loop {
        for simpler in simpler_states(&state) {
            if let Some(found) = find(&simpler) {
                state = simpler;
                fault = found;
                continue 'shrinking;
            }
        }
        return (state, fault);
    }
}

/// The states that are one small change simpler than `state`.
fn simpler_states(state: &State) -> Vec<State> {
    let mut found = Vec::new();
    simplify_equations(state, &mut found);
    simplify_clauses(state, &mut found);
    simplify_conditions(state, &mut found);
    simplify_names(state, &mut found);
    found
}

/// Drops an equation, or an element from one side of it or from each. Dropping from both sides at
/// once can keep a solution that dropping from either would lose.
fn simplify_equations(state: &State, found: &mut Vec<State>) {
    for (position, [left, right]) in state.equations.iter().enumerate() {
        // A state without equations would be `False`.
        if state.equations.len() > 1 {
            let mut simpler = state.clone();
            simpler.equations.remove(position);
            found.push(simpler);
        }
        let rights = shortened_then_whole(right);
        for new_left in shortened_then_whole(left) {
            for new_right in &rights {
                if new_left.len() < left.len() || new_right.len() < right.len() {
                    let mut simpler = state.clone();
                    simpler.equations[position] = [new_left.clone(), new_right.clone()];
                    found.push(simpler);
                }
            }
        }
    }
}

/// The word without each of its elements in turn, and last the word itself.
fn shortened_then_whole(word: &[Element]) -> Vec<Vec<Element>> {
    let shortened = (0..word.len()).map(|at| [&word[..at], &word[at + 1..]].concat());
    shortened.chain([word.to_vec()]).collect()
}

/// Drops a clause, or one of its two literals.
fn simplify_clauses(state: &State, found: &mut Vec<State>) {
    for (position, clause) in state.clauses.iter().enumerate() {
        let mut simpler = state.clone();
        simpler.clauses.remove(position);
        found.push(simpler);
        if let Clause::Either(literals) = clause {
            for &literal in literals {
                let mut simpler = state.clone();
                simpler.clauses[position] = Clause::One(literal);
                found.push(simpler);
            }
        }
    }
}

/// Drops a condition, or one index from its exponent.
fn simplify_conditions(state: &State, found: &mut Vec<State>) {
    for (position, condition) in state.conditions.iter().enumerate() {
        let mut simpler = state.clone();
        simpler.conditions.remove(position);
        found.push(simpler);
        if let Definition::Block(base, exponent) = &condition.definition {
            for term in 0..exponent.terms.len() {
                let mut exponent = exponent.clone();
                exponent.terms.remove(term);
                let mut simpler = state.clone();
                simpler.conditions[position].definition = Definition::Block(*base, exponent);
                found.push(simpler);
            }
        }
    }
}

/// Renames a letter to `a` or `b`, or a variable to `X` or `Y`, throughout the equations.
fn simplify_names(state: &State, found: &mut Vec<State>) {
    let letters = ['a', 'b'].map(|character| Element::Letter(character.into()));
    let variables = ["X", "Y"].map(|name| Element::Variable(Variable::new(name)));
    for old in state.elements().collect::<OrderedSet<_>>() {
        let names = if old.letter().is_some() { letters } else { variables };
        // Only a name that comes before the old one is simpler, or renaming would never end.
        for new in names.into_iter().take_while(|&name| name != old) {
            let mut simpler = state.clone();
            for element in simpler.equations.iter_mut().flatten().flatten() {
                if *element == old {
                    *element = new;
                }
            }
            found.push(simpler);
        }
    }
}
