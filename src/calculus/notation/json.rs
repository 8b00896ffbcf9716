//! States as structured data.

use serde_json::{Value, json};

use crate::calculus::state::{
    Clause, Condition, Definition, Element, End, Exponent, Letter, State,
};

fn letter_json(letter: Letter) -> Value {
    json!({ "letter": letter.character, "number": letter.number })
}

pub fn element_json(element: Element) -> Value {
    match element {
        Element::Letter(letter) => letter_json(letter),
        Element::Variable(variable) => json!({ "variable": variable.name() }),
    }
}

pub fn exponent_json(exponent: &Exponent) -> Value {
    let terms: Value = exponent
        .terms
        .iter()
        .map(|(index, factor)| json!({ "index": index.name(), "factor": factor }))
        .collect();
    json!({ "terms": terms, "constant": exponent.constant })
}

/// The literals of a clause.
pub fn clause_json(clause: &Clause) -> Value {
    let non_empty =
        clause.non_empty().map(|variable| json!({ "variable": variable.name(), "not": "empty" }));
    let restrictions = clause.restrictions().iter().map(|restriction| {
        let end = if restriction.end == End::First { "starts" } else { "ends" };
        json!({ "variable": restriction.variable.name(), "not": end, "with": letter_json(restriction.letter) })
    });
    non_empty.into_iter().chain(restrictions).collect()
}

pub fn condition_json(Condition { letter, definition }: &Condition) -> Value {
    match definition {
        Definition::Block(base, exponent) => {
            json!({ "defines": letter_json(*letter), "base": letter_json(*base), "exponent": exponent_json(exponent) })
        }
        Definition::Pair(..) => {
            json!({ "defines": letter_json(*letter), "pair": definition.parts().map(letter_json) })
        }
    }
}

/// `false` for the state `False`.
pub fn state_json(state: &State) -> Value {
    if state.is_false() {
        return false.into();
    }
    let side = |side: &[Element]| side.iter().copied().map(element_json).collect::<Value>();
    json!({
        "equations": state.equations.iter().map(|[left, right]| json!({ "left": side(left), "right": side(right) })).collect::<Value>(),
        "clauses": state.clauses.iter().map(clause_json).collect::<Value>(),
        "conditions": state.conditions.iter().map(condition_json).collect::<Value>(),
    })
}
