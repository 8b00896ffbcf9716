//! The graph of a search for words, as an argument that `proof::words` can check, or that people
//! can read.
//!
//! Each node becomes a state of the argument. Its proof first shows that its [`cases`] leave
//! nothing out. Then each case is [`justified`] entry by entry from its log, and ends in a
//! contradiction or goes to another state. The cases that the search left out are closed by
//! [`lookahead`].
//!
//! A [`script`] puts each step to the checker's own code as it writes it, so nothing here has to be
//! trusted. Only for what a user's rule has done does the writer have to [`guess`]. If that fails,
//! the step is a trusted one, with the rule's name.

mod arithmetic;
mod cases;
mod explanation;
mod guess;
mod justified;
mod lookahead;
mod names;
mod phrase;
mod print;
mod script;
#[cfg(test)]
mod tests;

use std::fmt::Write;
use std::sync::atomic::AtomicU64;

pub use self::explanation::Explanation;
use self::justified::Failure;
use self::names::Names;
use self::print::{Shown, keyword};
use self::script::Script;
use super::Trusted;
use super::convert::solvers;
use super::syntax::{list, spaced};
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::calculus::normalizer::Normalizer;
use crate::proof::facts::Fact;
use crate::proof::words::read::SIZES;
use crate::proof::words::{Checked, Size, State, Way, start};
use crate::solve::words::claim::Claim;
use crate::solve::words::infer::Reasoner;
use crate::solve::words::infer::counting::Premise;
use crate::solve::words::search::graph::{Edge, Graph, Refutation, Visit, Walk};
use crate::solve::words::search::measure::Measure;
use crate::solve::words::search::plan::Plan;
use crate::solve::words::search::portfolio::{Allowance, Ending, Portfolio};
use crate::solve::words::split::{Choice, Splitter};
use crate::solve::words::system::System;
use crate::solve::words::system::encoding::Encoding;

/// The argument of a step `words`.
pub struct WordProof {
    pub text: String,
    pub trusted: Vec<Trusted>,
}

/// Searches for a refutation of claims that no search for words has been given. `None` if they have
/// a solution, or `work` does not show that they have none.
pub fn search(
    claims: Vec<Claim>,
    normalizer: &mut Normalizer,
    work: u64,
) -> Result<Option<Refutation>> {
    let allowance = Allowance { work, threads: 1, held_bytes: 0, steps: &AtomicU64::default() };
    match Portfolio::new(&claims, normalizer.budget())?.run(normalizer, allowance)? {
        Some(Ending::Refuted(plan, graph)) => Ok(Some(Refutation { claims, plan, graph })),
        Some(Ending::GaveUp(stop)) => Err(stop.into()),
        Some(Ending::Solved(_)) | None => Ok(None),
    }
}

/// As [`search`], for the premises of a step, and with the argument written out.
pub fn prove(
    premises: &[Fact],
    normalizer: &mut Normalizer,
    work: u64,
) -> Result<Option<WordProof>> {
    match search(premises.iter().map(solvers::claim).collect(), normalizer, work)? {
        Some(refutation) => write(&refutation, premises, &Some, normalizer),
        None => Ok(None),
    }
}

/// The argument that `premises` have no solution. `rename` gives their name for each variable and
/// unknown of the refutation's claims. `None` if those claims are not among the premises, under
/// these names.
pub fn write(
    refutation: &Refutation,
    premises: &[Fact],
    rename: &dyn Fn(u32) -> Option<u32>,
    normalizer: &mut Normalizer,
) -> Result<Option<WordProof>> {
    let budget = &normalizer.budget().clone();
    let (encoding, given) = Encoding::new(&refutation.claims, budget)?;
    let Some(names) = Names::of_claims(&encoding, rename) else { return Ok(None) };
    let mut script = Script::new(start(premises, budget), names, budget);
    if script.require_words_of(&given).is_err() {
        budget.check()?;
        return Ok(None);
    }
    let proof = if matches!(refutation.plan, Plan::OneLetter) {
        with_one_letter(script, &given)
    } else {
        let first = refutation.plan.first_system(given, &encoding, budget)?;
        let mut reasoner = Reasoner::new(normalizer, &encoding, budget)?;
        let walk = Walk::new(&refutation.graph, &mut reasoner);
        GraphWriter::new(&refutation.graph, walk, &encoding, budget)?.write(&mut script, &first)?
    };
    // Steps fail once the budget has ended, and would then be written as trusted ones.
    budget.check()?;
    Ok(Some(proof))
}

/// With one letter, the lengths say all that the equations do.
fn with_one_letter(mut script: Script<'_>, given: &System) -> WordProof {
    let lengths = Vec::from_iter(given.equations.iter().cloned().map(Premise::Lengths));
    if let Err(reason) = script.refute(&lengths, &given.powers) {
        script.trust(Failure { name: "the search with one letter".into(), reason });
    }
    WordProof { text: format!("(nothing ({}))", script.text.trim_start()), trusted: script.trusted }
}

struct GraphWriter<'a, 'b> {
    walk: Walk<'a, 'b>,
    encoding: &'b Encoding,
    budget: &'b Budget,
    size: Size,
    /// For each node, the place of its state in the argument.
    places: Vec<usize>,
    /// For each node that an edge has led to, its state.
    states: Vec<Option<State>>,
}

impl<'a, 'b> GraphWriter<'a, 'b> {
    fn new(
        graph: &Graph,
        walk: Walk<'a, 'b>,
        encoding: &'b Encoding,
        budget: &'b Budget,
    ) -> Result<Self> {
        // A graph without any cycle needs no size, and so no proof that none grows.
        let ordered = |measure| Some((measure, graph.order(measure)?));
        let idle = || Stop::Incomplete("a cycle of the search shortens nothing".into());
        let (measure, order) =
            ordered(Measure::Neither).or_else(|| ordered(graph.measure)).ok_or_else(idle)?;
        let size = match measure {
            Measure::Both => Size::Words,
            Measure::Variables => Size::Variables,
            Measure::Neither => Size::Nothing,
        };
        let mut places = vec![0; order.len()];
        for (place, &node) in order.iter().enumerate() {
            places[node] = place;
        }
        let states = order.iter().map(|_| None).collect();
        Ok(GraphWriter { walk, encoding, budget, size, places, states })
    }

    /// `script` knows the premises, and `first` is the system that the search began with.
    fn write(mut self, script: &mut Script<'b>, first: &System) -> Result<WordProof> {
        let edge = self.walk.start(first)?;
        self.add_state(&edge)?;
        self.follow(script, &edge, None, "a split")?;
        let mut text = format!("({}\n ({})", keyword(self.size, &SIZES), script.text.trim_start());
        let mut trusted = std::mem::take(&mut script.trusted);

        let mut proofs = vec![String::new(); self.places.len()];
        let mut bytes = text.len();
        for node in 0..self.places.len() {
            self.budget.check_memory(bytes)?;
            let visit = self.walk.visit(node)?;
            for edge in &visit.edges {
                self.add_state(edge)?;
            }
            let place = self.places[node];
            let state = self.state(node).map_err(Error::new)?;
            let facts = list(state.known.facts().map(|(_, fact)| Shown(fact)));
            let names = Names::of_state(&visit.system, self.encoding);
            let mut script = Script::new(state.known.clone(), names, self.budget);
            self.prove_node(&mut script, &visit, place)?;
            let steps = script.text.trim_start();
            let _ = write!(proofs[place], "\n (state {place} {facts}\n  ({steps}))");
            bytes += proofs[place].len();
            trusted.extend(script.trusted);
        }
        text.extend(proofs);
        Ok(WordProof { text: text + ")", trusted })
    }

    /// Makes the state that `edge` leads to, unless it is there. Any system with its key gives the
    /// same.
    fn add_state(&mut self, edge: &Edge) -> Result<()> {
        if let Some(node) = edge.to
            && self.states[node].is_none()
        {
            let system = &edge.system;
            let facts = Names::of_state(system, self.encoding).facts(system).map_err(Error::new)?;
            self.states[node] =
                Some(State::new(facts, self.size, self.budget).map_err(Error::new)?);
        }
        Ok(())
    }

    fn state(&self, node: usize) -> Checked<&State> {
        self.states[node].as_ref().ok_or("no edge has led to the state")
    }

    fn prove_node(&self, script: &mut Script<'b>, visit: &Visit, place: usize) -> Result<()> {
        let Visit { system, split, edges, imbalance } = visit;
        if let Some(contradiction) = imbalance {
            if let Err(reason) = script.contradict(contradiction, &system.powers) {
                script.trust(Failure { name: "counting".into(), reason });
            }
            return Ok(());
        }
        let reasoner = &*self.walk.reasoner;
        let name = match split.choice {
            Choice::UserSplit(rule) => format!("the rule {}", reasoner.laws.rule_name(rule)),
            _ => "a split".into(),
        };
        let is_users = matches!(split.choice, Choice::UserSplit(_));
        // The search has left out the cases that the next few letters rule out.
        let site = if let Choice::At(site) = split.choice { Some(site) } else { None };
        let all = site.and_then(|site| {
            Splitter::with_all_cases(system, site).split(&reasoner.built_in_splits)
        });
        let cases = &all.as_ref().unwrap_or(split).cases;

        let mut prove_case = |script: &mut Script<'b>, case: &_| match (
            split.cases.iter().position(|own| own == case),
            site,
        ) {
            (Some(position), _) => self.follow(script, &edges[position], Some(place), &name),
            (None, Some(site)) => script.dismiss(system, case, site, &reasoner.built_in_splits),
            (None, None) => Err(Error::new("a case is not among those of the search")),
        };
        let close_gap = |script: &mut Script<'b>, reason| {
            let failure = Failure { name: name.clone(), reason };
            if is_users { script.guess_or_trust(failure) } else { script.trust(failure) }
        };
        script.split(system, cases, &mut prove_case, &close_gap)
    }

    /// Ends the proof along an edge `from` the state at some place, or from the start. `split` is
    /// the name of what has made its case.
    fn follow(
        &self,
        script: &mut Script<'b>,
        edge: &Edge,
        from: Option<usize>,
        split: &str,
    ) -> Result<()> {
        if script.justify_all(&edge.log, split)?.is_break() {
            return Ok(());
        }
        let outcome = match edge.to {
            Some(node) => self.go(script, &edge.system, from, node),
            None => Err("the case has been refuted for no reason"),
        };
        if let Err(reason) = outcome
            && !script.ends_by_false_condition()
        {
            script.trust(Failure { name: "the step to a state".into(), reason });
        }
        Ok(())
    }

    /// Goes to the state of `node`, of which `system` is a renaming.
    fn go(
        &self,
        script: &mut Script<'b>,
        system: &System,
        from: Option<usize>,
        node: usize,
    ) -> Checked {
        let state = self.state(node)?;
        let place = self.places[node];
        let values = script.names.values(system, &state.unknowns)?;
        let (conditions, descent) =
            state.conditions(&script.known, &values, Way::between(from, place))?;
        for condition in conditions {
            script.have(condition)?;
        }
        if let Some(descent) = descent {
            // The size counts both sides of each equation, so it helps that they are equally long.
            let lengths = Vec::from_iter(system.equations.iter().cloned().map(Premise::Lengths));
            script.have_from(descent, &lengths, &system.powers)?;
        }
        script.write(format_args!("goto {place}{}", spaced(values.iter().map(print::value))));
        Ok(())
    }
}
