//! Why a system may be changed, or has no solution.
//!
//! If a system has a log, each inference and each case adds to it before it changes anything. An
//! entry says which statements were used and how, so `evidence` can write it down without a search.
//! Each kind of justification is defined beside the inference that leaves it; this file only lists
//! them.

use std::sync::Arc;

use super::Effect;
use super::counting::{Deduction, OneLetter, Premise};
use super::equal_lengths::Cut;
use super::numbers::{FixedExponent, NewParameter};
use super::period::BrokenPeriod;
use super::powers::Respelling;
use super::pump::Pumping;
use super::rewrite_guards::{Commutation, GuardRewrite};
use crate::math::text::{End, Place};
use crate::solve::words::laws::narrate::{Definition, Unexplained};
use crate::solve::words::split::variable::{Periodic, Prefix};
use crate::solve::words::system::guard::Guard;
use crate::solve::words::system::site::Site;
use crate::solve::words::system::token::{Power, Side, Token, cut};
use crate::solve::words::system::{Equation, System};

#[derive(Clone)]
pub struct Entry {
    pub justification: Justification,
    /// What the power tokens in it stand for.
    pub powers: Vec<Power>,
    /// The rule that made the change, unless that was native code.
    pub rule: Option<FiredRule>,
}

#[derive(Clone)]
pub struct FiredRule {
    pub name: Arc<str>,
    pub is_built_in: bool,
}

#[derive(Clone)]
pub enum Justification {
    Cut(Cut),
    Respelling(Respelling),
    Deduction(Deduction),
    /// The constraints give this variable the length 0, so it is erased.
    Empty(usize),
    NewParameter(NewParameter),
    FixedExponent(FixedExponent),
    Definition(Definition),
    Prefix(Prefix),
    Periodic(Periodic),
    OneLetter(OneLetter),
    Pumping(Pumping),
    Commutation(Commutation),
    GuardRewrite(GuardRewrite),
    Unexplained(Unexplained),
    /// This is the last entry.
    Contradiction(Contradiction),
}

#[derive(Clone)]
pub enum Contradiction {
    /// The sides plainly differ: at one end, or as one is all letters and lacks a run of the other.
    Mismatch(Equation),
    BrokenPeriod(BrokenPeriod),
    /// The first word stands at this place in the second, token for token.
    BrokenGuard(Place, [Side; 2]),
    /// The constraints and these premises have no solution in numbers.
    Unbalanced(Vec<Premise>),
    /// A clause of two restrictions fails. A certificate has no step for this.
    BrokenClause,
    /// The languages leave no word. A certificate argues about them by steps of its own.
    Languages,
    /// A user's rule has said `False`, and not why.
    Unexplained,
}

/// An equation or a guard, as a justification cites it.
#[derive(Clone, PartialEq)]
pub enum Statement {
    Equal(Equation),
    Absent(Place, [Side; 2]),
}

/// One side of an equation, read from one end, and the first few `tokens` that face it there.
#[derive(Clone)]
pub struct Facing {
    pub equation: Equation,
    pub end: End,
    pub side: usize,
    pub tokens: usize,
}

impl Entry {
    pub fn new(justification: Justification, system: &System) -> Entry {
        Entry { justification, powers: system.powers.clone(), rule: None }
    }
}

impl Justification {
    /// Whether it says only what a rule has done, and not why.
    pub fn is_unexplained(&self) -> bool {
        matches!(
            self,
            Justification::Unexplained(_)
                | Justification::Contradiction(Contradiction::Unexplained)
        )
    }
}

impl Statement {
    /// `None` for a clause, of which a certificate cannot speak.
    pub fn of_guard(guard: &Guard) -> Option<Statement> {
        match guard {
            Guard::Absent { place, sides, .. } => Some(Statement::Absent(*place, sides.clone())),
            Guard::Clause { .. } => None,
        }
    }

    pub fn sides(&self) -> &[Side; 2] {
        match self {
            Statement::Equal(sides) | Statement::Absent(_, sides) => sides,
        }
    }
}

impl Facing {
    pub fn new(system: &System, site: Site, side: usize, tokens: usize) -> Facing {
        Facing { equation: system.equations[site.item].clone(), end: site.end, side, tokens }
    }

    /// The variable at the end of the side, if there is one.
    pub fn variable(&self) -> Option<usize> {
        self.end.of(&self.equation[self.side])?.as_variable()
    }

    /// The tokens that face it.
    pub fn opposite(&self) -> &[Token] {
        cut(&self.equation[1 - self.side], self.end, self.tokens)[0]
    }
}

impl System {
    /// The equations, and then the guards that are no clauses.
    pub fn statements(&self) -> impl Iterator<Item = Statement> {
        let equations = self.equations.iter().cloned().map(Statement::Equal);
        equations.chain(self.guards.iter().filter_map(Statement::of_guard))
    }

    /// Logs why the system has no solution, if there is a log.
    pub fn refute(&mut self, contradiction: impl FnOnce(&System) -> Contradiction) -> Effect {
        self.justify(|system| Justification::Contradiction(contradiction(system)));
        Effect::Refuted
    }
}
