//! Solving equalities exactly, by Gauss for reals and by Euclid for integers.

use dashu_base::{Abs, AbsOrd};

use super::refutation::Derived;
use super::{Assignment, Constraint, Domain, Int, Linear, Relation, Unknown};
use crate::base::budget::{Budget, Stop};

/// A tightened constraint, and its number in a refutation. A parameter of Euclid's algorithm is
/// only a name for a whole sum of unknowns, so bringing one in leaves each fact what it was.
#[derive(Clone)]
pub struct Fact {
    pub constraint: Constraint,
    pub number: usize,
}

/// Unknowns that have been solved for, each with the equation that gives it from later ones.
pub struct Solved {
    definitions: Vec<(Unknown, Linear)>,
    /// The unknowns that Euclid's algorithm brought in, each with its equation.
    parameters: Vec<(Unknown, Linear)>,
    /// The least id that is not in use.
    pub next_id: u32,
    /// The number of the facts that were given, and those that have been derived since.
    given: usize,
    pub derived: Vec<Derived>,
}

impl Solved {
    pub fn new(next_id: u32, given: usize) -> Self {
        let (definitions, parameters) = (Vec::new(), Vec::new());
        Solved { definitions, parameters, next_id, given, derived: Vec::new() }
    }

    fn derive(&mut self, derived: Derived) -> usize {
        self.derived.push(derived);
        self.given + self.derived.len() - 1
    }

    /// Removes every equality from `facts`, keeping their solutions one to one.
    /// Returns a fact that has become false, if one does.
    pub fn eliminate(
        &mut self,
        facts: &mut Vec<Fact>,
        budget: &Budget,
    ) -> Result<Option<Fact>, Stop> {
        loop {
            // Reals first: what is left of the equalities is then about integers alone.
            let constraints = facts.iter().map(|fact| &fact.constraint).enumerate();
            let equalities = constraints.filter(|(_, c)| c.relation == Relation::Zero);
            let Some((position, _)) =
                equalities.min_by_key(|(_, c)| (c.expr.is_integral(), c.expr.terms().len()))
            else {
                return Ok(None);
            };
            let mut equality = facts.swap_remove(position);
            loop {
                budget.check_with(200 * self.derived.len())?;
                match equality.constraint.tighten() {
                    Some(true) => break,
                    Some(false) => return Ok(Some(equality)),
                    None => {}
                }
                let (unknown, definition) = self.definition(&equality.constraint.expr);
                let source = (definition == equality.constraint.expr).then_some(equality.number);
                if let Some(broken) =
                    self.substitute(facts, unknown, &definition, source, budget)?
                {
                    return Ok(Some(broken));
                }
                equality.constraint.expr.eliminate(unknown, &definition);
                self.definitions.push((unknown, definition));
            }
        }
    }

    /// Replaces `unknown` by its definition, which is the fact `source` or else that of a
    /// parameter. Returns a fact that has become false, if one does.
    fn substitute(
        &mut self,
        facts: &mut Vec<Fact>,
        unknown: Unknown,
        definition: &Linear,
        source: Option<usize>,
        budget: &Budget,
    ) -> Result<Option<Fact>, Stop> {
        if unknown.domain == Domain::Natural {
            let number = self.derive(Derived::Natural(unknown));
            facts.push(Fact { constraint: Constraint::non_negative(unknown.into()), number });
        }
        for position in (0..facts.len()).rev() {
            let Fact { constraint, number } = &mut facts[position];
            let Some([own, other]) = constraint.expr.eliminate(unknown, definition) else {
                continue;
            };
            budget.check()?;
            if let Some(source) = source {
                *number = self.derive(Derived::Sum(vec![(*number, own), (source, other)]));
            }
            match constraint.tighten() {
                Some(true) => drop(facts.swap_remove(position)),
                Some(false) => return Ok(Some(facts.swap_remove(position))),
                None => {}
            }
        }
        Ok(None)
    }

    /// An unknown of `equation` and an equation to replace it by: `equation` itself if the
    /// quotient is sure to be in the unknown's domain, and otherwise one step of Euclid's algorithm.
    fn definition(&mut self, equation: &Linear) -> (Unknown, Linear) {
        let is_real = |unknown: &Unknown| unknown.domain == Domain::Real;
        let terms = equation.terms();
        let best = terms
            .iter()
            .min_by(|a, b| is_real(&b.0).cmp(&is_real(&a.0)).then_with(|| a.1.abs_cmp(&b.1)));
        let (unknown, factor) = best.unwrap_or(&terms[0]);
        if is_real(unknown) || factor.abs().is_one() {
            return (*unknown, equation.clone());
        }
        let parameter = Unknown { id: self.next_id, domain: Domain::Integer };
        self.next_id += 1;
        let mut quotient = equation * &factor.signum();
        quotient.divide(&factor.abs());
        let definition = &quotient - &Linear::from(parameter);
        self.parameters.push((parameter, definition.clone()));
        (*unknown, definition)
    }

    /// `expr` in terms of the unknowns that were there before any parameter.
    pub fn without_parameters(&self, mut expr: Linear) -> Linear {
        for (parameter, definition) in self.parameters.iter().rev() {
            expr.eliminate(*parameter, definition);
        }
        expr
    }

    /// Extends values of the unknowns that are left to those that were solved for.
    pub fn complete(&self, values: &mut Assignment) {
        for (unknown, definition) in self.definitions.iter().rev() {
            let factor = definition.factor(*unknown).cloned().unwrap_or(Int::ONE);
            values.insert(*unknown, -definition.value(values) / factor);
        }
    }
}
