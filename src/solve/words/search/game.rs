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

use super::expand::{Expansion, Status, no_split};
use super::graph::{Graph, Link};
use super::measure::{Descent, Measure};
use crate::base::collections::OrderedSet;
use crate::base::error::Result;
use crate::math::arith::{Int, Linear};
use crate::solve::words::claim::Model;
use crate::solve::words::infer::Reasoner;
use crate::solve::words::split::case::{CASE_BYTES, SplitCase};
use crate::solve::words::split::{Choice, Split, Splitter};
use crate::solve::words::system::System;

/// The equations that may be split. More give more ways to win, and each multiplies the game.
const MOST_EQUATIONS: usize = 4;
/// Roughly what a position leaves in memory, beside the system.
const POSITION_BYTES: usize = 400;
/// The work of a step that makes no system.
const STEP_WORK: u64 = 5;
/// A new bound is above the root's need by this part of it. Less would find smaller graphs, in more
/// rounds.
const SLACK: usize = 4;
/// So much in the numbers of a system weighs as one token.
const NUMBERS_PER_TOKEN: usize = 4;
/// The position of the simplified problem.
const ROOT: usize = 0;

/// A split, and where its cases lead unless they are refuted.
struct Move {
    choice: Choice,
    /// The largest system is last, and so is looked at first.
    replies: Vec<Reply>,
}

/// A case that the opponent may pick.
#[derive(Clone, Copy)]
struct Reply {
    case: u32,
    to: usize,
    descent: Descent,
}

struct Position {
    system: System,
    /// The split that leaves no choice, until the moves are made from it.
    forced: Option<Split>,
    /// Empty until the position is first looked at.
    moves: Vec<Move>,
    chosen: usize,
    need: usize,
    /// The bound under which the position has been taken up, if it has.
    taken_under: Option<usize>,
    /// Those that have chosen a move to here under that bound.
    parents: Vec<usize>,
}

#[derive(Default)]
pub struct Game {
    /// The problem, until it has become the first position.
    start: Option<System>,
    positions: Vec<Position>,
    /// The position of each system, by its key.
    numbers: FxHashMap<u128, usize>,
    bound: usize,
    /// The positions that have to choose a move.
    pending: Vec<usize>,
    measure: Measure,
    solution: Option<Model>,
    pub bytes: usize,
}

/// Variables count twice. Numbers count too, so that only finitely many systems have any one size.
fn size(system: &System) -> usize {
    let magnitude =
        |number: &Int| usize::from(u16::try_from(number.unsigned_abs()).unwrap_or(u16::MAX));
    let weight = |sum: &Linear| -> usize {
        sum.terms().iter().map(|(_, factor)| factor).chain([sum.constant()]).map(magnitude).sum()
    };
    let powers = system.powers.iter().map(|power| power.base.len() + weight(&power.exponent));
    let constraints = system.constraints.iter().map(|constraint| weight(&constraint.expr));
    let numbers: usize = powers.chain(constraints).sum();
    let variables = system.words().flatten().filter(|token| token.is_variable()).count();
    1 + system.size() + variables + numbers / NUMBERS_PER_TOKEN
}

impl Position {
    fn chosen_move(&self) -> &Move {
        &self.moves[self.chosen]
    }
}

impl Game {
    pub fn new(system: System) -> Game {
        Game { start: Some(system), ..Game::default() }
    }

    /// Lets one position choose its move.
    pub fn step(&mut self, reasoner: &mut Reasoner<'_>) -> Result<Status> {
        reasoner.work += STEP_WORK;
        if let Some(system) = self.start.take() {
            self.reach(system, &SplitCase::start(), reasoner)?;
        } else if !self.positions.is_empty() && self.is_lost(ROOT) {
            self.raise_bound();
        } else if let Some(number) = self.pending.pop() {
            if self.is_wanted(number) {
                self.find_moves(number, reasoner)?;
                self.choose(number);
            } else {
                self.positions[number].taken_under = None;
            }
        } else {
            return Ok(Status::Refuted(self.take_strategy().checked()?));
        }
        Ok(self.solution.take().map_or(Status::Going, Status::Solved))
    }

    fn is_lost(&self, number: usize) -> bool {
        self.positions[number].need > self.bound
    }

    fn raise_bound(&mut self) {
        let root = &mut self.positions[ROOT];
        self.bound = root.need + root.need / SLACK;
        root.taken_under = Some(self.bound);
        root.parents.clear();
        self.pending = vec![ROOT];
    }

    /// Whether the position is not lost, and some move that is still chosen leads to it.
    fn is_wanted(&self, number: usize) -> bool {
        let relies_on_it = |&parent: &usize| {
            !self.is_lost(parent)
                && self.positions[parent].chosen_move().replies.iter().any(|it| it.to == number)
        };
        !self.is_lost(number)
            && (number == ROOT || self.positions[number].parents.iter().any(relies_on_it))
    }

    /// Chooses the move whose worst reply needs least. If even that is lost, so is the position,
    /// and its parents choose again. Else the replies have to choose in their turn.
    fn choose(&mut self, number: usize) {
        let need = |option: &Move| {
            option.replies.iter().map(|reply| self.positions[reply.to].need).max().unwrap_or(0)
        };
        let needs = self.positions[number].moves.iter().map(need);
        let (need, chosen) = needs.zip(0..).min().unwrap_or_default();
        let position = &mut self.positions[number];
        if need > self.bound {
            position.need = need;
            self.pending.append(&mut position.parents);
            return;
        }
        position.chosen = chosen;
        for at in 0..position.chosen_move().replies.len() {
            let to = self.positions[number].chosen_move().replies[at].to;
            let next = &mut self.positions[to];
            if next.taken_under != Some(self.bound) {
                next.taken_under = Some(self.bound);
                next.parents.clear();
                self.pending.push(to);
            }
            if next.parents.last() != Some(&number) {
                next.parents.push(number);
            }
        }
    }

    /// Follows all the cases of all the splits of a position, unless that has been done.
    fn find_moves(&mut self, number: usize, reasoner: &mut Reasoner<'_>) -> Result<()> {
        let position = &mut self.positions[number];
        if !position.moves.is_empty() {
            return Ok(());
        }
        let system = position.system.clone();
        let splits = match position.forced.take() {
            Some(forced) => vec![forced],
            None => all_splits(&system, reasoner)?,
        };
        if splits.is_empty() {
            return Err(no_split().into());
        }
        for Split { choice, cases } in splits {
            let mut replies = Vec::new();
            for (case, at) in cases.iter().zip(0..) {
                if let Some(to) = self.reach(system.clone(), case, reasoner)? {
                    replies.push(Reply { case: at, to, descent: case.descent });
                }
            }
            replies.sort_by_key(|reply| self.positions[reply.to].need);
            self.bytes += CASE_BYTES * cases.len();
            let wins_at_once = replies.is_empty();
            self.positions[number].moves.push(Move { choice, replies });
            if wins_at_once {
                break;
            }
        }
        Ok(())
    }

    /// The position that a case leads to, unless simplifying refutes it.
    fn reach(
        &mut self,
        mut system: System,
        case: &SplitCase,
        reasoner: &mut Reasoner<'_>,
    ) -> Result<Option<usize>> {
        if !reasoner.follow(case, &mut system)? {
            return Ok(None);
        }
        self.measure.weaken_to(reasoner.measure);
        let new = self.positions.len();
        let number = *self.numbers.entry(system.key()).or_insert(new);
        if number != new {
            return Ok(Some(number));
        }
        let forced = match reasoner.expand(&system)? {
            Expansion::Solved(model) => {
                // The search ends with this step, so the position is never played.
                self.solution = Some(model);
                None
            }
            Expansion::Forced(split) => Some(split),
            Expansion::Free => reasoner.refute_by_counting(&system, new == ROOT)?,
        };
        // A system without cases is won under any bound.
        let is_refuted = forced.as_ref().is_some_and(|split| split.cases.is_empty());
        let need = if is_refuted { 1 } else { size(&system) };
        self.bytes += POSITION_BYTES + system.bytes();
        self.positions.push(Position {
            system,
            forced,
            moves: Vec::new(),
            chosen: 0,
            need,
            taken_under: None,
            parents: Vec::new(),
        });
        Ok(Some(number))
    }

    /// For a game that is won: the graph of the positions that the chosen moves lead to.
    fn take_strategy(&mut self) -> Graph {
        let mut graph = Graph { measure: self.measure, ..Graph::default() };
        let mut reached = OrderedSet::default();
        if !self.positions.is_empty() {
            reached.insert(ROOT);
        }
        while let Some(&number) = reached.get_index(graph.choices.len()) {
            let from = graph.choices.len() as u32;
            let position = &mut self.positions[number];
            for &Reply { case, to, descent } in &position.chosen_move().replies {
                graph.links.push(Link {
                    from,
                    case,
                    to: reached.insert_full(to).0 as u32,
                    descent,
                });
            }
            graph.choices.push(position.chosen_move().choice);
            graph.systems.push(std::mem::take(&mut position.system));
        }
        graph
    }
}

/// The splits among which a position chooses, those with the fewest cases first.
fn all_splits(system: &System, reasoner: &mut Reasoner<'_>) -> Result<Vec<Split>> {
    let split_at = |site| Splitter::new(system, site).split(&reasoner.built_in_splits);
    let mut splits = Vec::from_iter(system.sites(MOST_EQUATIONS).into_iter().filter_map(split_at));
    splits.extend(reasoner.laws.user_split(system)?);
    splits.sort_by_key(|split| split.cases.len());
    Ok(splits)
}
