//! What terms mean: their values in a model.
//!
//! This shares nothing with the translation or the search, so it can check the models that they
//! find.

mod strings;
mod values;
mod witness;

use rustc_hash::FxHashMap;

pub use values::Value;

use super::terms::{Function, Node, Op, Sort, Term, Terms};
use crate::base::budget::{Budget, Stop};
use crate::base::deep::deep;
use crate::math::arith::Rational;
use crate::math::text::Text;

/// A table for each function, whose rows are some arguments and the result on those. On all other
/// arguments the function has the default value. A constant has one row at most, without arguments.
#[derive(Clone, Debug, Default)]
pub struct Interpretation(pub FxHashMap<Function, Vec<(Vec<Value>, Value)>>);

impl Interpretation {
    pub fn rows(&self, function: Function) -> &[(Vec<Value>, Value)] {
        self.0.get(&function).map_or(&[], Vec::as_slice)
    }

    /// The position of the row of `function` for `arguments`.
    pub fn find(
        &self,
        function: Function,
        arguments: &[Value],
        budget: &Budget,
    ) -> Result<Option<usize>, Stop> {
        budget.check()?;
        for (position, (row, _)) in self.rows(function).iter().enumerate() {
            if are_all_equal(row, arguments, budget)? {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    /// The value of each `wanted` term.
    pub fn evaluate(
        &self,
        terms: &Terms,
        wanted: &[Term],
        budget: &Budget,
    ) -> Result<Vec<Value>, Stop> {
        let mut done = FxHashMap::default();
        wanted.iter().map(|&term| self.value(terms, term, &mut done, budget)).collect()
    }

    /// The value of `term`. `done` has the values that are known, and gains those that are found.
    pub fn value(
        &self,
        terms: &Terms,
        term: Term,
        done: &mut FxHashMap<Term, Value>,
        budget: &Budget,
    ) -> Result<Value, Stop> {
        if let Some(value) = done.get(&term) {
            return Ok(value.clone());
        }
        let Node { op, arguments, sort, .. } = &terms[term];
        let values =
            arguments.iter().map(|&argument| deep(|| self.value(terms, argument, done, budget)));
        let values: Vec<Value> = values.collect::<Result<_, _>>()?;
        let value = match op {
            Op::Apply(function) => match self.find(*function, &values, budget)? {
                Some(row) => self.rows(*function)[row].1.clone(),
                None => Value::default(*sort),
            },
            _ => op.apply(&values, *sort, budget)?,
        };
        done.insert(term, value.clone());
        Ok(value)
    }
}

fn are_all_equal(left: &[Value], right: &[Value], budget: &Budget) -> Result<bool, Stop> {
    for (a, b) in left.iter().zip(right) {
        if !a.equals(b, budget)? {
            return Ok(false);
        }
    }
    Ok(true)
}

impl Op {
    /// The value of a term of `sort` whose arguments have these `values`. What is uninterpreted has
    /// the default value.
    pub fn apply(&self, values: &[Value], sort: Sort, budget: &Budget) -> Result<Value, Stop> {
        Ok(match self {
            Op::Apply(_) | Op::Parameter(_) => Value::default(sort),
            Op::Not => Value::Bool(!values[0].is_true()),
            Op::And | Op::Exists => Value::Bool(values.iter().all(Value::is_true)),
            Op::Or => Value::Bool(values.iter().any(Value::is_true)),
            Op::Ite if values[0].is_true() => values[1].clone(),
            Op::Ite => values[2].clone(),
            Op::Equal => Value::Bool(values[0].equals(&values[1], budget)?),
            Op::Less => Value::Bool(values[0].number() < values[1].number()),
            Op::Number(number) => Value::Number(number.clone()),
            Op::Add => Value::Number(sum(values, budget)?),
            Op::Scale(factor) => Value::Number(factor * values[0].number()),
            Op::Floor => Value::Number(values[0].number().floor().into()),
            Op::Letters(letters) => Value::Text(Text::letters(letters.clone())),
            Op::Concat => Value::Text(Text::concat(values.iter().map(Value::text).collect())),
            Op::Length => Value::Number(values[0].text().length().clone().into()),
            Op::Occurs(place) => {
                Value::Bool(values[0].text().is_in(&values[1].text(), *place, budget)?)
            }
            Op::Strings(op) => op.apply(values, budget)?,
            Op::Regular(op) => Value::Language(op.apply(values, budget)?),
            Op::Language(language) => Value::Language(language.clone()),
            Op::Witness(witness) => witness.apply(values, budget)?,
        })
    }
}

fn sum(summands: &[Value], budget: &Budget) -> Result<Rational, Stop> {
    let mut sum = Rational::ZERO;
    for summand in summands {
        // Adding integers is quick. Only finding a common denominator can take long.
        if !sum.denominator().is_one() {
            budget.check()?;
        }
        sum += summand.number();
    }
    Ok(sum)
}

impl Value {
    /// The operator that has this value by itself, unless there is none or it is a word of more
    /// than `longest` letters.
    pub fn literal(&self, longest: usize) -> Option<Op> {
        Some(match self {
            Value::Bool(true) => Op::And,
            Value::Bool(false) => Op::Or,
            Value::Number(number) => Op::Number(number.clone()),
            Value::Text(text) => Op::Letters(text.expand(longest)?),
            Value::Language(language) => Op::Language(language.clone()),
            Value::Element(_) => return None,
        })
    }
}
