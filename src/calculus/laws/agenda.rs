//! The items on which each sentence of a law is still to be tried.
//!
//! A sentence goes through the items in order, and never returns to one on which it has failed
//! unless a firing has changed something that the failure depended on. So the first item on its
//! agenda on which it applies is the first in the whole state.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::board::{Board, Shift};
use super::goals::{Law, Sentence};
use super::index::Waiter;
use super::item::{At, Changes, Class};

/// Passing over this many items again costs one unit of work.
const ITEMS_PER_WORK: usize = 4;

/// The positions of the items that one sentence has still to try as its head.
#[derive(Default)]
struct Queue {
    /// The items from here on have not been tried.
    cursor: usize,
    /// Earlier ones that must be tried again.
    revived: BinaryHeap<Reverse<usize>>,
}

#[derive(Default)]
pub struct Agenda {
    /// One for each sentence of the current law. Any further ones are left from a longer law.
    queues: Vec<Queue>,
    /// The matches that were refused since they would lose a clause. No watch covers that, so they
    /// are tried again after every firing.
    pub retry_after_any_change: Vec<Waiter>,
}

impl Queue {
    fn restart(&mut self) {
        self.cursor = 0;
        self.revived.clear();
    }

    /// Follows the items from position `from` on, which have moved up by so many places.
    fn shift(&mut self, Shift { from, by }: Shift) {
        if self.cursor > from {
            self.cursor += by;
        }
        let shifted =
            |Reverse(position)| Reverse(if position < from { position } else { position + by });
        self.revived = std::mem::take(&mut self.revived).into_iter().map(shifted).collect();
    }

    /// Has an item tried again, unless the cursor has still to come to it.
    fn revive(&mut self, position: usize) {
        if position < self.cursor {
            self.revived.push(Reverse(position));
        }
    }
}

impl Agenda {
    /// Puts all items on the agenda of each sentence.
    #[inline]
    pub fn begin(&mut self, law: &Law) {
        if self.queues.len() < law.sentences.len() {
            self.queues.resize_with(law.sentences.len(), Queue::default);
        }
        for queue in &mut self.queues[..law.sentences.len()] {
            queue.restart();
        }
        self.retry_after_any_change.clear();
    }

    /// Takes the next item for the sentence with this position in its law.
    #[inline]
    pub fn next(&mut self, number: usize, sentence: &Sentence, board: &Board) -> Option<At> {
        let queue = &mut self.queues[number];
        let class = sentence.head.class;
        let items = board.items(class);
        loop {
            let position = match queue.revived.pop() {
                // An item that was revived several times is tried once.
                Some(again) if queue.revived.peek() == Some(&again) => continue,
                Some(Reverse(position)) => position,
                None if queue.cursor < items.len() => {
                    queue.cursor += 1;
                    queue.cursor - 1
                }
                None => return None,
            };
            if sentence.head.kinds.meets(items[position].kind) {
                return Some(At { class, position });
            }
        }
    }

    /// Takes note of a firing, and returns what it changed.
    pub fn update(&mut self, law: &Law, board: &mut Board) -> Changes {
        let changes = std::mem::take(&mut board.changes);
        let equation_shift = board.equation_shift.take();
        // The queues can follow a shift, but the positions on the list of retries are not adjusted.
        let positions_are_stale = std::mem::take(&mut board.positions_are_stale)
            || (equation_shift.is_some() && !self.retry_after_any_change.is_empty());

        for (queue, Sentence { head, reads, .. }) in self.queues.iter_mut().zip(&law.sentences) {
            if let Some(shift) = equation_shift
                && head.class == Class::Equation
            {
                queue.shift(shift);
            }
            // A small board has no index, and so no watches.
            let unwatched = if board.index.is_some() { reads.unwatched } else { reads.all };
            if positions_are_stale || changes.meets(unwatched) {
                board.work += queue.cursor / ITEMS_PER_WORK;
                queue.restart();
            }
            for at in &board.arrived {
                if at.class == head.class {
                    queue.revive(at.position);
                }
            }
        }
        board.arrived.clear();

        let woken = board.index.iter_mut().flat_map(|index| index.woken.drain(..));
        for Waiter { sentence, position } in woken.chain(self.retry_after_any_change.drain(..)) {
            self.queues[sentence as usize].revive(position as usize);
        }
        changes
    }
}
