//! Under test: a known model of the formula, as a value for each variable of the search.
//!
//! The model extends to all that the search brings in. A witness has its stated meaning, a new
//! constant that of the term it stands for, a gate follows from its parts, and an atom from the
//! values of its unknowns. [`Solution`] then holds each clause against those values.

use rustc_hash::FxHashMap;

use super::search::Search;
use super::translate::{AtomKey, Translation};
use crate::base::budget::Budget;
use crate::formula::{Interpretation, Sort, Term, Terms, Value};
use crate::math::arith::{Domain, Unknown};
use crate::math::logic::and_or::Gate;
use crate::math::logic::sat::{Literal, Solution, Variable};
use crate::math::regular::Automaton;
use crate::solve::words::claim::{Claim, Model};

pub struct Audit {
    interpretation: Interpretation,
    values: FxHashMap<Term, Value>,
    /// The words and the numbers, by their ids.
    model: Model,
}

impl Audit {
    /// From now on, each clause of `translation` has to be true in `model`.
    pub fn new(model: &Interpretation, translation: &mut Translation) -> Audit {
        translation.sat.solution = Some(Solution::default());
        Audit {
            interpretation: model.clone(),
            values: FxHashMap::default(),
            model: Model::default(),
        }
    }

    fn value(&mut self, terms: &Terms, term: Term) -> Value {
        self.interpretation.value(terms, term, &mut self.values, &Budget::default()).unwrap()
    }

    /// The value of a variable, when all before it have theirs in `solution`.
    fn truth(
        &mut self,
        variable: Variable,
        translation: &Translation,
        solution: &Solution,
        terms: &Terms,
    ) -> bool {
        let literal = Literal::new(variable, true);
        if let Some(&term) = translation.sources.get(&variable) {
            return self.assign(variable as u32, terms, term);
        }
        if let Some(claim) = translation.claims.get(&!literal) {
            return !self.satisfies(claim);
        }
        if let Some(bound) = translation.theories.arithmetic.constraint(literal) {
            return self.satisfies(&Claim::Arithmetic(bound));
        }
        match translation.theories.tree.gate(variable) {
            Gate::And(parts) => return parts.iter().all(|&part| solution.holds(part)),
            &Gate::Choice([condition, yes, no]) => {
                return solution.holds(if solution.holds(condition) { yes } else { no });
            }
            Gate::Leaf | Gate::Or(_) => {}
        }
        if let Some((AtomKey::Same(ids), _)) = translation.atoms.iter().find(|it| *it.1 == literal)
        {
            let [a, b] = ids.map(|id| self.value(terms, translation.sources[&(id as Variable)]));
            return a.equals(&b, &Budget::default()).unwrap();
        }
        // What is left always holds, or is the assumption behind postponed conjunctions, which must
        // not.
        translation.sat.holds(literal) && translation.sat.level(literal) == 0
    }

    /// Notes the value of the term that `id` stands for. Returns the value of its variable.
    fn assign(&mut self, id: u32, terms: &Terms, term: Term) -> bool {
        match (self.value(terms, term), terms[term].sort) {
            (Value::Bool(truth), _) => return truth,
            (Value::Text(word), _) => {
                self.model.words.insert(id, word);
            }
            (Value::Number(number), sort) => {
                let domain = if sort == Sort::Int { Domain::Integer } else { Domain::Real };
                self.model.numbers.insert(Unknown { id, domain }, number);
            }
            (Value::Language(_) | Value::Element(_), _) => {}
        }
        true
    }

    fn satisfies(&self, claim: &Claim) -> bool {
        let model = &self.model;
        let budget = &Budget::default();
        match claim {
            Claim::Absent(place, [part, whole]) => {
                !model.spell(part).is_in(&model.spell(whole), *place, budget).unwrap()
            }
            Claim::Member(word, language) => {
                Automaton::new(budget).accepts(language, &model.spell(word)).unwrap()
            }
            Claim::Arithmetic(bound) => bound.relation.admits(model.value(&bound.expr).numerator()),
            Claim::Equal(_) | Claim::Restricted(_) => unreachable!("no atom is denied by this"),
        }
    }
}

impl Search {
    /// Gives a new constant the value of the term that it stands for.
    pub fn extend_model(&mut self, terms: &Terms, constant: Term, meaning: Term) {
        if let Some(audit) = &mut self.audit {
            let value = audit.value(terms, meaning);
            audit.values.insert(constant, value);
        }
    }

    /// How many clauses have been held against the model.
    pub fn audited(&self) -> u64 {
        self.translation.sat.solution.as_ref().map_or(0, |solution| solution.held)
    }

    /// Gives the new variables their values, and holds the clauses that waited for those.
    pub(super) fn audit(&mut self, terms: &Terms) {
        let (Some(audit), Some(mut solution)) =
            (&mut self.audit, self.translation.sat.solution.take())
        else {
            return;
        };
        for variable in solution.known()..self.translation.sat.variables() {
            let truth = audit.truth(variable, &self.translation, &solution, terms);
            solution.push(truth);
        }
        solution.hold_waiting();
        self.translation.sat.solution = Some(solution);
    }
}
