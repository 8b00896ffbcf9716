//! What `run` and `step` print for the commands of a script.

use serde_json::{Map, Value, json};

use super::console::{Console, Outcome};
use crate::base::error::Result;
use crate::calculus::derivation::{Conclusion, Position, Spot, Standing, Tree, hints};
use crate::calculus::notation::{Command, Printer, View};
use crate::calculus::recompress::{Stepper, Verdict};
use crate::calculus::report::{case_json, goals_json, hint_json, judge, rewrites_json, tree_json};
use crate::calculus::state::Problem;

/// After `auto`, this many goals are listed; `goals` lists all.
const GOALS_AFTER_AUTO: usize = 5;

#[derive(clap::Args, Clone, Copy)]
pub struct Detail {
    /// Show the rewrites that normalise each case
    #[arg(long)]
    explain: bool,
    /// Whether to leave out the test, after a step, of whether the first state is closed.
    #[arg(skip)]
    pub skips_conclusion: bool,
}

/// A derivation, and where to show it.
pub struct Display<'a> {
    pub tree: &'a Tree,
    pub stepper: &'a mut Stepper,
    pub console: &'a mut Console,
    pub detail: Detail,
}

impl Display<'_> {
    /// Answers a command that shows something other than cases. Returns whether it was one.
    pub fn view(&mut self, command: &Command) -> Outcome<bool> {
        match command {
            Command::Auto(_) => self.goals(command, GOALS_AFTER_AUTO)?,
            Command::Show(View::Goals) => self.goals(command, usize::MAX)?,
            Command::Show(View::Hint) => self.hints()?,
            Command::Show(View::Tree) => self.outline()?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Prints the current cases at the `positions` given, under the `command` that led to them.
    pub fn cases(&mut self, command: Option<&Command>, positions: &[usize]) -> Outcome {
        let (tree, report, budget) =
            (self.tree, self.console.report, self.stepper.normalizer.budget().clone());
        let spots = tree.current_spots();
        let is_step = matches!(command, Some(Command::Step(_)));
        let is_list = matches!(tree.position, Position::Waiting(_));
        let is_new = is_step || is_list || spots == [Spot::ROOT] && command.is_none();
        let raw = match spots.first() {
            Some(spot) if is_new && self.detail.explain => {
                tree.raw_states(spot.step, self.stepper)?
            }
            _ => Vec::new(),
        };
        if let Some(command) = command.filter(|_| !self.console.json) {
            self.console.print(format!("\n{}", report.heading(command, spots.len())))?;
        }
        let mut objects = Vec::new();
        for &position in positions {
            let (judged, normalizer) =
                (judge(tree, spots[position], &budget)?, &mut self.stepper.normalizer);
            let raw = raw.get(spots[position].branch);
            if self.console.json {
                let mut object = Map::from_iter([("number".into(), json!(position + 1))]);
                object.extend(case_json(&judged));
                if let Some(raw) = raw {
                    object.insert("rewrites".into(), rewrites_json(normalizer, raw)?);
                }
                objects.push(object);
                continue;
            }
            let rewrites = raw.map(|raw| report.rewrites(normalizer, raw)).transpose()?;
            let number = is_list.then_some(position + 1);
            self.console.print(report.case(
                number,
                &judged,
                is_new,
                &rewrites.unwrap_or_default(),
            ))?;
        }
        if command.is_none()
            && spots == [Spot::ROOT]
            && !tree[Spot::ROOT].verdict(&budget)?.is_live()
        {
            let slip = Problem::from(tree.first.clone())
                .slip()
                .filter(|_| !tree.first.variables().is_empty());
            slip.into_iter().for_each(|slip| self.console.tell(format!("note: {slip}")));
        }
        let closed =
            if is_step && !self.detail.skips_conclusion { self.closed(&spots)? } else { None };
        if self.console.json {
            let command = command.map(|command| Printer::TYPED.command(command));
            let mut object = json!({ "command": command, "cases": objects });
            closed.into_iter().for_each(|_| object["conclusion"] = Conclusion::Unsat.name().into());
            return self.console.print_json(object);
        }
        closed.map_or(Ok(()), |standing| self.conclusion(&standing))
    }

    /// The standing, if the step to these `cases` leaves the root closed.
    fn closed(&self, cases: &[Spot]) -> Result<Option<Standing>> {
        let budget = self.stepper.normalizer.budget();
        if !self.tree.may_be_closed(cases, budget)? {
            return Ok(None);
        }
        Ok(Some(self.tree.standing(budget)?).filter(|it| it.conclusion() == Conclusion::Unsat))
    }

    fn conclusion(&mut self, standing: &Standing) -> Outcome {
        let (report, budget) = (self.console.report, self.stepper.normalizer.budget());
        let mut lines = report.conclusion(self.tree, standing, budget)?.into_iter().enumerate();
        lines.try_for_each(|(at, line)| self.console.print(report.remark(&line, 2 * at.min(1))))
    }

    fn goals(&mut self, command: &Command, most: usize) -> Outcome {
        let (tree, report, budget) =
            (self.tree, self.console.report, self.stepper.normalizer.budget());
        let standing = tree.standing(budget)?;
        if self.console.json {
            return self.console.print_json(goals_json(tree, &standing, budget)?);
        }
        self.console.print(format!("\n{}", report.heading(command, 1)))?;
        for (number, goal) in (1..).zip(&standing.goals).take(most) {
            self.console.print(report.goal(tree, number, goal))?;
        }
        if standing.goals.len() > most {
            self.console.remark("`goals` lists the others")?;
        }
        self.conclusion(&standing)
    }

    fn hints(&mut self) -> Outcome {
        let (tree, report, budget) =
            (self.tree, self.console.report, self.stepper.normalizer.budget().clone());
        let (hints, excuse) = match tree.position {
            Position::Waiting(_) => {
                (Vec::new(), "pick a case; `solve` tells which have a solution")
            }
            Position::At(node) if tree.standing(&budget)?[tree.nodes[node].spot].is_closed => {
                (Vec::new(), "this state is closed; `goals` lists what is open")
            }
            Position::At(node) if tree.branch(node).verdict(&budget)? == Verdict::Success => {
                (Vec::new(), "this state is solved; `wordeq solutions` describes all solutions")
            }
            Position::At(node) => (
                hints(self.stepper, tree.state(node), tree.names(node))?,
                "no step would help here",
            ),
        };
        let mut lines = Vec::from_iter(hints.iter().map(|hint| report.hint(hint)));
        lines.extend(hints.is_empty().then(|| excuse.into()));
        if self.console.json {
            let hints: Value = hints.iter().map(hint_json).collect();
            return self.console.print_json(json!({ "hints": hints, "remark": lines.join("\n") }));
        }
        lines.iter().try_for_each(|line| self.console.remark(line))
    }

    fn outline(&mut self) -> Outcome {
        let text = self.console.report.tree(self.tree, self.stepper)?;
        if !self.console.json {
            return self.console.verbatim(&text);
        }
        let mut object = tree_json(self.tree, self.stepper.normalizer.budget())?;
        object["remark"] = text.into();
        self.console.print_json(object)
    }
}
