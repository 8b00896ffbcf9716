//! Why a rule or a law did not fire.
//!
//! The rule is tried on every state on the way to the normal form. The engine tells how far each
//! attempt got before a part of the pattern or a guard failed, and the one that got furthest is
//! shown.
//!
//! The answer is an [`Error`] of the kind [`Kind::Remark`]. Nothing has gone wrong, but that is the
//! type that can point into a rule file and carry notes.

use super::Report;
use super::rewrites::spaced;
use crate::base::error::{Error, Kind, Result};
use crate::calculus::laws::{self, Miss};
use crate::calculus::normalizer::Normalizer;
use crate::calculus::notation::Printer;
use crate::calculus::state::State;
use crate::refal::engine::{Rewriter, Step};
use crate::refal::lang::{Ending, Nearest, Program, RuleKind, Site};
use crate::refal::term::Term;

/// The nearest match of a rule on one state.
struct Attempt {
    /// How many steps of the match held. `None` if there was nothing to match.
    progress: Option<usize>,
    applies: bool,
    remark: Error,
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
        let mut nearest = self.attempt(normalizer, rule, raw)?;
        let mut applies_now = nearest.applies;
        // The last rewrite by another rule on a state to which this one applied too.
        let mut overtaken_by = None;
        for (number, step) in (1..).zip(steps) {
            if step.rule == rule {
                let remark = self.attempt(normalizer, rule, step.before)?.remark;
                return Ok(remark.note(format!("it fired, as rewrite {number}")));
            }
            if applies_now {
                overtaken_by = Some((number, &program.rules[step.rule]));
            }
            let next = self.attempt(normalizer, rule, step.after)?;
            applies_now = next.applies;
            if next.progress >= nearest.progress {
                nearest = next;
            }
        }
        let note = if applies_now && program.rules[rule].kind == RuleKind::Split {
            "normalising never splits".to_owned()
        } else if !applies_now && let Some((number, earlier)) = overtaken_by {
            format!(
                "but {} ({}) comes first, as rewrite {number}, and then it no longer applies",
                earlier.name,
                program.locate(&earlier.site)
            )
        } else {
            "this is its nearest match in any state on the way to the normal form".to_owned()
        };
        Ok(nearest.remark.note(note))
    }

    fn attempt(self, normalizer: &mut Normalizer, rule: usize, term: Term) -> Result<Attempt> {
        let Rewriter { domain, machine, .. } = &mut normalizer.rewriter;
        if machine.program.rules[rule].kind == RuleKind::Rule {
            if let Some(nearest) = machine.nearest_match(rule, term)? {
                return Ok(rule_attempt(normalizer, rule, nearest));
            }
        } else if let Some(nearest) = domain.nearest_match(machine, rule, term)? {
            return Ok(Attempt {
                progress: Some(nearest.progress),
                applies: nearest.miss.is_none(),
                remark: self.describe_law_match(normalizer, rule, term, nearest)?,
            });
        }
        let program = normalizer.program();
        let remark = remark_on(program, rule, &program.rules[rule].site, "has nothing to match");
        Ok(Attempt { progress: None, applies: false, remark })
    }

    /// How far a law or a split got, with the items that it matched and the names that it bound.
    fn describe_law_match(
        self,
        normalizer: &mut Normalizer,
        rule: usize,
        term: Term,
        nearest: laws::Nearest,
    ) -> Result<Error> {
        let printer = Printer { ascii: self.printer.ascii, ..Printer::MATH };
        let state = normalizer.decode(term)?;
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
        let program = normalizer.program();
        let site = Site { file: program.rules[rule].site.file, span: nearest.span };
        let mut remark = remark_on(program, rule, &site, what);
        remark = remark.note(format!("in {}", printer.state(&state)));
        if !nearest.items.is_empty() {
            let items = nearest.items.iter().map(|&item| in_math(printer, normalizer, &[item]));
            remark = remark.note(format!("on {}", items.collect::<Vec<_>>().join(", ")));
        }
        for (name, value) in &nearest.bindings {
            remark = remark.note(format!("{name} = {}", in_math(printer, normalizer, value)));
        }
        if nearest.miss.is_none() {
            for case in normalizer.outcomes(rule, &state, 1)?.concat() {
                remark = remark.note(format!("it gives {}", printer.state(&case.state)));
            }
        }
        Ok(remark)
    }
}

/// The rule's name and `what` is said of it, pointing at `site`.
fn remark_on(program: &Program, rule: usize, site: &Site, what: &str) -> Error {
    program.error(site, format!("{} {what}", program.rules[rule].name)).of_kind(Kind::Remark)
}

fn rule_attempt(normalizer: &Normalizer, rule: usize, nearest: Nearest) -> Attempt {
    // A match that changes nothing ranks just below one that rewrites.
    let progress = match nearest.ending {
        Ending::Unchanged => nearest.progress - 1,
        _ => nearest.progress,
    };
    Attempt {
        progress: Some(progress),
        applies: matches!(nearest.ending, Ending::Applies(_)),
        remark: describe_rule_match(normalizer, rule, nearest),
    }
}

/// How far a `$RULE` got, pointing into its file.
fn describe_rule_match(normalizer: &Normalizer, rule: usize, nearest: Nearest) -> Error {
    let program = normalizer.program();
    let store = &normalizer.rewriter.machine.store;
    let whole_rule = &program.rules[rule].site;
    let say = |site, what| {
        remark_on(program, rule, site, what).note(format!("on {}", store.excerpt(&[nearest.term])))
    };
    let failure = match &nearest.ending {
        Ending::Applies(result) => {
            let gives = format!("it gives {}", store.excerpt(&[*result]));
            return say(whole_rule, "applies").note(gives);
        }
        Ending::Unchanged => return say(whole_rule, "matches, but its result equals its input"),
        Ending::Failed(failure) => failure,
    };
    let mut remark = match &failure.condition {
        None => say(&failure.site, "does not apply: this part of its pattern does not match"),
        Some((site, value)) => {
            let on_one_line = program.text(site).split_whitespace().collect::<Vec<_>>().join(" ");
            say(&failure.site, "does not apply: its pattern matches, but this condition fails")
                .note(format!("the condition is {on_one_line}"))
                .note(format!("its left side is {}", or_nothing(value)))
        }
    };
    for (name, value) in &failure.bindings {
        remark = remark.note(format!("{name} = {}", or_nothing(value)));
    }
    remark
}

fn or_nothing(value: &str) -> &str {
    if value.is_empty() { "(nothing)" } else { value }
}

/// A word or an item in the math notation, and anything else in Refal's.
fn in_math(printer: Printer, normalizer: &mut Normalizer, terms: &[Term]) -> String {
    let (codec, store) = normalizer.codec();
    let word: Result<Vec<_>, _> = terms.iter().map(|&term| codec.element(store, term)).collect();
    if let Ok(word) = word {
        return spaced(printer, &word);
    }
    let &[term] = terms else { return store.excerpt(terms) };
    // A lone literal, such as the value of `e.More`, is read as a clause of its own.
    let as_clause = store.bracket(&[codec.words.or, term]);
    if let Ok(equation) = codec.equation(store, term) {
        printer.state(&State::new(vec![equation]))
    } else if let Ok(clause) = codec.clause(store, term).or_else(|_| codec.clause(store, as_clause))
    {
        printer.clause(&clause)
    } else if let Ok(condition) = codec.condition(store, term) {
        printer.condition(&condition)
    } else {
        store.excerpt(terms)
    }
}
