//! Normalising a system by the rule file and `solver.rules`.
//!
//! The rules work on the equations, and each substitution that they make is then made in the rest
//! of the system. One that would make the system larger waits, as counting may do better: it is
//! permitted only when nothing else is left, the least growth first.

pub mod file_splits;
pub mod term_codec;

use self::term_codec::{Glossary, POWER};
use super::infer::justification::Cause;
use super::search::measure::Measure;
use super::system::token::{Side, Token};
use super::system::{Effect, System};
use crate::base::budget::Stop;
use crate::base::error::{Error, Kind, Result};
use crate::calculus::laws::{Permit, Replacement};
use crate::calculus::normalizer::Normalizer;
use crate::calculus::state::Codec;
use crate::math::text::Letter;
use crate::refal::term::Term;

/// A normaliser at work on the systems of one problem.
pub struct Rewriting<'a> {
    pub glossary: Glossary<'a>,
    /// How many rules were in force before the solver's joined them.
    normal_form: usize,
    /// The rule that refuted the last system, if that had a log.
    pub refuter: Option<Cause>,
}

impl Drop for Rewriting<'_> {
    fn drop(&mut self) {
        let rewriter = &mut self.glossary.normalizer.rewriter;
        (rewriter.active, *rewriter.domain.permit()) = (self.normal_form, None);
        rewriter.domain.start_afresh();
    }
}

impl<'a> Rewriting<'a> {
    pub fn new(normalizer: &'a mut Normalizer, alphabet: &'a [Letter]) -> Self {
        let rewriter = &mut normalizer.rewriter;
        let normal_form =
            std::mem::replace(&mut rewriter.active, rewriter.machine.program.rules.len());
        rewriter.domain.start_afresh();
        Rewriting { glossary: Glossary::new(normalizer, alphabet), normal_form, refuter: None }
    }

    /// Lets the next substitutions add up to `growth` symbols each to `system`.
    pub fn permit(&mut self, system: &System, growth: usize) {
        let mut permit = Permit { rigid: POWER, growth, ..Permit::default() };
        let unseen = system.words().skip(2 * system.equations.len()).flatten();
        for &token in unseen.filter(|token| token.as_variable().is_some()) {
            *permit.unseen.entry(self.glossary.term(token)).or_default() += 1;
        }
        *self.glossary.normalizer.rewriter.domain.permit() = Some(permit);
    }

    /// The least growth that the last normal form was not permitted.
    pub fn refused(&mut self) -> Option<usize> {
        self.glossary.normalizer.rewriter.domain.permit().as_ref()?.refused
    }

    /// `Changed` if there has been a substitution. Weakens `measure` if a rule may have raised a size.
    pub fn normalize(
        &mut self,
        system: &mut System,
        growth: usize,
        measure: &mut Measure,
    ) -> Result<Effect> {
        if system.equations.is_empty() {
            *self.glossary.normalizer.rewriter.domain.permit() = None;
            return Ok(Effect::Nothing);
        }
        let raw = self.glossary.state(system);
        self.permit(system, growth);
        let (normalizer, is_logged) = (&mut *self.glossary.normalizer, system.log.is_some());
        let own_firings = normalizer.own_firings();
        let normal = normalizer.normalize_term(raw).map_err(|error| match error.kind() {
            // The built-in rules have no faults, so the system is too large for their limits.
            Kind::Fault if !normalizer.has_own_rules() => {
                Stop::Incomplete(error.message().into()).into()
            }
            _ => error,
        })?;
        let replacements = std::mem::take(&mut normalizer.rewriter.domain.replacements);
        let before = (normalizer.own_firings() > own_firings).then(|| system.equations.clone());
        if is_logged {
            self.follow_each_firing(system, raw, growth, measure)?;
        } else if normal != Term::FALSE && normal != raw {
            let unchanged = replacements.is_empty().then_some(raw);
            system.equations.retain(|_| unchanged.is_some());
            replacements
                .iter()
                .try_for_each(|replacement| self.substitute(system, replacement, measure))?;
            self.take_over(system, normal, unchanged, measure)?;
        }
        system.equations.retain(|sides| !sides.iter().all(Side::is_empty));
        if before
            .is_some_and(|before| !replacements.is_empty() || !is_part(&system.equations, &before))
        {
            *measure = (*measure).max(Measure::Variables);
        }
        Ok(if normal == Term::FALSE {
            Effect::Refuted
        } else {
            Effect::changed_if(!replacements.is_empty())
        })
    }

    /// The same, with an entry in the log for each rewrite, and for each firing that adds an
    /// equation or substitutes.
    fn follow_each_firing(
        &mut self,
        system: &mut System,
        raw: Term,
        growth: usize,
        measure: &mut Measure,
    ) -> Result<()> {
        self.permit(system, growth);
        let steps = self.glossary.normalizer.rewriter.explain(raw)?;
        let refused = self.refused();
        for step in steps {
            let normalizer = &mut *self.glossary.normalizer;
            let cause = Cause::Rule(normalizer.program().rules[step.rule].name.as_str().into());
            let store = &normalizer.rewriter.machine.store;
            let [before, after] =
                [step.before, step.after].map(|state| store.children(state).len());
            self.permit(system, growth);
            let mut firings = Vec::new();
            if before != after || !self.glossary.normalizer.substitutions_of(step)?.is_empty() {
                self.permit(system, growth);
                firings = self.glossary.normalizer.firings(step)?;
            }
            let stops = firings.into_iter().map(|firing| (firing.after, firing.replacement));
            let mut stops = Vec::from_iter(stops);
            stops.extend(stops.is_empty().then(|| (step.after, Replacement::default())));
            for (state, replacement) in stops {
                if state == Term::FALSE {
                    self.refuter = Some(cause);
                    return Ok(());
                }
                self.substitute(system, &replacement, measure)?;
                self.take_over(system, state, None, measure)?;
                system.equations.retain(|sides| !sides.iter().all(Side::is_empty));
                system.note(cause.clone());
            }
        }
        self.glossary
            .normalizer
            .rewriter
            .domain
            .permit()
            .iter_mut()
            .for_each(|permit| permit.refused = refused);
        Ok(())
    }

    fn substitute(
        &mut self,
        system: &mut System,
        replacement: &Replacement,
        measure: &mut Measure,
    ) -> Result<()> {
        let (is_new, mut next) =
            (|term: &&Term| replacement.new_variables.contains(term), system.non_empty.len());
        let old = replacement.non_empty.iter().filter(|term| !is_new(term));
        old.filter_map(|&term| self.glossary.known(term)?.as_variable())
            .for_each(|variable| system.require_non_empty(variable));
        let assignments = self.glossary.assignments(replacement, &[], &mut next)?;
        system.non_empty.resize(next, false);
        assignments.iter().for_each(|assignment| assignment.apply(system));
        let new = replacement.non_empty.iter().filter(is_new);
        new.filter_map(|&term| self.glossary.known(term)?.as_variable())
            .for_each(|variable| system.require_non_empty(variable));
        if replacement.new_variables.iter().any(|&variable| self.glossary.known(variable).is_none())
        {
            *measure = Measure::Neither;
        }
        Ok(())
    }

    /// Gives the system the equations of `state`, and the variables that it says are not empty.
    /// The system's equations are still those of `unchanged`, if there is one.
    fn take_over(
        &mut self,
        system: &mut System,
        state: Term,
        unchanged: Option<Term>,
        measure: &mut Measure,
    ) -> Result<()> {
        let mut next = system.non_empty.len();
        let store = &self.glossary.normalizer.rewriter.machine.store;
        let Some((equations, clauses, _)) = Codec::split(store, state).map_err(Error::new)? else {
            return Ok(());
        };
        let (equations, old) =
            (equations.to_vec(), unchanged.map_or(&[][..], |raw| store.children(raw)).to_vec());
        system.equations.resize(equations.len(), Default::default());
        for (position, &equation) in
            equations.iter().enumerate().filter(|(position, own)| old.get(*position) != Some(own))
        {
            for side in 0..2 {
                let store = &self.glossary.normalizer.rewriter.machine.store;
                let cells = store.cells_of(store.children(equation)[1 + side]).unwrap_or_default();
                system.equations[position][side] = self.glossary.word(cells, &mut next)?;
            }
        }
        if next > system.non_empty.len() {
            system.non_empty.resize(next, false);
            *measure = Measure::Neither;
        }
        let store = &self.glossary.normalizer.rewriter.machine.store;
        for &clause in store.children(clauses).iter().filter(|_| !old.contains(&clauses)) {
            if let &[_, _, variable] = store.children(store.children(clause)[1])
                && let Some(variable) = self.glossary.known(variable).and_then(Token::as_variable)
            {
                system.require_non_empty(variable);
            }
        }
        Ok(())
    }
}

/// Whether no token is more often in the `new` equations than in the `old`.
fn is_part(new: &[[Side; 2]], old: &[[Side; 2]]) -> bool {
    let [new, old] = [new, old].map(|equations| {
        let mut tokens = Vec::from_iter(equations.iter().flatten().flatten().copied());
        tokens.sort_unstable();
        tokens
    });
    let mut old = old.into_iter();
    new.into_iter().all(|token| old.any(|other| other == token))
}
