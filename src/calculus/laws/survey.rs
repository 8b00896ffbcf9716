//! Listing the matches of a law or a split on one state, for splitting, stepping and checking.
//!
//! Unlike a turn, this goes through all items in order, and does not go on from what a match gives.

use super::engine::{Engine, Firing};
use super::goals::Sentence;
use super::item::At;
use super::matcher::{Match, MatchObserver, Matcher, Workspace};
use super::outcome::Plan;
use crate::base::error::Result;
use crate::refal::lang::Machine;
use crate::refal::term::Term;

/// Keeps the matches that it sees, and stops the matcher when it has `most`.
struct Collector {
    matches: Vec<Match>,
    most: usize,
}

impl MatchObserver for Collector {
    fn accepts(&mut self, found: &Match) -> bool {
        self.matches.push(found.clone());
        self.matches.len() >= self.most
    }
}

impl Engine {
    /// Shows an observer the matches of a sentence, in order, until it accepts one.
    pub(super) fn survey(
        &mut self,
        machine: &mut Machine,
        sentence: &Sentence,
        observer: &mut dyn MatchObserver,
    ) -> Result<bool> {
        let program = machine.program.clone();
        let class = sentence.head.class;
        let item_count = self.workspace.board.items(class).len();
        // No agenda reads the watches of this matcher, so the sentence's position does not matter.
        let mut matcher = Matcher::new(&program, sentence, 0, &mut self.workspace);
        matcher.observer = Some(observer);
        for position in 0..item_count {
            let head = At { class, position };
            if sentence.head.kinds.meets(matcher.workspace.board.item(head).kind)
                && matcher.matches_at(head, machine)?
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
        let mut matches = Vec::new();
        if !self.load(term, machine)? {
            return Ok(matches);
        }
        self.clear_notes();
        let laws = self.laws.clone();
        for (position, sentence) in laws.0[rule].sentences.iter().enumerate() {
            if matches.len() < most && sentence.may_apply(self.workspace.board.present) {
                let mut collector = Collector { matches: Vec::new(), most: most - matches.len() };
                self.survey(machine, sentence, &mut collector)?;
                matches.extend(collector.matches.into_iter().map(|found| (position, found)));
            }
        }
        Ok(matches)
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
        let laws = self.laws.clone();
        let mut outcomes = Vec::new();
        for (position, found) in self.collect(machine, rule, term, most)? {
            let sentence = &laws.0[rule].sentences[position];
            machine.chosen[sentence.number] = true;
            let removed = sentence.removed(&found.taken);
            let mut cases = Vec::new();
            for plan in found.plans.into_iter().take(sentence.cases.len()) {
                let after = self.state_after(machine, term, removed, &plan)?;
                cases.push(Firing {
                    sentence: sentence.number,
                    after,
                    replacement: plan.replacement,
                });
            }
            outcomes.push(cases);
        }
        Ok(outcomes)
    }

    /// What one plan makes of the state `term`.
    fn state_after(
        &mut self,
        machine: &mut Machine,
        term: Term,
        removed: &[At],
        plan: &Plan,
    ) -> Result<Term> {
        if plan.is_false {
            return Ok(Term::FALSE);
        }
        self.load(term, machine)?;
        let Workspace { board, codec, .. } = &mut self.workspace;
        // The board is about to change, so the next plan must load the state afresh.
        board.abandon();
        plan.apply(removed, board, machine, codec, &mut self.renamings)?;
        self.renamings.flush(board, machine)?;
        board.state(machine, codec)
    }
}
