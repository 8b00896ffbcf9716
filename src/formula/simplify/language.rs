//! Terms as egg's nodes.

use egg::{Id, Language};
use smallvec::SmallVec;

use crate::base::collections::OrderedSet;
use crate::formula::{Op, Sort};

/// A concatenation of at most this many parts becomes nested pairs, which patterns can regroup.
/// There are cubically many such pairs, so a longer one stays whole, and no pattern looks into it.
pub const MOST_REGROUPED: usize = 5;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node {
    /// A position in [`Operators`].
    pub operator: usize,
    pub children: SmallVec<[Id; 4]>,
}

impl Language for Node {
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

/// The operators that nodes have, each with the sort of its result.
#[derive(Clone, Default)]
pub struct Operators(OrderedSet<(Op, Sort)>);

impl Operators {
    pub fn node(&mut self, op: Op, children: &[Id], sort: Sort) -> Node {
        Node { operator: self.0.insert_full((op, sort)).0, children: children.into() }
    }

    pub fn op(&self, node: &Node) -> &Op {
        &self.0[node.operator].0
    }

    pub fn sort(&self, node: &Node) -> Sort {
        self.0[node.operator].1
    }
}

/// Gives `node`, whose operator is `op`, to `add`: as nested pairs if it is a short concatenation.
pub fn add_in_pairs(op: &Op, node: Node, mut add: impl FnMut(Node) -> Id) -> Id {
    let is_short = *op == Op::Concat && node.len() <= MOST_REGROUPED;
    let pair = |rest, first| add(Node { children: [first, rest][..].into(), ..node });
    let nested = node.children.iter().copied().rev().filter(|_| is_short).reduce(pair);
    nested.unwrap_or_else(|| add(node))
}
