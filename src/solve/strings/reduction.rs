//! What the two reductions have in common.

use super::prepare::Preparation;
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::formula::simplify::Simplifier;
use crate::formula::{Builder, Interpretation, Op, Sort, Term, Value};
use crate::math::arith::Int;
use crate::math::text::{Shape, Text};
use crate::solve::evidence::FormulaRecord;
use crate::solve::formula::Search;
use crate::solve::task::Task;

/// One formula, as it was given and as it is solved.
pub struct Context<'a> {
    pub build: &'a Builder,
    pub budget: &'a Budget,
    /// The assertions and the assumptions, untouched: a model is checked on these.
    pub given: Vec<Term>,
    pub assertions: Vec<Term>,
    pub assumptions: Vec<Term>,
    pub preparation: Preparation<'a>,
    /// Whether the simplifier has changed the assertions or the assumptions.
    pub is_simplified: bool,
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
    fn step(&mut self, task: &mut Task<'_>, effort: u64) -> Result<Step>;

    /// After `unsat`, what a certificate can be made of, if there is that.
    fn into_record(self: Box<Self>) -> Option<Box<FormulaRecord>>;
}

/// A bound on the lengths of words that is tried first. Some lemmas rule out only words of one
/// length, and without it the candidates could flee to ever longer words past a short model.
#[derive(Default)]
pub struct Horizon {
    doublings: usize,
    pub is_set: bool,
}

impl Horizon {
    pub fn bounds(&self, build: &Builder, words: &[Term]) -> Vec<Term> {
        let longest = build.integer(Int::from(2) << self.doublings);
        let words = words.iter().filter(|_| self.is_set);
        words.map(|&word| build.at_most(build.length(word), longest)).collect()
    }

    /// Lifts the bound, to be set wider next time. Returns whether it was set.
    pub fn lift(&mut self) -> bool {
        self.doublings += usize::from(self.is_set);
        std::mem::take(&mut self.is_set)
    }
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

impl<'a> Context<'a> {
    pub fn new(
        build: &'a Builder,
        assertions: &[Term],
        assumptions: &[Term],
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        let (given, mut preparation) =
            ([assertions, assumptions].concat(), Preparation::new(build, assertions, budget)?);
        let mut prepared =
            given.iter().map(|&term| preparation.term(term)).collect::<Result<Vec<_>, _>>()?;
        let assumptions = prepared.split_off(assertions.len());
        Ok(Context {
            build,
            budget,
            given,
            assertions: prepared,
            assumptions,
            preparation,
            is_simplified: false,
        })
    }

    /// Puts an equal formula in the place of each. Returns the rules that have fired.
    pub fn simplify(&mut self, simplifier: &Simplifier) -> Result<Vec<usize>> {
        if simplifier.rules.is_empty() {
            return Ok(Vec::new());
        }
        let old = [&self.assertions[..], &self.assumptions].concat();
        let simplified = simplifier.simplify(self.build, &old, self.budget)?;
        self.is_simplified = simplified.terms != old;
        let (assertions, assumptions) = simplified.terms.split_at(self.assertions.len());
        self.assertions = assertions.into();
        self.assumptions = assumptions.into();
        Ok(simplified.fired.into_iter().collect())
    }

    /// `found` with the defined languages, if the operators themselves say that it is a model.
    pub fn model(&self, found: &Interpretation) -> Result<Option<Interpretation>, Stop> {
        let (terms, mut model) = (self.build.0.borrow(), found.clone());
        for term in terms.below(&self.given, |_| true) {
            if let (&Op::Apply(function), Sort::RegLan) = (&terms[term].op, terms[term].sort) {
                model.0.remove(&function);
            }
        }
        for &(function, body) in &self.preparation.languages {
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
