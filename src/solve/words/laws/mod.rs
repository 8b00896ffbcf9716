//! The bridge to the rule files.
//!
//! A system is shown to the rules as a state ([`term_codec`]), and normalised by the rule file and
//! `solver.rules`. The laws work on the equations, and each substitution that they make is then
//! made in the rest of the system. One that would make the system larger waits, as counting may do
//! better. It is permitted only when nothing else is left, the least growth first.
//!
//! [`file_splits`] gives the cases of the splits, and [`narrate`] the justifications of the
//! firings.

pub mod file_splits;
pub mod narrate;
mod term_codec;

use self::narrate::Narrator;
use self::term_codec::{POWER, TermCodec};
use super::infer::Effect;
use super::search::measure::Measure;
use super::system::token::{Side, Token};
use super::system::{Equation, System};
use crate::base::budget::Stop;
use crate::base::error::{Error, Kind, Result};
use crate::calculus::laws::{Engine, Journal, Permit, Replacement};
use crate::calculus::normalizer::Normalizer;
use crate::calculus::state::Codec;
use crate::math::text::Letter;
use crate::refal::term::Term;

/// A normaliser at work on the systems of one problem.
pub struct LawRunner<'a> {
    codec: TermCodec<'a>,
    /// How many rules were in force before the solver's joined them.
    rules_of_normal_form: usize,
}

/// What the rules have made of a state.
struct Normalized {
    term: Term,
    replacements: Vec<Replacement>,
    /// Each rewrite on the way, if the system has a log.
    journal: Option<Journal>,
    /// Whether a rule that is not built in has fired.
    has_user_firings: bool,
}

impl Drop for LawRunner<'_> {
    fn drop(&mut self) {
        self.codec.normalizer.rewriter.active = self.rules_of_normal_form;
        *self.engine().permit() = None;
        self.engine().start_afresh();
    }
}

impl<'a> LawRunner<'a> {
    pub fn new(normalizer: &'a mut Normalizer, alphabet: &'a [Letter]) -> Self {
        let rewriter = &mut normalizer.rewriter;
        let rules_of_normal_form = rewriter.active;
        rewriter.active = rewriter.machine.program.rules.len();
        rewriter.domain.start_afresh();
        LawRunner { codec: TermCodec::new(normalizer, alphabet), rules_of_normal_form }
    }

    fn engine(&mut self) -> &mut Engine {
        &mut self.codec.normalizer.rewriter.domain
    }

    pub fn rule_name(&self, rule: usize) -> &str {
        &self.codec.normalizer.program().rules[rule].name
    }

    /// Lets the next substitutions add up to `growth` symbols each to `system`. The laws are told
    /// that they must not substitute for a power, and how often each variable is in the words that
    /// they do not see.
    fn permit(&mut self, system: &System, growth: usize) {
        let mut permit = Permit { rigid: POWER, growth, ..Permit::default() };
        for &token in system.words_beside_equations().flatten().filter(|it| it.is_variable()) {
            *permit.unseen.entry(self.codec.term(token)).or_default() += 1;
        }
        *self.engine().permit() = Some(permit);
    }

    /// The least growth that the last normal form was not permitted.
    pub fn refused_growth(&mut self) -> Option<usize> {
        self.engine().permit().as_ref()?.refused
    }

    /// `Changed` if there has been a substitution. Weakens `measure` if a rule may have raised a
    /// size.
    pub fn normalize(
        &mut self,
        system: &mut System,
        growth: usize,
        measure: &mut Measure,
    ) -> Result<Effect> {
        if system.equations.is_empty() {
            *self.engine().permit() = None;
            return Ok(Effect::Nothing);
        }
        let raw = self.codec.state(system);
        self.permit(system, growth);
        let normal = self.run_rules(raw, system.log.is_some())?;
        let has_substituted = !normal.replacements.is_empty();
        // These are needed only to see what a user's rule has done to the sizes.
        let old_equations = normal.has_user_firings.then(|| system.equations.clone());
        if normal.term != raw {
            self.apply_to_system(system, raw, &normal, measure)?;
        }
        system.equations.retain(|sides| !sides.iter().all(Side::is_empty));

        // The built-in laws never lengthen the sides, but a user's may.
        if old_equations.is_some_and(|old| has_substituted || !is_part(&system.equations, &old)) {
            measure.weaken_to(Measure::Variables);
        }
        if normal.term == Term::FALSE {
            return Ok(Effect::Refuted);
        }
        Ok(Effect::changed_if(has_substituted))
    }

    fn run_rules(&mut self, raw: Term, keeps_journal: bool) -> Result<Normalized> {
        let normalizer = &mut *self.codec.normalizer;
        let user_firings = normalizer.own_firings();
        normalizer.rewriter.domain.journal = keeps_journal.then(Journal::default);
        let result = normalizer.normalize_term(raw);
        let journal = normalizer.rewriter.domain.journal.take();
        let term =
            if normalizer.has_own_rules() { result? } else { result.map_err(beyond_limits)? };
        Ok(Normalized {
            term,
            replacements: std::mem::take(&mut normalizer.rewriter.domain.replacements),
            journal,
            has_user_firings: normalizer.own_firings() > user_firings,
        })
    }

    /// Does to the system what the rules have done to its state, `raw`.
    fn apply_to_system(
        &mut self,
        system: &mut System,
        raw: Term,
        normal: &Normalized,
        measure: &mut Measure,
    ) -> Result<()> {
        if let Some(journal) = &normal.journal {
            return Narrator::new(self, system, measure).tell(journal, normal.term);
        }
        if normal.term == Term::FALSE {
            return Ok(());
        }
        if normal.replacements.is_empty() {
            return self.read_back(system, normal.term, Some(raw), measure);
        }
        // The rules have substituted in the equations already.
        system.equations.clear();
        for replacement in &normal.replacements {
            self.substitute(system, replacement, measure)?;
        }
        self.read_back(system, normal.term, None, measure)
    }

    /// Makes a substitution of the rules in the system. Returns it, as assignments one after
    /// another.
    fn substitute(
        &mut self,
        system: &mut System,
        replacement: &Replacement,
        measure: &mut Measure,
    ) -> Result<Vec<(usize, Side)>> {
        let is_new = |term: &&Term| replacement.new_variables.contains(term);
        for &old in replacement.non_empty.iter().filter(|term| !is_new(term)) {
            self.require_non_empty(system, old);
        }
        let mut variables = system.non_empty.len();
        let assignments = self.codec.assignments(replacement, &[], &mut variables)?;
        system.non_empty.resize(variables, false);
        for (variable, word) in &assignments {
            system.assign(*variable, word);
        }
        for &new in replacement.non_empty.iter().filter(is_new) {
            self.require_non_empty(system, new);
        }
        // A new variable that is in none of the words may be of any length.
        if replacement.new_variables.iter().any(|&new| self.codec.known(new).is_none()) {
            *measure = Measure::Neither;
        }
        Ok(assignments)
    }

    fn require_non_empty(&self, system: &mut System, variable: Term) {
        if let Some(variable) = self.codec.known(variable).and_then(Token::as_variable) {
            system.require_non_empty(variable);
        }
    }

    /// Gives the system the equations of `state`, and the variables that it says are not empty.
    /// The system's equations are still those of the state `unchanged`, if there is one.
    fn read_back(
        &mut self,
        system: &mut System,
        state: Term,
        unchanged: Option<Term>,
        measure: &mut Measure,
    ) -> Result<()> {
        let store = self.codec.store();
        let Some((equations, clauses, _)) = Codec::split(store, state).map_err(Error::new)? else {
            return Ok(());
        };
        let equations = equations.to_vec();
        let old_items = unchanged.map_or(Vec::new(), |raw| store.children(raw).to_vec());

        let mut variables = system.non_empty.len();
        system.equations.resize(equations.len(), Default::default());
        for (position, equation) in equations.iter().enumerate() {
            if old_items.get(position) != Some(equation) {
                system.equations[position] = self.codec.equation(*equation, &mut variables)?;
            }
        }
        if variables > system.non_empty.len() {
            system.non_empty.resize(variables, false);
            *measure = Measure::Neither;
        }
        if !old_items.contains(&clauses) {
            for variable in self.codec.non_empty_variables(clauses) {
                self.require_non_empty(system, variable);
            }
        }
        Ok(())
    }
}

/// The built-in rules have no faults. So if one of them fails, the system is too large for their
/// limits.
fn beyond_limits(error: Error) -> Error {
    match error.kind() {
        Kind::Fault => Stop::Incomplete(error.message().into()).into(),
        _ => error,
    }
}

/// Whether no token is more often in the `new` equations than in the `old`.
fn is_part(new: &[Equation], old: &[Equation]) -> bool {
    let [new, old] = [new, old].map(|equations| {
        let mut tokens = Vec::from_iter(equations.iter().flatten().flatten().copied());
        tokens.sort_unstable();
        tokens
    });
    let mut old = old.into_iter();
    new.into_iter().all(|token| old.any(|other| other == token))
}
