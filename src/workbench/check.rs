//! Searching random states for unsound rules, and for rules of one phase that do not commute.

use fastrand::Rng;

use super::shrink::shrink;
use super::soundness::{Difference, compare};
use crate::base::error::{Error, Result};
use crate::calculus::normalizer::Normalizer;
use crate::calculus::notation::Printer;
use crate::calculus::report::Report;
use crate::calculus::rules::Rules;
use crate::calculus::state::State;
use crate::calculus::state::random::random_state;
use crate::refal::engine::{Driver, Orders, Step};
use crate::refal::lang::Limits;

/// The states are tiny, so a rule that passes these limits on one has gone wrong.
const LIMITS: Limits = Limits { rewrites: 1000, calls: 200_000, memory: 64 << 20 };
/// The rewrites that are explored from one state, over all orders.
const MOST_ORDERS: usize = 300;
/// A result larger than this is not searched for solutions.
const LARGEST_JUDGED: usize = 200;
/// One rewrite of a rule is judged for this many states generated, at most.
const STATES_PER_REWRITE: usize = 8;

const TYPED: Report = Report { printer: Printer::TYPED, colour: false };

pub struct Checker {
    normalizer: Normalizer,
    states: Vec<State>,
}

/// How the search went for one rule, or for one phase.
#[derive(Default)]
pub struct RuleResult {
    /// The rewrites that were judged. With none, the rule is untested.
    pub rewrites: usize,
    /// The assignments compared; for a phase, the states with too many orders to try all.
    pub detail: u64,
    pub finding: Option<Finding>,
}

/// A fault, shown on a small state.
pub struct Finding {
    pub title: String,
    pub state: State,
    pub details: Vec<String>,
    /// What a suite should expect of the state.
    expected: State,
}

enum Fault {
    Error(Error),
    Unsound(State, Difference),
    Orders(Orders),
}

impl Finding {
    /// The finding as a case to paste into a suite.
    pub fn suite_case(&self) -> String {
        let details: String = self
            .details
            .iter()
            .flat_map(|detail| detail.lines())
            .map(|line| format!("# {line}\n"))
            .collect();
        format!(
            "=== {}\n{details}{}\n---\n{}",
            self.title,
            Printer::TYPED.state(&self.state),
            Printer::TYPED.state(&self.expected)
        )
    }
}

impl Checker {
    pub fn new(rules: &Rules, seed: u64, states: usize) -> Checker {
        let mut rng = Rng::with_seed(seed);
        let states = (0..states).map(|_| random_state(&mut rng)).collect();
        Checker { normalizer: Normalizer::with(rules, Driver::Direct, LIMITS), states }
    }

    /// Applies one rule, by itself, to the states, and compares their solutions before and after.
    pub fn soundness(&mut self, rule: usize) -> Result<RuleResult> {
        let most = self.states.len().div_ceil(STATES_PER_REWRITE);
        self.search(&[rule], most, |normalizer, state, result| {
            unsound(normalizer, rule, state, result)
        })
    }

    /// Applies the rules of one phase to the states in every order.
    pub fn commuting(&mut self, phase: usize) -> Result<RuleResult> {
        let all = self.normalizer.program().rules.iter().enumerate();
        let rules: Vec<usize> =
            all.filter(|(_, rule)| rule.phase == phase).map(|(number, _)| number).collect();
        self.search(&rules, usize::MAX, |normalizer, state, result| {
            let term = normalizer.encode(state);
            match normalizer.rewriter.all_orders(term, &rules, MOST_ORDERS)? {
                Orders::Agree(rewrites) => result.rewrites += rewrites,
                Orders::TooMany => result.detail += 1,
                fault => return Ok(Some(Fault::Orders(fault))),
            }
            Ok(None)
        })
    }

    fn search(
        &mut self,
        rules: &[usize],
        most_rewrites: usize,
        find: impl Fn(&mut Normalizer, &State, &mut RuleResult) -> Result<Option<Fault>>,
    ) -> Result<RuleResult> {
        let mut result = RuleResult::default();
        let mut find = |state: &State, result: &mut RuleResult| {
            find(&mut self.normalizer, state, result)
                .unwrap_or_else(|error| Some(Fault::Error(error)))
        };
        let found = self.states.iter().find_map(|state| {
            (result.rewrites < most_rewrites)
                .then(|| find(state, &mut result))?
                .map(|fault| (state, fault))
        });
        if let Some((state, fault)) = found {
            let (state, fault) =
                shrink(state.clone(), fault, |state| find(state, &mut RuleResult::default()));
            result.finding = Some(self.describe(rules, state, fault)?);
        }
        self.normalizer.free_if_large();
        Ok(result)
    }

    fn describe(&mut self, rules: &[usize], state: State, fault: Fault) -> Result<Finding> {
        let program = self.normalizer.rewriter.machine.program.clone();
        let rule = &program.rules[rules[0]];
        let name = |rule: usize| {
            format!("{} ({})", program.rules[rule].name, program.locate(&program.rules[rule].site))
        };
        let mut way = |steps: &[Step]| -> Result<String> {
            let line = |step: &Step| {
                Ok(format!(
                    "  {} gives {}",
                    name(step.rule),
                    Printer::TYPED.state(&self.normalizer.decode(step.after)?)
                ))
            };
            Ok(steps.iter().map(line).collect::<Result<Vec<_>>>()?.join("\n"))
        };
        let phase = &program.phases()[rule.phase];
        let (title, details) = match fault {
            Fault::Error(error) if rules.len() > 1 => {
                (format!("a rule of phase {phase} fails"), vec![error.to_string()])
            }
            Fault::Error(error) => (format!("{} fails", rule.name), vec![error.to_string()]),
            Fault::Unsound(after, Difference { lost, assignment }) => {
                let (verb, participle) = if lost { ("loses", "lost") } else { ("gains", "gained") };
                let values = Some(TYPED.solution(&assignment).join(", "))
                    .filter(|values| !values.is_empty());
                let rewrite = format!("{} gives {}", name(rules[0]), Printer::TYPED.state(&after));
                (
                    format!("{} {verb} a solution", rule.name),
                    vec![
                        rewrite,
                        format!(
                            "{participle}: {}",
                            values.as_deref().unwrap_or("the empty assignment")
                        ),
                    ],
                )
            }
            Fault::Orders(Orders::Disagree([first, second])) => (
                format!("the rules of phase {phase} do not commute"),
                vec!["one order:".into(), way(&first)?, "another:".into(), way(&second)?],
            ),
            Fault::Orders(Orders::Cycle(steps)) => {
                (format!("the rules of phase {phase} form a cycle"), vec![way(&steps)?])
            }
            Fault::Orders(_) => return Err(Error::new("orders that agree were taken for a fault")),
        };
        let expected = Normalizer::new(&Rules::built_in()?).normalize(&state)?;
        let details = details
            .into_iter()
            .chain(["expected below: the normal form under the built-in rules".into()])
            .collect();
        Ok(Finding { title, state, details, expected })
    }
}

fn unsound(
    normalizer: &mut Normalizer,
    rule: usize,
    state: &State,
    result: &mut RuleResult,
) -> Result<Option<Fault>> {
    let term = normalizer.encode(state);
    let mut steps = normalizer.rewriter.all_steps(rule, term)?;
    if steps.iter().any(|&step| normalizer.substitutions_of(step).is_ok_and(|all| !all.is_empty()))
    {
        steps.clear();
    }
    let is_first = !steps.is_empty()
        && (0..rule).all(|earlier| {
            normalizer.rewriter.all_steps(earlier, term).is_ok_and(|steps| steps.is_empty())
        });
    for step in steps {
        let after = normalizer.decode(step.after)?;
        if after.size() <= LARGEST_JUDGED {
            result.rewrites += 1;
            if let Some(difference) = compare(state, &after, is_first, &mut result.detail) {
                return Ok(Some(Fault::Unsound(after, difference)));
            }
        }
    }
    Ok(None)
}
