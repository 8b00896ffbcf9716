//! A derivation as a picture.
//!
//! Each step becomes a fork, and its cases become nodes. A step may have thousands of cases, so
//! only some are shown, and one line sums up the others.

use super::cases::judge;
use super::picture::{Edge, Fork, Medium, Node, Picture, Tone};
use super::style::{FAINT, Report, counted};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::calculus::derivation::{Mark, Position, Spot, Standing, Tree};
use crate::calculus::recompress::{Stepper, Verdict};
use crate::calculus::state::State;

/// Of the cases of a step that were never visited, a tree or a document shows this many. More would
/// bury the path that was taken.
const UNVISITED_SHOWN: usize = 24;
/// An HTML page can fold its branches, so there the limit is only the size of the file.
const UNVISITED_ON_A_PAGE: usize = 2500;

/// Makes the picture of a tree: whole for a medium, or in outline for a terminal.
struct Painter<'a> {
    report: Report,
    /// `None` for a terminal.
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
        let painter = Painter { report, medium: Some(medium), tree: self, standing, stepper };
        Ok(medium.draw(&painter.picture()?))
    }
}

impl Report {
    /// The visited states, each with its number for `goto`, the goals, and the steps between them.
    pub fn tree(self, tree: &Tree, stepper: &mut Stepper) -> Result<String> {
        let standing = tree.standing(stepper.normalizer.budget())?;
        let report = self.for_trees();
        let painter = Painter { report, medium: None, tree, standing, stepper };
        Ok(painter.picture()?.text(self))
    }
}

impl Painter<'_> {
    fn picture(mut self) -> Result<Picture> {
        let tree = self.tree;
        let report = self.report;
        let mut picture = Picture {
            title: "Derivation",
            subject: report.formula(&report.printer.state(&tree.first)),
            conclusion: report.conclusion(tree, &self.standing, self.budget())?,
            ..Picture::default()
        };
        // For each visited state, by its number, its position among the nodes of the picture.
        let mut positions = vec![0; tree.nodes.len()];
        for step in 0..tree.steps.len() {
            let raw_states = self.raw_states_to_explain(step)?;
            let (shown, hidden) = self.shown_and_hidden(step);
            let mut edges = Vec::new();
            for spot in shown {
                let mut node = self.node(spot)?;
                if let Some(raw) = raw_states.get(spot.branch) {
                    node.details = self.explanation(raw)?;
                }
                let position = picture.nodes.len();
                if let Some(number) = node.number {
                    positions[number] = position;
                }
                picture.nodes.push(node);
                edges.push(Edge {
                    case: spot.branch + 1,
                    label: self.edge_label(spot),
                    to: position,
                });
            }

            // Step 0 only normalises the first state. Its one case is the root, which needs no
            // fork.
            let Some((parent, operation)) = &tree.steps[step].origin else { continue };
            let omitted = self.omitted_line(&hidden)?;
            let count = report.paint(FAINT, &counted(tree.steps[step].branches.len(), "case"));
            picture.forks.push(Fork {
                from: positions[*parent],
                label: report.formula(&report.printer.operation(operation)),
                summary: format!("{count} ({})", self.summary(tree.cases(step))?),
                edges,
                omitted,
                here: tree.position == Position::Waiting(step),
            });
        }
        Ok(picture)
    }

    fn budget(&self) -> &Budget {
        self.stepper.normalizer.budget()
    }

    fn is_for_terminal(&self) -> bool {
        self.medium.is_none()
    }

    /// The cases of a step before normalising. Only a page shows rewrites, so other media get none.
    fn raw_states_to_explain(&mut self, step: usize) -> Result<Vec<State>> {
        match self.medium {
            Some(Medium::Html) => self.tree.raw_states(step, self.stepper),
            _ => Ok(Vec::new()),
        }
    }

    /// The rewrites that normalise a case.
    fn explanation(&mut self, raw: &State) -> Result<String> {
        let rewrites = self.report.rewrites(&mut self.stepper.normalizer, raw)?;
        Ok(if rewrites.is_empty() { "no rule applied".into() } else { rewrites.join("\n") })
    }

    /// Shown are all visited cases, and the first few that are not closed or that repeat a state.
    /// An exported picture also shows the first few cases whatever they are.
    fn shown_and_hidden(&self, step: usize) -> (Vec<Spot>, Vec<Spot>) {
        let most =
            if self.medium == Some(Medium::Html) { UNVISITED_ON_A_PAGE } else { UNVISITED_SHOWN };
        let mut notable_so_far = 0;
        self.tree.cases(step).partition(|&spot| {
            let mark = self.standing[spot];
            let is_visited = self.tree[spot].node.is_some();
            let is_notable = !mark.is_closed || mark.repeats.is_some();
            if is_notable {
                notable_so_far += 1;
            }
            is_visited
                || (is_notable && notable_so_far <= most)
                || (!self.is_for_terminal() && spot.branch < most)
        })
    }

    /// The line that stands for the hidden cases. A terminal has it only if a goal is among them.
    fn omitted_line(&self, hidden: &[Spot]) -> Result<String> {
        let hides_goal = hidden.iter().any(|&spot| self.standing[spot].goal.is_some());
        if hidden.is_empty() || (self.is_for_terminal() && !hides_goal) {
            return Ok(String::new());
        }
        let summary = self.summary(hidden.iter().copied())?;
        Ok(format!("{}: {summary}", counted(hidden.len(), "more case")))
    }

    fn summary(&self, spots: impl Iterator<Item = Spot>) -> Result<String> {
        let branches = spots.map(|spot| (&self.tree[spot], self.standing[spot].is_closed));
        self.report.summary(branches, self.budget())
    }

    fn edge_label(&self, spot: Spot) -> String {
        if self.is_for_terminal() {
            return String::new();
        }
        self.report.record(&self.tree[spot].case.record).join("; ")
    }

    fn node(&self, spot: Spot) -> Result<Node> {
        let report = self.report;
        let branch = &self.tree[spot];
        let mark = self.standing[spot];
        let judged = judge(self.tree, spot, self.budget())?;

        let mut state = report.formula(&report.printer.state(&branch.case.state));
        // A tree of text does not number its edges, so the node says which case it is.
        if self.is_for_terminal() && self.tree.steps[spot.step].branches.len() > 1 {
            state = format!("case {}: {state}", spot.branch + 1);
        }
        let mut reason = String::new();
        if !self.is_for_terminal() {
            reason = report.verdict_reason(&judged);
            if let Some(family) = &judged.family {
                reason += &format!("; {}", report.family(family));
            }
        }
        Ok(Node {
            number: branch.node,
            state,
            verdict: report.status(judged.verdict, mark, &self.standing),
            reason,
            tone: tone(mark, judged.verdict),
            here: branch.node.map(Position::At) == Some(self.tree.position),
            details: String::new(),
        })
    }
}

fn tone(mark: Mark, verdict: Verdict) -> Tone {
    if mark.goal.is_some() {
        Tone::Goal
    } else if mark.is_solved && verdict == Verdict::Success {
        Tone::Solved
    } else if mark.is_closed {
        Tone::Closed
    } else {
        Tone::Plain
    }
}
