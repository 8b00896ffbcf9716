//! Subst(i, sum): an index is replaced in every exponent.

use rustc_hash::FxHashMap;

use super::record::{Case, IndexSubstitution, Record};
use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Result};
use crate::calculus::state::{Definition, Index, Letter, State};
use crate::math::arith::Linear;

/// The raw case in which all of these indices are replaced at once.
pub fn subst(state: &State, indices: IndexSubstitution) -> Result<Case> {
    let mut state = state.clone();
    let sum = |index: Index| Some(&indices.iter().find(|(replaced, _)| *replaced == index)?.1);
    for condition in &mut state.conditions {
        if let Definition::Block(_, exponent) = &mut condition.definition {
            let replaced =
                Vec::from_iter(exponent.terms.extract_if(.., |term| sum(term.0).is_some()));
            let added = replaced
                .into_iter()
                .try_for_each(|(index, factor)| exponent.add(factor, sum(index)?));
            added.ok_or_else(|| {
                Error::new("this would raise a number in an exponent to 2^64 or more")
            })?;
        }
    }
    Ok(Case { state, record: Record { indices, ..Record::default() } })
}

/// The block letters of `relied` that are empty, or equal to another of its letters, in `now`.
pub fn collapsed(relied: &State, now: &State) -> Vec<Letter> {
    let old: OrderedSet<Letter> = relied.all_letters().collect();
    let (in_equations, mut indices) = (relied.letters(), OrderedSet::default());
    let mut powers: FxHashMap<(Letter, Linear), Letter> =
        in_equations.iter().map(|&base| ((base, Linear::number(1)), base)).collect();
    let mut found = Vec::new();
    for condition in now.conditions.iter().filter(|condition| old.contains(&condition.letter)) {
        if let Definition::Block(base, exponent) = &condition.definition {
            let exponent = exponent.linear(&mut indices);
            if exponent == Linear::default()
                || powers.insert((*base, exponent), condition.letter).is_some()
            {
                found.push(condition.letter);
            }
        }
    }
    found
}
