//! Why a problem has no solution, for people: the conflicts that its refutation has used.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Trusted;
use super::words::{self, Explanation};
use crate::base::budget::Budget;
use crate::base::collections::OrderedSet;
use crate::base::error::Result;
use crate::calculus::normalizer::Normalizer;
use crate::calculus::report::picture::{Edge, Fork, Node, Picture, Tone};
use crate::calculus::report::{Report, counted};
use crate::formula::Function;
use crate::solve::task::WORK_FOR_EVIDENCE;
use crate::solve::words::claim::Claim;
use crate::solve::words::search::graph::Refutation;

/// More conflicts would make a complete argument that nobody reads; a certificate has them all.
const MOST_CONFLICTS: usize = 30;

/// What the problem calls its constants.
pub type ConstantNames = FxHashMap<Function, String>;
/// For the variables and unknowns of some claims that are constants of the problem, which they are.
type Constants = FxHashMap<u32, Function>;

enum ShownConflict {
    Refuted(Arc<Refutation>),
    /// Arithmetic or congruence has refuted these. They are shown as the search for words would
    /// refute them.
    Claims(Vec<Claim>),
}

#[derive(Default)]
pub struct Conflicts {
    shown: Vec<(ShownConflict, Constants)>,
    /// How many more there are.
    unexplained: usize,
    /// The names of what the argument takes on trust.
    trusted: OrderedSet<String>,
}

pub struct Reasons {
    explained: Vec<(Explanation, Constants)>,
    unexplained: usize,
    trusted: OrderedSet<String>,
}

impl Conflicts {
    pub(super) fn is_full(&self) -> bool {
        self.shown.len() == MOST_CONFLICTS
    }

    pub(super) fn add_refuted(&mut self, refutation: Arc<Refutation>, constants: Constants) {
        self.shown.push((ShownConflict::Refuted(refutation), constants));
    }

    pub(super) fn add_claims(&mut self, claims: Vec<Claim>, constants: Constants) {
        self.shown.push((ShownConflict::Claims(claims), constants));
    }

    pub(super) fn add_unexplained(&mut self) {
        self.unexplained += 1;
    }

    pub fn trusting(self, steps: &[Trusted]) -> Conflicts {
        Conflicts { trusted: steps.iter().map(|step| step.name.clone()).collect(), ..self }
    }

    /// The names of the constants that they mention, as far as `name` knows them.
    pub fn names(&self, name: &dyn Fn(Function) -> Option<String>) -> ConstantNames {
        let functions = self.shown.iter().flat_map(|(_, constants)| constants.values());
        let functions = OrderedSet::from_iter(functions.copied());
        functions.into_iter().filter_map(|function| Some((function, name(function)?))).collect()
    }

    pub fn explain(self, normalizer: &mut Normalizer, budget: &Budget) -> Result<Reasons> {
        normalizer.set_budget(budget.clone());
        let Conflicts { shown, mut unexplained, trusted } = self;
        let mut explained = Vec::new();
        for (conflict, constants) in shown {
            let refutation = match conflict {
                ShownConflict::Refuted(refutation) => Some(refutation),
                ShownConflict::Claims(claims) => {
                    words::search(claims, normalizer, WORK_FOR_EVIDENCE)?.map(Arc::new)
                }
            };
            match refutation {
                Some(refutation) => {
                    explained.push((Explanation::new(&refutation, normalizer)?, constants))
                }
                None => unexplained += 1,
            }
        }
        Ok(Reasons { explained, unexplained, trusted })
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
        // One conflict is the whole argument. Several hang from a root that stands for the problem.
        let has_root = self.explained.len() != 1 || self.unexplained > 0;
        if has_root {
            picture.nodes.push(self.root());
        }
        let mut edges = Vec::new();
        for ((explanation, constants), case) in self.explained.iter().zip(1..) {
            edges.push(Edge { case, label: format!("conflict {case}"), to: picture.nodes.len() });
            let named = constants
                .iter()
                .filter_map(|(&id, function)| Some((id, names.get(function)?.clone())));
            explanation.draw(&mut picture, report, &named.collect(), budget)?;
        }
        if has_root && edges.len() + self.unexplained > 0 {
            let omitted = match self.unexplained {
                0 => String::new(),
                count => counted(count, "more conflict"),
            };
            picture.forks.push(Fork { from: 0, edges, omitted, ..Fork::default() });
        }
        picture.conclusion = self.conclusion(report);
        Ok(picture)
    }

    fn root(&self) -> Node {
        let reason = match self.explained.len() + self.unexplained {
            0 if self.trusted.is_empty() => "by logic, and as equal words have equal lengths",
            0 => "a step that is not shown",
            _ => "each way to make it true meets a conflict",
        };
        Node {
            state: "the problem".into(),
            verdict: "Contradiction".into(),
            reason: reason.into(),
            tone: Tone::Closed,
            ..Node::default()
        }
    }

    fn conclusion(&self, report: Report) -> Vec<String> {
        let mut lines = Vec::new();
        if self.explained.iter().any(|(explanation, _)| explanation.has_splits()) {
            lines.push("A case in which the next letters differ may be left out.".into());
        }
        if self.explained.iter().any(|(explanation, _)| explanation.has_repeats()) {
            lines.push(
                "A state may come again under other names; each cycle makes a solution shorter."
                    .into(),
            );
        }
        lines.extend(
            self.trusted.iter().map(|name| format!("Taken on trust: {}.", report.name(name))),
        );
        lines
    }
}
