//! The theories that watch the search, and the choice of what to decide next.

use super::arithmetic::Arithmetic;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::math::logic::and_or::{AndOr, Gate};
use crate::math::logic::congruence::Congruence;
use crate::math::logic::sat::{Literal, Next, Sat, Theory};

/// What a decision counts for, in the work of the word search.
const DECISION_WORK: u64 = 1_000;

/// How the Boolean structure of a formula is searched.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Method {
    /// Clause learning, with the atoms of recent conflicts first
    #[default]
    Cdcl,
    /// Down the and-or tree, one child for each `or`
    Tree,
}

#[derive(Default)]
pub struct Theories {
    pub arithmetic: Arithmetic,
    pub congruence: Congruence,
    pub tree: AndOr,
    pub method: Method,
    pub budget: Budget,
    /// The conjunctions that arithmetic has rejected, or has been asked for whole values of.
    pub calls: u64,
    /// The work that is left, if there is a limit. At zero the search halts, and can be resumed
    /// later.
    pub allowance: Option<u64>,
}

impl Theories {
    pub fn spend(&mut self, work: u64) {
        self.allowance = self.allowance.map(|left| left.saturating_sub(work));
    }
}

/// Whether `literal` is likely to be easy to make true: by its value if it has one, else by the
/// present values of the simplex, else by the value that it had last.
fn is_favoured(literal: Literal, tree: &AndOr, arithmetic: &Arithmetic, sat: &Sat) -> bool {
    let by_simplex = match tree.gate(literal.variable()) {
        // An equation of numbers is the conjunction of two bounds.
        Gate::And(bounds) if bounds.len() == 2 => {
            let [a, b] = [0, 1].map(|side| arithmetic.keeps(bounds[side]));
            a.zip(b).map(|(a, b)| (a && b) == literal.is_positive())
        }
        _ => arithmetic.keeps(literal),
    };
    sat.value(literal).or(by_simplex).unwrap_or_else(|| sat.phase(literal))
}

impl Theory for Theories {
    fn propagate(&mut self, sat: &mut Sat) -> Result<()> {
        self.congruence.propagate(sat, &self.budget)?;
        // Arithmetic costs more, so it waits until the clauses have propagated what congruence has
        // found.
        if sat.has_news() {
            return Ok(());
        }
        let is_consistent = self.arithmetic.propagate(sat, &self.budget)?;
        if !is_consistent {
            self.calls += 1;
        }
        Ok(())
    }

    fn backtrack(&mut self, length: usize) {
        self.arithmetic.backtrack(length);
        self.congruence.backtrack(length);
        self.tree.backtrack(length);
    }

    /// Decides an atom of a recent conflict, or else one that the tree needs. So most atoms that
    /// are not needed stay unassigned. If there is neither, arithmetic looks for whole values.
    fn next(&mut self, sat: &mut Sat) -> Result<Next> {
        self.spend(DECISION_WORK);
        if self.allowance == Some(0) {
            return Ok(Next::Halt);
        }
        let active = if self.method == Method::Cdcl { sat.most_active() } else { None };
        let favoured = |tree: &AndOr, literal| is_favoured(literal, tree, &self.arithmetic, sat);
        if let Some(literal) = active {
            return Ok(Next::Decide(literal.is(favoured(&self.tree, literal))));
        }
        if let Some(choice) = self.tree.walk(sat, favoured) {
            return Ok(Next::Decide(choice));
        }
        self.calls += 1;
        Ok(self.arithmetic.complete(self.tree.needed(), sat, &self.budget)?)
    }
}
