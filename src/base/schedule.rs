//! Searches that take turns.
//!
//! No one search ends on every problem, and nobody can tell beforehand which will. So several run
//! side by side, and the first answer counts. Each search is charged for its turns, and the one
//! that has been charged least goes next; of equals, the one that joined first. This is fair
//! queueing.
//!
//! Most callers charge 1 for a turn, which makes rounds: every search has one turn in each. The
//! work that a turn may take can grow from round to round, so that little is lost on changing over.

use std::collections::BTreeMap;

/// The searches that wait for a turn.
pub struct Schedule<T> {
    waiting: BTreeMap<Place, T>,
    /// How many searches have joined so far.
    joined: usize,
}

/// The order of the queue.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    charged: u64,
    rank: usize,
}

/// A search that has been taken from the queue. It leaves for good, unless it is put back.
pub struct Turn<T> {
    pub search: T,
    place: Place,
}

impl<T> Turn<T> {
    /// How many searches joined before this one.
    pub fn rank(&self) -> usize {
        self.place.rank
    }

    /// The work for this turn, if that is `first` in the first round and `growth` times more in
    /// each later one.
    pub fn slice(&self, first: u64, growth: u64) -> u64 {
        let round = u32::try_from(self.place.charged).unwrap_or(u32::MAX);
        first.saturating_mul(growth.saturating_pow(round))
    }
}

impl<T> Schedule<T> {
    /// Adds a search that has been charged nothing. So it goes before all that have had a turn.
    pub fn add(&mut self, search: T) {
        self.add_in_round(0, search);
    }

    /// Adds a search as if it had had its turns in the rounds before this one.
    pub fn add_in_round(&mut self, round: u64, search: T) {
        self.waiting.insert(Place { charged: round, rank: self.joined }, search);
        self.joined += 1;
    }

    /// The round of the next turn, from 0; `None` if no search waits.
    pub fn round(&self) -> Option<u64> {
        self.waiting.first_key_value().map(|(place, _)| place.charged)
    }

    pub fn next_turn(&mut self) -> Option<Turn<T>> {
        self.waiting.pop_first().map(|(place, search)| Turn { search, place })
    }

    /// Lets a search wait for the next round.
    pub fn put_back(&mut self, turn: Turn<T>) {
        self.charge(turn, 1);
    }

    /// Lets a search wait until the others have been charged as much.
    pub fn charge(&mut self, Turn { search, mut place }: Turn<T>, amount: u64) {
        place.charged = place.charged.saturating_add(amount);
        self.waiting.insert(place, search);
    }

    pub fn len(&self) -> usize {
        self.waiting.len()
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// The searches that wait, the next one first.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.waiting.values()
    }

    /// Takes all the searches out, the next one first.
    pub fn drain(&mut self) -> impl Iterator<Item = Turn<T>> + use<T> {
        let waiting = std::mem::take(&mut self.waiting);
        waiting.into_iter().map(|(place, search)| Turn { search, place })
    }
}

impl<T> Default for Schedule<T> {
    fn default() -> Self {
        Schedule { waiting: BTreeMap::new(), joined: 0 }
    }
}

impl<T> FromIterator<T> for Schedule<T> {
    fn from_iter<I: IntoIterator<Item = T>>(searches: I) -> Self {
        let mut schedule = Schedule::default();
        for search in searches {
            schedule.add(search);
        }
        schedule
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_search_has_one_turn_a_round_until_it_leaves() {
        let mut schedule = Schedule::from_iter(['a', 'b', 'c']);
        let mut turns = Vec::new();
        while let Some(turn) = schedule.next_turn() {
            let slice = turn.slice(10, 2);
            turns.push(format!("{}{slice}", turn.search));
            if turn.search != 'b' && slice < 40 {
                schedule.put_back(turn);
            }
        }
        assert_eq!(turns.join(" "), "a10 b10 c10 a20 c20 a40 c40");
    }

    #[test]
    fn the_search_that_has_been_charged_least_goes_next() {
        let mut schedule = Schedule::from_iter([('a', 5), ('b', 2)]);
        let mut turns = String::new();
        for _ in 0..7 {
            let turn = schedule.next_turn().unwrap();
            let (name, cost) = turn.search;
            turns.push(name);
            schedule.charge(turn, cost);
        }
        assert_eq!(turns, "abbbabb");
    }
}
