//! Explaining why a rule does not apply.
//!
//! The rule is tried on every bracket of a term, with an [`Observer`] that is told of each failure.
//! The attempt in which most ops succeeded is taken to be the one that the rule's author meant.

use super::code::{Binding, CompiledSentence, Register, Site};
use super::machine::Machine;
use super::matcher::Observer;
use crate::base::error::Result;
use crate::base::source::Span;
use crate::refal::term::Term;

/// The progress of an attempt that matched, which is more than that of any failure.
const MATCHED: usize = usize::MAX;

/// The attempt of a rule that came nearest to a rewrite.
pub struct Nearest {
    /// The term that the rule was tried on.
    pub term: Term,
    pub ending: Ending,
    /// How many ops of the match succeeded, or `usize::MAX` if all did.
    pub progress: usize,
}

pub enum Ending {
    /// The rule rewrites the term, to this one.
    Applies(Term),
    /// A sentence matches, but its result is the term itself.
    Unchanged,
    Failed(Failure),
}

/// Where matching stopped.
pub struct Failure {
    /// The part of a pattern that did not match.
    pub site: Site,
    /// The condition that this pattern is in, if any, and the value that it was given.
    pub condition: Option<(Site, String)>,
    /// The variables bound until then, and their values.
    pub bindings: Vec<(String, String)>,
}

/// Keeps the first failure that got further than all before it.
struct Furthest {
    /// The rule's file.
    file: usize,
    /// The number of ops that succeeded in the best attempt so far.
    progress: Option<usize>,
    /// The best failure, until it is taken after the term on which it happened.
    failure: Option<Failure>,
}

impl Observer for Furthest {
    fn failed(&mut self, machine: &Machine, sentence: &CompiledSentence, op: usize, frame: usize) {
        if self.progress.is_some_and(|best| best >= op) {
            return;
        }
        let site = |span: &Span| Site { file: self.file, span: span.clone() };
        let origin = &sentence.origins[op];
        let condition = origin
            .condition
            .as_ref()
            .map(|(span, value)| (site(span), machine.show_slice(frame, *value)));
        let bindings = sentence
            .variables
            .iter()
            .filter(|variable| variable.after_ops <= op)
            .map(|variable| (variable.name.clone(), machine.show_variable(frame, variable)))
            .collect();
        self.failure = Some(Failure { site: site(&origin.span), condition, bindings });
        self.progress = Some(op);
    }
}

impl Machine {
    /// Tries `rule` on each bracket in `root`. `None` if it has no sentence, or `root` no bracket.
    pub fn nearest_match(&mut self, rule: usize, root: Term) -> Result<Option<Nearest>> {
        let program = self.program.clone();
        let brackets = self.store.subterms(root).into_iter().filter(|term| term.is_bracket());
        self.begin();
        let mut furthest =
            Furthest { file: program.rules[rule].site.file, progress: None, failure: None };
        let mut nearest = None;
        for term in brackets {
            match self.observe_rule(&program, rule, term, &mut furthest)? {
                Some(result) if result != term => {
                    let ending = Ending::Applies(result);
                    return Ok(Some(Nearest { term, ending, progress: MATCHED }));
                }
                Some(_) => {
                    // No failure can be nearer than this, but the rule may still apply elsewhere.
                    furthest.progress = Some(MATCHED);
                    furthest.failure = None;
                    nearest = Some(Nearest { term, ending: Ending::Unchanged, progress: MATCHED });
                }
                None => {
                    if let Some(failure) = furthest.failure.take() {
                        let progress = furthest.progress.unwrap_or_default();
                        nearest = Some(Nearest { term, ending: Ending::Failed(failure), progress });
                    }
                }
            }
        }
        Ok(nearest)
    }

    fn show_slice(&self, frame: usize, register: Register) -> String {
        self.store.excerpt(self.terms(self.slice(frame, register)))
    }

    fn show_variable(&self, frame: usize, variable: &Binding) -> String {
        if variable.name.starts_with("e.") {
            self.show_slice(frame, variable.register)
        } else {
            self.store.excerpt(&[self.registers[frame + variable.register].term])
        }
    }
}
