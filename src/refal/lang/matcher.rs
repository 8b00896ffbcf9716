//! Matching a sentence, by running its ops.
//!
//! The ops run in order, and the sentence matches if all succeed. Most are *simple*: they take
//! constant time and cannot give an error, and a tight loop runs them. The only op that makes a
//! choice is [`Op::Open`]. It tries each length for its variable, and for each runs the remaining
//! ops by recursion. So a failure returns to the variable that was opened last, and that is all the
//! backtracking there is. The next attempt just overwrites the registers.

use super::code::{CompiledSentence, End, Length, Offset, Op, Register};
use super::machine::{CALL, Machine, Slice, Value};
use super::program::Program;
use crate::base::deep::deep;
use crate::base::error::Result;

/// The work of trying one length for an open variable. To that comes a unit for every
/// [`OPS_PER_UNIT`] ops of the sentence, as simple ops do not count their own work.
const ATTEMPT_COST: usize = CALL / 4;
const OPS_PER_UNIT: usize = 4;
/// Matching recurses at most once for each op. Among a sentence's first so many ops that takes
/// little stack, so the time for checking the stack is saved.
const OPS_WITHOUT_STACK_CHECK: usize = 64;

/// Is told of failures, and may refuse a match. The observer `()` does nothing, and costs nothing.
pub trait Observer {
    /// Is called when the op at this position in the sentence fails.
    #[inline]
    fn failed(&mut self, _: &Machine, _: &CompiledSentence, _op: usize, _frame: usize) {}

    /// Whether a complete match is to count. If not, the matcher backtracks and looks for the next.
    #[inline]
    fn accepts(&mut self, _: &mut Machine) -> Result<bool> {
        Ok(true)
    }
}

impl Observer for () {}

impl Length {
    #[inline]
    fn admits(self, length: usize) -> bool {
        // One comparison tests both bounds, as a length below `least` wraps to a huge number.
        length.wrapping_sub(self.least) <= self.more
    }
}

impl Machine {
    /// Whether the ops of `sentence` from `first` on succeed, in the frame that starts at register
    /// `frame`.
    pub(super) fn matches(
        &mut self,
        program: &Program,
        sentence: &CompiledSentence,
        first: usize,
        frame: usize,
        observer: &mut impl Observer,
    ) -> Result<bool> {
        let mut position = first;
        loop {
            position += self.run_simple_ops(&sentence.ops[position..], frame);
            match sentence.ops.get(position) {
                None => return observer.accepts(self),
                Some(&Op::SameSlice { hole, end, other, into }) => {
                    match self.strip(self.slice(frame, hole), self.slice(frame, other), end)? {
                        Some(rest) => self.registers[frame + into].slice = rest,
                        None => break,
                    }
                }
                Some(Op::Evaluate { result, into }) => {
                    self.registers[frame + into].slice =
                        self.build_among_arguments(program, result, frame)?;
                }
                Some(&Op::Open { hole, into }) => {
                    let whole = self.slice(frame, hole);
                    let mut attempts = || {
                        self.try_lengths(
                            program,
                            sentence,
                            position,
                            frame,
                            (whole, into),
                            observer,
                        )
                    };
                    let is_shallow = position < OPS_WITHOUT_STACK_CHECK;
                    return if is_shallow { attempts() } else { deep(attempts) };
                }
                // Any other op is simple, so the run stopped at it because it failed.
                Some(_) => break,
            }
            position += 1;
        }
        observer.failed(self, sentence, position, frame);
        Ok(false)
    }

    /// Runs `ops` until one fails or is not simple, and returns how many have succeeded.
    #[inline(always)]
    fn run_simple_ops(&mut self, ops: &[Op], frame: usize) -> usize {
        let store = &self.store;
        let registers = &mut self.registers[frame..];
        // Indexing this by `Slice::stored` saves a branch for each term that is read.
        let cells = [&self.arguments[..], store.cells()];
        let term_at = |Slice { start, end, stored }, at: Offset| {
            let from = if at < 0 { end } else { start };
            cells[usize::from(stored)][(from as usize).wrapping_add_signed(at)]
        };
        for (position, op) in ops.iter().enumerate() {
            let succeeds = match *op {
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
                    match (first, head) {
                        (Some(&first), Some(head)) => first == head,
                        (Some(first), None) => first.as_char().is_some(),
                        (None, _) => false,
                    }
                }
                Op::Enter { hole, at, length, into } => {
                    let term = term_at(registers[hole].slice, at);
                    let Some(inside) = store.cells_of(term) else { return position };
                    let slice = Slice::in_store(inside);
                    registers[into] = Value { term, slice };
                    length.admits(slice.len())
                }
                Op::Trim { hole, left, right, into } => {
                    registers[into].slice = registers[hole].slice.trim(left, right);
                    true
                }
                // These are not simple, and are left to the caller.
                Op::SameSlice { .. } | Op::Evaluate { .. } | Op::Open { .. } => return position,
            };
            if !succeeds {
                return position;
            }
        }
        ops.len()
    }

    /// Tries each prefix of `whole`, shortest first, for the variable that op `position` opens,
    /// until the rest of the sentence matches.
    fn try_lengths(
        &mut self,
        program: &Program,
        sentence: &CompiledSentence,
        position: usize,
        frame: usize,
        (whole, into): (Slice, Register),
        observer: &mut impl Observer,
    ) -> Result<bool> {
        let arguments_before = self.arguments.len();
        for length in 0..=whole.len() {
            self.spend(ATTEMPT_COST + sentence.ops.len() / OPS_PER_UNIT)?;
            self.registers[frame + into].slice = whole.trim(0, whole.len() - length);
            self.registers[frame + into + 1].slice = whole.trim(length, 0);
            if self.matches(program, sentence, position + 1, frame, observer)? {
                return Ok(true);
            }
            // The values of the failed attempt's conditions are not needed any more.
            self.arguments.truncate(arguments_before);
        }
        Ok(false)
    }

    /// What is left of `whole` without `part` at one `end`, if it is there.
    fn strip(&mut self, whole: Slice, part: Slice, end: End) -> Result<Option<Slice>> {
        let Some(rest_length) = whole.len().checked_sub(part.len()) else { return Ok(None) };
        let (found, rest) = match end {
            End::Left => (whole.trim(0, rest_length), whole.trim(part.len(), 0)),
            End::Right => (whole.trim(rest_length, 0), whole.trim(0, part.len())),
        };
        let pairs = self.terms(found).iter().zip(self.terms(part));
        let equal = pairs.take_while(|&(&a, &b)| self.store.are_equal(a, b)).count();
        self.spend(equal)?;
        Ok((equal == part.len()).then_some(rest))
    }

    /// The slice in a register of the frame that starts at `frame`.
    #[inline]
    pub fn slice(&self, frame: usize, register: Register) -> Slice {
        self.registers[frame + register].slice
    }
}
