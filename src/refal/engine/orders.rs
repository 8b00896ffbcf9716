//! Applying the rules of one phase in every order.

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
        let mut unfinished: FxHashSet<Term> =
            session.steps.iter().map(|step| step.before).collect();
        unfinished.extend(&session.waiting);
        let mut normal =
            session.steps.iter().map(|step| step.after).filter(|&after| unfinished.insert(after));
        Ok(match normal.next().zip(normal.next()) {
            Some(ends) => {
                Orders::Disagree([ends.0, ends.1].map(|end| explain(&mut graph, term, end)))
            }
            None if session.waiting.is_empty() => Orders::Agree(session.steps.len()),
            None => Orders::TooMany,
        })
    }
}

fn find_cycle(steps: &[Step]) -> Option<Vec<Step>> {
    // Steps to a dead end are dropped until none is; from what is left, every walk goes on for ever.
    let mut live = steps.to_vec();
    let onward = loop {
        let onward: FxHashMap<Term, Step> = live.iter().map(|&step| (step.before, step)).collect();
        if live.extract_if(.., |step| !onward.contains_key(&step.after)).count() == 0 {
            break onward;
        }
    };
    let walk =
        |from: Step| std::iter::successors(Some(from), |step| onward.get(&step.after).copied());
    let first = walk(*live.first()?).nth(live.len())?;
    Some(
        std::iter::once(first)
            .chain(walk(first).skip(1).take_while(|&step| step != first))
            .collect(),
    )
}
