//! The cheapest term of each class.
//!
//! A term costs more than its parts, so the classes can be settled from the cheapest up, as in
//! Dijkstra's algorithm. A node joins a queue once the classes of all its children are settled, and
//! the first node of a class to leave the queue settles that. egg's own extractor would sweep all
//! classes once for each level of a deep term.
//!
//! Of nodes that cost the same the oldest wins, so a term stays as it was given unless another is
//! cheaper.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use egg::{Id, Language};
use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::language::{ENode, MOST_REGROUPED};
use crate::base::deep::deep;
use crate::formula::{Builder, Node, Op, StringOp, Term};
use crate::math::text::Place;

/// Roughly how much the solver has to add for an operator. A variable costs more than a literal, so
/// that a value which is known is written out.
fn weight(op: &Op, is_leaf: bool) -> u64 {
    match op {
        Op::Apply(_) => 2,
        _ if is_leaf => 1,
        Op::Ite | Op::Occurs(Place::At(_)) => 5,
        Op::Occurs(Place::Anywhere) | Op::Strings(StringOp::Member) => 10,
        Op::Strings(StringOp::Substring | StringOp::ToCode | StringOp::FromCode) => 16,
        Op::Strings(StringOp::IndexOf | StringOp::Before) => 24,
        Op::Strings(StringOp::Replace | StringOp::ToInt | StringOp::FromInt) => 32,
        Op::Strings(_) => 64,
        _ => 2,
    }
}

struct Choice {
    /// The weights of the whole term, counted as a tree.
    cost: u64,
    node: ENode,
}

/// The root of the cheapest term of each class.
pub struct Cheapest(FxHashMap<Id, Choice>);

impl Cheapest {
    pub fn new(graph: &Graph) -> Cheapest {
        // A node's position here is its `Id` in the graph.
        let nodes = Vec::from_iter(
            graph.nodes().iter().map(|node| node.clone().map_children(|child| graph.find(child))),
        );
        let mut parents = FxHashMap::<Id, Vec<usize>>::default();
        for (position, node) in nodes.iter().enumerate() {
            for &child in &node.children {
                parents.entry(child).or_default().push(position);
            }
        }
        let mut unsettled_children = Vec::from_iter(nodes.iter().map(ENode::len));

        let mut cheapest = Cheapest(FxHashMap::default());
        let mut queue = BinaryHeap::new();
        for (position, node) in nodes.iter().enumerate() {
            if node.is_leaf() {
                queue.push(Reverse((cheapest.cost(graph, node), position)));
            }
        }
        while let Some(Reverse((cost, position))) = queue.pop() {
            let class = graph.find(position.into());
            let Entry::Vacant(entry) = cheapest.0.entry(class) else { continue };
            entry.insert(Choice { cost, node: nodes[position].clone() });
            for parent in parents.remove(&class).unwrap_or_default() {
                unsettled_children[parent] -= 1;
                if unsettled_children[parent] == 0 {
                    queue.push(Reverse((cheapest.cost(graph, &nodes[parent]), parent)));
                }
            }
        }
        cheapest
    }

    /// The cost of a node whose children are settled.
    fn cost(&self, graph: &Graph, node: &ENode) -> u64 {
        let own = weight(graph.analysis.operators.op(node), node.is_leaf());
        node.fold(own, |sum, child| sum.saturating_add(self.0[&child].cost))
    }

    /// Builds the term of a canonical class from the leaves up. `done` has the classes that are
    /// built.
    pub fn fold<T: Copy>(
        &self,
        id: Id,
        done: &mut FxHashMap<Id, T>,
        make: &mut impl FnMut(&ENode, Vec<T>) -> T,
    ) -> T {
        if let Some(&known) = done.get(&id) {
            return known;
        }
        let node = &self.0[&id].node;
        let children =
            node.children.iter().map(|&child| deep(|| self.fold(child, done, make))).collect();
        let built = make(node, children);
        done.insert(id, built);
        built
    }

    /// The cheapest term of each of the `roots`.
    pub fn terms(&self, graph: &Graph, roots: &[Id], build: &Builder) -> Vec<Term> {
        let mut done = FxHashMap::default();
        let mut make = |node: &ENode, arguments| make_term(graph, node, arguments, build);
        roots.iter().map(|&root| self.fold(graph.find(root), &mut done, &mut make)).collect()
    }
}

/// The term for `node` on these `arguments`. The nested pairs of a concatenation become flat again.
fn make_term(graph: &Graph, node: &ENode, mut arguments: Vec<Term>, build: &Builder) -> Term {
    let op = graph.analysis.operators.op(node).clone();
    let sort = graph.analysis.operators.sort(node);
    if op == Op::Concat {
        arguments = arguments.into_iter().flat_map(|part| short_parts(build, part)).collect();
    }
    // `remake` reads only the operator and the sort of its node.
    build.remake(Node { op, arguments: Vec::new(), sort, has_exists: false }, arguments)
}

/// The parts of a short concatenation, or else the word itself.
fn short_parts(build: &Builder, word: Term) -> Vec<Term> {
    let Node { op, arguments, .. } = &build.0.borrow()[word];
    if *op == Op::Concat && arguments.len() < MOST_REGROUPED {
        arguments.clone()
    } else {
        vec![word]
    }
}
