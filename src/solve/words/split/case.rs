//! One case of a split, as data, and what it does to a system.

use super::broken_guard::GuardChange;
use super::power::{CancelCopies, Unroll};
use super::variable::{InsidePower, PastPower, TakePrefix};
use crate::math::arith::{Constraint, Linear};
use crate::math::regular::Progression;
use crate::solve::words::infer::justification::Justification;
use crate::solve::words::laws::narrate::Unexplained;
use crate::solve::words::search::measure::{Descent, Measure};
use crate::solve::words::system::guard::Guard;
use crate::solve::words::system::token::Side;
use crate::solve::words::system::{Equation, Membership, System};

/// Roughly the memory of a case.
pub const CASE_BYTES: usize = 240;

#[derive(Clone, PartialEq)]
pub struct SplitCase {
    /// A guess at how many tokens it adds. Cases that add fewer are searched sooner.
    pub growth: isize,
    pub descent: Descent,
    pub changes: Vec<Change>,
}

/// Each speaks of the system as the changes before it have left it.
#[derive(Clone, PartialEq)]
pub enum Change {
    Require(Constraint),
    NonEmpty(usize),
    /// This variable is empty.
    Erase(usize),
    /// The power with the first number has the second for its exponent.
    Fix(usize, usize),
    TakePrefix(TakePrefix),
    InsidePower(InsidePower),
    PastPower(PastPower),
    CancelCopies(CancelCopies),
    Unroll(Unroll),
    /// A change to the guard at this position.
    OfGuard(usize, GuardChange),
    /// This membership gives way to others.
    Members(usize, Vec<Membership>),
    /// The number is in the progression.
    Among(Linear, Progression),

    // What a user's split may ask for.
    Equation(Equation),
    Guard(Guard),
    /// They `are_defined` if each is in a word that is assigned.
    NewVariables {
        count: usize,
        are_defined: bool,
    },
    /// In the word, the variable itself stands for a new one.
    Assign(usize, Side),
}

impl SplitCase {
    pub fn new(growth: isize, changes: impl Into<Vec<Change>>) -> SplitCase {
        SplitCase { growth, descent: Descent::Level, changes: changes.into() }
    }

    /// The case that changes nothing. It leads from a problem to its simplified system.
    pub fn start() -> SplitCase {
        SplitCase::new(0, [])
    }

    pub fn lowering(self, descent: Descent) -> SplitCase {
        SplitCase { descent, ..self }
    }

    pub fn given(mut self, constraint: Constraint) -> SplitCase {
        self.changes.reserve_exact(1);
        self.changes.push(Change::Require(constraint));
        self
    }

    /// As [`given`](Self::given), but `None` if the constraint is plainly false.
    pub fn given_if_possible(self, mut constraint: Constraint) -> Option<SplitCase> {
        (constraint.tighten() != Some(false)).then(|| self.given(constraint))
    }

    /// The sizes of a solution that it surely does not raise.
    pub fn measure(&self) -> Measure {
        let measure = |change: &Change| match change {
            Change::NewVariables { are_defined: false, .. } => Measure::Neither,
            Change::Equation(_) | Change::Guard(_) => Measure::Variables,
            _ => Measure::Both,
        };
        self.changes.iter().map(measure).max().unwrap_or_default()
    }

    pub fn apply(&self, system: &mut System) {
        let old_equations = system.equations.len();
        for change in &self.changes {
            change.apply(system);
        }
        // Only now have the new variables in the new equations been given a meaning.
        for position in old_equations..system.equations.len() {
            system.justify(|system| {
                Justification::Unexplained(Unexplained::Equation(
                    system.equations[position].clone(),
                ))
            });
        }
    }
}

impl Change {
    fn apply(&self, system: &mut System) {
        match self {
            Change::Require(constraint) => system.require(constraint.clone()),
            Change::NonEmpty(variable) => system.require_non_empty(*variable),
            Change::Erase(variable) => system.erase_variable(*variable),
            Change::Fix(power, value) => {
                system.fix_exponent(system.powers[*power].exponent.clone(), *value);
            }
            Change::TakePrefix(change) => change.apply(system),
            Change::InsidePower(change) => change.apply(system),
            Change::PastPower(change) => change.apply(system),
            Change::CancelCopies(change) => change.apply(system),
            Change::Unroll(change) => change.apply(system),
            Change::OfGuard(position, change) => change.apply(system, *position),
            Change::Members(position, others) => {
                system.members.splice(*position..=*position, others.iter().cloned());
            }
            Change::Among(number, progression) => {
                let constraints = progression.constraints(number, || system.new_parameter());
                system.constraints.extend(constraints);
            }
            Change::Equation(sides) => system.equations.push(sides.clone()),
            Change::Guard(guard) => system.guards.push(guard.clone()),
            Change::NewVariables { count, .. } => {
                system.non_empty.extend(std::iter::repeat_n(false, *count));
            }
            Change::Assign(variable, word) => {
                system.justify(|_| {
                    Justification::Unexplained(Unexplained::Substitution(*variable, word.clone()))
                });
                system.assign(*variable, word);
            }
        }
    }
}
