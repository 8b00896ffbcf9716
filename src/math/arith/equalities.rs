//! Solving equalities exactly, by Gauss for reals and by Euclid for integers.
//!
//! An equation is solved for one of its unknowns, which is then replaced in all other constraints.
//! That is sound for a real unknown, and for an integer whose coefficient is 1 or -1. Otherwise the
//! quotient need not be an integer, so a step of Euclid's algorithm makes the coefficients smaller
//! first. In `3x + 7y = 1`, a new integer *parameter* `p = x + 2y - 1` takes the place of `x`.
//! That leaves `3p + y + 2 = 0`, which can be solved for `y`.

use dashu_base::{Abs, AbsOrd};

use super::refutation::Derived;
use super::{Assignment, Constraint, Domain, Int, Linear, Relation, Unknown};
use crate::base::budget::{Budget, Stop};

/// Roughly the memory of a derived fact.
const DERIVED_BYTES: usize = 200;

/// A tightened constraint, and its number in a refutation. A parameter of Euclid's algorithm is
/// only a name for a whole sum of unknowns, so bringing one in leaves each fact what it was.
#[derive(Clone)]
pub struct Fact {
    pub constraint: Constraint,
    pub number: usize,
}

/// The record of solving equations: enough to complete a solution, or to write a refutation.
pub struct Elimination {
    /// The unknowns that have been solved for, each with the equation that gives it from unknowns
    /// that were solved for later, or not at all.
    definitions: Vec<(Unknown, Linear)>,
    /// The unknowns that Euclid's algorithm brought in, each with its equation.
    parameters: Vec<(Unknown, Linear)>,
    /// The least id that is not in use.
    pub next_id: u32,
    /// How many facts were given. The derived ones are numbered from there.
    given: usize,
    pub derived: Vec<Derived>,
}

impl Elimination {
    pub fn new(next_id: u32, given: usize) -> Self {
        Elimination {
            definitions: Vec::new(),
            parameters: Vec::new(),
            next_id,
            given,
            derived: Vec::new(),
        }
    }

    /// Records a derived fact, and returns its number.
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
        while let Some(position) = next_equality(facts) {
            let equality = facts.swap_remove(position);
            if let Some(false_fact) = self.solve(equality, facts, budget)? {
                return Ok(Some(false_fact));
            }
        }
        Ok(None)
    }

    /// Replaces unknowns of `equality`, in it and in the other `facts`, until it says `0 = 0`.
    /// Returns a fact that has become false, if one does.
    fn solve(
        &mut self,
        mut equality: Fact,
        facts: &mut Vec<Fact>,
        budget: &Budget,
    ) -> Result<Option<Fact>, Stop> {
        loop {
            budget.check_with(DERIVED_BYTES * self.derived.len())?;
            match equality.constraint.tighten() {
                Some(true) => return Ok(None),
                Some(false) => return Ok(Some(equality)),
                None => {}
            }
            let equation = &mut equality.constraint.expr;
            let (unknown, definition) = self.definition(equation);
            let source = (definition == *equation).then_some(equality.number);
            if let Some(false_fact) =
                self.substitute(facts, unknown, &definition, source, budget)?
            {
                return Ok(Some(false_fact));
            }
            equation.eliminate(unknown, &definition);
            self.definitions.push((unknown, definition));
        }
    }

    /// Replaces `unknown` in `facts` with the help of `definition = 0`. `source` is the number of
    /// that equation as a fact, or `None` if it only defines a parameter.
    /// Returns a fact that has become false, if one does.
    fn substitute(
        &mut self,
        facts: &mut Vec<Fact>,
        unknown: Unknown,
        definition: &Linear,
        source: Option<usize>,
        budget: &Budget,
    ) -> Result<Option<Fact>, Stop> {
        // What takes the place of a natural must not be negative either.
        if unknown.domain == Domain::Natural {
            let number = self.derive(Derived::Natural(unknown));
            facts.push(Fact { constraint: Constraint::non_negative(unknown.into()), number });
        }
        // Backwards, so that `swap_remove` only moves a fact that is done.
        for position in (0..facts.len()).rev() {
            let Fact { constraint, number } = &mut facts[position];
            let Some([scale, factor]) = constraint.expr.eliminate(unknown, definition) else {
                continue;
            };
            budget.check()?;
            if let Some(source) = source {
                *number = self.derive(Derived::Sum(vec![(*number, scale), (source, factor)]));
            }
            match constraint.tighten() {
                Some(true) => {
                    facts.swap_remove(position);
                }
                Some(false) => return Ok(Some(facts.swap_remove(position))),
                None => {}
            }
        }
        Ok(None)
    }

    /// An unknown of `equation` and an equation to replace it by: `equation` itself if the
    /// quotient is sure to be in the unknown's domain, and otherwise one step of Euclid's
    /// algorithm.
    fn definition(&mut self, equation: &Linear) -> (Unknown, Linear) {
        let is_real = |unknown: &Unknown| unknown.domain == Domain::Real;
        // The best unknown is a real, and after that the one with the smallest coefficient.
        let terms = equation.terms();
        let best = terms.iter().min_by(|(a, a_factor), (b, b_factor)| {
            is_real(b).cmp(&is_real(a)).then_with(|| a_factor.abs_cmp(b_factor))
        });
        let (unknown, factor) = best.unwrap_or(&terms[0]);
        if is_real(unknown) || factor.abs().is_one() {
            return (*unknown, equation.clone());
        }
        // The parameter is the equation divided by `factor`, with each number rounded down. In it,
        // `unknown` has the coefficient 1. Replacing `unknown` leaves the remainders.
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
            // The unknown has no value yet, so it counts as zero in its own definition.
            let factor = definition.factor(*unknown).cloned().unwrap_or(Int::ONE);
            values.insert(*unknown, -definition.value(values) / factor);
        }
    }
}

/// The position of the equality to solve next. Those with reals come first, so that what is left
/// is about integers alone. Then short ones come first, as they add the fewest terms to the others.
fn next_equality(facts: &[Fact]) -> Option<usize> {
    let constraints = facts.iter().map(|fact| &fact.constraint).enumerate();
    let equalities = constraints.filter(|(_, constraint)| constraint.relation == Relation::Zero);
    let (position, _) = equalities
        .min_by_key(|(_, Constraint { expr, .. })| (expr.is_integral(), expr.terms().len()))?;
    Some(position)
}
