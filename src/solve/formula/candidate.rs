//! A model of the atoms that a formula needs, read as values of terms.
//!
//! It is only a candidate. The search takes each application of a function for an unknown of its
//! own, so two applications may have equal arguments and different results. And an operator on
//! strings may have any value.

use rustc_hash::FxHashMap;

use super::meaning::Meaning;
use super::translate::Translation;
use crate::base::budget::Stop;
use crate::base::collections::OrderedSet;
use crate::formula::{Function, Interpretation, Op, Sort, Term, Terms, Value};
use crate::solve::words::claim::Model;

/// Two applications of one function whose arguments agree, and whose results do not.
pub type Clash = [Term; 2];

/// What tells an element of a declared sort from the others.
#[derive(PartialEq, Eq, Hash)]
enum ElementClass {
    /// The root of its class in the congruence closure.
    Root(usize),
    /// The id of an element that the closure does not know, and that so equals no other.
    Alone(u32),
}

pub struct CandidateModel {
    pub(super) model: Model,
    /// The classes of each declared sort, in the order in which they were met.
    elements: FxHashMap<Sort, OrderedSet<ElementClass>>,
    /// The tables of the uninterpreted functions and constants.
    pub interpretation: Interpretation,
}

impl CandidateModel {
    /// The candidate, and the applications that its tables cannot agree with.
    pub(super) fn new(
        model: Model,
        translation: &Translation,
        terms: &Terms,
    ) -> Result<(CandidateModel, Vec<Clash>), Stop> {
        let mut candidate = CandidateModel {
            model,
            elements: FxHashMap::default(),
            interpretation: Interpretation::default(),
        };
        let theories = &translation.theories;
        let mut clashes = Vec::new();
        // For each row of each table, the application that has made it.
        let mut sources = FxHashMap::<Function, Vec<Term>>::default();
        for &(term, id) in &translation.applications {
            if !theories.tree.is_needed(id) {
                continue;
            }
            let Op::Apply(function) = terms[term].op else { continue };
            let mut value = |&term: &Term| {
                candidate.value(translation, &translation.meanings[&term], terms[term].sort)
            };
            let arguments = Vec::from_iter(terms[term].arguments.iter().map(&mut value));
            let result = value(&term);
            let tables = &mut candidate.interpretation;
            match tables.find(function, &arguments, &theories.budget)? {
                Some(row) if tables.rows(function)[row].1.equals(&result, &theories.budget)? => {}
                Some(row) => clashes.push([sources[&function][row], term]),
                None => {
                    tables.0.entry(function).or_default().push((arguments, result));
                    sources.entry(function).or_default().push(term);
                }
            }
        }
        Ok((candidate, clashes))
    }

    pub(super) fn value(
        &mut self,
        translation: &Translation,
        meaning: &Meaning,
        sort: Sort,
    ) -> Value {
        match meaning {
            Meaning::Truth(literal) => Value::Bool(translation.sat.holds(*literal)),
            Meaning::Number(numerator, denominator) => {
                Value::Number(self.model.value(numerator) / denominator)
            }
            Meaning::Word(word) => Value::Text(self.model.spell(word)),
            Meaning::Element(id) => {
                let class = match translation.node_of(meaning) {
                    Some(node) => ElementClass::Root(translation.theories.congruence.root(node)),
                    None => ElementClass::Alone(*id),
                };
                let (number, _) = self.elements.entry(sort).or_default().insert_full(class);
                Value::Element(number)
            }
        }
    }
}
