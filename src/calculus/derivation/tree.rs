//! A tree of steps from one state, and a position in it.

use std::sync::OnceLock;

use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::calculus::cycles::Progress;
use crate::calculus::family::Family;
use crate::calculus::notation::{Command, Printer};
use crate::calculus::recompress::{Case, Names, Stepper, Verdict, coincidences, family, undo};
use crate::calculus::state::{IndexValues, Operation, Solution, State};

/// A case in the tree, with what has been worked out about it.
#[derive(Clone)]
pub struct Branch {
    pub case: Case,
    /// Its number as a node, once it has been visited.
    pub node: Option<usize>,
    verdict: OnceLock<Verdict>,
    key: OnceLock<Box<State>>,
    progress: OnceLock<Progress>,
    solution: OnceLock<Option<Box<Solution>>>,
}

/// A step that was taken from a node. Step 0 is the normalising of the first state.
#[derive(Clone)]
pub struct Step {
    pub origin: Option<(usize, Operation)>,
    pub branches: Vec<Branch>,
}

/// A case, visited or not, by the positions of its step and of itself in that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Spot {
    pub step: usize,
    pub branch: usize,
}

impl Spot {
    pub const ROOT: Spot = Spot { step: 0, branch: 0 };
}

/// A state that has been visited. Nodes are numbered in the order of their first visits.
#[derive(Clone)]
pub struct Node {
    pub spot: Spot,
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
#[derive(Clone)]
pub struct Tree {
    pub first: State,
    pub steps: Vec<Step>,
    pub nodes: Vec<Node>,
    pub position: Position,
    /// The positions in the order in which they were first reached.
    history: Vec<Position>,
}

/// What `cell` holds, after computing it if need be.
fn cached<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> Result<T, Stop>) -> Result<&T, Stop> {
    cell.get().map_or_else(|| compute().map(|value| cell.get_or_init(|| value)), Ok)
}

impl Branch {
    pub(super) fn new(case: Case) -> Self {
        Branch {
            case,
            node: None,
            verdict: OnceLock::new(),
            key: OnceLock::new(),
            progress: OnceLock::new(),
            solution: OnceLock::new(),
        }
    }

    pub fn verdict(&self, budget: &Budget) -> Result<Verdict, Stop> {
        cached(&self.verdict, || Verdict::of(&self.case.state, budget)).copied()
    }

    /// What cases that repeat each other have in common. Where no block can become empty or equal
    /// to another letter, the indices make no difference, nor does the history of the letters.
    pub(super) fn key(&self, budget: &Budget) -> Result<&State, Stop> {
        let state = &self.case.state;
        let key = || match coincidences(state, &[], budget)?.is_empty() {
            true => Ok(state.instance(&IndexValues::default(), &[]).up_to_names().into()),
            false => Ok(state.clone().up_to_names().into()),
        };
        Ok(cached(&self.key, key)?)
    }
}

impl std::ops::Index<Spot> for Tree {
    type Output = Branch;
    fn index(&self, spot: Spot) -> &Branch {
        &self.steps[spot.step].branches[spot.branch]
    }
}

impl Tree {
    pub fn new(stepper: &mut Stepper, first: State) -> Result<Self> {
        let root = Branch::new(stepper.normalize(Case::from(first.clone()))?);
        let steps = vec![Step { origin: None, branches: vec![root] }];
        let position = Position::At(0);
        let mut tree = Tree { first, steps, nodes: Vec::new(), position, history: Vec::new() };
        tree.visit(Spot::ROOT);
        Ok(tree)
    }

    pub fn branch(&self, node: usize) -> &Branch {
        &self[self.nodes[node].spot]
    }

    pub fn state(&self, node: usize) -> &State {
        &self.branch(node).case.state
    }

    pub fn names(&self, node: usize) -> &Names {
        &self.nodes[node].names
    }

    pub fn cases(&self, step: usize) -> impl DoubleEndedIterator<Item = Spot> + use<> {
        (0..self.steps[step].branches.len()).map(move |branch| Spot { step, branch })
    }

    /// Every case, each after the one that it comes from.
    pub fn spots(&self) -> impl Iterator<Item = Spot> {
        (0..self.steps.len()).flat_map(|step| self.cases(step))
    }

    pub fn steps_from(&self, spot: Spot) -> &[usize] {
        self[spot].node.map_or(&[], |node| &self.nodes[node].steps)
    }

    /// The cases that wait, or the one current state.
    pub fn current(&self) -> &[Branch] {
        match self.position {
            Position::At(node) => std::slice::from_ref(self.branch(node)),
            Position::Waiting(step) => &self.steps[step].branches,
        }
    }

    /// Where the [current](Self::current) cases are.
    pub fn current_spots(&self) -> Vec<Spot> {
        match self.position {
            Position::At(node) => vec![self.nodes[node].spot],
            Position::Waiting(step) => self.cases(step).collect(),
        }
    }

    /// The step that has been taken from `node` with `operation`, if one has.
    pub(super) fn taken(&self, node: usize, operation: &Operation) -> Option<usize> {
        let is_same = |&step: &usize| {
            self.steps[step].origin.as_ref().is_some_and(|(_, taken)| taken == operation)
        };
        self.nodes[node].steps.iter().copied().find(is_same)
    }

    /// Adds a step from `node`, and goes to its cases.
    pub(super) fn add(&mut self, node: usize, operation: Operation, branches: Vec<Branch>) {
        let step = self.steps.len();
        self.history.extend((branches.len() != 1).then_some(Position::Waiting(step)));
        self.steps.push(Step { origin: Some((node, operation)), branches });
        self.nodes[node].steps.push(step);
        self.enter(step);
    }

    /// Goes to the cases of `step`. A single one needs no pick.
    pub(super) fn enter(&mut self, step: usize) {
        self.position = Position::Waiting(step);
        if self.steps[step].branches.len() == 1 {
            self.visit(Spot { step, branch: 0 });
        }
    }

    /// Goes to a case, and returns its number as a node.
    pub(super) fn visit(&mut self, spot: Spot) -> usize {
        let node =
            *self.steps[spot.step].branches[spot.branch].node.get_or_insert(self.nodes.len());
        self.position = Position::At(node);
        if node == self.nodes.len() {
            let names = self.names_at(spot);
            self.nodes.push(Node { spot, steps: Vec::new(), names });
            self.history.push(self.position);
        }
        node
    }

    /// The names that have been used on the way to a case.
    pub(super) fn names_at(&self, spot: Spot) -> Names {
        let earlier = self.parent(spot.step).map(|parent| self.nodes[parent].names.clone());
        earlier.unwrap_or_else(|| Names::default().with(&self.first)).with(&self[spot].case.state)
    }

    pub fn parent(&self, step: usize) -> Option<usize> {
        self.steps[step].origin.as_ref().map(|&(node, _)| node)
    }

    /// The state that a case was made from.
    pub fn source(&self, spot: Spot) -> &State {
        self.parent(spot.step).map_or(&self.first, |parent| self.state(parent))
    }

    /// Where `back` leads.
    pub(super) fn before(&self, position: Position) -> Option<Position> {
        let step = match position {
            Position::At(node) => self.nodes[node].spot.step,
            Position::Waiting(step) => return self.parent(step).map(Position::At),
        };
        let was_picked = self.steps[step].branches.len() > 1;
        if was_picked { Some(Position::Waiting(step)) } else { self.parent(step).map(Position::At) }
    }

    /// A case and those above it, up to the root.
    pub(super) fn upwards(&self, spot: Spot) -> impl Iterator<Item = Spot> {
        std::iter::successors(Some(spot), |spot| Some(self.nodes[self.parent(spot.step)?].spot))
    }

    fn path(&self, spot: Spot) -> Vec<&Case> {
        let mut path = Vec::from_iter(self.upwards(spot).map(|spot| &self[spot].case));
        path.reverse();
        path
    }

    /// The checked solution of the first state that a successful case leads to.
    pub fn solution(&self, spot: Spot, budget: &Budget) -> Result<Option<&Solution>, Stop> {
        let find = || Ok(undo(&self.first, &self.path(spot), budget)?.map(Box::new));
        Ok(cached(&self[spot].solution, find)?.as_deref())
    }

    /// The solutions of the first state that a successful case stands for.
    pub fn family(&self, spot: Spot, budget: &Budget) -> Result<Option<Family>, Stop> {
        family(&self.first, &self.path(spot), budget)
    }

    /// What the step to a case does to the size of a solution.
    pub(super) fn progress(&self, spot: Spot) -> Progress {
        let Case { state, record } = &self[spot].case;
        *self[spot].progress.get_or_init(|| Progress::of(self.source(spot), record, state))
    }

    /// The cases of a step as they were before normalising.
    pub fn raw_states(&self, step: usize, stepper: &mut Stepper) -> Result<Vec<State>> {
        let Some((node, operation)) = &self.steps[step].origin else {
            return Ok(vec![self.first.clone()]);
        };
        let cases = stepper.raw(self.state(*node), self.names(*node), operation)?;
        Ok(cases.into_iter().map(|case| case.state).collect())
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
        let taking =
            |step: usize| self.steps[step].origin.clone().map(|(_, step)| Command::Step(step));
        commands.extend(match (before, target) {
            (Position::Waiting(_), Position::At(node)) => {
                Some(Command::Pick(self.nodes[node].spot.branch + 1))
            }
            (_, Position::At(node)) => taking(self.nodes[node].spot.step),
            (_, Position::Waiting(step)) => taking(step),
        });
    }
}
