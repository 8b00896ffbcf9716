//! A formula as a tree of *and* and *or* nodes, and the part of it that an assignment needs.
//!
//! An *and* that is needed needs all its children, and an *or* needs one. The leaves that are
//! reached so are a conjunction that implies the formula, whatever the other leaves are. Walking
//! down from the roots, and choosing a child wherever none holds yet, is a search by itself.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::sat::{Literal, Sat, Variable};
use crate::base::deep::deep;

/// What the value of a variable rests on.
#[derive(Clone, Default)]
pub enum Gate {
    #[default]
    Leaf,
    /// When it is false, this is an *or* of the negations.
    And(Box<[Literal]>),
    /// Of a variable that always holds.
    Or(Box<[Literal]>),
    /// If the first, then the second, else the third.
    Choice([Literal; 3]),
}

#[derive(Clone, Default)]
struct Node {
    gate: Gate,
    /// What is needed with it, whatever its value: the definitions of what it is about.
    supports: Vec<Variable>,
    is_needed: bool,
}

type Children = SmallVec<[Variable; 8]>;

/// How far the walk had come when the trail had a length.
struct Progress {
    trail: usize,
    needed: usize,
    settled: usize,
}

#[derive(Default)]
pub struct AndOr {
    nodes: Vec<Node>,
    roots: Vec<Variable>,
    /// In the order of the walk. The first ones are `settled`: what they need is here too.
    needed: Vec<Variable>,
    settled: usize,
    history: Vec<Progress>,
}

impl AndOr {
    fn node(&mut self, variable: Variable) -> &mut Node {
        if variable >= self.nodes.len() {
            self.nodes.resize_with(variable + 1, Node::default);
        }
        &mut self.nodes[variable]
    }

    pub fn define(&mut self, variable: Variable, gate: Gate) {
        self.node(variable).gate = gate;
    }

    pub fn gate(&self, variable: Variable) -> &Gate {
        self.nodes.get(variable).map_or(&Gate::Leaf, |node| &node.gate)
    }

    /// Makes `support` needed whenever `variable` is.
    pub fn support(&mut self, variable: Variable, support: Variable) {
        self.node(variable).supports.push(support);
        if self.is_needed(variable) {
            self.forget();
        }
    }

    pub fn set_roots(&mut self, roots: Vec<Variable>) {
        if roots != self.roots {
            self.roots = roots;
            self.forget();
        }
    }

    pub fn is_needed(&self, variable: Variable) -> bool {
        self.nodes.get(variable).is_some_and(|node| node.is_needed)
    }

    pub fn needed(&self) -> &[Variable] {
        &self.needed
    }

    fn need(&mut self, variable: Variable) {
        if !std::mem::replace(&mut self.node(variable).is_needed, true) {
            self.needed.push(variable);
        }
    }

    fn go_back(&mut self, needed: usize, settled: usize) {
        self.needed.drain(needed..).for_each(|variable| self.nodes[variable].is_needed = false);
        self.settled = settled;
    }

    fn forget(&mut self) {
        self.history.clear();
        self.go_back(0, 0);
    }

    /// Undoes what was found when the trail was longer than `length`.
    pub fn backtrack(&mut self, length: usize) {
        while let Some(before) = self.history.pop_if(|progress| progress.trail > length) {
            self.go_back(before.needed, before.settled);
        }
    }

    /// Walks on until a choice is open, and returns the literal to try, a `favoured` one if it can. With `None`, all that is
    /// needed holds.
    pub fn walk(
        &mut self,
        sat: &Sat,
        favoured: impl Fn(&Self, Literal) -> bool,
    ) -> Option<Literal> {
        let (trail, needed, settled) = (sat.trail().len(), self.needed.len(), self.settled);
        self.history.push(Progress { trail, needed, settled });
        if needed == 0 {
            (0..self.roots.len()).for_each(|root| self.need(self.roots[root]));
        }
        while let Some(&variable) = self.needed.get(self.settled) {
            let mut children = match self.children(variable, sat, |literal| favoured(self, literal))
            {
                Ok(children) => children,
                Err(choice) => return Some(choice),
            };
            children.extend_from_slice(&self.nodes[variable].supports);
            children.into_iter().for_each(|child| self.need(child));
            self.settled += 1;
        }
        None
    }

    /// The children that give `variable` its value, or a literal that has to be decided first.
    fn children(
        &self,
        variable: Variable,
        sat: &Sat,
        favoured: impl Fn(Literal) -> bool,
    ) -> Result<Children, Literal> {
        let own = Literal::new(variable, true);
        let (ways, truth) =
            match (self.gate(variable), sat.value(own).ok_or_else(|| own.is(favoured(own)))?) {
                (Gate::Leaf, _) => return Ok(Children::new()),
                (Gate::And(all), true) => {
                    return Ok(all.iter().map(|child| child.variable()).collect());
                }
                (&Gate::Choice([condition, yes, no]), truth) => {
                    let choice = || match [yes, no].map(|branch| favoured(branch.is(truth))) {
                        [yes, no] if yes != no => condition.is(yes),
                        _ => condition.is(favoured(condition)),
                    };
                    let branch = if sat.value(condition).ok_or_else(choice)? { yes } else { no };
                    return Ok(smallvec![condition.variable(), branch.variable()]);
                }
                (Gate::And(ways), false) => (ways, false),
                (Gate::Or(ways), _) => (ways, true),
            };
        let ways = ways.iter().map(|way| way.is(truth));
        let cost = |way: &Literal| (!self.is_needed(way.variable()), sat.position(*way));
        if let Some(way) = ways.clone().filter(|&way| sat.holds(way)).min_by_key(cost) {
            return Ok(smallvec![way.variable()]);
        }
        let mut open = ways.filter(|&way| sat.value(way).is_none());
        let choice = open.clone().find(|&way| favoured(way)).or_else(|| open.next());
        Err(choice.expect("propagation leaves an `or` that holds a way to do so"))
    }

    /// The number of conjunctions in the disjunctive normal form of `literal`, saturating.
    pub fn conjunctions(&self, literal: Literal, known: &mut FxHashMap<Literal, u128>) -> u128 {
        if let Some(&count) = known.get(&literal) {
            return count;
        }
        let truth = literal.is_positive();
        let mut of = |child: Literal| deep(|| self.conjunctions(child, known));
        let count = match self.gate(literal.variable()) {
            Gate::Leaf => u128::from(literal != !Literal::TRUE),
            Gate::And(all) if truth => {
                all.iter().map(|&child| of(child)).fold(1, u128::saturating_mul)
            }
            Gate::And(ways) | Gate::Or(ways) => {
                ways.iter().map(|way| of(way.is(truth))).fold(0, u128::saturating_add)
            }
            &Gate::Choice([condition, yes, no]) => {
                let first = of(condition).saturating_mul(of(yes.is(truth)));
                first.saturating_add(of(!condition).saturating_mul(of(no.is(truth))))
            }
        };
        known.insert(literal, count);
        count
    }
}
