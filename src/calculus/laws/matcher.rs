//! Matching one sentence from one item: its goals from left to right, with backtracking.
//!
//! Each function here takes a goal and the `rest` of the goals. For each way in which its goal
//! holds, it binds the names in the machine's registers and calls [`Matcher::solve`] on the rest.
//! `true` means that the whole sentence has matched, and `false` sends the caller on to its next
//! way. Backtracking is thus a plain return; only the list of taken items has to be undone.
//!
//! The last goal plans the outcome, so a match whose outcome is refused fails like any other.

use smallvec::SmallVec;

use super::board::Board;
use super::goals::{Binder, Goal, GoalKind, ItemGoal, KeySource, Sentence};
use super::index::{Key, Waiter};
use super::item::{At, Class};
use super::lengths::Cuts;
use super::lineage::Shortcuts;
use super::outcome::{Plan, Planner, Refusal};
use super::permit::Permit;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::calculus::state::Codec;
use crate::refal::lang::{Machine, Program, Slice, Value};
use crate::refal::term::Term;

/// The work of trying one item against a pattern.
const ITEM_COST: usize = 4;
/// The native stack is checked, and grown if need be, once in this many goals. A higher number
/// spares more sentences the check, and needs more stack to be free at each.
const GOALS_PER_STACK_CHECK: usize = 16;

/// A match, and the outcome of each of its cases.
#[derive(Clone, Default)]
pub struct Match {
    /// The items of the left side, and then those of the guards.
    pub taken: Vec<At>,
    /// Whether the first equation matched with its sides swapped.
    pub is_turned: bool,
    /// One for each case. Plans are reused, so any further ones are left from another sentence.
    pub plans: Vec<Plan>,
}

/// Follows the matcher, and may send it on for another match.
pub trait MatchObserver {
    /// All the goals before this one hold.
    fn reached(&mut self, _: &Goal, _: &Match, _: &Machine) {}

    /// All items and guards hold, but the outcome is refused.
    fn refused(&mut self, _: Refusal) {}

    /// Whether to stop at this match.
    fn accepts(&mut self, _: &Match) -> bool {
        true
    }
}

/// What matching reads and writes. It outlives each [`Matcher`], so that its memory is reused.
pub struct Workspace {
    pub codec: Codec,
    pub board: Board,
    pub permit: Option<Permit>,
    /// The match that is being built, or the last one that was found.
    pub found: Match,
    pub shortcuts: Shortcuts,
}

/// Finds matches of one sentence.
pub struct Matcher<'a, 'w> {
    pub program: &'a Program,
    pub sentence: &'a Sentence,
    pub workspace: &'a mut Workspace,
    /// The sentence and its current head: who is woken when a failure may no longer hold.
    pub waiter: Waiter,
    /// In a sweep, the factor that is being tried. It stands in for the head, as the left side of
    /// an equation whose right side is empty. Outside a sweep it is empty.
    pub window: SmallVec<[Term; 4]>,
    pub observer: Option<&'a mut (dyn MatchObserver + 'w)>,
    /// Whether a match was refused as it would lose a clause.
    pub would_lose_clause: bool,
}

impl<'a> Matcher<'a, '_> {
    /// `position` is that of the sentence in its law.
    #[inline]
    pub fn new(
        program: &'a Program,
        sentence: &'a Sentence,
        position: usize,
        workspace: &'a mut Workspace,
    ) -> Self {
        let waiter = Waiter { sentence: position as u32, position: 0 };
        Matcher {
            program,
            sentence,
            workspace,
            waiter,
            window: SmallVec::new(),
            observer: None,
            would_lose_clause: false,
        }
    }

    /// Whether the sentence applies with its first item at `head`. If so, the workspace has the
    /// match.
    #[inline]
    pub fn matches_at(&mut self, head: At, machine: &mut Machine) -> Result<bool> {
        machine.new_frame(self.sentence.registers);
        self.waiter.position = head.position as u32;
        self.workspace.found.taken.clear();
        self.workspace.found.is_turned = false;
        self.item_at(machine, &self.sentence.head, head, &self.sentence.goals)
    }

    /// How many of the taken items belong to the left side. Those of the guards follow them.
    #[inline]
    pub(super) fn left_count(&self) -> usize {
        self.sentence.syntax.left.len()
    }

    /// Whether all `goals` hold.
    fn solve(&mut self, machine: &mut Machine, goals: &[Goal]) -> Result<bool> {
        let Some((goal, rest)) = goals.split_first() else { return Ok(true) };
        if let Some(observer) = &mut self.observer {
            observer.reached(goal, &self.workspace.found, machine);
        }
        if goals.len().is_multiple_of(GOALS_PER_STACK_CHECK) {
            deep(|| self.solve_goal(machine, goal, rest))
        } else {
            self.solve_goal(machine, goal, rest)
        }
    }

    /// A goal that can hold in several ways goes on to `rest` itself. The others give a yes or a
    /// no.
    #[inline]
    fn solve_goal(&mut self, machine: &mut Machine, goal: &Goal, rest: &[Goal]) -> Result<bool> {
        let program = self.program;
        let left_count = self.left_count();
        let holds = match &goal.kind {
            GoalKind::Item(item) => return self.item(machine, item, rest),
            GoalKind::Gather(kinds, register) => {
                let Workspace { board, codec, found, .. } = &mut *self.workspace;
                let term = board.gather(*kinds, &found.taken[..left_count], machine, codec)?;
                *machine.register(*register) = Value { term, slice: machine.inside(term) };
                true
            }
            GoalKind::Compare(comparison, [first, second]) => {
                let values = [machine.fill(program, first)?, machine.fill(program, second)?];
                self.compare(machine, *comparison, values)?
            }
            GoalKind::Occurs { negated, element, words, scope } => {
                self.occurs(machine, element, words, *scope, *negated)? != *negated
            }
            GoalKind::Among { words, scope, binder } => {
                return self.among(machine, words, *scope, binder, rest);
            }
            GoalKind::Lineage { end, letter, binder } => {
                let letter = machine.fill_one(program, letter)?;
                return self.lineage(machine, letter, *end, binder, rest);
            }
            GoalKind::Holds(call) => {
                let value = machine.fill(program, call)?;
                machine.terms(value) == [Term::TRUE]
            }
            GoalKind::Matches(value, binder) => {
                let value = machine.fill(program, value)?;
                return self.bind(machine, binder, value, rest);
            }
            GoalKind::Not(inner) => {
                // What the inner goal reaches is no progress of the sentence, so nobody is shown
                // it.
                let observer = self.observer.take();
                let taken = self.workspace.found.taken.len();
                let holds = self.solve(machine, std::slice::from_ref(inner))?;
                self.workspace.found.taken.truncate(taken);
                self.observer = observer;
                !holds
            }
            GoalKind::Conclude => return self.conclude(machine),
        };
        Ok(holds && self.solve(machine, rest)?)
    }

    /// Matches a pattern against `subject`, and tries `rest` after each way in which it matches.
    #[inline]
    pub(super) fn bind(
        &mut self,
        machine: &mut Machine,
        binder: &Binder,
        subject: Slice,
        rest: &[Goal],
    ) -> Result<bool> {
        machine.register(binder.subject).slice = subject;
        machine.each_match(self.program, &binder.pattern, |machine| self.solve(machine, rest))
    }

    /// The keys that an item must have to match `goal`, given the names that are bound now.
    pub(super) fn keys(goal: &ItemGoal, machine: &mut Machine) -> SmallVec<[Key; 4]> {
        let mut keys = SmallVec::new();
        for source in &goal.keys {
            match *source {
                KeySource::Defined(register) => {
                    keys.push(Key::Defined(machine.register(register).term))
                }
                KeySource::Element(register) => {
                    keys.push(Key::Part(goal.class, machine.register(register).term))
                }
                KeySource::Exponent(register) => {
                    let summands = machine.terms(machine.slice(0, register));
                    keys.extend(summands.iter().map(|&summand| Key::Part(goal.class, summand)));
                }
            }
        }
        keys
    }

    /// Tries each item that may match `goal` and is not taken yet, in the state's order.
    fn item(&mut self, machine: &mut Machine, goal: &ItemGoal, rest: &[Goal]) -> Result<bool> {
        let mut keys = Self::keys(goal, machine);
        keys.retain(|key| key.is_indexed());
        let key = self.workspace.board.rarest(goal.class, keys.iter().copied(), &machine.store);
        let mut from = At { class: goal.class, position: 0 };
        while let Some(at) = self.workspace.board.next(from, goal.kinds, key, &machine.store) {
            let item = self.workspace.board.item(at);
            let is_candidate = !self.workspace.found.taken.contains(&at)
                && keys.iter().all(|key| key.may_be_of(item, &machine.store));
            if is_candidate && self.item_at(machine, goal, at, rest)? {
                return Ok(true);
            }
            from.position = at.position + 1;
        }
        // No item would do, but one that arrives later may.
        if let Some(index) = &mut self.workspace.board.index {
            index.watch_arrival(key, self.waiter);
        }
        Ok(false)
    }

    /// Tries one item. It stays taken if the whole sentence matches.
    fn item_at(
        &mut self,
        machine: &mut Machine,
        goal: &ItemGoal,
        at: At,
        rest: &[Goal],
    ) -> Result<bool> {
        machine.spend(ITEM_COST)?;
        self.workspace.found.taken.push(at);
        let sides = self.workspace.board.item(at).subjects;
        let holds = if goal.class != Class::Equation {
            self.bind(machine, &goal.binder, sides[0], rest)?
        } else if self.window.is_empty() {
            self.equation(machine, goal, sides, rest)?
        } else {
            let window = machine.lend(&self.window);
            self.bind_sides(machine, &goal.binder, [window, Slice::EMPTY], rest)?
        };
        if !holds {
            self.workspace.found.taken.pop();
        }
        Ok(holds)
    }

    /// Tries an equation as it is written, and then with its sides swapped.
    #[inline]
    fn equation(
        &mut self,
        machine: &mut Machine,
        goal: &ItemGoal,
        sides: [Slice; 2],
        rest: &[Goal],
    ) -> Result<bool> {
        let mut cuts = goal.cut.map(|end| Cuts::new(sides, end));
        for (is_turned, sides) in [(false, sides), (true, [sides[1], sides[0]])] {
            if goal.sets_turn {
                self.workspace.found.is_turned = is_turned;
            }
            let holds = match &mut cuts {
                None => self.bind_sides(machine, &goal.binder, sides, rest)?,
                Some(cuts) => self.bind_cuts(machine, &goal.binder, cuts, is_turned, rest)?,
            };
            if holds {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// As [`bind`](Self::bind), for the two subjects of an equation's pattern.
    #[inline]
    fn bind_sides(
        &mut self,
        machine: &mut Machine,
        binder: &Binder,
        [left, right]: [Slice; 2],
        rest: &[Goal],
    ) -> Result<bool> {
        machine.register(binder.subject + 1).slice = right;
        self.bind(machine, binder, left, rest)
    }

    /// Tries each cut of an equation. The pattern has four subjects: the two parts of each side.
    #[inline]
    fn bind_cuts(
        &mut self,
        machine: &mut Machine,
        binder: &Binder,
        cuts: &mut Cuts,
        is_turned: bool,
        rest: &[Goal],
    ) -> Result<bool> {
        for number in 0.. {
            let Workspace { board, codec, .. } = &mut *self.workspace;
            let Some(parts) = cuts.nth(number, is_turned, machine, board, &codec.words)? else {
                break;
            };
            let parts = parts.as_flattened();
            for (register, &part) in (binder.subject..).zip(parts) {
                machine.register(register).slice = part;
            }
            if self.bind(machine, binder, parts[0], rest)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// All items and guards hold. Plans the outcome, and says whether the match counts.
    fn conclude(&mut self, machine: &mut Machine) -> Result<bool> {
        let mut refusal = self.plan_cases(machine)?;
        if refusal.is_none() && self.is_idle(machine) {
            refusal = Some(Refusal::Idle);
        }
        self.would_lose_clause |= refusal == Some(Refusal::LosesClause);
        Ok(match (&mut self.observer, refusal) {
            (Some(observer), Some(refusal)) => {
                observer.refused(refusal);
                false
            }
            (Some(observer), None) => observer.accepts(&self.workspace.found),
            (None, refusal) => refusal.is_none(),
        })
    }

    /// Plans each case, up to the first that is refused.
    #[inline]
    fn plan_cases(&mut self, machine: &mut Machine) -> Result<Option<Refusal>> {
        let cases = &self.sentence.cases;
        let Workspace { board, codec, permit, found, .. } = &mut *self.workspace;
        if found.plans.len() < cases.len() {
            found.plans.resize_with(cases.len(), Plan::default);
        }
        let mut planner = Planner {
            machine,
            program: self.program,
            board,
            codec,
            permit,
            removed: self.sentence.removed(&found.taken),
            is_turned: found.is_turned,
            waiter: self.waiter,
        };
        for (case, plan) in cases.iter().zip(&mut found.plans) {
            if let Some(refusal) = planner.plan(case, plan)? {
                return Ok(Some(refusal));
            }
        }
        Ok(None)
    }

    /// Whether the planned outcome of a law would change nothing.
    #[inline]
    fn is_idle(&self, machine: &Machine) -> bool {
        if self.sentence.is_split {
            return false;
        }
        let Workspace { board, found, .. } = &*self.workspace;
        let plan = &found.plans[0];
        if self.window.is_empty() {
            plan.is_idle(self.sentence.removed(&found.taken), board, &machine.store)
        } else {
            let [new_factor, _] = plan.equations()[0].sides(&machine.store);
            new_factor == &self.window[..]
        }
    }
}
