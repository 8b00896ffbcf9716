//! Passing arguments without copying them.
//!
//! Refal walks a sequence by recursion: `F { t.Head e.Rest = … <F e.Rest>; }`. If each call copied
//! `e.Rest`, the walk would take quadratic time. So an argument is passed in one of three ways:
//!
//! - A lone `e.` variable is passed as the slice that it is.
//! - A long `e.` variable with other terms beside it, as in `<F s.Count e.Rest>`, stays where it is on
//!   the stack of arguments, and the other terms are written over its neighbours. That is safe, as the
//!   callee sees only its argument, and the callers look at nothing until it returns. The old
//!   neighbours are kept on a *trail*, from which they are put back after the call.
//! - Any other argument is built in the output, and then moved to the stack of arguments.

use super::code::{Call, ResultPart};
use super::machine::{Machine, Slice};
use super::program::Program;
use crate::base::error::Result;
use crate::refal::term::Term;

/// An `e.` variable with at least so many terms is left in place. For a shorter one, a copy is
/// cheaper than the trail.
const LONG_SLICE: usize = 32;

/// The lengths of the stack of arguments and of the trail, before the argument of a call was built.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    pub arguments: usize,
    trail: usize,
}

/// Appends `terms` to `target`. Most sequences are so short that a call of `memcpy` would be the
/// greater part of the work.
#[inline(always)]
pub(super) fn append(target: &mut Vec<Term>, terms: &[Term]) {
    match *terms {
        [] => {}
        [only] => target.push(only),
        [first, second] => target.extend_from_slice(&[first, second]),
        _ => target.extend_from_slice(terms),
    }
}

impl Machine {
    #[inline(always)]
    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { arguments: self.arguments.len(), trail: self.trail.len() }
    }

    /// Puts the stack of arguments back as it was at `checkpoint`.
    #[inline(always)]
    pub(super) fn restore(&mut self, checkpoint: Checkpoint) {
        while self.trail.len() > checkpoint.trail
            && let Some((cell, old)) = self.trail.pop()
        {
            // A tail call may have freed the cell since.
            if let Some(cell) = self.arguments.get_mut(cell) {
                *cell = old;
            }
        }
        self.arguments.truncate(checkpoint.arguments);
    }

    /// Builds the argument of a call. The cells of `arguments` from `free_from` on are not needed
    /// once it is built, so it may take their place.
    #[inline]
    pub(super) fn build_argument(
        &mut self,
        program: &Program,
        call: &Call,
        frame: usize,
        free_from: usize,
    ) -> Result<Slice> {
        let parts = &call.argument[..];
        if let [ResultPart::Slice(register)] = *parts {
            return Ok(self.slice(frame, register));
        }
        let start = self.output.len();
        if let Some((position, slice)) = self.first_long_slice(parts, frame) {
            self.build(program, &parts[..position], frame)?;
            let middle = self.output.len();
            self.build(program, &parts[position + 1..], frame)?;
            return self.surround(slice, start, middle);
        }
        self.build(program, parts, frame)?;
        self.arguments.truncate(free_from);
        Ok(self.move_to_arguments(start))
    }

    /// The first `e.` variable in `parts` that is worth leaving in place: its position, and its
    /// value. One that lies in the store will not do, as its neighbours cannot be overwritten.
    #[inline(always)]
    fn first_long_slice(&self, parts: &[ResultPart], frame: usize) -> Option<(usize, Slice)> {
        for (position, part) in parts.iter().enumerate() {
            if let ResultPart::Slice(register) = *part {
                let slice = self.slice(frame, register);
                if slice.len() >= LONG_SLICE && !slice.stored {
                    return Some((position, slice));
                }
            }
        }
        None
    }

    /// Makes one slice of three pieces: the output from `start` to `middle`, then `slice`, and then
    /// the rest of the output. The two outer pieces are taken off the output.
    fn surround(&mut self, slice: Slice, start: usize, middle: usize) -> Result<Slice> {
        let cells = slice.cells();
        let terms_before = middle - start;
        let terms_after = self.output.len() - middle;
        if cells.start < terms_before {
            // There is no room to the left of the slice, so it is copied after all.
            self.spend(slice.len())?;
            self.output.splice(middle..middle, self.arguments[cells].iter().copied());
            return Ok(self.move_to_arguments(start));
        }
        let whole = cells.start - terms_before..cells.end + terms_after;
        let neighbours = (whole.start..cells.start).chain(cells.end..whole.end);
        for (cell, term) in neighbours.zip(self.output.drain(start..)) {
            match self.arguments.get_mut(cell) {
                Some(old) => {
                    self.trail.push((cell, *old));
                    *old = term;
                }
                None => self.arguments.push(term),
            }
        }
        Ok(Slice::in_arguments(whole))
    }

    /// Builds `result` on the stack of arguments, where it can be matched.
    pub(super) fn build_among_arguments(
        &mut self,
        program: &Program,
        result: &[ResultPart],
        frame: usize,
    ) -> Result<Slice> {
        let start = self.output.len();
        self.build(program, result, frame)?;
        Ok(self.move_to_arguments(start))
    }

    /// Moves the output from `start` on to the stack of arguments.
    #[inline]
    pub(super) fn move_to_arguments(&mut self, start: usize) -> Slice {
        let first = self.arguments.len();
        append(&mut self.arguments, &self.output[start..]);
        self.output.truncate(start);
        Slice::in_arguments(first..self.arguments.len())
    }
}
