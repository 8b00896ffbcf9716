//! The state of an evaluation, and what it may spend.
//!
//! A rule file may loop, so all work is counted. The unit is the copying of one term, and every
//! other operation has a rough cost in that unit. As the count does not depend on the clock, a
//! limit is reached at the same point in every run. [`Machine::spend`] only adds to a counter. Now
//! and then it calls [`Machine::audit`], which compares the work and the memory with the
//! [`Limits`].

use std::sync::Arc;

use super::index::Indexes;
use super::memo::Memo;
use super::program::Program;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::refal::term::{Cells, Store, Term};

/// What one normal form, or one evaluated expression, may take.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub rewrites: u64,
    /// Function calls. Handling [`CALL`] terms in a match or a built-in counts as one too.
    pub calls: u64,
    /// Bytes of terms and stack.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Limits { rewrites: 100_000, calls: 20_000_000, memory: 512 << 20 }
    }
}

/// The work of a call, in units of one term copied.
pub const CALL: usize = 16;
/// The work for each term that is put into a bracket: it is hashed, and then compared or copied.
pub(super) const BRACKETING_COST: usize = 2;
/// The native stack that one level of nesting takes, roughly.
const FRAME_BYTES: usize = 288;
/// The work between two audits. With more, audits take less time, and limits are overrun further.
const AUDIT_EVERY: usize = 1 << 16;

/// A sequence of terms, in the store or among the machine's arguments. Binding one copies nothing.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Slice {
    pub start: u32,
    pub end: u32,
    /// Whether the bounds refer to the store's cells, and not to the arguments.
    pub stored: bool,
}

impl Slice {
    pub const EMPTY: Slice = Slice { start: 0, end: 0, stored: true };

    #[inline]
    pub fn new(cells: Cells, stored: bool) -> Slice {
        Slice { start: cells.start as u32, end: cells.end as u32, stored }
    }

    #[inline(always)]
    pub fn in_store(cells: Cells) -> Slice {
        Slice::new(cells, true)
    }

    #[inline(always)]
    pub fn in_arguments(cells: Cells) -> Slice {
        Slice::new(cells, false)
    }

    #[inline]
    pub fn cells(self) -> Cells {
        self.start as usize..self.end as usize
    }

    // Nothing wraps here or in `trim`. Wrapping arithmetic only saves the checks for overflow,
    // which are on in release builds too.
    #[inline]
    pub fn len(self) -> usize {
        self.end.wrapping_sub(self.start) as usize
    }

    /// The slice without `left` terms at the start and `right` at the end. It must have so many.
    #[inline]
    pub fn trim(self, left: usize, right: usize) -> Slice {
        Slice {
            start: self.start.wrapping_add(left as u32),
            end: self.end.wrapping_sub(right as u32),
            ..self
        }
    }
}

/// The content of a register; the op that wrote it says which field counts.
#[derive(Clone, Copy)]
pub struct Value {
    pub slice: Slice,
    pub term: Term,
}

/// Runs the functions of one program, on terms of its own store.
pub struct Machine {
    pub program: Arc<Program>,
    pub store: Store,
    pub limits: Limits,
    pub budget: Budget,
    /// For each sentence, whether it has ever matched. Suites report their coverage from this.
    pub chosen: Vec<bool>,
    /// Results are written here, each call's straight after what precedes it.
    pub(super) output: Vec<Term>,
    /// The arguments of the active calls, and the values of their conditions.
    pub(super) arguments: Vec<Term>,
    /// Cells of `arguments` that were overwritten, with their old contents.
    pub(super) trail: Vec<(usize, Term)>,
    /// The frames of the active calls, one after another.
    pub(super) registers: Vec<Value>,
    /// The first register that no active call uses.
    pub(super) top: usize,
    /// How deeply calls and brackets are nested on the native stack.
    pub(super) depth: usize,
    pub(super) memo: Memo,
    /// How often `Prout` or `Print` has run. A call that prints is kept out of the `memo`, so that
    /// it prints again the next time.
    pub(super) traces: u64,
    pub(super) indexes: Indexes,
    /// Work done up to the last audit, and since.
    audited: u64,
    unaudited: usize,
    /// The memory that was in use before the current task.
    baseline: usize,
}

impl Machine {
    pub fn new(program: Arc<Program>, limits: Limits) -> Machine {
        Machine {
            store: program.store.clone(),
            chosen: vec![false; program.sentences.len()],
            program,
            limits,
            budget: Budget::default(),
            output: Vec::new(),
            arguments: Vec::new(),
            trail: Vec::new(),
            registers: Vec::new(),
            top: 0,
            depth: 0,
            memo: Memo::default(),
            traces: 0,
            indexes: Indexes::default(),
            audited: 0,
            unaudited: 0,
            baseline: 0,
        }
    }

    /// Frees all terms that the program does not mention.
    pub fn forget_terms(&mut self) {
        self.store.reset(&self.program.store);
        self.memo.clear();
        self.indexes.clear();
    }

    /// Starts a task, with the full limits. It also clears away what a failed one left.
    pub fn begin(&mut self) {
        self.output.clear();
        self.arguments.clear();
        self.trail.clear();
        self.indexes.clear();
        self.top = 0;
        self.depth = 0;
        self.audited = 0;
        self.unaudited = 0;
        self.baseline = self.bytes();
    }

    #[inline]
    pub fn terms(&self, slice: Slice) -> &[Term] {
        let cells = if slice.stored { self.store.cells() } else { &self.arguments };
        &cells[slice.cells()]
    }

    fn bytes(&self) -> usize {
        self.store.bytes()
            + size_of_val(&*self.output)
            + size_of_val(&*self.arguments)
            + size_of_val(&*self.trail)
            + self.top * size_of::<Value>()
            + self.depth * FRAME_BYTES
    }

    /// Counts so many units of `work`. Call it before the work is done, so that a limit can prevent
    /// it.
    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<()> {
        self.unaudited = self.unaudited.saturating_add(work);
        if self.unaudited < AUDIT_EVERY { Ok(()) } else { self.audit(0) }
    }

    /// Checks the limits, as if `more` bytes were taken too.
    #[cold]
    pub fn audit(&mut self, more: usize) -> Result<()> {
        let Limits { calls, memory, .. } = self.limits;
        self.audited = self.audited.saturating_add(self.unaudited as u64);
        self.unaudited = 0;
        let bytes = self.bytes().saturating_add(more);
        if bytes.saturating_sub(self.baseline) > memory || bytes as u64 > Store::MAX_BYTES {
            let message =
                format!("the rules need more than the limit of {} MiB of memory", memory >> 20);
            Err(Error::new(message).note("--max-rule-memory raises the limit"))
        } else if self.audited / CALL as u64 > calls {
            let message = format!("the rules need more than the limit of {calls} calls");
            Err(Error::new(message).note("--max-calls raises the limit"))
        } else {
            Ok(self.budget.check()?)
        }
    }
}
