//! The search that refutes some claims, run again so that it keeps its graph.

use std::sync::atomic::AtomicU64;

use super::expand::Progress;
use super::graph::Graph;
use super::plan::Plan;
use super::portfolio::Portfolio;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::normalizer::Normalizer;
use crate::solve::words::claim::{Answer, Claim};
use crate::solve::words::infer::Simplifier;
use crate::solve::words::laws::Rewriting;
use crate::solve::words::system::System;
use crate::solve::words::system::encoding::Encoding;

pub struct Replay {
    pub encoding: Encoding,
    pub plan: Plan,
    /// The system that the search began with.
    pub start: System,
    pub graph: Graph,
}

impl Replay {
    /// `None` if the claims have a solution, or `effort` does not show that they have none.
    pub fn new(
        claims: &[Claim],
        normalizer: &mut Normalizer,
        effort: u64,
    ) -> Result<Option<Replay>> {
        let mut portfolio = Portfolio::new(claims, normalizer.budget())?;
        if let Some(Answer::Unknown(stop)) =
            portfolio.run(normalizer, 1, effort, 0, &AtomicU64::default())?
        {
            return Err(stop.into());
        }
        let Some(plan) = portfolio.winner() else { return Ok(None) };
        drop(portfolio);
        Replay::of_plan(plan, claims, normalizer, u64::MAX)
    }

    pub fn of_plan(
        plan: Plan,
        claims: &[Claim],
        normalizer: &mut Normalizer,
        effort: u64,
    ) -> Result<Option<Replay>> {
        let budget = normalizer.budget().clone();
        let (encoding, system) = Encoding::new(claims, &budget)?;
        let mut searcher = plan.start(system.clone(), &encoding, true, &budget)?;
        let mut simplifier =
            Simplifier::new(Rewriting::new(normalizer, &encoding.alphabet), &encoding, &budget);
        let is_refuted = loop {
            match searcher.step(&encoding, &mut simplifier)? {
                Progress::Going if simplifier.work < effort => {
                    budget.check_memory(searcher.bytes())?
                }
                progress => break matches!(progress, Progress::Exhausted),
            }
        };
        drop(simplifier);
        let start = plan.system(system, &encoding, &budget)?;
        Ok(is_refuted.then(|| Replay { encoding, plan, start, graph: searcher.into_graph() }))
    }

    /// What follows the graph's edges again.
    pub fn simplifier<'a>(
        &'a self,
        normalizer: &'a mut Normalizer,
        budget: &'a Budget,
    ) -> Simplifier<'a> {
        Simplifier::new(Rewriting::new(normalizer, &self.encoding.alphabet), &self.encoding, budget)
    }
}
