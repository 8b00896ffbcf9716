//! One case of a split, as data, and what it does to a system.

use std::sync::Arc;

use crate::math::arith::{Constraint, Linear};
use crate::math::regular::Progression;
use crate::math::text::End;
use crate::solve::words::infer::justification::Cause;
use crate::solve::words::search::measure::{Descent, Measure};
use crate::solve::words::system::guard::Guard;
use crate::solve::words::system::site::{Site, Stretch};
use crate::solve::words::system::token::{Kind, Power, Side, Token, read, written};
use crate::solve::words::system::{Membership, System};

/// Changes to a system, which are made only when the search comes to them.
#[derive(Clone, PartialEq)]
pub struct Case {
    /// A guess at how many tokens it adds.
    pub growth: isize,
    pub descent: Descent,
    pub changes: Vec<Change>,
}

/// Each speaks of the system as the changes before it have left it.
#[derive(Clone, PartialEq)]
pub enum Change {
    Require(Constraint),
    NonEmpty(usize),
    Equation([Side; 2]),
    Guard(Guard),
    /// They `are_defined` if each is in a word that is assigned.
    NewVariables {
        count: usize,
        are_defined: bool,
    },
    /// In the word, the variable itself stands for a new one.
    Assign(usize, Side),
    /// The variable is `length` letters of `run`, which is read from `end`, and more if it `goes_on`.
    Letters {
        variable: usize,
        end: End,
        run: Arc<[Token]>,
        length: usize,
        goes_on: bool,
    },
    /// The variable is some copies of `base`, fewer than `limit`, and then `extra` letters of it.
    InsidePower {
        variable: usize,
        end: End,
        base: Arc<[Token]>,
        extra: usize,
        limit: Option<Linear>,
    },
    /// The variable that faces `side` goes past all the copies of `base` there.
    PastPower {
        variable: usize,
        site: Site,
        side: usize,
        base: Arc<[Token]>,
    },
    /// Both sides lose as many copies of `base` as the one that has `fewer`.
    Cancel {
        site: Site,
        base: Arc<[Token]>,
        fewer: usize,
    },
    /// Spells out the outermost copy of the power at the end of `side`.
    Unroll {
        site: Site,
        side: usize,
    },
    /// This membership gives way to others.
    Members(usize, Vec<Membership>),
    /// The number is in the progression.
    Among(Linear, Progression),
    /// This power has that exponent.
    Fix(usize, usize),
    /// The guard becomes two: one for what is before the power `at` a position of its second word,
    /// and one for what is after. Each keeps some `copies` of the base.
    CutGuard {
        guard: usize,
        at: usize,
        copies: usize,
    },
    /// The guard's first word is a power, and a part of the power `at` a position of its second.
    FindPart {
        guard: usize,
        at: usize,
    },
    /// Cancels in this guard at once, as gathering its powers would undo an unrolling.
    SettleGuard(usize),
    /// The lengths keep this guard.
    DropGuard(usize),
    /// The lengths do not keep this guard.
    GuardFits(usize),
    /// Only this letter matters in one word of a clause.
    GuardLetter {
        guard: usize,
        side: usize,
        letter: Token,
    },
}

impl Case {
    pub fn new(growth: isize, changes: impl Into<Vec<Change>>) -> Case {
        Case { growth, descent: Descent::Level, changes: changes.into() }
    }

    pub fn lowering(self, descent: Descent) -> Case {
        Case { descent, ..self }
    }

    pub fn given(mut self, constraint: Constraint) -> Case {
        self.changes.reserve_exact(1);
        self.changes.push(Change::Require(constraint));
        self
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
        self.changes.iter().for_each(|change| change.apply(system));
        system.note(Cause::Case);
    }
}

impl Change {
    pub fn apply(&self, system: &mut System) {
        match *self {
            Change::Require(ref constraint) => system.require(constraint.clone()),
            Change::Equation(ref sides) => system.equations.push(sides.clone()),
            Change::Guard(ref guard) => system.guards.push(guard.clone()),
            Change::NewVariables { count, .. } => {
                system.non_empty.extend(std::iter::repeat_n(false, count))
            }
            Change::NonEmpty(variable) => system.require_non_empty(variable),
            Change::Assign(variable, ref word) => system.assign(variable, word),
            Change::Letters { variable, end, ref run, length, goes_on } => {
                let rest = goes_on.then_some(Token::variable(variable));
                system.assign(variable, &written(run[..length].iter().copied().chain(rest), end));
            }
            Change::InsidePower { variable, end, ref base, extra, ref limit } => {
                let exponent = system.new_parameter();
                if let Some(limit) = limit {
                    system.require(Constraint::positive(limit - &exponent));
                }
                let power = system.token(Power { base: base.clone(), exponent });
                let word = [power].into_iter().chain(read(base, end).take(extra));
                system.assign(variable, &written(word, end));
            }
            Change::PastPower { variable, site, side, ref base } => {
                // Written as one power on both sides, it can be cancelled.
                let Stretch { count, extra, tokens } = system.stretch(site, side, base);
                let power = system.token(Power { base: base.clone(), exponent: count });
                let partial = read(base, site.end).take(extra);
                system.replace_end(site, side, tokens, [power].into_iter().chain(partial));
                system.note(Cause::Powers);
                system.assign(variable, &written([power, Token::variable(variable)], site.end));
            }
            Change::Cancel { site, ref base, fewer } => {
                let stretches = [0, 1].map(|side| system.stretch(site, side, base));
                let mut power = |exponent| system.token(Power { base: base.clone(), exponent });
                let common = power(stretches[fewer].count.clone());
                let surplus = power(&stretches[1 - fewer].count - &stretches[fewer].count);
                for (side, stretch) in stretches.iter().enumerate() {
                    let powers = [common].into_iter().chain((side != fewer).then_some(surplus));
                    let partial = read(base, site.end).take(stretch.extra);
                    system.replace_end(site, side, stretch.tokens, powers.chain(partial));
                }
                system.note(Cause::Powers);
                (0..2).for_each(|side| system.replace_end(site, side, 1, []));
            }
            Change::Unroll { site, side } => {
                if let Some((_, power)) = system.power_at(site, side) {
                    let Power { base, exponent } = power.clone();
                    let rest = system.token(Power { base: base.clone(), exponent: exponent + -1 });
                    system.replace_end(site, side, 1, read(&base, site.end).chain([rest]));
                    system.note(Cause::Powers);
                }
            }
            Change::Members(position, ref others) => {
                system.members.splice(position..=position, others.iter().cloned());
            }
            Change::Among(ref number, progression) => {
                let facts = progression.constraints(number, || system.new_parameter());
                system.constraints.extend(facts);
            }
            Change::Fix(power, value) => system.fix(power, value),
            Change::CutGuard { guard, at, copies } => {
                let whole = system.guards[guard].sides()[1].clone();
                let Kind::Power(power) = whole[at].kind() else { return };
                let Power { base, exponent } = system.powers[power].clone();
                let [kept, between] = [Linear::number(copies), exponent + -2 * copies as i64]
                    .map(|exponent| system.token(Power { base: base.clone(), exponent }));
                system.guards[guard].sides_mut()[1].splice(at..=at, [kept, between, kept]);
                system.note(Cause::Powers);
                let sides = system.guards[guard].sides();
                let halves = [&sides[1][..=at], &sides[1][at + 2..]]
                    .map(|half| Guard::nowhere(&sides[0], half));
                system.guards.splice(guard..=guard, halves);
            }
            Change::FindPart { guard, at } => {
                let [part, whole] =
                    [(0, 0), (1, at)].map(|(side, at)| system.guards[guard].sides()[side][at]);
                let (Kind::Power(inner), Kind::Power(outer)) = (part.kind(), whole.kind()) else {
                    return;
                };
                let Power { base, exponent } = system.powers[outer].clone();
                let rest = system
                    .token(Power { base, exponent: &exponent - &system.powers[inner].exponent });
                system.guards[guard].sides_mut()[1].splice(at..=at, [part, rest]);
                system.note(Cause::Powers);
                system.guards[guard] = Guard::nowhere(&[part], &[part]);
            }
            Change::SettleGuard(guard) => {
                if system.guards[guard].settle(&system.non_empty) == Some(true) {
                    system.guards.remove(guard);
                }
            }
            Change::DropGuard(guard) => drop(system.guards.remove(guard)),
            Change::GuardFits(guard) => {
                if let Guard::Absent { fits, .. } = &mut system.guards[guard] {
                    *fits = true;
                }
            }
            Change::GuardLetter { guard, side, letter } => {
                system.guards[guard].sides_mut()[side] = vec![letter];
            }
        }
    }
}
