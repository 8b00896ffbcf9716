//! Rules at work on states.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::calculus::laws::{Engine, Firing, Replacement};
use crate::calculus::rules::Rules;
use crate::calculus::state::{Codec, State, Substitution};
use crate::refal::engine::{Domain, Driver, Rewriter, Step};
use crate::refal::lang::{Limits, Machine, Program};
use crate::refal::term::{Store, Term};

/// The store is emptied when it holds more than this, so that it stays in the processor's caches.
const STORE_BYTES: usize = 1 << 20;

/// Brings states to the normal form of a rule set.
pub struct Normalizer {
    pub(crate) rewriter: Rewriter<Engine>,
    pub(crate) rules: Rules,
    /// The rules that are not built in, each with whether it has fired here or in a sibling.
    own_rules: Arc<[(usize, AtomicBool)]>,
    driver: Driver,
}

/// What a law, or one case of a split, makes of a state by one match.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub substitution: Substitution,
    /// Not normalised.
    pub state: State,
}

impl Normalizer {
    /// A normaliser that rewrites on an e-graph, within the default limits.
    pub fn new(rules: &Rules) -> Self {
        Normalizer::with(rules, Driver::Egg, Limits::default())
    }

    pub(crate) fn with(rules: &Rules, driver: Driver, limits: Limits) -> Self {
        let mut machine = Machine::new(rules.program.clone(), limits);
        let engine = Engine::new(rules.laws.clone(), &mut machine.store);
        let own_rules = (0..rules.program.rules.len()).filter(|&rule| !rules.is_built_in(rule));
        let own_rules = own_rules.map(|rule| (rule, AtomicBool::new(false))).collect();
        Normalizer {
            rewriter: Rewriter::new(machine, engine),
            rules: rules.clone(),
            own_rules,
            driver,
        }
    }

    /// Puts the laws of `solver.rules` in force too, if the rules were loaded with it.
    pub(crate) fn with_solver_laws(mut self) -> Self {
        self.rewriter.active = self.program().rules.len();
        self
    }

    /// Another normaliser with the same rules, limits and budget.
    pub(crate) fn sibling(&self) -> Self {
        let Machine { limits, budget, .. } = &self.rewriter.machine;
        let mut sibling = Normalizer::with(&self.rules, self.driver, *limits);
        (sibling.rewriter.active, sibling.own_rules) =
            (self.rewriter.active, self.own_rules.clone());
        sibling.set_budget(budget.clone());
        sibling
    }

    pub(crate) fn on(self, driver: Driver) -> Self {
        Normalizer { driver, ..self }
    }

    /// The normal form of `state`. It fails if a rule does, or if the rules pass a limit.
    pub fn normalize(&mut self, state: &State) -> Result<State> {
        self.free_if_large();
        let raw = self.encode(state);
        let normal = self.normalize_term(raw)?;
        self.decode(normal)
    }

    /// The normal form, and the substitutions that laws made on the way to it, in order.
    pub(crate) fn normalize_recording(
        &mut self,
        state: &State,
    ) -> Result<(State, Vec<Substitution>)> {
        let normal = self.normalize(state)?;
        Ok((normal, self.substitutions()?))
    }

    /// Those of the last normal form.
    pub(crate) fn substitutions(&mut self) -> Result<Vec<Substitution>> {
        let replacements = std::mem::take(&mut self.rewriter.domain.replacements);
        replacements.iter().map(|replacement| self.substitution(replacement)).collect()
    }

    pub(crate) fn normalize_term(&mut self, term: Term) -> Result<Term> {
        self.rewriter.domain.replacements.clear();
        self.rewriter.normalize(term, self.driver).inspect(|_| self.note_own_rules())
    }

    pub(crate) fn has_own_rules(&self) -> bool {
        !self.own_rules.is_empty()
    }

    /// How often rules that are not built in have fired here.
    pub(crate) fn own_firings(&self) -> u64 {
        self.own_rules.iter().map(|&(rule, _)| self.rewriter.tallies[rule].firings).sum()
    }

    /// Counts a use of a split.
    pub(crate) fn note_split(&mut self, rule: usize) {
        self.rewriter.tallies[rule].firings += 1;
        self.note_own_rules();
    }

    fn note_own_rules(&self) {
        let fired =
            self.own_rules.iter().filter(|&&(rule, _)| self.rewriter.tallies[rule].firings > 0);
        fired.for_each(|(_, has_fired)| has_fired.store(true, Relaxed));
    }

    /// The rules that are not built in and have fired, here or in a sibling, since the last call.
    /// Each is given as its name and its place.
    pub(crate) fn take_own_rules(&mut self) -> Vec<String> {
        let program = &self.rules.program;
        let fired = self.own_rules.iter().filter(|(_, has_fired)| has_fired.swap(false, Relaxed));
        let describe = |&(rule, _): &(usize, AtomicBool)| {
            self.rewriter.tallies[rule].firings = 0;
            format!("{} ({})", program.rules[rule].name, program.locate(&program.rules[rule].site))
        };
        fired.map(describe).collect()
    }

    /// For each of the first `most` matches of a law or a split, what each of its cases gives.
    pub(crate) fn outcomes(
        &mut self,
        rule: usize,
        state: &State,
        most: usize,
    ) -> Result<Vec<Vec<Outcome>>> {
        let term = self.encode(state);
        self.rewriter.begin(term);
        let Rewriter { domain, machine, .. } = &mut self.rewriter;
        let matches = domain
            .outcomes(machine, rule, term, most)
            .map_err(|error| self.rewriter.blame(error, rule))?;
        if !matches.is_empty() {
            self.note_split(rule);
        }
        let mut outcome = |firing: Firing| {
            self.rewriter.check_result(Step { rule, before: term, after: firing.after })?;
            Ok(Outcome {
                substitution: self.substitution(&firing.replacement)?,
                state: self.decode(firing.after)?,
            })
        };
        matches.into_iter().map(|cases| cases.into_iter().map(&mut outcome).collect()).collect()
    }

    /// The cases of the first match of a split, without those that are `False`; `None` if it has
    /// none.
    pub(crate) fn split(&mut self, rule: usize, state: &State) -> Result<Option<Vec<Outcome>>> {
        let mut cases = self.outcomes(rule, state, 1)?.pop();
        cases.iter_mut().for_each(|cases| cases.retain(|case| !case.state.is_false()));
        Ok(cases)
    }

    /// The firings that make up a rewrite by a law, one by one; none for a `$RULE`.
    pub(crate) fn firings(&mut self, step: Step) -> Result<Vec<Firing>> {
        self.rewriter.domain.trace = Some(Vec::new());
        let replayed = self.replay(step);
        let firings = self.rewriter.domain.trace.take();
        replayed.map(|_| firings.unwrap_or_default())
    }

    /// The substitutions that a rewrite made, in order.
    pub(crate) fn substitutions_of(&mut self, step: Step) -> Result<Vec<Substitution>> {
        self.replay(step)?.iter().map(|replacement| self.substitution(replacement)).collect()
    }

    fn replay(&mut self, step: Step) -> Result<Vec<Replacement>> {
        let Rewriter { domain, machine, .. } = &mut self.rewriter;
        machine.begin();
        let earlier = domain.replacements.len();
        domain.apply_law(machine, &self.rules.program, step.rule, step.before)?;
        Ok(domain.replacements.split_off(earlier))
    }

    pub(crate) fn substitution(&mut self, replacement: &Replacement) -> Result<Substitution> {
        let (codec, store) = self.codec();
        let mut substitution = Substitution::default();
        for &[variable, word] in &replacement.words {
            let word: Result<_, _> =
                store.children(word).iter().map(|&term| codec.element(store, term)).collect();
            substitution.words.push((
                codec.variable(store, variable).map_err(Error::new)?,
                word.map_err(Error::new)?,
            ));
        }
        for &variable in &replacement.new_variables {
            substitution.new_variables.push(codec.variable(store, variable).map_err(Error::new)?);
        }
        Ok(substitution)
    }

    pub(crate) fn codec(&mut self) -> (&mut Codec, &mut Store) {
        (self.rewriter.domain.codec(), &mut self.rewriter.machine.store)
    }

    pub(crate) fn encode(&mut self, state: &State) -> Term {
        let (codec, store) = self.codec();
        codec.encode(store, state)
    }

    pub(crate) fn decode(&mut self, term: Term) -> Result<State> {
        let (codec, store) = self.codec();
        codec.decode(store, term).map_err(Error::new)
    }

    /// Ends the life of all terms if there are many, and says whether it did.
    pub(crate) fn free_if_large(&mut self) -> bool {
        let large = self.rewriter.machine.store.bytes() > STORE_BYTES;
        if large {
            self.rewriter.forget_terms();
            self.rewriter.domain.forget_terms(&mut self.rewriter.machine.store);
        }
        large
    }

    pub(crate) fn program(&self) -> &Program {
        &self.rewriter.machine.program
    }

    pub(crate) fn budget(&self) -> &Budget {
        &self.rewriter.machine.budget
    }

    pub(crate) fn set_budget(&mut self, budget: Budget) {
        self.rewriter.machine.budget = budget;
    }
}
