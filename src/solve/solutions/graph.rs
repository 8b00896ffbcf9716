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

/// The word that an edge gives to each variable that it changes.
pub type EdgeWords = IndexMap<Variable, Vec<Element>>;

#[derive(Clone)]
pub struct SolutionNode {
    /// What is left to solve. At an accepting node, its clauses restrict the choice of words.
    pub state: State,
    pub is_accepting: bool,
    pub edges: Vec<SolutionEdge>,
}

#[derive(Clone, PartialEq)]
pub struct SolutionEdge {
    pub to: usize,
    pub words: EdgeWords,
}

#[derive(Clone)]
pub struct SolutionGraph {
    /// The problem's own, and then any that splits needed besides.
    pub variables: OrderedSet<Variable>,
    /// How many are the problem's own.
    pub own: usize,
    pub nodes: Vec<SolutionNode>,
}

impl SolutionNode {
    pub fn new(state: State) -> SolutionNode {
        SolutionNode { state, is_accepting: false, edges: Vec::new() }
    }

    /// An accepting node, whose words are free but for `clauses`.
    pub fn accepting(clauses: Vec<Clause>) -> SolutionNode {
        let state = State { clauses, ..State::new(vec![Default::default()]) };
        SolutionNode { is_accepting: true, ..SolutionNode::new(state) }
    }

    /// Adds an edge, unless the node has it already.
    pub fn link(&mut self, to: usize, words: EdgeWords) {
        let edge = SolutionEdge { to, words };
        if !self.edges.contains(&edge) {
            self.edges.push(edge);
        }
    }
}

impl SolutionEdge {
    pub fn word(&self, variable: Variable) -> Vec<Element> {
        self.words.get(&variable).cloned().unwrap_or_else(|| vec![Element::Variable(variable)])
    }
}

/// The graph's names for the variables of a node of the search.
type Naming = IndexMap<Variable, Variable>;

impl SolutionGraph {
    /// A graph with only its start, and so with no solution.
    pub fn new(first: State, variables: OrderedSet<Variable>) -> SolutionGraph {
        SolutionGraph { own: variables.len(), variables, nodes: vec![SolutionNode::new(first)] }
    }

    /// The graph that a search has found so far, for a problem with these `variables`.
    pub fn of(
        search: &SplitSearch,
        variables: OrderedSet<Variable>,
    ) -> Result<SolutionGraph, Stop> {
        let mut graph = SolutionGraph { own: variables.len(), variables, nodes: Vec::new() };
        let mut namings: Vec<Option<Naming>> = vec![None; search.nodes.len()];
        namings[0] = Some(search.state(0).all_variables().iter().map(|&own| (own, own)).collect());
        for (number, found) in search.nodes.iter().enumerate() {
            let mut node = SolutionNode::new(found.case.state.clone());
            // Its parent has a lower number, and has named it.
            let naming = namings[number].clone().unwrap_or_default();
            node.state.rename_variables(|old| naming[&old]);
            node.is_accepting = number > 0 && node.state.is_trivial();
            for edge in &found.edges {
                let (words, names) =
                    graph.rename(search.state(number), &naming, edge, namings[edge.to].as_ref())?;
                // The first edge to a node gives the names to its variables.
                if namings[edge.to].is_none() {
                    let own = search.state(edge.to).all_variables().into_iter();
                    let given = edge.variables.iter().map(|name| names[name]);
                    namings[edge.to] = Some(own.zip(given).collect());
                }
                node.link(edge.to, words);
            }
            graph.nodes.push(node);
        }
        Ok(graph)
    }

    /// An edge of the search in the graph's names, and the names that this gives to the variables
    /// of its case.
    ///
    /// `old` names the variables of the state that it comes `from`. If the node that it leads to
    /// has been named already, `target` has those names, and the case must use them.
    fn rename(
        &mut self,
        from: &State,
        old: &Naming,
        edge: &splits::SplitEdge,
        target: Option<&Naming>,
    ) -> Result<(EdgeWords, Naming), Stop> {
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

        // A variable keeps its name if it can. Else it takes the name of one that it is a part of,
        // if that is free, and else a spare one.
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
        let mut words: EdgeWords = composed
            .iter()
            .map(|(whole, word)| (old[whole], word.iter().filter_map(element).collect()))
            .collect();
        for name in displaced {
            words.insert(name, vec![Element::Variable(self.spare(&mut taken))]);
        }
        words.retain(|&name, word| *word != [Element::Variable(name)]);
        words.sort_keys();
        Ok((words, names))
    }

    /// Takes a name that is not `taken` yet: one of the graph, or else a new one.
    fn spare(&mut self, taken: &mut OrderedSet<Variable>) -> Variable {
        let new = (1..).map(|number| Variable::new(&format!("Z{number}")));
        let name = self.variables.iter().copied().chain(new).find(|&name| taken.insert(name));
        let name = name.expect("there is no end to the names");
        self.variables.insert(name);
        name
    }

    /// Adds the solutions of `other`, a graph for the same problem.
    pub fn unite(&mut self, other: SolutionGraph) {
        let offset = self.nodes.len();
        self.variables.extend(other.variables);
        self.nodes[0].link(offset, EdgeWords::new());
        for mut node in other.nodes {
            for edge in &mut node.edges {
                edge.to += offset;
            }
            self.nodes.push(node);
        }
    }

    pub fn has_solutions(&self) -> bool {
        self.nodes.iter().any(|node| node.is_accepting)
    }

    /// The nodes that lead to an accepting one, the nearest first, each with its first edge there.
    pub fn ways_out(&self) -> IndexMap<usize, &SolutionEdge> {
        let mut arriving = vec![Vec::new(); self.nodes.len()];
        for (from, node) in self.nodes.iter().enumerate() {
            for edge in &node.edges {
                arriving[edge.to].push((from, edge));
            }
        }
        let mut reached: VecDeque<usize> =
            (0..self.nodes.len()).filter(|&node| self.nodes[node].is_accepting).collect();
        let mut ways = IndexMap::new();
        while let Some(node) = reached.pop_front() {
            for &(from, edge) in &arriving[node] {
                if !ways.contains_key(&from) {
                    ways.insert(from, edge);
                    reached.push_back(from);
                }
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
                if live[edge.to].len() > before {
                    pending.push(edge.to);
                }
            }
        }
        for variables in &mut live {
            variables.sort();
        }
        live
    }

    /// The same solutions without what bears on none: nodes that lead nowhere, words for variables
    /// that are gone, and a start that only leads on. Nodes are numbered by their distance.
    pub fn trimmed(&self) -> SolutionGraph {
        let ways = self.ways_out();
        let is_useful =
            |edge: &&SolutionEdge| ways.contains_key(&edge.to) || self.nodes[edge.to].is_accepting;
        let mut start = 0;
        while let [only] = Vec::from_iter(self.nodes[start].edges.iter().filter(is_useful))[..]
            && only.words.is_empty()
            && !self.nodes[start].is_accepting
        {
            start = only.to;
        }
        // The old number of each new node, in the order of a breadth-first search.
        let mut order = OrderedSet::from_iter([start]);
        let mut nodes = Vec::new();
        while let Some(&number) = order.get_index(nodes.len()) {
            let old = &self.nodes[number];
            let mut edges = Vec::new();
            for edge in old.edges.iter().filter(is_useful) {
                let (to, _) = order.insert_full(edge.to);
                edges.push(SolutionEdge { to, words: edge.words.clone() });
            }
            nodes.push(SolutionNode {
                state: old.state.clone(),
                is_accepting: old.is_accepting,
                edges,
            });
        }
        let mut graph = SolutionGraph { variables: self.variables.clone(), own: self.own, nodes };
        graph.drop_dead_words();
        graph
    }

    /// Drops the words for variables that are not [live](Self::live), and the edges that then
    /// repeat another.
    fn drop_dead_words(&mut self) {
        for (live, node) in self.live().into_iter().zip(&mut self.nodes) {
            // A node may have an edge for each pair of letters, too many to compare one by one.
            let mut seen = OrderedSet::default();
            node.edges.retain_mut(|SolutionEdge { to, words }| {
                words.retain(|name, _| live.contains(name));
                let in_order = live.iter().map(|name| words.get(name).cloned());
                seen.insert((*to, Vec::from_iter(in_order)))
            });
        }
    }
}
