//! A tree of steps from one state, and a position in it.

use std::sync::OnceLock;

use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Kind, Result};
use crate::calculus::notation::{Command, Printer};
use crate::calculus::recompress::{
    Case, Names, Record, Stepper, Verdict, collapsed, invalid, subst, undo,
};
use crate::calculus::state::{Operation, Solution, State};

/// A case in the tree.
pub struct Branch {
    pub case: Case,
    /// Its number as a node, once it has been visited.
    pub node: Option<usize>,
    verdict: OnceLock<Verdict>,
}

/// A step that was taken from a node. Step 0 is the normalising of the first state.
pub struct Step {
    pub origin: Option<(usize, Operation)>,
    pub branches: Vec<Branch>,
}

/// A state that has been visited. Nodes are numbered in the order of their first visits.
pub struct Node {
    pub step: usize,
    pub branch: usize,
    /// The steps taken from here.
    pub steps: Vec<usize>,
    names: Names,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    At(usize),
    /// The cases of this step wait for a pick.
    Waiting(usize),
}

/// Everything that has been derived. It only grows, so numbers never shift.
pub struct Tree {
    pub first: State,
    pub steps: Vec<Step>,
    pub nodes: Vec<Node>,
    pub position: Position,
    /// The positions in the order in which they were first reached.
    history: Vec<Position>,
}

impl Branch {
    fn new(case: Case) -> Self {
        Branch { case, node: None, verdict: OnceLock::new() }
    }

    pub fn verdict(&self, budget: &Budget) -> Result<Verdict, Stop> {
        if let Some(&verdict) = self.verdict.get() {
            return Ok(verdict);
        }
        Verdict::of(&self.case.state, budget).map(|verdict| *self.verdict.get_or_init(|| verdict))
    }
}

impl Tree {
    pub fn new(stepper: &mut Stepper, first: State) -> Result<Self> {
        let root = Branch::new(Case {
            state: stepper.normalizer.normalize(&first)?,
            record: Record::default(),
        });
        let steps = vec![Step { origin: None, branches: vec![root] }];
        let mut tree = Tree {
            first,
            steps,
            nodes: Vec::new(),
            position: Position::At(0),
            history: Vec::new(),
        };
        tree.visit(0, 0);
        Ok(tree)
    }

    /// Carries out a command, and returns its warning if it has one. An error changes nothing.
    pub fn apply(&mut self, stepper: &mut Stepper, command: &Command) -> Result<Option<Error>> {
        match (command, self.position) {
            (Command::Step(operation), Position::At(node)) => {
                return self.step(stepper, node, operation);
            }
            (Command::Step(_), Position::Waiting(_)) => {
                return Err(invalid(format!(
                    "{} cases wait: pick one first",
                    self.current().len()
                )));
            }
            (&Command::Pick(number), position) => match (self.current().len(), position) {
                _ if number == 0 => return Err(invalid("cases are counted from 1")),
                (count, _) if number > count => {
                    return Err(invalid(format!("there is no case {number}; the last is {count}")));
                }
                (_, Position::Waiting(step)) => self.visit(step, number - 1),
                (_, Position::At(_)) => {}
            },
            (Command::Back, position) => {
                self.position =
                    self.before(position).ok_or_else(|| invalid("this is the first state"))?
            }
            (&Command::Goto(node), _) if node < self.nodes.len() => {
                self.position = Position::At(node)
            }
            (Command::Goto(node), _) => {
                return Err(invalid(format!(
                    "there is no state {node}; the last is {}",
                    self.nodes.len() - 1
                )));
            }
        }
        Ok(None)
    }

    fn step(
        &mut self,
        stepper: &mut Stepper,
        node: usize,
        operation: &Operation,
    ) -> Result<Option<Error>> {
        let is_same = |&&step: &&usize| {
            self.steps[step].origin.as_ref().is_some_and(|(_, taken)| taken == operation)
        };
        let step = match self.nodes[node].steps.iter().find(is_same) {
            Some(&step) => step,
            None => {
                let cases = stepper.step(self.state(node), &self.nodes[node].names, operation)?;
                let step = self.steps.len();
                self.history.extend((cases.len() != 1).then_some(Position::Waiting(step)));
                self.steps.push(Step {
                    origin: Some((node, operation.clone())),
                    branches: cases.into_iter().map(Branch::new).collect(),
                });
                self.nodes[node].steps.push(step);
                step
            }
        };
        match self.steps[step].branches.len() {
            1 => self.visit(step, 0),
            _ => self.position = Position::Waiting(step),
        }
        Ok(self.warning(node, operation))
    }

    pub fn branch(&self, node: usize) -> &Branch {
        &self.steps[self.nodes[node].step].branches[self.nodes[node].branch]
    }

    pub fn state(&self, node: usize) -> &State {
        &self.branch(node).case.state
    }

    pub fn names(&self, node: usize) -> &Names {
        &self.nodes[node].names
    }

    /// The step that the current cases come from.
    pub fn current_step(&self) -> usize {
        match self.position {
            Position::At(node) => self.nodes[node].step,
            Position::Waiting(step) => step,
        }
    }

    /// The cases that wait, or the one current state.
    pub fn current(&self) -> &[Branch] {
        match self.position {
            Position::At(node) => std::slice::from_ref(self.branch(node)),
            Position::Waiting(step) => &self.steps[step].branches,
        }
    }

    fn visit(&mut self, step: usize, branch: usize) {
        let node = *self.steps[step].branches[branch].node.get_or_insert(self.nodes.len());
        self.position = Position::At(node);
        if node == self.nodes.len() {
            let earlier = self.parent(step).map_or_else(
                || Names::default().with(&self.first),
                |parent| self.nodes[parent].names.clone(),
            );
            let names = earlier.with(&self.steps[step].branches[branch].case.state);
            self.nodes.push(Node { step, branch, steps: Vec::new(), names });
            self.history.push(self.position);
        }
    }

    fn parent(&self, step: usize) -> Option<usize> {
        self.steps[step].origin.as_ref().map(|&(node, _)| node)
    }

    /// Where `back` leads.
    fn before(&self, position: Position) -> Option<Position> {
        match position {
            Position::At(node) if self.steps[self.nodes[node].step].branches.len() > 1 => {
                Some(Position::Waiting(self.nodes[node].step))
            }
            Position::At(node) => self.parent(self.nodes[node].step).map(Position::At),
            Position::Waiting(step) => self.parent(step).map(Position::At),
        }
    }

    /// The nodes above `step`, the nearest first.
    fn ancestors(&self, step: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.parent(step), |&node| self.parent(self.nodes[node].step))
    }

    /// The checked solution of the first state that a successful case of `step` leads to.
    pub fn solution(
        &self,
        step: usize,
        branch: &Branch,
        budget: &Budget,
    ) -> Result<Option<Solution>, Stop> {
        let mut path: Vec<&Case> = [branch]
            .into_iter()
            .chain(self.ancestors(step).map(|node| self.branch(node)))
            .map(|branch| &branch.case)
            .collect();
        path.reverse();
        undo(&self.first, self.state(0), &path[1..], budget)
    }

    /// Compression treats block letters as non-empty and distinct. Does this Subst take that back?
    fn warning(&self, node: usize, operation: &Operation) -> Option<Error> {
        let Operation::Subst(index, sum) = operation else { return None };
        let origins = [node]
            .into_iter()
            .chain(self.ancestors(self.nodes[node].step))
            .filter_map(|node| self.steps[self.nodes[node].step].origin.as_ref());
        let (relied, compression) = origins
            .into_iter()
            .find(|(_, operation)| !matches!(operation, Operation::Subst(..)))?;
        let letter =
            *collapsed(self.state(*relied), &subst(self.state(node), *index, sum).ok()?.state)
                .first()?;
        let (letter, compression) =
            (Printer::TYPED.letter(letter), Printer::TYPED.operation(compression));
        let warning = Error::new(format!(
            "{letter} becomes empty or equal to another letter, but `{compression}` relied on it being neither"
        ));
        Some(
            warning
                .note("solutions may be lost, or break a restriction; substitute before that step")
                .of_kind(Kind::Warning),
        )
    }

    /// Commands that rebuild this tree with the same numbers, and end at the current position.
    pub fn commands(&self) -> Vec<Command> {
        let (mut commands, mut at) = (Vec::new(), Position::At(0));
        for &position in &self.history[1..] {
            self.reach(position, at, &mut commands);
            at = position;
        }
        match self.position {
            position if position == at => {}
            Position::At(node) => commands.push(Command::Goto(node)),
            waiting => self.reach(waiting, at, &mut commands),
        }
        commands
    }

    /// The first state and the [commands](Self::commands), as the text of a script.
    pub fn script(&self) -> String {
        Printer::TYPED.script(&self.first, &self.commands())
    }

    /// Appends the commands that lead from `at` to `target` through the position before it.
    fn reach(&self, target: Position, at: Position, commands: &mut Vec<Command>) {
        let Some(before) = self.before(target) else { return };
        match before {
            _ if before == at => {}
            _ if self.before(at) == Some(before) => commands.push(Command::Back),
            Position::At(node) => commands.push(Command::Goto(node)),
            Position::Waiting(_) => self.reach(before, at, commands),
        }
        commands.extend(match (before, target) {
            (Position::Waiting(_), Position::At(node)) => {
                Some(Command::Pick(self.nodes[node].branch + 1))
            }
            (_, Position::At(node)) => self.steps[self.nodes[node].step]
                .origin
                .clone()
                .map(|(_, operation)| Command::Step(operation)),
            (_, Position::Waiting(step)) => {
                self.steps[step].origin.clone().map(|(_, operation)| Command::Step(operation))
            }
        });
    }
}
