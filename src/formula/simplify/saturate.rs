//! Equality saturation, within limits that count work and not time, so that results repeat.
//!
//! The loop is not egg's `Runner`, whose clock takes 200 ms to start.

use egg::{Id, Searcher};
use rustc_hash::FxHashMap;

use super::compare::calculate;
use super::extract::Cheapest;
use super::graph::{Graph, Knowledge};
use super::language::add_in_pairs;
use super::rules::Simplifier;
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::formula::{Builder, Term, Terms};

/// A larger formula is left as it is: each round would cost more than a first search.
const MOST_TERMS: usize = 5_000;
/// A round applies each rule once wherever it matches.
const MOST_ROUNDS: usize = 12;
/// The matches that may be tried: so many for any formula, so many more for each of its terms, and
/// no more than some tenths of a second allow.
const FIRST_MATCHES: usize = 4_000;
const MATCHES_PER_TERM: usize = 20;
const MOST_MATCHES: usize = 25_000;

pub struct Simplified {
    pub terms: Vec<Term>,
    /// The rules that have united two classes, by their positions. The terms rest on no other.
    pub fired: OrderedSet<usize>,
}

/// One graph at work.
pub struct Run<'a> {
    simplifier: &'a Simplifier,
    pub graph: Graph,
    pub fired: OrderedSet<usize>,
}

impl Simplifier {
    /// For each of the `roots`, an equal term that is no dearer.
    pub fn simplify(
        &self,
        build: &Builder,
        roots: &[Term],
        budget: &Budget,
    ) -> Result<Simplified, Stop> {
        let mut run = Run::new(self, budget);
        let Some(ids) = run.saturate(&build.0.borrow(), roots)? else {
            return Ok(Simplified { terms: roots.into(), fired: run.fired });
        };
        let terms = Cheapest::new(&run.graph).terms(&run.graph, &ids, build);
        Ok(Simplified { terms, fired: run.fired })
    }
}

impl<'a> Run<'a> {
    pub fn new(simplifier: &'a Simplifier, budget: &Budget) -> Self {
        let knowledge = Knowledge {
            operators: simplifier.operators.clone(),
            budget: budget.clone(),
            asked: Default::default(),
        };
        Run { simplifier, graph: Graph::new(knowledge), fired: OrderedSet::default() }
    }

    /// The classes of the `roots`, unless they are too large.
    pub fn saturate(&mut self, terms: &Terms, roots: &[Term]) -> Result<Option<Vec<Id>>, Stop> {
        let mut all = terms.below(roots, |_| true);
        if all.len() > MOST_TERMS {
            return Ok(None);
        }
        all.sort_unstable();
        let mut ids = FxHashMap::default();
        for &term in &all {
            self.graph.analysis.budget.check()?;
            let own = &terms[term];
            let children = Vec::from_iter(own.arguments.iter().map(|argument| ids[argument]));
            let node = self.graph.analysis.operators.node(own.op.clone(), &children, own.sort);
            ids.insert(term, add_in_pairs(&own.op, node, |node| self.graph.add_uncanonical(node)));
        }
        let (mut matches, mut before) =
            (MOST_MATCHES.min(FIRST_MATCHES + MATCHES_PER_TERM * all.len()), None);
        for round in 0..=MOST_ROUNDS {
            self.graph.rebuild();
            calculate(&mut self.graph);
            self.graph.rebuild();
            self.graph.analysis.budget.check()?;
            let size = Some((self.graph.nodes().len(), self.graph.number_of_classes()));
            if round == MOST_ROUNDS || matches == 0 || std::mem::replace(&mut before, size) == size
            {
                break;
            }
            self.round(&mut matches)?;
        }
        Ok(Some(roots.iter().map(|root| ids[root]).collect()))
    }

    /// Tries at most `allowed` matches, and counts them off. No rule gets more than a quarter.
    fn round(&mut self, allowed: &mut usize) -> Result<(), Stop> {
        let (graph, mut found) = (&mut self.graph, Vec::new());
        for (number, rule) in self.simplifier.rules.iter().enumerate() {
            graph.analysis.budget.check()?;
            for class in rule.rewrite.left.search_with_limit(graph, allowed.div_ceil(4)) {
                *allowed = allowed.saturating_sub(class.substs.len());
                found.extend(
                    class.substs.into_iter().map(|matched| (number, class.eclass, matched)),
                );
            }
        }
        for (number, class, matched) in found {
            graph.analysis.budget.check()?;
            let rule = &self.simplifier.rules[number];
            let (left, right) = (&rule.rewrite.left.ast, &rule.rewrite.right);
            if graph[class].data.constant.is_none()
                && rule.rewrite.applies(graph, &matched)
                && graph.union_instantiations(left, right, &matched, &rule.name).1
            {
                self.fired.insert(number);
            }
        }
        Ok(())
    }
}
