//! Steps that are worth a try.

use crate::base::budget::Budget;
use crate::base::collections::OrderedSet;
use crate::base::error::{Kind, Result};
use crate::calculus::recompress::{Names, Stepper};
use crate::calculus::state::{
    Definition, Definitions, Element, End, Exponent, Index, Letter, Operation, State,
};
use crate::math::arith::{self, Constraint, Int, Linear};

/// No more compressions than this are counted and offered.
const MOST_HINTS: usize = 12;

pub enum Hint {
    /// A compression and its number of cases; `None` if that passes the limit.
    Compress(Operation, Option<usize>),
    /// Substitutions that erase a block at an end.
    Erase(Letter, Vec<Operation>),
    /// Substitutions that make two blocks equal that meet at an end.
    Equate([Letter; 2], Vec<Operation>),
}

/// Substitutions first, as they belong before the next compression; then those with the fewest cases.
pub fn hints(stepper: &Stepper, state: &State, names: &Names) -> Result<Vec<Hint>> {
    let mut counted = Vec::new();
    for operation in compressions(state).into_iter().take(MOST_HINTS) {
        match stepper.count(state, names, &operation) {
            Err(error) if matches!(error.kind(), Kind::Stopped(_)) => return Err(error),
            count => counted.push((operation, count.ok())),
        }
    }
    counted.sort_by_key(|(_, count)| count.unwrap_or(usize::MAX));
    let mut hints = substitutions(state, stepper.normalizer.budget())?;
    hints.extend(counted.into_iter().map(|(operation, count)| Hint::Compress(operation, count)));
    Ok(hints)
}

/// The pairs and blocks that stand in the equations, those nearest to an end first; then the
/// blocks and pairs that could only arise at the edge of a variable.
pub fn compressions(state: &State) -> OrderedSet<Operation> {
    let mut written = Vec::new();
    let (mut before_variable, mut after_variable) = (OrderedSet::default(), OrderedSet::default());
    for side in state.sides() {
        for (position, neighbours) in side.windows(2).enumerate() {
            let distance = position.min(side.len() - 2 - position);
            match [neighbours[0].letter(), neighbours[1].letter()] {
                [Some(a), Some(b)] => written.push((
                    distance,
                    if a == b { Operation::Block(a) } else { Operation::Pair(a, b) },
                )),
                [first, second] => {
                    before_variable.extend(first);
                    after_variable.extend(second);
                }
            }
        }
    }
    written.sort_by_key(|(distance, _)| *distance);
    let mut found: OrderedSet<Operation> =
        written.into_iter().map(|(_, operation)| operation).collect();
    found.extend(before_variable.union(&after_variable).map(|&letter| Operation::Block(letter)));
    let crossing = before_variable.iter().flat_map(|&a| {
        after_variable.iter().filter(move |&&b| a != b).map(move |&b| Operation::Pair(a, b))
    });
    found.extend(crossing.take(MOST_HINTS));
    if found.is_empty() && !state.variables().is_empty() {
        found.extend(state.letters().into_iter().map(Operation::Block));
    }
    found
}

fn substitutions(state: &State, budget: &Budget) -> Result<Vec<Hint>> {
    let definitions = Definitions::new(&state.conditions);
    let mut indices = state.indices();
    let mut block = |element: Option<&Element>| {
        let letter = element?.letter()?;
        let Definition::Block(base, exponent) = definitions.get(letter)? else { return None };
        Some((letter, *base, exponent.linear(&mut indices)))
    };
    let ends = state
        .equations
        .iter()
        .flat_map(|sides| End::BOTH.map(|end| sides.each_ref().map(|side| end.of(side))));
    let facing: OrderedSet<_> = ends.map(|elements| elements.map(&mut block)).collect();

    let mut hints = Vec::new();
    for blocks in &facing {
        if let [Some((a, base, left)), Some((b, other_base, right))] = blocks
            && base == other_base
        {
            hints.extend(
                to_zero(left - right, &indices, budget)?.map(|steps| Hint::Equate([*a, *b], steps)),
            );
        }
    }
    for (letter, _, exponent) in facing.iter().flatten().flatten().collect::<OrderedSet<_>>() {
        hints.extend(
            to_zero(exponent.clone(), &indices, budget)?.map(|steps| Hint::Erase(*letter, steps)),
        );
    }
    Ok(hints)
}

/// Substitutions that make `difference` zero: one that loses nothing if there is one, and
/// otherwise particular values.
fn to_zero(
    difference: Linear,
    indices: &OrderedSet<Index>,
    budget: &Budget,
) -> Result<Option<Vec<Operation>>> {
    let index = |unknown: arith::Unknown| indices[unknown.id as usize];
    let mut equation = Constraint::zero(difference);
    if equation.tighten().is_some() {
        return Ok(None);
    }
    let solved_for = equation.expr.terms().iter().rev().find_map(|(unknown, factor)| {
        let sum = &Linear::from(*unknown) - &(&equation.expr * &factor.signum());
        let terms = sum.terms().iter().map(|(other, factor)| {
            Some((index(*other), factor.try_into().ok().filter(|_| other != unknown)?))
        });
        let sum = Exponent {
            terms: terms.collect::<Option<_>>()?,
            constant: sum.constant().try_into().ok()?,
        };
        Some(vec![Operation::Subst(index(*unknown), sum)])
    });
    if solved_for.is_some() {
        return Ok(solved_for);
    }
    let Some(values) = arith::solve(std::slice::from_ref(&equation), budget)? else {
        return Ok(None);
    };
    let value = |unknown| {
        values.get(&unknown).map_or(Int::ZERO, |value| value.numerator().clone()).try_into().ok()
    };
    Ok(equation
        .expr
        .unknowns()
        .map(|unknown| Some(Operation::Subst(index(unknown), Exponent::number(value(unknown)?))))
        .collect())
}
