//! Searching a tree of *and* and *or* nodes for a conjunction that a theory accepts.
//!
//! One child is chosen for each *or* that is needed. All the rest is Horn: an *and* needs its
//! children, and a conflict says that some nodes are not all needed at once. When the theory
//! rejects a conjunction, binary search cuts it down to a minimal conflict, which is remembered,
//! and the search goes back to the last choice that has a part in it.

use rustc_hash::FxHashMap;

use super::horn::{Atom, Horn};
use crate::base::budget::Budget;
use crate::base::deep::deep;
use crate::base::error::Result;

/// A node, by its number. Children are made before their parents, and may be shared.
pub type Node = Atom;

/// How many of the open *or* nodes are compared to find the one with the fewest choices.
const COMPARED: usize = 24;

/// What a theory says of a conjunction.
pub enum Ruling<M> {
    Holds(M),
    /// These of its literals cannot all hold.
    Fails(Vec<Node>),
    /// It could not be decided whether these of its literals can all hold.
    Doubtful(Vec<Node>),
}

pub trait Theory {
    type Model;
    /// If `hurried`, a doubt is better than a long search.
    fn rule(&mut self, literals: &[Node], hurried: bool) -> Result<Ruling<Self::Model>>;
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Shape {
    Literal,
    And(Vec<Node>),
    Or(Vec<Node>),
}

struct Entry {
    shape: Shape,
    /// The number of conjunctions in its disjunctive normal form, saturating.
    conjunctions: u128,
    /// The number of literals in its shortest conjunction, saturating.
    size: u32,
    /// While it is needed: how many choices had been made when it became so.
    level: usize,
    /// When it was last in a conflict, and last chosen.
    blamed: usize,
    chosen: usize,
}

/// A formula, and the conflicts that have been found in it.
#[derive(Default)]
pub struct AndOr {
    nodes: Vec<Entry>,
    known: FxHashMap<Shape, Node>,
    horn: Horn,
    /// The premises of each Horn clause.
    premises: Vec<Box<[Node]>>,
    /// A node that every conflict which rests on a doubt contains.
    doubt: Option<Node>,
    bytes: usize,
    clock: usize,
}

/// A model and the literals that it is for, or nodes that are needed and cannot all be.
type Found<M> = Result<(M, Vec<Node>), Vec<Node>>;

impl AndOr {
    fn add(&mut self, shape: Shape, conjunctions: u128, size: u32) -> Node {
        self.nodes.push(Entry { shape, conjunctions, size, level: 0, blamed: 0, chosen: 0 });
        self.horn.new_atom()
    }

    /// A new literal and its negation.
    pub fn literals(&mut self) -> [Node; 2] {
        let both = [(); 2].map(|()| self.add(Shape::Literal, 1, 1));
        self.clause(&both, None);
        both
    }

    pub fn and(&mut self, children: Vec<Node>) -> Node {
        self.join(children, Shape::And)
    }

    pub fn or(&mut self, children: Vec<Node>) -> Node {
        self.join(children, Shape::Or)
    }

    fn join(&mut self, mut children: Vec<Node>, shape: fn(Vec<Node>) -> Shape) -> Node {
        children.sort_unstable_by_key(|&child| (self.nodes[child].size, child));
        children.dedup();
        if let [only] = children[..] {
            return only;
        }
        let shape = shape(children.clone());
        if let Some(&node) = self.known.get(&shape) {
            return node;
        }
        let counts = children.iter().map(|&child| self.nodes[child].conjunctions);
        let mut sizes = children.iter().map(|&child| self.nodes[child].size);
        let node = if let Shape::And(_) = shape {
            let size = sizes.fold(0, u32::saturating_add);
            let node = self.add(shape.clone(), counts.fold(1, u128::saturating_mul), size);
            children.into_iter().for_each(|child| self.clause(&[node], Some(child)));
            node
        } else {
            let size = sizes.next().unwrap_or_default();
            self.add(shape.clone(), counts.fold(0, u128::saturating_add), size)
        };
        self.known.insert(shape, node);
        node
    }

    /// The number of conjunctions in the disjunctive normal form of `node`, saturating.
    pub fn conjunctions(&self, node: Node) -> u128 {
        self.nodes[node].conjunctions
    }

    fn clause(&mut self, premises: &[Node], conclusion: Option<Node>) {
        self.horn.add(premises.iter().copied(), conclusion);
        self.premises.push(premises.into());
        self.bytes += 32 + 16 * premises.len();
    }

    /// Forgets the conflicts that rest on doubts.
    pub fn reconsider(&mut self) {
        self.doubt = None;
    }

    /// Looks for a conjunction under `root` that holds. A model comes with its literals.
    pub fn search<T: Theory>(
        &mut self,
        root: Node,
        theory: &mut T,
        budget: &Budget,
    ) -> Result<Ruling<(T::Model, Vec<Node>)>> {
        let doubt = self.doubt.unwrap_or_else(|| self.add(Shape::And(Vec::new()), 1, 0));
        self.doubt = Some(doubt);
        let mut search = Search { tree: self, theory, budget, doubt, open: Vec::new() };
        search.need(doubt, 0);
        search.need(root, 0);
        let found = search.explore(0);
        self.horn.retract(0);
        Ok(match found? {
            Ok(model) => Ruling::Holds(model),
            Err(conflict) if conflict.contains(&doubt) => Ruling::Doubtful(conflict),
            Err(conflict) => Ruling::Fails(conflict),
        })
    }
}

struct Search<'a, T> {
    tree: &'a mut AndOr,
    theory: &'a mut T,
    budget: &'a Budget,
    doubt: Node,
    /// The *or* nodes that are needed. At each level, those before a given position are settled.
    open: Vec<Node>,
}

impl<T: Theory> Search<'_, T> {
    fn need(&mut self, node: Node, level: usize) {
        let AndOr { horn, nodes, .. } = self.tree;
        let mark = horn.mark();
        horn.assume(node);
        for &node in horn.since(mark) {
            nodes[node].level = level;
            self.open.extend(matches!(nodes[node].shape, Shape::Or(_)).then_some(node));
        }
    }

    fn children(&self, node: Node) -> &[Node] {
        if let Shape::Or(children) = &self.tree.nodes[node].shape { children } else { &[] }
    }

    /// Settles the *or* nodes from `settled` on. That number also serves as the level.
    fn explore(&mut self, mut settled: usize) -> Result<Found<T::Model>> {
        self.budget.check()?;
        self.budget.check_memory(self.tree.bytes)?;
        if let Some(clause) = self.tree.horn.violation() {
            return Ok(Err(self.tree.premises[clause].to_vec()));
        }
        let Some(or) = self.most_urgent(&mut settled) else { return self.ask_theory() };
        let mut children = self.children(or).to_vec();
        children.sort_by_key(|&child| std::cmp::Reverse(self.tree.nodes[child].chosen));
        let (level, mut reasons) = (settled, vec![or]);
        for child in children {
            let (mark, known) = (self.tree.horn.mark(), self.open.len());
            self.need(child, level);
            let is_news = self.tree.horn.is_consistent();
            if is_news {
                self.tree.clock += 1;
                self.tree.nodes[child].chosen = self.tree.clock;
            }
            let mut conflict = match deep(|| self.explore(settled))? {
                Err(conflict) => conflict,
                model => return Ok(model),
            };
            self.tree.horn.retract(mark);
            self.forget_open(settled, known);
            let before = conflict.len();
            conflict.retain(|&node| self.tree.horn.is_true(node));
            if conflict.len() == before {
                return Ok(Err(conflict));
            }
            reasons.extend(conflict);
        }
        reasons.sort_unstable();
        reasons.dedup();
        self.learn(&reasons);
        Ok(Err(reasons))
    }

    /// Removes the open nodes that are no longer needed, of which `known` are left.
    fn forget_open(&mut self, settled: usize, known: usize) {
        if self.open.len() > known {
            let horn = &self.tree.horn;
            self.open.extract_if(settled.., |node| !horn.is_true(*node)).for_each(drop);
        }
    }

    /// Settles the open nodes that have a needed child, and then the one that is returned.
    fn most_urgent(&mut self, settled: &mut usize) -> Option<Node> {
        let (mut best, mut position) = (None, *settled);
        while position < self.open.len().min(*settled + COMPARED) {
            let or = self.open[position];
            if self.children(or).iter().any(|&child| self.tree.horn.is_true(child)) {
                self.open.swap(position, *settled);
                *settled += 1;
            } else {
                let possible =
                    (0..self.children(or).len()).filter(|&child| self.is_possible(or, child));
                let possible = possible.take(3).count();
                let rank =
                    (possible.min(2), std::cmp::Reverse(self.tree.nodes[or].blamed), possible);
                best = best.into_iter().chain([(rank, or)]).min();
                if possible <= 1 {
                    break;
                }
            }
            position += 1;
        }
        let (_, or) = best?;
        let offset = self.open[*settled..].iter().position(|&open| open == or)?;
        self.open.swap(*settled, *settled + offset);
        *settled += 1;
        Some(or)
    }

    /// Whether no known conflict forbids a child of `or`.
    fn is_possible(&mut self, or: Node, child: usize) -> bool {
        let (child, horn) = (self.children(or)[child], &mut self.tree.horn);
        let mark = horn.mark();
        horn.assume(child);
        let possible = horn.is_consistent();
        horn.retract(mark);
        possible
    }

    fn learn(&mut self, conflict: &[Node]) {
        self.tree.clock += 1;
        conflict.iter().for_each(|&node| self.tree.nodes[node].blamed = self.tree.clock);
        self.tree.clause(conflict, None);
    }

    fn ask_theory(&mut self) -> Result<Found<T::Model>> {
        let AndOr { horn, nodes, .. } = &self.tree;
        let is_literal = |&node: &Node| nodes[node].shape == Shape::Literal;
        let literals: Vec<Node> = horn.since(0).iter().copied().filter(is_literal).collect();
        let conflict = match self.theory.rule(&literals, false)? {
            Ruling::Holds(model) => return Ok(Ok((model, literals))),
            Ruling::Fails(conflict) => self.shrink(conflict)?,
            Ruling::Doubtful(literals) => literals.into_iter().chain([self.doubt]).collect(),
        };
        self.learn(&conflict);
        Ok(Err(conflict))
    }

    /// Finds the shortest prefix of the chosen literals that fails, keeps its last one, and goes on
    /// with those before it. Literals that no choice brought in cost nothing, and stay.
    fn shrink(&mut self, conflict: Vec<Node>) -> Result<Vec<Node>> {
        let (mut kept, mut chosen): (Vec<Node>, Vec<Node>) =
            conflict.into_iter().partition(|&literal| self.tree.nodes[literal].level == 0);
        while !chosen.is_empty() {
            let (mut low, mut high) = (0, chosen.len());
            while low < high {
                // Most conflicts are short, so the first try is that the kept literals suffice.
                let middle = if low == 0 { 0 } else { low.midpoint(high) };
                match self.theory.rule(&[&kept, &chosen[..middle]].concat(), true)? {
                    Ruling::Fails(_) => high = middle,
                    _ => low = middle + 1,
                }
            }
            chosen.truncate(high);
            kept.extend(chosen.pop());
        }
        Ok(kept)
    }
}
