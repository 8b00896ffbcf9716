//! Searching for unsound rules, and for rules of one phase that do not commute.
//!
//! Both searches are random testing. They try many small states, stop at the first that shows a
//! fault, and shrink that state before they report it. This file chooses the states and shares out
//! the effort; `soundness.rs` judges a single rewrite.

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
use crate::refal::term::Term;

/// The states are tiny, so a rule that passes these limits on one has gone wrong.
pub(super) const SMALL_STATE_LIMITS: Limits =
    Limits { rewrites: 1000, calls: 200_000, memory: 64 << 20 };
/// The rewrites that are explored from one state, over all orders. A state that needs more is given
/// up, so that the time goes to other states.
const MOST_EXPLORED_REWRITES: usize = 300;
/// The matches of a law on one state that are judged. More would spend the effort on fewer states.
const MOST_MATCHES: usize = 6;
/// A result larger than this is not searched for solutions, as that would take too long.
const LARGEST_JUDGED: usize = 200;
/// A pass over the states that asks the solver ends after this time.
const SOLVER_TIME: Duration = Duration::from_secs(4);
/// This many states are made from a pattern for each rewrite that is wanted, since the rule does
/// not fire on all of them.
const PATTERN_STATES_PER_REWRITE: usize = 4;
/// A phase of built-in rules is tried in every order on only one in this many random states.
const BUILT_IN_PHASE_DIVISOR: usize = 4;

/// How many rewrites each pass judges: the number of random states, divided by these.
struct EffortDivisors {
    random: usize,
    from_pattern: usize,
    with_solver: usize,
}

const FOR_USER_RULES: EffortDivisors =
    EffortDivisors { random: 8, from_pattern: 2, with_solver: 10 };
/// The built-in rules have their own tests, so the time goes to the others.
const FOR_BUILT_IN_RULES: EffortDivisors =
    EffortDivisors { random: 32, from_pattern: 32, with_solver: 1000 };

pub struct Checker {
    examiner: Examiner,
    seed: u64,
    /// States from the user or from suites.
    given: Vec<State>,
    random: Vec<State>,
}

/// How the search went for one rule, or for one phase.
#[derive(Default)]
pub struct RuleResult {
    /// The rewrites that were judged. With none, the rule is untested.
    pub rewrites: usize,
    /// For a rule, the assignments compared. For a phase, the states with too many orders to try
    /// all.
    pub detail: u64,
    /// Whether the solver has shown every sentence sound.
    pub is_proved: bool,
    pub finding: Option<Finding>,
}

/// One list of states on which a rule is tried.
struct Pass<'a> {
    states: Vec<&'a State>,
    /// The pass ends once it has judged this many rewrites.
    most_rewrites: usize,
    /// Whether the solver suggests longer words than brute force tries.
    asks_solver: bool,
}

impl Checker {
    /// With no random `states`, only the `given` ones are tried.
    pub fn new(rules: &Rules, seed: u64, states: usize, given: Vec<State>) -> Result<Checker> {
        let mut rng = Rng::with_seed(seed);
        let random = (0..states).map(|_| random_state(&mut rng)).collect();
        let normalizer = Normalizer::with(rules, Driver::Direct, SMALL_STATE_LIMITS);
        let examiner = Examiner { normalizer, oracle: Oracle::new()? };
        Ok(Checker { examiner, seed, given, random })
    }

    /// Applies one rule, by itself, to states, and compares their solutions before and after.
    pub fn soundness(&mut self, rule: usize) -> Result<RuleResult> {
        let rules = self.examiner.normalizer.rules.clone();
        let is_built_in = rules.is_built_in(rule);
        let divisors = if is_built_in { FOR_BUILT_IN_RULES } else { FOR_USER_RULES };
        let rewrites_for = |divisor| self.random.len().div_ceil(divisor);
        let only_given = self.random.is_empty();

        let (is_proved, mut from_failed_proofs) = self.examiner.prove(rule)?;
        if only_given {
            from_failed_proofs.clear();
        }
        let pattern_rewrites = rewrites_for(divisors.from_pattern);
        let from_pattern =
            pattern_states(&rules, rule, self.seed, PATTERN_STATES_PER_REWRITE * pattern_rewrites);
        let without_conditions =
            from_pattern.iter().chain(&self.random).filter(|state| state.conditions.is_empty());

        let passes = [
            Pass {
                states: self.random.iter().collect(),
                most_rewrites: rewrites_for(divisors.random),
                asks_solver: false,
            },
            Pass {
                states: from_failed_proofs.iter().collect(),
                most_rewrites: usize::MAX,
                asks_solver: true,
            },
            Pass {
                states: from_pattern.iter().collect(),
                most_rewrites: pattern_rewrites,
                asks_solver: false,
            },
            Pass {
                states: self.given.iter().collect(),
                most_rewrites: usize::MAX,
                asks_solver: only_given || !is_built_in,
            },
            // The solver has nothing to add about a law that it has proved.
            Pass {
                states: without_conditions.collect(),
                most_rewrites: if is_proved { 0 } else { rewrites_for(divisors.with_solver) },
                asks_solver: true,
            },
        ];
        let mut result = RuleResult::default();
        for pass in passes {
            self.examiner.run_pass(rule, pass, &mut result)?;
        }
        result.is_proved = is_proved && result.finding.is_none();
        Ok(result)
    }

    /// Applies the rules of one phase to the states in every order.
    pub fn commuting(&mut self, phase: usize) -> Result<RuleResult> {
        let normalizer = &self.examiner.normalizer;
        let all = &normalizer.program().rules;
        let rules: Vec<usize> = (0..all.len()).filter(|&rule| all[rule].phase == phase).collect();
        let mut random = &self.random[..];
        if rules.iter().all(|&rule| normalizer.rules.is_built_in(rule)) {
            random = &random[..random.len().div_ceil(BUILT_IN_PHASE_DIVISOR)];
        }

        let mut result = RuleResult::default();
        for state in random.iter().chain(&self.given) {
            self.examiner.examine(&rules, state, &mut result, |examiner, state, result| {
                examiner.find_order_dependence(&rules, state, result)
            })?;
            if result.finding.is_some() {
                break;
            }
        }
        Ok(result)
    }
}

/// Applies the rules that are being checked, and judges what they give.
struct Examiner {
    normalizer: Normalizer,
    oracle: Oracle,
}

impl Examiner {
    /// Whether the solver proves all the sentences of a law, and the states that its
    /// counter-examples suggest. A `$RULE` is never proved.
    fn prove(&mut self, rule: usize) -> Result<(bool, Vec<State>)> {
        let rules = &self.normalizer.rules;
        let kind = rules.program.rules[rule].kind;
        let mut is_proved = kind != RuleKind::Rule;
        let mut suspects = Vec::new();
        for sentence in rules.laws.syntax(rule) {
            match prove(sentence, kind == RuleKind::Split, &mut self.oracle)? {
                ProofAttempt::Proved => {}
                ProofAttempt::Undecided => is_proved = false,
                ProofAttempt::Suspect(state) => {
                    is_proved = false;
                    suspects.push(state);
                }
            }
        }
        Ok((is_proved, suspects))
    }

    fn run_pass(&mut self, rule: usize, pass: Pass<'_>, result: &mut RuleResult) -> Result<()> {
        let Pass { states, most_rewrites, asks_solver } = pass;
        let rewrites_at_end = result.rewrites.saturating_add(most_rewrites);
        let started = Instant::now();
        for state in states {
            let is_out_of_time = asks_solver && started.elapsed() > SOLVER_TIME;
            if result.finding.is_some() || result.rewrites >= rewrites_at_end || is_out_of_time {
                break;
            }
            self.examine(&[rule], state, result, |examiner, state, result| {
                examiner.find_unsoundness(rule, state, asks_solver, result)
            })?;
        }
        Ok(())
    }

    /// Looks for a fault on one state, and makes a finding of it on the smallest that shows one.
    /// An error from `find`, such as a rule that fails, is a fault too.
    fn examine(
        &mut self,
        rules: &[usize],
        state: &State,
        result: &mut RuleResult,
        find: impl Fn(&mut Self, &State, &mut RuleResult) -> Result<Option<Fault>>,
    ) -> Result<()> {
        self.normalizer.free_if_large();
        let mut find_fault = |state: &State, result: &mut RuleResult| {
            find(self, state, result).unwrap_or_else(|error| Some(Fault::Error(error)))
        };
        let Some(fault) = find_fault(state, result) else { return Ok(()) };
        // The work of shrinking is not counted in the result.
        let (state, fault) =
            shrink(state.clone(), fault, |state| find_fault(state, &mut RuleResult::default()));
        result.finding = Some(Finding::new(&mut self.normalizer, rules, state, fault)?);
        Ok(())
    }

    /// Two orders of the rules that give different results, or one that goes round a cycle.
    fn find_order_dependence(
        &mut self,
        rules: &[usize],
        state: &State,
        result: &mut RuleResult,
    ) -> Result<Option<Fault>> {
        let term = self.normalizer.encode(state);
        match self.normalizer.rewriter.all_orders(term, rules, MOST_EXPLORED_REWRITES)? {
            Orders::Agree(rewrites) => result.rewrites += rewrites,
            Orders::TooMany => result.detail += 1,
            fault => return Ok(Some(Fault::Orders(fault))),
        }
        Ok(None)
    }

    /// A match of the rule on `before` that loses or gains a solution.
    fn find_unsoundness(
        &mut self,
        rule: usize,
        before: &State,
        asks_solver: bool,
        result: &mut RuleResult,
    ) -> Result<Option<Fault>> {
        let term = self.normalizer.encode(before);
        let kind = self.normalizer.program().rules[rule].kind;
        let matches = if kind == RuleKind::Rule {
            self.rule_outcomes(rule, term)?
        } else {
            self.normalizer.outcomes(rule, before, MOST_MATCHES)?
        };
        if matches.is_empty() {
            return Ok(None);
        }
        let no_earlier_rule_applies = (0..rule).all(|earlier| {
            self.normalizer.rewriter.all_steps(earlier, term).is_ok_and(|steps| steps.is_empty())
        });

        for (position, cases) in matches.into_iter().enumerate() {
            if cases.iter().any(|case| case.state.size() > LARGEST_JUDGED) {
                continue;
            }
            result.rewrites += 1;
            let suspects =
                if asks_solver { self.oracle.suspects(before, &cases)? } else { Vec::new() };
            let application = Application {
                before,
                cases: &cases,
                is_split: kind == RuleKind::Split,
                // Of a law's matches, only the first is fired on this state.
                comes_first: no_earlier_rule_applies && (kind == RuleKind::Rule || position == 0),
                suspects: &suspects,
            };
            if let Some(difference) = application.difference(&mut self.oracle, &mut result.detail) {
                return Ok(Some(Fault::Unsound(cases, difference)));
            }
        }
        Ok(None)
    }

    /// Each rewrite by a `$RULE`, in the form of a law's match: one case, which substitutes
    /// nothing.
    fn rule_outcomes(&mut self, rule: usize, term: Term) -> Result<Vec<Vec<Outcome>>> {
        let mut matches = Vec::new();
        for step in self.normalizer.rewriter.all_steps(rule, term)? {
            let state = self.normalizer.decode(step.after)?;
            matches.push(vec![Outcome { substitution: Substitution::default(), state }]);
        }
        Ok(matches)
    }
}
