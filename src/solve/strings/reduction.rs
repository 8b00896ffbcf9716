//! What the two reductions have in common.

use super::prepare::Preparation;
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::formula::simplify::Simplifier;
use crate::formula::{Builder, Interpretation, Op, Sort, Term, Value};
use crate::math::arith::Int;
use crate::math::text::{Shape, Text};
use crate::solve::answer::Answer;
use crate::solve::evidence::FormulaRecord;
use crate::solve::formula::Search;
use crate::solve::task::Task;

/// One formula, as it was given and as it is solved.
pub struct PreparedFormula<'a> {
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

/// What has come of one candidate.
pub enum ReductionStep {
    /// Lemmas or limits have changed, and the next candidate is due.
    Going,
    /// More work is needed to go on.
    OutOfWork,
    Sat(Interpretation),
    Unsat,
}

impl ReductionStep {
    /// What an `answer` of the search comes to, if it has no candidate.
    pub fn without_candidate<M>(answer: Option<Answer<M>>) -> Result<ReductionStep> {
        match answer {
            Some(Answer::Unsat) => Ok(ReductionStep::Unsat),
            Some(Answer::Unknown(stop)) => Err(stop.into()),
            Some(Answer::Sat(_)) => Ok(ReductionStep::Going),
            None => Ok(ReductionStep::OutOfWork),
        }
    }
}

/// A lemma that matters only to a candidate which needs the term that it is `about`.
#[derive(Clone, Copy)]
pub struct TermLemma {
    pub formula: Term,
    pub about: Term,
}

/// A way to say the operators in what the search knows, a few lemmas at a time.
pub trait Reduction {
    fn search(&mut self) -> &mut Search;

    /// Takes one candidate, and accepts it or adds lemmas. An `Incomplete` error ends this
    /// reduction, but not the other.
    fn step(&mut self, task: &mut Task<'_>, work: u64) -> Result<ReductionStep>;

    /// After `unsat`, what a certificate can be made of, if there is that.
    fn into_record(self: Box<Self>) -> Option<Box<FormulaRecord>>;
}

/// A limit on the lengths of words, which is assumed for a while. Some lemmas rule out only words
/// of one length. Without a limit, the candidates could have ever longer words, and never come to a
/// short model.
#[derive(Default)]
pub struct LengthLimit {
    /// The limit is 2 at first, and has been doubled so often.
    doublings: usize,
    pub is_set: bool,
}

impl LengthLimit {
    /// The assumptions that keep `words` within the limit, if that is set.
    pub fn bounds(&self, build: &Builder, words: &[Term]) -> Vec<Term> {
        let longest = build.integer(Int::from(2) << self.doublings);
        if !self.is_set {
            return Vec::new();
        }
        words.iter().map(|&word| build.at_most(build.length(word), longest)).collect()
    }

    /// Lifts the limit, which will be twice as high when it is next set. Returns whether it was
    /// set.
    pub fn lift(&mut self) -> bool {
        if !self.is_set {
            return false;
        }
        self.is_set = false;
        self.doublings += 1;
        true
    }
}

/// Whether a value keeps to SMT-LIB's alphabet.
pub fn is_in_alphabet(value: &Value) -> bool {
    let check = |_: &Text, shape: Shape<bool>| match shape {
        Shape::Letters(letters) => letters.iter().all(|letter| letter.code().is_some()),
        Shape::Concat(parts) => parts.into_iter().all(|part| part),
        Shape::Power(base, _) => base,
    };
    Text::fold([&value.text()], check)[0]
}

impl<'a> PreparedFormula<'a> {
    pub fn new(
        build: &'a Builder,
        assertions: &[Term],
        assumptions: &[Term],
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        let given = [assertions, assumptions].concat();
        let mut preparation = Preparation::new(build, assertions, budget)?;
        let mut prepared =
            given.iter().map(|&term| preparation.term(term)).collect::<Result<Vec<_>, _>>()?;
        let assumptions = prepared.split_off(assertions.len());
        Ok(PreparedFormula {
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

    /// The model that `found` gives, if the formula holds in it by the true meaning of the
    /// operators. Its `RegLan` constants get the languages that define them.
    pub fn model(&self, found: &Interpretation) -> Result<Option<Interpretation>, Stop> {
        let terms = self.build.0.borrow();
        let mut model = found.clone();
        for term in terms.below(&self.given, |_| true) {
            if let (&Op::Apply(function), Sort::RegLan) = (&terms[term].op, terms[term].sort) {
                model.0.remove(&function);
            }
        }
        for &(function, body) in &self.preparation.languages {
            let values = model.evaluate(&terms, &[body], self.budget)?;
            let rows = values.into_iter().map(|value| (Vec::new(), value));
            model.0.insert(function, rows.collect());
        }
        if !model.0.values().flatten().all(|(_, value)| is_in_alphabet(value)) {
            return Ok(None);
        }
        let holds = model.evaluate(&terms, &self.given, self.budget)?.iter().all(Value::is_true);
        Ok(holds.then_some(model))
    }
}
