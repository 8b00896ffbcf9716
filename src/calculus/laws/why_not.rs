//! How far a law gets on a state that it does not rewrite.

use super::engine::Engine;
use super::goals::{Goal, GoalKind, Sentence};
use super::item::At;
use super::matcher::{Match, MatchObserver};
use super::outcome::Refusal;
use crate::base::error::Result;
use crate::base::source::Span;
use crate::refal::lang::Machine;
use crate::refal::term::Term;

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Miss {
    Item,
    Guard,
    /// The outcome is what was matched.
    Idle,
    LosesClause,
    NotPermitted,
}

struct Furthest<'a> {
    sentence: &'a Sentence,
    nearest: Nearest,
    taken: Vec<At>,
}

impl MatchObserver for Furthest<'_> {
    fn reached(&mut self, goal: &Goal, found: &Match, machine: &Machine) {
        let Sentence { goals, variables, syntax, .. } = self.sentence;
        let passed = 1 + goals.iter().take_while(|&other| !std::ptr::eq(other, goal)).count();
        let progress =
            if matches!(goal.kind, GoalKind::Conclude) { usize::MAX - 1 } else { passed };
        if progress > self.nearest.progress {
            let own = variables[..goal.bound]
                .iter()
                .filter(|(name, _)| super::syntax::scope(name).is_none());
            let bindings = own
                .map(|(name, register)| (name.clone(), machine.value_of(name, *register)))
                .collect();
            let miss = Some(if passed < syntax.left.len() { Miss::Item } else { Miss::Guard });
            self.nearest =
                Nearest { progress, span: goal.span.clone(), miss, items: Vec::new(), bindings };
            self.taken.clone_from(&found.taken);
        }
    }

    fn refused(&mut self, refusal: Refusal) {
        self.nearest.miss = Some(match refusal {
            Refusal::Idle => Miss::Idle,
            Refusal::LosesClause => Miss::LosesClause,
            Refusal::NotPermitted => Miss::NotPermitted,
        });
    }

    fn accepts(&mut self, found: &Match) -> bool {
        (self.nearest.progress, self.nearest.miss) = (usize::MAX, None);
        self.nearest.bindings.clear();
        self.taken.clone_from(&found.taken);
        true
    }
}

impl Engine {
    /// `None` if the law has no sentence, or the state is `False`.
    pub fn nearest_match(
        &mut self,
        machine: &mut Machine,
        rule: usize,
        term: Term,
    ) -> Result<Option<Nearest>> {
        machine.begin();
        let (laws, mut best) = (self.laws.clone(), None::<Nearest>);
        if !self.load(term, machine)? {
            return Ok(None);
        }
        self.clear_notes();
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
