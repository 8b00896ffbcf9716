//! Things in a law that are legal but probably not meant.

use indexmap::IndexMap;

use super::goals::Laws;
use super::syntax::{Case, Item, Sentence, is_capital, names, scope};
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
            let premises = mentions(sentence.premises());
            warn_of_dropped_words(sentence, &premises, &mut warn);
            for case in &sentence.cases {
                warn_of_stray_variables(case, &premises, &mut warn);
            }
        }
    }
    warnings
}

/// Whether `earlier` fires wherever `later` matches: it has no guard, and an outcome that always
/// counts.
fn hides(earlier: &Sentence, later: &Sentence) -> bool {
    // A match with a substitution can be refused.
    let always_counts = |case: &Case| case.is_false || case.substitution.is_empty();
    if !earlier.guards.is_empty()
        || !earlier.cases.iter().all(always_counts)
        || earlier.left.len() > later.left.len()
    {
        return false;
    }
    let mut patterns = Vec::new();
    for (general, special) in earlier.left.iter().zip(&later.left) {
        if !general.kinds.includes(special.kinds) {
            return false;
        }
        for (general, special) in general.subjects.iter().zip(&special.subjects) {
            patterns.push((&general.parts[..], &special.parts[..]));
        }
    }
    covers(&patterns)
}

/// For each name, how often it is mentioned, and where first.
type Mentions<'a> = IndexMap<&'a str, (usize, &'a Span)>;

/// Names such as `e.Rest` are left out, since the engine binds them.
fn mentions<'a>(expressions: impl Iterator<Item = &'a Expression>) -> Mentions<'a> {
    let mut mentions = Mentions::new();
    for (name, span) in expressions.flat_map(names).filter(|(name, _)| scope(name).is_none()) {
        let (count, _) = mentions.entry(name).or_insert((0, span));
        *count += 1;
    }
    mentions
}

fn is_in_equation(span: &Span, items: &[Item]) -> bool {
    items.iter().any(|item| item.subjects.len() == 2 && item.span.contains(&span.start))
}

/// Warns of a name that matches part of an equation and is never used, so that this part is lost.
fn warn_of_dropped_words(
    sentence: &Sentence,
    premises: &Mentions,
    warn: &mut impl FnMut(&Span, String),
) {
    // Several cases make a split, which keeps what it matches. A law that adds no item means to
    // drop what it matches.
    let [case] = &sentence.cases[..] else { return };
    if case.items.is_empty() {
        return;
    }
    let outcome = mentions(case.expressions());
    for (name, &(count, span)) in premises {
        if count == 1
            && !outcome.contains_key(name)
            && is_in_equation(span, &sentence.left)
            && let Some(message) = unused(name)
        {
            warn(span, message);
        }
    }
}

/// Warns of a new variable that is mentioned once, and in no word. It is probably a misspelling.
fn warn_of_stray_variables(case: &Case, premises: &Mentions, warn: &mut impl FnMut(&Span, String)) {
    for (name, (count, span)) in mentions(case.expressions()) {
        let is_new = is_capital(name) && !premises.contains_key(name);
        let is_in_word = is_in_equation(span, &case.items)
            || case.substitution.iter().any(|[_, word]| word.span.contains(&span.start));
        if is_new && count == 1 && !is_in_word {
            warn(
                span,
                format!("`{name}` is a new variable, and is in no equation or substitution"),
            );
        }
    }
}
