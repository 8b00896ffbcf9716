//! One step: is it valid, does it need aliases, are its cases few enough; then their normal forms.

use rustc_hash::FxHashSet;

use super::block::block;
use super::names::Names;
use super::pair::pair;
use super::record::Case;
use super::subst::subst;
use crate::base::budget::Budget;
use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Kind, Result};
use crate::calculus::normalizer::Normalizer;
use crate::calculus::notation::Printer;
use crate::calculus::state::{
    Clause, Condition, Definition, Element, End, Exponent, Letter, Operation, State,
};

pub const DEFAULT_MAX_CASES: usize = 100_000;

/// A case of a state larger than this counts as several, which bounds a step's memory.
const CASE_SIZE: usize = 500;

/// Receives the cases of a step. Each comes as a recipe, so that counting them builds none.
type Receiver<'a> = dyn FnMut(&dyn Fn() -> Result<Case>) -> Result<()> + 'a;

/// Where the cases of a step go, while the budget lasts.
pub struct Visit<'a> {
    budget: &'a Budget,
    receive: &'a mut Receiver<'a>,
}

impl Visit<'_> {
    pub fn keep_going(&self) -> Result<()> {
        Ok(self.budget.check()?)
    }

    pub fn case(&mut self, recipe: &dyn Fn() -> Result<Case>) -> Result<()> {
        self.keep_going()?;
        (self.receive)(recipe)
    }
}

/// Takes steps, and normalises their cases.
pub struct Stepper {
    pub normalizer: Normalizer,
    pub max_cases: usize,
}

pub fn invalid(message: impl Into<String>) -> Error {
    Error::new(message).of_kind(Kind::InvalidStep)
}

impl Stepper {
    /// The number of cases of a step, or its refusal. `names` are those of the branch.
    pub fn count(&self, state: &State, names: &Names, operation: &Operation) -> Result<usize> {
        let (limit, weight) = (self.max_cases, state.size().div_ceil(CASE_SIZE).max(1));
        let mut count = 0;
        raw_cases(state, names, operation, self.normalizer.budget(), &mut |_| {
            count += 1;
            if count == 1 || count * weight <= limit {
                return Ok(());
            }
            let error = Error::new(format!("this step passes the limit of {limit} cases"))
                .note("--max-cases raises the limit");
            Err(if weight > 1 {
                error.note(format!("this state is so large that each case counts as {weight}"))
            } else {
                error
            })
        })?;
        Ok(count)
    }

    pub fn step(
        &mut self,
        state: &State,
        names: &Names,
        operation: &Operation,
    ) -> Result<Vec<Case>> {
        let mut cases = Vec::with_capacity(self.count(state, names, operation)?);
        raw_cases(state, names, operation, &self.normalizer.budget().clone(), &mut |recipe| {
            let Case { state: raw, record } = recipe()?;
            cases.push(Case { state: self.normalizer.normalize(&raw)?, record });
            Ok(())
        })?;
        Ok(cases)
    }
}

/// Visits the cases of a step as they are before normalising.
pub fn raw_cases(
    state: &State,
    names: &Names,
    operation: &Operation,
    budget: &Budget,
    receive: &mut Receiver<'_>,
) -> Result<()> {
    validate(state, operation)?;
    let mut renamed = Renamed { state: state.clone(), names: names.clone() };
    let operation = match *operation {
        Operation::Pair(a, b) => {
            Operation::Pair(renamed.alias(a, &[End::Last])?, renamed.alias(b, &[End::First])?)
        }
        Operation::Block(a) => Operation::Block(renamed.alias(a, &End::BOTH)?),
        Operation::Subst(..) => operation.clone(),
    };
    let aliases = &renamed.state.conditions[state.conditions.len()..];
    let old: FxHashSet<&Clause> = state.clauses.iter().collect();
    let receive = &mut |recipe: &dyn Fn() -> Result<Case>| {
        receive(&|| {
            let mut case = recipe()?;
            let new = case
                .state
                .clauses
                .iter()
                .filter(|clause| !old.contains(clause) || case.record.renews(clause));
            case.record.restrictions =
                new.copied().collect::<OrderedSet<_>>().into_iter().collect();
            case.record.aliases = aliases.into();
            Ok(case)
        })
    };
    let mut visit = Visit { budget, receive };
    match operation {
        Operation::Pair(a, b) => pair(&renamed.state, a, b, renamed.names, &mut visit),
        Operation::Block(a) => block(&renamed.state, a, renamed.names, &mut visit),
        Operation::Subst(index, sum) => visit.case(&|| subst(state, index, &sum)),
    }
}

fn validate(state: &State, operation: &Operation) -> Result<()> {
    let listed = |what: &str, names: Vec<String>| match names.len() {
        0 => format!("there are no {what}"),
        1..=30 => format!("the {what} are {}", names.join(", ")),
        count => format!("there are {count} {what}"),
    };
    let present = |letter: Letter| {
        state.elements().any(|element| element == Element::Letter(letter)).then_some(()).ok_or_else(
            || {
                let letters = state
                    .letters()
                    .into_iter()
                    .map(|letter| Printer::TYPED.letter(letter))
                    .collect();
                invalid(format!("{} is in no equation", Printer::TYPED.letter(letter)))
                    .note(listed("letters", letters))
            },
        )
    };
    match *operation {
        _ if state.is_false() => Err(invalid("the state False admits no step")),
        Operation::Pair(a, b) if a == b => {
            Err(invalid("a pair needs two different letters; `block` compresses runs of one"))
        }
        Operation::Pair(a, b) => present(a).and_then(|()| present(b)),
        Operation::Block(a) => present(a),
        Operation::Subst(index, _) if state.indices().contains(&index) => Ok(()),
        Operation::Subst(index, _) => {
            let indices =
                state.indices().into_iter().map(|index| Printer::TYPED.index(index)).collect();
            Err(invalid(format!("{} is not in the state", Printer::TYPED.index(index)))
                .note(listed("indices", indices)))
        }
    }
}

struct Renamed {
    state: State,
    names: Names,
}

impl Renamed {
    /// The letter to run a step on. If a restriction on `letter` at one of `ends` would also bar
    /// another letter, that is a fresh one, which replaces it in the equations.
    fn alias(&mut self, letter: Letter, ends: &[End]) -> Result<Letter> {
        let is_part = |condition: &Condition| {
            ends.iter().any(|end| end.of(&condition.definition.parts()) == Some(&letter))
        };
        if !self.state.conditions.iter().any(is_part) {
            return Ok(letter);
        }
        let fresh = self.names.fresh(letter)?;
        let elements = self.state.equations.iter_mut().flatten().flatten();
        elements
            .filter(|element| **element == Element::Letter(letter))
            .for_each(|element| *element = Element::Letter(fresh));
        self.state.conditions.push(Condition {
            letter: fresh,
            definition: Definition::Block(letter, Exponent::number(1)),
        });
        Ok(fresh)
    }
}
