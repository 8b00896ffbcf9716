//! Cases, goals, hints and trees as JSON.

use serde_json::{Map, Value, json};

use super::cases::{FAILED_CHECK, Judged, judge};
use super::style::Report;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::derivation::{Effect, Goal, Hint, Position, Spot, Standing, Tree};
use crate::calculus::notation::{
    Printer, clause_json, condition_json, element_json, exponent_json, state_json,
};
use crate::calculus::recompress::{Piece, Replacements, Verdict};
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
    let words = |words: &Replacements| -> Value {
        words
            .iter()
            .map(|(name, word)| (name.name(), word.iter().map(piece).collect::<Value>()))
            .collect()
    };
    let mut whole = record.composed(judged.source).filter(|_| !record.laws.is_empty());
    whole.iter_mut().for_each(|whole| {
        whole.retain(|&old, word| *word != [Piece::Element(Element::Variable(old))])
    });
    let variables = words(whole.as_ref().unwrap_or(&record.substitution));
    let indices = record.indices.iter().map(|(index, sum)| (index.name(), exponent_json(sum)));
    let fields = [
        ("refal", Printer::REFAL.state(state).into()),
        ("math", Printer::TYPED.state(state).into()),
        ("verdict", judged.verdict.name().into()),
        ("state", state_json(state)),
        ("substitution", json!({ "variables": variables, "indices": indices.collect::<Value>() })),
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
    if !record.laws.is_empty() {
        object
            .insert("laws".into(), record.stages().skip(1).map(|law| words(&law.words)).collect());
    }
    object.extend(judged.family.iter().map(|family| ("family".into(), family.json())));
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

pub fn hint_json(hint: &Hint) -> Value {
    let commands =
        Vec::from_iter(hint.operations.iter().map(|step| Printer::TYPED.operation(step)));
    let cases = if let Effect::Cases(count) = hint.effect { count } else { Some(1) };
    json!({ "commands": commands, "cases": cases, "effect": PLAIN.effect(hint.effect) })
}

/// The goals and the conclusion, with the solutions that have been found.
pub fn goals_json(tree: &Tree, standing: &Standing, budget: &Budget) -> Result<Value> {
    let goal = |(goal, number): (&Goal, usize)| {
        let (branch, origin) = (&tree[goal.spot], tree.steps[goal.spot.step].origin.as_ref());
        json!({
            "number": number,
            "command": format!("goal {number}"),
            "node": branch.node,
            "parent": origin.map(|(node, _)| node),
            "step": origin.map(|(_, operation)| Printer::TYPED.operation(operation)),
            "case": goal.spot.branch + 1,
            "math": Printer::TYPED.state(&branch.case.state),
            "state": state_json(&branch.case.state),
            "remainder": goal.remainder.as_ref().map(|left| PLAIN.remainder(left)),
        })
    };
    let goals: Value = standing.goals.iter().zip(1..).map(goal).collect();
    let mut object = json!({ "goals": goals, "conclusion": standing.conclusion().name() });
    let mut families = Vec::new();
    for &spot in &standing.successes {
        families.extend(tree.family(spot, budget)?.map(|family| family.json()));
    }
    if let (Some(&first), Value::Object(fields)) = (standing.successes.first(), &mut object) {
        fields.extend(tree.solution(first, budget)?.map(solution_json).unwrap_or_default());
        fields.insert("families".into(), families.into());
    }
    Ok(object)
}

/// The steps in the order in which they were taken, each with all its cases. The list is flat, as
/// a tree may be deeper than readers of JSON allow.
pub fn tree_json(tree: &Tree, budget: &Budget) -> Result<Value> {
    let standing = tree.standing(budget)?;
    let case = |spot: Spot| {
        let (mark, judged) = (standing[spot], judge(tree, spot, budget)?);
        Ok(json!({
            "number": spot.branch + 1,
            "node": tree[spot].node,
            "math": Printer::TYPED.state(&judged.case.state),
            "verdict": judged.verdict.name(),
            "status": if mark.is_solved { "sat" } else if mark.is_closed { "unsat" } else { "open" },
            "goal": mark.goal.map(|position| position + 1),
            "repeats": mark.repeats,
        }))
    };
    let step = |step: usize| {
        let origin = tree.steps[step].origin.as_ref();
        Ok(json!({
            "from": origin.map(|(node, _)| node),
            "command": origin.map(|(_, operation)| Printer::TYPED.operation(operation)),
            "cases": tree.cases(step).map(case).collect::<Result<Value>>()?,
        }))
    };
    let steps = (1..tree.steps.len()).map(step).collect::<Result<Value>>()?;
    let here = match tree.position {
        Position::At(node) => json!({ "node": node }),
        Position::Waiting(step) => json!({ "step": step - 1 }),
    };
    let whole = json!({ "root": case(Spot::ROOT)?, "steps": steps, "here": here });
    Ok(json!({ "tree": whole, "conclusion": standing.conclusion().name() }))
}
