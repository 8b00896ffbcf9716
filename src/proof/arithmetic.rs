//! Checking that linear constraints have no solution, by sums and by cases.
//!
//! The facts `f0`, `f1`, … are the constraints, and then what is derived. Each is tightened, which
//! is the one place where integers are rounded. So `2x - 1 ≥ 0` and `1 - 2x ≥ 0` are the facts
//! `x - 1 ≥ 0` and `-x ≥ 0`, and `((sum 1 f0 1 f1))` refutes them, as it is `-1 ≥ 0`.

use dashu_base::Signed;

use super::context::{form, list, numeral};
use super::linear::{Constraint, Domain, Int, Linear, Relation, Unknown};
use crate::base::budget::Budget;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::formula::smtlib::Expr;

/// Checks that `refutation` shows that the `premises` have no solution.
pub fn check(premises: &[Constraint], refutation: Expr<'_>, budget: &Budget) -> Result<()> {
    let mut facts = Vec::with_capacity(premises.len());
    for premise in premises {
        budget.check()?;
        facts.push(premise.clone().tightened());
    }
    Facts { facts, budget }.refute(refutation, 0)
}

pub(super) struct Facts<'a> {
    pub facts: Vec<Constraint>,
    pub budget: &'a Budget,
}

impl Facts<'_> {
    /// `held` is the memory of the facts that have been derived.
    fn refute(&mut self, refutation: Expr<'_>, mut held: usize) -> Result<()> {
        let steps = list(refutation)?;
        for (position, &step) in steps.iter().enumerate() {
            self.budget.check_with(held)?;
            let (name, arguments) = form(step)?;
            let fact = match (name, &arguments[..]) {
                ("sum", summands) => self.sum(step, summands)?,
                ("natural", &[unknown]) => match Unknown::read(unknown)? {
                    natural if natural.domain == Domain::Natural => {
                        Relation::NonNegative.of(natural.into())
                    }
                    _ => return Err(unknown.error("this unknown is not a natural")),
                },
                ("split" | "apart", &[subject, below, above]) if position + 1 == steps.len() => {
                    let cases = self.cases(name, subject)?;
                    for (case, refutation) in cases.into_iter().zip([below, above]) {
                        let (count, held) = (self.facts.len(), held + case.expr.bytes()?);
                        self.facts.push(case.tightened());
                        deep(|| self.refute(refutation, held))?;
                        self.facts.truncate(count);
                    }
                    return Ok(());
                }
                _ => {
                    return Err(
                        step.error("expected `sum`, `natural`, or a last `split` or `apart`")
                    );
                }
            };
            held += fact.expr.bytes()?;
            self.facts.push(fact.tightened());
        }
        match (steps.last(), self.facts.last().and_then(Constraint::truth)) {
            (Some(_), Some(false)) => Ok(()),
            (last, _) => Err(last.unwrap_or(&refutation).error("this is no contradiction")),
        }
    }

    fn fact(&self, name: Expr<'_>) -> Result<&Constraint> {
        self.facts
            .get(numeral::<usize>(name, "f")?)
            .ok_or_else(|| name.error("there is no such fact"))
    }

    /// Two constraints of which one holds.
    pub fn cases(&self, kind: &str, subject: Expr<'_>) -> Result<[Constraint; 2]> {
        let (expr, below) = match kind {
            "split" => (Linear::read(subject)?, Relation::NonNegative),
            _ => match self.fact(subject)? {
                Constraint { expr, relation: Relation::NonZero } => {
                    (expr.clone(), Relation::Positive)
                }
                _ => return Err(subject.error("this fact is no disequation")),
            },
        };
        Ok([below.of(expr.negated()), Relation::Positive.of(expr)])
    }

    pub fn sum(&self, step: Expr<'_>, summands: &[Expr<'_>]) -> Result<Constraint> {
        let mut total = Relation::Zero.of(Linear::default());
        for pair in summands.chunks(2) {
            let &[written, name] = pair else {
                return Err(step.error("expected factors and facts"));
            };
            let (factor, fact) = (numeral::<Int>(written, "")?, self.fact(name)?);
            total.relation = match (total.relation, fact.relation) {
                (own, Relation::Zero) => own,
                (Relation::Zero, Relation::NonZero) if !factor.is_zero() => Relation::NonZero,
                (Relation::NonZero, _) | (_, Relation::NonZero) => {
                    return Err(name.error("a disequation is added once, and only to equations"));
                }
                _ if factor.is_zero() || factor.is_negative() => {
                    return Err(written.error("an inequality needs a positive factor"));
                }
                (Relation::Positive, _) => Relation::Positive,
                (_, other) => other,
            };
            self.budget.check()?;
            fact.expr.check_product(&factor)?;
            total.expr.add(&factor, &fact.expr);
        }
        Ok(total)
    }
}
