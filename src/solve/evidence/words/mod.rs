//! A finished search, written as an argument that `proof::words` can check.
//!
//! The search that won is run again and keeps its graph. Each node becomes a state, and each of its
//! `cases` is followed once more with a log, whose entries `infer` turns into steps. A `script`
//! puts each step to the checker's own code as it writes it. What it cannot justify, such as the
//! firing of an unsound rule, becomes a trusted step with that name. Nothing here has to be trusted.

mod cases;
mod dismiss;
mod explain;
mod guess;
mod infer;
mod names;
mod numbers;
mod phrase;
mod print;
mod script;
#[cfg(test)]
mod tests;

use std::fmt::Write;

pub use self::explain::Explanation;
use self::names::Names;
use self::print::{Shown, keyword};
use self::script::Script;
use super::convert::solvers;
use super::syntax::{list, spaced};
use crate::base::budget::Stop;
use crate::base::error::{Error, Result};
use crate::calculus::normalizer::Normalizer;
use crate::proof::facts;
use crate::proof::words::read::SIZES;
use crate::proof::words::{Checked, Known, Size, State, Way, start};
use crate::solve::words::infer::Simplifier;
use crate::solve::words::infer::justification::Cause;
use crate::solve::words::search::graph::{Edge, Graph, Node};
use crate::solve::words::search::measure::{Measure, order};
use crate::solve::words::search::plan::Plan;
use crate::solve::words::search::replay::Replay;
use crate::solve::words::split::Splitter;
use crate::solve::words::split::case::Case;
use crate::solve::words::system::System;
use crate::solve::words::system::encoding::Encoding;

/// An argument that some claims have no solution.
pub struct Proof {
    pub text: String,
    /// The names of its trusted steps.
    pub trusted: Vec<String>,
}

struct Prover<'a, 'b> {
    graph: &'a Graph,
    encoding: &'a Encoding,
    simplifier: &'b mut Simplifier<'a>,
    /// For each node: its state, and the place of that in the argument.
    states: Vec<State>,
    places: Vec<usize>,
    /// The place of the state that is being proved.
    current: Option<usize>,
}

/// `None` if the `premises` have a solution, or `effort` does not show that they have none.
pub fn prove(
    premises: &[facts::Fact],
    normalizer: &mut Normalizer,
    effort: u64,
) -> Result<Option<Proof>> {
    let (claims, budget) =
        (Vec::from_iter(premises.iter().map(solvers::claim)), normalizer.budget().clone());
    let Some(replay) = Replay::new(&claims, normalizer, effort)? else { return Ok(None) };
    let proof =
        write(&replay, start(premises, &budget), &mut replay.simplifier(normalizer, &budget));
    // Steps fail once the budget has ended, and would then be written as trusted ones.
    budget.check()?;
    proof.map(Some)
}

fn write<'a>(replay: &'a Replay, known: Known, simplifier: &mut Simplifier<'a>) -> Result<Proof> {
    let (Replay { plan, start, graph, encoding }, budget) = (replay, simplifier.budget);
    let mut script = Script::new(known, Names::of_claims(encoding), budget);
    if matches!(plan, Plan::OneLetter) {
        // With one letter, the lengths say all that the equations do.
        script.close_or_trust("the search with one letter");
        return Ok(Proof {
            text: format!("(nothing ({}))", script.text.trim_start()),
            trusted: script.trusted,
        });
    }
    let sorted = |measure| Some((measure, order(graph.nodes.len(), &graph.links, measure)?));
    let idle = || Stop::Incomplete("a cycle of the search shortens nothing".into());
    let (measure, order) =
        sorted(Measure::Neither).or_else(|| sorted(graph.measure)).ok_or_else(idle)?;
    let size = match measure {
        Measure::Both => Size::Words,
        Measure::Variables => Size::Variables,
        Measure::Neither => Size::Nothing,
    };
    let state = |node: &Node| {
        State::new(Names::of_state(&node.system, encoding).facts(&node.system)?, size, budget)
    };
    let states = graph.nodes.iter().map(state).collect::<Checked<_>>().map_err(Error::new)?;
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &node)| places[node as usize] = place);

    let mut prover = Prover { graph, encoding, simplifier, states, places, current: None };
    prover.follow(&mut script, start, &Case::new(0, []))?;
    let mut text = format!("({}\n ({})", keyword(size, &SIZES), script.text.trim_start());
    let mut trusted = script.trusted;
    for (place, node) in order.into_iter().enumerate() {
        budget.check_memory(text.len())?;
        let script = prover.state(node as usize)?;
        let facts = list(prover.states[node as usize].known.facts().map(|(_, fact)| Shown(fact)));
        let _ = write!(text, "\n (state {place} {facts}\n  ({}))", script.text.trim_start());
        trusted.extend(script.trusted);
    }
    Ok(Proof { text: text + ")", trusted })
}

impl<'a> Prover<'a, '_> {
    fn state(&mut self, node: usize) -> Result<Script<'a>> {
        let Node { system, split } = &self.graph.nodes[node];
        let names = Names::of_state(system, self.encoding);
        let mut script =
            Script::new(self.states[node].known.clone(), names, self.simplifier.budget);
        self.current = Some(self.places[node]);
        // The search has left out the cases that the next few letters rule out.
        let facings = self.simplifier.facings.clone();
        let all = split.site.and_then(|site| {
            Splitter { system, site, facings: &facings, looks_ahead: false }.split()
        });
        let all = all.filter(|all| split.cases.iter().all(|case| all.cases.contains(case)));
        let name = if system.members.is_empty() { "a split" } else { "regular constraints" };
        let name =
            &split.rule.as_ref().map_or(name.into(), |rule| Cause::Rule(rule.clone()).to_string());
        script.split(system, &all.as_ref().unwrap_or(split).cases, name, &mut |script, case| {
            match split.site {
                Some(site) if !split.cases.contains(case) => {
                    script.dismiss(system, case, site, &facings)
                }
                _ => self.follow(script, system, case),
            }
        })?;
        Ok(script)
    }

    fn follow(&mut self, script: &mut Script<'a>, from: &System, case: &Case) -> Result<()> {
        let Edge { inferences, system, refuted_by } = Edge::new(from, case, self.simplifier)?;
        match (script.infer_all(&inferences)?, refuted_by) {
            (Some(cause), _) | (None, Some(cause)) => script.close_or_trust(&cause.to_string()),
            (None, None) => {
                if self.go(script, &system).is_err() {
                    script.close_or_trust("the step to a state");
                }
            }
        }
        Ok(())
    }

    fn go(&self, script: &mut Script<'a>, system: &System) -> Checked {
        let node = *self.graph.numbers.get(&system.key()).ok_or("the system is new")? as usize;
        let (state, place) = (&self.states[node], self.places[node]);
        script.reach(&script.names.word_facts(
            &system.equations,
            &system.guards,
            &system.powers,
        )?)?;
        let values = script.names.values(system, &state.unknowns)?;
        let (conditions, descent) =
            state.conditions(&script.known, &values, Way::between(self.current, place))?;
        conditions.into_iter().chain(descent).try_for_each(|condition| script.have(condition))?;
        script.step(format_args!("goto {place}{}", spaced(values.iter().map(print::value))))
    }
}
