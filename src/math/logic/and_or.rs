//! A formula as a tree of *and* and *or* nodes, and the part of it that an assignment needs.
//!
//! An *and* that is needed needs all its children, and an *or* needs just one that is true. The
//! leaves that are reached in this way imply the formula, whatever the other leaves are. So if `a`
//! holds in `a ∨ (b ∧ c)`, neither `b` nor `c` has to be decided, or satisfied by a theory.
//!
//! The walk down from the roots also guides the search. Where no child of an *or* is true yet, it
//! stops and proposes one as the next decision, and later goes on from there.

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
    /// Only for a variable that is always true, as the walk does not treat a false one.
    Or(Box<[Literal]>),
    /// If the first, then the second, else the third.
    Choice([Literal; 3]),
}

#[derive(Clone, Default)]
struct GateNode {
    gate: Gate,
    /// The variables that are needed with this one, whatever its value. They define the terms
    /// that it mentions.
    supports: Vec<Variable>,
    is_needed: bool,
}

type Children = SmallVec<[Variable; 8]>;

/// What the walk finds at a needed variable.
enum Expansion {
    /// These children give the variable its value.
    Needs(Children),
    /// This literal has to be decided before the walk can go on.
    Decide(Literal),
}

/// The state of the walk before it went on, and the length that the solver's trail had then.
struct Checkpoint {
    trail: usize,
    needed: usize,
    expanded: usize,
}

#[derive(Default)]
pub struct AndOr {
    nodes: Vec<GateNode>,
    roots: Vec<Variable>,
    /// The variables that are needed, in the order of the walk. This is also its queue.
    needed: Vec<Variable>,
    /// How many of the `needed` have had their children and supports added.
    expanded: usize,
    history: Vec<Checkpoint>,
}

impl AndOr {
    fn node(&mut self, variable: Variable) -> &mut GateNode {
        if variable >= self.nodes.len() {
            self.nodes.resize_with(variable + 1, GateNode::default);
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
            self.restart_walk();
        }
    }

    pub fn set_roots(&mut self, roots: Vec<Variable>) {
        if roots != self.roots {
            self.roots = roots;
            self.restart_walk();
        }
    }

    pub fn is_needed(&self, variable: Variable) -> bool {
        self.nodes.get(variable).is_some_and(|node| node.is_needed)
    }

    pub fn needed(&self) -> &[Variable] {
        &self.needed
    }

    fn need(&mut self, variable: Variable) {
        let node = self.node(variable);
        if !node.is_needed {
            node.is_needed = true;
            self.needed.push(variable);
        }
    }

    fn go_back(&mut self, needed: usize, expanded: usize) {
        for variable in self.needed.drain(needed..) {
            self.nodes[variable].is_needed = false;
        }
        self.expanded = expanded;
    }

    fn restart_walk(&mut self) {
        self.history.clear();
        self.go_back(0, 0);
    }

    /// Undoes what was found when the trail was longer than `length`.
    pub fn backtrack(&mut self, length: usize) {
        while let Some(before) = self.history.pop_if(|checkpoint| checkpoint.trail > length) {
            self.go_back(before.needed, before.expanded);
        }
    }

    /// Walks on until a decision is called for, and returns the literal to try, a `favoured` one if
    /// it can. With `None`, the walk is complete and each needed variable has a value.
    pub fn walk(
        &mut self,
        sat: &Sat,
        favoured: impl Fn(&Self, Literal) -> bool,
    ) -> Option<Literal> {
        self.history.push(Checkpoint {
            trail: sat.trail().len(),
            needed: self.needed.len(),
            expanded: self.expanded,
        });
        if self.needed.is_empty() {
            for position in 0..self.roots.len() {
                self.need(self.roots[position]);
            }
        }
        while let Some(&variable) = self.needed.get(self.expanded) {
            let mut children = match self.expand(variable, sat, |it| favoured(self, it)) {
                Expansion::Needs(children) => children,
                Expansion::Decide(literal) => return Some(literal),
            };
            children.extend_from_slice(&self.nodes[variable].supports);
            for child in children {
                self.need(child);
            }
            self.expanded += 1;
        }
        None
    }

    /// Finds the children that give `variable` its value.
    fn expand(
        &self,
        variable: Variable,
        sat: &Sat,
        favoured: impl Fn(Literal) -> bool,
    ) -> Expansion {
        let own = Literal::new(variable, true);
        let Some(truth) = sat.value(own) else { return Expansion::Decide(own.is(favoured(own))) };
        match self.gate(variable) {
            Gate::Leaf => Expansion::Needs(Children::new()),
            Gate::And(parts) if truth => {
                Expansion::Needs(parts.iter().map(|part| part.variable()).collect())
            }
            Gate::And(parts) => self.expand_or(parts.iter().map(|&part| !part), sat, favoured),
            Gate::Or(parts) => self.expand_or(parts.iter().copied(), sat, favoured),
            &Gate::Choice([condition, yes, no]) => {
                expand_choice([condition, yes.is(truth), no.is(truth)], sat, favoured)
            }
        }
    }

    /// Finds one true literal among `disjuncts`, or one to make true.
    fn expand_or(
        &self,
        disjuncts: impl Iterator<Item = Literal> + Clone,
        sat: &Sat,
        favoured: impl Fn(Literal) -> bool,
    ) -> Expansion {
        // One that is needed anyway adds nothing. After that, the oldest is the last to be undone.
        let cost =
            |literal: &Literal| (!self.is_needed(literal.variable()), sat.position(*literal));
        let holding = disjuncts.clone().filter(|&literal| sat.holds(literal));
        if let Some(best) = holding.min_by_key(cost) {
            return Expansion::Needs(smallvec![best.variable()]);
        }
        let mut open = disjuncts.filter(|&literal| sat.value(literal).is_none());
        let choice = open.clone().find(|&literal| favoured(literal)).or_else(|| open.next());
        Expansion::Decide(choice.expect("propagation leaves an `or` that holds a way to do so"))
    }

    /// The number of conjunctions in the disjunctive normal form of `literal`, saturating.
    pub fn conjunctions(&self, literal: Literal, known: &mut FxHashMap<Literal, u128>) -> u128 {
        if let Some(&count) = known.get(&literal) {
            return count;
        }
        let truth = literal.is_positive();
        let mut count_of = |child: Literal| deep(|| self.conjunctions(child, known));
        let count = match self.gate(literal.variable()) {
            Gate::Leaf if literal == !Literal::TRUE => 0,
            Gate::Leaf => 1,
            Gate::And(parts) if truth => {
                parts.iter().map(|&part| count_of(part)).fold(1, u128::saturating_mul)
            }
            Gate::And(parts) | Gate::Or(parts) => {
                parts.iter().map(|part| count_of(part.is(truth))).fold(0, u128::saturating_add)
            }
            &Gate::Choice([condition, yes, no]) => {
                let if_true = count_of(condition).saturating_mul(count_of(yes.is(truth)));
                let if_false = count_of(!condition).saturating_mul(count_of(no.is(truth)));
                if_true.saturating_add(if_false)
            }
        };
        known.insert(literal, count);
        count
    }
}

/// Finds what makes "if `condition` then `yes` else `no`" true: the condition and one branch.
fn expand_choice(
    [condition, yes, no]: [Literal; 3],
    sat: &Sat,
    favoured: impl Fn(Literal) -> bool,
) -> Expansion {
    if let Some(is_met) = sat.value(condition) {
        let branch = if is_met { yes } else { no };
        return Expansion::Needs(smallvec![condition.variable(), branch.variable()]);
    }
    // If just one branch is favoured, the condition is set to lead there.
    Expansion::Decide(match (favoured(yes), favoured(no)) {
        (true, false) => condition,
        (false, true) => !condition,
        _ => condition.is(favoured(condition)),
    })
}
