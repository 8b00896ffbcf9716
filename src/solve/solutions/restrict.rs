//! Carrying clauses through a graph.
//!
//! Normalising drops a clause that cannot decide whether there is a solution, though it does decide
//! which there are. So the graph is found for the equations alone, and each node is then paired with
//! what is asked of its variables. Under `X → Y a`, `X ≠ a…` asks that Y is not empty and does not
//! start with `a`. There are finitely many such demands, so the graph stays finite.

use std::collections::BTreeSet;

use super::graph::{Edge, Graph, Node, Words};
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::calculus::state::{Clause, Element, End, Letter, Restriction, Variable};

/// The memory that a node takes, roughly.
const NODE_BYTES: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Fact {
    Empty,
    NonEmpty,
    Without(End, Letter),
}

/// Facts about variables, which must all hold.
type Facts = BTreeSet<(Variable, Fact)>;

/// Ways for something to hold, of which one is enough.
type Ways = Vec<Facts>;

/// Each way to have one way of each of `all`.
fn every(all: impl IntoIterator<Item = Ways>, budget: &Budget) -> Result<Ways, Stop> {
    let mut ways = OrderedSet::from_iter([Facts::new()]);
    for choices in all {
        budget
            .check()
            .and_then(|()| budget.check_memory(ways.len() * choices.len() * NODE_BYTES))?;
        let both = ways.iter().flat_map(|way| choices.iter().map(move |choice| way | choice));
        ways = both.filter_map(settled).collect();
    }
    Ok(ways.into_iter().collect())
}

/// `facts` without those that follow from a variable's being empty; `None` if they cannot all hold.
fn settled(facts: Facts) -> Option<Facts> {
    let is_empty = |variable| facts.contains(&(variable, Fact::Empty));
    let kept = facts
        .iter()
        .filter(|&&(variable, fact)| !(matches!(fact, Fact::Without(..)) && is_empty(variable)));
    kept.map(|&(variable, fact)| {
        (fact != Fact::NonEmpty || !is_empty(variable)).then_some((variable, fact))
    })
    .collect()
}

/// The ways in which `fact` holds of `word`: by which of its elements, from one end, is the first
/// that is not empty.
fn ways(fact: Fact, mut word: Vec<Element>) -> Ways {
    if fact == Fact::NonEmpty && word.iter().any(|element| element.letter().is_some()) {
        return vec![Facts::new()];
    } else if matches!(fact, Fact::Without(End::Last, _)) {
        word.reverse();
    }
    let (mut ways, mut passed) = (Ways::new(), Facts::new());
    for (position, &element) in word.iter().enumerate() {
        match (element, fact) {
            (Element::Letter(letter), _) => {
                ways.extend(
                    matches!(fact, Fact::Without(_, barred) if barred != letter).then_some(passed),
                );
                return ways;
            }
            (Element::Variable(last), _) if position + 1 == word.len() => {
                passed.insert((last, fact));
                ways.push(passed);
                return ways;
            }
            (Element::Variable(_), Fact::Empty) => {}
            (Element::Variable(part), _) => {
                ways.push(&passed | &Facts::from([(part, fact), (part, Fact::NonEmpty)]))
            }
        }
        passed.extend(element.variable().map(|part| (part, Fact::Empty)));
    }
    Vec::from_iter((fact != Fact::NonEmpty).then_some(passed))
}

fn clause(&(variable, fact): &(Variable, Fact)) -> Option<Clause> {
    match fact {
        Fact::Empty => None,
        Fact::NonEmpty => Some(Clause::NonEmpty(variable)),
        Fact::Without(end, letter) => Some(Clause::One(Restriction { variable, end, letter })),
    }
}

impl Graph {
    /// The graph of those of its solutions that meet `clauses`, whose letters have no conditions.
    pub fn restricted(&self, clauses: &[Clause], budget: &Budget) -> Result<Graph, Stop> {
        let literals = |clause: &Clause| {
            let ends = clause
                .restrictions()
                .iter()
                .map(|it| (it.variable, Fact::Without(it.end, it.letter)));
            let literals =
                ends.chain(clause.non_empty().map(|variable| (variable, Fact::NonEmpty)));
            literals.map(|literal| Facts::from([literal])).collect()
        };
        // A node is an old one, or the start, or one that accepts; the latter two have no number.
        let mut pairs = OrderedSet::from_iter([None]);
        let mut start = Node::new(self.nodes[0].state.clone());
        start.state.clauses = clauses.into();
        let link = |node: &mut Node,
                    pairs: &mut OrderedSet<_>,
                    to: usize,
                    mut facts: Facts,
                    mut words: Words| {
            // What must be empty at the end is erased on the way there.
            let to = Some(to).filter(|&to| !self.nodes[to].is_accepting);
            for (erased, _) in
                facts.extract_if(.., |(_, fact)| to.is_none() && *fact == Fact::Empty)
            {
                words.entry(erased).or_default();
                words
                    .values_mut()
                    .for_each(|word| word.retain(|&part| part != Element::Variable(erased)));
            }
            node.link(pairs.insert_full(Some((to, facts))).0, words);
        };
        for facts in every(clauses.iter().map(literals), budget)? {
            link(&mut start, &mut pairs, 0, facts, Words::new());
        }
        let mut nodes = vec![start];
        while let Some(Some((old, facts))) = pairs.get_index(nodes.len()).cloned() {
            budget.check_memory(pairs.len() * NODE_BYTES)?;
            let mut node = Node::accepting(facts.iter().filter_map(clause).collect());
            if let Some(old) = old.map(|old| &self.nodes[old]) {
                (node.is_accepting, node.state.equations) = (false, old.state.equations.clone());
                let empty = facts.iter().filter(|(_, fact)| *fact == Fact::Empty);
                node.state
                    .equations
                    .extend(empty.map(|&(name, _)| [vec![Element::Variable(name)], Vec::new()]));
                for edge @ Edge { to, words } in &old.edges {
                    for next in every(
                        facts.iter().map(|&(name, fact)| ways(fact, edge.word(name))),
                        budget,
                    )? {
                        link(&mut node, &mut pairs, *to, next, words.clone());
                    }
                }
            }
            nodes.push(node);
        }
        Ok(Graph { variables: self.variables.clone(), own: self.own, nodes })
    }

    /// Whether the words at each accepting node are wholly free.
    pub fn is_free(&self) -> bool {
        self.nodes.iter().all(|node| !node.is_accepting || node.state.clauses.is_empty())
    }

    /// The same solutions over `letters`, with the ends of restricted words spelled out by edges.
    pub fn freed(&self, letters: &[Letter]) -> Graph {
        let mut graph = self.clone();
        for number in 0.. {
            let (next, Some(node)) = (graph.nodes.len(), graph.nodes.get_mut(number)) else {
                break;
            };
            let about = |clause: &Clause| {
                clause.non_empty().or(clause.restrictions().first().map(|it| it.variable))
            };
            let Some(variable) =
                node.state.clauses.first().and_then(about).filter(|_| node.is_accepting)
            else {
                continue;
            };
            let (own, rest): (Vec<Clause>, _) =
                node.state.clauses.iter().partition(|clause| about(clause) == Some(variable));
            let allowed = |end| {
                let is_allowed = |&&letter: &&Letter| {
                    !own.contains(&Clause::One(Restriction { variable, end, letter }))
                };
                Vec::from_iter(
                    letters.iter().filter(is_allowed).map(|&letter| Element::Letter(letter)),
                )
            };
            let ([firsts, lasts], middle) = (End::BOTH.map(allowed), Element::Variable(variable));
            let mut words =
                Vec::from_iter((!own.contains(&Clause::NonEmpty(variable))).then(Vec::new));
            for &first in &firsts {
                if lasts.len() == letters.len() {
                    words.push(vec![first, middle]);
                } else {
                    words.extend(lasts.contains(&first).then(|| vec![first]));
                    words.extend(lasts.iter().map(|&last| vec![first, middle, last]));
                }
            }
            node.is_accepting = false;
            node.edges.extend(
                words.into_iter().map(|word| Edge { to: next, words: [(variable, word)].into() }),
            );
            graph.nodes.push(Node::accepting(rest));
        }
        graph.trimmed()
    }
}
