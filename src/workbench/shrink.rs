//! Making a state that shows a fault as small as it can be.

use crate::base::collections::OrderedSet;
use crate::calculus::state::{Clause, Definition, Element, State, Variable};

/// The states that are one small change simpler than `state`.
fn simpler(state: &State) -> Vec<State> {
    let mut found = Vec::new();
    let mut add = |change: &dyn Fn(&mut State)| {
        let mut copy = state.clone();
        change(&mut copy);
        found.push(copy);
    };
    for (e, sides) in state.equations.iter().enumerate() {
        if state.equations.len() > 1 {
            add(&|state| drop(state.equations.remove(e)));
        }
        let positions = |side: usize| (0..sides[side].len()).map(Some).chain([None]);
        for removed in positions(0)
            .flat_map(|left| positions(1).map(move |right| [left, right]))
            .filter(|removed| *removed != [None; 2])
        {
            add(&|state| {
                for (side, position) in state.equations[e].iter_mut().zip(removed) {
                    position.map(|position| side.remove(position));
                }
            });
        }
    }
    for (c, clause) in state.clauses.iter().enumerate() {
        add(&|state| _ = state.clauses.remove(c));
        if let Clause::Either(literals) = clause {
            literals
                .iter()
                .for_each(|&literal| add(&|state| state.clauses[c] = Clause::One(literal)));
        }
    }
    for (c, condition) in state.conditions.iter().enumerate() {
        add(&|state| drop(state.conditions.remove(c)));
        if let Definition::Block(base, exponent) = &condition.definition {
            for t in 0..exponent.terms.len() {
                let mut exponent = exponent.clone();
                exponent.terms.remove(t);
                add(&|state| {
                    state.conditions[c].definition = Definition::Block(*base, exponent.clone())
                });
            }
        }
    }
    // Last, the plainest names.
    let letters = ['a', 'b'].map(|character| Element::Letter(character.into()));
    let variables = ["X", "Y"].map(|name| Element::Variable(Variable::new(name)));
    for old in state.elements().collect::<OrderedSet<_>>() {
        let names = if old.letter().is_some() { letters } else { variables };
        for new in names.into_iter().take_while(|&name| name != old) {
            add(&|state| {
                let elements = state.equations.iter_mut().flatten().flatten();
                elements.filter(|element| **element == old).for_each(|element| *element = new);
            });
        }
    }
    found
}

/// Simplifies the state that gave `fault` for as long as `find` still finds one.
pub fn shrink<F>(
    mut state: State,
    mut fault: F,
    mut find: impl FnMut(&State) -> Option<F>,
) -> (State, F) {
    while let Some(smaller) =
        simpler(&state).into_iter().find_map(|state| find(&state).map(|fault| (state, fault)))
    {
        (state, fault) = smaller;
    }
    (state, fault)
}
