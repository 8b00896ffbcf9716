//! Running the ops of a sentence.

use super::code::{Length, Offset, Op, Register, Sentence};
use super::machine::{CALL, Machine, Slice, Value};
use super::program::Program;
use crate::base::deep::deep;
use crate::base::error::Result;

/// Follows a match, and may send it back for another. `()` does neither, and costs nothing.
pub trait Observer {
    /// Is told where a match fails.
    #[inline]
    fn failed(&mut self, _: &Machine, _: &Sentence, _op: usize, _frame: usize) {}

    /// Whether a complete match is to count.
    #[inline]
    fn accepts(&mut self, _: &mut Machine) -> Result<bool> {
        Ok(true)
    }
}

impl Observer for () {}

impl Length {
    #[inline]
    fn admits(self, length: usize) -> bool {
        length.wrapping_sub(self.least) <= self.more
    }
}

impl Machine {
    /// Runs the ops of `sentence` from `first` on, in the frame that starts at register `frame`.
    pub(super) fn matches(
        &mut self,
        program: &Program,
        sentence: &Sentence,
        first: usize,
        frame: usize,
        observer: &mut impl Observer,
    ) -> Result<bool> {
        let mut position = first;
        loop {
            position += self.look(&sentence.ops[position..], frame);
            match sentence.ops.get(position) {
                None => return observer.accepts(self),
                Some(&Op::SameSlice { hole, left, other, into }) => {
                    match self.without(self.slice(frame, hole), self.slice(frame, other), left)? {
                        Some(rest) => self.registers[frame + into].slice = rest,
                        None => break,
                    }
                }
                Some(Op::Evaluate { result, into }) => {
                    self.registers[frame + into].slice =
                        self.evaluate_aside(program, result, frame)?;
                }
                Some(&Op::Open { hole, into }) => {
                    let whole = self.slice(frame, hole);
                    let mut open =
                        || self.open(program, sentence, position, frame, (whole, into), observer);
                    return if position < 64 { open() } else { deep(open) };
                }
                Some(_) => break,
            }
            position += 1;
        }
        observer.failed(self, sentence, position, frame);
        Ok(false)
    }

    /// Runs `ops` until one fails or takes more than a look, and counts those that held.
    #[inline(always)]
    fn look(&mut self, ops: &[Op], frame: usize) -> usize {
        let (store, registers) = (&self.store, &mut self.registers[frame..]);
        let cells = [&self.arguments[..], store.cells()];
        let term_at = |Slice { start, end, stored }, at: Offset| {
            let from = if at < 0 { end } else { start };
            cells[usize::from(stored)][(from as usize).wrapping_add_signed(at)]
        };
        for (position, op) in ops.iter().enumerate() {
            let holds = match *op {
                Op::Length { hole, length } => length.admits(registers[hole].slice.len()),
                Op::Literal { hole, at, term } => term_at(registers[hole].slice, at) == term,
                Op::Symbol { hole, at, into } => {
                    registers[into].term = term_at(registers[hole].slice, at);
                    !registers[into].term.is_bracket()
                }
                Op::Term { hole, at, into } => {
                    registers[into].term = term_at(registers[hole].slice, at);
                    true
                }
                Op::Same { hole, at, other } => {
                    store.are_equal(term_at(registers[hole].slice, at), registers[other].term)
                }
                Op::Headed { term, head } => {
                    let first = store.children(registers[term].term).first();
                    first.is_some_and(|&first| {
                        head.map_or(first.as_char().is_some(), |head| head == first)
                    })
                }
                Op::Enter { hole, at, length, into } => {
                    let term = term_at(registers[hole].slice, at);
                    store.cells_of(term).is_some_and(|cells| {
                        let slice = Slice::new(cells, true);
                        registers[into] = Value { term, slice };
                        length.admits(slice.len())
                    })
                }
                Op::Trim { hole, left, right, into } => {
                    registers[into].slice = registers[hole].slice.trim(left, right);
                    true
                }
                Op::SameSlice { .. } | Op::Evaluate { .. } | Op::Open { .. } => false,
            };
            if !holds {
                return position;
            }
        }
        ops.len()
    }

    /// Tries each prefix of `whole`, shortest first, for the variable that op `position` opens.
    fn open(
        &mut self,
        program: &Program,
        sentence: &Sentence,
        position: usize,
        frame: usize,
        (whole, into): (Slice, Register),
        observer: &mut impl Observer,
    ) -> Result<bool> {
        let values = self.arguments.len();
        for length in 0..=whole.len() {
            self.spend(CALL / 4 + sentence.ops.len() / 4)?;
            self.registers[frame + into].slice = whole.trim(0, whole.len() - length);
            self.registers[frame + into + 1].slice = whole.trim(length, 0);
            if self.matches(program, sentence, position + 1, frame, observer)? {
                return Ok(true);
            }
            self.arguments.truncate(values);
        }
        Ok(false)
    }

    /// What is left of `whole` without `part` at its left or right end, if it is there.
    fn without(&mut self, whole: Slice, part: Slice, left: bool) -> Result<Option<Slice>> {
        let Some(others) = whole.len().checked_sub(part.len()) else { return Ok(None) };
        let (found, rest) = match left {
            true => (whole.trim(0, others), whole.trim(part.len(), 0)),
            false => (whole.trim(others, 0), whole.trim(0, part.len())),
        };
        let pairs = self.terms(found).iter().zip(self.terms(part));
        let equal = pairs.take_while(|&(&a, &b)| self.store.are_equal(a, b)).count();
        self.spend(equal)?;
        Ok((equal == part.len()).then_some(rest))
    }

    #[inline]
    pub fn slice(&self, frame: usize, register: Register) -> Slice {
        self.registers[frame + register].slice
    }
}
