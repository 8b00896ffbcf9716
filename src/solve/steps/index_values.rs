//! Values for a state's indices: one set for each way in which blocks can be empty or equal.
//!
//! Letters are opaque, so nothing else about the values can matter. The sets are found by a
//! depth-first search that decides one block after another. Its exponent is 0, or 1, or that of an
//! earlier block of the same base, or none of those. Each choice is a linear constraint. A branch
//! ends early if its constraints have no solution, or if the letters that are decided already clash
//! at an end of an equation.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::calculus::state::{Condition, Definition, Element, Index, IndexValues, Instance};
use crate::calculus::state::{Letter, State, Variable};
use crate::math::arith::{self, Constraint, Linear, Unknown};

pub struct IndexCases {
    state: State,
    indices: OrderedSet<Index>,
    /// The conditions in the order in which they are decided: parts first, then nearest an end.
    order: Vec<Condition>,
    /// The branches that are left: how many conditions each has decided, and the constraints that
    /// decide them.
    stack: Vec<(usize, Vec<Constraint>)>,
}

impl IndexCases {
    pub fn new(state: &State) -> IndexCases {
        let distances = state.distances();
        // A letter is one deeper than the deeper of its parts. One without a condition has the
        // depth 0.
        let mut depths = FxHashMap::<Letter, usize>::default();
        let mut order = Vec::new();
        for condition in Condition::parts_first(&state.conditions).unwrap_or_default() {
            let [first, last] =
                condition.definition.parts().map(|part| depths.get(&part).copied().unwrap_or(0));
            depths.insert(condition.letter, 1 + first.max(last));
            order.push(condition.clone());
        }
        order.sort_by_key(|condition| {
            (depths[&condition.letter], distances.get(&condition.letter).copied().unwrap_or(0))
        });
        let indices = state.indices();
        let decided = if indices.is_empty() { order.len() } else { 0 };
        IndexCases { state: state.clone(), indices, order, stack: vec![(decided, Vec::new())] }
    }

    /// The next values under which the ends of no equation clash.
    pub fn next(&mut self, budget: &Budget) -> Result<Option<IndexValues>, Stop> {
        while let Some((mut decided, constraints)) = self.stack.pop() {
            budget.check()?;
            let Some(numbers) = arith::solve(&constraints, budget)? else { continue };
            let value =
                |id| numbers.get(&Unknown::natural(id)).cloned().unwrap_or_default().floor();
            let values: IndexValues = self.indices.iter().copied().zip((0..).map(value)).collect();
            let instance = Instance::new(&self.state, &values);
            // The conditions that leave no choice are passed over.
            let mut choices = Vec::new();
            while decided < self.order.len() {
                budget.check()?;
                choices = self.choices(decided, &instance);
                if !choices.is_empty() {
                    break;
                }
                decided += 1;
            }
            if self.clashes(decided, &instance) {
                continue;
            }
            if choices.is_empty() {
                return Ok(Some(values));
            }
            // There is a branch for each choice, in which the earlier ones fail, and one in which
            // all fail.
            let mut others = constraints;
            for choice in choices {
                budget.check()?;
                let chosen = [&others[..], std::slice::from_ref(&choice)].concat();
                self.stack.push((decided + 1, chosen));
                others.push(choice.negated());
            }
            self.stack.push((decided + 1, others));
        }
        Ok(None)
    }

    /// The constraints that make the letter of the condition at `position` empty, its base, or an
    /// earlier block. Those that are plainly true or false are left out.
    fn choices(&mut self, position: usize, instance: &Instance) -> Vec<Constraint> {
        let mut block = |condition: &Condition| match &condition.definition {
            Definition::Block(base, exponent) => {
                Some((instance.name(*base)?, exponent.linear(&mut self.indices)))
            }
            Definition::Pair(..) => None,
        };
        let Some((base, exponent)) = block(&self.order[position]) else { return Vec::new() };
        let siblings =
            self.order[..position].iter().filter_map(block).filter(|(other, _)| *other == base);
        let others = [0, 1].map(Linear::number).into_iter().chain(siblings.map(|(_, other)| other));
        let mut choices: Vec<_> =
            others.map(|other| Constraint::zero(&exponent - &other)).collect();
        choices.retain_mut(|choice| choice.tighten().is_none());
        choices
    }

    /// Whether letters that are decided face each other at an end, and differ.
    fn clashes(&self, decided: usize, instance: &Instance) -> bool {
        let open: FxHashSet<Letter> =
            self.order[decided..].iter().map(|condition| condition.letter).collect();
        let element = |element: &Element| match element.letter() {
            Some(letter) if open.contains(&letter) => Some(unknown_word(letter)),
            Some(letter) => instance.letter(letter).map(Element::Letter),
            None => Some(*element),
        };
        let side = |side: &Vec<Element>| side.iter().filter_map(element).collect();
        let equations = self.state.equations.iter().map(|sides| sides.each_ref().map(side));
        let known = State::new(equations.collect());
        known.facing().any(|(_, facing)| facing.iter().all(|element| element.letter().is_some()))
    }
}

/// A variable that stands for a letter which is not decided yet. No input has its name.
fn unknown_word(Letter { character, number }: Letter) -> Element {
    Element::Variable(Variable::new(&format!("\0{character}{number}")))
}
