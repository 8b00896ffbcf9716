//! A finite description of all the solutions of a problem.

use super::families::restricted;
use super::graph::{Edge, Graph};
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Result};
use crate::calculus::family::Family;
use crate::calculus::recompress::Verdict;
use crate::calculus::state::{Element, IndexValues, Problem, Solution, State, Variable};
use crate::math::text::Text;
use crate::solve::steps::index_values::IndexCases;
use crate::solve::steps::splits::{Clauses, SplitSearch};
use crate::solve::task::{MILLISECOND, Purpose, Task};
use crate::solve::words::conjunction::{self, Decision};
use crate::solve::words::of_state::claims;
use crate::solve::{Answer, Solver};

/// The search for a system that is not quadratic may never end, and stops after this many states.
pub const DEFAULT_MAX_STATES: usize = 300;
/// The solver's effort on a state that is not quadratic: more prunes more graphs down to an end.
const PRUNING_EFFORT: u64 = 2 * MILLISECOND;
/// The time for reading families off a graph, and for the solver on a whole problem.
const EXTRA_TIME: std::time::Duration = std::time::Duration::from_secs(3);
/// The time for reading families off a graph once the budget has ended.
const GRACE: std::time::Duration = std::time::Duration::from_millis(50);

/// Solutions of a problem: a graph of substitutions and, if a few say the same, families.
pub struct Description {
    pub(crate) problem: Problem,
    pub(super) graph: Graph,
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

    /// The problem's lengths, disequations and regular constraints, as they were typed. Of the words
    /// that are described, the solutions are those that meet these.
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
    let (state, variables) = (&problem.state, problem.variables());
    let graph = Graph::new(state.clone(), variables.clone());
    let mut whole = Description {
        problem: problem.clone(),
        graph,
        families: Some(Vec::new()),
        gap: None,
        relied_on: Vec::new(),
    };
    let is_plain = state.is_quadratic() && problem.constraints.is_empty();
    if state.is_false()
        || !is_plain
            && matches!(
                solver.solve_problem(problem, &budget.clone().with_timeout(EXTRA_TIME))?,
                Answer::Unsat
            )
    {
        return Ok(whole);
    }
    let task = &mut solver.task(Purpose::Answer, budget);
    // What has been found is written down even if the budget has ended.
    let afterwards = || Budget::default().with_timeout(EXTRA_TIME);
    let (letters, mut patterns, mut seen) =
        (Vec::from_iter(problem.letters()), IndexCases::new(state), OrderedSet::default());
    while let Some(values) =
        patterns.next(budget).unwrap_or_else(|stop| whole.gap.replace(stop).and(None))
    {
        let plain = state.instance(&values, &letters);
        if !seen.insert(plain.clone()) {
            continue;
        }
        let equations = State::new(plain.equations);
        let (mut graph, gap) = graph_of(&equations, &variables, max_states, task)?;
        check(&graph, &equations, &afterwards())?;
        whole.gap = whole.gap.or(gap);
        // Families only say more briefly what the graph says, which is not worth being late for.
        let reading = match budget.check() {
            Ok(()) => budget.clone().with_timeout(EXTRA_TIME),
            Err(_) => Budget::default().with_timeout(GRACE),
        };
        whole.families = whole.families.zip(graph.families(&reading)).map(|(mut all, own)| {
            own.into_iter().filter_map(|family| restricted(family, &plain.clauses)).for_each(
                |family| {
                    if state.conditions.is_empty() {
                        family.join(&mut all, &reading)
                    } else if !all.contains(&family) {
                        all.push(family)
                    }
                },
            );
            all
        });
        if !plain.clauses.is_empty() {
            let in_time = graph.restricted(&plain.clauses, budget);
            graph = in_time.or_else(|_| graph.restricted(&plain.clauses, &afterwards()))?;
        }
        whole.graph.unite(graph);
    }
    whole.relied_on = std::mem::take(&mut task.relied_on);
    whole.graph = whole.graph.trimmed();
    if !whole.graph.has_solutions() {
        whole.families = Some(Vec::new());
    }
    Ok(whole)
}

/// The graph of some equations, and why it may lack solutions.
fn graph_of(
    equations: &State,
    variables: &OrderedSet<Variable>,
    max_states: usize,
    task: &mut Task<'_>,
) -> Result<(Graph, Option<Stop>)> {
    let mut search = match SplitSearch::new(task.stepper, equations.clone(), Clauses::Dropped) {
        Err(error) => {
            return Ok((
                Graph::new(equations.clone(), variables.clone()),
                Some(error.into_stop()?),
            ));
        }
        Ok(search) => search,
    };
    let gap = exhaust(&mut search, max_states, task).err().map(Error::into_stop).transpose()?;
    task.rely_on(search.own_rules());
    Ok((Graph::of(&search, variables.clone())?.trimmed(), gap))
}

fn exhaust(search: &mut SplitSearch, max_states: usize, task: &mut Task<'_>) -> Result<()> {
    let mut hard = 0;
    while let Some(node) = search.next()? {
        let state = search.state(node);
        if state.is_trivial() || !Verdict::of(state, task.budget())?.is_live() {
            continue;
        }
        // Nielsen's cases keep a quadratic state quadratic and no longer, but a user's may not.
        if !state.is_quadratic() || state.size() > 2 * search.state(0).size() {
            let claims = claims(state, &IndexValues::default(), &state.all_variables());
            if matches!(
                conjunction::decide(&Vec::from_iter(&claims), PRUNING_EFFORT, task)?,
                Decision::Unsat(_)
            ) {
                continue;
            }
            hard += 1;
        }
        if hard > max_states {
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
fn check(graph: &Graph, equations: &State, budget: &Budget) -> Result<()> {
    let letters = equations.strangers().map(|letter| Text::letters(vec![letter]));
    let free = Solution {
        words: graph.variables.iter().copied().zip(letters).collect(),
        indices: IndexValues::new(),
    };
    let back = |edge: &Edge, later: &Solution| {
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
    for (state, sample) in
        graph.has_solutions().then(|| (equations, samples[0].clone())).into_iter().chain(edges)
    {
        match sample.solves(state, budget) {
            Ok(true) => {}
            Ok(false) => {
                let error =
                    Error::new(format!("the rules lead to words that do not solve {state}"));
                return Err(error.note("a rule that replaces a variable must say so with `->`; `wordeq check` looks for an unsound one"));
            }
            Err(_) => break,
        }
    }
    Ok(())
}
