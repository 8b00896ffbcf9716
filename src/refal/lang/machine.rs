//! The state of an evaluation, and what it may spend.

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
/// The native stack that one level of nesting takes, roughly.
const FRAME_BYTES: usize = 288;
/// The work done between two looks at the limits.
const AUDIT_EVERY: usize = 1 << 16;

/// A sequence of terms, in the store or among the machine's arguments. Binding one copies nothing.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Slice {
    pub start: u32,
    pub end: u32,
    pub stored: bool,
}

impl Slice {
    pub const EMPTY: Slice = Slice { start: 0, end: 0, stored: true };

    #[inline]
    pub fn new(cells: Cells, stored: bool) -> Slice {
        Slice { start: cells.start as u32, end: cells.end as u32, stored }
    }

    #[inline]
    pub fn cells(self) -> Cells {
        self.start as usize..self.end as usize
    }

    #[inline]
    pub fn len(self) -> usize {
        self.end.wrapping_sub(self.start) as usize
    }

    /// Without `left` terms at the start and `right` at the end, which it has.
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
    /// For each sentence, whether it has been chosen.
    pub chosen: Vec<bool>,
    /// Results are written here, each call's straight after what precedes it.
    pub(super) output: Vec<Term>,
    /// The arguments of the active calls, and the values of their conditions.
    pub(super) arguments: Vec<Term>,
    /// Cells of `arguments` that were overwritten, with their old contents.
    pub(super) trail: Vec<(usize, Term)>,
    pub(super) registers: Vec<Value>,
    /// The first register that no active call uses.
    pub(super) top: usize,
    pub(super) depth: usize,
    pub(super) memo: Memo,
    /// The lines that have been traced. A call that adds one is not remembered.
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
        (self.top, self.depth, self.audited, self.unaudited) = (0, 0, 0, 0);
        self.baseline = self.bytes();
    }

    #[inline]
    pub fn terms(&self, slice: Slice) -> &[Term] {
        &(if slice.stored { self.store.cells() } else { &self.arguments })[slice.cells()]
    }

    fn bytes(&self) -> usize {
        self.store.bytes()
            + size_of_val(&*self.output)
            + size_of_val(&*self.arguments)
            + size_of_val(&*self.trail)
            + self.top * size_of::<Value>()
            + self.depth * FRAME_BYTES
    }

    /// Pays for handling `terms` terms, before they are handled.
    #[inline]
    pub fn spend(&mut self, terms: usize) -> Result<()> {
        self.unaudited = self.unaudited.saturating_add(terms);
        if self.unaudited < AUDIT_EVERY { Ok(()) } else { self.audit(0) }
    }

    /// Checks the limits, as if `more` bytes were taken too.
    #[cold]
    pub fn audit(&mut self, more: usize) -> Result<()> {
        let Limits { calls, memory, .. } = self.limits;
        self.audited = self.audited.saturating_add(std::mem::take(&mut self.unaudited) as u64);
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
