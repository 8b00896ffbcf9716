//! The derivation as a tree of text.

use super::{FAINT, Report, STRONG, counted};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::notation::Printer;
use crate::calculus::recompress::{Branch, Position, Tree};

/// Of the cases of a step that were never visited, an export shows this many.
const UNVISITED_SHOWN: usize = 24;

/// The cases of a step that an export shows, with their numbers, and those that it leaves out.
pub(super) fn shown_and_hidden(branches: &[Branch]) -> (Vec<(usize, &Branch)>, Vec<&Branch>) {
    let (shown, hidden): (Vec<_>, Vec<_>) = (1..)
        .zip(branches)
        .partition(|(number, branch)| *number <= UNVISITED_SHOWN || branch.node.is_some());
    (shown, hidden.into_iter().map(|(_, branch)| branch).collect())
}

impl Report {
    /// The visited states, each with its number for `goto`, and the steps between them.
    pub fn tree(self, tree: &Tree, budget: &Budget) -> Result<String> {
        let printer = Printer { width: None, ascii: self.printer.ascii, ..Printer::MATH };
        let [fork, corner, stem, here] = if printer.ascii {
            ["+- ", "`- ", "|  ", "<- here"]
        } else {
            ["├─ ", "└─ ", "│  ", "← here"]
        };
        let mut lines = Vec::new();
        let mut pending = vec![(Position::At(0), String::new(), String::new())];
        while let Some((position, own_prefix, child_prefix)) = pending.pop() {
            let (label, children): (String, Vec<Position>) = match position {
                Position::At(node) => {
                    let (branch, place) = (tree.branch(node), &tree.nodes[node]);
                    let case = if tree.steps[place.step].branches.len() > 1 {
                        format!("case {}: ", place.branch + 1)
                    } else {
                        String::new()
                    };
                    let (number, verdict) = (
                        self.paint(STRONG, &format!("[{node}]")),
                        self.verdict_name(branch.verdict(budget)?),
                    );
                    (
                        format!("{number} {case}{}  {verdict}", printer.state(&branch.case.state)),
                        place.steps.iter().map(|&step| Position::Waiting(step)).collect(),
                    )
                }
                Position::Waiting(step) => {
                    let step = &tree.steps[step];
                    let operation = step
                        .origin
                        .as_ref()
                        .map(|(_, operation)| printer.operation(operation))
                        .unwrap_or_default();
                    let count = self.paint(FAINT, &counted(step.branches.len(), "case"));
                    let label =
                        format!("{operation}: {count} ({})", self.summary(&step.branches, budget)?);
                    (
                        label,
                        step.branches
                            .iter()
                            .filter_map(|branch| branch.node)
                            .map(Position::At)
                            .collect(),
                    )
                }
            };
            let marker = if position == tree.position {
                format!("  {}", self.paint(STRONG, here))
            } else {
                String::new()
            };
            let later =
                format!("{child_prefix}{} ", if children.is_empty() { "   " } else { stem });
            lines.push(self.fill(&(label + &marker), &own_prefix, &later));
            for (from_end, child) in children.into_iter().rev().enumerate() {
                let (twig, below) = if from_end == 0 { (corner, "   ") } else { (fork, stem) };
                pending.push((
                    child,
                    format!("{child_prefix}{twig}"),
                    format!("{child_prefix}{below}"),
                ));
            }
        }
        Ok(lines.join("\n"))
    }
}
