//! The cheapest term of each class.
//!
//! A term costs more than its parts, so the classes can be settled from the cheapest up, as in
//! Dijkstra's algorithm; egg's extractor sweeps them all once for each level of a deep
//! term. Of equal nodes the oldest wins, so a term stays as it was given unless another is cheaper.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use egg::{Id, Language};
use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::language::{MOST_REGROUPED, Node};
use crate::base::deep::deep;
use crate::formula::{self, Builder, Op, StringOp, Term};
use crate::math::text::Place;

/// Roughly how much the solver has to add for an operator.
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
    node: Node,
}

pub struct Cheapest(FxHashMap<Id, Choice>);

impl Cheapest {
    pub fn new(graph: &Graph) -> Cheapest {
        let nodes = Vec::from_iter(
            graph.nodes().iter().map(|node| node.clone().map_children(|child| graph.find(child))),
        );
        let mut users = FxHashMap::<Id, Vec<usize>>::default();
        for (position, node) in nodes.iter().enumerate() {
            node.for_each(|child| users.entry(child).or_default().push(position));
        }
        let mut unsettled = Vec::from_iter(nodes.iter().map(Node::len));
        let mut choices = FxHashMap::<Id, Choice>::default();
        let offer = |position: usize, choices: &FxHashMap<Id, Choice>| {
            let node = &nodes[position];
            let own = weight(graph.analysis.operators.op(node), node.is_leaf());
            Reverse((
                node.fold(own, |sum, child| sum.saturating_add(choices[&child].cost)),
                position,
            ))
        };
        let leaves = (0..nodes.len()).filter(|&position| unsettled[position] == 0);
        let mut offers = BinaryHeap::from_iter(leaves.map(|position| offer(position, &choices)));
        while let Some(Reverse((cost, position))) = offers.pop() {
            let id = graph.find(position.into());
            choices.entry(id).or_insert_with(|| Choice { cost, node: nodes[position].clone() });
            for user in users.remove(&id).into_iter().flatten() {
                unsettled[user] -= 1;
                offers.extend((unsettled[user] == 0).then(|| offer(user, &choices)));
            }
        }
        Cheapest(choices)
    }

    /// Builds the term of a canonical class from the leaves up. `done` has the classes that are built.
    pub fn fold<T: Copy>(
        &self,
        id: Id,
        done: &mut FxHashMap<Id, T>,
        make: &mut impl FnMut(&Node, Vec<T>) -> T,
    ) -> T {
        if let Some(&known) = done.get(&id) {
            return known;
        }
        let node = &self.0[&id].node;
        let children =
            node.children.iter().map(|&child| deep(|| self.fold(child, done, make))).collect();
        *done.entry(id).or_insert(make(node, children))
    }

    pub fn terms(&self, graph: &Graph, roots: &[Id], build: &Builder) -> Vec<Term> {
        let (operators, mut done) = (&graph.analysis.operators, FxHashMap::default());
        let mut make = |node: &Node, mut arguments: Vec<Term>| {
            let (op, sort) = (operators.op(node).clone(), operators.sort(node));
            if op == Op::Concat {
                arguments =
                    arguments.into_iter().flat_map(|part| short_parts(build, part)).collect();
            }
            build.remake(
                formula::Node { op, arguments: Vec::new(), sort, has_exists: false },
                arguments,
            )
        };
        roots.iter().map(|&root| self.fold(graph.find(root), &mut done, &mut make)).collect()
    }
}

/// The parts of a short concatenation, or else the word itself.
fn short_parts(build: &Builder, word: Term) -> Vec<Term> {
    let formula::Node { op, arguments, .. } = &build.0.borrow()[word];
    if *op == Op::Concat && arguments.len() < MOST_REGROUPED {
        arguments.clone()
    } else {
        vec![word]
    }
}
