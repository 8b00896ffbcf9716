//! Steps that are worth a try.

use crate::base::budget::Budget;
use crate::base::collections::OrderedSet;
use crate::base::error::{Kind, Result};
use crate::calculus::recompress::{Coincidence, Names, Stepper, coincidences};
use crate::calculus::state::{
    Definition, Definitions, Element, End, Exponent, Index, Letter, Operation, State,
};
use crate::math::arith::{self, Constraint, Int, Linear};

/// No more compressions than this are counted and offered.
const MOST_HINTS: usize = 12;
/// Nor more splits than this.
const MOST_SPLITS: usize = 6;

/// Commands to type one after the other, and what they do.
pub struct Hint {
    pub operations: Vec<Operation>,
    pub effect: Effect,
}

#[derive(Clone, Copy)]
pub enum Effect {
    /// The number of cases; `None` if that passes the limit.
    Cases(Option<usize>),
    /// A block at an end becomes empty.
    Erases(Letter),
    /// Two blocks that meet at an end become equal.
    Equates([Letter; 2]),
}

/// Splits and substitutions first, as they belong before the next compression; then the
/// compressions, those with the fewest cases first; and last the `$SPLIT`s that match.
pub fn hints(stepper: &mut Stepper, state: &State, names: &Names) -> Result<Vec<Hint>> {
    let budget = stepper.normalizer.budget().clone();
    let applications = applications(stepper);
    let mut counted = |operations: OrderedSet<Operation>, most| {
        let count = |operation| match stepper.count(state, names, &operation) {
            Err(error) if matches!(error.kind(), Kind::Stopped(_)) => Err(error),
            count => Ok((operation, count.ok())),
        };
        operations.into_iter().take(most).map(count).collect::<Result<Vec<_>>>()
    };
    let hint =
        |(operation, count)| Hint { operations: vec![operation], effect: Effect::Cases(count) };
    let mut hints =
        Vec::from_iter(counted(splits(state, &budget)?, MOST_SPLITS)?.into_iter().map(hint));
    hints.extend(substitutions(state, &budget)?);
    let mut compressions = counted(compressions(state), MOST_HINTS)?;
    compressions.sort_by_key(|(_, count)| count.unwrap_or(usize::MAX));
    hints.extend(compressions.into_iter().map(hint));
    let matching =
        counted(applications, usize::MAX)?.into_iter().filter(|(_, count)| count.is_some());
    hints.extend(matching.map(hint));
    Ok(hints)
}

/// `apply` for each `$SPLIT`, the user's first.
pub fn applications(stepper: &Stepper) -> OrderedSet<Operation> {
    stepper.split_names().into_iter().map(Operation::Apply).collect()
}

/// The splits that settle whether a block is empty or equal to another letter: first for blocks
/// that face each other, and then for those nearest to an end.
pub fn splits(state: &State, budget: &Budget) -> Result<OrderedSet<Operation>> {
    let (definitions, distances) = (Definitions::new(&state.conditions), state.distances());
    let distance = |letter| distances.get(&letter).copied().unwrap_or(state.size());
    let facing: OrderedSet<_> = state.facing().map(|(_, pair)| pair.map(Element::letter)).collect();
    let mut all = coincidences(state, &[], budget)?;
    all.sort_by_cached_key(|coincidence| match *coincidence {
        Coincidence::Empty(block) => 2 * distance(block),
        Coincidence::Equal([a, b]) => {
            let face = [[a, b], [b, a]].iter().any(|pair| facing.contains(&pair.map(Some)));
            if face { 1 } else { 3 + distance(a) + distance(b) }
        }
    });
    let index = |block| Some(definitions.get(block)?.exponent()?.terms.first()?.0);
    let split = |coincidence| match coincidence {
        Coincidence::Empty(block) => index(block).map(Operation::SplitIndex),
        Coincidence::Equal([a, b]) => index(a).or(index(b)).map(|_| Operation::SplitBlocks([a, b])),
    };
    Ok(all.into_iter().filter_map(split).collect())
}

/// Steps after which every solution is shorter, those at the ends first: the letters that are
/// written side by side, and a block that both sides must begin or end with.
pub fn shortening(state: &State) -> OrderedSet<Operation> {
    let written = |pair: &[Element]| {
        Some(Operation::joining(pair.first()?.letter()?, pair.get(1)?.letter()?))
    };
    let mut found = OrderedSet::default();
    for (sides, end) in state.equations.iter().flat_map(|sides| End::BOTH.map(|end| (sides, end))) {
        for side in sides.iter().filter(|_| end.of(&sides[0]) != end.of(&sides[1])) {
            let outermost = end.of(&Vec::from_iter(side.windows(2))).and_then(|pair| written(pair));
            found.extend(outermost.or_else(|| Some(Operation::Block(end.of(side)?.letter()?))));
        }
    }
    if found.is_empty() {
        found.extend(state.sides().flat_map(|side| side.windows(2).filter_map(written)));
    }
    found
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
                to_zero(left - right, &indices, budget)?
                    .map(|steps| Hint { operations: steps, effect: Effect::Equates([*a, *b]) }),
            );
        }
    }
    for (letter, _, exponent) in facing.iter().flatten().flatten().collect::<OrderedSet<_>>() {
        hints.extend(
            to_zero(exponent.clone(), &indices, budget)?
                .map(|steps| Hint { operations: steps, effect: Effect::Erases(*letter) }),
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
