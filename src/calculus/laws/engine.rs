//! Laws at work: a turn of firings for the strategy, and single matches for splits and checks.

use std::sync::Arc;

use super::agenda::Agenda;
use super::apply::Renamings;
use super::board::Board;
use super::goals::{Law, Laws, Sentence};
use super::item::{At, Changes, Item, Kinds};
use super::journal::Journal;
use super::matcher::{Match, MatchObserver, Matcher, Shortcuts, Workspace};
use super::outcome::{Plan, Replacement};
use super::permit::Permit;
use crate::base::error::Result;
use crate::calculus::state::Codec;
use crate::refal::engine::{Domain, Step};
use crate::refal::lang::{CALL, Machine, Program};
use crate::refal::term::{Store, Term};

/// The firings between two looks at the memory that the board takes.
const AUDIT_EVERY: u64 = 1 << 12;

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
    agenda: Agenda,
    renamings: Renamings,
    /// For each law, what has changed since it last stopped applying.
    changes_since: Vec<Changes>,
    /// For each item, by its slot, the [bits](Sentence::memo_bit) of sentences that fail on it.
    failures: Vec<u32>,
    /// The substitutions of all firings, in order, until they are taken.
    pub replacements: Vec<Replacement>,
    /// If there is a list here, every firing is added to it.
    pub trace: Option<Vec<Firing>>,
    /// If there is a journal here, every rewrite is noted in it.
    pub journal: Option<Journal>,
}

impl Domain for Engine {
    fn note_rewrite(&mut self, machine: &Machine, kind: Step) {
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
        if !self.load(term, machine)? || !self.changes_since[rule].meets(self.laws.0[rule].woken_by)
        {
            return Ok(None);
        }
        let present = self.workspace.board.present;
        if !self.laws.0[rule].sentences.iter().any(|sentence| sentence.may_apply(present)) {
            self.changes_since[rule] = Changes::default();
            return Ok(None);
        }
        let laws = self.laws.clone();
        let turn = self
            .turn(machine, program, rule, &laws.0[rule])
            .inspect_err(|_| self.workspace.board.abandon());
        // Firings that come back to where they began have changed nothing.
        Ok(turn?.filter(|&(after, _)| after != term))
    }
}

impl Sentence {
    #[inline]
    fn may_apply(&self, present: Kinds) -> bool {
        self.needs.iter().all(|&kinds| present.meets(kinds))
    }
}

/// Keeps the matches that it sees, up to a number.
struct Collector(Vec<Match>, usize);

impl MatchObserver for Collector {
    fn accepts(&mut self, found: &Match) -> bool {
        self.0.push(found.clone());
        self.0.len() >= self.1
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
            failures: Vec::new(),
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

    pub fn permit(&mut self) -> &mut Option<Permit> {
        &mut self.workspace.permit
    }

    /// Returns `false` for the state `False`.
    #[inline]
    pub(super) fn load(&mut self, term: Term, machine: &Machine) -> Result<bool> {
        let Workspace { board, codec, .. } = &mut self.workspace;
        let is_state = board.load(term, &machine.store, codec)?;
        if board.changes != Changes::default() {
            let changes = std::mem::take(&mut board.changes);
            self.changes_since.iter_mut().for_each(|since| *since |= changes);
        }
        Ok(is_state)
    }

    /// Makes the board ready for searches whose watches and shortcuts are their own.
    #[inline]
    pub(super) fn clear_notes(&mut self) {
        let Workspace { board, shortcuts, .. } = &mut self.workspace;
        board.arrived.clear();
        (board.positions_are_stale, board.equation_shift, board.work) = (false, None, 0);
        if let Some(index) = &mut board.index {
            index.forget_watches();
            *shortcuts = Shortcuts::default();
        }
    }

    fn turn(
        &mut self,
        machine: &mut Machine,
        program: &Program,
        rule: usize,
        law: &Law,
    ) -> Result<Option<(Term, u64)>> {
        self.agenda.begin(law);
        self.renamings.clear();
        self.clear_notes();
        let refused = self.workspace.permit.as_mut().and_then(|permit| permit.refused.take());
        let (mut firings, mut changes) = (0, Changes::default());
        while let Some((sentence, count)) = self.fire(machine, program, rule, law)? {
            firings += count;
            machine.chosen[sentence.number] = true;
            let Workspace { board, codec, found, shortcuts, permit } = &mut self.workspace;
            let plan = &found.plans[0];
            if law.reads_equations || self.trace.is_some() {
                self.renamings.flush(board, machine)?;
            }
            if let Some(trace) = &mut self.trace {
                let after =
                    if plan.is_false { Term::FALSE } else { board.state(machine, codec)? };
                trace.push(Firing {
                    sentence: sentence.number,
                    after,
                    replacement: plan.replacement.clone(),
                });
            }
            if !plan.replacement.is_empty() {
                permit
                    .iter_mut()
                    .for_each(|permit| permit.follow(&plan.replacement, &machine.store));
                self.replacements.push(plan.replacement.clone());
            }
            if plan.is_false {
                board.abandon();
                return Ok(Some((Term::FALSE, firings)));
            }
            if !board.arrived.is_empty() && !shortcuts.is_empty() {
                *shortcuts = Shortcuts::default();
            }
            changes |= self.agenda.update(law, board);
            machine.spend(std::mem::take(&mut board.work))?;
            if firings % AUDIT_EVERY == 0 {
                machine
                    .audit(board.len() * size_of::<Item>() + size_of_val(&*self.replacements))?;
            }
        }
        let Workspace { board, codec, permit, .. } = &mut self.workspace;
        let mut after = None;
        if firings > 0 {
            self.renamings.flush(board, machine)?;
            changes |= std::mem::take(&mut board.changes);
            self.changes_since.iter_mut().for_each(|since| *since |= changes);
            after = Some((board.settle(machine, codec)?, firings));
        }
        // What a permit has refused, a wider one may allow.
        let has_refused = permit.as_ref().is_some_and(|permit| permit.refused.is_some());
        self.changes_since[rule] = if has_refused { Changes::ALL } else { Changes::default() };
        permit
            .iter_mut()
            .for_each(|permit| permit.refused = permit.refused.into_iter().chain(refused).min());
        Ok(after)
    }

    /// Fires the first sentence that applies, at its first match; in a sweep, several times.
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
            let mut search = Matcher::new(program, sentence, position, &mut self.workspace);
            while let Some(head) = self.agenda.next(position, sentence, &search.workspace.board) {
                let slot = search
                    .workspace
                    .board
                    .item(head)
                    .term
                    .slot()
                    .filter(|_| sentence.memo_bit != 0);
                if slot
                    .and_then(|slot| self.failures.get(slot))
                    .is_some_and(|bits| bits & sentence.memo_bit != 0)
                {
                    continue;
                }
                if let Some(width) = sentence.sweep_width.filter(|_| self.trace.is_none()) {
                    let old = search.workspace.board.item(head).subjects;
                    let count = search.sweep(head, width, machine)?;
                    if count == 0 {
                        continue;
                    }
                    if let Some(journal) = &mut self.journal {
                        journal.note_sweep(rule, old, self.workspace.board.item(head).subjects);
                    }
                    return Ok(Some((sentence, count)));
                }
                if search.matches_at(head, machine)? {
                    machine.spend(CALL)?;
                    let Workspace { board, codec, found, .. } = &mut self.workspace;
                    let removed = &found.taken[..sentence.syntax.left.len()];
                    if let Some(journal) = &mut self.journal {
                        journal.note_firing(rule, removed, &found.plans[0], board);
                        if found.plans[0].is_false {
                            journal.refuted = Some(board.state(machine, codec)?);
                        }
                    }
                    if !found.plans[0].is_false {
                        found.plans[0].apply(
                            removed,
                            board,
                            machine,
                            codec,
                            &mut self.renamings,
                        )?;
                    }
                    return Ok(Some((sentence, 1)));
                }
                self.agenda
                    .retry_after_any_change
                    .extend(std::mem::take(&mut search.would_lose_clause).then_some(search.waiter));
                if let Some(slot) = slot {
                    self.failures.resize(self.failures.len().max(slot + 1), 0);
                    self.failures[slot] |= sentence.memo_bit;
                }
            }
        }
        Ok(None)
    }

    /// Shows a observer the matches of a sentence, in order, until it accepts one.
    pub(super) fn survey(
        &mut self,
        machine: &mut Machine,
        sentence: &Sentence,
        observer: &mut dyn MatchObserver,
    ) -> Result<bool> {
        let (program, class) = (machine.program.clone(), sentence.head.class);
        let positions = 0..self.workspace.board.items(class).len();
        let mut search = Matcher::new(&program, sentence, 0, &mut self.workspace);
        search.observer = Some(observer);
        for head in positions.map(|position| At { class, position }) {
            if sentence.head.kinds.meets(search.workspace.board.item(head).kind)
                && search.matches_at(head, machine)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The first `most` matches of a law or a split on a state, each with its sentence's position.
    fn collect(
        &mut self,
        machine: &mut Machine,
        rule: usize,
        term: Term,
        most: usize,
    ) -> Result<Vec<(usize, Match)>> {
        let (laws, mut found) = (self.laws.clone(), Vec::new());
        if self.load(term, machine)? {
            self.clear_notes();
            for (position, sentence) in laws.0[rule].sentences.iter().enumerate() {
                if found.len() < most && sentence.may_apply(self.workspace.board.present) {
                    let mut collector = Collector(Vec::new(), most - found.len());
                    self.survey(machine, sentence, &mut collector)?;
                    found.extend(collector.0.into_iter().map(|own| (position, own)));
                }
            }
        }
        Ok(found)
    }

    /// For each of the first `most` matches of a split, what each of its cases would add.
    pub fn plans(
        &mut self,
        machine: &mut Machine,
        rule: usize,
        term: Term,
        most: usize,
    ) -> Result<Vec<Vec<Plan>>> {
        let matches = self.collect(machine, rule, term, most)?.into_iter();
        let plans = matches.map(|(position, mut found)| {
            found.plans.truncate(self.laws.0[rule].sentences[position].cases.len());
            found.plans
        });
        Ok(plans.collect())
    }

    /// For each of the first `most` matches of a law or a split, what each of its cases gives.
    pub fn outcomes(
        &mut self,
        machine: &mut Machine,
        rule: usize,
        term: Term,
        most: usize,
    ) -> Result<Vec<Vec<Firing>>> {
        let (laws, mut outcomes) = (self.laws.clone(), Vec::new());
        for (position, found) in self.collect(machine, rule, term, most)? {
            let sentence = &laws.0[rule].sentences[position];
            let removed =
                &found.taken[..if sentence.is_split { 0 } else { sentence.syntax.left.len() }];
            machine.chosen[sentence.number] = true;
            let mut case = |plan: Plan| {
                let mut after = Term::FALSE;
                if !plan.is_false {
                    self.load(term, machine)?;
                    let Workspace { board, codec, .. } = &mut self.workspace;
                    board.abandon();
                    plan.apply(removed, board, machine, codec, &mut self.renamings)?;
                    self.renamings.flush(board, machine)?;
                    after = board.state(machine, codec)?;
                }
                Ok(Firing { sentence: sentence.number, after, replacement: plan.replacement })
            };
            let plans = found.plans.into_iter().take(sentence.cases.len());
            outcomes.push(plans.map(&mut case).collect::<Result<_>>()?);
        }
        Ok(outcomes)
    }
}
