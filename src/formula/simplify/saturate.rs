//! Equality saturation, within limits that count work and not time, so that results repeat.
//!
//! Each round finds the matches of all rules, and then unites each with its right side. Between
//! rounds, arithmetic decides comparisons. This goes on until the graph stops changing or a limit
//! is reached.
//!
//! The loop is not egg's `Runner`, whose clock takes 200 ms to start.

use egg::{Id, Searcher};
use rustc_hash::FxHashMap;

use super::compare::apply_arithmetic;
use super::extract::Cheapest;
use super::graph::{Graph, SizeAnalysis};
use super::language::add_in_pairs;
use super::rules::{Rule, Simplifier};
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::formula::{Builder, Node, Term, Terms};

/// A larger formula is left as it is: each round would cost more than a first search.
const MOST_TERMS: usize = 5_000;
/// A round applies each rule once wherever it matches. More rounds find longer chains of rewrites.
const MOST_ROUNDS: usize = 12;
/// Any formula may try so many matches, in all its rounds. More find more, and delay the search.
const FIRST_MATCHES: usize = 4_000;
/// It may try so many more for each of its terms.
const MATCHES_PER_TERM: usize = 20;
/// It never tries more than these, which take some tenths of a second.
const MOST_MATCHES: usize = 25_000;
/// In a round, a rule gets one in so many of the matches that are left. So one that matches nearly
/// everywhere leaves some for the rules after it.
const SHARES: usize = 4;

pub struct Simplified {
    pub terms: Vec<Term>,
    /// The rules that have united two classes, by their positions. The terms rest on no other.
    pub fired: OrderedSet<usize>,
}

/// A graph, and the rules that are applied to it.
pub struct Saturation<'a> {
    simplifier: &'a Simplifier,
    pub graph: Graph,
    pub fired: OrderedSet<usize>,
}

impl Simplifier {
    /// For each of the `roots`, an equal term that costs no more.
    pub fn simplify(
        &self,
        build: &Builder,
        roots: &[Term],
        budget: &Budget,
    ) -> Result<Simplified, Stop> {
        let mut run = Saturation::new(self, budget);
        let Some(ids) = run.saturate(&build.0.borrow(), roots)? else {
            return Ok(Simplified { terms: roots.into(), fired: run.fired });
        };
        let terms = Cheapest::new(&run.graph).terms(&run.graph, &ids, build);
        Ok(Simplified { terms, fired: run.fired })
    }
}

impl<'a> Saturation<'a> {
    pub fn new(simplifier: &'a Simplifier, budget: &Budget) -> Self {
        let analysis = SizeAnalysis {
            operators: simplifier.operators.clone(),
            budget: budget.clone(),
            asked: Default::default(),
        };
        Saturation { simplifier, graph: Graph::new(analysis), fired: OrderedSet::default() }
    }

    /// Adds the `roots` to the graph and applies the rules. Returns their classes, or `None` if
    /// they are too large to try.
    pub fn saturate(&mut self, terms: &Terms, roots: &[Term]) -> Result<Option<Vec<Id>>, Stop> {
        let subterms = terms.below(roots, |_| true);
        if subterms.len() > MOST_TERMS {
            return Ok(None);
        }
        let mut matches_left = MOST_MATCHES.min(FIRST_MATCHES + MATCHES_PER_TERM * subterms.len());
        let classes = self.add_terms(terms, subterms)?;
        self.propagate()?;
        for _ in 0..MOST_ROUNDS {
            if matches_left == 0 {
                break;
            }
            let counts_before = self.counts();
            self.round(&mut matches_left)?;
            self.propagate()?;
            if self.counts() == counts_before {
                break;
            }
        }
        Ok(Some(roots.iter().map(|root| classes[root]).collect()))
    }

    /// Adds the `subterms`, which include their own arguments, and returns the class of each.
    fn add_terms(
        &mut self,
        terms: &Terms,
        mut subterms: OrderedSet<Term>,
    ) -> Result<FxHashMap<Term, Id>, Stop> {
        // Arguments are older than the terms that they are in, so this puts them first.
        subterms.sort_unstable();
        let mut classes = FxHashMap::default();
        for term in subterms {
            self.graph.analysis.budget.check()?;
            let Node { op, arguments, sort, .. } = &terms[term];
            let children = Vec::from_iter(arguments.iter().map(|argument| classes[argument]));
            let node = self.graph.analysis.operators.node(op.clone(), &children, *sort);
            let class = add_in_pairs(op, node, |node| self.graph.add_uncanonical(node));
            classes.insert(term, class);
        }
        Ok(classes)
    }

    /// Draws the consequences of the latest unions: by congruence, and by arithmetic.
    fn propagate(&mut self) -> Result<(), Stop> {
        self.graph.rebuild();
        apply_arithmetic(&mut self.graph);
        self.graph.rebuild();
        self.graph.analysis.budget.check()
    }

    /// The numbers of nodes and of classes. A round that changes neither has done nothing.
    fn counts(&self) -> (usize, usize) {
        (self.graph.nodes().len(), self.graph.number_of_classes())
    }

    /// Applies each rule where it matches, and counts the matches off `matches_left`.
    fn round(&mut self, matches_left: &mut usize) -> Result<(), Stop> {
        let graph = &mut self.graph;
        // egg can search only a graph that is rebuilt, so all matches are found before any is used.
        let mut matches = Vec::new();
        for (number, rule) in self.simplifier.rules.iter().enumerate() {
            graph.analysis.budget.check()?;
            for found in rule.rewrite.left.search_with_limit(graph, matches_left.div_ceil(SHARES)) {
                *matches_left = matches_left.saturating_sub(found.substs.len());
                for matched in found.substs {
                    matches.push((number, found.eclass, matched));
                }
            }
        }
        for (number, class, matched) in matches {
            graph.analysis.budget.check()?;
            let Rule { name, rewrite, .. } = &self.simplifier.rules[number];
            // Nothing is simpler than a constant.
            if graph[class].data.constant.is_some() || !rewrite.applies(graph, &matched) {
                continue;
            }
            let (_, has_united) =
                graph.union_instantiations(&rewrite.left.ast, &rewrite.right, &matched, name);
            if has_united {
                self.fired.insert(number);
            }
        }
        Ok(())
    }
}
