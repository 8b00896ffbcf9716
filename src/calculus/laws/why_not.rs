//! How far a law gets on a state that it does not rewrite.
//!
//! An observer follows the matcher through all its attempts, and keeps the one that passed most
//! goals.

use super::engine::Engine;
use super::goals::{Goal, GoalKind, Sentence};
use super::item::At;
use super::matcher::{Match, MatchObserver};
use super::outcome::Refusal;
use super::syntax::scope;
use crate::base::error::Result;
use crate::base::source::Span;
use crate::refal::lang::Machine;
use crate::refal::term::Term;

/// The progress of a match that counts.
const APPLIES: usize = usize::MAX;
/// The progress of a match whose items and guards all hold. It is nearer to a firing than any
/// attempt that fails earlier, however many goals that one's sentence has.
const REACHED_OUTCOME: usize = APPLIES - 1;

/// The attempt of a law that came nearest to a firing.
pub struct Nearest {
    /// How many of its items and guards held.
    pub progress: usize,
    /// What did not.
    pub span: Span,
    /// `None` if the law applies.
    pub miss: Option<Miss>,
    /// The items that had matched, and the values of the names that were bound.
    pub items: Vec<Term>,
    pub bindings: Vec<(String, Vec<Term>)>,
}

/// What stopped an attempt.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Miss {
    Item,
    Guard,
    /// The outcome is what was matched.
    Idle,
    /// A clause cannot be carried over the substitution.
    LosesClause,
    /// The substitution is not permitted, or gives one variable two words.
    NotPermitted,
}

/// Keeps the best attempt of one sentence, and the places of the items that it had matched.
struct Furthest<'a> {
    sentence: &'a Sentence,
    nearest: Nearest,
    taken: Vec<At>,
}

impl MatchObserver for Furthest<'_> {
    fn reached(&mut self, goal: &Goal, found: &Match, machine: &Machine) {
        let Sentence { goals, variables, syntax, .. } = self.sentence;
        // The head has matched too, and is not among the goals.
        let passed = 1 + goals.iter().take_while(|&other| !std::ptr::eq(other, goal)).count();
        let progress =
            if matches!(goal.kind, GoalKind::Conclude) { REACHED_OUTCOME } else { passed };
        if progress <= self.nearest.progress {
            return;
        }
        let bindings = variables[..goal.bound]
            .iter()
            .filter(|(name, _)| scope(name).is_none())
            .map(|(name, register)| (name.clone(), machine.value_of(name, *register)))
            .collect();
        // This goal is taken to fail, until a later one is reached.
        let miss = Some(if passed < syntax.left.len() { Miss::Item } else { Miss::Guard });
        self.nearest =
            Nearest { progress, span: goal.span.clone(), miss, items: Vec::new(), bindings };
        self.taken.clone_from(&found.taken);
    }

    fn refused(&mut self, refusal: Refusal) {
        self.nearest.miss = Some(match refusal {
            Refusal::Idle => Miss::Idle,
            Refusal::LosesClause => Miss::LosesClause,
            Refusal::NotPermitted => Miss::NotPermitted,
        });
    }

    fn accepts(&mut self, found: &Match) -> bool {
        self.nearest.progress = APPLIES;
        self.nearest.miss = None;
        self.nearest.bindings.clear();
        self.taken.clone_from(&found.taken);
        true
    }
}

impl Engine {
    /// The best attempt of any sentence. `None` if the law has no sentence, or the state is
    /// `False`.
    pub fn nearest_match(
        &mut self,
        machine: &mut Machine,
        rule: usize,
        term: Term,
    ) -> Result<Option<Nearest>> {
        machine.begin();
        if !self.load(term, machine)? {
            return Ok(None);
        }
        self.clear_notes();
        let laws = self.laws.clone();
        let mut best: Option<Nearest> = None;
        for sentence in &laws.0[rule].sentences {
            let span = sentence.syntax.left[0].span.clone();
            let nearest = Nearest {
                progress: 0,
                span,
                miss: Some(Miss::Item),
                items: Vec::new(),
                bindings: Vec::new(),
            };
            let mut furthest = Furthest { sentence, nearest, taken: Vec::new() };
            self.survey(machine, sentence, &mut furthest)?;
            let Furthest { mut nearest, taken, .. } = furthest;
            for at in taken {
                nearest.items.push(self.workspace.board.item_term(
                    at,
                    machine,
                    &self.workspace.codec,
                )?);
            }
            if best.as_ref().is_none_or(|best| nearest.progress > best.progress) {
                best = Some(nearest);
            }
        }
        Ok(best)
    }
}
