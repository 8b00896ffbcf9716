//! The lengths of a language's words.
//!
//! Layer `n` is the set of states that `n` edges lead to, so there is a word of length `n` if a
//! state of that layer has the empty word. Each layer fixes the next, so the layers run into a
//! cycle in the end, and the lengths are a few progressions: for `a(bb)*|cc`, 2 and 1 + 2k.

use dashu_base::Gcd;

use super::{Automaton, Count, Regex};
use crate::base::budget::Stop;
use crate::base::collections::OrderedSet;
use crate::math::arith::{Constraint, Int, Linear};

/// A layer only refers to its states. So many of them take about the memory of a whole state.
const LAYER_STATES_PER_ITEM: usize = 32;

/// The numbers `first`, `first + step`, … up to `last`, if there is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Progression {
    pub first: u64,
    pub step: u64,
    pub last: Option<u64>,
}

impl Progression {
    /// The constraints that say that the natural `number` is in the progression. If they have to
    /// count the steps, `steps` is asked for a new natural unknown.
    pub fn constraints(self, number: &Linear, steps: impl FnOnce() -> Linear) -> Vec<Constraint> {
        let offset = number - &Linear::number(self.first);
        if self.last == Some(self.first) {
            return vec![Constraint::zero(offset)];
        }
        let mut constraints = vec![match self.step {
            1 => Constraint::non_negative(offset),
            step => Constraint::zero(offset.plus_multiple(&-Int::from(step), &steps())),
        }];
        if let Some(last) = self.last {
            constraints.push(Constraint::non_negative(&Linear::number(last) - number));
        }
        constraints
    }
}

/// All the different layers of a language, in order.
pub(super) struct Layers {
    /// Each is sorted.
    layers: OrderedSet<Vec<Regex>>,
    /// The position of the layer that follows the last.
    pub cycle_start: usize,
}

impl Layers {
    /// The position of the layer that `length` edges lead to.
    pub fn position(&self, length: &Int) -> usize {
        let period = self.layers.len() - self.cycle_start;
        match usize::try_from(length) {
            Ok(length) if length < self.cycle_start => length,
            _ => self.cycle_start + (length - self.cycle_start) % period,
        }
    }

    /// The states that `length` edges lead to.
    pub fn states(&self, length: &Int) -> &[Regex] {
        &self.layers[self.position(length)]
    }
}

impl Automaton {
    pub(super) fn layers(&mut self, language: &Regex) -> Result<Layers, Stop> {
        let mut layers = OrderedSet::default();
        let mut layer = vec![language.clone()];
        let mut held = 0;
        loop {
            let (position, is_new) = layers.insert_full(layer.clone());
            if !is_new {
                return Ok(Layers { layers, cycle_start: position });
            }
            held += 1 + layer.len() / LAYER_STATES_PER_ITEM;
            self.tick(held)?;
            for state in std::mem::take(&mut layer) {
                layer.extend(self.edges(&state)?.iter().map(|edge| edge.to.clone()));
            }
            layer.sort_unstable();
            layer.dedup();
        }
    }

    /// Exactly the lengths of the words, each in one progression.
    pub fn lengths(&mut self, language: &Regex) -> Result<Vec<Progression>, Stop> {
        let Layers { layers, cycle_start } = self.layers(language)?;
        let mut has_word: Vec<bool> =
            layers.iter().map(|layer| layer.iter().any(Regex::has_empty_word)).collect();
        let (before_cycle, cycle) = has_word.split_at_mut(cycle_start);
        let mut progressions = take_endless_progressions(before_cycle, cycle);
        progressions.extend(finite_progressions(before_cycle));
        progressions.sort_by_key(|progression| progression.first);
        Ok(progressions)
    }

    /// One progression that holds all the lengths: the least such, if `work` is enough to find it.
    pub fn hull(&mut self, language: &Regex, work: u64) -> Result<Progression, Stop> {
        let lengths = self.attempt(work, |this| this.lengths(language))?.unwrap_or_default();
        let Some(&Progression { first, .. }) = lengths.first() else {
            let Count { least, most } = language.bounds();
            return Ok(Progression { first: least, step: 1, last: most });
        };
        // The step has to divide the distance to each part's start, and the gaps within each part.
        let gaps = lengths.iter().flat_map(|part| {
            let is_single = part.last == Some(part.first);
            [part.first - first, if is_single { 0 } else { part.step }]
        });
        let step = gaps.filter(|&gap| gap > 0).reduce(Gcd::gcd).unwrap_or(1);
        // The hull has no end if one of the parts has none.
        let last = lengths.iter().try_fold(first, |last, part| Some(last.max(part.last?)));
        Ok(Progression { first, step, last })
    }
}

/// The progressions that have no end. The two slices tell for each length in turn whether there is
/// a word of it, and `cycle` repeats for ever.
///
/// Each progression starts as early as it can, and the lengths that it covers are cleared in
/// `before_cycle`.
fn take_endless_progressions(before_cycle: &mut [bool], cycle: &[bool]) -> Vec<Progression> {
    let step = least_period(cycle);
    let mut progressions = Vec::new();
    for offset in (0..step).filter(|&offset| cycle[offset]) {
        let mut first = before_cycle.len() + offset;
        while first >= step && before_cycle[first - step] {
            first -= step;
            before_cycle[first] = false;
        }
        progressions.push(Progression { first: first as u64, step: step as u64, last: None });
    }
    progressions
}

/// The length of the shortest pattern of which `cycle` is some whole copies.
fn least_period(cycle: &[bool]) -> usize {
    let is_period = |&step: &usize| {
        cycle.len().is_multiple_of(step) && cycle[step..] == cycle[..cycle.len() - step]
    };
    (1..cycle.len()).find(is_period).unwrap_or(cycle.len())
}

/// Covers the positions that are true. Each progression takes its step from its first two numbers,
/// and goes on for as long as the next ones keep that step.
fn finite_progressions(has_word: &[bool]) -> Vec<Progression> {
    let mut lengths = (0..has_word.len() as u64).filter(|&it| has_word[it as usize]).peekable();
    let mut progressions = Vec::new();
    while let Some(first) = lengths.next() {
        let step = lengths.peek().map_or(1, |next| next - first);
        let mut last = first;
        while let Some(next) = lengths.next_if_eq(&(last + step)) {
            last = next;
        }
        progressions.push(Progression { first, step, last: Some(last) });
    }
    progressions
}
