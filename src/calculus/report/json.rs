//! Cases, goals, hints and trees as JSON.
//!
//! `docs/commands.md` and `docs/derivations.md` list the fields. They stay compatible between
//! releases.

use serde_json::{Map, Value, json};

use super::cases::{FAILED_CHECK, Judged, judge};
use super::style::Report;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::derivation::{Effect, Goal, Hint, Mark, Position, Spot, Standing, Tree};
use crate::calculus::notation::{
    Printer, clause_json, condition_json, element_json, exponent_json, state_json,
};
use crate::calculus::recompress::{Case, Piece, Record, Replacements, Verdict};
use crate::calculus::state::{Element, Solution, State};
use crate::math::arith::Int;

/// What writes the sentences inside JSON.
const PLAIN: Report = Report { printer: Printer::TYPED, colour: false };

pub fn case_json(judged: &Judged<'_>) -> Map<String, Value> {
    let Case { state, record } = judged.case;
    let mut object = Map::new();
    object.insert("refal".into(), Printer::REFAL.state(state).into());
    object.insert("math".into(), Printer::TYPED.state(state).into());
    object.insert("verdict".into(), judged.verdict.name().into());
    object.insert("state".into(), state_json(state));
    object.insert("substitution".into(), substitution_json(record, judged.source));
    object.insert("aliases".into(), record.aliases.iter().map(condition_json).collect());
    object.insert("restrictions".into(), record.restrictions.iter().map(clause_json).collect());
    object.insert("letters".into(), record.letters.iter().map(condition_json).collect());
    match (judged.verdict, judged.solution) {
        (Verdict::Contradiction(reason), _) => {
            object.insert("reason".into(), PLAIN.reason(reason).into());
        }
        (Verdict::Success, None) => {
            object.insert("reason".into(), FAILED_CHECK.into());
        }
        (_, Some(solution)) => object.extend(solution_json(solution)),
        _ => {}
    }
    if !record.laws.is_empty() {
        // The first stage is the step's own substitution.
        let laws = record.stages().skip(1).map(|law| replacements_json(&law.words));
        object.insert("laws".into(), laws.collect());
    }
    if let Some(family) = &judged.family {
        object.insert("family".into(), family.json());
    }
    object
}

/// What the step and the laws together put for the variables and the indices of `source`. If that
/// is too long to work out, it is what the step alone put.
fn substitution_json(record: &Record, source: &State) -> Value {
    let variables = match record.composed(source) {
        Some(mut composed) if !record.laws.is_empty() => {
            // The composition also lists the variables that stay as they are.
            composed.retain(|&old, word| *word != [Piece::Element(Element::Variable(old))]);
            replacements_json(&composed)
        }
        _ => replacements_json(&record.substitution),
    };
    let indices: Value =
        record.indices.iter().map(|(index, sum)| (index.name(), exponent_json(sum))).collect();
    json!({ "variables": variables, "indices": indices })
}

fn replacements_json(replacements: &Replacements) -> Value {
    replacements
        .iter()
        .map(|(variable, word)| (variable.name(), word.iter().map(piece_json).collect::<Value>()))
        .collect()
}

fn piece_json(piece: &Piece) -> Value {
    match piece {
        Piece::Element(element) => element_json(*element),
        Piece::Power(base, exponent) => json!({
            "base": element_json(Element::Letter(*base)),
            "exponent": exponent_json(exponent),
        }),
    }
}

/// The fields `solution` and, if the state has indices, `indices`.
pub fn solution_json(solution: &Solution) -> Map<String, Value> {
    let mut object = Map::new();
    let words =
        solution.words.keys().map(|variable| (variable.name(), solution.word(variable.name())));
    object.insert("solution".into(), words.collect());
    if !solution.indices.is_empty() {
        let indices =
            solution.indices.iter().map(|(index, value)| (index.name(), number_json(value)));
        object.insert("indices".into(), indices.collect());
    }
    object
}

/// A number that does not fit 64 bits is written as a string.
fn number_json(number: &Int) -> Value {
    match u64::try_from(number) {
        Ok(small) => small.into(),
        Err(_) => number.to_string().into(),
    }
}

pub fn hint_json(hint: &Hint) -> Value {
    let commands: Vec<String> =
        hint.operations.iter().map(|step| Printer::TYPED.operation(step)).collect();
    let cases = if let Effect::Cases(count) = hint.effect { count } else { Some(1) };
    json!({ "commands": commands, "cases": cases, "effect": PLAIN.effect(hint.effect) })
}

/// The goals and the conclusion, with the solutions that have been found.
pub fn goals_json(tree: &Tree, standing: &Standing, budget: &Budget) -> Result<Value> {
    let goals = standing.goals.iter().zip(1..).map(|(goal, number)| goal_json(tree, goal, number));
    let mut object = Map::new();
    object.insert("goals".into(), goals.collect());
    object.insert("conclusion".into(), standing.conclusion().name().into());

    let mut families = Vec::new();
    for &spot in &standing.successes {
        if let Some(family) = tree.family(spot, budget)? {
            families.push(family.json());
        }
    }
    if let Some(&first) = standing.successes.first() {
        if let Some(solution) = tree.solution(first, budget)? {
            object.extend(solution_json(solution));
        }
        object.insert("families".into(), families.into());
    }
    Ok(object.into())
}

fn goal_json(tree: &Tree, goal: &Goal, number: usize) -> Value {
    let branch = &tree[goal.spot];
    let origin = tree.steps[goal.spot.step].origin.as_ref();
    json!({
        "number": number,
        "command": format!("goal {number}"),
        "node": branch.node,
        "parent": origin.map(|(node, _)| node),
        "step": origin.map(|(_, operation)| Printer::TYPED.operation(operation)),
        "case": goal.spot.branch + 1,
        "math": Printer::TYPED.state(&branch.case.state),
        "state": state_json(&branch.case.state),
        "remainder": goal.remainder.as_ref().map(|remainder| PLAIN.remainder(remainder)),
    })
}

/// The steps in the order in which they were taken, each with all its cases. The list is flat, as
/// a tree may be deeper than readers of JSON allow.
pub fn tree_json(tree: &Tree, budget: &Budget) -> Result<Value> {
    let standing = tree.standing(budget)?;
    let case = |spot: Spot| tree_case_json(tree, spot, standing[spot], budget);

    // Step 0 only normalises the first state. Its one case is the root, and it is not in the list.
    let mut steps = Vec::new();
    for step in 1..tree.steps.len() {
        let origin = tree.steps[step].origin.as_ref();
        let cases = tree.cases(step).map(case).collect::<Result<Value>>()?;
        steps.push(json!({
            "from": origin.map(|(node, _)| node),
            "command": origin.map(|(_, operation)| Printer::TYPED.operation(operation)),
            "cases": cases,
        }));
    }
    let here = match tree.position {
        Position::At(node) => json!({ "node": node }),
        Position::Waiting(step) => json!({ "step": step - 1 }),
    };
    let root = case(Spot::ROOT)?;
    Ok(json!({
        "tree": { "root": root, "steps": steps, "here": here },
        "conclusion": standing.conclusion().name(),
    }))
}

fn tree_case_json(tree: &Tree, spot: Spot, mark: Mark, budget: &Budget) -> Result<Value> {
    let judged = judge(tree, spot, budget)?;
    Ok(json!({
        "number": spot.branch + 1,
        "node": tree[spot].node,
        "math": Printer::TYPED.state(&judged.case.state),
        "verdict": judged.verdict.name(),
        "status": if mark.is_solved { "sat" } else if mark.is_closed { "unsat" } else { "open" },
        "goal": mark.goal.map(|position| position + 1),
        "repeats": mark.repeats,
    }))
}
