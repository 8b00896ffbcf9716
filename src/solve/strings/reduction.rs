//! What the two reductions have in common.

use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::formula::{Builder, Function, Interpretation, Op, Sort, Term, Value};
use crate::math::text::{Shape, Text};
use crate::solve::Solver;
use crate::solve::formula::Search;

/// One formula, as it was given and as it is solved.
pub struct Context<'a> {
    pub build: &'a Builder,
    pub budget: &'a Budget,
    /// The assertions and the assumptions, untouched: a model is checked on these.
    pub given: Vec<Term>,
    pub assertions: Vec<Term>,
    pub assumptions: Vec<Term>,
    /// What each defined `RegLan` constant stands for.
    pub languages: Vec<(Function, Term)>,
}

pub enum Step {
    Going,
    /// More effort is needed to go on.
    Tired,
    Sat(Interpretation),
    Unsat,
}

/// A way to say the operators in what the search knows, a few lemmas at a time.
pub trait Reduction {
    fn search(&mut self) -> &mut Search;

    /// Takes one candidate, and accepts it or adds lemmas. An `Incomplete` error ends this way only.
    fn step(&mut self, solver: &mut Solver, effort: u64) -> Result<Step>;
}

/// Whether a value keeps to SMT-LIB's alphabet.
pub fn has_codes(value: &Value) -> bool {
    let check = |_: &Text, shape: Shape<bool>| match shape {
        Shape::Letters(letters) => letters.iter().all(|letter| letter.code().is_some()),
        Shape::Concat(parts) => parts.into_iter().all(|part| part),
        Shape::Power(base, _) => base,
    };
    Text::fold([&value.text()], check)[0]
}

impl Context<'_> {
    /// `found` with the defined languages, if the operators themselves say that it is a model.
    pub fn model(&self, found: &Interpretation) -> Result<Option<Interpretation>, Stop> {
        let (terms, mut model) = (self.build.0.borrow(), found.clone());
        for term in terms.below(&self.given, |_| true) {
            if let (&Op::Apply(function), Sort::RegLan) = (&terms[term].op, terms[term].sort) {
                model.0.remove(&function);
            }
        }
        for &(function, body) in &self.languages {
            let rows = model
                .evaluate(&terms, &[body], self.budget)?
                .into_iter()
                .map(|value| (Vec::new(), value));
            model.0.insert(function, rows.collect());
        }
        let holds = model.0.values().flatten().all(|(_, value)| has_codes(value))
            && model.evaluate(&terms, &self.given, self.budget)?.iter().all(Value::is_true);
        Ok(holds.then_some(model))
    }
}
