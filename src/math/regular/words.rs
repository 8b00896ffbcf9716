//! Whether a word is in a language, and the search for one that is.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Automaton, Letters, Progression, Regex};
use crate::base::budget::Stop;
use crate::base::collections::{Buckets, OrderedSet};
use crate::base::deep::deep;
use crate::math::arith::Int;
use crate::math::text::{End, Letter, Shape, Text};

impl Regex {
    /// No word has a letter outside these.
    pub fn letters(&self) -> Letters {
        let plain = self.demands().iter().filter(|demand| demand.is_plain());
        plain.fold(Letters::all(), |common, demand| {
            common.and(&Letters::union(Regex::sets([demand])))
        })
    }

    /// Its one word, if it is written as a word of at most `longest` letters.
    pub fn as_word(&self, longest: usize) -> Option<Vec<Letter>> {
        self.bounds().most.filter(|&most| most <= longest as u64)?;
        let (mut letters, mut waiting) = (Vec::new(), vec![self]);
        while let Some(next) = waiting.pop() {
            match next.shape() {
                super::Shape::Empty => {}
                super::Shape::Letter(set) if set.iter().take(2).count() == 1 => {
                    letters.push(set.first())
                }
                super::Shape::Concat([first, rest]) => waiting.extend([rest, first]),
                _ => return None,
            }
        }
        Some(letters)
    }
}

impl Automaton {
    pub fn accepts(&mut self, language: &Regex, word: &Text) -> Result<bool, Stop> {
        Ok(self.after(language, word, &mut FxHashMap::default())?.has_empty_word())
    }

    /// What is left of `language` after `word`, which is never written out.
    fn after(
        &mut self,
        language: &Regex,
        word: &Text,
        done: &mut FxHashMap<(*const Shape<Text>, Regex), Regex>,
    ) -> Result<Regex, Stop> {
        self.tick(done.len())?;
        let (key, mut state) =
            ((std::ptr::from_ref(word.shape()), language.clone()), language.clone());
        if let Some(known) = done.get(&key) {
            return Ok(known.clone());
        }
        match word.shape() {
            Shape::Letters(letters) => return self.past(language, letters, End::First),
            Shape::Concat(parts) => {
                for part in parts {
                    state = deep(|| self.after(&state, part, done))?;
                }
            }
            Shape::Power(base, count) => {
                let mut states = OrderedSet::default();
                while Int::from(states.len()) < *count {
                    if let (again, false) = states.insert_full(state.clone()) {
                        let turn = (count - again) % (states.len() - again);
                        state = states[again + usize::try_from(turn).unwrap_or_default()].clone();
                        break;
                    }
                    state = deep(|| self.after(&state, base, done))?;
                }
            }
        }
        done.insert(key, state.clone());
        Ok(state)
    }

    /// The words that are in `language` with `letters` put at one end of them.
    pub fn past(&mut self, language: &Regex, letters: &[Letter], end: End) -> Result<Regex, Stop> {
        let step = |state: Regex, &letter: &Letter| self.step(&state, letter, end);
        match end {
            End::First => letters.iter().try_fold(language.clone(), step),
            End::Last => letters.iter().try_rfold(language.clone(), step),
        }
    }

    /// What is left of `language` after copies of `base`, for each of the numbers of copies.
    pub fn orbit(
        &mut self,
        language: &Regex,
        base: &[Letter],
    ) -> Result<Vec<(Progression, Regex)>, Stop> {
        let (mut states, mut state) = (OrderedSet::default(), language.clone());
        let again = loop {
            if let (again, false) = states.insert_full(state.clone()) {
                break again as u64;
            }
            state = self.past(&state, base, End::First)?;
        };
        let step = states.len() as u64 - again;
        let copies = |first| Progression { first, step, last: (first < again).then_some(first) };
        Ok((0..).map(copies).zip(states).collect())
    }

    pub fn is_empty(&mut self, language: &Regex) -> Result<bool, Stop> {
        if language.is_plain() || language.has_empty_word() {
            return Ok(language.is_none());
        }
        if let Some(&inhabited) = self.inhabited.get(language) {
            return Ok(!inhabited);
        }
        let inhabited = self.search(language, false, Regex::is_plain)?.is_some();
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
        const PATIENCE: u64 = 20_000;
        let way = match self.attempt(PATIENCE, |this| this.search(language, true, |_| false))? {
            Some(way) => way,
            None => self.search(language, false, |_| false)?,
        };
        Ok(way.map(|way| Text::letters(way.iter().map(pick).collect())))
    }

    /// A way to a state that has the empty word or `suffices`. States are taken up by the least
    /// length that is left, plus the length so far if the way is to be `shortest` (A*).
    fn search(
        &mut self,
        start: &Regex,
        shortest: bool,
        suffices: fn(&Regex) -> bool,
    ) -> Result<Option<Vec<Letters>>, Stop> {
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
                    waiting
                        .push(depth.saturating_add(edge.to.bounds().least as usize), visits.len());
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
            Ok(length) if length <= DEEPEST_DIVE => {
                let way = self.dive(language, length, &mut FxHashSet::default())?;
                Ok(way.map(|way| Text::letters(way.iter().rev().map(pick).collect())))
            }
            _ => self.pumped_word(language, length, pick),
        }
    }

    /// The letters on a way of `length` edges to the empty word, the last first.
    fn dive(
        &mut self,
        state: &Regex,
        length: u64,
        failed: &mut FxHashSet<(Regex, u64)>,
    ) -> Result<Option<Vec<Letters>>, Stop> {
        if length == 0 {
            return Ok(state.has_empty_word().then(Vec::new));
        }
        self.tick(failed.len() / 8)?;
        if state.bounds().contains(length) && failed.insert((state.clone(), length)) {
            for edge in self.edges(state)?.iter() {
                if let Some(mut way) = deep(|| self.dive(&edge.to, length - 1, failed))? {
                    way.push(edge.letters.clone());
                    return Ok(Some(way));
                }
            }
        }
        Ok(None)
    }
}
