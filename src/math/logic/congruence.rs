//! Congruence closure that can be undone, and explains itself (Nieuwenhuis and Oliveras, 2005).
//!
//! Nodes that are equal form a class. Two applications of a function are equal if their arguments
//! are, which is noticed by a table of *signatures*: the function, and the classes of the
//! arguments. Constants differ from each other, so a class with two of them is a conflict.
//!
//! Each merge also adds an edge to a *proof forest*, between the two nodes that were found equal.
//! The edges on the one path between two nodes of a class then tell why those are equal.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sat::{Literal, Origin, Sat};
use crate::base::budget::{Budget, Stop};

/// A term, by its number.
pub type Node = usize;

/// A function and its arguments.
type Signature = (usize, Vec<Node>);

/// An edge of the proof forest, towards the top of its tree.
#[derive(Clone, Copy)]
struct ProofEdge {
    to: Node,
    /// The literal that equates its ends, or `None` if they are applications with equal arguments.
    cause: Option<Literal>,
}

#[derive(Default)]
struct Entry {
    /// The node that stands for its class. This need not be the top of its tree in the forest.
    root: Node,
    /// The members of a class form a ring.
    next: Node,
    edge: Option<ProofEdge>,
    application: Option<Signature>,
    /// The applications that it is an argument of.
    parents: Vec<Node>,
    /// The literals that equate it with another node, each with that node.
    equations: Vec<(Literal, Node)>,
    /// For a root, how many members its class has.
    size: usize,
    /// For a root, the constant in its class.
    constant: Option<Node>,
}

/// What it takes to undo a change.
enum Change {
    /// The class with the root `absorbed` was joined to another, whose constant was `old_constant`,
    /// by an edge between `ends`.
    Merge { absorbed: Node, ends: [Node; 2], old_constant: Option<Node> },
    /// This signature was entered in the table.
    Signature(Signature),
}

/// Two nodes that have to be merged, and the cause for the edge between them.
type PendingMerge = ([Node; 2], Option<Literal>);

#[derive(Default)]
pub struct Congruence {
    nodes: Vec<Entry>,
    /// The nodes that each literal equates.
    meanings: FxHashMap<Literal, [Node; 2]>,
    /// The applications, by their function and the roots of their arguments.
    signatures: FxHashMap<Signature, Node>,
    /// Oldest first, each with the length of the trail up to and including the literal that made
    /// it.
    changes: Vec<(usize, Change)>,
    /// How much of the solver's trail has been read. It is `None` after an application or an
    /// equation has been added, as the whole trail then has to be read again.
    read: Option<usize>,
}

impl Congruence {
    /// A new node, in a class of its own.
    pub fn node(&mut self, is_constant: bool) -> Node {
        let node = self.nodes.len();
        let constant = is_constant.then_some(node);
        self.nodes.push(Entry { root: node, next: node, size: 1, constant, ..Entry::default() });
        node
    }

    /// Makes `node` the result of `function` on `arguments`.
    pub fn apply(&mut self, node: Node, function: usize, arguments: Vec<Node>) {
        for &argument in &arguments {
            self.nodes[argument].parents.push(node);
        }
        self.nodes[node].application = Some((function, arguments));
        self.read = None;
    }

    /// Lets `literal` mean that two nodes are equal.
    pub fn equate(&mut self, literal: Literal, [a, b]: [Node; 2]) {
        self.nodes[a].equations.push((literal, b));
        self.nodes[b].equations.push((literal, a));
        self.meanings.insert(literal, [a, b]);
        self.read = None;
    }

    /// The node that stands for all that are equal to `node`.
    pub fn root(&self, node: Node) -> Node {
        self.nodes[node].root
    }

    /// The constant that `node` is equal to, if there is one.
    fn constant(&self, node: Node) -> Option<Node> {
        self.nodes[self.root(node)].constant
    }

    fn members(&self, root: Node) -> Vec<Node> {
        let next = |&node: &Node| Some(self.nodes[node].next).filter(|&next| next != root);
        std::iter::successors(Some(root), next).collect()
    }

    /// Undoes what was found when the trail was longer than `length`.
    pub fn backtrack(&mut self, length: usize) {
        self.read = self.read.map(|read| read.min(length));
        while let Some((_, change)) = self.changes.pop_if(|(trail, _)| *trail > length) {
            match change {
                Change::Signature(signature) => {
                    self.signatures.remove(&signature);
                }
                Change::Merge { absorbed, ends, old_constant } => {
                    self.unmerge(absorbed, ends, old_constant);
                }
            }
        }
    }

    fn unmerge(&mut self, absorbed: Node, [a, b]: [Node; 2], old_constant: Option<Node>) {
        let root = self.root(absorbed);
        self.swap_successors(absorbed, root);
        for node in self.members(absorbed) {
            self.nodes[node].root = absorbed;
        }
        self.nodes[root].size -= self.nodes[absorbed].size;
        self.nodes[root].constant = old_constant;
        // Later merges may have turned the edge round.
        let is_from_a = self.nodes[a].edge.is_some_and(|edge| edge.to == b);
        let start = if is_from_a { a } else { b };
        self.nodes[start].edge = None;
    }

    /// Joins the rings of `a` and `b`. Doing the same again parts them.
    fn swap_successors(&mut self, a: Node, b: Node) {
        (self.nodes[a].next, self.nodes[b].next) = (self.nodes[b].next, self.nodes[a].next);
    }

    /// Reads the new literals of the trail, and tells `sat` what follows. It stops at a conflict.
    pub fn propagate(&mut self, sat: &mut Sat, budget: &Budget) -> Result<(), Stop> {
        if self.read.is_none() {
            self.start_again();
        }
        let mut read = self.read.unwrap_or(0);
        while !self.meanings.is_empty()
            && let Some(&literal) = sat.trail().get(read)
        {
            let is_consistent = self.assert(literal, read + 1, sat, budget)?;
            if !is_consistent {
                // The merges of this literal may be half done, so it counts as not read.
                self.backtrack(read);
                break;
            }
            read += 1;
        }
        self.read = Some(read);
        Ok(())
    }

    /// Puts each node in a class of its own, so that an application is its own signature.
    fn start_again(&mut self) {
        self.backtrack(0);
        self.signatures.clear();
        for (node, entry) in self.nodes.iter().enumerate() {
            if let Some(application) = &entry.application {
                self.signatures.insert(application.clone(), node);
            }
        }
    }

    /// Takes in a true literal, which ends the first `trail_length` of the trail.
    /// Returns `false` for a conflict.
    fn assert(
        &mut self,
        literal: Literal,
        trail_length: usize,
        sat: &mut Sat,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        if let Some(&pair) = self.meanings.get(&literal) {
            return self.close(pair, literal, trail_length, sat, budget);
        }
        if let Some(&[a, b]) = self.meanings.get(&!literal)
            && self.root(a) == self.root(b)
        {
            // The literal says that two equal nodes differ.
            return self.imply(!literal, &[[a, b]], sat, budget);
        }
        Ok(true)
    }

    /// Tells `sat` that `literal` holds, because the nodes of each pair are equal.
    /// Returns `false` for a conflict.
    fn imply(
        &self,
        literal: Literal,
        pairs: &[[Node; 2]],
        sat: &mut Sat,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        if !sat.holds(literal) {
            budget.check()?;
            sat.imply(literal, self.explain(pairs.to_vec()), Origin::Congruence);
        }
        Ok(!sat.holds(!literal))
    }

    /// Merges a pair, and all the applications that become equal by it.
    /// Returns `false` for a conflict.
    fn close(
        &mut self,
        pair: [Node; 2],
        cause: Literal,
        trail_length: usize,
        sat: &mut Sat,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let mut pending = vec![(pair, Some(cause))];
        while let Some((mut ends, cause)) = pending.pop() {
            // The smaller class is absorbed, so that a node seldom changes its root.
            ends.sort_by_key(|&end| self.nodes[self.root(end)].size);
            let [absorbed, root] = ends.map(|end| self.root(end));
            if absorbed == root {
                continue;
            }
            let absorbed_constant = self.nodes[absorbed].constant;
            let old_constant = self.nodes[root].constant;
            let moved = self.members(absorbed);
            // If the larger class gains a constant, equations of its own members may become false.
            let gaining_constant =
                if absorbed_constant.is_some() { self.members(root) } else { Vec::new() };

            self.link(ends[0], ProofEdge { to: ends[1], cause });
            self.absorb(absorbed, &moved, root);
            self.changes.push((trail_length, Change::Merge { absorbed, ends, old_constant }));

            if let (Some(a), Some(b)) = (absorbed_constant, old_constant) {
                return self.imply(!Literal::TRUE, &[[a, b]], sat, budget);
            }
            for &node in moved.iter().chain(&gaining_constant) {
                if !self.imply_equations(node, sat, budget)? {
                    return Ok(false);
                }
            }
            for &node in &moved {
                self.update_parents(node, trail_length, &mut pending);
            }
        }
        Ok(true)
    }

    /// Moves the class of `absorbed`, which has these `members`, into that of `root`.
    fn absorb(&mut self, absorbed: Node, members: &[Node], root: Node) {
        for &node in members {
            self.nodes[node].root = root;
        }
        self.swap_successors(absorbed, root);
        self.nodes[root].size += members.len();
        self.nodes[root].constant = self.nodes[absorbed].constant.or(self.nodes[root].constant);
    }

    /// Enters the new signatures of the applications that have `node`, whose root has changed, as
    /// an argument. One whose signature is taken has to be merged with the application that has it.
    fn update_parents(&mut self, node: Node, trail_length: usize, pending: &mut Vec<PendingMerge>) {
        for &parent in &self.nodes[node].parents {
            let Some((function, arguments)) = &self.nodes[parent].application else { continue };
            let roots = arguments.iter().map(|&argument| self.root(argument)).collect();
            let signature = (*function, roots);
            match self.signatures.get(&signature) {
                Some(&congruent) => pending.push(([parent, congruent], None)),
                None => {
                    self.signatures.insert(signature.clone(), parent);
                    self.changes.push((trail_length, Change::Signature(signature)));
                }
            }
        }
    }

    /// Tells `sat` of the equations of `node` that are true, or false by two different constants.
    /// Returns `false` for a conflict.
    fn imply_equations(&self, node: Node, sat: &mut Sat, budget: &Budget) -> Result<bool, Stop> {
        for &(literal, other) in &self.nodes[node].equations {
            let is_consistent = if self.root(node) == self.root(other) {
                self.imply(literal, &[[node, other]], sat, budget)?
            } else if let (Some(a), Some(b)) = (self.constant(node), self.constant(other)) {
                self.imply(!literal, &[[node, a], [other, b]], sat, budget)?
            } else {
                true
            };
            if !is_consistent {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Gives `node` a new edge in the proof forest. A node has only one, so the edges from it to
    /// the old top of its tree are turned round.
    fn link(&mut self, mut node: Node, mut edge: ProofEdge) {
        while let Some(old) = self.nodes[node].edge.replace(edge) {
            edge = ProofEdge { to: node, cause: old.cause };
            node = old.to;
        }
    }

    /// The literals that make the nodes of each pair equal.
    fn explain(&self, mut pairs: Vec<[Node; 2]>) -> Vec<Literal> {
        let mut causes = Vec::new();
        let mut explained = FxHashSet::default();
        while let Some(pair) = pairs.pop() {
            for node in self.path_between(pair) {
                if !explained.insert(node) {
                    continue;
                }
                let Some(ProofEdge { to, cause }) = self.nodes[node].edge else { continue };
                match cause {
                    Some(literal) => causes.push(literal),
                    None => {
                        let arguments = self.arguments(node).iter().zip(self.arguments(to));
                        pairs.extend(arguments.map(|(&a, &b)| [a, b]));
                    }
                }
            }
        }
        causes
    }

    /// The nodes whose edges make the path between two nodes of one tree.
    fn path_between(&self, [a, b]: [Node; 2]) -> impl Iterator<Item = Node> {
        let mut from_a = self.path_to_top(a);
        let mut from_b = self.path_to_top(b);
        // From the nearest common ancestor on, the two paths are the same.
        while !from_a.is_empty() && from_a.last() == from_b.last() {
            from_a.pop();
            from_b.pop();
        }
        from_a.into_iter().chain(from_b)
    }

    fn path_to_top(&self, start: Node) -> Vec<Node> {
        let above = |&node: &Node| self.nodes[node].edge.map(|edge| edge.to);
        std::iter::successors(Some(start), above).collect()
    }

    fn arguments(&self, node: Node) -> &[Node] {
        self.nodes[node].application.as_ref().map_or(&[], |(_, arguments)| arguments)
    }
}
