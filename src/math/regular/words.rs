//! Whether a language has a word, and the search for one.
//!
//! An expression without intersections, complements and paths is *plain*, and its shape gives a
//! shortest word at once. For any other, a best-first search follows the edges of the automaton to
//! a state that has the empty word. If it finds none, each state that it has met is remembered as
//! empty, and later searches pass it by.

use std::cell::LazyCell;

use rustc_hash::FxHashMap;

use super::{Automaton, Letters, Regex, Shape};
use crate::base::budget::Stop;
use crate::base::collections::Buckets;
use crate::base::deep::deep;
use crate::math::text::{Letter, Text};

/// The work that the preferred way to search gets, before another has a turn. More gives shortest
/// or more readable words for more languages, and wastes more on the hard ones.
pub(super) const FIRST_TRY_WORK: u64 = 20_000;
/// Each round of searching from both ends gets this many times the work of the one before. With
/// more, less work is repeated, and more is spent on the worse end.
const ROUND_GROWTH: u64 = 4;
/// The search from the last end gets the work of that from the first, divided by this.
const BACKWARD_DIVISOR: u64 = 2;
/// So many visits take about the memory of a whole state.
const VISITS_PER_ITEM: usize = 2;

/// The letters of the edges on a path. Choosing one from each set gives a word.
pub(super) type Labels = Vec<Letters>;

/// What a search is for.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    /// A shortest word. States are taken up by the least length of a word through them (A*).
    ShortestWord,
    /// Any word. States are taken up by their [`distance`].
    AnyWord,
    /// Only to know that there is a word. It is as [`Goal::AnyWord`], but ends at a plain state.
    Existence,
}

impl Goal {
    fn is_met_at(self, state: &Regex) -> bool {
        state.has_empty_word() || (self == Goal::Existence && state.is_plain())
    }

    /// The priority of a state at `depth`. The least comes first.
    fn priority(self, state: &Regex, depth: usize) -> usize {
        match self {
            Goal::ShortestWord => depth.saturating_add(state.bounds().least as usize),
            Goal::AnyWord | Goal::Existence => distance(state),
        }
    }
}

/// An arrival of the search at a state.
struct Visit {
    state: Regex,
    /// The number of edges from the start. It is counted only for a shortest word, and is otherwise
    /// 0, so that no later path to a state seems better than the first.
    depth: usize,
    /// The position of the visit before, and the letters of the edge from there.
    from: Option<(usize, Letters)>,
}

/// A guess at how far `state` is from the empty word. For an intersection it is the sum over the
/// parts, so that progress in any of them counts.
pub(super) fn distance(state: &Regex) -> usize {
    let least_lengths = state.demands().iter().map(|demand| demand.bounds().least as usize);
    least_lengths.fold(0, usize::saturating_add)
}

impl Automaton {
    pub fn is_empty(&mut self, language: &Regex) -> Result<bool, Stop> {
        if language.is_plain() || language.has_empty_word() {
            return Ok(language.is_none());
        }
        if let Some(&inhabited) = self.inhabited.get(language) {
            return Ok(!inhabited);
        }
        let inhabited = self.search_from_both_ends(language, Goal::Existence)?.is_some();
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
        if language.is_none() {
            return Ok(None);
        }
        if language.is_plain() {
            return Ok(Some(shortest_plain_word(language, &pick, &mut FxHashMap::default())));
        }
        let shortest =
            self.attempt(FIRST_TRY_WORK, |this| this.search(language, Goal::ShortestWord))?;
        let labels = match shortest {
            Some(answer) => answer,
            None => self.search_from_both_ends(language, Goal::AnyWord)?,
        };
        Ok(labels.map(|labels| Text::letters(labels.iter().map(pick).collect())))
    }

    /// Searches the language and its reverse in turn, as one of them may have far fewer states.
    fn search_from_both_ends(
        &mut self,
        language: &Regex,
        goal: Goal,
    ) -> Result<Option<Labels>, Stop> {
        let reversed = LazyCell::new(|| language.reversed());
        let mut work = FIRST_TRY_WORK;
        loop {
            if let Some(answer) = self.attempt(work, |this| this.search(language, goal))? {
                return Ok(answer);
            }
            if let Some(reversed) = &*reversed {
                let backward_work = work / BACKWARD_DIVISOR;
                if let Some(answer) =
                    self.attempt(backward_work, |this| this.search(reversed, goal))?
                {
                    return Ok(answer.map(|labels| labels.into_iter().rev().collect()));
                }
            }
            work = work.saturating_mul(ROUND_GROWTH);
        }
    }

    /// A path from `start` to a state that meets the `goal`, or `None` if the language is empty.
    fn search(&mut self, start: &Regex, goal: Goal) -> Result<Option<Labels>, Stop> {
        let mut visits = vec![Visit { state: start.clone(), depth: 0, from: None }];
        let mut least_depths = FxHashMap::default();
        // The positions of the visits whose edges have not been followed yet.
        let mut waiting = Buckets::default();
        waiting.push(0, 0);
        while let Some((_, position)) = waiting.pop() {
            let Visit { state, depth, .. } = &visits[position];
            if goal.is_met_at(state) {
                return Ok(Some(labels_to(position, &visits)));
            }
            self.tick(visits.len() / VISITS_PER_ITEM)?;
            let depth = if goal == Goal::ShortestWord { depth + 1 } else { 0 };
            // Of equal priorities the newest is taken first, so the first edge is queued last.
            for edge in self.edges(state)?.iter().rev() {
                let is_better = least_depths.get(&edge.to).is_none_or(|&known| depth < known);
                if is_better && self.inhabited.get(&edge.to) != Some(&false) {
                    least_depths.insert(edge.to.clone(), depth);
                    waiting.push(goal.priority(&edge.to, depth), visits.len());
                    let from = Some((position, edge.letters.clone()));
                    visits.push(Visit { state: edge.to.clone(), depth, from });
                }
            }
        }
        self.inhabited.extend(least_depths.into_keys().map(|state| (state, false)));
        Ok(None)
    }
}

/// The labels on the path from the start to the visit at `position`.
fn labels_to(mut position: usize, visits: &[Visit]) -> Labels {
    let mut labels = Vec::new();
    while let Some((earlier, letters)) = &visits[position].from {
        labels.push(letters.clone());
        position = *earlier;
    }
    labels.reverse();
    labels
}

/// A shortest word of a plain expression that has one. `done` has the words of shared parts.
fn shortest_plain_word(
    plain: &Regex,
    pick: &impl Fn(&Letters) -> Letter,
    done: &mut FxHashMap<Regex, Text>,
) -> Text {
    if let Some(known) = done.get(plain) {
        return known.clone();
    }
    let mut word_of = |part: &Regex| deep(|| shortest_plain_word(part, pick, done));
    let word = match plain.shape() {
        Shape::Letter(letters) => Text::letters(vec![pick(letters)]),
        Shape::Loop(body, count) => word_of(body).power(count.least.into()),
        Shape::Union(parts) => {
            parts.iter().min_by_key(|part| part.bounds().least).map(word_of).unwrap_or_default()
        }
        // A concatenation, or the empty word.
        shape => Text::concat(shape.parts().iter().map(word_of).collect()),
    };
    done.insert(plain.clone(), word.clone());
    word
}
