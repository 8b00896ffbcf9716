//! One step: is it valid, does it need aliases, are its cases few enough; then their normal forms.

use rustc_hash::FxHashSet;

use super::block::block;
use super::names::Names;
use super::pair::pair;
use super::record::{Case, Record, Stage};
use super::split::{split_blocks, split_index};
use super::subst::subst;
use super::validate::{listed, validate};
use super::visit::{Receiver, Visit, invalid};
use crate::base::budget::Budget;
use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Result};
use crate::calculus::normalizer::{Normalizer, Outcome};
use crate::calculus::state::{
    Clause, Condition, Definition, Element, End, Exponent, Letter, Operation, State,
};

pub const DEFAULT_MAX_CASES: usize = 100_000;

/// A case of a state larger than this counts as several, which bounds a step's memory.
const CASE_SIZE: usize = 500;

/// Takes steps, and normalises their cases.
pub struct Stepper {
    pub normalizer: Normalizer,
    pub max_cases: usize,
}

impl Stepper {
    /// The number of cases of a step, or its refusal. `names` are those of the branch.
    pub fn count(&mut self, state: &State, names: &Names, operation: &Operation) -> Result<usize> {
        let (limit, weight) = (self.max_cases, state.size().div_ceil(CASE_SIZE).max(1));
        let mut count = 0;
        self.each_raw(state, names, operation, &mut |_| {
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
        if let Operation::Apply(_) = operation {
            return self
                .raw(state, names, operation)?
                .into_iter()
                .map(|raw| self.normalize(raw))
                .collect();
        }
        raw_cases(state, names, operation, &self.normalizer.budget().clone(), &mut |recipe| {
            cases.push(self.normalize(recipe()?)?);
            Ok(())
        })?;
        Ok(cases)
    }

    /// The cases of a step that has been taken, as they were before normalising.
    pub fn raw(
        &mut self,
        state: &State,
        names: &Names,
        operation: &Operation,
    ) -> Result<Vec<Case>> {
        let mut cases = Vec::new();
        self.each_raw(state, names, operation, &mut |recipe| {
            recipe().map(|case| cases.push(case))
        })?;
        Ok(cases)
    }

    pub fn normalize(&mut self, Case { state, record }: Case) -> Result<Case> {
        let (state, laws) = self.normalizer.normalize_recording(&state)?;
        Ok(Case { state, record: Record { laws, ..record } })
    }

    /// The raw cases of the first match of the `$SPLIT` with this number; `None` if it has none.
    pub fn split(&mut self, rule: usize, state: &State) -> Result<Option<Vec<Case>>> {
        let old: FxHashSet<&Clause> = state.clauses.iter().collect();
        let case = |Outcome { substitution, state }| {
            let Stage { words, new_variables } = Stage::from(&substitution);
            let mut record = Record { substitution: words, new_variables, ..Record::default() };
            record.note_restrictions(&old, &state);
            Case { state, record }
        };
        self.normalizer.free_if_large();
        Ok(self.normalizer.split(rule, state)?.map(|cases| cases.into_iter().map(case).collect()))
    }

    /// The names of the `$SPLIT`s, the user's first.
    pub fn split_names(&self) -> OrderedSet<String> {
        let rules = &self.normalizer.rules;
        rules.splits().into_iter().map(|rule| rules.program.rules[rule].name.clone()).collect()
    }

    fn each_raw(
        &mut self,
        state: &State,
        names: &Names,
        operation: &Operation,
        receive: &mut Receiver<'_>,
    ) -> Result<()> {
        let Operation::Apply(name) = operation else {
            return raw_cases(state, names, operation, self.normalizer.budget(), receive);
        };
        validate(state, operation)?;
        let rules = &self.normalizer.rules;
        let Some(rule) =
            rules.splits().into_iter().find(|&rule| rules.program.rules[rule].name == *name)
        else {
            let known = Vec::from_iter(self.split_names());
            let error = invalid(format!("there is no split `{name}`"));
            return Err(error
                .suggest(name, known.iter().map(String::as_str))
                .note(listed("splits", known)));
        };
        let cases = self
            .split(rule, state)?
            .ok_or_else(|| invalid(format!("`{name}` does not match this state")))?;
        cases.iter().try_for_each(|case| receive(&|| Ok(case.clone())))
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
        _ => operation.clone(),
    };
    let aliases = &renamed.state.conditions[state.conditions.len()..];
    let old: FxHashSet<&Clause> = state.clauses.iter().collect();
    let receive = &mut |recipe: &dyn Fn() -> Result<Case>| {
        receive(&|| {
            let mut case = recipe()?;
            case.record.note_restrictions(&old, &case.state);
            case.record.aliases = aliases.into();
            Ok(case)
        })
    };
    let mut visit = Visit { budget, receive };
    match operation {
        Operation::Pair(a, b) => pair(&renamed.state, a, b, renamed.names, &mut visit),
        Operation::Block(a) => block(&renamed.state, a, renamed.names, &mut visit),
        Operation::Subst(index, sum) => visit.case(&|| subst(state, vec![(index, sum.clone())])),
        Operation::Apply(_) => Err(invalid("a `$SPLIT` needs its rules")),
        Operation::SplitIndex(index) => split_index(state, index, &mut visit),
        Operation::SplitBlocks(blocks) => split_blocks(state, blocks, &mut visit),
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
