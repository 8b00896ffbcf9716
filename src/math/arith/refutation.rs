//! Why constraints have no solution, as data that can be checked without a search.
//!
//! Facts are numbered from 0: the constraints, then what is derived, then the cases on the way
//! down the tree. Each fact is tightened ([`Constraint::tighten`]) before it is used, which is
//! where integers are rounded: `2x - 1 ≥ 0` is the fact `x - 1 ≥ 0`.
//!
//! [`Constraint::tighten`]: super::Constraint::tighten

use super::{Int, Linear, Unknown};
use crate::base::deep::deep;

/// Multiples of facts. Only an equation may have a negative factor, and a disequation is added to
/// equations alone.
pub type Sum = Vec<(usize, Int)>;

#[derive(Clone, Debug)]
pub enum Derived {
    /// This natural is not negative.
    Natural(Unknown),
    Sum(Sum),
}

#[derive(Clone, Debug)]
pub enum Tree {
    /// This sum is false by itself: for its constant, by divisibility, or as naturals have no sign.
    Absurd(Sum),
    /// A whole expression is at most 0, or at least 1.
    Split(Linear, Box<[Tree; 2]>),
    /// The expression of a disequation is negative, or positive.
    Apart(usize, Box<[Tree; 2]>),
}

#[derive(Clone, Debug)]
pub struct Refutation {
    /// The number of constraints.
    pub given: usize,
    pub derived: Vec<Derived>,
    pub tree: Tree,
}

impl Tree {
    fn visit_facts(&mut self, visit: &mut impl FnMut(&mut usize)) {
        let cases = match self {
            Tree::Absurd(sum) => return sum.iter_mut().for_each(|(fact, _)| visit(fact)),
            Tree::Split(_, cases) => cases,
            Tree::Apart(fact, cases) => {
                visit(fact);
                cases
            }
        };
        cases.iter_mut().for_each(|case| deep(|| case.visit_facts(visit)));
    }
}

impl Refutation {
    /// Drops the derived facts that are not used, and, unless they are to be `kept`, the
    /// constraints too. Returns the positions that the remaining constraints had.
    pub(super) fn prune(&mut self, kept: bool) -> Vec<usize> {
        let (given, mut used) = (self.given, vec![false; self.given + self.derived.len()]);
        used[..given].fill(kept);
        self.tree
            .visit_facts(&mut |fact| used.get_mut(*fact).into_iter().for_each(|is| *is = true));
        for (position, derived) in self.derived.iter().enumerate().rev() {
            if let (true, Derived::Sum(sum)) = (used[given + position], derived) {
                sum.iter().for_each(|(fact, _)| used[*fact] = true);
            }
        }
        let mut dropped_before = vec![0];
        for is_used in &used {
            dropped_before.push(dropped_before[dropped_before.len() - 1] + usize::from(!is_used));
        }
        let mut renumber = |fact: &mut usize| *fact -= dropped_before[used.len().min(*fact)];
        let mut is_used = used[given..].iter();
        self.derived.retain(|_| is_used.next() == Some(&true));
        for derived in &mut self.derived {
            if let Derived::Sum(sum) = derived {
                sum.iter_mut().for_each(|(fact, _)| renumber(fact));
            }
        }
        self.tree.visit_facts(&mut renumber);
        self.given -= dropped_before[given];
        (0..given).filter(|&constraint| used[constraint]).collect()
    }

    /// Makes this a refutation of just the constraints that it uses, and returns their positions.
    pub fn trim(&mut self) -> Vec<usize> {
        self.prune(false)
    }
}
