//! The cases for a variable that faces letters or a power.
//!
//! By Levi's lemma, of two prefixes of one word, one is a prefix of the other. For a letter, that
//! is the split `Nielsen` of `solver.rules`: in `X… = a…`, X is empty or begins with `a`. The cases
//! here are those of taking that split again and again, along all that faces the variable, so that
//! no system is built for each letter. A test holds them equal to the file's.
//!
//! | equation | X is |
//! |---|---|
//! | `X… = abc…` | `ε`, `a`, `ab`, or `abc X` |
//! | `X… = (ab)^n…` | `(ab)^i` or `(ab)^i a` for some `i < n`, or `(ab)^n X` |
//! | `X… = ab X…` | `(ab)^i` or `(ab)^i a`, as X is a prefix of `ab X`, of `abab X`, and so on |

use std::sync::Arc;

use super::case::{Change, SplitCase};
use super::{LOOKAHEAD, Splitter};
use crate::math::arith::{Constraint, Linear};
use crate::math::words::powers::primitive_root;
use crate::solve::words::infer::justification::{Facing, Justification};
use crate::solve::words::search::measure::Descent;
use crate::solve::words::system::System;
use crate::solve::words::system::site::{Site, Stretch};
use crate::solve::words::system::token::{Power, Side, Token, all_are_letters, cut, read, written};

/// A run of one letter that is at least this long is split like a power: in one case and not in
/// one for each length, at the price of a parameter.
const LONG_RUN: usize = 8;
/// A factor of a long word takes this many letters at a time, as a few usually show that it is
/// none. Fewer would take more steps to a long factor, and more would build more systems that fail.
const FACTOR_STEP: usize = 8;

/// The variable is as long as the tokens that face it, and so equal to them. Or, if it `goes_on`,
/// it is at least as long, and so those tokens and then a new variable of the same name.
#[derive(Clone)]
pub struct Prefix {
    pub facing: Facing,
    pub goes_on: bool,
}

/// The variable is a prefix of the periodic stretch that faces it, or of that stretch repeated for
/// ever if the variable comes again right after it. So is `word`, which is as long. So they are
/// equal.
#[derive(Clone)]
pub struct Periodic {
    pub facing: Facing,
    pub word: Side,
    pub comes_again: bool,
}

/// The variable at the end of `side` is the first `tokens` of the other side, and more if it
/// `goes_on`.
#[derive(Clone, PartialEq)]
pub struct TakePrefix {
    pub variable: usize,
    pub site: Site,
    pub side: usize,
    pub tokens: usize,
    pub goes_on: bool,
}

/// The variable at the end of `side` is some copies of `base`, fewer than `limit`, and then `extra`
/// letters of it.
#[derive(Clone, PartialEq)]
pub struct InsidePower {
    pub variable: usize,
    pub site: Site,
    pub side: usize,
    pub base: Arc<[Token]>,
    pub extra: usize,
    pub limit: Option<Linear>,
}

/// The variable at the end of `side` goes past all the whole copies of `base` that face it.
#[derive(Clone, PartialEq)]
pub struct PastPower {
    pub variable: usize,
    pub site: Site,
    pub side: usize,
    pub base: Arc<[Token]>,
}

impl TakePrefix {
    /// The tokens that the variable takes.
    pub fn prefix<'a>(&self, system: &'a System) -> &'a [Token] {
        cut(system.side(self.site, 1 - self.side), self.site.end, self.tokens)[0]
    }

    pub fn apply(&self, system: &mut System) {
        let &TakePrefix { variable, site, side, tokens, goes_on } = self;
        system.justify(|system| {
            Justification::Prefix(Prefix {
                facing: Facing::new(system, site, side, tokens),
                goes_on,
            })
        });
        let rest = goes_on.then_some(Token::variable(variable));
        let word = written(read(self.prefix(system), site.end).chain(rest), site.end);
        system.assign(variable, &word);
    }
}

impl InsidePower {
    pub fn apply(&self, system: &mut System) {
        let InsidePower { variable, site, side, ref base, extra, ref limit } = *self;
        let copies = system.new_parameter();
        if let Some(limit) = limit {
            system.require(Constraint::positive(limit - &copies));
        }
        let power = system.token(Power { base: base.clone(), exponent: copies });
        let word = written([power].into_iter().chain(read(base, site.end).take(extra)), site.end);
        system.justify(|system| {
            let facing =
                Facing::new(system, site, side, system.stretch(site, 1 - side, base).tokens);
            let comes_again = limit.is_none();
            Justification::Periodic(Periodic { facing, word: word.clone(), comes_again })
        });
        system.assign(variable, &word);
    }
}

impl PastPower {
    /// The copies are first written as one power. The variable takes that, and then it can be
    /// cancelled.
    pub fn apply(&self, system: &mut System) {
        let PastPower { variable, site, side, ref base } = *self;
        let Stretch { count, extra, tokens } = system.stretch(site, 1 - side, base);
        system.respell(|system| {
            let power = system.token(Power { base: base.clone(), exponent: count });
            let incomplete = read(base, site.end).take(extra);
            system.replace_end(site, 1 - side, tokens, [power].into_iter().chain(incomplete));
        });
        TakePrefix { variable, site, side, tokens: 1, goes_on: true }.apply(system);
    }
}

/// A guess at the tokens that are added if a variable with so many `occurrences` takes `tokens`.
/// Its first occurrence then cancels against them.
pub fn growth_by_prefix(occurrences: usize, tokens: usize) -> isize {
    (occurrences as isize - 2) * tokens as isize
}

impl Splitter<'_> {
    /// The cases for the `variable` at the end of `side`.
    pub(super) fn variable_and_word(self, variable: usize, side: usize) -> Vec<SplitCase> {
        let Splitter { system, site, .. } = self;
        if let Some(power) = system.power_at(site, 1 - side) {
            return self.variable_and_power(variable, side, &power.base);
        }
        let mut facing = read(system.side(site, 1 - side), site.end);
        let run: Side = facing.clone().take_while(|token| token.is_letter()).collect();
        if facing.nth(run.len()) == Some(Token::variable(variable)) {
            let root = written(primitive_root(&run).iter().copied(), site.end).into();
            return self.inside_power(variable, side, &root, None);
        }
        if run.len() >= LONG_RUN && run[..LONG_RUN].iter().all(|&letter| letter == run[0]) {
            return self.variable_and_power(variable, side, &run[..1].into());
        }
        self.variable_and_run(variable, side, &run)
    }

    /// The variable ends inside the `run` of letters, which is read from the site, or goes past it.
    fn variable_and_run(self, variable: usize, side: usize, run: &[Token]) -> Vec<SplitCase> {
        let Splitter { system, site, .. } = self;
        let occurrences = system.occurrences(variable);
        let take = |tokens: usize, goes_on: bool| {
            let lost = if goes_on { 0 } else { occurrences as isize };
            let growth = growth_by_prefix(occurrences, tokens) - lost;
            if tokens == 0 {
                return SplitCase::new(growth, [Change::Erase(variable)]);
            }
            let change = Change::TakePrefix(TakePrefix { variable, site, side, tokens, goes_on });
            SplitCase::new(growth, [change]).lowering(Descent::Variables)
        };
        let shortest = usize::from(system.non_empty[variable]);
        let reach =
            if self.is_factor_elsewhere(variable) { run.len().min(FACTOR_STEP) } else { run.len() };
        let lengths =
            (shortest..reach).filter(|&at| self.may_follow(side, &run[..at], &run[at..], true));
        lengths.map(|length| take(length, false)).chain([take(reach, true)]).collect()
    }

    /// Whether another equation makes the variable a factor of a long word of letters.
    fn is_factor_elsewhere(self, variable: usize) -> bool {
        let is_long_word = |side: &Side| side.len() > LOOKAHEAD && all_are_letters(side);
        let has_variable = |side: &Side| side.contains(&Token::variable(variable));
        self.system.equations.iter().enumerate().any(|(position, sides)| {
            position != self.site.item
                && sides.iter().any(is_long_word)
                && sides.iter().any(has_variable)
        })
    }

    /// There is no copy of `base`, or the variable ends inside the copies, or after them.
    fn variable_and_power(
        self,
        variable: usize,
        side: usize,
        base: &Arc<[Token]>,
    ) -> Vec<SplitCase> {
        let Splitter { system, site, .. } = self;
        let Stretch { count, extra, tokens } = system.stretch(site, 1 - side, base);
        let mut cases = Vec::from_iter(self.emptied(1 - side, &count));
        let has_copies = Constraint::positive(count.clone());

        let next = read(system.side(site, 1 - side), site.end).nth(tokens);
        if extra == 0 && next == Some(Token::variable(variable)) {
            let inside = self.inside_power(variable, side, base, None);
            cases.extend(inside.into_iter().map(|case| case.given(has_copies.clone())));
            return cases;
        }
        cases.extend(self.inside_power(variable, side, base, Some(&count)));
        let past = Change::PastPower(PastPower { variable, site, side, base: base.clone() });
        let growth = growth_by_prefix(system.occurrences(variable), 1);
        cases.push(SplitCase::new(growth, [past]).given(has_copies).lowering(Descent::Variables));
        cases
    }

    /// The variable is some copies of `base`, fewer than `limit`, and then a proper part of it.
    fn inside_power(
        self,
        variable: usize,
        side: usize,
        base: &Arc<[Token]>,
        limit: Option<&Linear>,
    ) -> Vec<SplitCase> {
        let Splitter { system, site, .. } = self;
        let occurrences = system.occurrences(variable);
        let twice: Side = read(base, site.end).chain(read(base, site.end)).collect();
        let mut cases = Vec::new();
        for extra in 0..base.len() {
            // Below a limit, only the rest of the copy is sure to follow. Else a whole period is.
            let sure = if limit.is_some() { base.len() } else { extra + base.len() };
            if self.may_follow(side, &twice[..extra], &twice[extra..sure], false) {
                let base = base.clone();
                let inside =
                    InsidePower { variable, site, side, base, extra, limit: limit.cloned() };
                let growth = growth_by_prefix(occurrences, extra);
                cases.push(SplitCase::new(growth, [Change::InsidePower(inside)]));
            }
        }
        cases
    }

    /// Whether what follows the variable at the end of `side` may begin with the `expected`
    /// letters. The variable begins with `value`, or is just that if `is_exact`.
    fn may_follow(self, side: usize, value: &[Token], expected: &[Token], is_exact: bool) -> bool {
        if !self.looks_ahead {
            return true;
        }
        let mut tokens = read(self.system.side(self.site, side), self.site.end);
        let variable = tokens.next();
        let mut expected = expected.iter().take(LOOKAHEAD);
        for token in tokens {
            let is_variable = Some(token) == variable;
            if !is_variable && !token.is_letter() {
                return true;
            }
            let letters = if is_variable { value } else { std::slice::from_ref(&token) };
            if letters.iter().zip(&mut expected).any(|(letter, other)| letter != other) {
                return false;
            }
            if expected.len() == 0 || (is_variable && !is_exact) {
                return true;
            }
        }
        // The side has ended, while the other has letters left.
        expected.len() == 0
    }
}
