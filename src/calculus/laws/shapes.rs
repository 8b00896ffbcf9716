//! The shapes of sentence that the engine has a quicker way to match.

use super::syntax::{self, Comparison, Guard, Test, names};
use crate::calculus::state::End;
use crate::refal::lang::ast::{Expression, Part, PartKind};

/// Whether the sentence calls a function anywhere.
pub fn has_calls(sentence: &syntax::Sentence) -> bool {
    let mut calls = false;
    for expression in sentence.expressions() {
        expression.walk(&mut |part| calls |= matches!(part.kind, PartKind::Call(_)));
    }
    calls
}

/// Recognises a first item `e.1 e.2 = e.3 e.4` with a guard that wants the parts at one end to be
/// equally long. Returns that end, and the four parts as patterns of their own.
pub fn equal_length_cut(sentence: &syntax::Sentence) -> Option<(End, Vec<Expression>)> {
    let parts: Vec<&Part> = sentence.left[0]
        .subjects
        .iter()
        .filter(|side| side.parts.len() == 2)
        .flat_map(|side| &side.parts)
        .collect();
    let part_names: Vec<&str> = parts.iter().filter_map(|part| part.sequence_variable()).collect();
    let [left_first, left_last, right_first, right_last] = part_names[..] else { return None };

    let end = sentence.guards.iter().filter_map(equally_long_names).find_map(|compared| {
        let compares = |left, right| compared == [left, right] || compared == [right, left];
        if compares(left_first, right_first) {
            Some(End::First)
        } else if compares(left_last, right_last) {
            Some(End::Last)
        } else {
            None
        }
    })?;

    let mut patterns = Vec::new();
    for (part, name) in parts.iter().zip(part_names) {
        let variable = Part { kind: PartKind::Variable(name.into()), span: part.span.clone() };
        patterns.push(Expression::new(vec![variable], 0..0));
    }
    Some((end, patterns))
}

/// The two names of a guard such as `|e.U| = |e.V|`, if each of its words is one name.
fn equally_long_names(guard: &Guard) -> Option<[&str; 2]> {
    let Test::Compare(Comparison::SameLength, [first, second]) = &guard.test else { return None };
    match (&first.parts[..], &second.parts[..]) {
        ([first], [second]) if !guard.negated => Some([first.variable()?, second.variable()?]),
        _ => None,
    }
}

/// The length of `u`, if the sentence is `e.1 u e.2 = e.R => e.1 v e.2 = e.R` and names its context
/// `e.1`, `e.2` and `e.R` nowhere else.
pub fn factor_width(sentence: &syntax::Sentence) -> Option<usize> {
    let ([old], [case]) = (&sentence.left[..], &sentence.cases[..]) else { return None };
    let (context, factor) = context_and_factor(old)?;
    let (new_context, _) = context_and_factor(case.items.first()?)?;

    let [before, after, other_side] = context;
    let are_distinct = before != after && before != other_side && after != other_side;
    // Each name of the context stands once on the left and once in the outcome.
    let mentions =
        sentence.expressions().flat_map(names).filter(|(name, _)| context.contains(name)).count();
    let only_copies_context =
        are_distinct && context == new_context && mentions == 2 * context.len();
    // The two expressions are the sides of the new equation.
    let gives_one_equation = case.expressions().count() == 2 && !case.is_false;
    let has_fixed_width =
        !factor.is_empty() && factor.iter().all(|part| part.sequence_variable().is_none());

    (only_copies_context && gives_one_equation && has_fixed_width).then_some(factor.len())
}

/// Takes `e.1 u e.2 = e.R` apart into its three names and `u`.
fn context_and_factor(item: &syntax::Item) -> Option<([&str; 3], &[Part])> {
    let [left, right] = &item.subjects[..] else { return None };
    let [before, factor @ .., after] = &left.parts[..] else { return None };
    let [other_side] = &right.parts[..] else { return None };
    let context =
        [before.sequence_variable()?, after.sequence_variable()?, other_side.sequence_variable()?];
    Some((context, factor))
}
