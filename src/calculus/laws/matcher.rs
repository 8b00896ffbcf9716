//! Matching one sentence from one item: its goals from left to right, with backtracking.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::board::Board;
use super::goals::{Binder, Goal, GoalKind, ItemGoal, KeySource, Sentence};
use super::index::{Key, Waiter};
use super::item::{At, Class, Kinds};
use super::lengths::{Cuts, have_same_length};
use super::outcome::{Plan, Planner, Refusal};
use super::permit::Permit;
use super::syntax::Comparison;
use crate::base::deep::deep;
use crate::base::error::Result;
use crate::calculus::state::Codec;
use crate::refal::lang::{Machine, Program, Slice, Template, Value};
use crate::refal::term::Term;

/// A match, and the outcome of each of its cases.
#[derive(Clone, Default)]
pub struct Match {
    /// The items of the left side, and then those of the guards.
    pub taken: Vec<At>,
    pub is_turned: bool,
    pub plans: Vec<Plan>,
}

/// Follows a search, and may send it on for another match.
pub trait MatchObserver {
    /// All the goals before this one hold.
    fn reached(&mut self, _: &Goal, _: &Match, _: &Machine) {}

    fn refused(&mut self, _: Refusal) {}

    fn accepts(&mut self, _: &Match) -> bool {
        true
    }
}

/// For a letter, the next one in its lineage for which a goal may have an item, if there is one.
/// It is known by the goal, the goal's other key and the letter, and holds until an item arrives.
pub type Shortcuts = FxHashMap<(usize, Option<Key>, Term), Option<Term>>;

/// All that searches work on.
pub struct Workspace {
    pub codec: Codec,
    pub board: Board,
    pub permit: Option<Permit>,
    pub found: Match,
    pub shortcuts: Shortcuts,
}

pub struct Matcher<'a, 'w> {
    pub program: &'a Program,
    pub sentence: &'a Sentence,
    pub workspace: &'a mut Workspace,
    pub waiter: Waiter,
    /// Unless it is empty, it stands in for the equation: as its left side, beside an empty one.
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

    /// Whether the sentence applies with its first item at `head`. If so, the workspace has the match.
    #[inline]
    pub fn matches_at(&mut self, head: At, machine: &mut Machine) -> Result<bool> {
        machine.new_frame(self.sentence.registers);
        self.waiter.position = head.position as u32;
        self.workspace.found.taken.clear();
        self.workspace.found.is_turned = false;
        self.item_at(machine, &self.sentence.head, head, &self.sentence.goals)
    }

    /// How many of the items taken so far the left side matched.
    #[inline]
    fn heads(&self) -> usize {
        self.sentence.syntax.left.len()
    }

    fn solve(&mut self, machine: &mut Machine, goals: &[Goal]) -> Result<bool> {
        let Some((goal, rest)) = goals.split_first() else { return Ok(true) };
        if let Some(observer) = &mut self.observer {
            observer.reached(goal, &self.workspace.found, machine);
        }
        if rest.len() % 16 == 15 {
            deep(|| self.step(machine, goal, rest))
        } else {
            self.step(machine, goal, rest)
        }
    }

    #[inline]
    fn step(&mut self, machine: &mut Machine, goal: &Goal, rest: &[Goal]) -> Result<bool> {
        let (program, heads) = (self.program, self.heads());
        let holds = match &goal.kind {
            GoalKind::Item(item) => return self.item(machine, item, rest),
            GoalKind::Gather(kinds, register) => {
                let Workspace { board, codec, found, .. } = &mut *self.workspace;
                let term = board.gather(*kinds, &found.taken[..heads], machine, codec)?;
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
                let (taken, observer) = (self.workspace.found.taken.len(), self.observer.take());
                let holds = self.solve(machine, std::slice::from_ref(inner))?;
                self.workspace.found.taken.truncate(taken);
                self.observer = observer;
                !holds
            }
            GoalKind::Conclude => return self.conclude(machine),
        };
        Ok(holds && self.solve(machine, rest)?)
    }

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
        if let Some(index) = &mut self.workspace.board.index {
            index.watch_arrival(key, self.waiter);
        }
        Ok(false)
    }

    fn item_at(
        &mut self,
        machine: &mut Machine,
        goal: &ItemGoal,
        at: At,
        rest: &[Goal],
    ) -> Result<bool> {
        machine.spend(4)?;
        self.workspace.found.taken.push(at);
        let sides = self.workspace.board.item(at).subjects;
        let holds = if goal.class != Class::Equation {
            self.bind(machine, &goal.binder, sides[0], rest)?
        } else if self.window.is_empty() {
            self.equation(machine, goal, sides, rest)?
        } else {
            machine.register(goal.binder.subject + 1).slice = Slice::EMPTY;
            let window = machine.lend(&self.window);
            self.bind(machine, &goal.binder, window, rest)?
        };
        if !holds {
            self.workspace.found.taken.pop();
        }
        Ok(holds)
    }

    #[inline]
    fn equation(
        &mut self,
        machine: &mut Machine,
        goal: &ItemGoal,
        sides: [Slice; 2],
        rest: &[Goal],
    ) -> Result<bool> {
        let mut cuts = goal.cut.map(|end| Cuts::new(sides, end));
        for (is_turned, [left, right]) in [(false, sides), (true, [sides[1], sides[0]])] {
            if goal.sets_turn {
                self.workspace.found.is_turned = is_turned;
            }
            let Some(cuts) = &mut cuts else {
                machine.register(goal.binder.subject + 1).slice = right;
                if self.bind(machine, &goal.binder, left, rest)? {
                    return Ok(true);
                }
                continue;
            };
            for number in 0.. {
                let Some(parts) = cuts.nth(
                    number,
                    is_turned,
                    machine,
                    &mut self.workspace.board,
                    &self.workspace.codec.words,
                )?
                else {
                    break;
                };
                for (register, &part) in (goal.binder.subject..).zip(parts.as_flattened()) {
                    machine.register(register).slice = part;
                }
                if self.bind(machine, &goal.binder, parts[0][0], rest)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn compare(
        &mut self,
        machine: &mut Machine,
        comparison: Comparison,
        values: [Slice; 2],
    ) -> Result<bool> {
        machine.spend(values[0].len().min(values[1].len()))?;
        let [first, second] = values.map(|value| machine.terms(value));
        Ok(match comparison {
            Comparison::Differ => first != second,
            Comparison::Before => {
                let mut orders =
                    first.iter().zip(second).map(|(&a, &b)| machine.store.compare(a, b));
                orders.find(|order| order.is_ne()).unwrap_or(first.len().cmp(&second.len())).is_lt()
            }
            Comparison::SameLength => have_same_length(
                [first, second],
                &machine.store,
                &mut self.workspace.board,
                &self.workspace.codec.words,
            ),
        })
    }

    fn occurs(
        &mut self,
        machine: &mut Machine,
        element: &Template,
        words: &Template,
        scope: Kinds,
        negated: bool,
    ) -> Result<bool> {
        let (element, heads) = (machine.fill_one(self.program, element)?, self.heads());
        if !words.is_empty() {
            let words = machine.fill(self.program, words)?;
            let (store, terms) = (&machine.store, machine.terms(words));
            let (mut work, mut deeper) = (
                terms.len(),
                terms.iter().filter(|&&term| !self.workspace.codec.is_known_element(term)),
            );
            let is_there = terms.contains(&element)
                || deeper.any(|&term| {
                    work = work.saturating_add(store.size(term));
                    store.has_inside(term, element)
                });
            machine.spend(work / 4)?;
            if is_there {
                return Ok(true);
            }
        }
        let Workspace { board, found, .. } = &mut *self.workspace;
        board.has(element, scope, &found.taken[..heads], negated.then_some(self.waiter), machine)
    }

    fn among(
        &mut self,
        machine: &mut Machine,
        words: &Template,
        scope: Kinds,
        binder: &Binder,
        rest: &[Goal],
    ) -> Result<bool> {
        let (words, heads) = (machine.fill(self.program, words)?, self.heads());
        let Workspace { board, codec, found, .. } = &mut *self.workspace;
        let both = [
            machine.enclosing(words)?,
            board.gather(scope, &found.taken[..heads], machine, codec)?,
        ];
        let whole = machine.store.bracket(&both);
        let terms = machine.store.subterms(whole);
        machine.spend(8 * terms.len())?;
        for term in terms {
            if self.workspace.codec.is_element(&machine.store, term) {
                let subject = machine.lend(&[term]);
                if self.bind(machine, binder, subject, rest)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn conclude(&mut self, machine: &mut Machine) -> Result<bool> {
        let (sentence, heads) = (self.sentence, self.heads());
        let Workspace { board, codec, permit, found, .. } = &mut *self.workspace;
        let Match { taken, is_turned, plans } = found;
        let removed = &taken[..if sentence.is_split { 0 } else { heads }];
        plans.resize_with(plans.len().max(sentence.cases.len()), Plan::default);
        let (program, is_turned, waiter) = (self.program, *is_turned, self.waiter);
        let mut planner =
            Planner { machine, program, board, codec, permit, removed, is_turned, waiter };
        let mut refusal = None;
        for (case, plan) in sentence.cases.iter().zip(plans.iter_mut()) {
            if refusal.is_none() {
                refusal = planner.plan(case, plan)?;
            }
        }
        let is_idle = || match self.window.is_empty() {
            false => plans[0].items[0][0].sides(&machine.store)[0] == &self.window[..],
            true => !sentence.is_split && plans[0].is_idle(removed, board, &machine.store),
        };
        let refusal = refusal.or_else(|| is_idle().then_some(Refusal::Idle));
        self.would_lose_clause |= refusal == Some(Refusal::LosesClause);
        Ok(match (&mut self.observer, refusal) {
            (Some(observer), Some(refusal)) => {
                observer.refused(refusal);
                false
            }
            (Some(observer), None) => observer.accepts(found),
            (None, refusal) => refusal.is_none(),
        })
    }
}
