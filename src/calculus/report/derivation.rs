//! A derivation as a picture.

use super::cases::judge;
use super::picture::{Edge, Fork, Medium, Node, Picture, Tone};
use super::style::{FAINT, Report, counted};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::derivation::{Position, Tree};
use crate::calculus::notation::Printer;
use crate::calculus::recompress::Verdict;

/// Of the cases of a step that were never visited, an export shows this many.
const UNVISITED_SHOWN: usize = 24;

impl Tree {
    /// The contents of a file that shows the derivation.
    pub(crate) fn export(&self, medium: Medium, budget: &Budget) -> Result<String> {
        Ok(medium.draw(&medium.report().picture(self, true, budget)?))
    }
}

impl Report {
    /// The visited states, each with its number for `goto`, and the steps between them.
    pub fn tree(self, tree: &Tree, budget: &Budget) -> Result<String> {
        let printer = Printer { ascii: self.printer.ascii, ..Printer::MATH };
        Ok(Report { printer, ..self }.picture(tree, false, budget)?.text(self))
    }

    fn picture(self, tree: &Tree, full: bool, budget: &Budget) -> Result<Picture> {
        let subject = self.formula(&self.printer.state(&tree.first));
        let mut picture = Picture { title: "Derivation", subject, ..Picture::default() };
        let mut drawn = vec![0; tree.nodes.len()];
        for (number, step) in tree.steps.iter().enumerate() {
            let (mut edges, mut hidden) = (Vec::new(), Vec::new());
            for (case, branch) in (1..).zip(&step.branches) {
                if branch.node.is_none() && !(full && case <= UNVISITED_SHOWN) {
                    hidden.push(branch);
                    continue;
                }
                let judged = judge(tree, number, branch, budget)?;
                let label =
                    if full { self.record(&branch.case.record).join("; ") } else { "".into() };
                edges.push(Edge { case, label, to: picture.nodes.len() });
                branch.node.into_iter().for_each(|node| drawn[node] = picture.nodes.len());
                let case = if !full && step.branches.len() > 1 {
                    format!("case {case}: ")
                } else {
                    "".into()
                };
                picture.nodes.push(Node {
                    number: branch.node,
                    state: case + &self.formula(&self.printer.state(&branch.case.state)),
                    verdict: if full {
                        self.verdict(&judged)
                    } else {
                        self.verdict_name(judged.verdict)
                    },
                    tone: match judged.verdict {
                        Verdict::Success => Tone::Solved,
                        Verdict::Contradiction(_) => Tone::Closed,
                        _ => Tone::Plain,
                    },
                    here: branch.node.map(Position::At) == Some(tree.position),
                    ..Node::default()
                });
            }
            let Some((node, operation)) = &step.origin else { continue };
            let count = self.paint(FAINT, &counted(step.branches.len(), "case"));
            picture.forks.push(Fork {
                from: drawn[*node],
                label: self.formula(&self.printer.operation(operation)),
                summary: format!("{count} ({})", self.summary(&step.branches, budget)?),
                edges,
                omitted: match hidden.len() {
                    count if full && count > 0 => format!(
                        "{}: {}",
                        counted(count, "more case"),
                        self.summary(hidden, budget)?
                    ),
                    _ => String::new(),
                },
                here: tree.position == Position::Waiting(number),
            });
        }
        Ok(picture)
    }
}
