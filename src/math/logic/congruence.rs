//! Congruence closure that can be undone, and explains itself (Nieuwenhuis and Oliveras, 2005).
//!
//! Nodes that are equal form a class, and two applications of a function are equal if their
//! arguments are. Each merge also adds an edge to a forest, so the one path between two nodes of a
//! class tells why they are equal. Constants differ from each other.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sat::{Literal, Origin, Sat};
use crate::base::budget::{Budget, Stop};

/// A term, by its number.
pub type Node = usize;

/// A function and its arguments.
type Signature = (usize, Vec<Node>);

/// An edge of the forest: the literal that made it, or else it joins congruent applications.
#[derive(Clone, Copy)]
struct Edge {
    to: Node,
    cause: Option<Literal>,
}

#[derive(Default)]
struct Entry {
    root: Node,
    /// The members of a class form a ring.
    next: Node,
    edge: Option<Edge>,
    application: Option<Signature>,
    /// The applications that it is an argument of, and the literals that equate it with a node.
    parents: Vec<Node>,
    equations: Vec<(Literal, Node)>,
    /// Of a root: the members of its class, and the constant among them.
    size: usize,
    constant: Option<Node>,
}

enum Change {
    Merge { absorbed: Node, ends: [Node; 2], constant: Option<Node> },
    Signature(Signature),
}

#[derive(Default)]
pub struct Congruence {
    nodes: Vec<Entry>,
    /// The nodes that each literal equates.
    meanings: FxHashMap<Literal, [Node; 2]>,
    /// The applications, by the roots of their arguments.
    signatures: FxHashMap<Signature, Node>,
    /// With the length that the trail had at the time.
    changes: Vec<(usize, Change)>,
    /// How much of the trail has been read. When nodes are added, it is all read again.
    read: Option<usize>,
}

impl Congruence {
    pub fn node(&mut self, is_constant: bool) -> Node {
        let node = self.nodes.len();
        let constant = is_constant.then_some(node);
        self.nodes.push(Entry { root: node, next: node, size: 1, constant, ..Entry::default() });
        node
    }

    /// Makes `node` the result of `function` on `arguments`.
    pub fn apply(&mut self, node: Node, function: usize, arguments: Vec<Node>) {
        arguments.iter().for_each(|&argument| self.nodes[argument].parents.push(node));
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

    fn members(&self, root: Node) -> Vec<Node> {
        let next = |&node: &Node| Some(self.nodes[node].next).filter(|&next| next != root);
        std::iter::successors(Some(root), next).collect()
    }

    /// Undoes what was found when the trail was longer than `length`.
    pub fn backtrack(&mut self, length: usize) {
        self.read = self.read.map(|read| read.min(length));
        while let Some((_, change)) = self.changes.pop_if(|(trail, _)| *trail > length) {
            match change {
                Change::Signature(signature) => drop(self.signatures.remove(&signature)),
                Change::Merge { absorbed, ends: [a, b], constant } => {
                    let root = self.root(absorbed);
                    self.swap_rings(absorbed, root);
                    self.members(absorbed)
                        .into_iter()
                        .for_each(|node| self.nodes[node].root = absorbed);
                    self.nodes[root].size -= self.nodes[absorbed].size;
                    self.nodes[root].constant = constant;
                    let is_from_a = self.nodes[a].edge.is_some_and(|edge| edge.to == b);
                    self.nodes[if is_from_a { a } else { b }].edge = None;
                }
            }
        }
    }

    fn swap_rings(&mut self, a: Node, b: Node) {
        (self.nodes[a].next, self.nodes[b].next) = (self.nodes[b].next, self.nodes[a].next);
    }

    /// Reads the new literals of the trail, and tells `sat` what follows. A conflict ends this.
    pub fn propagate(&mut self, sat: &mut Sat, budget: &Budget) -> Result<(), Stop> {
        if self.read.is_none() {
            self.backtrack(0);
            self.signatures.clear();
            for (node, entry) in self.nodes.iter().enumerate() {
                self.signatures
                    .extend(entry.application.clone().map(|signature| (signature, node)));
            }
        }
        let mut read = self.read.unwrap_or(0);
        while let Some(&literal) = sat.trail().get(read).filter(|_| !self.meanings.is_empty()) {
            read += 1;
            let is_consistent = match (self.meanings.get(&literal), self.meanings.get(&!literal)) {
                (Some(&pair), _) => self.close(pair, literal, read, sat, budget)?,
                (_, Some(&[a, b])) if self.root(a) == self.root(b) => {
                    self.tell(!literal, &[[a, b]], sat, budget)?
                }
                _ => true,
            };
            if !is_consistent {
                read -= 1;
                self.backtrack(read);
                break;
            }
        }
        self.read = Some(read);
        Ok(())
    }

    /// Implies `literal`, as the nodes of each pair are equal. Returns `false` for a conflict.
    fn tell(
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

    /// Merges a pair and all that follow. Returns `false` for a conflict.
    fn close(
        &mut self,
        pair: [Node; 2],
        cause: Literal,
        time: usize,
        sat: &mut Sat,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let mut waiting = vec![(pair, Some(cause))];
        while let Some((mut ends, cause)) = waiting.pop() {
            ends.sort_by_key(|&end| self.nodes[self.root(end)].size);
            let roots @ [absorbed, root] = ends.map(|end| self.root(end));
            if absorbed == root {
                continue;
            }
            let constants = roots.map(|root| self.nodes[root].constant);
            let moved = self.members(absorbed);
            let told = if constants[0].is_some() { self.members(root) } else { Vec::new() };
            self.link(ends[0], Edge { to: ends[1], cause });
            moved.iter().for_each(|&node| self.nodes[node].root = root);
            self.swap_rings(absorbed, root);
            self.nodes[root].size += moved.len();
            self.nodes[root].constant = constants[0].or(constants[1]);
            self.changes.push((time, Change::Merge { absorbed, ends, constant: constants[1] }));
            if let [Some(a), Some(b)] = constants {
                return self.tell(!Literal::TRUE, &[[a, b]], sat, budget);
            }
            for &node in moved.iter().chain(&told) {
                if !self.settle_equations(node, sat, budget)? {
                    return Ok(false);
                }
            }
            for &parent in moved.iter().flat_map(|&node| &self.nodes[node].parents) {
                let Some((function, arguments)) = &self.nodes[parent].application else { continue };
                let signature =
                    (*function, arguments.iter().map(|&node| self.root(node)).collect());
                match self.signatures.get(&signature) {
                    Some(&twin) => waiting.push(([parent, twin], None)),
                    None => {
                        self.signatures.insert(signature.clone(), parent);
                        self.changes.push((time, Change::Signature(signature)));
                    }
                }
            }
        }
        Ok(true)
    }

    /// Implies the equations of `node` that hold or cannot. Returns `false` for a conflict.
    fn settle_equations(&self, node: Node, sat: &mut Sat, budget: &Budget) -> Result<bool, Stop> {
        for &(literal, other) in &self.nodes[node].equations {
            let is_consistent = match [node, other].map(|end| self.nodes[self.root(end)].constant) {
                _ if self.root(node) == self.root(other) => {
                    self.tell(literal, &[[node, other]], sat, budget)?
                }
                [Some(a), Some(b)] => self.tell(!literal, &[[node, a], [other, b]], sat, budget)?,
                _ => true,
            };
            if !is_consistent {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Gives `node` a new edge, and turns those above it round.
    fn link(&mut self, mut node: Node, mut edge: Edge) {
        while let Some(old) = self.nodes[node].edge.replace(edge) {
            (edge, node) = (Edge { to: node, cause: old.cause }, old.to);
        }
    }

    /// The literals that make the nodes of each pair equal.
    fn explain(&self, mut pairs: Vec<[Node; 2]>) -> Vec<Literal> {
        let (mut causes, mut passed) = (Vec::new(), FxHashSet::default());
        while let Some(pair) = pairs.pop() {
            let above = |&node: &Node| self.nodes[node].edge.map(|edge| edge.to);
            let [mut a, mut b] =
                pair.map(|end| Vec::from_iter(std::iter::successors(Some(end), above)));
            while a.pop_if(|top| b.last() == Some(top)).is_some() {
                b.pop();
            }
            for node in a.into_iter().chain(b).filter(|&node| passed.insert(node)) {
                let arguments =
                    |node: Node| self.nodes[node].application.iter().flat_map(|(_, all)| all);
                match self.nodes[node].edge {
                    Some(Edge { cause: Some(literal), .. }) => causes.push(literal),
                    Some(Edge { to, .. }) => {
                        pairs.extend(arguments(node).zip(arguments(to)).map(|(&a, &b)| [a, b]))
                    }
                    None => {}
                }
            }
        }
        causes
    }
}
