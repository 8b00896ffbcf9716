//! Testing a rule by evaluating both its sides. The evaluator is the one that checks models, and
//! shares nothing with the e-graph.

use super::values::Sampler;
use crate::base::budget::{Budget, Stop};
use crate::formula::simplify::{Rule, Simplifier};
use crate::formula::{Interpretation, Term, Value};

/// Values grow to this size, so that a fault is first seen on small ones.
const LARGEST: usize = 8;

/// What testing a rule has shown.
pub struct Trial {
    /// The assignments on which the conditions held, and the sides were compared.
    pub comparisons: usize,
    /// Values on which the sides differ, and what each side gives.
    pub counterexample: Option<String>,
}

pub fn try_rule(
    simplifier: &Simplifier,
    rule: &Rule,
    seed: u64,
    draws: usize,
    budget: &Budget,
) -> Trial {
    let parts = [&[rule.left, rule.right], &rule.conditions[..]].concat();
    let mut sampler = Sampler::new(&simplifier.scope.terms, &parts, seed);
    let mut trial = Trial { comparisons: 0, counterexample: None };
    for draw in 0..draws {
        // A value that is too long to work out shows nothing.
        let _ = trial.compare(simplifier, rule, &sampler.draw(1 + draw * LARGEST / draws), budget);
        if trial.counterexample.is_some() || budget.check().is_err() {
            break;
        }
    }
    trial
}

impl Trial {
    fn compare(
        &mut self,
        simplifier: &Simplifier,
        rule: &Rule,
        values: &Interpretation,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let scope = &simplifier.scope;
        if !values.evaluate(&scope.terms, &rule.conditions, budget)?.iter().all(Value::is_true) {
            return Ok(());
        }
        let sides = values.evaluate(&scope.terms, &[rule.left, rule.right], budget)?;
        let are_equal = sides[0].equals(&sides[1], budget)?;
        self.comparisons += 1;
        if !are_equal {
            let show = |term: Term| {
                let value = &values.evaluate(&scope.terms, &[term], budget)?[0];
                scope.show_value(value, scope.terms[term].sort, budget)
            };
            let assigned =
                rule.variables.iter().map(|(name, term)| Ok(format!("{name} = {}", show(*term)?)));
            let assigned = assigned.collect::<Result<Vec<_>, Stop>>()?.join(", ");
            let (left, right) = (show(rule.left)?, show(rule.right)?);
            self.counterexample = Some(format!(
                "for {assigned}, the left side is {left} and the right side is {right}"
            ));
        }
        Ok(())
    }
}
