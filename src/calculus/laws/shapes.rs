//! The shapes of sentence that the engine has a quicker way to match.

use super::syntax::{self, Comparison, Guard, Test, names};
use crate::calculus::state::End;
use crate::refal::lang::ast::{Expression, Part, PartKind};

pub fn calls(sentence: &syntax::Sentence) -> bool {
    let mut calls = false;
    for expression in sentence.expressions() {
        expression.walk(&mut |part| calls |= matches!(part.kind, PartKind::Call(_)));
    }
    calls
}

/// If the first item is `e.1 e.2 = e.3 e.4`, and a guard wants the parts at one end to be equally
/// long: that end, and the four parts.
pub fn cut(sentence: &syntax::Sentence) -> Option<(End, Vec<Expression>)> {
    let parts: Vec<&Part> = sentence.left[0]
        .subjects
        .iter()
        .filter(|side| side.parts.len() == 2)
        .flat_map(|side| &side.parts)
        .collect();
    let own: Vec<&str> = parts.iter().filter_map(|part| part.sequence_variable()).collect();
    let [left_first, left_last, right_first, right_last] = own[..] else { return None };
    let end = sentence.guards.iter().find_map(|guard| {
        let Guard { negated: false, test: Test::Compare(Comparison::SameLength, words), .. } =
            guard
        else {
            return None;
        };
        let [a, b] = words
            .each_ref()
            .map(|word| word.parts.first().filter(|_| word.parts.len() == 1)?.variable());
        let is = |x, y| [a, b] == [Some(x), Some(y)] || [a, b] == [Some(y), Some(x)];
        is(left_first, right_first)
            .then_some(End::First)
            .or(is(left_last, right_last).then_some(End::Last))
    })?;
    let alone = |(part, name): (&&Part, &str)| {
        Expression::new(
            vec![Part { kind: PartKind::Variable(name.into()), span: part.span.clone() }],
            0..0,
        )
    };
    Some((end, parts.iter().zip(own).map(alone).collect()))
}

/// The length of `u`, if the sentence is `e.1 u e.2 = e.R => e.1 v e.2 = e.R` and names its context
/// nowhere else.
pub fn window(sentence: &syntax::Sentence) -> Option<usize> {
    /// The names of `e.1 … e.2 = e.R`, and what is between the first two.
    fn frame(item: &syntax::Item) -> Option<([&str; 3], &[Part])> {
        let [left, right] = &item.subjects[..] else { return None };
        let ([first, middle @ .., last], [other]) = (&left.parts[..], &right.parts[..]) else {
            return None;
        };
        Some((
            [first.sequence_variable()?, last.sequence_variable()?, other.sequence_variable()?],
            middle,
        ))
    }
    let ([old], [case]) = (&sentence.left[..], &sentence.cases[..]) else { return None };
    let ((context, middle), (kept, _)) = (frame(old)?, frame(case.items.first()?)?);
    let mentions =
        sentence.expressions().flat_map(names).filter(|(name, _)| context.contains(name));
    let is_local = context == kept
        && mentions.count() == 2 * context.len()
        && context[0] != context[1]
        && !context[..2].contains(&context[2])
        && case.expressions().count() == 2
        && !case.is_false
        && middle.iter().all(|part| part.sequence_variable().is_none());
    (is_local && !middle.is_empty()).then_some(middle.len())
}
