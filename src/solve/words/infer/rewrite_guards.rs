//! Guards rewritten by the equations.
//!
//! Substitutions only lengthen a guard, so a system with one seldom comes round again. But
//! `XY = YX` turns `XYY ≠ YYX` into `XYY ≠ XYY`, and `t = p·password·q` breaks `pass ∉ t`. Words that
//! commute with one non-empty word are powers of its root, and so commute with each other (Lyndon
//! and Schützenberger); that gives more equations to rewrite with.

use super::justification::Inference;
use crate::base::budget::{Budget, Stop};
use crate::solve::words::system::guard::Guard;
use crate::solve::words::system::token::{Side, Token, find};
use crate::solve::words::system::{Effect, System};

/// Bounds on the work at each system, which keep a long guard from being brought to its normal form.
const MOST_REWRITES: usize = 200;
const MOST_COMMUTING: usize = 40;
const MOST_PAIRS: usize = 2000;

/// One side of a guard has `from` at a position, and gets `to` for it.
#[derive(Clone, Copy)]
struct Rewrite<'a> {
    side: usize,
    at: usize,
    from: &'a [Token],
    to: &'a [Token],
}

impl<'a> Rewrite<'a> {
    /// The first place in each side where `from` stands.
    fn all(guard: &Guard, [from, to]: [&'a [Token]; 2]) -> impl Iterator<Item = Rewrite<'a>> {
        guard.sides().iter().enumerate().filter_map(move |(side, word)| {
            Some(Rewrite { side, at: find(word, from)? - from.len(), from, to })
        })
    }

    fn apply(self, guard: &mut Guard) {
        let place = self.at..self.at + self.from.len();
        guard.sides_mut()[self.side].splice(place, self.to.iter().copied());
    }
}

fn size(guard: &Guard) -> usize {
    guard.sides().iter().map(Vec::len).sum()
}

/// `[u, v]`, if the equation is `uv = vu`.
fn commuting([left, right]: &[Side; 2]) -> Option<[Side; 2]> {
    (left.len() == right.len() && !left.is_empty()).then_some(())?;
    let at = find(&left.repeat(2)[1..], right)? + 1 - left.len();
    (at < left.len()).then(|| [left[..at].into(), left[at..].into()])
}

impl System {
    pub fn rewrite_guards(&mut self, budget: &Budget) -> Result<Effect, Stop> {
        let pairs = self.guards.len() * self.equations.len();
        if pairs == 0 || pairs > MOST_PAIRS {
            return Ok(Effect::Nothing);
        }
        let (equations, triples) = (self.equations.clone(), self.commuting_triples());
        let derived = triples.iter().map(|[u, _, w]| [[&u[..], w].concat(), [&w[..], u].concat()]);
        let equations: Vec<[Side; 2]> = equations.into_iter().chain(derived).collect();
        let found = (0..self.guards.len()).find_map(|position| {
            Some((position, self.rewrites(&self.guards[position], &equations, budget)?))
        });
        budget.check()?;
        let Some((position, rewrites)) = found else { return Ok(Effect::Nothing) };
        for words in triples {
            self.record(|system| Inference::Commuted { words, powers: system.powers.clone() });
        }
        for rewrite in rewrites {
            self.record(|system| Inference::Rewrote {
                guard: system.guards[position].clone(),
                side: rewrite.side,
                at: rewrite.at,
                equation: [rewrite.from.into(), rewrite.to.into()],
                powers: system.powers.clone(),
            });
            rewrite.apply(&mut self.guards[position]);
        }
        Ok(Effect::Changed)
    }

    /// Rewrites that break a guard or shorten it. No more are tried once the budget has ended.
    fn rewrites<'a>(
        &self,
        guard: &Guard,
        equations: &'a [[Side; 2]],
        budget: &Budget,
    ) -> Option<Vec<Rewrite<'a>>> {
        matches!(guard, Guard::Absent { .. }).then_some(())?;
        let rules = || {
            let equations = equations.iter().take_while(|_| budget.check().is_ok());
            equations.flat_map(|[u, v]| [[&u[..], &v[..]], [&v[..], &u[..]]])
        };
        let breaks = |rewrite: &Rewrite<'_>| {
            let mut guard = guard.clone();
            rewrite.apply(&mut guard);
            guard.settle(&self.non_empty) == Some(false)
        };
        if let Some(rewrite) = rules().flat_map(|rule| Rewrite::all(guard, rule)).find(breaks) {
            return Some(vec![rewrite]);
        }
        // Towards shorter words and then earlier ones, which comes to an end.
        let downhill = || rules().filter(|[from, to]| (to.len(), to) < (from.len(), from));
        let (mut normal, mut rewrites) = (guard.clone(), Vec::new());
        while rewrites.len() < MOST_REWRITES {
            let Some(rewrite) = downhill().find_map(|rule| Rewrite::all(&normal, rule).next())
            else {
                break;
            };
            rewrite.apply(&mut normal);
            rewrites.push(rewrite);
        }
        let is_better = !rewrites.is_empty()
            && (normal.settle(&self.non_empty).is_some() || size(&normal) < size(guard));
        is_better.then_some(rewrites)
    }

    /// `[u, v, w]`, where `v` is not empty and commutes with the others, by the equations or by an
    /// earlier triple.
    fn commuting_triples(&self) -> Vec<[Side; 3]> {
        let is_solid = |token: &Token| {
            token.is_letter() || token.as_variable().is_some_and(|x| self.non_empty[x])
        };
        let mut pairs: Vec<[Side; 2]> = self.equations.iter().filter_map(commuting).collect();
        let (mut triples, mut later) = (Vec::new(), 0);
        while later < pairs.len().min(MOST_COMMUTING) {
            for (earlier, [i, j]) in
                (0..later).flat_map(|at| [[0, 0], [0, 1], [1, 0], [1, 1]].map(|ij| (at, ij)))
            {
                let (v, [u, w]) =
                    (&pairs[earlier][i], [&pairs[earlier][1 - i], &pairs[later][1 - j]]);
                let is_known =
                    || u == w || pairs.iter().any(|pair| pair.contains(u) && pair.contains(w));
                if *v == pairs[later][j] && v.iter().any(is_solid) && !is_known() {
                    triples.push([u, v, w].map(Side::clone));
                    pairs.push([u, w].map(Side::clone));
                }
            }
            later += 1;
        }
        triples
    }
}
