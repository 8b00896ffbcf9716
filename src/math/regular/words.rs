//! Whether a language has a word, and the search for one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Automaton, Letters, Regex, Shape};
use crate::base::budget::Stop;
use crate::base::collections::Buckets;
use crate::base::deep::deep;
use crate::math::arith::Int;
use crate::math::text::{Letter, Text};

/// The work of the best way to search, before the others get their turns.
const PATIENCE: u64 = 20_000;

/// The letters that may stand at each place of a word.
type Way = Vec<Letters>;

/// A guess at how far `state` is from the empty word, which falls when any of its demands is met.
fn distance(state: &Regex) -> usize {
    state.demands().iter().fold(0, |sum, demand| sum.saturating_add(demand.bounds().least as usize))
}

/// A shortest word of a plain expression, which its shape gives away.
fn spelled(
    plain: &Regex,
    pick: &impl Fn(&Letters) -> Letter,
    done: &mut FxHashMap<Regex, Text>,
) -> Text {
    if let Some(known) = done.get(plain) {
        return known.clone();
    }
    let mut of = |part: &Regex| deep(|| spelled(part, pick, done));
    let word = match plain.shape() {
        Shape::Letter(letters) => Text::letters(vec![pick(letters)]),
        Shape::Loop(body, count) => of(body).power(count.least.into()),
        Shape::Union(parts) => {
            parts.iter().min_by_key(|part| part.bounds().least).map(of).unwrap_or_default()
        }
        shape => Text::concat(shape.parts().iter().map(of).collect()),
    };
    done.insert(plain.clone(), word.clone());
    word
}

impl Automaton {
    pub fn is_empty(&mut self, language: &Regex) -> Result<bool, Stop> {
        if language.is_plain() || language.has_empty_word() {
            return Ok(language.is_none());
        }
        if let Some(&inhabited) = self.inhabited.get(language) {
            return Ok(!inhabited);
        }
        let inhabited = self.any_way(language, Regex::is_plain)?.is_some();
        self.inhabited.insert(language.clone(), inhabited);
        Ok(!inhabited)
    }

    pub fn are_equal(&mut self, a: &Regex, b: &Regex) -> Result<bool, Stop> {
        Ok(a == b || (self.is_empty(&a.without(b))? && self.is_empty(&b.without(a))?))
    }

    /// A word whose letters `pick` chooses: a shortest, unless that is hard to find.
    pub fn short_word(
        &mut self,
        language: &Regex,
        pick: impl Fn(&Letters) -> Letter,
    ) -> Result<Option<Text>, Stop> {
        self.budget().check()?;
        if language.is_plain() {
            return Ok(
                (!language.is_none()).then(|| spelled(language, &pick, &mut FxHashMap::default()))
            );
        }
        let way = match self.attempt(PATIENCE, |this| this.search(language, true, |_| false))? {
            Some(way) => way,
            None => self.any_way(language, |_| false)?,
        };
        Ok(way.map(|way| Text::letters(way.iter().map(pick).collect())))
    }

    /// Searches from both ends in turn, as a language may have far fewer states from one of them.
    fn any_way(
        &mut self,
        language: &Regex,
        suffices: fn(&Regex) -> bool,
    ) -> Result<Option<Way>, Stop> {
        let (mut work, mirror) = (PATIENCE, std::cell::LazyCell::new(|| language.reversed()));
        loop {
            if let Some(way) = self.attempt(work, |this| this.search(language, false, suffices))? {
                return Ok(way);
            }
            if let Some(mirror) = &*mirror
                && let Some(way) =
                    self.attempt(work / 2, |this| this.search(mirror, false, suffices))?
            {
                return Ok(way.map(|way| way.into_iter().rev().collect()));
            }
            work = work.saturating_mul(4);
        }
    }

    /// A way to a state that has the empty word or `suffices`. States are taken up by their distance
    /// or, if the way is to be `shortest`, by its least possible length (A*).
    fn search(
        &mut self,
        start: &Regex,
        shortest: bool,
        suffices: fn(&Regex) -> bool,
    ) -> Result<Option<Way>, Stop> {
        struct Visit {
            state: Regex,
            depth: usize,
            from: Option<(usize, Letters)>,
        }
        let mut visits = vec![Visit { state: start.clone(), depth: 0, from: None }];
        let (mut waiting, mut depths) = (Buckets::default(), FxHashMap::default());
        waiting.push(0, 0);
        while let Some((_, position)) = waiting.pop() {
            let Visit { state, depth, .. } = &visits[position];
            if state.has_empty_word() || suffices(state) {
                let back = std::iter::successors(visits[position].from.as_ref(), |(earlier, _)| {
                    visits[*earlier].from.as_ref()
                });
                let mut way: Vec<Letters> = back.map(|(_, letters)| letters.clone()).collect();
                way.reverse();
                return Ok(Some(way));
            }
            self.tick(visits.len() / 2)?;
            let depth = if shortest { depth + 1 } else { 0 };
            for edge in self.edges(state)?.iter().rev() {
                let is_new = depths.get(&edge.to).is_none_or(|&known| depth < known);
                if is_new && self.inhabited.get(&edge.to) != Some(&false) {
                    depths.insert(edge.to.clone(), depth);
                    let least = edge.to.bounds().least as usize;
                    waiting.push(
                        if shortest { depth.saturating_add(least) } else { distance(&edge.to) },
                        visits.len(),
                    );
                    let from = Some((position, edge.letters.clone()));
                    visits.push(Visit { state: edge.to.clone(), depth, from });
                }
            }
        }
        self.inhabited.extend(depths.into_keys().map(|state| (state, false)));
        Ok(None)
    }

    /// A word of this length, whose letters `pick` chooses.
    pub fn word_of_length(
        &mut self,
        language: &Regex,
        length: &Int,
        pick: impl Fn(&Letters) -> Letter,
    ) -> Result<Option<Text>, Stop> {
        /// A dive needs few states, but writes the word out and may meet each state at each depth.
        const DEEPEST_DIVE: u64 = 1 << 11;
        match u64::try_from(length) {
            Ok(length) if !language.bounds().contains(length) => Ok(None),
            Ok(length)
                if language.is_plain()
                    && length == language.bounds().least
                    && length < u64::MAX =>
            {
                self.short_word(language, pick)
            }
            Ok(length) if length <= DEEPEST_DIVE => {
                let dive = |this: &mut Self, is_greedy| {
                    this.dive(language, length, is_greedy, &mut FxHashSet::default())
                };
                let way = match self.attempt(PATIENCE, |this| dive(this, false))? {
                    Some(way) => way,
                    None => dive(self, true)?,
                };
                Ok(way.map(|way| Text::letters(way.iter().rev().map(pick).collect())))
            }
            _ => self.pumped_word(language, length, pick),
        }
    }

    /// The letters on a way of `length` edges to the empty word, the last first. Edges are tried
    /// in the order of their letters, or if it `is_greedy` by their distance.
    fn dive(
        &mut self,
        state: &Regex,
        length: u64,
        is_greedy: bool,
        failed: &mut FxHashSet<(Regex, u64)>,
    ) -> Result<Option<Way>, Stop> {
        if length == 0 {
            return Ok(state.has_empty_word().then(Vec::new));
        }
        self.tick(failed.len() / 8)?;
        if state.bounds().contains(length) && failed.insert((state.clone(), length)) {
            let edges = self.edges(state)?;
            let mut edges = Vec::from_iter(edges.iter());
            edges.sort_by_key(|edge| is_greedy.then(|| distance(&edge.to)));
            for edge in edges {
                if let Some(mut way) = deep(|| self.dive(&edge.to, length - 1, is_greedy, failed))?
                {
                    way.push(edge.letters.clone());
                    return Ok(Some(way));
                }
            }
        }
        Ok(None)
    }
}
