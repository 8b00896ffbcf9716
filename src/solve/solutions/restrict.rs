//! Carrying clauses through a graph.
//!
//! Normalising drops a clause that cannot decide whether there is a solution, though it does decide
//! which there are. So the graph is found for the equations alone, and each node is then paired
//! with what is asked of its variables. Under `X → Y a`, `X ≠ a…` asks that Y is not empty and does
//! not start with `a`. There are finitely many such demands, so the graph stays finite.

use std::collections::BTreeSet;

use super::graph::{EdgeWords, SolutionEdge, SolutionGraph, SolutionNode};
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::calculus::state::{Clause, Element, End, Letter, Restriction, State, Variable};

/// The memory that a node takes, roughly.
const NODE_BYTES: usize = 2000;

/// What may be asked of a word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum WordFact {
    Empty,
    NonEmpty,
    /// It is empty, or has another letter at this end.
    Without(End, Letter),
}

/// Facts about variables, which must all hold.
type WordFacts = BTreeSet<(Variable, WordFact)>;

/// Ways for something to hold, of which one is enough.
type Ways = Vec<WordFacts>;

/// The ways for `all` to hold together: each takes one way of each.
fn every(all: impl IntoIterator<Item = Ways>, budget: &Budget) -> Result<Ways, Stop> {
    let mut ways = OrderedSet::from_iter([WordFacts::new()]);
    for choices in all {
        budget.check()?;
        budget.check_memory(ways.len() * choices.len() * NODE_BYTES)?;
        let both = ways.iter().flat_map(|way| choices.iter().map(move |choice| way | choice));
        ways = both.filter_map(simplified).collect();
    }
    Ok(ways.into_iter().collect())
}

/// `facts` without those that follow from a variable's being empty; `None` if they cannot all hold.
fn simplified(facts: WordFacts) -> Option<WordFacts> {
    let is_empty = |variable| facts.contains(&(variable, WordFact::Empty));
    let mut kept = WordFacts::new();
    for &(variable, fact) in &facts {
        match fact {
            WordFact::NonEmpty if is_empty(variable) => return None,
            WordFact::Without(..) if is_empty(variable) => {}
            _ => {
                kept.insert((variable, fact));
            }
        }
    }
    Some(kept)
}

/// The ways in which `fact` holds of `word`: by which of its elements, from one end, is the first
/// that is not empty.
fn ways(fact: WordFact, mut word: Vec<Element>) -> Ways {
    if fact == WordFact::NonEmpty && word.iter().any(|element| element.letter().is_some()) {
        return vec![WordFacts::new()];
    }
    if matches!(fact, WordFact::Without(End::Last, _)) {
        word.reverse();
    }
    let mut ways = Ways::new();
    // That the variables so far are all empty.
    let mut passed = WordFacts::new();
    for (position, &element) in word.iter().enumerate() {
        let variable = match element {
            Element::Variable(variable) => variable,
            Element::Letter(letter) => {
                if matches!(fact, WordFact::Without(_, barred) if barred != letter) {
                    ways.push(passed);
                }
                return ways;
            }
        };
        // If all before it are empty, the last variable is the whole word.
        if position + 1 == word.len() {
            passed.insert((variable, fact));
            ways.push(passed);
            return ways;
        }
        if fact != WordFact::Empty {
            ways.push(
                &passed | &WordFacts::from([(variable, fact), (variable, WordFact::NonEmpty)]),
            );
        }
        passed.insert((variable, WordFact::Empty));
    }
    // Only the empty word comes this far.
    if fact != WordFact::NonEmpty {
        ways.push(passed);
    }
    ways
}

/// The ways for a clause to hold: one for each of its literals.
fn ways_of_clause(clause: &Clause) -> Ways {
    let mut ways = Ways::new();
    for &Restriction { variable, end, letter } in clause.restrictions() {
        ways.push(WordFacts::from([(variable, WordFact::Without(end, letter))]));
    }
    if let Some(variable) = clause.non_empty() {
        ways.push(WordFacts::from([(variable, WordFact::NonEmpty)]));
    }
    ways
}

/// The clause that says a fact. That a variable is empty is an equation, and no clause.
fn clause(&(variable, fact): &(Variable, WordFact)) -> Option<Clause> {
    match fact {
        WordFact::Empty => None,
        WordFact::NonEmpty => Some(Clause::NonEmpty(variable)),
        WordFact::Without(end, letter) => Some(Clause::One(Restriction { variable, end, letter })),
    }
}

/// A node of the restricted graph.
#[derive(Clone, PartialEq, Eq, Hash)]
enum RestrictedNode {
    Start,
    /// A node of the old graph that does not accept, with what is asked of its variables.
    Inner(usize, WordFacts),
    /// Any node of the old graph that accepts, with the same.
    Accepting(WordFacts),
}

impl SolutionGraph {
    /// The graph of those of its solutions that meet `clauses`, whose letters have no conditions.
    pub fn restricted(&self, clauses: &[Clause], budget: &Budget) -> Result<SolutionGraph, Stop> {
        // The nodes that have been reached, by their new numbers. `nodes` has those that have their
        // edges.
        let mut reached = OrderedSet::from_iter([RestrictedNode::Start]);
        let mut start = SolutionNode::new(self.nodes[0].state.clone());
        start.state.clauses = clauses.into();
        for facts in every(clauses.iter().map(ways_of_clause), budget)? {
            let (target, words) = self.target(0, facts, EdgeWords::new());
            start.link(reached.insert_full(target).0, words);
        }
        let mut nodes = vec![start];
        while let Some(next) = reached.get_index(nodes.len()).cloned() {
            budget.check_memory(reached.len() * NODE_BYTES)?;
            nodes.push(match next {
                RestrictedNode::Inner(old, facts) => {
                    self.inner_node(&self.nodes[old], &facts, &mut reached, budget)?
                }
                RestrictedNode::Accepting(facts) => {
                    SolutionNode::accepting(facts.iter().filter_map(clause).collect())
                }
                RestrictedNode::Start => {
                    unreachable!("the start is node 0, and no edge leads to it")
                }
            });
        }
        Ok(SolutionGraph { variables: self.variables.clone(), own: self.own, nodes })
    }

    /// The node for `old` with `facts`. It has an edge for each old one and each way for the facts
    /// to hold after that. The nodes that those lead to are added to `reached`.
    fn inner_node(
        &self,
        old: &SolutionNode,
        facts: &WordFacts,
        reached: &mut OrderedSet<RestrictedNode>,
        budget: &Budget,
    ) -> Result<SolutionNode, Stop> {
        let mut equations = old.state.equations.clone();
        for &(variable, fact) in facts {
            if fact == WordFact::Empty {
                equations.push([vec![Element::Variable(variable)], Vec::new()]);
            }
        }
        let clauses = facts.iter().filter_map(clause).collect();
        let mut node = SolutionNode::new(State { clauses, ..State::new(equations) });
        for edge in &old.edges {
            let of_each_fact = facts.iter().map(|&(name, fact)| ways(fact, edge.word(name)));
            for next in every(of_each_fact, budget)? {
                let (target, words) = self.target(edge.to, next, edge.words.clone());
                node.link(reached.insert_full(target).0, words);
            }
        }
        Ok(node)
    }

    /// Where an edge with `words` leads that asks `facts` of the old node `to`, and the words that
    /// it then has.
    fn target(
        &self,
        to: usize,
        mut facts: WordFacts,
        mut words: EdgeWords,
    ) -> (RestrictedNode, EdgeWords) {
        if !self.nodes[to].is_accepting {
            return (RestrictedNode::Inner(to, facts), words);
        }
        // An accepting node has no equations, so what must be empty there is erased on the way.
        for (erased, _) in facts.extract_if(.., |(_, fact)| *fact == WordFact::Empty) {
            words.entry(erased).or_default();
            for word in words.values_mut() {
                word.retain(|&part| part != Element::Variable(erased));
            }
        }
        (RestrictedNode::Accepting(facts), words)
    }

    /// Whether the words at each accepting node are wholly free.
    pub fn is_free(&self) -> bool {
        self.nodes.iter().all(|node| !node.is_accepting || node.state.clauses.is_empty())
    }

    /// The same solutions over `letters`, with the ends of restricted words spelled out by edges.
    pub fn freed(&self, letters: &[Letter]) -> SolutionGraph {
        let mut graph = self.clone();
        // Each turn frees one variable of a node, and leaves its other clauses to a new node, whose
        // turn is later.
        for number in 0.. {
            let next = graph.nodes.len();
            let Some(node) = graph.nodes.get_mut(number) else { break };
            if !node.is_accepting {
                continue;
            }
            let Some(variable) = node.state.clauses.first().and_then(subject) else { continue };
            let (own, rest): (Vec<Clause>, _) =
                node.state.clauses.iter().partition(|clause| subject(clause) == Some(variable));
            node.is_accepting = false;
            for word in allowed_forms(variable, &own, letters) {
                node.edges.push(SolutionEdge { to: next, words: [(variable, word)].into() });
            }
            graph.nodes.push(SolutionNode::accepting(rest));
        }
        graph.trimmed()
    }
}

/// The variable that a clause of an accepting node is about. Such a clause has only one literal.
fn subject(clause: &Clause) -> Option<Variable> {
    clause.non_empty().or(clause.restrictions().first().map(|it| it.variable))
}

/// Forms such as `ε`, `a X` and `a X b` that give, for any X, just the words which meet the
/// `clauses` on `variable`.
fn allowed_forms(variable: Variable, clauses: &[Clause], letters: &[Letter]) -> Vec<Vec<Element>> {
    let allowed_at = |end| {
        let is_allowed = |&letter: &Letter| {
            !clauses.contains(&Clause::One(Restriction { variable, end, letter }))
        };
        Vec::from_iter(letters.iter().copied().filter(is_allowed).map(Element::Letter))
    };
    let [firsts, lasts] = End::BOTH.map(allowed_at);
    let middle = Element::Variable(variable);
    let mut forms = Vec::new();
    if !clauses.contains(&Clause::NonEmpty(variable)) {
        forms.push(Vec::new());
    }
    for &first in &firsts {
        if lasts.len() == letters.len() {
            forms.push(vec![first, middle]);
            continue;
        }
        if lasts.contains(&first) {
            forms.push(vec![first]);
        }
        forms.extend(lasts.iter().map(|&last| vec![first, middle, last]));
    }
    forms
}
