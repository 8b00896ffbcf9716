//! Graphs of substitutions, whose paths spell solutions.
//!
//! An edge gives the old variables in terms of the new, all at once, and one that it does not name
//! stays. Give the variables any words at an accepting node, and undo a path from node 0: that is a
//! solution. All nodes use the same names, so that a cycle can be gone round again.

use std::collections::VecDeque;

use indexmap::IndexMap;

use crate::base::budget::Stop;
use crate::base::collections::OrderedSet;
use crate::calculus::recompress::Piece;
use crate::calculus::state::{Clause, Element, State, Variable};
use crate::solve::steps::splits::{self, SplitSearch};

pub type Words = IndexMap<Variable, Vec<Element>>;

#[derive(Clone)]
pub struct Node {
    /// What is left to solve. At an accepting node, its clauses restrict the choice of words.
    pub state: State,
    pub is_accepting: bool,
    pub edges: Vec<Edge>,
}

#[derive(Clone, PartialEq)]
pub struct Edge {
    pub to: usize,
    pub words: Words,
}

#[derive(Clone)]
pub struct Graph {
    /// The problem's own, and then any that splits needed besides.
    pub variables: OrderedSet<Variable>,
    /// How many are the problem's own.
    pub own: usize,
    pub nodes: Vec<Node>,
}

impl Node {
    pub fn new(state: State) -> Node {
        Node { state, is_accepting: false, edges: Vec::new() }
    }

    /// An accepting node, whose words are free but for `clauses`.
    pub fn accepting(clauses: Vec<Clause>) -> Node {
        let state = State { clauses, ..State::new(vec![Default::default()]) };
        Node { is_accepting: true, ..Node::new(state) }
    }

    pub fn link(&mut self, to: usize, words: Words) {
        let edge = Edge { to, words };
        if !self.edges.contains(&edge) {
            self.edges.push(edge);
        }
    }
}

impl Edge {
    pub fn word(&self, variable: Variable) -> Vec<Element> {
        self.words.get(&variable).cloned().unwrap_or_else(|| vec![Element::Variable(variable)])
    }
}

/// The graph's names for the variables of a node of the search.
type Naming = IndexMap<Variable, Variable>;

impl Graph {
    /// A graph with only its start, and so with no solution.
    pub fn new(first: State, variables: OrderedSet<Variable>) -> Graph {
        Graph { own: variables.len(), variables, nodes: vec![Node::new(first)] }
    }

    /// The graph that a search has found so far, for a problem with these `variables`.
    pub fn of(search: &SplitSearch, variables: OrderedSet<Variable>) -> Result<Graph, Stop> {
        let mut graph = Graph { own: variables.len(), variables, nodes: Vec::new() };
        let mut namings: Vec<Option<Naming>> = vec![None; search.nodes.len()];
        namings[0] = Some(search.state(0).all_variables().iter().map(|&own| (own, own)).collect());
        for (number, found) in search.nodes.iter().enumerate() {
            let mut node = Node::new(found.case.state.clone());
            // Its parent has a lower number, and has named it.
            let naming = namings[number].clone().unwrap_or_default();
            node.state.rename_variables(|old| naming[&old]);
            node.is_accepting = number > 0 && node.state.is_trivial();
            for edge in &found.edges {
                let (words, names) =
                    graph.rename(search.state(number), &naming, edge, namings[edge.to].as_ref())?;
                let own = search.state(edge.to).all_variables().into_iter();
                namings[edge.to].get_or_insert_with(|| {
                    own.zip(edge.variables.iter().map(|name| names[name])).collect()
                });
                node.link(edge.to, words);
            }
            graph.nodes.push(node);
        }
        Ok(graph)
    }

    /// An edge of the search in the graph's names, and the names that this gives to the variables
    /// of its case. A new variable takes the name of one that it is a part of, if that is free.
    fn rename(
        &mut self,
        from: &State,
        old: &Naming,
        edge: &splits::Edge,
        target: Option<&Naming>,
    ) -> Result<(Words, Naming), Stop> {
        let too_long = || Stop::Incomplete("a substitution is too long to be written out".into());
        let composed = edge.record.composed(from).ok_or_else(too_long)?;
        let known = target.into_iter().flat_map(Naming::values);
        let mut names: Naming = edge.variables.iter().copied().zip(known.copied()).collect();
        let mut taken: OrderedSet<Variable> = names.values().copied().collect();

        // Variables that have left the equations stay as they are, unless their names are needed.
        let aside: OrderedSet<Variable> =
            &self.variables - &old.values().copied().collect::<OrderedSet<_>>();
        let displaced = &aside & &taken;
        taken.extend(aside);
        let parts = composed.iter().flat_map(|(whole, word)| {
            word.iter().filter_map(move |piece| Some((piece.variable()?, old[whole])))
        });
        let survivors = parts.clone().filter_map(|(part, _)| Some((part, *old.get(&part)?)));
        for (part, wish) in survivors.chain(parts.clone()) {
            if !names.contains_key(&part) && taken.insert(wish) {
                names.insert(part, wish);
            }
        }
        for part in parts.map(|(part, _)| part).chain(edge.variables.iter().copied()) {
            names.entry(part).or_insert_with(|| self.spare(&mut taken));
        }

        let element = |piece: &Piece| {
            piece.variable().map(|part| Element::Variable(names[&part])).or(piece.element())
        };
        let mut words: Words = composed
            .iter()
            .map(|(whole, word)| (old[whole], word.iter().filter_map(element).collect()))
            .collect();
        words.extend(
            displaced
                .into_iter()
                .map(|name| (name, vec![Element::Variable(self.spare(&mut taken))])),
        );
        words.retain(|&name, word| *word != [Element::Variable(name)]);
        words.sort_keys();
        Ok((words, names))
    }

    /// A name that is not `taken`; a new one if need be.
    fn spare(&mut self, taken: &mut OrderedSet<Variable>) -> Variable {
        let new = (1..).map(|number| Variable::new(&format!("Z{number}")));
        let name = self.variables.iter().copied().chain(new).find(|&name| taken.insert(name));
        let name = name.expect("there is no end to the names");
        self.variables.insert(name);
        name
    }

    /// Adds the solutions of `other`, a graph for the same problem.
    pub fn unite(&mut self, other: Graph) {
        let offset = self.nodes.len();
        self.variables.extend(other.variables);
        self.nodes[0].link(offset, Words::new());
        for mut node in other.nodes {
            node.edges.iter_mut().for_each(|edge| edge.to += offset);
            self.nodes.push(node);
        }
    }

    pub fn has_solutions(&self) -> bool {
        self.nodes.iter().any(|node| node.is_accepting)
    }

    /// The nodes that lead to an accepting one, the nearest first, each with its first edge there.
    pub fn ways_out(&self) -> IndexMap<usize, &Edge> {
        let mut arriving = vec![Vec::new(); self.nodes.len()];
        for (from, node) in self.nodes.iter().enumerate() {
            node.edges.iter().for_each(|edge| arriving[edge.to].push((from, edge)));
        }
        let mut reached: VecDeque<usize> =
            (0..self.nodes.len()).filter(|&node| self.nodes[node].is_accepting).collect();
        let mut ways = IndexMap::new();
        while let Some(node) = reached.pop_front() {
            for &(from, edge) in &arriving[node] {
                ways.entry(from).or_insert_with(|| {
                    reached.push_back(from);
                    edge
                });
            }
        }
        ways
    }

    /// For each node, the variables whose words end up in a solution, on some path to it.
    pub fn live(&self) -> Vec<OrderedSet<Variable>> {
        let mut live = vec![OrderedSet::default(); self.nodes.len()];
        live[0].extend(self.variables.iter().take(self.own));
        let mut pending = Vec::from_iter((0..self.nodes.len()).rev());
        while let Some(node) = pending.pop() {
            for edge in &self.nodes[node].edges {
                let parts = Vec::from_iter(
                    live[node].iter().flat_map(|&old| edge.word(old)).filter_map(Element::variable),
                );
                let before = live[edge.to].len();
                live[edge.to].extend(parts);
                pending.extend((live[edge.to].len() > before).then_some(edge.to));
            }
        }
        live.iter_mut().for_each(OrderedSet::sort);
        live
    }

    /// The same solutions without what bears on none: nodes that lead nowhere, words for variables
    /// that are gone, and a start that only leads on. Nodes are numbered by their distance.
    pub fn trimmed(&self) -> Graph {
        let ways = self.ways_out();
        let is_useful =
            |edge: &&Edge| ways.contains_key(&edge.to) || self.nodes[edge.to].is_accepting;
        let mut start = 0;
        while let [only] = Vec::from_iter(self.nodes[start].edges.iter().filter(is_useful))[..]
            && only.words.is_empty()
            && !self.nodes[start].is_accepting
        {
            start = only.to;
        }
        let (mut order, mut nodes) = (OrderedSet::from_iter([start]), Vec::new());
        while let Some(old) = order.get_index(nodes.len()).map(|&old| &self.nodes[old]) {
            let edge =
                |edge: &Edge| Edge { to: order.insert_full(edge.to).0, words: edge.words.clone() };
            let edges = old.edges.iter().filter(is_useful).map(edge).collect();
            nodes.push(Node { state: old.state.clone(), is_accepting: old.is_accepting, edges });
        }
        let mut graph = Graph { variables: self.variables.clone(), own: self.own, nodes };
        for (live, node) in graph.live().into_iter().zip(&mut graph.nodes) {
            // A node may have an edge for each pair of letters, too many to compare one by one.
            let mut seen = OrderedSet::default();
            node.edges.retain_mut(|Edge { to, words }| {
                words.retain(|name, _| live.contains(name));
                let in_order = live.iter().map(|name| words.get(name).cloned());
                seen.insert((*to, Vec::from_iter(in_order)))
            });
        }
        graph
    }
}
