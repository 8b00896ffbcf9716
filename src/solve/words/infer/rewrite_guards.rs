//! Guards rewritten by the equations.
//!
//! Substitutions only lengthen a guard, so a system with one seldom comes round again. But equals
//! may be put for equals: `XY = YX` turns `XYY ≠ YYX` into `XYY ≠ XYY`, and `t = p·password·q`
//! breaks `pass ∉ t`. Words that commute with one non-empty word are powers of its root, and so
//! commute with each other (Lyndon and Schützenberger); that gives more equations to rewrite with.

use super::Effect;
use super::justification::{Justification, Statement};
use crate::base::budget::{Budget, Stop};
use crate::solve::words::system::guard::{Glance, Guard};
use crate::solve::words::system::token::{Side, Token, find};
use crate::solve::words::system::{Equation, System};

/// Bounds on the work at each system, which keep a long guard from being brought to its normal
/// form: on the rewrites of one guard, the pairs of commuting words, and the pairs of a guard and
/// an equation.
const MOST_REWRITES: usize = 200;
const MOST_COMMUTING: usize = 40;
const MOST_PAIRS: usize = 2000;

/// The word `common` is not empty, and commutes with each of the `others`. So those commute too.
#[derive(Clone)]
pub struct Commutation {
    pub common: Side,
    pub others: [Side; 2],
}

/// One `side` of the guard has the left side of `equation` `at` a position, and gets the right one.
#[derive(Clone)]
pub struct GuardRewrite {
    pub guard: Statement,
    pub side: usize,
    pub at: usize,
    pub equation: Equation,
}

/// An equation with a direction: `[from, to]`.
type Rule<'a> = [&'a [Token]; 2];

/// A place in a guard where a rule applies.
#[derive(Clone, Copy)]
struct Redex<'a> {
    side: usize,
    at: usize,
    rule: Rule<'a>,
}

impl<'a> Redex<'a> {
    /// The first place in each side.
    fn all(guard: &Guard, rule: Rule<'a>) -> impl Iterator<Item = Redex<'a>> {
        let [from, _] = rule;
        guard.sides().iter().enumerate().filter_map(move |(side, word)| {
            Some(Redex { side, at: find(word, from)? - from.len(), rule })
        })
    }

    fn apply(self, guard: &mut Guard) {
        let [from, to] = self.rule;
        guard.sides_mut()[self.side].splice(self.at..self.at + from.len(), to.iter().copied());
    }
}

/// Rewrites the first guard that can be broken or shortened so.
pub fn rewrite(system: &mut System, budget: &Budget) -> Result<Effect, Stop> {
    let pairs = system.guards.len() * system.equations.len();
    if pairs == 0 || pairs > MOST_PAIRS {
        return Ok(Effect::Nothing);
    }
    let commutations = commutations(system);
    let mut equations = system.equations.clone();
    for Commutation { others: [u, w], .. } in &commutations {
        equations.push([[&u[..], w].concat(), [&w[..], u].concat()]);
    }
    let rules = equations.iter().flat_map(|[u, v]| [[&u[..], &v[..]], [&v[..], &u[..]]]);
    let rules = Vec::from_iter(rules);

    for position in 0..system.guards.len() {
        let redexes = useful_redexes(&system.guards[position], &rules, &system.non_empty, budget)?;
        if redexes.is_empty() {
            continue;
        }
        for commutation in commutations {
            system.justify(|_| Justification::Commutation(commutation));
        }
        for redex in redexes {
            justify(system, position, redex);
            redex.apply(&mut system.guards[position]);
        }
        return Ok(Effect::Changed);
    }
    Ok(Effect::Nothing)
}

fn justify(system: &mut System, position: usize, Redex { side, at, rule }: Redex<'_>) {
    if system.log.is_some()
        && let Some(guard) = Statement::of_guard(&system.guards[position])
    {
        let rewrite = GuardRewrite { guard, side, at, equation: rule.map(Side::from) };
        system.justify(|_| Justification::GuardRewrite(rewrite));
    }
}

/// Rewrites, one after another, that settle a guard or shorten it. There are none if that fails.
fn useful_redexes<'a>(
    guard: &Guard,
    rules: &[Rule<'a>],
    non_empty: &[bool],
    budget: &Budget,
) -> Result<Vec<Redex<'a>>, Stop> {
    if matches!(guard, Guard::Clause { .. }) {
        return Ok(Vec::new());
    }
    // One rewrite in either direction may break the guard.
    for &rule in rules {
        budget.check()?;
        for redex in Redex::all(guard, rule) {
            let mut rewritten = guard.clone();
            redex.apply(&mut rewritten);
            if matches!(rewritten.glance(non_empty), Glance::Fails(_)) {
                return Ok(vec![redex]);
            }
        }
    }

    let mut normal = guard.clone();
    let mut redexes = Vec::new();
    while redexes.len() < MOST_REWRITES
        && let Some(redex) = descending_redex(&normal, rules, budget)?
    {
        redex.apply(&mut normal);
        redexes.push(redex);
    }
    if let Glance::Open(ranges) = normal.glance(non_empty) {
        let new_size: usize = ranges.iter().map(|range| range.len()).sum();
        let old_size: usize = guard.sides().iter().map(Vec::len).sum();
        if new_size >= old_size {
            redexes.clear();
        }
    }
    Ok(redexes)
}

/// A rewrite to a shorter word, or to an earlier one of the same length. Such rewrites come to an
/// end.
fn descending_redex<'a>(
    guard: &Guard,
    rules: &[Rule<'a>],
    budget: &Budget,
) -> Result<Option<Redex<'a>>, Stop> {
    for &rule in rules.iter().filter(|[from, to]| (to.len(), to) < (from.len(), from)) {
        budget.check()?;
        if let Some(redex) = Redex::all(guard, rule).next() {
            return Ok(Some(redex));
        }
    }
    Ok(None)
}

/// `[u, v]`, if the equation is `uv = vu`. Then its right side is a rotation of its left.
fn commuting_pair([left, right]: &Equation) -> Option<[Side; 2]> {
    if left.len() != right.len() || left.is_empty() {
        return None;
    }
    let twice = left.repeat(2);
    let rotation = 1 + find(&twice[1..], right)? - left.len();
    (rotation < left.len()).then(|| [left[..rotation].into(), left[rotation..].into()])
}

/// What follows from the pairs of words that commute, by the equations or by an earlier
/// commutation.
fn commutations(system: &System) -> Vec<Commutation> {
    let is_non_empty =
        |word: &Side| word.iter().any(|it| it.is_surely_non_empty(&system.non_empty));
    let both_ways = |[u, v]: &[Side; 2]| [[u.clone(), v.clone()], [v.clone(), u.clone()]];
    let mut pairs = Vec::from_iter(system.equations.iter().filter_map(commuting_pair));
    let mut commutations = Vec::new();
    // Each pair is compared with those before it, for a word in common. New pairs join the end of
    // the list.
    let mut later = 0;
    while later < pairs.len().min(MOST_COMMUTING) {
        let later_ways = both_ways(&pairs[later]);
        for earlier in 0..later {
            for [common, u] in both_ways(&pairs[earlier]) {
                for [_, w] in later_ways.iter().filter(|[own, _]| *own == common) {
                    let is_known =
                        u == *w || pairs.iter().any(|it| it.contains(&u) && it.contains(w));
                    if is_non_empty(&common) && !is_known {
                        let others = [u.clone(), w.clone()];
                        pairs.push(others.clone());
                        commutations.push(Commutation { common: common.clone(), others });
                    }
                }
            }
        }
        later += 1;
    }
    commutations
}
