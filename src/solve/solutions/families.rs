//! Reading families off a graph.
//!
//! The solutions of a node are those of its successors, taken back along the edges. Suppose that
//! every cycle in a node's strongly connected component passes through that node. Call those cycles
//! its *loops*, and the paths from it out of the component its *exits*. Then its solutions are
//! those of the exits, taken round the loops in every way.
//!
//! One loop `X → u X v`, which leaves `u` and `v` as they are, gives exactly `X = u^i X v^i`. For
//! several loops the same is only a guess. It is kept if it solves the equations, holds the
//! solutions of the exits, and is closed under each loop: then it holds all, by induction on the
//! path. So the loops `X → Y X` and `Y → X Y` of `XY = YX` give `X = U^i, Y = U^j`.

use rustc_hash::FxHashMap;

use super::graph::{SolutionEdge, SolutionGraph};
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

/// Edges one after another, each with the node that it starts from.
type Path<'a> = Vec<(usize, &'a SolutionEdge)>;

/// The paths from a node: back to it, and out of its cycles.
#[derive(Default)]
struct Paths<'a> {
    loops: Vec<Path<'a>>,
    exits: Vec<Path<'a>>,
}

struct FamilyReader<'a> {
    graph: &'a SolutionGraph,
    budget: &'a Budget,
    /// The variables of the families of each node.
    live: Vec<OrderedSet<Variable>>,
    /// The nodes that each leads to, by one edge or more.
    reachable: Vec<OrderedSet<usize>>,
    /// `None` while a node is being read, and if that has failed.
    families_of: FxHashMap<usize, Option<Vec<Family>>>,
}

impl SolutionGraph {
    /// A few families that hold just the solutions of this graph, if such are found in time. Its
    /// nodes have no clauses.
    pub fn families(&self, budget: &Budget) -> Option<Vec<Family>> {
        if self.nodes.len() > MOST_NODES {
            return None;
        }
        let reachable = (0..self.nodes.len()).map(|node| self.reachable_from(node)).collect();
        let mut reader = FamilyReader {
            graph: self,
            budget,
            live: self.live(),
            reachable,
            families_of: FxHashMap::default(),
        };
        let mut families = reader.families(0)?;
        for family in &mut families {
            family.words.retain(|name, _| self.variables[..self.own].iter().any(|own| own == name));
        }
        Some(Family::most_general(families.iter().map(Family::tidied), budget))
    }

    /// The nodes that `start` leads to, by one edge or more.
    fn reachable_from(&self, start: usize) -> OrderedSet<usize> {
        let successors = |node: usize| self.nodes[node].edges.iter().map(|edge| edge.to);
        let mut reached: OrderedSet<usize> = successors(start).collect();
        let mut next = 0;
        while let Some(&node) = reached.get_index(next) {
            reached.extend(successors(node));
            next += 1;
        }
        reached
    }
}

impl<'a> FamilyReader<'a> {
    /// Families that hold just the solutions of `node`, if such are found.
    fn families(&mut self, node: usize) -> Option<Vec<Family>> {
        if let Some(known) = self.families_of.get(&node) {
            return known.clone();
        }
        self.families_of.insert(node, None);
        let mut paths = Paths::default();
        if !self.explore(node, node, &mut Vec::new(), &mut paths) {
            // Each edge is then taken for an exit. That works if a later node is on all the cycles,
            // and fails if the reading comes back here.
            let exits = self.graph.nodes[node].edges.iter().map(|edge| vec![(node, edge)]);
            paths = Paths { loops: Vec::new(), exits: exits.collect() };
        }
        let mut leaving = Vec::new();
        if self.graph.nodes[node].is_accepting {
            leaving.push(self.anything(node));
        }
        for path in &paths.exits {
            let (_, last_edge) = path.last()?;
            for family in self.families(last_edge.to)? {
                leaving.push(self.back(path, family)?);
            }
        }
        let leaving = self.reduced(node, leaving)?;
        let families = match &paths.loops[..] {
            [] => leaving,
            [only] => self.reduced(node, self.round_one(node, only, leaving)?)?,
            loops => self.round_several(node, loops, &leaving)?,
        };
        self.families_of.insert(node, Some(families.clone()));
        Some(families)
    }

    /// Adds the loops and exits of `start` that go on from `path`, which ends at `node`. Returns
    /// `false` if a cycle avoids `start`, or if there are too many paths.
    fn explore(
        &self,
        start: usize,
        node: usize,
        path: &mut Path<'a>,
        paths: &mut Paths<'a>,
    ) -> bool {
        for edge in &self.graph.nodes[node].edges {
            path.push((node, edge));
            let is_fine = if edge.to == start {
                paths.loops.push(path.clone());
                true
            } else if !self.reachable[edge.to].contains(&start) {
                paths.exits.push(path.clone());
                true
            } else {
                path.iter().all(|&(passed, _)| passed != edge.to)
                    && self.explore(start, edge.to, path, paths)
            };
            path.pop();
            if !is_fine || paths.loops.len() + paths.exits.len() > MOST_PATHS {
                return false;
            }
        }
        true
    }

    /// The family in which each variable of a node is free, and numbered by its position.
    fn anything(&self, node: usize) -> Family {
        let words = self.live[node]
            .iter()
            .zip(0..)
            .map(|(&name, number)| (name, Factor::Free(number).into()));
        Family { words: words.collect(), ..Family::default() }
    }

    /// A family of the end of `path`, as one of its start. `None` if it grows too large, or time is
    /// up.
    fn back(&self, path: &[(usize, &SolutionEdge)], mut family: Family) -> Option<Family> {
        for &(from, edge) in path.iter().rev() {
            self.budget.check().ok()?;
            let mut earlier = Family::default();
            for &name in &self.live[from] {
                let word = edge.word(name);
                if word.len() > Family::LARGEST {
                    return None;
                }
                earlier.words.insert(name, family.spell(&word));
            }
            if earlier.size() > Family::LARGEST {
                return None;
            }
            family = earlier;
        }
        Some(family)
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
        // The most general come first, as they may hold the later ones.
        families.sort_by_cached_key(|family| {
            std::cmp::Reverse(family.free().len() + family.parameters().len())
        });
        let mut kept = Vec::new();
        for family in families {
            family.join(&mut kept, self.budget);
            if kept.len() > MOST_FAMILIES || self.budget.check().is_err() {
                return None;
            }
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

    /// The families that `leaving` give when they are taken round the only loop, `path`, any number
    /// of times.
    ///
    /// If it takes `k` rounds of the loop to make a [`PumpingLoop`], that is applied to the
    /// families after 0 to `k - 1` rounds.
    fn round_one(
        &self,
        node: usize,
        path: &Path<'a>,
        mut leaving: Vec<Family>,
    ) -> Option<Vec<Family>> {
        let mut rounds = Path::new();
        let mut starts = Vec::new();
        for _ in 0..MOST_ROUNDS {
            rounds.extend(path);
            starts.extend(leaving.iter().cloned());
            if let Some(pump) = PumpingLoop::of(&self.back(&rounds, self.anything(node))?) {
                let pumps = [pump];
                return Some(starts.iter().map(|start| PumpingLoop::all(&pumps, start)).collect());
            }
            leaving =
                leaving.into_iter().map(|family| self.back(path, family)).collect::<Option<_>>()?;
        }
        None
    }

    /// The same for several `loops`, by a guess. `None` if the guess is not closed under each of
    /// them.
    fn round_several(
        &self,
        node: usize,
        loops: &[Path<'a>],
        leaving: &[Family],
    ) -> Option<Vec<Family>> {
        let pumps = loops.iter().map(|path| self.back(path, self.anything(node)));
        let pumps: Vec<PumpingLoop> =
            pumps.flatten().filter_map(|once| PumpingLoop::of(&once)).collect();
        let guesses = leaving.iter().map(|start| PumpingLoop::all(&pumps, start));
        let guesses =
            guesses.filter(|guess| guess.size() <= Family::LARGEST && self.solves(node, guess));
        let families = self.reduced(node, guesses.chain(leaving.iter().cloned()).collect())?;
        for family in &families {
            for path in loops {
                let next = self.back(path, family.clone())?;
                if !families.iter().any(|other| other.subsumes(&next, self.budget)) {
                    return None;
                }
            }
        }
        Some(families)
    }
}

/// A loop that only adds to the ends of variables: `u` and `v` for each `X → u X v`, by position.
/// A free variable in them is a variable that the loop leaves as it is.
struct PumpingLoop(Vec<[Pattern; 2]>);

impl PumpingLoop {
    /// `once` is the loop's substitution, with each variable free and numbered by its position.
    fn of(once: &Family) -> Option<PumpingLoop> {
        let is_fixed = |number: &u32| once.words[*number as usize] == Factor::Free(*number).into();
        let ends = |(word, number): (&Pattern, u32)| {
            let at = word.factors().iter().position(|factor| *factor == Factor::Free(number))?;
            let ends = [&word.factors()[..at], &word.factors()[at + 1..]]
                .map(|end| Pattern::from_iter(end.iter().cloned()));
            ends.iter().all(|end| end.free().iter().all(is_fixed)).then_some(ends)
        };
        once.words.values().zip(0..).map(ends).collect::<Option<_>>().map(PumpingLoop)
    }

    /// `start`, with what each pump adds to it any number of times.
    fn all(pumps: &[PumpingLoop], start: &Family) -> Family {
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

/// The members of `family` that meet `clauses`, or `None` if there is plainly none.
///
/// If the clauses rule out that an index is zero, it starts from 1. If they rule out that it is
/// more, it is zero. The clauses that are still undecided then become the family's provisos.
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
