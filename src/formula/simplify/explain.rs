//! The command `(simplify TERM)`: a term as it is written, its simplest form, and why they are
//! equal.

use std::rc::Rc;

use egg::Id;
use rustc_hash::{FxHashMap, FxHashSet};

use super::extract::Cheapest;
use super::graph::Graph;
use super::language::ENode;
use super::rules::Simplifier;
use super::saturate::Saturation;
use crate::base::budget::Budget;
use crate::base::collections::OrderedSet;
use crate::base::error::Result;
use crate::formula::smtlib::{Elaborator, Expr, Scope};
use crate::formula::{Builder, Term};

/// egg explains by recursion, which takes at most this much stack for each node of the graph.
const STACK_PER_NODE: usize = 8 << 10;
/// Even the smallest graph gets the stack of so many nodes.
const SPARE_NODES: usize = 64;

pub struct Explained {
    /// The simplest form that was found.
    pub text: String,
    /// What leads from the term to the result, a line each: rules, evaluation and arithmetic.
    pub reasons: Vec<String>,
    /// The rules that have united two classes, by their positions.
    pub fired: OrderedSet<usize>,
}

impl Simplifier {
    /// The term that a `simplify` command is about.
    pub fn subject<'a>(mut elaborator: Elaborator<'a, '_>, written: Expr<'a>) -> Result<Term> {
        let term = elaborator.term(written)?;
        if elaborator.scope.terms[term].has_exists {
            return Err(written.unsupported("`exists` under `simplify`"));
        }
        Ok(term)
    }

    /// Simplifies `term`, and tells which steps show that the result is equal to it.
    pub fn explain(&self, scope: &mut Scope, term: Term, budget: &Budget) -> Result<Explained> {
        let mut run = Saturation::new(self, budget);
        run.graph = run.graph.with_explanations_enabled().without_explanation_length_optimization();
        let Some(roots) = run.saturate(&scope.terms, &[term])? else {
            let text = scope.show(term, budget)?;
            return Ok(Explained { text, reasons: Vec::new(), fired: run.fired });
        };
        let Saturation { mut graph, fired, .. } = run;
        let root = roots[0];
        let cheapest = Cheapest::new(&graph);
        let build = Builder::new(std::mem::take(&mut scope.terms));
        let simplest = cheapest.terms(&graph, &roots, &build)[0];
        scope.terms = build.0.into_inner();

        // egg explains why two particular terms are equal, so the result needs an `Id` of its own.
        let result =
            cheapest.fold(graph.find(root), &mut FxHashMap::default(), &mut |node, children| {
                graph.add_uncanonical(ENode { children: children.into(), ..*node })
            });
        let stack = STACK_PER_NODE * (graph.nodes().len() + SPARE_NODES);
        let names = stacker::grow(stack, || reasons(&mut graph, root, result));
        Ok(Explained {
            text: scope.show(simplest, budget)?,
            reasons: names.into_iter().map(|name| self.describe(name)).collect(),
            fired,
        })
    }

    /// The name of a reason, with the text of the rule if it is one.
    fn describe(&self, name: &str) -> String {
        match self.rules.iter().find(|rule| rule.name == name) {
            Some(rule) => format!("{name}: {}", rule.text),
            None => name.into(),
        }
    }
}

/// The names of the reasons in egg's explanation, each once, in the order of the steps.
fn reasons(graph: &mut Graph, from: Id, to: Id) -> OrderedSet<&'static str> {
    graph.rebuild();
    let explanation = graph.explain_id_equivalence(from, to);
    let mut waiting = Vec::from_iter(explanation.explanation_trees.iter().rev());
    // The explanation shares its steps, and may be exponentially larger as a tree.
    let mut seen = FxHashSet::default();
    let mut names = OrderedSet::default();
    while let Some(step) = waiting.pop() {
        if !seen.insert(Rc::as_ptr(step)) {
            continue;
        }
        if let Some(name) = step.forward_rule.or(step.backward_rule) {
            names.insert(name.as_str());
        }
        waiting.extend(step.child_proofs.iter().flatten().rev());
    }
    names
}
