//! The items on which each sentence of a law is still to be tried.
//!
//! A sentence goes through the items in order, and never returns to one on which it has failed
//! unless a firing has changed something that the failure depended on. So the first item on its
//! agenda on which it applies is the first in the whole state.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::board::Board;
use super::goals::{Law, Sentence};
use super::index::Waiter;
use super::item::{At, Changes, Class};

#[derive(Default)]
struct Queue {
    /// The items from here on have not been tried.
    cursor: usize,
    /// Earlier ones that must be tried again.
    revived: BinaryHeap<Reverse<usize>>,
}

#[derive(Default)]
pub struct Agenda {
    queues: Vec<Queue>,
    /// Those whose outcome was refused, which any change may mend.
    pub retry_after_any_change: Vec<Waiter>,
}

impl Queue {
    fn restart(&mut self) {
        self.cursor = 0;
        self.revived.clear();
    }

    fn shift(&mut self, from: usize, by: usize) {
        self.cursor += if self.cursor > from { by } else { 0 };
        let shifted =
            |Reverse(position)| Reverse(if position < from { position } else { position + by });
        self.revived = std::mem::take(&mut self.revived).into_iter().map(shifted).collect();
    }

    fn revive(&mut self, position: usize) {
        self.revived.extend((position < self.cursor).then_some(Reverse(position)));
    }
}

impl Agenda {
    #[inline]
    pub fn begin(&mut self, law: &Law) {
        if self.queues.len() < law.sentences.len() {
            self.queues.resize_with(law.sentences.len(), Queue::default);
        }
        self.queues[..law.sentences.len()].iter_mut().for_each(Queue::restart);
        self.retry_after_any_change.clear();
    }

    /// Takes the next item for the sentence with this position in its law.
    #[inline]
    pub fn next(&mut self, number: usize, sentence: &Sentence, board: &Board) -> Option<At> {
        let (queue, class) = (&mut self.queues[number], sentence.head.class);
        let items = board.items(class);
        loop {
            let position = match queue.revived.pop() {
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
        let (changes, positions_are_stale) =
            (std::mem::take(&mut board.changes), std::mem::take(&mut board.positions_are_stale));
        let moved = board.equation_shift.take();
        let positions_are_stale =
            positions_are_stale || (moved.is_some() && !self.retry_after_any_change.is_empty());
        for (queue, Sentence { head, reads, .. }) in self.queues.iter_mut().zip(&law.sentences) {
            moved
                .filter(|_| head.class == Class::Equation)
                .into_iter()
                .for_each(|(from, by)| queue.shift(from, by));
            if positions_are_stale
                || changes.meets(if board.index.is_some() { reads.unwatched } else { reads.all })
            {
                board.work += queue.cursor / 4;
                queue.restart();
            }
            board
                .arrived
                .iter()
                .filter(|at| at.class == head.class)
                .for_each(|at| queue.revive(at.position));
        }
        board.arrived.clear();
        let woken = board.index.iter_mut().flat_map(|index| index.woken.drain(..));
        for Waiter { sentence, position } in woken.chain(self.retry_after_any_change.drain(..)) {
            self.queues[sentence as usize].revive(position as usize);
        }
        changes
    }
}
