//! The engine that runs laws, and what it keeps from one rewrite to the next.
//!
//! The rewriter offers each state to each law in order, and most of those offers come to nothing.
//! So the engine keeps the last state on its board, and notes for each law what has changed since
//! it last stopped applying. A law gets a [turn](super::turn) only if one of those changes can
//! matter to it.

use std::sync::Arc;

use super::agenda::Agenda;
use super::apply::Renamings;
use super::board::Board;
use super::goals::Laws;
use super::item::Changes;
use super::journal::Journal;
use super::lineage::Shortcuts;
use super::matcher::{Match, Workspace};
use super::outcome::Replacement;
use super::permit::Permit;
use super::turn::FailureMemo;
use crate::base::error::Result;
use crate::calculus::state::Codec;
use crate::refal::engine::{Domain, Step};
use crate::refal::lang::{Machine, Program};
use crate::refal::term::{Store, Term};

/// What a law, or one case of a split, makes of a state by one match.
#[derive(Clone)]
pub struct Firing {
    /// The number of the sentence in the program.
    pub sentence: usize,
    pub after: Term,
    pub replacement: Replacement,
}

/// Runs the laws of one program on the terms of one store.
pub struct Engine {
    pub laws: Arc<Laws>,
    pub(super) workspace: Workspace,
    pub(super) agenda: Agenda,
    pub(super) renamings: Renamings,
    /// For each law, what has changed since it last stopped applying.
    pub(super) changes_since: Vec<Changes>,
    pub(super) failures: FailureMemo,
    /// The substitutions of all firings, in order, until they are taken.
    pub replacements: Vec<Replacement>,
    /// If there is a list here, every firing is added to it.
    pub trace: Option<Vec<Firing>>,
    /// If there is a journal here, every rewrite is noted in it.
    pub journal: Option<Journal>,
}

impl Domain for Engine {
    fn note_rewrite(&mut self, machine: &Machine, step: Step) {
        if let Some(journal) = &mut self.journal {
            journal.note_step(step, machine);
        }
    }

    fn check(&mut self, store: &Store, term: Term) -> Result<(), String> {
        self.workspace.codec.check(store, term).inspect_err(|_| self.workspace.board.abandon())
    }

    #[inline]
    fn apply_law(
        &mut self,
        machine: &mut Machine,
        program: &Program,
        rule: usize,
        term: Term,
    ) -> Result<Option<(Term, u64)>> {
        let is_state = self.load(term, machine)?;
        if !is_state {
            return Ok(None);
        }
        let law = &self.laws.0[rule];
        if !self.changes_since[rule].meets(law.woken_by) {
            return Ok(None);
        }
        let present = self.workspace.board.present;
        if !law.sentences.iter().any(|sentence| sentence.may_apply(present)) {
            self.changes_since[rule] = Changes::NONE;
            return Ok(None);
        }
        let laws = self.laws.clone();
        // An error may leave the board in the middle of a change.
        let result = self
            .turn(machine, program, rule, &laws.0[rule])
            .inspect_err(|_| self.workspace.board.abandon())?;
        // Firings that come back to where they began have changed nothing.
        Ok(result.filter(|&(after, _)| after != term))
    }
}

impl Engine {
    pub fn new(laws: Arc<Laws>, store: &mut Store) -> Engine {
        let workspace = Workspace {
            codec: Codec::new(store),
            board: Board::default(),
            permit: None,
            found: Match::default(),
            shortcuts: Shortcuts::default(),
        };
        Engine {
            changes_since: vec![Changes::ALL; laws.0.len()],
            laws,
            workspace,
            agenda: Agenda::default(),
            renamings: Renamings::default(),
            failures: FailureMemo::default(),
            replacements: Vec::new(),
            trace: None,
            journal: None,
        }
    }

    /// Forgets which laws have stopped applying, as a permit may have been the reason.
    pub fn start_afresh(&mut self) {
        self.workspace.board.abandon();
    }

    /// Starts again, on a store that has been emptied.
    pub fn forget_terms(&mut self, store: &mut Store) {
        self.workspace.codec = Codec::new(store);
        self.workspace.board.abandon();
        self.failures.clear();
        self.replacements.clear();
    }

    #[inline]
    pub fn codec(&mut self) -> &mut Codec {
        &mut self.workspace.codec
    }

    /// The limits on substitutions, if a search has set any.
    pub fn permit(&mut self) -> &mut Option<Permit> {
        &mut self.workspace.permit
    }

    /// Puts a state on the board, and tells all laws how it differs from the last one. Returns
    /// `false` for the state `False`.
    #[inline]
    pub(super) fn load(&mut self, term: Term, machine: &Machine) -> Result<bool> {
        let Workspace { board, codec, .. } = &mut self.workspace;
        let is_state = board.load(term, &machine.store, codec)?;
        if board.changes != Changes::NONE {
            let changes = std::mem::take(&mut board.changes);
            self.announce(changes);
        }
        Ok(is_state)
    }

    /// Tells all laws of some changes to the state.
    #[inline]
    pub(super) fn announce(&mut self, changes: Changes) {
        for since in &mut self.changes_since {
            *since |= changes;
        }
    }

    /// Drops the board's log, and the watches and shortcuts that the last law has left.
    #[inline]
    pub(super) fn clear_notes(&mut self) {
        let Workspace { board, shortcuts, .. } = &mut self.workspace;
        board.arrived.clear();
        board.positions_are_stale = false;
        board.equation_shift = None;
        board.work = 0;
        if let Some(index) = &mut board.index {
            index.forget_watches();
            *shortcuts = Shortcuts::default();
        }
    }
}
