//! Terms as egg's nodes.

use egg::{Id, Language};
use smallvec::SmallVec;

use crate::base::collections::OrderedSet;
use crate::formula::{Op, Sort};

/// A concatenation of at most this many parts becomes nested pairs, which patterns can regroup.
/// There are cubically many such pairs, so a longer one stays whole, and no pattern looks into it.
pub const MOST_REGROUPED: usize = 5;

/// An operator on classes of the e-graph.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ENode {
    /// A position in [`Operators`].
    pub operator: usize,
    pub children: SmallVec<[Id; 4]>,
}

impl Language for ENode {
    type Discriminant = usize;

    fn discriminant(&self) -> usize {
        self.operator
    }

    fn matches(&self, other: &Self) -> bool {
        self.operator == other.operator && self.children.len() == other.children.len()
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

/// The operators that nodes have, each with the sort of its result. An [`Op`] may hold a word or a
/// language, so a node has only its number here, which is quick to copy, hash and compare.
#[derive(Clone, Default)]
pub struct Operators(OrderedSet<(Op, Sort)>);

impl Operators {
    pub fn node(&mut self, op: Op, children: &[Id], sort: Sort) -> ENode {
        ENode { operator: self.0.insert_full((op, sort)).0, children: children.into() }
    }

    pub fn op(&self, node: &ENode) -> &Op {
        &self.0[node.operator].0
    }

    pub fn sort(&self, node: &ENode) -> Sort {
        self.0[node.operator].1
    }
}

/// Gives `node`, whose operator is `op`, to `add`, and returns its class. A short concatenation
/// goes as nested pairs: `a·b·c` as `a·(b·c)`. One of a single part is just that part.
pub fn add_in_pairs(op: &Op, node: ENode, mut add: impl FnMut(ENode) -> Id) -> Id {
    if *op == Op::Concat
        && node.len() <= MOST_REGROUPED
        && let Some((&last, others)) = node.children.split_last()
    {
        let mut rest = last;
        for &first in others.iter().rev() {
            rest = add(ENode { operator: node.operator, children: [first, rest][..].into() });
        }
        return rest;
    }
    add(node)
}
