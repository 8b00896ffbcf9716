//! A model of the atoms that a formula needs, read as values of terms.

use rustc_hash::FxHashMap;

use super::meaning::Meaning;
use super::translate::Translation;
use crate::base::budget::Stop;
use crate::base::collections::OrderedSet;
use crate::formula::{Function, Interpretation, Op, Sort, Term, Terms, Value};
use crate::solve::words::claim::Model;

/// Two applications of one function whose arguments agree, and whose results do not.
pub type Clash = [Term; 2];

pub struct Candidate {
    pub(super) model: Model,
    /// The classes of each declared sort, in the order in which they were met.
    elements: FxHashMap<Sort, OrderedSet<Result<usize, u32>>>,
    /// The tables of the uninterpreted functions and constants.
    pub interpretation: Interpretation,
}

impl Candidate {
    /// The candidate, and the applications that its tables cannot agree with.
    pub(super) fn new(
        model: Model,
        translation: &Translation,
        terms: &Terms,
    ) -> Result<(Candidate, Vec<Clash>), Stop> {
        let mut candidate = Candidate {
            model,
            elements: FxHashMap::default(),
            interpretation: Interpretation::default(),
        };
        let (theories, mut clashes) = (&translation.theories, Vec::new());
        let mut sources = FxHashMap::<Function, Vec<Term>>::default();
        for &(term, _) in
            translation.applications.iter().filter(|(_, id)| theories.tree.is_needed(*id))
        {
            let Op::Apply(function) = terms[term].op else { continue };
            let mut value = |&term: &Term| {
                candidate.value(translation, &translation.meanings[&term], terms[term].sort)
            };
            let (arguments, result) =
                (Vec::from_iter(terms[term].arguments.iter().map(&mut value)), value(&term));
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
                let class = translation
                    .node_of(meaning)
                    .map(|node| translation.theories.congruence.root(node));
                Value::Element(
                    self.elements.entry(sort).or_default().insert_full(class.ok_or(*id)).0,
                )
            }
        }
    }
}
