//! Why a rule fired, and why it did not.

use std::time::{Duration, Instant};

use similar::{Algorithm, DiffTag};

use super::{BAD, FAINT, GOOD, Report, STRONG};
use crate::base::error::{Error, Kind, Result};
use crate::calculus::normalizer::Normalizer;
use crate::calculus::notation::{Notation, Printer};
use crate::refal::engine::Step;
use crate::refal::lang::{Ending, Nearest};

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

    /// A rewrite: its rule and where that is, and the state before and after.
    pub fn rewrite(self, normalizer: &mut Normalizer, step: Step) -> Result<String> {
        let (before, after) = (normalizer.decode(step.before)?, normalizer.decode(step.after)?);
        let program = normalizer.program();
        let rule = &program.rules[step.rule];
        let place = self.paint(FAINT, &format!("({})", self.name(&program.locate(&rule.site))));
        let title =
            self.remark(&format!("{} {place}", self.paint(STRONG, &self.name(&rule.name))), 0);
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

    /// How far `rule` got, pointing into its file.
    pub fn nearest(self, normalizer: &Normalizer, rule: usize, nearest: Option<Nearest>) -> Error {
        let (program, store) = (normalizer.program(), &normalizer.rewriter.machine.store);
        let rule = &program.rules[rule];
        let say = |site, what: &str| {
            program.error(site, format!("{} {what}", rule.name)).of_kind(Kind::Remark)
        };
        let Some(Nearest { term, ending, .. }) = nearest else {
            return say(&rule.site, "has nothing to match");
        };
        let tried = format!("on {}", store.excerpt(&[term]));
        let shown =
            |value: &str| if value.is_empty() { "(nothing)".to_owned() } else { value.to_owned() };
        match ending {
            Ending::Applies(result) => say(&rule.site, "applies")
                .note(tried)
                .note(format!("it gives {}", store.excerpt(&[result]))),
            Ending::Unchanged => {
                say(&rule.site, "matches, but its result equals its input").note(tried)
            }
            Ending::Failed(failure) => {
                let report = match &failure.condition {
                    None => say(
                        &failure.site,
                        "does not apply: this part of its pattern does not match",
                    )
                    .note(tried),
                    Some((site, value)) => say(
                        &failure.site,
                        "does not apply: its pattern matches, but this condition fails",
                    )
                    .note(tried)
                    .note(format!(
                        "the condition is {}",
                        program.text(site).split_whitespace().collect::<Vec<_>>().join(" ")
                    ))
                    .note(format!("its left side is {}", shown(value))),
                };
                failure.bindings.iter().fold(report, |report, (name, value)| {
                    report.note(format!("{name} = {}", shown(value)))
                })
            }
        }
    }
}
