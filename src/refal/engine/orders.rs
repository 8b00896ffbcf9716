//! Applying the rules of one phase in every order.
//!
//! The e-graph collects every rewrite of every term that can be reached. The order of the rules
//! does not matter on this term if those rewrites have no cycle and just one normal form.

use rustc_hash::{FxHashMap, FxHashSet};

use super::egraph::{Mode, explain};
use super::rewriter::{Domain, Rewriter, Step};
use crate::base::error::Result;
use crate::refal::term::Term;

/// What all orders of some rules make of a term.
pub enum Orders {
    /// They all end in one term, after this many different rewrites.
    Agree(usize),
    /// These two ways end in different terms.
    Disagree([Vec<Step>; 2]),
    /// These rewrites lead back to where they start.
    Cycle(Vec<Step>),
    /// There were too many to try, and those tried agree.
    TooMany,
}

impl<S: Domain> Rewriter<S> {
    /// Explores the orders of `rules` on `term`, for about `most_steps` rewrites at most.
    pub fn all_orders(&mut self, term: Term, rules: &[usize], most_steps: usize) -> Result<Orders> {
        let program = self.machine.program.clone();
        let mut graph =
            self.run_graph(&program, term, rules, Mode::Exhaustive, most_steps, true)?;
        let session = &graph.analysis;
        if let Some(cycle) = find_cycle(&session.steps) {
            return Ok(Orders::Cycle(cycle));
        }
        if let Some(ends) = two_normal_forms(&session.steps, &session.waiting) {
            return Ok(Orders::Disagree(ends.map(|end| explain(&mut graph, term, end))));
        }
        Ok(if session.waiting.is_empty() {
            Orders::Agree(session.steps.len())
        } else {
            Orders::TooMany
        })
    }
}

/// The first two different terms that have been searched and have no rewrite, if there are two.
fn two_normal_forms(steps: &[Step], unsearched: &[Term]) -> Option<[Term; 2]> {
    let mut unfinished: FxHashSet<Term> = steps.iter().map(|step| step.before).collect();
    unfinished.extend(unsearched);
    let mut normal_forms =
        steps.iter().map(|step| step.after).filter(|after| !unfinished.contains(after));
    let first = normal_forms.next()?;
    let second = normal_forms.find(|&other| other != first)?;
    Some([first, second])
}

/// Some of the steps that lead back to where they start, if there are any.
fn find_cycle(steps: &[Step]) -> Option<Vec<Step>> {
    // Steps to a dead end are dropped until none is; from what is left, every walk goes on for
    // ever.
    let mut live = steps.to_vec();
    let step_from = loop {
        let step_from: FxHashMap<Term, Step> =
            live.iter().map(|&step| (step.before, step)).collect();
        let count = live.len();
        live.retain(|step| step_from.contains_key(&step.after));
        if live.len() == count {
            break step_from;
        }
    };
    // A walk that is as long as there are steps has come into a cycle.
    let mut first = *live.first()?;
    for _ in 0..live.len() {
        first = step_from[&first.after];
    }
    let mut cycle = vec![first];
    let mut next = step_from[&first.after];
    while next != first {
        cycle.push(next);
        next = step_from[&next.after];
    }
    Some(cycle)
}
