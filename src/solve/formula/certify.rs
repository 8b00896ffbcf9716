//! From the log of a search that ended in `unsat` to its certificate.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::meaning::Meaning;
use super::search::Search;
use super::translate::Equation;
use crate::base::error::Result;
use crate::formula::{Op, Sort, Term, Terms};
use crate::math::arith::{Constraint, Linear, Unknown};
use crate::math::logic::sat::{Event, Literal, Origin, Variable};
use crate::solve::Solver;
use crate::solve::certificate::{Argument, Writer};

impl Search {
    /// The argument for the last `unsat`, of a search that keeps a log. What was asserted and is
    /// not among the `given` formulas of the problem has to be trusted.
    pub fn certify(&self, solver: &mut Solver, terms: &Terms, given: &[Term]) -> Result<Argument> {
        let (translation, mut writer) =
            (&self.translation, Writer::new(terms, given, solver.budget()));
        given.iter().try_for_each(|&assertion| writer.plain("assume", &[assertion]))?;
        let is_given = rustc_hash::FxHashSet::from_iter(given);
        for lemma in self.asserted.iter().filter(|lemma| !is_given.contains(lemma)) {
            let number = writer.term(*lemma)?;
            writer.trust("a lemma on the operators", vec![number.into()]);
        }
        translation.congruent.iter().try_for_each(|pair| writer.plain("congruent", pair))?;
        let (mut numbers, mut learned) = (self.number_atoms(&mut writer)?, FxHashMap::default());
        for (position, event) in translation.sat.log.iter().flatten().enumerate() {
            match event {
                _ if writer.is_done() => break,
                Event::Forget(added) => {
                    learned.remove(added).into_iter().for_each(|old| writer.forget(old))
                }
                Event::Add(origin, clause) => {
                    if let Some(clause) = self
                        .written(clause, &mut numbers, &mut writer)?
                        .filter(|_| *origin != Origin::Doubt)
                    {
                        learned
                            .extend(writer.derive(*origin, clause)?.map(|added| (position, added)));
                    }
                }
            }
        }
        writer.finish(solver)
    }

    /// For each variable that is the value of a formula, the number of that or its negative.
    fn number_atoms(&self, writer: &mut Writer) -> Result<FxHashMap<Variable, i64>> {
        let formulas =
            self.translation.meanings.iter().filter_map(|(&term, meaning)| match meaning {
                Meaning::Truth(literal) => Some((term, *literal)),
                _ => None,
            });
        let mut formulas = Vec::from_iter(formulas);
        formulas.sort_unstable();
        for &Equation { sides: [left, right], literal } in &self.translation.equations {
            let named = if left == right {
                writer.terms.add(Op::Concat, vec![left], Sort::String)
            } else {
                left
            };
            formulas.push((writer.terms.add(Op::Equal, vec![named, right], Sort::Bool), literal));
        }
        let mut numbers = FxHashMap::default();
        for (term, literal) in formulas {
            if let Entry::Vacant(entry) = numbers.entry(literal.variable()) {
                entry.insert(
                    i64::from(writer.term(term)?) * if literal.is_positive() { 1 } else { -1 },
                );
            }
        }
        Ok(numbers)
    }

    /// A clause in the numbers of the certificate. `None` if it is trivial, or rests on a doubt.
    fn written(
        &self,
        clause: &[Literal],
        numbers: &mut FxHashMap<Variable, i64>,
        writer: &mut Writer,
    ) -> Result<Option<Vec<i64>>> {
        let mut written = Vec::with_capacity(clause.len());
        for &literal in clause.iter().filter(|&&literal| literal != !Literal::TRUE) {
            let number = match numbers.entry(literal.variable()) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(entry) => {
                    let atom = Literal::new(literal.variable(), true);
                    let Some(bound) = self.translation.theories.arithmetic.constraint(atom) else {
                        return Ok(None);
                    };
                    let mut terms = Vec::new();
                    for (unknown, factor) in bound.expr.terms() {
                        let id =
                            writer.term(self.translation.sources[&(unknown.id as Variable)])?;
                        terms.push((Unknown { id, ..*unknown }, factor.clone()));
                    }
                    let expr = Linear::new(terms, bound.expr.constant().clone());
                    *entry.insert(writer.bound(&Constraint { expr, ..bound })?.into())
                }
            };
            written.push(if literal.is_positive() { number } else { -number });
        }
        Ok(Some(written))
    }
}
