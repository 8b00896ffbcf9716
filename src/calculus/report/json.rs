//! Cases as JSON.

use serde_json::{Map, Value, json};

use super::Report;
use super::cases::{FAILED_CHECK, Judged};
use crate::calculus::notation::{
    Printer, clause_json, condition_json, element_json, exponent_json, state_json,
};
use crate::calculus::recompress::{Piece, Verdict};
use crate::calculus::state::{Element, Solution};

const PLAIN: Report = Report { printer: Printer::TYPED, colour: false };

pub fn case_json(judged: &Judged<'_>) -> Map<String, Value> {
    let (state, record) = (&judged.case.state, &judged.case.record);
    let piece = |piece: &Piece| match piece {
        Piece::Element(element) => element_json(*element),
        Piece::Power(base, exponent) => {
            json!({ "base": element_json(Element::Letter(*base)), "exponent": exponent_json(exponent) })
        }
    };
    let variables = record
        .substitution
        .iter()
        .map(|(variable, pieces)| (variable.name(), pieces.iter().map(piece).collect::<Value>()));
    let indices = record.index.iter().map(|(index, sum)| (index.name(), exponent_json(sum)));
    let fields = [
        ("refal", Printer::REFAL.state(state).into()),
        ("math", Printer::TYPED.state(state).into()),
        ("verdict", judged.verdict.name().into()),
        ("state", state_json(state)),
        (
            "substitution",
            json!({ "variables": variables.collect::<Value>(), "indices": indices.collect::<Value>() }),
        ),
        ("aliases", record.aliases.iter().map(condition_json).collect()),
        ("restrictions", record.restrictions.iter().map(clause_json).collect()),
        ("letters", record.letters.iter().map(condition_json).collect()),
    ];
    let mut object: Map<_, _> =
        fields.into_iter().map(|(key, value)| (key.to_owned(), value)).collect();
    match (judged.verdict, &judged.solution) {
        (Verdict::Contradiction(reason), _) => {
            object.extend([("reason".into(), PLAIN.reason(reason).into())])
        }
        (Verdict::Success, None) => object.extend([("reason".into(), FAILED_CHECK.into())]),
        (_, Some(solution)) => object.extend(solution_json(solution)),
        _ => {}
    }
    object
}

/// The fields `solution` and, if the state has indices, `indices`.
pub fn solution_json(solution: &Solution) -> Map<String, Value> {
    let words =
        solution.words.keys().map(|variable| (variable.name(), solution.word(variable.name())));
    let number = |value: &crate::math::arith::Int| {
        u64::try_from(value).map_or_else(|_| Value::from(value.to_string()), Value::from)
    };
    let indices = solution.indices.iter().map(|(index, value)| (index.name(), number(value)));
    let indices = (!solution.indices.is_empty()).then(|| ("indices".into(), indices.collect()));
    [("solution".into(), words.collect())].into_iter().chain(indices).collect()
}
