//! Where a rule applies: outermost and leftmost first.
//!
//! A rewrite leaves most brackets of a term as they were, and those should not be searched again.
//! So each bracket has a [`Mark`]. It says which rules pass their probe, a quick test of shape, on
//! the bracket or inside it, and how many rules are known to fail there. The search enters only the
//! brackets whose mark admits its rule.

use std::time::Instant;

use smallvec::SmallVec;

use super::rewriter::{Domain, Rewriter, Step};
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::refal::lang::{Program, RuleKind, RuleSet};
use crate::refal::term::Term;

/// What is known of the rules in a bracket.
///
/// Terms are hash-consed and rules are pure, so this holds wherever the bracket occurs again.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    /// Whether `own` and `inner` have been worked out.
    is_probed: bool,
    /// So many rules, from the first on, apply nowhere in it.
    passed: u32,
    /// The rules whose probes admit the bracket itself.
    own: RuleSet,
    /// The rules whose probes admit a bracket inside it, at any depth.
    inner: RuleSet,
}

impl Mark {
    /// Whether the rule may apply to the bracket, or inside it.
    #[inline]
    fn admits(self, rule: usize) -> bool {
        self.passed as usize <= rule && (self.own | self.inner).may_hold(rule)
    }
}

impl<S: Domain> Rewriter<S> {
    /// The first rewrite of `term` by `rule`, given that no earlier rule applies to it.
    #[inline]
    pub(super) fn first_step(
        &mut self,
        program: &Program,
        rule: usize,
        term: Term,
    ) -> Result<Option<Step>> {
        let started = self.is_timed.then(Instant::now);
        let found = match program.rules[rule].kind {
            RuleKind::Rule => {
                // A rule fires once in a rewrite.
                let after = self.apply_at_first_place(program, rule, term);
                after.map(|after| after.map(|after| (after, 1)))
            }
            RuleKind::Law => self.domain.apply_law(&mut self.machine, program, rule, term),
            RuleKind::Split => Ok(None),
        };
        if let Some(started) = started {
            self.tallies[rule].time += started.elapsed();
        }
        let Some((after, firings)) = found.map_err(|error| self.blame(error, rule))? else {
            return Ok(None);
        };
        self.tallies[rule].firings += firings;
        let step = Step { rule, before: term, after };
        if program.rules[rule].kind == RuleKind::Rule {
            self.domain.note_rewrite(&self.machine, step);
        }
        Ok(Some(step))
    }

    /// What a `$RULE` makes of `term`, at the first bracket to which it applies.
    fn apply_at_first_place(
        &mut self,
        program: &Program,
        rule: usize,
        term: Term,
    ) -> Result<Option<Term>> {
        let Some(slot) = term.slot() else { return Ok(None) };
        if self.marks.len() <= slot {
            self.marks.resize(self.machine.store.slots(), Mark::default());
        }
        if !self.marks[slot].is_probed {
            self.probe(program, term, slot);
        }
        if !self.marks[slot].admits(rule) {
            return Ok(None);
        }
        self.rewrite_first(program, rule, term, slot)
    }

    /// Fills in the marks of a bracket and of all brackets inside it. Those were made before it, so
    /// their slots are lower, and `marks` is long enough for them.
    fn probe(&mut self, program: &Program, term: Term, slot: usize) {
        let mut inner = RuleSet::default();
        for cell in self.machine.store.cells_of(term).unwrap_or_default() {
            let child = self.machine.store.cells()[cell];
            let Some(slot) = child.slot() else { continue };
            if !self.marks[slot].is_probed {
                self.probe(program, child, slot);
            }
            inner = inner | self.marks[slot].own | self.marks[slot].inner;
        }
        let own = program.probes.admitting(&self.machine.store, term);
        self.marks[slot] = Mark { is_probed: true, passed: 0, own, inner };
    }

    /// Tries the bracket itself, and then its children from left to right.
    fn rewrite_first(
        &mut self,
        program: &Program,
        rule: usize,
        term: Term,
        slot: usize,
    ) -> Result<Option<Term>> {
        let Mark { own, inner, .. } = self.marks[slot];
        if own.may_hold(rule)
            && let Some(result) = self.machine.apply_rule(program, rule, term)?
        {
            return Ok(Some(result));
        }
        if inner.may_hold(rule) {
            let cells = self.machine.store.cells_of(term).unwrap_or_default();
            self.machine.spend(cells.len())?;
            for (position, cell) in cells.enumerate() {
                let child = self.machine.store.cells()[cell];
                if let Some(slot) = child.slot().filter(|&slot| self.marks[slot].admits(rule))
                    && let Some(new) = self.rewrite_first(program, rule, child, slot)?
                {
                    return self.with_child(term, position, new).map(Some);
                }
            }
        }
        // The earlier rules apply nowhere in the whole term, or this one would not have been tried.
        self.marks[slot].passed = rule as u32 + 1;
        Ok(None)
    }

    /// Every rewrite of `term` by `rule`, each checked for its shape. A law has one at most.
    pub fn all_steps(&mut self, rule: usize, term: Term) -> Result<Vec<Step>> {
        let program = self.machine.program.clone();
        self.begin(term);
        let steps: Vec<Step> = if program.rules[rule].kind == RuleKind::Rule {
            let results = self.rewrite_everywhere(&program, rule, term);
            let results = results.map_err(|error| self.blame(error, rule))?;
            results.into_iter().map(|after| Step { rule, before: term, after }).collect()
        } else {
            self.first_step(&program, rule, term)?.into_iter().collect()
        };
        for &step in &steps {
            self.check_result(step)?;
        }
        Ok(steps)
    }

    /// What a `$RULE` makes of `term`, for each bracket to which it applies.
    fn rewrite_everywhere(
        &mut self,
        program: &Program,
        rule: usize,
        term: Term,
    ) -> Result<Vec<Term>> {
        let Some(cells) = self.machine.store.cells_of(term) else { return Ok(Vec::new()) };
        let mut results = Vec::from_iter(self.machine.apply_rule(program, rule, term)?);
        for (position, cell) in cells.enumerate() {
            let child = self.machine.store.cells()[cell];
            for new in deep(|| self.rewrite_everywhere(program, rule, child))? {
                results.push(self.with_child(term, position, new)?);
            }
        }
        Ok(results)
    }

    /// `term` with another child at `position`.
    fn with_child(&mut self, term: Term, position: usize, child: Term) -> Result<Term> {
        let mut children = SmallVec::<[Term; 16]>::from_slice(self.machine.store.children(term));
        self.machine.spend(2 * children.len())?;
        children[position] = child;
        Ok(self.machine.store.bracket(&children))
    }
}
