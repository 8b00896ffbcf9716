//! Things in a law that are legal but probably not meant.

use indexmap::IndexMap;

use super::goals::Laws;
use super::syntax::{Case, Sentence, is_capital, names, scope};
use crate::base::error::Error;
use crate::base::source::Span;
use crate::refal::lang::ast::Expression;
use crate::refal::lang::{Program, covers, unused};

/// Warnings about the rules, the functions and the laws of a program.
pub fn lints(program: &Program, laws: &Laws) -> Vec<Error> {
    let mut warnings = program.lints();
    for (number, rule) in program.rules.iter().enumerate() {
        let mut warn = |span: &Span, message: String| {
            warnings.push(program.source(&rule.site).warning(span.clone(), message));
        };
        let sentences = Vec::from_iter(laws.syntax(number));
        for (position, sentence) in sentences.iter().enumerate() {
            if sentences[..position].iter().any(|earlier| hides(earlier, sentence)) {
                warn(
                    &sentence.span,
                    "this sentence is never reached: an earlier one matches all that it does"
                        .into(),
                );
            }
            lint_names(sentence, &mut warn);
        }
    }
    warnings
}

/// Whether `earlier` fires wherever `later` matches: it has no guard, and an outcome that always counts.
fn hides(earlier: &Sentence, later: &Sentence) -> bool {
    let always_counts = |case: &Case| case.is_false || case.substitution.is_empty();
    let pairs = earlier.left.iter().zip(&later.left);
    let patterns =
        pairs.clone().flat_map(|(general, special)| general.subjects.iter().zip(&special.subjects));
    earlier.guards.is_empty()
        && earlier.cases.iter().all(always_counts)
        && earlier.left.len() <= later.left.len()
        && pairs.into_iter().all(|(general, special)| general.kinds.includes(special.kinds))
        && covers(&Vec::from_iter(
            patterns.map(|(general, special)| (&general.parts[..], &special.parts[..])),
        ))
}

fn lint_names(sentence: &Sentence, warn: &mut impl FnMut(&Span, String)) {
    fn tally<'a>(
        expressions: impl Iterator<Item = &'a Expression>,
    ) -> IndexMap<&'a str, (usize, &'a Span)> {
        let mut mentions = IndexMap::new();
        for (name, span) in expressions.flat_map(names).filter(|(name, _)| scope(name).is_none()) {
            mentions.entry(name).or_insert((0, span)).0 += 1;
        }
        mentions
    }
    let guards = sentence.guards.iter().flat_map(|guard| guard.test.expressions()).flatten();
    let matched = tally(sentence.left.iter().flat_map(|item| &item.subjects).chain(guards));
    let built = tally(sentence.cases.iter().flat_map(Case::expressions));
    // In a law that drops an item, a name such as `e.More` says what is dropped.
    let replaces =
        sentence.cases.iter().any(|case| !case.items.is_empty()) && sentence.cases.len() == 1;
    for (name, &(count, span)) in &matched {
        let is_in_equation = sentence
            .left
            .iter()
            .any(|item| item.subjects.len() == 2 && item.span.contains(&span.start));
        if let Some(message) = unused(name)
            .filter(|_| replaces && is_in_equation && count == 1 && !built.contains_key(name))
        {
            warn(span, message);
        }
    }
    for case in &sentence.cases {
        for (name, (count, span)) in tally(case.expressions()) {
            let is_in_word = |[_, word]: &[Expression; 2]| word.span.contains(&span.start);
            let is_in_equation = |item: &super::syntax::Item| {
                item.subjects.len() == 2 && item.span.contains(&span.start)
            };
            let is_placed =
                case.substitution.iter().any(is_in_word) || case.items.iter().any(is_in_equation);
            if is_capital(name) && !matched.contains_key(name) && count == 1 && !is_placed {
                warn(
                    span,
                    format!("`{name}` is a new variable, and is in no equation or substitution"),
                );
            }
        }
    }
}
