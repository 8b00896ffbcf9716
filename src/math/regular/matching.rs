//! Whether a word is in a language, and what is left of the language after it.

use rustc_hash::FxHashMap;

use super::{Automaton, Count, Progression, Regex};
use crate::base::budget::Stop;
use crate::base::collections::OrderedSet;
use crate::base::deep::deep;
use crate::math::arith::Int;
use crate::math::text::{End, Letter, Shape, Text};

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
                let (mut states, mut count) = (OrderedSet::default(), count.clone());
                state = self.leap(state, base, &mut count)?;
                while Int::from(states.len()) < count {
                    if let (again, false) = states.insert_full(state.clone()) {
                        let turn = (&count - again) % (states.len() - again);
                        state = states[again + turn].clone();
                        break;
                    }
                    state = deep(|| self.after(&state, base, done))?;
                }
            }
        }
        done.insert(key, state.clone());
        Ok(state)
    }

    /// Takes at once those of `count` copies of `base` that a loop at the front of `state` calls for.
    fn leap(&mut self, state: Regex, base: &Text, count: &mut Int) -> Result<Regex, Stop> {
        let (first, rest) = match state.shape() {
            super::Shape::Concat([first, rest]) => (first, rest.clone()),
            _ => (&state, Regex::empty_word()),
        };
        if let super::Shape::Loop(body, Count { least, most }) = first.shape()
            && u64::try_from(base.length())
                .is_ok_and(|length| body.bounds() == Count::exactly(length))
            && self.accepts(body, base)?
        {
            let taken = u64::try_from(&*count).unwrap_or(u64::MAX).min(*least);
            *count -= taken;
            let left = Count { least: least - taken, most: most.map(|most| most - taken) };
            return Ok(body.repeat(left).then(&rest));
        }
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
}
