//! Values for a state's indices: one set for each way in which blocks can be empty or equal.
//!
//! Letters are opaque, so nothing else about the values can matter.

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
    /// How many conditions are decided, and the constraints that decide them.
    stack: Vec<(usize, Vec<Constraint>)>,
}

impl IndexCases {
    pub fn new(state: &State) -> IndexCases {
        let distances = state.distances();
        let (mut depths, mut order) = (FxHashMap::<Letter, usize>::default(), Vec::new());
        for condition in Condition::parts_first(&state.conditions).unwrap_or_default() {
            let below =
                condition.definition.parts().map(|part| depths.get(&part).copied().unwrap_or(0));
            depths.insert(condition.letter, 1 + below[0].max(below[1]));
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
            let mut choices = Vec::new();
            while choices.is_empty() && decided < self.order.len() {
                budget.check()?;
                choices = self.choices(decided, &instance);
                decided += usize::from(choices.is_empty());
            }
            if self.clashes(decided, &instance) {
                continue;
            }
            if choices.is_empty() {
                return Ok(Some(values));
            }
            // The exponent is the first of the choices that it is, or none of them.
            let mut others = constraints;
            for choice in choices {
                budget.check()?;
                self.stack
                    .push((decided + 1, [&others[..], std::slice::from_ref(&choice)].concat()));
                others.push(choice.negated());
            }
            self.stack.push((decided + 1, others));
        }
        Ok(None)
    }

    /// That the condition at `position` makes its letter empty, its base, or an earlier block.
    fn choices(&mut self, position: usize, instance: &Instance) -> Vec<Constraint> {
        let mut block = |condition: &Condition| match &condition.definition {
            Definition::Block(base, exponent) => {
                Some((instance.name(*base)?, exponent.linear(&mut self.indices)))
            }
            Definition::Pair(..) => None,
        };
        let Some((base, exponent)) = block(&self.order[position]) else { return Vec::new() };
        let siblings =
            self.order[..position].iter().filter_map(block).filter(|sibling| sibling.0 == base);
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
