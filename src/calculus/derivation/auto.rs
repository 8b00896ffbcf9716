//! Working on the goals with the steps that a user would take.
//!
//! No one choice of steps is best: compression ends `aXbX = XbXa` at once and Nielsen's cases never
//! do, while for a quadratic equation they always end. So each [`Style`] works on its own copy of
//! the tree, breadth first, and the one that has done least goes next. The first to finish is kept.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::hint::{applications, compressions, shortening, splits};
use super::tree::{Branch, Position, Spot, Tree};
use crate::base::budget::Stop;
use crate::base::collections::OrderedSet;
use crate::base::error::{Error, Kind, Result};
use crate::base::schedule::Schedule;
use crate::calculus::recompress::{Case, Stepper, Verdict};
use crate::calculus::state::{Operation, State};

const DEFAULT_TIME: Duration = Duration::from_secs(5);
/// A style stops when it has added this many cases: a larger tree could not be read.
const MOST_CASES: usize = 10_000;
/// A step with more cases than this is not taken.
const WIDEST_STEP: usize = 256;
/// How many steps are tried on a goal. More makes smaller trees, more slowly.
const COMPARED: usize = 4;

/// What is done to a state in which no block can be empty or equal to another letter.
#[derive(Clone, Copy)]
enum Style {
    Compress,
    /// The first `$SPLIT` that matches.
    Apply,
    /// That for a quadratic state, and else a compression.
    Mixed,
}

struct Attempt {
    style: Style,
    tree: Tree,
    /// The goals of this round that have had no step yet, the next one last.
    round: Vec<Spot>,
    /// The keys of those that have. Of goals that repeat each other, one is enough.
    met: FxHashSet<State>,
    /// The size of all the cases that it has made, kept or not.
    work: usize,
    /// The cases that it has added, and how many that were when the round began.
    cases: usize,
    cases_before: Option<usize>,
    /// About how many goals are left.
    goals: usize,
}

impl Tree {
    /// Takes steps until no goal is left or there is a new solution, and then stands at that.
    pub(super) fn auto(&mut self, stepper: &mut Stepper, time: Option<Duration>) -> Result<()> {
        let (budget, max_cases) = (stepper.normalizer.budget().clone(), stepper.max_cases);
        let styles = [Style::Compress, Style::Apply, Style::Mixed];
        let mut attempts = Vec::from(styles.map(|style| Attempt::new(style, self.clone())));

        stepper.normalizer.set_budget(budget.clone().with_timeout(time.unwrap_or(DEFAULT_TIME)));
        stepper.max_cases = max_cases.min(WIDEST_STEP);
        let winner = self.race(&mut attempts, stepper);
        stepper.normalizer.set_budget(budget);
        stepper.max_cases = max_cases;

        let winner = match winner {
            Err(error) if *error.kind() == Kind::Stopped(Stop::Timeout) => None,
            winner => winner?,
        };
        if let Some(winner) = winner {
            *self = attempts.swap_remove(winner).tree;
        } else if let Some(best) =
            attempts.into_iter().min_by_key(|tried| (tried.cases == 0, tried.goals))
        {
            let position = self.position;
            *self = best.tree;
            self.position = position;
        }
        Ok(())
    }

    /// A success may only erase its variables. If a compression of it has a case that holds for any
    /// values, this takes that step, so that the family shows.
    fn widen(&mut self, success: Spot, stepper: &mut Stepper) -> Result<Spot> {
        let (state, names) = (self[success].case.state.clone(), self.names_at(success));
        for operation in
            compressions(&state).into_iter().filter(|_| !state.is_trivial()).take(COMPARED)
        {
            let cases = attempted(stepper.step(&state, &names, &operation))?.unwrap_or_default();
            if let Some(branch) = cases.iter().position(|case| case.state.is_trivial()) {
                let (node, step) = (self.visit(success), self.steps.len());
                self.add(node, operation, cases.into_iter().map(Branch::new).collect());
                return Ok(Spot { step, branch });
            }
        }
        Ok(success)
    }

    /// The attempt that finishes first, if one does.
    fn race(&self, attempts: &mut [Attempt], stepper: &mut Stepper) -> Result<Option<usize>> {
        let mut schedule = Schedule::from_iter(attempts);
        while let Some(turn) = schedule.next_turn() {
            let work_before = turn.search.work;
            if let Some(goal) = turn.search.round.pop() {
                turn.search.work_on(goal, stepper)?;
            } else if self.finishes(turn.search, stepper)? {
                return Ok(Some(turn.rank()));
            }
            if !turn.search.is_stuck() {
                let work = turn.search.work - work_before;
                schedule.charge(turn, work as u64);
            }
        }
        Ok(None)
    }

    /// Whether an attempt that has ended a round has a new solution, or no goal left. If so, its
    /// tree is moved to where the user should stand. If not, its next round begins.
    fn finishes(&self, attempt: &mut Attempt, stepper: &mut Stepper) -> Result<bool> {
        let standing = attempt.tree.standing(stepper.normalizer.budget())?;
        let is_new = |spot: &&Spot| spot.step >= self.steps.len();
        if let Some(&success) = standing.successes.iter().find(is_new) {
            let widest = attempt.tree.widen(success, stepper)?;
            attempt.tree.visit(widest);
            return Ok(true);
        }
        if standing.goals.is_empty() {
            attempt.tree.position =
                if attempt.cases == 0 { self.position } else { Position::At(0) };
            return Ok(true);
        }
        attempt.round.extend(standing.goals.iter().rev().map(|goal| goal.spot));
        attempt.goals = attempt.round.len();
        attempt.cases_before = Some(attempt.cases);
        attempt.met.clear();
        Ok(false)
    }
}

impl Attempt {
    fn new(style: Style, tree: Tree) -> Attempt {
        let (round, met) = (Vec::new(), FxHashSet::default());
        Attempt { style, tree, round, met, work: 0, cases: 0, cases_before: None, goals: 0 }
    }

    /// Whether a whole round has added nothing.
    fn is_stuck(&self) -> bool {
        self.round.is_empty() && self.cases_before == Some(self.cases)
    }

    fn work_on(&mut self, goal: Spot, stepper: &mut Stepper) -> Result<()> {
        let budget = stepper.normalizer.budget().clone();
        if self.cases < MOST_CASES
            && self.met.insert(self.tree[goal].key(&budget)?.clone())
            && let Some((operation, branches)) = self.best_step(goal, stepper)?
        {
            let verdicts = branches.iter().map(|branch| branch.verdict(&budget));
            let verdicts: Vec<Verdict> = verdicts.collect::<Result<_, _>>()?;
            if verdicts.contains(&Verdict::Success) {
                self.round.clear();
            }
            self.cases += branches.len().max(1);
            self.goals =
                self.goals + verdicts.iter().filter(|verdict| verdict.is_live()).count() - 1;
            let node = self.tree.visit(goal);
            self.tree.add(node, operation, branches);
        }
        Ok(())
    }

    /// Of the first few steps that the style offers, the one that leaves least to do.
    fn best_step(
        &mut self,
        goal: Spot,
        stepper: &mut Stepper,
    ) -> Result<Option<(Operation, Vec<Branch>)>> {
        let (tree, budget) = (&self.tree, stepper.normalizer.budget().clone());
        let (state, names) = (&tree[goal].case.state, tree.names_at(goal));
        let applications =
            applications(stepper).into_iter().map(|one| OrderedSet::from_iter([one]));
        let compressions = [shortening(state), compressions(state)];
        let mut offers = vec![splits(state, &budget)?];
        match self.style {
            Style::Apply => offers.extend(applications.chain(compressions)),
            Style::Mixed if state.is_quadratic() => offers.extend(applications.chain(compressions)),
            Style::Compress | Style::Mixed => {
                offers.extend(compressions.into_iter().chain(applications))
            }
        }
        let is_new =
            |step: &Operation| tree[goal].node.is_none_or(|node| tree.taken(node, step).is_none());
        for operations in offers {
            let mut tried = Vec::new();
            for operation in operations.into_iter().filter(is_new).take(COMPARED) {
                let Some(cases) = attempted(stepper.step(state, &names, &operation))? else {
                    continue;
                };
                let branches = Vec::from_iter(cases.into_iter().map(Branch::new));
                let mut left = 0;
                for branch in &branches {
                    self.work += branch.case.state.size() + 1;
                    left +=
                        usize::from(branch.verdict(&budget)?.is_live()) * branch.case.state.size();
                }
                tried.push((left, operation, branches));
            }
            if let Some((_, operation, branches)) = tried.into_iter().min_by_key(|(left, ..)| *left)
            {
                return Ok(Some((operation, branches)));
            }
        }
        Ok(None)
    }
}

/// The cases of a step, or `None` if it is refused. A fault of a rule has a place, and is no
/// refusal.
fn attempted(cases: Result<Vec<Case>>) -> Result<Option<Vec<Case>>> {
    let is_refusal =
        |error: &Error| !matches!(error.kind(), Kind::Stopped(_)) && error.place().is_none();
    cases.map(Some).or_else(|error| if is_refusal(&error) { Ok(None) } else { Err(error) })
}
