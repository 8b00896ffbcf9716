//! Solving equalities exactly, by Gauss for reals and by Euclid for integers.

use dashu_base::{Abs, AbsOrd};

use super::{Assignment, Constraint, Domain, Int, Linear, Relation, Unknown};
use crate::base::budget::{Budget, Stop};

/// Unknowns that have been solved for, each with the equation that gives it from later ones.
pub struct Solved {
    definitions: Vec<(Unknown, Linear)>,
    /// The unknowns that Euclid's algorithm brought in, each with its equation.
    parameters: Vec<(Unknown, Linear)>,
    /// The least id that is not in use.
    pub next_id: u32,
}

impl Solved {
    pub fn new(next_id: u32) -> Self {
        Solved { definitions: Vec::new(), parameters: Vec::new(), next_id }
    }

    /// Removes every equality from `constraints`, keeping their solutions one to one.
    /// Returns a constraint that has become false, if one does.
    pub fn eliminate(
        &mut self,
        constraints: &mut Vec<Constraint>,
        budget: &Budget,
    ) -> Result<Option<Constraint>, Stop> {
        loop {
            // Reals first: what is left of the equalities is then about integers alone.
            let equalities =
                constraints.iter().enumerate().filter(|(_, c)| c.relation == Relation::Zero);
            let Some((position, _)) =
                equalities.min_by_key(|(_, c)| (c.expr.is_integral(), c.expr.terms().len()))
            else {
                return Ok(None);
            };
            let mut equality = constraints.swap_remove(position);
            loop {
                budget.check()?;
                match equality.tighten() {
                    Some(true) => break,
                    Some(false) => return Ok(Some(equality)),
                    None => {}
                }
                let (unknown, definition) = self.definition(&equality.expr);
                if let Some(broken) = substitute(constraints, unknown, &definition, budget)? {
                    return Ok(Some(broken));
                }
                equality.expr.eliminate(unknown, &definition);
                self.definitions.push((unknown, definition));
            }
        }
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

/// Replaces `unknown` in `constraints`. Returns a constraint that has become false, if one does.
fn substitute(
    constraints: &mut Vec<Constraint>,
    unknown: Unknown,
    definition: &Linear,
    budget: &Budget,
) -> Result<Option<Constraint>, Stop> {
    if unknown.domain == Domain::Natural {
        constraints.push(Constraint::non_negative(unknown.into()));
    }
    for position in (0..constraints.len()).rev() {
        if constraints[position].expr.eliminate(unknown, definition) {
            budget.check()?;
            match constraints[position].tighten() {
                Some(true) => drop(constraints.swap_remove(position)),
                Some(false) => return Ok(Some(constraints.swap_remove(position))),
                None => {}
            }
        }
    }
    Ok(None)
}
