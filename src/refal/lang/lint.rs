//! Things in a rule file that are legal but probably not meant.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Expression, Outcome, Part, PartKind, Sentence};
use super::code::Site;
use super::load::{Role, Tier};
use super::program::Program;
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

    /// The names that rules and `$ENTRY` functions lead to. A word in a result may be called.
    fn used_names<'p>(&'p self) -> FxHashSet<&'p str> {
        let mut by_name: FxHashMap<&str, Vec<&[Sentence]>> = FxHashMap::default();
        let mut pending = Vec::new();
        for declared in &self.syntax.declared {
            let name = declared.definition.name.text.as_str();
            by_name.entry(name).or_default().push(&declared.definition.sentences);
            pending.extend((declared.role != Role::Function { entry: false }).then_some(name));
        }
        let note = |pending: &mut Vec<_>, part: &'p Part| match &part.kind {
            PartKind::Word(word) => pending.push(word.as_str()),
            PartKind::Call(call) => pending.push(&call.0.text),
            _ => {}
        };
        for sentence in self.syntax.declared.iter().flat_map(|declared| &declared.law) {
            sentence.walk(&mut |part| note(&mut pending, part));
        }
        let mut used = FxHashSet::default();
        while let Some(name) = pending.pop() {
            if used.insert(name) {
                for sentence in by_name.get(name).into_iter().flatten().copied().flatten() {
                    walk_sentence(sentence, &mut |part| note(&mut pending, part));
                }
            }
        }
        used
    }
}

/// What to say of a Refal variable that is bound and never used, unless its name says so.
pub fn unused(name: &str) -> Option<String> {
    let (prefix, rest) = name.split_once('.')?;
    let is_throwaway = rest.starts_with(|c: char| c.is_ascii_digit() || c == '_');
    (!is_throwaway).then(|| {
        format!(
            "`{name}` is never used; if that is meant, name it `{prefix}.1` or `{prefix}._{rest}`"
        )
    })
}

fn walk_sentence<'a>(sentence: &'a Sentence, visit: &mut impl FnMut(&'a Part)) {
    sentence.pattern.walk(visit);
    for condition in &sentence.conditions {
        condition.result.walk(visit);
        condition.pattern.walk(visit);
    }
    let (Outcome::Result(result) | Outcome::Block(result, _)) = &sentence.outcome;
    result.walk(visit);
    if let Outcome::Block(_, block) = &sentence.outcome {
        block.iter().for_each(|inner| deep(|| walk_sentence(inner, visit)));
    }
}

fn variables(expression: &Expression) -> Vec<(&str, &Span)> {
    let mut found = Vec::new();
    expression.walk(&mut |part| found.extend(part.variable().map(|name| (name, &part.span))));
    found
}

/// Lints `sentences`, around which the variables in `outer` are bound.
fn lint_sentences<'a>(
    sentences: &'a [Sentence],
    outer: &FxHashSet<&'a str>,
    warn: &mut impl FnMut(&Span, String),
) {
    for (position, sentence) in sentences.iter().enumerate() {
        let hides = |earlier: &Sentence| {
            let mut cover = Cover { outer, bound: Vec::new(), fuel: 10_000 };
            earlier.conditions.is_empty()
                && cover.covers(&[(&earlier.pattern.parts, &sentence.pattern.parts)])
        };
        if sentences[..position].iter().any(hides) {
            warn(
                &sentence.pattern.span,
                "this sentence is never reached: an earlier one matches all that it does".into(),
            );
        }

        let patterns = std::iter::once(&sentence.pattern)
            .chain(sentence.conditions.iter().map(|c| &c.pattern));
        let bound: IndexMap<&str, &Span> =
            patterns.flat_map(variables).filter(|(name, _)| !outer.contains(name)).collect();
        let mut mentions: FxHashMap<&str, usize> = FxHashMap::default();
        walk_sentence(sentence, &mut |part| {
            *mentions.entry(part.variable().unwrap_or_default()).or_default() += 1
        });
        for (name, span) in &bound {
            if let Some(message) = unused(name).filter(|_| mentions[name] == 1) {
                warn(span, message);
            }
        }
        if let Outcome::Block(_, block) = &sentence.outcome {
            deep(|| {
                lint_sentences(block, &outer.iter().chain(bound.keys()).copied().collect(), warn)
            });
        }
    }
}

/// Whether, in each pair, the first pattern matches everything that the second does.
pub fn covers(pairs: &[(&[Part], &[Part])]) -> bool {
    Cover { outer: &FxHashSet::default(), bound: Vec::new(), fuel: 10_000 }.covers(pairs)
}

/// Matches one pattern against another, whose variables it treats as data.
struct Cover<'a, 'o> {
    outer: &'o FxHashSet<&'a str>,
    bound: Vec<(&'a str, &'a [Part])>,
    /// The search is exponential at worst; when this runs out, nothing is reported.
    fuel: usize,
}

impl<'a> Cover<'a, '_> {
    /// Whether, in each pair, the first pattern matches everything that the second does.
    fn covers(&mut self, pairs: &[(&'a [Part], &'a [Part])]) -> bool {
        let Some((&(general, special), others)) = pairs.split_last() else { return true };
        let Some(fuel) = self.fuel.checked_sub(pairs.len()) else { return false };
        self.fuel = fuel;
        let Some((first, rest)) = general.split_first() else {
            return special.is_empty() && self.covers(others);
        };
        let lengths = if first.sequence_variable().is_some() {
            0..=special.len()
        } else {
            1..=special.len().min(1)
        };
        lengths.into_iter().any(|length| {
            let (taken, left) = special.split_at(length);
            let mut pairs = [others, &[(rest, left)]].concat();
            let known = self.bound.len();
            let fits = match (first.variable(), first.inside()) {
                (Some(name), _) if !self.outer.contains(name) => self.bind(name, taken),
                (_, Some(inside)) => {
                    taken[0].inside().map(|other| pairs.push((inside, other))).is_some()
                }
                _ => same(std::slice::from_ref(first), taken),
            };
            let covered = fits && deep(|| self.covers(&pairs));
            self.bound.truncate(known);
            covered
        })
    }

    fn bind(&mut self, name: &'a str, parts: &'a [Part]) -> bool {
        if let Some((_, earlier)) = self.bound.iter().find(|(known, _)| *known == name) {
            return same(earlier, parts);
        }
        self.bound.push((name, parts));
        let Some((prefix, _)) = name.split_once('.') else {
            let is_capital = |name: &str| name.starts_with(char::is_uppercase);
            let is_alike =
                |other: &str| !other.contains('.') && is_capital(other) == is_capital(name);
            return parts[0].variable().is_some_and(is_alike);
        };
        match prefix {
            "s" => {
                parts[0].inside().is_none()
                    && parts[0].variable().is_none_or(|other| other.starts_with("s."))
            }
            "t" => parts[0].sequence_variable().is_none(),
            _ => true,
        }
    }
}

fn same(a: &[Part], b: &[Part]) -> bool {
    a.len() == b.len()
        && a.iter().zip(b).all(|(a, b)| match (&a.kind, &b.kind) {
            (PartKind::Char(a), PartKind::Char(b)) => a == b,
            (PartKind::Number(a), PartKind::Number(b)) => a == b,
            (PartKind::Word(a), PartKind::Word(b))
            | (PartKind::Variable(a), PartKind::Variable(b)) => a == b,
            (PartKind::Bracket(a), PartKind::Bracket(b)) => deep(|| same(&a.parts, &b.parts)),
            _ => false,
        })
}
