//! Conditions: what compressed letters stand for.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{End, Index, Letter, Restriction};
use crate::base::collections::OrderedSet;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    pub letter: Letter,
    pub definition: Definition,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Definition {
    Block(Letter, Exponent),
    Pair(Letter, Letter),
}

/// A sum of multiples of indices and a constant, as written: normalising collects it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Exponent {
    pub terms: Vec<(Index, u64)>,
    pub constant: u64,
}

impl Exponent {
    pub fn number(constant: u64) -> Self {
        Exponent { terms: Vec::new(), constant }
    }

    /// `index + constant`
    pub fn index(index: Index, constant: u64) -> Self {
        Exponent { terms: vec![(index, 1)], constant }
    }

    /// Adds `factor · other`, term by term. `None` if a number reaches 2^64.
    pub fn add(&mut self, factor: u64, other: &Exponent) -> Option<()> {
        for &(index, times) in &other.terms {
            self.terms.push((index, times.checked_mul(factor)?));
        }
        self.constant = self.constant.checked_add(other.constant.checked_mul(factor)?)?;
        Some(())
    }
}

impl Definition {
    /// The first and the last part; a block's base is both.
    pub fn parts(&self) -> [Letter; 2] {
        match *self {
            Definition::Block(base, _) => [base, base],
            Definition::Pair(first, last) => [first, last],
        }
    }

    pub fn exponent(&self) -> Option<&Exponent> {
        if let Definition::Block(_, exponent) = self { Some(exponent) } else { None }
    }
}

/// The conditions of a state, by letter.
pub struct Definitions<'a>(FxHashMap<Letter, &'a Definition>);

impl<'a> Definitions<'a> {
    pub fn new(conditions: &'a [Condition]) -> Self {
        Definitions(
            conditions.iter().map(|condition| (condition.letter, &condition.definition)).collect(),
        )
    }

    pub fn get(&self, letter: Letter) -> Option<&'a Definition> {
        self.0.get(&letter).copied()
    }

    /// `letter`, and then First(`letter`) or Last(`letter`).
    pub fn lineage(&self, letter: Letter, end: End) -> impl Iterator<Item = Letter> {
        std::iter::successors(Some(letter), move |letter| {
            end.of(&self.0.get(letter)?.parts()).copied()
        })
    }

    /// Whether `restriction` keeps `letter` from its end of its variable.
    pub fn bars(&self, restriction: Restriction, letter: Letter) -> bool {
        self.lineage(letter, restriction.end).any(|part| part == restriction.letter)
    }
}

/// Orders conditions, given as letters with their parts, so that each follows those of its parts.
/// An error gives the position of a condition that makes this impossible, and the reason.
pub fn definition_order(
    conditions: &[(Letter, [Letter; 2])],
) -> Result<SmallVec<[usize; 16]>, (usize, &'static str)> {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        New,
        Open,
        Done,
    }
    let mut by_letter: SmallVec<[(Letter, usize); 16]> =
        conditions.iter().map(|&(letter, _)| letter).zip(0..).collect();
    by_letter.sort_unstable();
    if let Some(twice) = by_letter.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err((twice[1].1, "a letter has two conditions"));
    }
    let position = |part: &Letter| {
        by_letter
            .binary_search_by_key(part, |&(letter, _)| letter)
            .ok()
            .map(|found| by_letter[found].1)
    };

    let mut order = SmallVec::new();
    let mut visits: SmallVec<[Visit; 16]> = smallvec![Visit::New; conditions.len()];
    let mut path: SmallVec<[usize; 16]> = SmallVec::new();
    for start in 0..conditions.len() {
        path.extend((visits[start] == Visit::New).then_some(start));
        while let Some(&current) = path.last() {
            visits[current] = Visit::Open;
            match conditions[current]
                .1
                .iter()
                .filter_map(position)
                .find(|&part| visits[part] != Visit::Done)
            {
                Some(part) if visits[part] == Visit::Open => {
                    return Err((current, "conditions form a cycle"));
                }
                Some(part) => path.push(part),
                None => {
                    visits[current] = Visit::Done;
                    order.extend(path.pop());
                }
            }
        }
    }
    Ok(order)
}

impl Condition {
    /// Checks `conditions` as [`definition_order`] does, and returns them in that order.
    pub fn parts_first(conditions: &[Condition]) -> Result<Vec<&Condition>, (usize, &'static str)> {
        let outline: Vec<_> = conditions
            .iter()
            .map(|condition| (condition.letter, condition.definition.parts()))
            .collect();
        Ok(definition_order(&outline)?.into_iter().map(|position| &conditions[position]).collect())
    }
}

/// The letters that some values of the indices erase.
pub fn erasable(conditions: &[Condition]) -> OrderedSet<Letter> {
    let mut erasable = OrderedSet::default();
    for Condition { letter, definition } in Condition::parts_first(conditions).unwrap_or_default() {
        if definition.parts().iter().all(|part| erasable.contains(part))
            || definition.exponent().is_some_and(|exponent| exponent.constant == 0)
        {
            erasable.insert(*letter);
        }
    }
    erasable
}
