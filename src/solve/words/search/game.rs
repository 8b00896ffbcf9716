//! A search that may take back its choice of a site.
//!
//! Whether splitting ends depends on where each system is split, and no fixed policy is right for
//! all of them. So this search plays a game: it picks a split, an opponent picks a case, and the
//! opponent wins if a system outgrows a bound. If the opponent cannot win, the chosen splits form a
//! finite graph with no solved system in it.
//!
//! The game is solved on the fly. Each system has a `need`: with a lower bound it is known to be
//! lost. That starts as its size, and rises when each of its splits has a case that is lost. Then
//! the systems that relied on it choose again. When the root is lost, the bound is raised.

use dashu_base::UnsignedAbs;
use rustc_hash::FxHashMap;

use super::expand::{Expansion, MOST_COUNTS, Progress, unsplit};
use super::graph::{Graph, Node};
use super::measure::{Descent, Link, Measure};
use crate::base::collections::OrderedSet;
use crate::base::error::Result;
use crate::math::arith::Linear;
use crate::solve::words::claim::Model;
use crate::solve::words::infer::Simplifier;
use crate::solve::words::split::case::Case;
use crate::solve::words::split::{Split, Splitter};
use crate::solve::words::system::System;
use crate::solve::words::system::encoding::Encoding;

/// The equations that may be split. More give more ways to win, and each multiplies the game.
const MOST_EQUATIONS: usize = 4;
/// Roughly what a position and a case leave in memory, beside the system.
const POSITION_BYTES: usize = 400;
const CASE_BYTES: usize = 240;

/// A split, and where its cases lead unless they are refuted.
struct Move {
    split: Split,
    /// The largest system is last, and so is looked at first.
    cases: Vec<(usize, Descent)>,
}

struct Position {
    system: System,
    /// The split that leaves no choice, until the moves are made from it.
    forced: Option<Split>,
    /// Empty until the position is first looked at.
    moves: Vec<Move>,
    chosen: usize,
    need: usize,
    /// The bound under which the position has been taken up.
    round: usize,
    /// Those that have chosen a move to here under that bound.
    parents: Vec<usize>,
}

#[derive(Default)]
pub struct Game {
    /// The problem, until it has become the first position.
    start: Option<System>,
    positions: Vec<Position>,
    numbers: FxHashMap<u128, usize>,
    bound: usize,
    /// The positions that have to choose a move.
    pending: Vec<usize>,
    measure: Measure,
    found: Option<Model>,
    pub bytes: usize,
}

/// Numbers count too, so that only finitely many systems have any one size.
fn size(system: &System) -> usize {
    let weight = |sum: &Linear| -> usize {
        let numbers = sum.terms().iter().map(|(_, factor)| factor).chain([sum.constant()]);
        numbers
            .map(|number| u16::try_from(number.unsigned_abs()).unwrap_or(u16::MAX))
            .map(usize::from)
            .sum()
    };
    let powers = system.powers.iter().map(|power| power.base.len() + weight(&power.exponent));
    let constraints = system.constraints.iter().map(|constraint| weight(&constraint.expr));
    let variables = system.words().flatten().filter(|token| token.as_variable().is_some());
    1 + system.size() + variables.count() + powers.chain(constraints).sum::<usize>() / 4
}

impl Game {
    pub fn new(system: System) -> Game {
        Game { start: Some(system), ..Game::default() }
    }

    /// Lets one position choose its move.
    pub fn step(
        &mut self,
        encoding: &Encoding,
        simplifier: &mut Simplifier<'_>,
    ) -> Result<Progress> {
        simplifier.work += 5;
        if let Some(system) = self.start.take() {
            self.reach(system, &Case::new(0, []), encoding, simplifier)?;
        } else if let Some(root) = self.positions.first_mut().filter(|root| root.need > self.bound)
        {
            self.bound = root.need + root.need / 4;
            (root.round, self.pending) = (self.bound, vec![0]);
            root.parents.clear();
        } else if let Some(number) = self.pending.pop() {
            if self.is_wanted(number) {
                self.find_moves(number, encoding, simplifier)?;
                self.choose(number);
            } else {
                self.positions[number].round = 0;
            }
        } else {
            let (nodes, links) = self.strategy();
            return Progress::closed(nodes.len(), &links, self.measure);
        }
        Ok(self.found.take().map_or(Progress::Going, Progress::Found))
    }

    /// Whether the position is not lost, and some move that is still chosen leads to it.
    fn is_wanted(&self, number: usize) -> bool {
        let is_live = |number: usize| self.positions[number].need <= self.bound;
        let relies = |&parent: &usize| {
            let Position { moves, chosen, .. } = &self.positions[parent];
            is_live(parent) && moves[*chosen].cases.iter().any(|&(case, _)| case == number)
        };
        is_live(number) && (number == 0 || self.positions[number].parents.iter().any(relies))
    }

    fn choose(&mut self, number: usize) {
        let need =
            |choice: &Move| choice.cases.iter().map(|&(case, _)| self.positions[case].need).max();
        let needs = self.positions[number].moves.iter().map(need);
        let (need, chosen) = needs.zip(0..).min().unwrap_or_default();
        let position = &mut self.positions[number];
        if let Some(need) = need.filter(|&need| need > self.bound) {
            position.need = need;
            return self.pending.append(&mut position.parents);
        }
        position.chosen = chosen;
        for at in 0..position.moves[chosen].cases.len() {
            let (next, _) = self.positions[number].moves[chosen].cases[at];
            let case = &mut self.positions[next];
            if std::mem::replace(&mut case.round, self.bound) != self.bound {
                case.parents.clear();
                self.pending.push(next);
            }
            if case.parents.last() != Some(&number) {
                case.parents.push(number);
            }
        }
    }

    fn find_moves(
        &mut self,
        number: usize,
        encoding: &Encoding,
        simplifier: &mut Simplifier<'_>,
    ) -> Result<()> {
        let position = &mut self.positions[number];
        if !position.moves.is_empty() {
            return Ok(());
        }
        let system = position.system.clone();
        let mut splits = Vec::from_iter(position.forced.take());
        if splits.is_empty() {
            let sites = system.sites(MOST_EQUATIONS).into_iter();
            splits.extend(
                sites.filter_map(|site| Splitter::new(&system, site, &simplifier.facings).split()),
            );
            splits.extend(simplifier.own_split(&system)?);
            splits.sort_by_key(|split| split.cases.len());
        }
        for split in splits {
            let mut cases = Vec::new();
            for case in &split.cases {
                let reached = self.reach(system.clone(), case, encoding, simplifier)?;
                cases.extend(reached.map(|next| (next, case.descent)));
            }
            cases.sort_by_key(|&(next, _)| self.positions[next].need);
            self.bytes += CASE_BYTES * split.cases.len();
            let wins = cases.is_empty();
            self.positions[number].moves.push(Move { split, cases });
            if wins {
                break;
            }
        }
        self.positions[number].moves.first().ok_or_else(unsplit)?;
        Ok(())
    }

    /// The position that a case leads to, unless it is refuted or solved.
    fn reach(
        &mut self,
        mut system: System,
        case: &Case,
        encoding: &Encoding,
        simplifier: &mut Simplifier<'_>,
    ) -> Result<Option<usize>> {
        if simplifier.follow(&mut system, case)?.is_some() {
            return Ok(None);
        }
        self.measure = self.measure.max(simplifier.measure);
        let new = self.positions.len();
        let number = *self.numbers.entry(system.key()).or_insert(new);
        if number < new {
            return Ok(Some(number));
        }
        let forced = match simplifier.expand(&system, encoding)? {
            Expansion::Solved(model) => {
                self.found = Some(model);
                Some(Split::default())
            }
            Expansion::Forced(split) => Some(split),
            Expansion::Free => {
                simplifier.refutes(&system, MOST_COUNTS[new.min(1)])?.then(Split::default)
            }
        };
        let is_refuted = forced.as_ref().is_some_and(|split| split.cases.is_empty());
        let need = if is_refuted { 1 } else { size(&system) };
        self.bytes += POSITION_BYTES + system.bytes();
        let (moves, parents) = (Vec::new(), Vec::new());
        self.positions.push(Position { system, forced, moves, chosen: 0, need, round: 0, parents });
        Ok(Some(number))
    }

    /// The positions that the chosen moves lead to, and the links between them in that numbering.
    fn strategy(&self) -> (OrderedSet<usize>, Vec<Link>) {
        let (mut nodes, mut links) = (OrderedSet::default(), Vec::new());
        nodes.extend(self.positions.first().map(|_| 0));
        for from in 0.. {
            let Some(&number) = nodes.get_index(from as usize) else { break };
            let Position { moves, chosen, .. } = &self.positions[number];
            for &(case, descent) in &moves[*chosen].cases {
                links.push(Link { from, to: nodes.insert_full(case).0 as u32, descent });
            }
        }
        (nodes, links)
    }

    /// For a game that is won.
    pub fn into_graph(mut self) -> Graph {
        let (nodes, links) = self.strategy();
        let node = |&number: &usize| {
            let Position { system, moves, chosen, .. } = &mut self.positions[number];
            Node { system: std::mem::take(system), split: moves.swap_remove(*chosen).split }
        };
        let nodes: Vec<Node> = nodes.iter().map(node).collect();
        let numbers = nodes.iter().map(|node| node.system.key()).zip(0..).collect();
        Graph { nodes, numbers, links, measure: self.measure }
    }
}
