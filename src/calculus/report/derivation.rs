//! A derivation as a picture.

use super::cases::judge;
use super::picture::{Edge, Fork, Medium, Node, Picture, Tone};
use super::style::{FAINT, Report, counted};
use crate::base::error::Result;
use crate::calculus::derivation::{Position, Spot, Standing, Tree};
use crate::calculus::recompress::{Stepper, Verdict};

/// Of the cases of a step that were never visited, a tree or a document shows this many.
const UNVISITED_SHOWN: usize = 24;
/// A page shows this many, and as many again of those that are not contradictions.
const UNVISITED_ON_A_PAGE: usize = 2500;

/// Makes the picture of a tree: whole for a medium, or in outline for a terminal.
struct Painter<'a> {
    report: Report,
    medium: Option<Medium>,
    tree: &'a Tree,
    standing: Standing,
    stepper: &'a mut Stepper,
}

impl Tree {
    /// The contents of a file that shows the derivation.
    pub(crate) fn export(&self, medium: Medium, stepper: &mut Stepper) -> Result<String> {
        let standing = self.standing(stepper.normalizer.budget())?;
        let report = medium.report();
        Ok(medium.draw(
            &Painter { report, medium: Some(medium), tree: self, standing, stepper }.picture()?,
        ))
    }
}

impl Report {
    /// The visited states, each with its number for `goto`, the goals, and the steps between them.
    pub fn tree(self, tree: &Tree, stepper: &mut Stepper) -> Result<String> {
        let standing = tree.standing(stepper.normalizer.budget())?;
        let report = self.for_trees();
        Ok(Painter { report, medium: None, tree, standing, stepper }.picture()?.text(self))
    }
}

impl Painter<'_> {
    fn picture(self) -> Result<Picture> {
        let (tree, report, budget) =
            (self.tree, self.report, self.stepper.normalizer.budget().clone());
        let mut picture = Picture {
            title: "Derivation",
            subject: report.formula(&report.printer.state(&tree.first)),
            conclusion: report.conclusion(tree, &self.standing, &budget)?,
            ..Picture::default()
        };
        let mut drawn = vec![0; tree.nodes.len()];
        for (number, step) in tree.steps.iter().enumerate() {
            let raw = match self.medium {
                Some(Medium::Html) => tree.raw_states(number, self.stepper)?,
                _ => Vec::new(),
            };
            let (shown, hidden) = self.shown_and_hidden(number);
            let mut edges = Vec::new();
            for spot in shown {
                let (to, mut node) = (picture.nodes.len(), self.node(spot)?);
                if let Some(raw) = raw.get(spot.branch) {
                    let rewrites = report.rewrites(&mut self.stepper.normalizer, raw)?;
                    node.details = if rewrites.is_empty() {
                        "no rule applied".into()
                    } else {
                        rewrites.join("\n")
                    };
                }
                node.number.into_iter().for_each(|number| drawn[number] = to);
                picture.nodes.push(node);
                let how = self.medium.map(|_| report.record(&tree[spot].case.record).join("; "));
                edges.push(Edge { case: spot.branch + 1, label: how.unwrap_or_default(), to });
            }
            let Some((node, operation)) = &step.origin else { continue };
            let count = report.paint(FAINT, &counted(step.branches.len(), "case"));
            let marked = |spot| (&tree[spot], self.standing[spot].is_closed);
            let is_missed =
                |&spot: &Spot| self.medium.is_some() || self.standing[spot].goal.is_some();
            let omitted = hidden.iter().any(is_missed).then(|| {
                let summary = report.summary(hidden.iter().map(|&spot| marked(spot)), &budget);
                summary.map(|summary| format!("{}: {summary}", counted(hidden.len(), "more case")))
            });
            picture.forks.push(Fork {
                from: drawn[*node],
                label: report.formula(&report.printer.operation(operation)),
                summary: format!(
                    "{count} ({})",
                    report.summary(tree.cases(number).map(marked), &budget)?
                ),
                edges,
                omitted: omitted.transpose()?.unwrap_or_default(),
                here: tree.position == Position::Waiting(number),
            });
        }
        Ok(picture)
    }

    fn shown_and_hidden(&self, step: usize) -> (Vec<Spot>, Vec<Spot>) {
        let most =
            if self.medium == Some(Medium::Html) { UNVISITED_ON_A_PAGE } else { UNVISITED_SHOWN };
        let mut notable = 0;
        self.tree.cases(step).partition(|&spot| {
            let mark = self.standing[spot];
            let is_notable = !mark.is_closed || mark.repeats.is_some();
            notable += usize::from(is_notable);
            self.tree[spot].node.is_some()
                || (is_notable && notable <= most)
                || (self.medium.is_some() && spot.branch < most)
        })
    }

    fn node(&self, spot: Spot) -> Result<Node> {
        let (report, mark, branch) = (self.report, self.standing[spot], &self.tree[spot]);
        let judged = judge(self.tree, spot, self.stepper.normalizer.budget())?;
        let mut state = report.formula(&report.printer.state(&branch.case.state));
        if self.medium.is_none() && self.tree.steps[spot.step].branches.len() > 1 {
            state = format!("case {}: {state}", spot.branch + 1);
        }
        let reason = match (self.medium, &judged.family) {
            (None, _) => String::new(),
            (_, Some(family)) => format!("{}; {}", report.grounds(&judged), report.family(family)),
            (_, None) => report.grounds(&judged),
        };
        Ok(Node {
            number: branch.node,
            state,
            verdict: report.status(judged.verdict, mark, &self.standing),
            reason,
            tone: match mark {
                _ if mark.goal.is_some() => Tone::Goal,
                _ if mark.is_solved && judged.verdict == Verdict::Success => Tone::Solved,
                _ if mark.is_closed => Tone::Closed,
                _ => Tone::Plain,
            },
            here: branch.node.map(Position::At) == Some(self.tree.position),
            details: String::new(),
        })
    }
}
