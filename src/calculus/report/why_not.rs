//! Why a rule or a law did not fire.

use super::Report;
use super::rewrites::spaced;
use crate::base::error::{Error, Kind, Result};
use crate::calculus::laws::{self, Miss};
use crate::calculus::normalizer::Normalizer;
use crate::calculus::notation::Printer;
use crate::calculus::state::State;
use crate::refal::engine::{Rewriter, Step};
use crate::refal::lang::{Ending, Nearest, RuleKind, Site};
use crate::refal::term::Term;

/// The attempt of a rule on one state that came nearest.
struct Attempt {
    progress: Option<usize>,
    applies: bool,
    report: Error,
}

impl Report {
    /// What became of `rule` on the way from `raw`: whether it fired or was overtaken, and how near
    /// it comes on the state where that is decided.
    pub fn why_not(
        self,
        normalizer: &mut Normalizer,
        rule: usize,
        raw: Term,
        steps: &[Step],
    ) -> Result<Error> {
        let program = normalizer.rules.program.clone();
        let (mut nearest, mut overtaken) = (self.attempt(normalizer, rule, raw)?, None);
        let mut applies = nearest.applies;
        for (number, step) in (1..).zip(steps) {
            if step.rule == rule {
                let report = self.attempt(normalizer, rule, step.before)?.report;
                return Ok(report.note(format!("it fired, as rewrite {number}")));
            }
            let next = self.attempt(normalizer, rule, step.after)?;
            overtaken = applies.then_some((number, &program.rules[step.rule])).or(overtaken);
            applies = next.applies;
            if next.progress >= nearest.progress {
                nearest = next;
            }
        }
        Ok(nearest.report.note(match overtaken {
            _ if applies && program.rules[rule].kind == RuleKind::Split => {
                "normalising never splits".into()
            }
            Some((number, earlier)) if !applies => format!(
                "but {} ({}) comes first, as rewrite {number}, and then it no longer applies",
                earlier.name,
                program.locate(&earlier.site)
            ),
            _ => "this is its nearest match in any state on the way to the normal form".to_owned(),
        }))
    }

    fn attempt(self, normalizer: &mut Normalizer, rule: usize, term: Term) -> Result<Attempt> {
        let Rewriter { domain, machine, .. } = &mut normalizer.rewriter;
        if machine.program.rules[rule].kind == RuleKind::Rule {
            let nearest = machine.nearest_match(rule, term)?;
            let applies =
                nearest.as_ref().is_some_and(|own| matches!(own.ending, Ending::Applies(_)));
            let progress = nearest
                .as_ref()
                .map(|own| own.progress - usize::from(matches!(own.ending, Ending::Unchanged)));
            return Ok(Attempt {
                progress,
                applies,
                report: self.nearest(normalizer, rule, nearest),
            });
        }
        let Some(nearest) = domain.nearest_match(machine, rule, term)? else {
            return Ok(Attempt {
                progress: None,
                applies: false,
                report: self.nearest(normalizer, rule, None),
            });
        };
        let (progress, applies) = (Some(nearest.progress), nearest.miss.is_none());
        Ok(Attempt {
            progress,
            applies,
            report: self.nearest_law(normalizer, rule, term, nearest)?,
        })
    }

    fn nearest_law(
        self,
        normalizer: &mut Normalizer,
        rule: usize,
        term: Term,
        nearest: laws::Nearest,
    ) -> Result<Error> {
        let printer = Printer { ascii: self.printer.ascii, ..Printer::MATH };
        let (program, state) = (normalizer.rules.program.clone(), normalizer.decode(term)?);
        let what = match nearest.miss {
            None => "applies",
            Some(Miss::Item) => "does not apply: no item matches this",
            Some(Miss::Guard) => "does not apply: its items match, but this guard fails",
            Some(Miss::Idle) => "matches, but would change nothing",
            Some(Miss::LosesClause) => {
                "matches, but a clause cannot be carried over its substitution"
            }
            Some(Miss::NotPermitted) => "matches, but would substitute two words for one variable",
        };
        let site = Site { file: program.rules[rule].site.file, span: nearest.span };
        let mut report = program
            .error(&site, format!("{} {what}", program.rules[rule].name))
            .of_kind(Kind::Remark);
        report = report.note(format!("in {}", printer.state(&state)));
        if !nearest.items.is_empty() {
            let items = nearest.items.iter().map(|&item| in_math(printer, normalizer, &[item]));
            report = report.note(format!("on {}", Vec::from_iter(items).join(", ")));
        }
        for (name, value) in &nearest.bindings {
            report = report.note(format!("{name} = {}", in_math(printer, normalizer, value)));
        }
        if nearest.miss.is_none() {
            for case in normalizer.outcomes(rule, &state, 1)?.concat() {
                report = report.note(format!("it gives {}", printer.state(&case.state)));
            }
        }
        Ok(report)
    }

    /// How far `rule` got, pointing into its file.
    fn nearest(self, normalizer: &Normalizer, rule: usize, nearest: Option<Nearest>) -> Error {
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

/// A word or an item in the math notation, and anything else in Refal's.
fn in_math(printer: Printer, normalizer: &mut Normalizer, terms: &[Term]) -> String {
    let (codec, store) = normalizer.codec();
    if let Ok(word) =
        terms.iter().map(|&term| codec.element(store, term)).collect::<Result<Vec<_>, _>>()
    {
        return spaced(printer, &word);
    }
    let &[term] = terms else { return store.excerpt(terms) };
    let alone = store.bracket(&[codec.words.or, term]);
    let equation =
        codec.equation(store, term).map(|equation| printer.state(&State::new(vec![equation])));
    let clause = codec
        .clause(store, term)
        .or_else(|_| codec.clause(store, alone))
        .map(|clause| printer.clause(&clause));
    let condition = codec.condition(store, term).map(|condition| printer.condition(&condition));
    equation.or(clause).or(condition).unwrap_or_else(|_| store.excerpt(terms))
}
