//! Why a problem has no solution, for people: the conflicts that its refutation has used.

use rustc_hash::FxHashMap;

use super::convert::solvers;
use super::words::Explanation;
use crate::base::budget::Budget;
use crate::base::collections::OrderedSet;
use crate::base::error::Result;
use crate::calculus::report::picture::{Edge, Fork, Node, Picture, Tone};
use crate::calculus::report::{Report, counted};
use crate::calculus::state::{IndexValues, State};
use crate::formula::Function;
use crate::proof::facts::Fact;
use crate::solve::Solver;
use crate::solve::words::claim::Claim;
use crate::solve::words::of_state::claims;

/// More conflicts would make a complete argument that nobody reads; a certificate has them all.
const MOST_CONFLICTS: usize = 30;

/// What the problem calls its constants.
pub type ConstantNames = FxHashMap<Function, String>;

/// Claims that have no solution.
struct Conflict {
    claims: Vec<Claim>,
    /// The constant of the problem that each of their variables and unknowns is, if it is one.
    functions: Vec<Option<Function>>,
}

#[derive(Default)]
pub struct Conflicts {
    first: Vec<Conflict>,
    count: usize,
    /// What the argument takes on trust.
    trusted: OrderedSet<String>,
}

pub struct Reasons {
    explained: Vec<(Explanation, Vec<Option<Function>>)>,
    unexplained: usize,
    trusted: OrderedSet<String>,
}

impl Conflicts {
    /// One without `facts` is only counted.
    pub fn add(&mut self, facts: &[Fact], functions: impl FnOnce() -> Vec<Option<Function>>) {
        self.count += 1;
        if self.first.len() < MOST_CONFLICTS && !facts.is_empty() {
            self.first.push(Conflict {
                claims: facts.iter().map(solvers::claim).collect(),
                functions: functions(),
            });
        }
    }

    /// A state of equations and non-empty variables is one conflict, as its author wrote it.
    pub fn of_state(state: &State) -> Option<Conflicts> {
        let is_plain = !state.is_false()
            && state.indices().is_empty()
            && state.clauses.iter().all(|clause| clause.non_empty().is_some());
        is_plain.then(|| {
            let variables = state.all_variables();
            let (claims, functions) = (
                claims(state, &IndexValues::new(), &variables),
                (0..variables.len()).map(Some).collect(),
            );
            Conflicts {
                first: vec![Conflict { claims, functions }],
                count: 1,
                ..Conflicts::default()
            }
        })
    }

    /// The names of the constants that they mention, as far as `name` knows them.
    pub fn names(&self, name: &dyn Fn(Function) -> Option<String>) -> ConstantNames {
        let mentions = self.first.iter().flat_map(|conflict| conflict.functions.iter().flatten());
        let functions = OrderedSet::from_iter(mentions.copied());
        functions.into_iter().filter_map(|function| Some((function, name(function)?))).collect()
    }

    pub fn trusting(self, names: &[String]) -> Conflicts {
        Conflicts { trusted: names.iter().cloned().collect(), ..self }
    }
}

impl Solver {
    pub(crate) fn explain(&mut self, conflicts: Conflicts, budget: &Budget) -> Result<Reasons> {
        self.stepper.normalizer.set_budget(budget.clone());
        let (Conflicts { first, count, trusted }, mut explained) = (conflicts, Vec::new());
        for Conflict { claims, functions } in first {
            let explanation = Explanation::new(&claims, &mut self.stepper.normalizer)?;
            explained.extend(explanation.map(|explanation| (explanation, functions)));
        }
        Ok(Reasons { unexplained: count - explained.len(), explained, trusted })
    }
}

impl Reasons {
    pub fn picture(
        &self,
        report: Report,
        names: &ConstantNames,
        budget: &Budget,
    ) -> Result<Picture> {
        let mut picture = Picture { title: "Argument", ..Picture::default() };
        let is_single = self.explained.len() == 1 && self.unexplained == 0;
        let mut edges = Vec::new();
        if !is_single {
            let reason = match self.explained.len() + self.unexplained {
                0 if self.trusted.is_empty() => "by logic, and as equal words have equal lengths",
                0 => "a step that is not shown",
                _ => "each way to make it true meets a conflict",
            };
            let (state, verdict) = ("the problem".into(), "Contradiction".into());
            picture.nodes.push(Node {
                state,
                verdict,
                reason: reason.into(),
                tone: Tone::Closed,
                ..Node::default()
            });
        }
        for ((explanation, functions), case) in self.explained.iter().zip(1..) {
            edges.push(Edge { case, label: format!("conflict {case}"), to: picture.nodes.len() });
            let name = |function: &Option<Function>| names.get(&(*function)?).cloned();
            let names = Vec::from_iter(functions.iter().map(name));
            explanation.draw(&mut picture, report, &names, budget)?;
        }
        if !is_single && edges.len() + self.unexplained > 0 {
            let omitted = if self.unexplained > 0 {
                counted(self.unexplained, "more conflict")
            } else {
                String::new()
            };
            picture.forks.push(Fork { from: 0, edges, omitted, ..Fork::default() });
        }
        if self.explained.iter().any(|(explanation, _)| explanation.has_splits()) {
            picture
                .conclusion
                .push("A case in which the next letters differ may be left out.".into());
        }
        if self.explained.iter().any(|(explanation, _)| explanation.has_repeats()) {
            let repeats =
                "A state may come again under other names; each cycle makes a solution shorter.";
            picture.conclusion.push(repeats.into());
        }
        picture.conclusion.extend(
            self.trusted.iter().map(|name| format!("Taken on trust: {}.", report.name(name))),
        );
        Ok(picture)
    }
}
