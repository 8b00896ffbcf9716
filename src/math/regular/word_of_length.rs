//! The search for a word of a given length.
//!
//! A short word is found by a depth-first search, which often needs only a few states. A long one
//! is found by pumping. That needs all the layers of the language (see `lengths`), but gives a
//! compressed word, in a time that hardly depends on its length.

use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::PAIRS_PER_ITEM;
use super::words::{FIRST_TRY_WORK, Labels, distance};
use super::{Automaton, Letters, Regex};
use crate::base::budget::Stop;
use crate::base::deep::deep;
use crate::math::arith::Int;
use crate::math::text::{Letter, Text};

/// Longer words are pumped. The depth-first search needs fewer states, but writes the word out, and
/// may meet each state at each depth.
const LONGEST_DEPTH_FIRST: u64 = 1 << 11;

/// The order in which the depth-first search tries the edges of a state.
#[derive(Clone, Copy, PartialEq)]
enum EdgeOrder {
    ByLetters,
    /// The edge whose target seems nearest to the empty word comes first.
    ByDistance,
}

impl Automaton {
    /// A word of this length, whose letters `pick` chooses.
    pub fn word_of_length(
        &mut self,
        language: &Regex,
        length: &Int,
        pick: impl Fn(&Letters) -> Letter,
    ) -> Result<Option<Text>, Stop> {
        if let Ok(length) = u64::try_from(length) {
            let bounds = language.bounds();
            if !bounds.contains(length) {
                return Ok(None);
            }
            // The least bound of a plain expression is exact, unless it has saturated.
            if language.is_plain() && length == bounds.least && length < u64::MAX {
                return self.short_word(language, pick);
            }
            if length <= LONGEST_DEPTH_FIRST {
                return self.depth_first_word(language, length, pick);
            }
        }
        self.pumped_word(language, length, pick)
    }

    fn depth_first_word(
        &mut self,
        language: &Regex,
        length: u64,
        pick: impl Fn(&Letters) -> Letter,
    ) -> Result<Option<Text>, Stop> {
        let search = |this: &mut Self, order| {
            this.depth_first(language, length, order, &mut FxHashSet::default())
        };
        let labels =
            match self.attempt(FIRST_TRY_WORK, |this| search(this, EdgeOrder::ByLetters))? {
                Some(answer) => answer,
                None => search(self, EdgeOrder::ByDistance)?,
            };
        Ok(labels.map(|labels| Text::letters(labels.iter().rev().map(pick).collect())))
    }

    /// The labels on a path of `length` edges from `state` to the empty word, the last first.
    /// `tried` has the states and lengths that have been searched already.
    fn depth_first(
        &mut self,
        state: &Regex,
        length: u64,
        order: EdgeOrder,
        tried: &mut FxHashSet<(Regex, u64)>,
    ) -> Result<Option<Labels>, Stop> {
        if length == 0 {
            return Ok(state.has_empty_word().then(Vec::new));
        }
        self.tick(tried.len() / PAIRS_PER_ITEM)?;
        if !state.bounds().contains(length) {
            return Ok(None);
        }
        let is_new = tried.insert((state.clone(), length));
        if !is_new {
            return Ok(None);
        }
        let edges = self.edges(state)?;
        let mut edges = Vec::from_iter(edges.iter());
        if order == EdgeOrder::ByDistance {
            edges.sort_by_key(|edge| distance(&edge.to));
        }
        for edge in edges {
            let rest = deep(|| self.depth_first(&edge.to, length - 1, order, tried))?;
            if let Some(mut labels) = rest {
                labels.push(edge.letters.clone());
                return Ok(Some(labels));
            }
        }
        Ok(None)
    }

    /// A word of any length, built from its end by a walk back through the layers. When the walk
    /// returns to a state in the same layer, the letters since then are repeated as often as they
    /// fit.
    fn pumped_word(
        &mut self,
        language: &Regex,
        length: &Int,
        pick: impl Fn(&Letters) -> Letter,
    ) -> Result<Option<Text>, Stop> {
        let layers = self.layers(language)?;
        let accepting = layers.states(length).iter().find(|state| state.has_empty_word());
        let Some(mut state) = accepting.cloned() else { return Ok(None) };

        // The word is `missing` letters that lead to `state`, then `walked` reversed, then
        // `suffix`.
        let mut missing = length.clone();
        let mut walked = Vec::new();
        let mut suffix = Text::default();
        // For each state and layer on the walk, how long `walked` was there.
        let mut visited = FxHashMap::default();
        while !missing.is_zero() {
            // Only the layers of the cycle come again.
            if missing >= Int::from(layers.cycle_start)
                && let Some(since) =
                    visited.insert((state.clone(), layers.position(&missing)), walked.len())
            {
                let cycle = reversed_text(&walked[since..]);
                let copies = (&missing - layers.cycle_start) / cycle.length();
                missing -= &copies * cycle.length();
                suffix = Text::concat(vec![cycle.power(copies), reversed_text(&walked), suffix]);
                walked.clear();
                visited.clear();
                continue;
            }
            // Each state of a layer has an edge to it from the layer before.
            missing -= 1;
            for earlier in layers.states(&missing) {
                if let Some(edge) = self.edges(earlier)?.iter().find(|edge| edge.to == state) {
                    walked.push(pick(&edge.letters));
                    state = earlier.clone();
                    break;
                }
            }
        }
        Ok(Some(Text::concat(vec![reversed_text(&walked), suffix])))
    }
}

fn reversed_text(backwards: &[Letter]) -> Text {
    Text::letters(backwards.iter().rev().copied().collect())
}
