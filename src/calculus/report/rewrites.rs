//! What a rule or a law did.

use std::time::{Duration, Instant};

use serde_json::{Value, json};
use similar::{Algorithm, DiffTag};

use super::{BAD, FAINT, GOOD, Report, STRONG};
use crate::base::error::Result;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::state::{Element, Substitution, Variable};

use crate::calculus::notation::{Notation, Printer, element_json};
use crate::refal::engine::Step;
use crate::refal::lang::Site;

/// Innermost brackets, runs of letters and digits, and every other character by itself.
fn tokens(text: &str) -> Vec<&str> {
    let mut rest = text;
    let next = || {
        let run = match rest.strip_prefix('(').and_then(|inside| inside.find(['(', ')'])) {
            Some(end) if rest[end + 1..].starts_with(')') => end + 2,
            _ => rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len()),
        };
        let token;
        (token, rest) = rest.split_at(run.max(rest.chars().next()?.len_utf8()));
        Some(token)
    };
    std::iter::from_fn(next).collect()
}

impl Report {
    /// `old` and `new` on two lines, with what differs in colour or between marks.
    pub fn difference(self, old: &str, new: &str) -> [String; 2] {
        let texts = [tokens(old), tokens(new)];
        let deadline = Instant::now() + Duration::from_secs(1);
        let changes = similar::capture_diff_slices_deadline(
            Algorithm::Myers,
            &texts[0],
            &texts[1],
            Some(deadline),
        );
        [(0, BAD, "[-", "-]"), (1, GOOD, "{+", "+}")].map(|(side, style, open, close)| {
            let pieces = changes.iter().map(|change| {
                (
                    change.tag() == DiffTag::Equal,
                    texts[side][[change.old_range(), change.new_range()][side].clone()].concat(),
                )
            });
            let marked = pieces.map(|(same, piece)| match piece.trim() {
                core if same || core.is_empty() => piece,
                core if self.colour => {
                    piece.replacen(core, &self.paint(style.underline(), core), 1)
                }
                core => piece.replacen(core, &format!("{open}{core}{close}"), 1),
            });
            marked.collect()
        })
    }

    /// `X → a Z₁`, for each variable.
    pub fn substitution(self, substitution: &Substitution) -> Vec<String> {
        let (printer, arrow) = (self.printer, self.printer.glyph("->", "→", "\\to"));
        let one = |(variable, word): &(Variable, Vec<Element>)| {
            self.formula(&format!(
                "{} {arrow} {}",
                printer.variable(*variable),
                spaced(printer, word)
            ))
        };
        substitution.words.iter().map(one).collect()
    }

    /// A rewrite: its rule and where that is, what it substitutes, and the state before and after.
    pub fn rewrite(self, normalizer: &mut Normalizer, step: Step) -> Result<String> {
        let (site, substitutions) = (
            normalizer.program().rules[step.rule].site.clone(),
            normalizer.substitutions_of(step)?,
        );
        self.change(normalizer, step, &site, &substitutions)
    }

    /// The same for each firing of a law, with the place of its sentence.
    pub fn firings(self, normalizer: &mut Normalizer, step: Step) -> Result<String> {
        let (mut shown, mut before) = (Vec::new(), step.before);
        for firing in normalizer.firings(step)? {
            let site = normalizer.program().sentences[firing.sentence].site.clone();
            let substitution = normalizer.substitution(&firing.replacement)?;
            shown.push(self.change(
                normalizer,
                Step { before, after: firing.after, ..step },
                &site,
                &[substitution],
            )?);
            before = firing.after;
        }
        if shown.is_empty() { self.rewrite(normalizer, step) } else { Ok(shown.join("\n")) }
    }

    fn change(
        self,
        normalizer: &mut Normalizer,
        step: Step,
        site: &Site,
        substitutions: &[Substitution],
    ) -> Result<String> {
        let (before, after) = (normalizer.decode(step.before)?, normalizer.decode(step.after)?);
        let program = normalizer.program();
        let name = self.paint(STRONG, &self.name(&program.rules[step.rule].name));
        let place = self.paint(FAINT, &format!("({})", self.name(&program.locate(site))));
        let arrows = substitutions.iter().map(|own| self.substitution(own).join(", "));
        let arrows = Vec::from_iter(arrows.filter(|own| !own.is_empty())).join("; then ");
        let colon = if arrows.is_empty() { "" } else { ": " };
        let title = self.remark(&format!("{name} {place}{colon}{arrows}"), 0);
        if self.printer.notation == Notation::Latex {
            return Ok(format!("{title}\n{}\n{}", self.state(&before, 2), self.state(&after, 2)));
        }
        let one_line = Report { printer: Printer { width: None, ..self.printer }, ..self };
        let [before, after] =
            self.difference(&one_line.printer.state(&before), &one_line.printer.state(&after));
        Ok(format!(
            "{title}\n{}\n{}",
            one_line.remark(&format!("- {before}"), 2),
            one_line.remark(&format!("+ {after}"), 2)
        ))
    }
}

/// A word with blanks between its elements.
pub(super) fn spaced(printer: Printer, word: &[Element]) -> String {
    let elements = Vec::from_iter(word.iter().map(|&element| printer.element(element)));
    if word.is_empty() { printer.empty_word().into() } else { elements.join(" ") }
}

/// A rewrite as data; with its `firings`, if they are wanted.
pub fn rewrite_json(normalizer: &mut Normalizer, step: Step, with_firings: bool) -> Result<Value> {
    let refal = |normalizer: &mut Normalizer, term| {
        normalizer.decode(term).map(|state| Printer::REFAL.state(&state))
    };
    let variables = |substitution: &Substitution| -> Value {
        let words = substitution.words.iter();
        words
            .map(|(variable, word)| {
                (variable.name(), word.iter().copied().map(element_json).collect::<Value>())
            })
            .collect()
    };
    let program = normalizer.rules.program.clone();
    let (rule, place) = (&program.rules[step.rule], program.place(&program.rules[step.rule].site));
    let (before, after) = (refal(normalizer, step.before)?, refal(normalizer, step.after)?);
    let mut value = json!({ "rule": rule.name, "file": place.file, "line": place.line, "before": before, "after": after });
    let substitutions = normalizer.substitutions_of(step)?;
    if !substitutions.is_empty() {
        value["substitutions"] = substitutions.iter().map(variables).collect();
    }
    if with_firings {
        let mut firings = Vec::new();
        for firing in normalizer.firings(step)? {
            let line = program.place(&program.sentences[firing.sentence].site).line;
            let substitution = variables(&normalizer.substitution(&firing.replacement)?);
            firings.push(json!({ "line": line, "substitution": substitution, "after": refal(normalizer, firing.after)? }));
        }
        value["firings"] = firings.into();
    }
    Ok(value)
}
