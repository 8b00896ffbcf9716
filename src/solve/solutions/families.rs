//! Reading families off a graph.
//!
//! The solutions of a node are those of its successors, taken back along the edges. If every cycle
//! through a node's part of the graph passes through that node, they are the solutions of the paths
//! that leave it for good, taken round its loops in every way.
//!
//! One loop `X → u X v`, which leaves `u` and `v` as they are, gives exactly `X = u^i X v^i`. For
//! several loops the same is only a guess. It is kept if it solves the equations, holds the
//! solutions that leave, and is closed under each loop: then it holds all, by induction on the
//! path. So the loops `X → Y X` and `Y → X Y` of `XY = YX` give `X = U^i, Y = U^j`.

use rustc_hash::FxHashMap;

use super::graph::{Edge, Graph};
use crate::base::budget::Budget;
use crate::base::collections::OrderedSet;
use crate::calculus::family::{Factor, Family, Pattern};
use crate::calculus::state::{Clause, Variable};
use crate::math::arith::{Int, Linear, Unknown};

/// More families than this describe nothing better than the graph does.
const MOST_FAMILIES: usize = 32;
/// A graph with more nodes is not tried, and a node with more paths round or out of its cycles.
const MOST_NODES: usize = 500;
const MOST_PATHS: usize = 200;
/// A loop that permutes the variables is gone round up to this many times, to bring them back.
const MOST_ROUNDS: usize = 4;

type Path<'a> = Vec<(usize, &'a Edge)>;

/// The paths from a node: back to it, and out of its cycles.
#[derive(Default)]
struct Paths<'a> {
    loops: Vec<Path<'a>>,
    exits: Vec<Path<'a>>,
}

struct Reader<'a> {
    graph: &'a Graph,
    budget: &'a Budget,
    live: Vec<OrderedSet<Variable>>,
    /// The nodes that each leads to, by one edge or more.
    below: Vec<OrderedSet<usize>>,
    /// `None` while a node is being read, and if that has failed.
    read: FxHashMap<usize, Option<Vec<Family>>>,
}

impl Graph {
    /// A few families that hold just the solutions of this graph, if such are found in time. Its
    /// nodes have no clauses.
    pub fn families(&self, budget: &Budget) -> Option<Vec<Family>> {
        let below = |node: usize| {
            let mut below: OrderedSet<usize> =
                self.nodes[node].edges.iter().map(|edge| edge.to).collect();
            for next in 0.. {
                let Some(&node) = below.get_index(next) else { break };
                below.extend(self.nodes[node].edges.iter().map(|edge| edge.to));
            }
            below
        };
        let below =
            (self.nodes.len() <= MOST_NODES).then(|| (0..self.nodes.len()).map(below).collect())?;
        let mut reader =
            Reader { graph: self, budget, live: self.live(), below, read: FxHashMap::default() };
        let mut families = reader.families(0)?;
        families.iter_mut().for_each(|family| {
            family.words.retain(|name, _| self.variables[..self.own].iter().any(|own| own == name))
        });
        Some(Family::most_general(families.iter().map(Family::tidied), budget))
    }
}

impl<'a> Reader<'a> {
    fn families(&mut self, node: usize) -> Option<Vec<Family>> {
        if let Some(known) = self.read.get(&node) {
            return known.clone();
        }
        self.read.insert(node, None);
        let mut paths = Paths::default();
        if !self.explore(node, node, &mut Vec::new(), &mut paths) {
            let exits = self.graph.nodes[node].edges.iter().map(|edge| vec![(node, edge)]);
            paths = Paths { loops: Vec::new(), exits: exits.collect() };
        }
        let mut leaving =
            Vec::from_iter(self.graph.nodes[node].is_accepting.then(|| self.anything(node)));
        for path in &paths.exits {
            for family in self.families(path.last()?.1.to)? {
                leaving.push(self.back(path, family)?);
            }
        }
        let leaving = self.reduced(node, leaving)?;
        let families = match &paths.loops[..] {
            [] => leaving,
            [only] => self.reduced(node, self.round_one(node, only, leaving)?)?,
            loops => self.round_several(node, loops, &leaving)?,
        };
        self.read.insert(node, Some(families.clone()));
        Some(families)
    }

    /// Adds the paths that go on from `path`, at `node`. Fails if a cycle avoids `start`.
    fn explore(
        &self,
        start: usize,
        node: usize,
        path: &mut Path<'a>,
        paths: &mut Paths<'a>,
    ) -> bool {
        self.graph.nodes[node].edges.iter().all(|edge| {
            path.push((node, edge));
            let is_fine = if edge.to == start {
                paths.loops.push(path.clone());
                true
            } else if !self.below[edge.to].contains(&start) {
                paths.exits.push(path.clone());
                true
            } else {
                path.iter().all(|&(passed, _)| passed != edge.to)
                    && self.explore(start, edge.to, path, paths)
            };
            path.pop();
            is_fine && paths.loops.len() + paths.exits.len() <= MOST_PATHS
        })
    }

    /// Each variable of a node is free, numbered by its position.
    fn anything(&self, node: usize) -> Family {
        let words = self.live[node]
            .iter()
            .zip(0..)
            .map(|(&name, number)| (name, Factor::Free(number).into()));
        Family { words: words.collect(), ..Family::default() }
    }

    /// A family of the end of `path`, as one of its start.
    fn back(&self, path: &[(usize, &Edge)], family: Family) -> Option<Family> {
        path.iter().rev().try_fold(family, |family, &(from, edge)| {
            self.budget.check().ok()?;
            let words = self.live[from].iter().map(|&name| (name, edge.word(name)));
            let words = words.map(|(name, word)| {
                (word.len() <= Family::LARGEST).then(|| (name, family.spell(&word)))
            });
            let earlier = Family { words: words.collect::<Option<_>>()?, ..Family::default() };
            (earlier.size() <= Family::LARGEST).then_some(earlier)
        })
    }

    /// Whether each member of `family` is seen to solve the equations of a node.
    fn solves(&self, node: usize, family: &Family) -> bool {
        let state = &self.graph.nodes[node].state;
        state.variables().iter().all(|name| family.words.contains_key(name))
            && state.equations.iter().all(|[left, right]| family.spell(left) == family.spell(right))
    }

    /// As few families as can be found that hold these, and only solutions of the node.
    fn reduced(&self, node: usize, families: Vec<Family>) -> Option<Vec<Family>> {
        let mut families =
            Vec::from_iter(families.iter().map(|family| self.widened(node, family.tidied())));
        families.sort_by_cached_key(|family| {
            std::cmp::Reverse(family.free().len() + family.parameters().len())
        });
        let mut kept = Vec::new();
        for family in families {
            family.join(&mut kept, self.budget);
            (kept.len() <= MOST_FAMILIES && self.budget.check().is_ok()).then_some(())?;
        }
        Some(kept)
    }

    /// `family` with its indices starting lower, as far as that still gives solutions.
    fn widened(&self, node: usize, mut family: Family) -> Family {
        for index in family.parameters() {
            let has_room =
                |sum: &Linear| sum.factor(index).is_none_or(|factor| sum.constant() >= factor);
            while family.exponents().all(has_room) && self.budget.check().is_ok() {
                let wider = family.with_index(index, &(Linear::from(index) + -1));
                if wider == family || !self.solves(node, &wider) {
                    break;
                }
                family = wider;
            }
        }
        family
    }

    fn round_one(
        &self,
        node: usize,
        path: &Path<'a>,
        mut leaving: Vec<Family>,
    ) -> Option<Vec<Family>> {
        let (mut rounds, mut starts) = (Path::new(), Vec::new());
        for _ in 0..MOST_ROUNDS {
            rounds.extend(path);
            starts.extend(leaving.iter().cloned());
            if let Some(pump) = Pump::of(&self.back(&rounds, self.anything(node))?) {
                return Some(
                    starts
                        .iter()
                        .map(|start| Pump::all(std::slice::from_ref(&pump), start))
                        .collect(),
                );
            }
            leaving =
                leaving.into_iter().map(|family| self.back(path, family)).collect::<Option<_>>()?;
        }
        None
    }

    fn round_several(
        &self,
        node: usize,
        loops: &[Path<'a>],
        leaving: &[Family],
    ) -> Option<Vec<Family>> {
        let pumps = loops.iter().map(|path| self.back(path, self.anything(node)));
        let pumps: Vec<Pump> = pumps.flatten().filter_map(|once| Pump::of(&once)).collect();
        let guesses = leaving.iter().map(|start| Pump::all(&pumps, start));
        let guesses =
            guesses.filter(|guess| guess.size() <= Family::LARGEST && self.solves(node, guess));
        let families = self.reduced(node, guesses.chain(leaving.iter().cloned()).collect())?;
        for (family, path) in
            families.iter().flat_map(|family| loops.iter().map(move |path| (family, path)))
        {
            let next = self.back(path, family.clone())?;
            families.iter().find(|other| other.subsumes(&next, self.budget))?;
        }
        Some(families)
    }
}

/// A loop that only adds to the ends of variables: `u` and `v` for each `X → u X v`, by position.
/// A free variable in them is a variable that the loop leaves as it is.
struct Pump(Vec<[Pattern; 2]>);

impl Pump {
    /// `once` is the loop's substitution, with each variable free and numbered by its position.
    fn of(once: &Family) -> Option<Pump> {
        let is_fixed = |number: &u32| once.words[*number as usize] == Factor::Free(*number).into();
        let ends = |(word, number): (&Pattern, u32)| {
            let at = word.factors().iter().position(|factor| *factor == Factor::Free(number))?;
            let ends = [&word.factors()[..at], &word.factors()[at + 1..]]
                .map(|end| Pattern::from_iter(end.iter().cloned()));
            ends.iter().all(|end| end.free().iter().all(is_fixed)).then_some(ends)
        };
        once.words.values().zip(0..).map(ends).collect::<Option<_>>().map(Pump)
    }

    /// `start`, with what each pump adds to it any number of times.
    fn all(pumps: &[Pump], start: &Family) -> Family {
        let unused = start.parameters().iter().map(|index| index.id + 1).max().unwrap_or(0);
        let mut family = start.clone();
        for (pump, times) in pumps.iter().zip((unused..).map(Unknown::natural)) {
            for (word, ends) in family.words.values_mut().zip(&pump.0) {
                let spelled = |end: &Pattern| {
                    end.map(&|number| start.words[number as usize].clone(), &Linear::clone)
                };
                let [before, after] = ends.each_ref().map(|end| spelled(end).power(times.into()));
                *word = Pattern::concat([before, std::mem::take(word), after]);
            }
        }
        family
    }
}

/// The members of `family` that meet `clauses`, as a family with those clauses for provisos that
/// it does not settle; `None` if there is plainly none. If the clauses rule out an index being zero,
/// or being more, it is given the other values.
pub fn restricted(mut family: Family, clauses: &[Clause]) -> Option<Family> {
    let is_refuted =
        |family: &Family| clauses.iter().any(|clause| family.decides(clause) == Some(false));
    for index in family.parameters() {
        let [zero, more] = [Linear::number(Int::ZERO), Linear::from(index) + 1]
            .map(|value| family.with_index(index, &value));
        family = match (is_refuted(&zero), is_refuted(&more)) {
            (true, _) => more,
            (_, true) => zero,
            _ => family,
        };
    }
    family.provisos =
        clauses.iter().copied().filter(|clause| family.decides(clause).is_none()).collect();
    (!is_refuted(&family)).then(|| family.tidied())
}
