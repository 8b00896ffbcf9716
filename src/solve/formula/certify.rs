//! From the log of a search that ended in `unsat` to its certificate.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::meaning::Meaning;
use super::search::{Asserted, Search};
use super::translate::Equation;
use crate::base::error::Result;
use crate::formula::{NumeralFact, Op, Sort, Term, Terms};
use crate::math::arith::{Constraint, Linear, Unknown};
use crate::math::logic::sat::{Event, Literal, Origin, Variable};
use crate::solve::Solver;
use crate::solve::evidence::{Argument, Writer};

impl Search {
    /// The argument for the last `unsat`, of a search that keeps a log. `prepared` pairs terms of the
    /// `given` formulas with what the search had in their place. A lemma that is not the definition
    /// of the term that it is about, nor one of the `facts`, has to be trusted.
    pub fn certify(
        &self,
        solver: &mut Solver,
        terms: &Terms,
        given: &[Term],
        prepared: &[[Term; 2]],
        facts: &FxHashMap<Term, (NumeralFact, [Term; 2])>,
    ) -> Result<Argument> {
        let (translation, mut writer) =
            (&self.translation, Writer::new(terms, given, solver.budget()));
        // All terms come first, so that those of a definition are the certificate's own.
        given.iter().try_for_each(|&assertion| writer.term(assertion).map(drop))?;
        let links: Vec<_> =
            prepared.iter().map(|&[old, new]| writer.link(old, new)).collect::<Result<_>>()?;
        let (mut numbers, mut learned) = (self.number_atoms(&mut writer)?, FxHashMap::default());
        self.asserted.iter().try_for_each(|asserted| writer.term(asserted.formula).map(drop))?;
        given.iter().try_for_each(|&assertion| writer.plain("assume", &[assertion]))?;
        for [old, new] in links.into_iter().flatten() {
            writer.suppose(Origin::Words, vec![-old, new]);
            writer.suppose(Origin::Words, vec![old, -new]);
        }
        let mut unfolded = FxHashSet::default();
        for &Asserted { formula, about } in &self.asserted {
            if let Some(application) = about.filter(|&about| unfolded.insert(about)) {
                writer.unfold(application)?;
            }
            if let Some((fact, numbers)) = facts.get(&formula) {
                writer.plain(&format!("numeral {fact}"), numbers)?;
            }
            let name =
                if about.is_some() { "a lemma on an operator" } else { "preparing the formula" };
            let number = writer.term(formula)?;
            writer.learn(vec![number.into()], name)?;
        }
        translation.congruent.iter().try_for_each(|pair| writer.plain("congruent", pair))?;
        for (position, event) in translation.sat.log.iter().flatten().enumerate() {
            match event {
                _ if writer.is_done() => break,
                Event::Forget(added) => {
                    learned.remove(added).into_iter().for_each(|old| writer.forget(old))
                }
                Event::Add(origin, clause) => {
                    match (origin, self.written(clause, &mut numbers, &mut writer)?) {
                        (Origin::Doubt, _) | (_, None) => {}
                        (Origin::Logic, Some(clause)) => learned.extend(
                            writer.learn(clause, "the translation")?.map(|added| (position, added)),
                        ),
                        (_, Some(clause)) => writer.suppose(*origin, clause),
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
