//! A law's turn: it fires again and again, until it no longer applies.
//!
//! Each firing changes the board in place, and the agenda says where matching goes on. The state's
//! term is made once, at the end, so the whole turn is one rewrite.

use super::engine::{Engine, Firing};
use super::goals::{Law, Sentence};
use super::item::{Changes, Class, Item};
use super::lineage::Shortcuts;
use super::matcher::{Matcher, Workspace};
use crate::base::error::Result;
use crate::refal::lang::{CALL, Machine, Program};
use crate::refal::term::Term;

/// The firings between two looks at the memory that the board takes. With more, the looks take less
/// time, and the limit can be overrun further.
const AUDIT_EVERY: u64 = 1 << 12;

/// For each item, by its slot, the [bits](Sentence::memo_bit) of the sentences that fail on it.
/// Terms are hash-consed, so this holds for the same item in any later state.
#[derive(Default)]
pub struct FailureMemo(Vec<u32>);

impl FailureMemo {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    fn contains(&self, slot: usize, sentence: &Sentence) -> bool {
        self.0.get(slot).is_some_and(|bits| bits & sentence.memo_bit != 0)
    }

    #[inline]
    fn insert(&mut self, slot: usize, sentence: &Sentence) {
        if self.0.len() <= slot {
            self.0.resize(slot + 1, 0);
        }
        self.0[slot] |= sentence.memo_bit;
    }
}

impl Engine {
    /// The state that a law leaves on the board, and how often it fired. `None` if it did not fire.
    pub(super) fn turn(
        &mut self,
        machine: &mut Machine,
        program: &Program,
        rule: usize,
        law: &Law,
    ) -> Result<Option<(Term, u64)>> {
        self.agenda.begin(law);
        self.renamings.clear();
        self.clear_notes();
        // Earlier refusals are set aside, so that those of this turn can be told from them.
        let earlier_refusal =
            self.workspace.permit.as_mut().and_then(|permit| permit.refused.take());

        let mut firings = 0;
        let mut changes = Changes::NONE;
        while let Some((sentence, count)) = self.fire(machine, program, rule, law)? {
            firings += count;
            machine.chosen[sentence.number] = true;
            if law.reads_equations || self.trace.is_some() {
                self.renamings.flush(&mut self.workspace.board, machine)?;
            }
            self.record_firing(machine, sentence)?;
            if self.workspace.found.plans[0].is_false {
                self.workspace.board.abandon();
                return Ok(Some((Term::FALSE, firings)));
            }
            self.forget_stale_shortcuts();
            let board = &mut self.workspace.board;
            changes |= self.agenda.update(law, board);
            machine.spend(std::mem::take(&mut board.work))?;
            if firings % AUDIT_EVERY == 0 {
                let bytes = board.len() * size_of::<Item>() + size_of_val(&*self.replacements);
                machine.audit(bytes)?;
            }
        }

        let mut result = None;
        if firings > 0 {
            result = Some((self.finish_state(machine, changes)?, firings));
        }
        self.note_stopped(rule, earlier_refusal);
        Ok(result)
    }

    /// Adds the last firing to the trace and to the substitutions, and tells the permit of it.
    #[inline]
    fn record_firing(&mut self, machine: &mut Machine, sentence: &Sentence) -> Result<()> {
        let Workspace { board, codec, found, permit, .. } = &mut self.workspace;
        let plan = &found.plans[0];
        if let Some(trace) = &mut self.trace {
            let after = if plan.is_false { Term::FALSE } else { board.state(machine, codec)? };
            let replacement = plan.replacement.clone();
            trace.push(Firing { sentence: sentence.number, after, replacement });
        }
        if !plan.replacement.is_empty() {
            if let Some(permit) = permit {
                permit.follow(&plan.replacement, &machine.store);
            }
            self.replacements.push(plan.replacement.clone());
        }
        Ok(())
    }

    /// A new item may be a clause on a letter that a shortcut skips. A removed condition may have
    /// been a link in the lineage along which it leads.
    #[inline]
    fn forget_stale_shortcuts(&mut self) {
        let Workspace { board, shortcuts, .. } = &mut self.workspace;
        if shortcuts.is_empty() {
            return;
        }
        let has_lost_condition = board.changes.meets(Changes::removed(Class::Condition.kinds()));
        if has_lost_condition || !board.arrived.is_empty() {
            *shortcuts = Shortcuts::default();
        }
    }

    /// Makes the term of the state after a turn, and tells all laws what the turn has changed.
    #[inline]
    fn finish_state(&mut self, machine: &mut Machine, mut changes: Changes) -> Result<Term> {
        self.renamings.flush(&mut self.workspace.board, machine)?;
        changes |= std::mem::take(&mut self.workspace.board.changes);
        self.announce(changes);
        self.workspace.board.settle(machine, &mut self.workspace.codec)
    }

    /// Notes that a law has stopped applying, and puts back the refusal that its turn set aside.
    #[inline]
    fn note_stopped(&mut self, rule: usize, earlier_refusal: Option<usize>) {
        self.changes_since[rule] = Changes::NONE;
        let Some(permit) = &mut self.workspace.permit else { return };
        if permit.refused.is_some() {
            // What this permit has refused, a wider one may allow, even in the same state.
            self.changes_since[rule] = Changes::ALL;
        }
        if let Some(growth) = earlier_refusal {
            permit.note_refusal(growth);
        }
    }

    /// Fires the first sentence that applies, at its first match. Returns that sentence and the
    /// number of firings, which is more than one only for a sweep.
    #[inline]
    fn fire<'l>(
        &mut self,
        machine: &mut Machine,
        program: &Program,
        rule: usize,
        law: &'l Law,
    ) -> Result<Option<(&'l Sentence, u64)>> {
        for (position, sentence) in law.sentences.iter().enumerate() {
            if !sentence.may_apply(self.workspace.board.present) {
                continue;
            }
            let mut matcher = Matcher::new(program, sentence, position, &mut self.workspace);
            while let Some(head) = self.agenda.next(position, sentence, &matcher.workspace.board) {
                let item = matcher.workspace.board.item(head);
                let memo_slot = if sentence.memo_bit == 0 { None } else { item.term.slot() };
                if memo_slot.is_some_and(|slot| self.failures.contains(slot, sentence)) {
                    continue;
                }

                // A trace shows the state after each firing, which a sweep does not make.
                if let Some(width) = sentence.sweep_width
                    && self.trace.is_none()
                {
                    let old_sides = item.subjects;
                    let count = matcher.sweep(head, width, machine)?;
                    if count == 0 {
                        continue;
                    }
                    if let Some(journal) = &mut self.journal {
                        journal.note_sweep(
                            rule,
                            old_sides,
                            self.workspace.board.item(head).subjects,
                        );
                    }
                    return Ok(Some((sentence, count)));
                }

                if matcher.matches_at(head, machine)? {
                    self.carry_out(machine, rule, sentence)?;
                    return Ok(Some((sentence, 1)));
                }
                if std::mem::take(&mut matcher.would_lose_clause) {
                    self.agenda.retry_after_any_change.push(matcher.waiter);
                }
                if let Some(slot) = memo_slot {
                    self.failures.insert(slot, sentence);
                }
            }
        }
        Ok(None)
    }

    /// Notes the match that was just found in the journal, and applies its plan unless that is
    /// `False`.
    #[inline]
    fn carry_out(&mut self, machine: &mut Machine, rule: usize, sentence: &Sentence) -> Result<()> {
        machine.spend(CALL)?;
        let Workspace { board, codec, found, .. } = &mut self.workspace;
        let removed = sentence.removed(&found.taken);
        let plan = &found.plans[0];
        if let Some(journal) = &mut self.journal {
            journal.note_firing(rule, removed, plan, board);
            if plan.is_false {
                self.renamings.flush(board, machine)?;
                journal.refuted = Some(board.state(machine, codec)?);
            }
        }
        if !plan.is_false {
            plan.apply(removed, board, machine, codec, &mut self.renamings)?;
        }
        Ok(())
    }
}
