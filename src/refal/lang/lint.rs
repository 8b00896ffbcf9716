//! Things in a rule file that are legal but probably not meant.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Outcome, Part, PartKind, Sentence};
use super::code::Site;
use super::load::Tier;
use super::program::Program;
use super::subsumption::subsumes;
use crate::base::deep::deep;
use crate::base::error::{Error, Kind};
use crate::base::source::Span;

impl Program {
    /// Warnings about unused functions, unused variables and unreachable sentences.
    pub fn lints(&self) -> Vec<Error> {
        let used = self.used_names();
        let mut warnings = Vec::new();
        let is_current = |file: usize| self.syntax.files[file].tier != Tier::Retired;
        for declared in self.syntax.declared.iter().filter(|declared| is_current(declared.file)) {
            let mut warn = |span: &Span, message: String| {
                let site = Site { file: declared.file, span: span.clone() };
                warnings.push(self.error(&site, message).of_kind(Kind::Warning));
            };
            let name = &declared.definition.name;
            if !used.contains(name.text.as_str()) {
                warn(&name.span, format!("function {} is never used", name.text));
            }
            lint_sentences(&declared.definition.sentences, &FxHashSet::default(), &mut warn);
        }
        warnings
    }

    /// The names that can be reached from the rules, the laws and the `$ENTRY` functions.
    fn used_names(&self) -> FxHashSet<&str> {
        // Several files may define a name, and then all their sentences count.
        let mut by_name: FxHashMap<&str, Vec<&Sentence>> = FxHashMap::default();
        let mut pending = Vec::new();
        for declared in &self.syntax.declared {
            let name = declared.definition.name.text.as_str();
            by_name.entry(name).or_default().extend(&declared.definition.sentences);
            if !declared.role.is_local_function() {
                pending.push(name);
            }
            for sentence in &declared.law {
                sentence.walk(&mut |part| note_function_name(part, &mut pending));
            }
        }
        let mut used = FxHashSet::default();
        while let Some(name) = pending.pop() {
            if used.insert(name)
                && let Some(sentences) = by_name.get(name)
            {
                for sentence in sentences {
                    walk_sentence(sentence, &mut |part| note_function_name(part, &mut pending));
                }
            }
        }
        used
    }
}

/// Adds the function that `part` may name. Any word may, as it can be passed to `Mu` or `Map`.
fn note_function_name<'a>(part: &'a Part, names: &mut Vec<&'a str>) {
    match &part.kind {
        PartKind::Word(word) => names.push(word),
        PartKind::Call(call) => names.push(&call.0.text),
        _ => {}
    }
}

/// The warning for a Refal variable that is bound and never used, unless its name says so.
pub fn unused(name: &str) -> Option<String> {
    let (prefix, rest) = name.split_once('.')?;
    let is_throwaway = rest.starts_with(|c: char| c.is_ascii_digit() || c == '_');
    if is_throwaway {
        return None;
    }
    Some(format!(
        "`{name}` is never used; if that is meant, name it `{prefix}.1` or `{prefix}._{rest}`"
    ))
}

/// Calls `visit` on every part of a sentence and its block, at any depth.
fn walk_sentence<'a>(sentence: &'a Sentence, visit: &mut impl FnMut(&'a Part)) {
    sentence.pattern.walk(visit);
    for condition in &sentence.conditions {
        condition.result.walk(visit);
        condition.pattern.walk(visit);
    }
    let (Outcome::Result(result) | Outcome::Block(result, _)) = &sentence.outcome;
    result.walk(visit);
    if let Outcome::Block(_, block) = &sentence.outcome {
        for inner in block {
            deep(|| walk_sentence(inner, visit));
        }
    }
}

/// Lints `sentences`, around which the variables in `outer` are bound.
fn lint_sentences<'a>(
    sentences: &'a [Sentence],
    outer: &FxHashSet<&'a str>,
    warn: &mut impl FnMut(&Span, String),
) {
    for (position, sentence) in sentences.iter().enumerate() {
        if sentences[..position].iter().any(|earlier| shadows(earlier, sentence, outer)) {
            let message = "this sentence is never reached: an earlier one matches all that it does";
            warn(&sentence.pattern.span, message.into());
        }

        let bound = new_variables(sentence, outer);
        let mentions = count_mentions(sentence);
        for (name, span) in &bound {
            if mentions[name] == 1
                && let Some(message) = unused(name)
            {
                warn(span, message);
            }
        }

        if let Outcome::Block(_, block) = &sentence.outcome {
            let in_scope = outer.iter().chain(bound.keys()).copied().collect();
            deep(|| lint_sentences(block, &in_scope, warn));
        }
    }
}

/// Whether `earlier` is sure to match whatever `later` does. One with a condition never is.
fn shadows(earlier: &Sentence, later: &Sentence, outer: &FxHashSet<&str>) -> bool {
    earlier.conditions.is_empty()
        && subsumes(&[(&earlier.pattern.parts, &later.pattern.parts)], outer)
}

/// The variables in the patterns of `sentence` that are not in `outer`, each with a place where it
/// stands.
fn new_variables<'a>(
    sentence: &'a Sentence,
    outer: &FxHashSet<&str>,
) -> IndexMap<&'a str, &'a Span> {
    let mut variables = IndexMap::new();
    let mut add = |part: &'a Part| {
        if let Some(name) = part.variable()
            && !outer.contains(name)
        {
            variables.insert(name, &part.span);
        }
    };
    sentence.pattern.walk(&mut add);
    for condition in &sentence.conditions {
        condition.pattern.walk(&mut add);
    }
    variables
}

/// How often each variable occurs in `sentence` and its block.
fn count_mentions(sentence: &Sentence) -> FxHashMap<&str, usize> {
    let mut mentions = FxHashMap::default();
    walk_sentence(sentence, &mut |part| {
        if let Some(name) = part.variable() {
            *mentions.entry(name).or_default() += 1;
        }
    });
    mentions
}
