//! A finite description of all the solutions of a problem.
//!
//! The search with splits is run on the equations to its end, and not just to the first solution.
//! For quadratic equations, in which no variable occurs more than twice, Nielsen's cases never make
//! a state longer, so there is an end. For others, the solver prunes the states that have no
//! solution, and the search is cut off at a limit.
//!
//! A state with indices has one such graph for each way in which its blocks can be empty or equal.
//! The description is their union.

use std::time::Duration;

use super::families::restricted;
use super::graph::{SolutionEdge, SolutionGraph};
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Result};
use crate::calculus::family::Family;
use crate::calculus::recompress::Verdict;
use crate::calculus::state::{Clause, Element, IndexValues, Problem, Solution, State, Variable};
use crate::math::text::Text;
use crate::solve::steps::index_values::IndexCases;
use crate::solve::steps::splits::{SplitClauses, SplitSearch};
use crate::solve::task::{MILLISECOND, Purpose, Task};
use crate::solve::words::conjunction::{self, Decision};
use crate::solve::words::of_state::claims;
use crate::solve::{Answer, Solver};

/// The search for a system that is not quadratic may never end, and stops after this many states.
pub const DEFAULT_MAX_STATES: usize = 300;
/// The solver's work on a state that is not quadratic: more prunes more graphs down to an end.
const PRUNING_WORK: u64 = 2 * MILLISECOND;
/// The time for reading families off a graph, and for the solver on a whole problem.
const EXTRA_TIME: Duration = Duration::from_secs(3);
/// The time for reading families off a graph once the budget has ended.
const GRACE: Duration = Duration::from_millis(50);

/// Solutions of a problem: a graph of substitutions and, if a few say the same, families.
pub struct Description {
    pub(crate) problem: Problem,
    pub(super) graph: SolutionGraph,
    pub(super) families: Option<Vec<Family>>,
    /// Why there may be other solutions.
    pub(crate) gap: Option<Stop>,
    /// The rules, not built in, that the claim to be complete may rest on.
    pub(crate) relied_on: Vec<String>,
}

impl Description {
    /// Whether the problem has no other solutions.
    pub fn is_complete(&self) -> bool {
        self.gap.is_none()
    }

    /// Families that hold the same solutions as the graph; `None` if no few were found.
    pub fn families(&self) -> Option<&[Family]> {
        self.families.as_deref()
    }

    /// The problem's lengths, disequations and regular constraints, as they were typed. Of the
    /// words that are described, the solutions are those that meet these.
    pub fn provisos(&self) -> impl Iterator<Item = &str> {
        let constraints = self.problem.constraints.iter().filter(|_| self.graph.has_solutions());
        constraints.map(|constraint| constraint.text.as_str())
    }
}

/// The search stops after `max_states` that are not quadratic.
pub fn describe(
    solver: &mut Solver,
    problem: &Problem,
    max_states: usize,
    budget: &Budget,
) -> Result<Description> {
    let state = &problem.state;
    let variables = problem.variables();
    let mut whole = Description {
        problem: problem.clone(),
        graph: SolutionGraph::new(state.clone(), variables.clone()),
        families: Some(Vec::new()),
        gap: None,
        relied_on: Vec::new(),
    };
    if is_refuted(solver, problem, budget)? {
        return Ok(whole);
    }

    let task = &mut solver.task(Purpose::Answer, budget);
    let letters = Vec::from_iter(problem.letters());
    let mut index_cases = IndexCases::new(state);
    let mut seen = OrderedSet::default();
    loop {
        let values = match index_cases.next(budget) {
            Ok(Some(values)) => values,
            Ok(None) => break,
            Err(stop) => {
                whole.gap = Some(stop);
                break;
            }
        };
        let instance = state.instance(&values, &letters);
        if !seen.insert(instance.clone()) {
            continue;
        }
        let equations = State::new(instance.equations);
        let (graph, gap) = graph_of(&equations, &variables, max_states, task)?;
        check(&graph, &equations, &overtime())?;
        whole.gap = whole.gap.or(gap);
        whole.add_families(&graph, &instance.clauses, budget);
        whole.add_graph(graph, &instance.clauses, budget)?;
    }
    whole.relied_on = std::mem::take(&mut task.relied_on);
    whole.graph = whole.graph.trimmed();
    if !whole.graph.has_solutions() {
        whole.families = Some(Vec::new());
    }
    Ok(whole)
}

/// The budget for writing down what has been found, which is done even if the caller's has ended.
fn overtime() -> Budget {
    Budget::default().with_timeout(EXTRA_TIME)
}

/// Whether the problem is soon seen to have no solution. The solver is asked only where the graph
/// might not show that: it need not end unless the equations are quadratic, and it knows no
/// constraints.
fn is_refuted(solver: &mut Solver, problem: &Problem, budget: &Budget) -> Result<bool> {
    if problem.state.is_false() {
        return Ok(true);
    }
    if problem.state.is_quadratic() && problem.constraints.is_empty() {
        return Ok(false);
    }
    let answer = solver.solve_problem(problem, &budget.clone().with_timeout(EXTRA_TIME))?;
    Ok(matches!(answer, Answer::Unsat))
}

impl Description {
    /// Adds the families of `graph`, as far as they meet `clauses`. If it has none, neither has the
    /// whole.
    fn add_families(&mut self, graph: &SolutionGraph, clauses: &[Clause], budget: &Budget) {
        // Families only say more briefly what the graph says, which is not worth being late for.
        let reading = match budget.check() {
            Ok(()) => budget.clone().with_timeout(EXTRA_TIME),
            Err(_) => Budget::default().with_timeout(GRACE),
        };
        let Some(found) = graph.families(&reading) else {
            self.families = None;
            return;
        };
        let Some(all) = &mut self.families else { return };
        for family in found.into_iter().filter_map(|family| restricted(family, clauses)) {
            if self.problem.state.conditions.is_empty() {
                family.join(all, &reading);
            } else if !all.contains(&family) {
                all.push(family);
            }
        }
    }

    /// Adds the solutions of `graph` that meet `clauses`.
    fn add_graph(
        &mut self,
        mut graph: SolutionGraph,
        clauses: &[Clause],
        budget: &Budget,
    ) -> Result<(), Stop> {
        if !clauses.is_empty() {
            let in_time = graph.restricted(clauses, budget);
            graph = in_time.or_else(|_| graph.restricted(clauses, &overtime()))?;
        }
        self.graph.unite(graph);
        Ok(())
    }
}

/// The graph of some equations, and why it may lack solutions.
fn graph_of(
    equations: &State,
    variables: &OrderedSet<Variable>,
    max_states: usize,
    task: &mut Task<'_>,
) -> Result<(SolutionGraph, Option<Stop>)> {
    let mut search = match SplitSearch::new(task.stepper, equations.clone(), SplitClauses::Dropped)
    {
        Ok(search) => search,
        Err(error) => {
            let empty = SolutionGraph::new(equations.clone(), variables.clone());
            return Ok((empty, Some(error.into_stop()?)));
        }
    };
    let gap = match exhaust(&mut search, max_states, task) {
        Ok(()) => None,
        Err(error) => Some(error.into_stop()?),
    };
    task.rely_on(search.own_rules());
    Ok((SolutionGraph::of(&search, variables.clone())?.trimmed(), gap))
}

/// Splits every node that may have a solution and is not solved. It fails if the graph may lack
/// solutions.
fn exhaust(search: &mut SplitSearch, max_states: usize, task: &mut Task<'_>) -> Result<()> {
    let mut hard_states = 0;
    while let Some(node) = search.next()? {
        let state = search.state(node);
        if state.is_trivial() || !Verdict::of(state, task.budget())?.is_live() {
            continue;
        }
        // Nielsen's cases keep a quadratic state quadratic and no longer, but a user's may not.
        if !state.is_quadratic() || state.size() > 2 * search.state(0).size() {
            let claims = claims(state, &IndexValues::default(), &state.all_variables());
            let decision = conjunction::decide(&Vec::from_iter(&claims), PRUNING_WORK, task)?;
            if matches!(decision, Decision::Unsat(_)) {
                continue;
            }
            hard_states += 1;
        }
        if hard_states > max_states {
            let reason =
                format!("the search stopped after {max_states} states (--max-states raises it)");
            return Err(Stop::Incomplete(reason).into());
        }
        search.split(node)?;
    }
    Ok(search.conclude()?)
}

/// Checks each edge without the rules: the shortest way on from it, with a letter of its own for
/// each free variable, must solve the equations that it starts from.
fn check(graph: &SolutionGraph, equations: &State, budget: &Budget) -> Result<()> {
    let letters = equations.strangers().map(|letter| Text::letters(vec![letter]));
    let free = Solution {
        words: graph.variables.iter().copied().zip(letters).collect(),
        indices: IndexValues::new(),
    };
    // The words before an edge, from those after it.
    let back = |edge: &SolutionEdge, later: &Solution| {
        let part = |element| match element {
            Element::Letter(letter) => Text::letters(vec![letter]),
            Element::Variable(name) => later.words[&name].clone(),
        };
        let word = |&name| (name, Text::concat(edge.word(name).into_iter().map(part).collect()));
        Solution { words: graph.variables.iter().map(word).collect(), indices: IndexValues::new() }
    };
    let mut samples = vec![free; graph.nodes.len()];
    for (node, edge) in graph.ways_out() {
        samples[node] = back(edge, &samples[edge.to]);
    }
    let edges = graph.nodes.iter().flat_map(|node| {
        node.edges.iter().map(|edge| (&node.state, back(edge, &samples[edge.to])))
    });
    let start = graph.has_solutions().then(|| (equations, samples[0].clone()));
    for (state, sample) in start.into_iter().chain(edges) {
        match sample.solves(state, budget) {
            Ok(true) => {}
            Ok(false) => {
                let message = format!("the rules lead to words that do not solve {state}");
                let note = "a rule that replaces a variable must say so with `->`; \
                    `wordeq check` looks for an unsound one";
                return Err(Error::new(message).note(note));
            }
            // The time is up, and the other edges go unchecked.
            Err(_) => break,
        }
    }
    Ok(())
}
