//! What a rule or a law did, as text and as JSON.
//!
//! A law fires again and again until it no longer applies, and all those *firings* together are one
//! *rewrite*. A rewrite by a `$RULE` has no firings.

use serde_json::{Value, json};

use super::style::{FAINT, Report, STRONG};
use crate::base::error::Result;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::notation::{Notation, Printer, element_json};
use crate::calculus::state::{Element, State, Substitution};
use crate::refal::engine::Step;
use crate::refal::lang::Site;
use crate::refal::term::Term;

/// The rewrites that take `raw` to its normal form.
fn normalizing_steps(normalizer: &mut Normalizer, raw: &State) -> Result<Vec<Step>> {
    normalizer.free_if_large();
    let term = normalizer.encode(raw);
    normalizer.rewriter.explain(term)
}

impl Report {
    /// `X → a Z₁`, for each variable.
    pub fn substitution(self, substitution: &Substitution) -> Vec<String> {
        let mut replacements = Vec::new();
        for (variable, word) in &substitution.words {
            let variable = self.printer.variable(*variable);
            let word = spaced(self.printer, word);
            replacements.push(self.formula(&format!("{variable} {} {word}", self.arrow())));
        }
        replacements
    }

    /// Each [rewrite](Self::rewrite) on the way from `raw` to its normal form.
    pub fn rewrites(self, normalizer: &mut Normalizer, raw: &State) -> Result<Vec<String>> {
        let steps = normalizing_steps(normalizer, raw)?;
        steps.into_iter().map(|step| self.rewrite(normalizer, step)).collect()
    }

    /// A rewrite: its rule and where that is, what it substitutes, and the state before and after.
    pub fn rewrite(self, normalizer: &mut Normalizer, step: Step) -> Result<String> {
        let site = normalizer.program().rules[step.rule].site.clone();
        let substitutions = normalizer.substitutions_of(step)?;
        self.change(normalizer, step, &site, &substitutions)
    }

    /// The same for each firing of a law, with the place of its sentence.
    pub fn firings(self, normalizer: &mut Normalizer, step: Step) -> Result<String> {
        let firings = normalizer.firings(step)?;
        if firings.is_empty() {
            return self.rewrite(normalizer, step);
        }
        let mut shown = Vec::new();
        let mut before = step.before;
        for firing in firings {
            let site = normalizer.program().sentences[firing.sentence].site.clone();
            let substitution = normalizer.substitution(&firing.replacement)?;
            let single = Step { before, after: firing.after, ..step };
            shown.push(self.change(normalizer, single, &site, &[substitution])?);
            before = firing.after;
        }
        Ok(shown.join("\n"))
    }

    /// A title, and below it the states before and after the step.
    fn change(
        self,
        normalizer: &mut Normalizer,
        step: Step,
        site: &Site,
        substitutions: &[Substitution],
    ) -> Result<String> {
        let before = normalizer.decode(step.before)?;
        let after = normalizer.decode(step.after)?;
        let program = normalizer.program();
        let title =
            self.change_title(&program.rules[step.rule].name, &program.locate(site), substitutions);
        let [before, after] = self.before_and_after(&before, &after);
        Ok(format!("{title}\n{before}\n{after}"))
    }

    /// `EliminateDefinition (<built-in>/solver.rules:25): X → a Y`
    fn change_title(self, rule: &str, place: &str, substitutions: &[Substitution]) -> String {
        let rule = self.paint(STRONG, &self.name(rule));
        let place = self.paint(FAINT, &format!("({})", self.name(place)));
        let mut title = format!("{rule} {place}");
        let substitutions: Vec<String> = substitutions
            .iter()
            .map(|substitution| self.substitution(substitution).join(", "))
            .filter(|text| !text.is_empty())
            .collect();
        if !substitutions.is_empty() {
            title += &format!(": {}", substitutions.join("; then "));
        }
        self.remark(&title, 0)
    }

    /// The two states, each on one line, with what differs marked. LaTeX gets them without marks.
    fn before_and_after(self, before: &State, after: &State) -> [String; 2] {
        if self.printer.notation == Notation::Latex {
            return [self.state(before, 2), self.state(after, 2)];
        }
        let printer = Printer { width: None, ..self.printer };
        let [before, after] = self.difference(&printer.state(before), &printer.state(after));
        let one_line = Report { printer, ..self };
        [one_line.remark(&format!("- {before}"), 2), one_line.remark(&format!("+ {after}"), 2)]
    }
}

/// A word with blanks between its elements.
pub(super) fn spaced(printer: Printer, word: &[Element]) -> String {
    if word.is_empty() {
        return printer.empty_word().into();
    }
    word.iter().map(|&element| printer.element(element)).collect::<Vec<_>>().join(" ")
}

/// The rewrites on the way from `raw` to its normal form, as data.
pub fn rewrites_json(normalizer: &mut Normalizer, raw: &State) -> Result<Value> {
    let steps = normalizing_steps(normalizer, raw)?;
    steps.into_iter().map(|step| rewrite_json(normalizer, step, false)).collect()
}

/// A rewrite as data; with its `firings`, if they are wanted.
pub fn rewrite_json(normalizer: &mut Normalizer, step: Step, with_firings: bool) -> Result<Value> {
    let program = normalizer.rules.program.clone();
    let rule = &program.rules[step.rule];
    let place = program.place(&rule.site);
    let before = in_refal(normalizer, step.before)?;
    let after = in_refal(normalizer, step.after)?;
    let mut value = json!({
        "rule": rule.name,
        "file": place.file,
        "line": place.line,
        "before": before,
        "after": after,
    });
    let substitutions = normalizer.substitutions_of(step)?;
    if !substitutions.is_empty() {
        value["substitutions"] = substitutions.iter().map(substitution_json).collect();
    }
    if with_firings {
        let mut firings = Vec::new();
        for firing in normalizer.firings(step)? {
            let line = program.place(&program.sentences[firing.sentence].site).line;
            let substitution = substitution_json(&normalizer.substitution(&firing.replacement)?);
            let after = in_refal(normalizer, firing.after)?;
            firings.push(json!({ "line": line, "substitution": substitution, "after": after }));
        }
        value["firings"] = firings.into();
    }
    Ok(value)
}

/// The state that a term encodes, in the Refal notation.
fn in_refal(normalizer: &mut Normalizer, term: Term) -> Result<String> {
    Ok(Printer::REFAL.state(&normalizer.decode(term)?))
}

fn substitution_json(substitution: &Substitution) -> Value {
    let word_json = |word: &[Element]| word.iter().copied().map(element_json).collect::<Value>();
    substitution.words.iter().map(|(variable, word)| (variable.name(), word_json(word))).collect()
}
