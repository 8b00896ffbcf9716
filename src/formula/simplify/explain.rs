//! The command `(simplify TERM)`: a term as it is written, its simplest form, and why they are equal.

use std::rc::Rc;

use egg::Id;
use rustc_hash::{FxHashMap, FxHashSet};

use super::extract::Cheapest;
use super::graph::Graph;
use super::language::Node;
use super::rules::Simplifier;
use super::saturate::Run;
use crate::base::budget::Budget;
use crate::base::collections::OrderedSet;
use crate::base::error::Result;
use crate::formula::smtlib::{Elaborator, Expr, Scope};
use crate::formula::{Builder, Term};

/// egg explains by recursion, which takes at most this much stack for each node of the graph.
const STACK_PER_NODE: usize = 8 << 10;

pub struct Explained {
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

    pub fn explain(&self, scope: &mut Scope, term: Term, budget: &Budget) -> Result<Explained> {
        let mut run = Run::new(self, budget);
        run.graph = run.graph.with_explanations_enabled().without_explanation_length_optimization();
        let Some(roots) = run.saturate(&scope.terms, &[term])? else {
            let text = scope.show(term, budget)?;
            return Ok(Explained { text, reasons: Vec::new(), fired: run.fired });
        };
        let (Run { mut graph, fired, .. }, root) = (run, roots[0]);
        let (cheapest, build) =
            (Cheapest::new(&graph), Builder::new(std::mem::take(&mut scope.terms)));
        let simplest = cheapest.terms(&graph, &roots, &build)[0];
        scope.terms = build.0.into_inner();

        let result =
            cheapest.fold(graph.find(root), &mut FxHashMap::default(), &mut |node, children| {
                graph.add_uncanonical(Node { children: children.into(), ..*node })
            });
        let names = stacker::grow(STACK_PER_NODE * (graph.nodes().len() + 64), || {
            reasons(&mut graph, root, result)
        });
        let describe = |name: &str| match self.rules.iter().find(|rule| rule.name == name) {
            Some(rule) => format!("{name}: {}", rule.text),
            None => name.into(),
        };
        Ok(Explained {
            text: scope.show(simplest, budget)?,
            reasons: names.into_iter().map(describe).collect(),
            fired,
        })
    }
}

/// The names in egg's explanation, each once.
fn reasons(graph: &mut Graph, from: Id, to: Id) -> OrderedSet<&'static str> {
    graph.rebuild();
    let explanation = graph.explain_id_equivalence(from, to);
    let mut waiting = Vec::from_iter(explanation.explanation_trees.iter().rev());
    let (mut seen, mut names) = (FxHashSet::default(), OrderedSet::default());
    while let Some(step) = waiting.pop() {
        if seen.insert(Rc::as_ptr(step)) {
            names.extend(step.forward_rule.or(step.backward_rule).map(|name| name.as_str()));
            waiting.extend(step.child_proofs.iter().flatten().rev());
        }
    }
    names
}
