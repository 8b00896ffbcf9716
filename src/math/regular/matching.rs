//! Whether a word is in a language, and what is left of the language after it.
//!
//! A word is in a language if the derivative by that word has the empty word. A compressed word is
//! not written out for this. What each of its parts does to a state is remembered, and the copies
//! of a power lead round a cycle of states, so that whole turns can be skipped.

use rustc_hash::FxHashMap;

use super::{Automaton, Count, Progression, Regex};
use crate::base::budget::Stop;
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;
use crate::math::arith::Int;
use crate::math::text::{End, Letter, Shape, Text};

/// For a part of a word, known by its address, and a state: the state after that part.
type Derivatives = FxHashMap<(*const Shape<Text>, Regex), Regex>;

impl Automaton {
    pub fn accepts(&mut self, language: &Regex, word: &Text) -> Result<bool, Stop> {
        Ok(self.after(language, word, &mut Derivatives::default())?.has_empty_word())
    }

    /// What is left of `language` after `word`, which is never written out.
    fn after(
        &mut self,
        language: &Regex,
        word: &Text,
        done: &mut Derivatives,
    ) -> Result<Regex, Stop> {
        self.tick(done.len())?;
        let key = (std::ptr::from_ref(word.shape()), language.clone());
        if let Some(known) = done.get(&key) {
            return Ok(known.clone());
        }
        let state = match word.shape() {
            Shape::Letters(letters) => return self.past(language, letters, End::First),
            Shape::Concat(parts) => {
                let mut state = language.clone();
                for part in parts {
                    state = deep(|| self.after(&state, part, done))?;
                }
                state
            }
            Shape::Power(base, count) => self.after_power(language, base, count, done)?,
        };
        done.insert(key, state.clone());
        Ok(state)
    }

    /// What is left of `language` after `count` copies of `base`.
    fn after_power(
        &mut self,
        language: &Regex,
        base: &Text,
        count: &Int,
        done: &mut Derivatives,
    ) -> Result<Regex, Stop> {
        let (mut state, skipped) = self.skip_counted_loop(language, base, count)?;
        let count = count - skipped;
        // The states after 0, 1, 2, … of the copies that are left.
        let mut states = OrderedSet::default();
        while Int::from(states.len()) < count {
            let (position, is_new) = states.insert_full(state.clone());
            if !is_new {
                let period = states.len() - position;
                let into_cycle = (&count - position) % period;
                return Ok(states[position + into_cycle].clone());
            }
            state = deep(|| self.after(&state, base, done))?;
        }
        Ok(state)
    }

    /// Takes up to `count` copies of `base` at once, if `state` begins with a loop that calls for
    /// them. A loop such as `(ab){1000000}` has a new state after each copy, so no cycle would
    /// help.
    /// Returns the state after the copies that were taken, and their number.
    fn skip_counted_loop(
        &mut self,
        state: &Regex,
        base: &Text,
        count: &Int,
    ) -> Result<(Regex, u64), Stop> {
        let (first, rest) = match state.shape() {
            super::Shape::Concat([first, rest]) => (first, rest.clone()),
            _ => (state, Regex::empty_word()),
        };
        // If all words of the body are as long as `base`, each copy is exactly one turn of the
        // loop.
        if let super::Shape::Loop(body, Count { least, most }) = first.shape()
            && let Ok(length) = u64::try_from(base.length())
            && body.bounds() == Count::exactly(length)
            && self.accepts(body, base)?
        {
            let taken = u64::try_from(count).unwrap_or(u64::MAX).min(*least);
            let left = Count { least: least - taken, most: most.map(|most| most - taken) };
            return Ok((body.repeat(left).then(&rest), taken));
        }
        Ok((state.clone(), 0))
    }

    /// The words that are in `language` with `letters` put at one end of them.
    pub fn past(&mut self, language: &Regex, letters: &[Letter], end: End) -> Result<Regex, Stop> {
        let step = |state: Regex, &letter: &Letter| self.step(&state, letter, end);
        match end {
            End::First => letters.iter().try_fold(language.clone(), step),
            End::Last => letters.iter().try_rfold(language.clone(), step),
        }
    }

    /// Each language that is left of `language` after some copies of `base`, with the numbers of
    /// copies that leave it.
    pub fn orbit(
        &mut self,
        language: &Regex,
        base: &[Letter],
    ) -> Result<Vec<(Progression, Regex)>, Stop> {
        let mut states = OrderedSet::default();
        let mut state = language.clone();
        let cycle_start = loop {
            let (position, is_new) = states.insert_full(state.clone());
            if !is_new {
                break position as u64;
            }
            state = self.past(&state, base, End::First)?;
        };
        let step = states.len() as u64 - cycle_start;
        // A state before the cycle occurs just once.
        let copies =
            |first| Progression { first, step, last: (first < cycle_start).then_some(first) };
        Ok((0..).map(copies).zip(states).collect())
    }
}
