//! What each rewrite has done to the equations, for whoever has to justify it.
//!
//! A journal costs little: it names sides as slices of the store, and the only state that it builds
//! is one that a law refutes. It must be read before the store's terms are freed.

use smallvec::SmallVec;

use super::board::Board;
use super::item::{At, Class};
use super::outcome::{Plan, Replacement};
use crate::calculus::state::Codec;
use crate::refal::engine::Step;
use crate::refal::lang::{Machine, Slice};
use crate::refal::term::Term;

/// Equations, each as its two sides.
pub type Equations = SmallVec<[[Slice; 2]; 2]>;

#[derive(Default)]
pub struct Journal {
    pub rewrites: Vec<Rewrite>,
    /// The state that the last rewrite has made `False`, if it has.
    pub refuted: Option<Term>,
}

/// One firing of a law, or one rewrite by a `$RULE`.
#[derive(Default)]
pub struct Rewrite {
    pub rule: usize,
    pub removed: Equations,
    /// What takes their place. The substitution has not been made in these yet.
    pub added: Equations,
    pub replacement: Replacement,
    pub is_false: bool,
}

impl Journal {
    /// Notes a firing that is about to put `plan` in the place of the `removed` items.
    pub(super) fn note_firing(&mut self, rule: usize, removed: &[At], plan: &Plan, board: &Board) {
        let removed = removed.iter().filter(|at| at.class == Class::Equation);
        let added = plan.equations().iter();
        self.rewrites.push(Rewrite {
            rule,
            removed: removed.map(|&at| board.item(at).subjects).collect(),
            added: added.map(|equation| equation.subjects).collect(),
            replacement: plan.replacement.clone(),
            is_false: plan.is_false,
        });
    }

    /// Notes that a sweep has changed one equation into another.
    pub(super) fn note_sweep(&mut self, rule: usize, old: [Slice; 2], new: [Slice; 2]) {
        let removed = Equations::from_slice(&[old]);
        let added = Equations::from_slice(&[new]);
        self.rewrites.push(Rewrite { rule, removed, added, ..Rewrite::default() });
    }

    /// Notes a rewrite by a `$RULE`. All that is known of it is the states before and after.
    pub(super) fn note_step(&mut self, Step { rule, before, after }: Step, machine: &Machine) {
        if after == Term::FALSE {
            self.refuted = Some(before);
            self.rewrites.push(Rewrite { rule, is_false: true, ..Rewrite::default() });
            return;
        }
        let old = equations_of(before, machine);
        let new = equations_of(after, machine);
        let removed = only_in(old, new, machine);
        let added = only_in(new, old, machine);
        self.rewrites.push(Rewrite { rule, removed, added, ..Rewrite::default() });
    }
}

/// The terms of a state's equations. A malformed state has none.
fn equations_of(state: Term, machine: &Machine) -> &[Term] {
    match Codec::split(&machine.store, state) {
        Ok(Some((equations, ..))) => equations,
        _ => &[],
    }
}

/// Those of `equations` that are not among `others`.
fn only_in(equations: &[Term], others: &[Term], machine: &Machine) -> Equations {
    // Many rules leave the equations alone, and then the quadratic search is not needed.
    if equations == others {
        return Equations::new();
    }
    let sides = |&equation: &Term| match machine.store.children(equation) {
        &[_, left, right] => Some([left, right].map(|side| machine.inside(side))),
        _ => None,
    };
    equations.iter().filter(|equation| !others.contains(equation)).filter_map(sides).collect()
}
