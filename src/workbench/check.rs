//! Searching for unsound rules, and for rules of one phase that do not commute.

use std::time::{Duration, Instant};

use fastrand::Rng;

use super::finding::{Fault, Finding};
use super::oracle::Oracle;
use super::pattern_states::pattern_states;
use super::shrink::shrink;
use super::soundness::Application;
use super::theorem::{ProofAttempt, prove};
use crate::base::error::Result;
use crate::calculus::normalizer::{Normalizer, Outcome};
use crate::calculus::rules::Rules;
use crate::calculus::state::random::random_state;
use crate::calculus::state::{State, Substitution};
use crate::refal::engine::{Driver, Orders};
use crate::refal::lang::{Limits, RuleKind};

/// The states are tiny, so a rule that passes these limits on one has gone wrong.
pub(super) const SMALL_STATE_LIMITS: Limits =
    Limits { rewrites: 1000, calls: 200_000, memory: 64 << 20 };
/// The rewrites that are explored from one state, over all orders.
const MOST_ORDERS: usize = 300;
/// The matches of a law on one state that are judged.
const MOST_MATCHES: usize = 6;
/// A result larger than this is not searched for solutions.
const LARGEST_JUDGED: usize = 200;
/// The time that the solver gets for the states of one rule, in all.
const SOLVER_TIME: Duration = Duration::from_secs(4);

/// For how many of the states asked for, one rewrite is judged in each part of the search.
struct Effort {
    random: usize,
    aimed: usize,
    by_the_solver: usize,
}

/// The built-in rules have their own tests, so the time goes to the others.
const ON_OWN_RULES: Effort = Effort { random: 8, aimed: 2, by_the_solver: 10 };
const ON_BUILT_IN_RULES: Effort = Effort { random: 32, aimed: 32, by_the_solver: 1000 };

pub struct Checker {
    normalizer: Normalizer,
    oracle: Oracle,
    seed: u64,
    /// States from the user or from suites, which are all judged, and random ones.
    given: Vec<State>,
    random: Vec<State>,
}

/// How the search went for one rule, or for one phase.
#[derive(Default)]
pub struct RuleResult {
    /// The rewrites that were judged. With none, the rule is untested.
    pub rewrites: usize,
    /// The assignments compared; for a phase, the states with too many orders to try all.
    pub detail: u64,
    /// Whether the solver has shown every sentence sound.
    pub is_proved: bool,
    pub finding: Option<Finding>,
}

impl Checker {
    /// With no random `states`, only the `given` ones are tried.
    pub fn new(rules: &Rules, seed: u64, states: usize, given: Vec<State>) -> Result<Checker> {
        let mut rng = Rng::with_seed(seed);
        let random = (0..states).map(|_| random_state(&mut rng)).collect();
        let normalizer = Normalizer::with(rules, Driver::Direct, SMALL_STATE_LIMITS);
        Ok(Checker { normalizer, oracle: Oracle::new()?, seed, given, random })
    }

    /// Applies one rule, by itself, to states, and compares their solutions before and after.
    pub fn soundness(&mut self, rule: usize) -> Result<RuleResult> {
        let (rules, mut result) = (self.normalizer.rules.clone(), RuleResult::default());
        let effort = if rules.is_built_in(rule) { ON_BUILT_IN_RULES } else { ON_OWN_RULES };
        let [random, aimed, by_the_solver] = [effort.random, effort.aimed, effort.by_the_solver]
            .map(|share| self.random.len().div_ceil(share));
        let (is_proved, mut suspects) = self.prove(rule)?;
        suspects.retain(|_| !self.random.is_empty());
        let made = Vec::from_iter(pattern_states(&rules, rule, self.seed, 4 * aimed));
        let (given, all_random) = (self.given.clone(), std::mem::take(&mut self.random));
        let for_the_solver =
            made.iter().chain(&all_random).filter(|state| state.conditions.is_empty());
        let asks_about_given = all_random.is_empty() || !rules.is_built_in(rule);
        let parts: [(Vec<&State>, usize, bool); 5] = [
            (all_random.iter().collect(), random, false),
            (suspects.iter().collect(), usize::MAX, true),
            (made.iter().collect(), aimed, false),
            (given.iter().collect(), usize::MAX, asks_about_given),
            (for_the_solver.collect(), if is_proved { 0 } else { by_the_solver }, true),
        ];
        for (states, rewrites, asks) in parts {
            let (most, started) = (result.rewrites.saturating_add(rewrites), Instant::now());
            for state in states {
                if result.finding.is_some()
                    || result.rewrites >= most
                    || (asks && started.elapsed() > SOLVER_TIME)
                {
                    break;
                }
                self.examine(&[rule], state, &mut result, |own, state, result| {
                    own.unsound(rule, state, asks, result)
                })?;
            }
        }
        self.random = all_random;
        result.is_proved = is_proved && result.finding.is_none();
        Ok(result)
    }

    /// Whether the solver proves all the sentences of a law, and the states on which it doubts some.
    fn prove(&mut self, rule: usize) -> Result<(bool, Vec<State>)> {
        let rules = &self.normalizer.rules;
        let kind = rules.program.rules[rule].kind;
        let (mut is_proved, mut suspects) = (kind != RuleKind::Rule, Vec::new());
        for sentence in rules.laws.syntax(rule) {
            let attempt = prove(sentence, kind == RuleKind::Split, &mut self.oracle)?;
            is_proved &= matches!(attempt, ProofAttempt::Proved);
            if let ProofAttempt::Suspect(state) = attempt {
                suspects.push(state);
            }
        }
        Ok((is_proved, suspects))
    }

    /// Applies the rules of one phase to the states in every order.
    pub fn commuting(&mut self, phase: usize) -> Result<RuleResult> {
        let all = self.normalizer.program().rules.iter().enumerate();
        let rules =
            Vec::from_iter(all.filter(|(_, rule)| rule.phase == phase).map(|(number, _)| number));
        let are_built_in = rules.iter().all(|&rule| self.normalizer.rules.is_built_in(rule));
        let random = &self.random[..self.random.len().div_ceil(if are_built_in { 4 } else { 1 })];
        let mut result = RuleResult::default();
        for state in [random, &self.given].concat() {
            if result.finding.is_none() {
                self.examine(&rules, &state, &mut result, |own, state, result| {
                    own.disorder(&rules, state, result)
                })?;
            }
        }
        Ok(result)
    }

    /// Looks for a fault on one state, and makes a finding of it on the smallest that shows one.
    fn examine(
        &mut self,
        rules: &[usize],
        state: &State,
        result: &mut RuleResult,
        find: impl Fn(&mut Self, &State, &mut RuleResult) -> Result<Option<Fault>>,
    ) -> Result<()> {
        self.normalizer.free_if_large();
        let mut find = |state: &State, result: &mut RuleResult| {
            find(self, state, result).unwrap_or_else(|error| Some(Fault::Error(error)))
        };
        if let Some(fault) = find(state, result) {
            let (state, fault) =
                shrink(state.clone(), fault, |state| find(state, &mut RuleResult::default()));
            result.finding = Some(Finding::new(&mut self.normalizer, rules, state, fault)?);
        }
        Ok(())
    }

    fn disorder(
        &mut self,
        rules: &[usize],
        state: &State,
        result: &mut RuleResult,
    ) -> Result<Option<Fault>> {
        let term = self.normalizer.encode(state);
        match self.normalizer.rewriter.all_orders(term, rules, MOST_ORDERS)? {
            Orders::Agree(rewrites) => result.rewrites += rewrites,
            Orders::TooMany => result.detail += 1,
            fault => return Ok(Some(Fault::Orders(fault))),
        }
        Ok(None)
    }

    fn unsound(
        &mut self,
        rule: usize,
        before: &State,
        asks: bool,
        result: &mut RuleResult,
    ) -> Result<Option<Fault>> {
        let normalizer = &mut self.normalizer;
        let (term, kind) = (normalizer.encode(before), normalizer.program().rules[rule].kind);
        let matches = if kind == RuleKind::Rule {
            let steps = normalizer.rewriter.all_steps(rule, term)?.into_iter();
            let outcome = |state| vec![Outcome { substitution: Substitution::default(), state }];
            steps.map(|step| normalizer.decode(step.after).map(outcome)).collect::<Result<_>>()?
        } else {
            normalizer.outcomes(rule, before, MOST_MATCHES)?
        };
        let is_idle = |earlier| {
            normalizer.rewriter.all_steps(earlier, term).is_ok_and(|steps| steps.is_empty())
        };
        let mut is_first = !matches.is_empty() && (0..rule).all(is_idle);
        for cases in matches {
            if cases.iter().all(|case| case.state.size() <= LARGEST_JUDGED) {
                result.rewrites += 1;
                let suspects =
                    if asks { self.oracle.suspects(before, &cases)? } else { Vec::new() };
                let trial = Application {
                    before,
                    cases: &cases,
                    is_split: kind == RuleKind::Split,
                    comes_first: is_first,
                    suspects: &suspects,
                };
                if let Some(difference) = trial.difference(&mut self.oracle, &mut result.detail) {
                    return Ok(Some(Fault::Unsound(cases, difference)));
                }
            }
            // Of a law's matches, only the first is fired on this state.
            is_first &= kind == RuleKind::Rule;
        }
        Ok(None)
    }
}
