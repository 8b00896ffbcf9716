//! Why constraints have no solution, as data that can be checked without a search.
//!
//! Facts are numbered from 0: the constraints, then what is derived, then the cases on the way
//! down the tree. Each fact is tightened ([`Constraint::tighten`]) before it is used, which is
//! where integers are rounded: `2x - 1 ≥ 0` is the fact `x - 1 ≥ 0`.
//!
//! [`Constraint::tighten`]: super::Constraint::tighten

use super::{Int, Linear, Unknown};
use crate::base::deep::deep;

/// A sum of multiples of facts: the number of each fact, and its factor. Only an equation may have
/// a negative factor, and a disequation is added to equations alone.
pub type Sum = Vec<(usize, Int)>;

/// A fact that follows from those with lesser numbers.
#[derive(Clone, Debug)]
pub enum Derived {
    /// This natural is not negative.
    Natural(Unknown),
    Sum(Sum),
}

/// A proof by cases. Within a case, what it assumes is the next fact.
#[derive(Clone, Debug)]
pub enum Tree {
    /// Tightening shows this sum to be false: it is a false constant, or fails by divisibility, or
    /// needs a natural to be negative.
    Absurd(Sum),
    /// This integer expression is at most 0 in the first case, and at least 1 in the second.
    Split(Linear, Box<[Tree; 2]>),
    /// The expression of the disequation with this number is negative in the first case, and
    /// positive in the second.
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
    /// Calls `visit` on each mention of a fact's number.
    fn visit_facts(&mut self, visit: &mut impl FnMut(&mut usize)) {
        let cases = match self {
            Tree::Absurd(sum) => {
                for (fact, _) in sum {
                    visit(fact);
                }
                return;
            }
            Tree::Split(_, cases) => cases,
            Tree::Apart(fact, cases) => {
                visit(fact);
                cases
            }
        };
        for case in cases.iter_mut() {
            deep(|| case.visit_facts(visit));
        }
    }
}

impl Refutation {
    /// Makes this a refutation of just the constraints that it uses, and returns their positions.
    pub fn trim(&mut self) -> Vec<usize> {
        let used = self.used_facts();
        let positions = (0..self.given).filter(|&constraint| used[constraint]).collect();
        self.keep_facts(&used);
        positions
    }

    /// Drops the derived facts that are not used. The constraints keep their numbers.
    pub(super) fn drop_unused_derived(&mut self) {
        let mut kept = self.used_facts();
        kept[..self.given].fill(true);
        self.keep_facts(&kept);
    }

    /// For each constraint and derived fact, whether the tree rests on it.
    fn used_facts(&mut self) -> Vec<bool> {
        let mut used = vec![false; self.given + self.derived.len()];
        self.tree.visit_facts(&mut |fact| {
            // The greater numbers are those of cases.
            if *fact < used.len() {
                used[*fact] = true;
            }
        });
        // A fact rests only on earlier ones, so one pass backwards finds them all.
        for (position, derived) in self.derived.iter().enumerate().rev() {
            if used[self.given + position]
                && let Derived::Sum(sum) = derived
            {
                for (fact, _) in sum {
                    used[*fact] = true;
                }
            }
        }
        used
    }

    /// Drops the constraints and derived facts that are not `kept`, and numbers the rest anew.
    fn keep_facts(&mut self, kept: &[bool]) {
        let mut dropped = 0;
        let mut dropped_before = vec![0];
        for &is_kept in kept {
            if !is_kept {
                dropped += 1;
            }
            dropped_before.push(dropped);
        }
        let mut is_kept = kept[self.given..].iter();
        self.derived.retain(|_| is_kept.next() == Some(&true));
        self.given -= dropped_before[self.given];

        // A case comes after all the facts in `kept`, so it moves down by all that are dropped.
        let mut renumber = |fact: &mut usize| *fact -= dropped_before[kept.len().min(*fact)];
        for derived in &mut self.derived {
            if let Derived::Sum(sum) = derived {
                for (fact, _) in sum {
                    renumber(fact);
                }
            }
        }
        self.tree.visit_facts(&mut renumber);
    }
}
