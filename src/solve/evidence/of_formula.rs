//! From the log of a search for a formula to the steps of its certificate.

use rustc_hash::{FxHashMap, FxHashSet};

use super::writer::{Writer, Written};
use crate::base::error::Result;
use crate::formula::{NumeralFact, Op, Sort, Term, Terms};
use crate::math::arith::{Constraint, Linear, Unknown};
use crate::math::logic::sat::{Literal, Origin, Variable};
use crate::solve::formula::Search;
use crate::solve::formula::meaning::Meaning;
use crate::solve::formula::search::Asserted;
use crate::solve::formula::translate::{Equation, Translation};
use crate::solve::task::Task;

/// A search that has kept a log and ended in `unsat`, and what it has searched.
pub struct FormulaRecord {
    search: Search,
    terms: Terms,
    /// The assertions and the assumptions, as the problem has them.
    given: Vec<Term>,
    /// Terms of those, each with what the search had in its place.
    pub prepared: Vec<[Term; 2]>,
    /// The lemmas that are facts on numerals. Any other lemma is the definition of the term that it
    /// is about, or has to be trusted.
    pub numeral_facts: FxHashMap<Term, (NumeralFact, [Term; 2])>,
}

impl FormulaRecord {
    pub fn new(search: Search, terms: Terms, given: Vec<Term>) -> Box<FormulaRecord> {
        let numeral_facts = FxHashMap::default();
        Box::new(FormulaRecord { search, terms, given, prepared: Vec::new(), numeral_facts })
    }

    pub(super) fn write(self, task: &Task<'_>) -> Result<Writer> {
        let FormulaRecord { search, terms, given, prepared, numeral_facts } = self;
        let translation = &search.translation;
        let mut writer = Writer::new(terms, &given, task.budget());
        writer.sources.extend(translation.sources.iter().map(|(&id, &term)| (id as u32, term)));

        // All terms come first, so that those of a definition are the certificate's own.
        for &assertion in &given {
            writer.term(assertion)?;
        }
        let mut equivalences = Vec::new();
        for [old, new] in prepared {
            equivalences.extend(writer.link(old, new)?);
        }
        let mut numbers = number_atoms(translation, &mut writer)?;
        for asserted in &search.asserted {
            writer.term(asserted.formula)?;
        }

        writer.assume(&given)?;
        for [old, new] in equivalences {
            writer.suppose(Origin::Words, vec![-old, new], None);
            writer.suppose(Origin::Words, vec![old, -new], None);
        }
        let mut unfolded = FxHashSet::default();
        for &Asserted { formula, about } in &search.asserted {
            if let Some(application) = about
                && unfolded.insert(application)
            {
                writer.unfold(application)?;
            }
            if let Some((fact, conversions)) = numeral_facts.get(&formula) {
                writer.plain(&format!("numeral {fact}"), conversions)?;
            }
            let name =
                if about.is_some() { "a lemma on an operator" } else { "preparing the formula" };
            let number = writer.term(formula)?;
            writer.learn(vec![number.into()], name)?;
        }
        for pair in &translation.congruent {
            writer.plain("congruent", pair)?;
        }

        let log = translation.sat.log.as_deref().unwrap_or_default();
        writer.replay(log, &search.word_lemmas, |writer, atom| {
            if let Some(&known) = numbers.get(&atom.variable()) {
                return Ok(Some(known));
            }
            let number = number_bound(atom, translation, writer)?;
            numbers.extend(number.map(|number| (atom.variable(), number)));
            Ok(number)
        })?;
        Ok(writer)
    }
}

/// For each variable that is the value of a formula, the number of that or its negative.
fn number_atoms(
    translation: &Translation,
    writer: &mut Writer,
) -> Result<FxHashMap<Variable, Written>> {
    let mut formulas = Vec::new();
    for (&term, meaning) in &translation.meanings {
        if let Meaning::Truth(literal) = meaning {
            formulas.push((term, *literal));
        }
    }
    formulas.sort_unstable();
    for &Equation { sides: [mut left, right], literal } in &translation.equations {
        // This defines the name of a long word. Inside another concatenation, the checker has a
        // name for it too.
        if left == right {
            left = writer.terms.add(Op::Concat, vec![left], Sort::String);
        }
        formulas.push((writer.terms.add(Op::Equal, vec![left, right], Sort::Bool), literal));
    }
    let mut numbers = FxHashMap::default();
    for (term, literal) in formulas {
        if let std::collections::hash_map::Entry::Vacant(entry) = numbers.entry(literal.variable())
        {
            let number = Written::from(writer.term(term)?);
            entry.insert(if literal.is_positive() { number } else { -number });
        }
    }
    Ok(numbers)
}

/// A number for an atom that the search has made itself, if it is a bound.
fn number_bound(
    atom: Literal,
    translation: &Translation,
    writer: &mut Writer,
) -> Result<Option<Written>> {
    let Some(bound) = translation.theories.arithmetic.constraint(atom) else { return Ok(None) };
    let mut terms = Vec::new();
    for (unknown, factor) in bound.expr.terms() {
        let id = writer.term(translation.sources[&(unknown.id as Variable)])?;
        terms.push((Unknown { id, ..*unknown }, factor.clone()));
    }
    let expr = Linear::new(terms, bound.expr.constant().clone());
    Ok(Some(writer.bound(&Constraint { expr, ..bound })?.into()))
}
