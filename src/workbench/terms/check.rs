//! Testing a rule by evaluating both its sides. The evaluator is the one that checks models, and
//! shares nothing with the e-graph.

use super::values::Sampler;
use crate::base::budget::{Budget, Stop};
use crate::formula::simplify::{Rule, Simplifier};
use crate::formula::smtlib::Scope;
use crate::formula::{Interpretation, Term, Value};

/// Values grow to this size, so that a fault is first seen on small ones.
const LARGEST_SIZE: usize = 8;

/// What testing a rule has shown.
pub struct Trial {
    /// The assignments on which the conditions held, and the sides were compared.
    pub comparisons: usize,
    /// Values on which the sides differ, and what each side gives.
    pub counterexample: Option<String>,
}

/// Compares the sides of a rule on `draws` random assignments, or until they differ.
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
        let size = 1 + draw * LARGEST_SIZE / draws;
        let values = sampler.draw(size);
        // A value that is too long to work out shows nothing, so that error is ignored.
        let _ = trial.compare(simplifier, rule, &values, budget);
        if trial.counterexample.is_some() || budget.check().is_err() {
            break;
        }
    }
    trial
}

impl Trial {
    /// Compares the sides under `values`, if the conditions hold there.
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
            self.counterexample = Some(describe(scope, rule, values, budget)?);
        }
        Ok(())
    }
}

/// The values of a rule's variables, and of its two sides.
fn describe(
    scope: &Scope,
    rule: &Rule,
    values: &Interpretation,
    budget: &Budget,
) -> Result<String, Stop> {
    let show = |term: Term| {
        let value = &values.evaluate(&scope.terms, &[term], budget)?[0];
        scope.show_value(value, scope.terms[term].sort, budget)
    };
    let mut assigned = Vec::new();
    for (name, term) in &rule.variables {
        assigned.push(format!("{name} = {}", show(*term)?));
    }
    let left = show(rule.left)?;
    let right = show(rule.right)?;
    Ok(format!(
        "for {}, the left side is {left} and the right side is {right}",
        assigned.join(", ")
    ))
}
