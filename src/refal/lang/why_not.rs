//! How far a rule gets on terms that it does not rewrite.

use super::code::{Sentence, Site};
use super::machine::Machine;
use super::matcher::Observer;
use crate::base::error::Result;
use crate::refal::term::Term;

/// The attempt of a rule that came nearest to a rewrite.
pub struct Nearest {
    /// The term that the rule was tried on.
    pub term: Term,
    pub ending: Ending,
    /// How many steps of the match held.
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

struct Furthest {
    file: usize,
    /// The number of ops that held in the best attempt so far.
    progress: Option<usize>,
    failure: Option<Failure>,
}

impl Observer for Furthest {
    fn failed(&mut self, machine: &Machine, sentence: &Sentence, op: usize, frame: usize) {
        if self.progress >= Some(op) {
            return;
        }
        let site = |span: &std::ops::Range<usize>| Site { file: self.file, span: span.clone() };
        let slice = |register| machine.store.excerpt(machine.terms(machine.slice(frame, register)));
        let bindings = sentence.variables.iter().filter(|(_, _, bound_after)| *bound_after <= op);
        let binding = |(name, register, _): &(String, usize, usize)| match name.starts_with('e') {
            true => (name.clone(), slice(*register)),
            false => {
                (name.clone(), machine.store.excerpt(&[machine.registers[frame + register].term]))
            }
        };
        let origin = &sentence.origins[op];
        self.progress = Some(op);
        self.failure = Some(Failure {
            site: site(&origin.span),
            condition: origin.condition.as_ref().map(|(span, value)| (site(span), slice(*value))),
            bindings: bindings.map(binding).collect(),
        });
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
            let ending = match self.observe_rule(&program, rule, term, &mut furthest)? {
                Some(result) if result != term => {
                    let ending = Ending::Applies(result);
                    return Ok(Some(Nearest { term, ending, progress: usize::MAX }));
                }
                Some(_) => {
                    (furthest.progress, furthest.failure) = (Some(usize::MAX), None);
                    Some(Ending::Unchanged)
                }
                None => furthest.failure.take().map(Ending::Failed),
            };
            let progress = furthest.progress.unwrap_or_default();
            nearest = ending.map(|ending| Nearest { term, ending, progress }).or(nearest);
        }
        Ok(nearest)
    }
}
