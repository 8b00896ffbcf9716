//! The guards that compare values, and those that look for an element with `in`.

use super::goals::{Binder, Goal};
use super::item::Kinds;
use super::lengths::have_same_length;
use super::matcher::{Matcher, Workspace};
use super::syntax::Comparison;
use crate::base::error::Result;
use crate::refal::lang::{Machine, Slice, Template};
use crate::refal::term::Term;

/// Looking through this many terms for an element costs one unit of work.
const TERMS_PER_WORK: usize = 4;
/// The work for each subterm that is listed as a possible element.
const SUBTERM_COST: usize = 8;

impl Matcher<'_, '_> {
    pub(super) fn compare(
        &mut self,
        machine: &mut Machine,
        comparison: Comparison,
        values: [Slice; 2],
    ) -> Result<bool> {
        machine.spend(values[0].len().min(values[1].len()))?;
        let [first, second] = values.map(|value| machine.terms(value));
        Ok(match comparison {
            Comparison::Differ => first != second,
            Comparison::Before => {
                // The first difference decides. If there is none, the shorter value comes first.
                let mut orders =
                    first.iter().zip(second).map(|(&a, &b)| machine.store.compare(a, b));
                let difference = orders.find(|order| order.is_ne());
                difference.unwrap_or(first.len().cmp(&second.len())).is_lt()
            }
            Comparison::SameLength => have_same_length(
                [first, second],
                &machine.store,
                &mut self.workspace.board,
                &self.workspace.codec.words,
            ),
        })
    }

    /// Whether `element` is in `words`, or in the items of `scope` that the left side has not
    /// taken. `negated` does not change the answer: it says that the match fails on a yes.
    pub(super) fn occurs(
        &mut self,
        machine: &mut Machine,
        element: &Template,
        words: &Template,
        scope: Kinds,
        negated: bool,
    ) -> Result<bool> {
        let element = machine.fill_one(self.program, element)?;
        if !words.is_empty() {
            let words = machine.fill(self.program, words)?;
            if self.occurs_in_words(machine, element, words)? {
                return Ok(true);
            }
        }
        let left_count = self.left_count();
        let waiter = negated.then_some(self.waiter);
        let Workspace { board, found, .. } = &mut *self.workspace;
        board.has(element, scope, &found.taken[..left_count], waiter, machine)
    }

    /// Whether `element` is in `words`, at any depth.
    #[inline]
    fn occurs_in_words(&self, machine: &mut Machine, element: Term, words: Slice) -> Result<bool> {
        let terms = machine.terms(words);
        let mut looked_at = terms.len();
        let mut is_there = terms.contains(&element);
        if !is_there {
            // No element is inside another, so only the other terms are searched.
            for &term in terms.iter().filter(|&&term| !self.workspace.codec.is_known_element(term))
            {
                looked_at = looked_at.saturating_add(machine.store.size(term));
                if machine.store.has_inside(term, element) {
                    is_there = true;
                    break;
                }
            }
        }
        machine.spend(looked_at / TERMS_PER_WORK)?;
        Ok(is_there)
    }

    /// Binds a name to each element of `words` and of the items of `scope` in turn, and tries
    /// `rest`.
    pub(super) fn among(
        &mut self,
        machine: &mut Machine,
        words: &Template,
        scope: Kinds,
        binder: &Binder,
        rest: &[Goal],
    ) -> Result<bool> {
        let words = machine.fill(self.program, words)?;
        let words = machine.enclosing(words)?;
        let left_count = self.left_count();
        let Workspace { board, codec, found, .. } = &mut *self.workspace;
        let items = board.gather(scope, &found.taken[..left_count], machine, codec)?;
        let whole = machine.store.bracket(&[words, items]);
        let terms = machine.store.subterms(whole);
        machine.spend(SUBTERM_COST * terms.len())?;
        for term in terms {
            if self.workspace.codec.is_element(&machine.store, term) {
                let subject = machine.lend(&[term]);
                if self.bind(machine, binder, subject, rest)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
