//! The lengths of a language's words.
//!
//! Layer `n` is the set of states that `n` edges lead to. Each layer fixes the next, so the layers
//! come round in the end, and the lengths are a few progressions: for `a(bb)*|cc`, 2 and 1 + 2k.

use dashu_base::Gcd;
use rustc_hash::FxHashMap;

use super::{Automaton, Count, Letters, Regex};
use crate::base::budget::Stop;
use crate::base::collections::OrderedSet;
use crate::math::arith::{Constraint, Int, Linear};
use crate::math::text::{Letter, Text};

/// The numbers `first`, `first + step`, … up to `last`, if there is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Progression {
    pub first: u64,
    pub step: u64,
    pub last: Option<u64>,
}

impl Progression {
    /// That the natural `number` is in the progression. `steps` gives a new natural unknown.
    pub fn constraints(self, number: &Linear, steps: impl FnOnce() -> Linear) -> Vec<Constraint> {
        let above = number - &Linear::number(self.first);
        let start = match self.step {
            _ if self.last == Some(self.first) => return vec![Constraint::zero(above)],
            1 => Constraint::non_negative(above),
            step => Constraint::zero(above.plus_multiple(&-Int::from(step), &steps())),
        };
        let end = self.last.map(|last| Constraint::non_negative(&Linear::number(last) - number));
        [start].into_iter().chain(end).collect()
    }
}

struct Layers {
    /// Each is sorted.
    layers: OrderedSet<Vec<Regex>>,
    /// The position of the layer that follows the last.
    again: usize,
}

impl Layers {
    fn period(&self) -> usize {
        self.layers.len() - self.again
    }

    fn position(&self, length: &Int) -> usize {
        usize::try_from(length)
            .ok()
            .filter(|&length| length < self.again)
            .unwrap_or_else(|| self.again + (length - self.again) % self.period())
    }
}

impl Automaton {
    fn layers(&mut self, language: &Regex) -> Result<Layers, Stop> {
        let (mut layers, mut layer, mut held) = (OrderedSet::default(), vec![language.clone()], 0);
        loop {
            if let (again, false) = layers.insert_full(layer.clone()) {
                return Ok(Layers { layers, again });
            }
            held += 1 + layer.len() / 32;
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
        let Layers { layers, again } = self.layers(language)?;
        let has: Vec<bool> =
            layers.iter().map(|layer| layer.iter().any(Regex::has_empty_word)).collect();
        let (mut stem, cycle) = (has[..again].to_vec(), &has[again..]);
        let is_period = |&step: &usize| {
            cycle.len().is_multiple_of(step) && cycle[step..] == cycle[..cycle.len() - step]
        };
        let step = (1..cycle.len()).find(is_period).unwrap_or(cycle.len());
        let mut progressions = Vec::new();
        for mut first in (again..again + step).filter(|&length| has[length]) {
            while first >= step && std::mem::take(&mut stem[first - step]) {
                first -= step;
            }
            progressions.push(Progression { first: first as u64, step: step as u64, last: None });
        }
        let mut others = (0..again as u64).filter(|&length| stem[length as usize]).peekable();
        while let Some(first) = others.next() {
            let (step, mut last) = (others.peek().map_or(1, |next| next - first), first);
            while let Some(next) = others.next_if_eq(&(last + step)) {
                last = next;
            }
            progressions.push(Progression { first, step, last: Some(last) });
        }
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
        let gaps = lengths.iter().flat_map(|part| {
            [part.first - first, if part.last == Some(part.first) { 0 } else { part.step }]
        });
        let step = gaps.filter(|&gap| gap > 0).reduce(Gcd::gcd).unwrap_or(1);
        let last = lengths.iter().try_fold(first, |last, part| Some(last.max(part.last?)));
        Ok(Progression { first, step, last })
    }

    /// A word of any length, by a walk back through the layers. When the walk is at a state and a
    /// layer where it has been, the letters since then are repeated as often as they fit.
    pub(super) fn pumped_word(
        &mut self,
        language: &Regex,
        length: &Int,
        pick: impl Fn(&Letters) -> Letter,
    ) -> Result<Option<Text>, Stop> {
        let layers = self.layers(language)?;
        let last = &layers.layers[layers.position(length)];
        let Some(mut state) = last.iter().find(|state| state.has_empty_word()).cloned() else {
            return Ok(None);
        };
        let written =
            |backwards: &[Letter]| Text::letters(backwards.iter().rev().copied().collect());
        let (mut left, mut letters, mut end) = (length.clone(), Vec::new(), Text::default());
        let mut visited = FxHashMap::default();
        while !left.is_zero() {
            if left >= Int::from(layers.again)
                && let Some(since) =
                    visited.insert((state.clone(), layers.position(&left)), letters.len())
            {
                let cycle = written(&letters[since..]);
                let copies = (&left - layers.again) / cycle.length();
                left -= &copies * cycle.length();
                end = Text::concat(vec![cycle.power(copies), written(&letters), end]);
                letters.clear();
                visited.clear();
                continue;
            }
            left -= 1;
            for earlier in &layers.layers[layers.position(&left)] {
                if let Some(edge) = self.edges(earlier)?.iter().find(|edge| edge.to == state) {
                    letters.push(pick(&edge.letters));
                    state = earlier.clone();
                    break;
                }
            }
        }
        Ok(Some(Text::concat(vec![written(&letters), end])))
    }
}
