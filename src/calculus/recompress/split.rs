//! Splits on the values of indices. Unlike a Subst, each keeps every solution in one of its cases.

use std::cmp::Ordering;

use super::names::fresh_indices;
use super::naturals::{Vector, solutions};
use super::record::{Case, Comparison, IndexSubstitution};
use super::subst::subst;
use super::visit::{Visit, invalid};
use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Result};
use crate::calculus::notation::Printer;
use crate::calculus::state::{Definition, Definitions, Exponent, Index, Letter, State};
use crate::math::arith::Int;

/// The index is zero, or it is one more than its new value.
pub fn split_index(state: &State, index: Index, visit: &mut Visit<'_>) -> Result<()> {
    let sums = [Exponent::number(0), Exponent::index(index, 1)];
    sums.into_iter().try_for_each(|sum| visit.case(&|| subst(state, vec![(index, sum.clone())])))
}

/// The blocks are equal, or the first is longer, or the second. Each of the three is a linear
/// equation on the indices, with one more unknown for the excess, and has a case for each of that
/// equation's minimal solutions: mostly one, and none if it is impossible.
pub fn split_blocks(state: &State, blocks: [Letter; 2], visit: &mut Visit<'_>) -> Result<()> {
    let mut known = state.indices();
    let [first, second] = exponents(state, blocks)?.map(|exponent| exponent.linear(&mut known));
    let difference = &first - &second;
    let small = |number: &Int| {
        i128::try_from(number).map_err(|_| Error::new("these exponents are too large to compare"))
    };
    let indices = Vec::from_iter(difference.unknowns().map(|unknown| known[unknown.id as usize]));
    for order in [Ordering::Equal, Ordering::Greater, Ordering::Less] {
        let mut factors: Vec<i128> =
            difference.terms().iter().map(|(_, factor)| small(factor)).collect::<Result<_>>()?;
        factors.extend(order.is_ne().then_some(-(order as i128)));
        let all = solutions(&factors, small(difference.constant())? - order as i128, visit.budget)?;
        let names = period_names(state, &indices, &all.periods);
        for least in &all.minimal {
            visit.case(&|| {
                let mut case = subst(state, substitution(&indices, least, &all.periods, &names))?;
                case.record.comparison = Some(Comparison { blocks, order });
                Ok::<Case, Error>(case)
            })?;
        }
    }
    Ok(())
}

/// The exponents of two blocks of one letter. That letter is its own first power.
fn exponents(state: &State, [a, b]: [Letter; 2]) -> Result<[Exponent; 2]> {
    let definitions = Definitions::new(&state.conditions);
    let block = |letter| match definitions.get(letter) {
        Some(Definition::Block(base, exponent)) => Some((*base, exponent.clone())),
        _ => None,
    };
    match (block(a), block(b)) {
        _ if a == b => Err(invalid("a split needs two different blocks")),
        (Some((base, first)), Some((other, second))) if base == other => Ok([first, second]),
        (Some((base, first)), _) if base == b => Ok([first, Exponent::number(1)]),
        (_, Some((base, second))) if base == a => Ok([Exponent::number(1), second]),
        _ => {
            let [a, b] = [a, b].map(|letter| Printer::TYPED.letter(letter));
            Err(invalid(format!("{a} and {b} are not blocks of one letter")))
        }
    }
}

/// An index to count each period. An old index keeps its name where only one period raises it, so
/// that `i1 > i2` reads `i1 → i1 + i2 + 1`.
fn period_names(state: &State, indices: &[Index], periods: &[Vector]) -> Vec<Index> {
    let raising =
        |place: usize| Vec::from_iter((0..periods.len()).filter(|&p| periods[p][place] > 0));
    let mut places = Vec::from_iter(0..indices.len());
    places.sort_by_cached_key(|&place| raising(place).len());
    let mut names = vec![None; periods.len()];
    for place in places {
        if let Some(period) = raising(place).into_iter().find(|&period| names[period].is_none()) {
            names[period] = Some(indices[place]);
        }
    }
    let mut fresh = fresh_indices(state);
    names.into_iter().filter_map(|name| name.or_else(|| fresh.next())).collect()
}

/// Each index as its `least` value and a sum of periods, unless that is the index itself.
fn substitution(
    indices: &[Index],
    least: &Vector,
    periods: &[Vector],
    names: &[Index],
) -> IndexSubstitution {
    let sum = |place: usize| {
        let terms = names.iter().zip(periods).map(|(&name, period)| (name, period[place]));
        let mut terms: OrderedSet<_> = terms.filter(|&(_, factor)| factor > 0).collect();
        terms.sort_by(|a, b| crate::refal::term::natural_order(a.0.name(), b.0.name()));
        Exponent { terms: terms.into_iter().collect(), constant: least[place] }
    };
    let sums = indices.iter().enumerate().map(|(place, &index)| (index, sum(place)));
    sums.filter(|(index, sum)| *sum != Exponent::index(*index, 0)).collect()
}
