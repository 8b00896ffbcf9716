//! The solver's use of the simplifier of terms, whose rules it loads when it first needs them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::formula::simplify::Simplifier;
use crate::formula::{Builder, Op, StringOp, Term, Terms};
use crate::solve::evidence::Argument;
use crate::solve::formula::Checked;
use crate::solve::{Answer, Solver};

/// The checker of certificates does not know the simplifier, so an `unsat` is sought again without
/// it: for this long, and this many times as long as it took. Then the rules are a trusted step.
const PATIENCE: Duration = Duration::from_secs(10);
const PATIENCE_FACTOR: u32 = 20;

impl Solver {
    /// The rules in the folder beside the rule file, or else the built-in ones.
    pub(crate) fn simplifier(&mut self) -> Result<Arc<Simplifier>> {
        if let Some(loaded) = &self.simplifier {
            return Ok(loaded.clone());
        }
        let folder =
            self.stepper.normalizer.program().paths().next().and_then(Simplifier::folder_for);
        let loaded = Simplifier::load(folder.as_deref(), self.input_limits)?;
        Ok(self.simplifier.insert(loaded.into()).clone())
    }

    /// Decides any formula. One with an operator that would be reduced is simplified first.
    pub(crate) fn check_formula(
        &mut self,
        terms: &Terms,
        assertions: &[Term],
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<Checked> {
        let is_reduced = |op: &Op| matches!(op, Op::Strings(op) if *op != StringOp::Member);
        let roots = [assertions, assumptions].concat();
        if !terms.holds_below(&roots, |nodes| nodes.map(|node| &node.op).any(is_reduced)) {
            return self.check_strings(terms, assertions, assumptions, budget);
        }
        let (simplifier, started) = (self.simplifier()?, Instant::now());
        let argues = std::mem::take(&mut self.argues);
        self.fired = Some(Vec::new());
        let checked = self.check_strings(terms, assertions, assumptions, budget);
        let fired = self.fired.take().unwrap_or_default();
        self.argues = argues;
        let checked = checked?;
        if !matches!(checked.answer, Answer::Unsat) {
            return Ok(checked);
        }

        let rules = fired.iter().map(|&rule| &simplifier.rules[rule]);
        if argues {
            let budget =
                budget.clone().with_timeout(PATIENCE + started.elapsed() * PATIENCE_FACTOR);
            let plain = self.check_strings(terms, assertions, assumptions, &budget)?;
            if !matches!(plain.answer, Answer::Unknown(_)) {
                return Ok(plain);
            }
            let names = Vec::from_iter(rules.clone().map(|rule| rule.name.as_str())).join(", ");
            self.argument =
                Some(Ok(Argument::on_trust(&format!("the simplifier, with the rules ({names})"))));
        }
        self.relied_on.extend(rules.filter(|rule| !rule.is_built_in).map(|rule| rule.name.clone()));
        Ok(checked)
    }

    /// Puts an equal formula in the place of each, if [`check_formula`](Self::check_formula) has asked for that.
    pub(crate) fn simplify(
        &mut self,
        build: &Builder,
        formulas: [&mut Vec<Term>; 2],
        budget: &Budget,
    ) -> Result<()> {
        if let (Some(simplifier), Some(fired)) = (&self.simplifier, &mut self.fired)
            && !simplifier.rules.is_empty()
        {
            let simplified =
                simplifier.simplify(build, &[&formulas[0][..], formulas[1]].concat(), budget)?;
            formulas.into_iter().flatten().zip(simplified.terms).for_each(|(old, new)| *old = new);
            fired.extend(simplified.fired);
        }
        Ok(())
    }
}
