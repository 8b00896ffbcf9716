//! Proving that a state has no solution, for any values of its indices.
//!
//! Index values can erase a block letter or make it equal to another, so such a letter cannot be
//! counted. *Atoms* can: letters without a condition, and pairs of parts that are never empty.
//! Every other letter is weighed by the atoms that it is made of, which equal letters agree on.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::calculus::state::{
    Clause, Condition, Definition, Definitions, Element, End, Letter, Restriction, State, Variable,
    erasable,
};
use crate::math::arith::{self, Constraint, Int, Linear, Unknown};
use crate::math::words::balance::{Counter, Surplus};

/// All counts are solved together only if that takes no more unknowns than this.
const MOST_JOINT_UNKNOWNS: usize = 200;
/// If a letter is made of more atoms or indices than this, letters are not weighed at all.
const MOST_ATOMS: usize = 64;

/// Why a state has no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// A rule rewrote the state to `False`.
    Rewritten,
    /// These elements face each other at one end of an equation, and cannot agree there.
    Clash(End, [Element; 2]),
    /// No numbers of this letter in the variables balance the equations.
    Count(Letter),
    Length,
    /// Lengths and counts can each be balanced, but not all at once.
    Counts,
}

/// How many of each atom a letter holds.
type Weight = BTreeMap<Letter, Linear>;

pub struct Counts<'a> {
    state: &'a State,
    /// The weights of the letters that are not atoms; `None` if they grew too large to keep.
    weights: Option<FxHashMap<Letter, Weight>>,
    /// The letters that some index values erase.
    erasable: OrderedSet<Letter>,
    non_empty: OrderedSet<Variable>,
    /// One for each equation.
    surpluses: Vec<Surplus<Element>>,
    next_unknown: u32,
}

impl<'a> Counts<'a> {
    pub fn new(state: &'a State) -> Self {
        let mut counter = Counter::default();
        let mut elements = OrderedSet::default();
        let surpluses = state.equations.iter().map(|[left, right]| {
            counter.surplus([left, right], |element| elements.insert_full(element).0)
        });
        let mut indices = state.indices();
        let mut counts = Counts {
            state,
            weights: Some(FxHashMap::default()),
            erasable: erasable(&state.conditions),
            non_empty: state.non_empty(),
            surpluses: surpluses.collect(),
            next_unknown: indices.len() as u32,
        };
        for Condition { letter, definition } in
            Condition::parts_first(&state.conditions).unwrap_or_default()
        {
            let [first, last] = definition.parts().map(|part| counts.erasable.contains(&part));
            let weight = match definition {
                Definition::Block(base, exponent) => {
                    counts.power(*base, &exponent.linear(&mut indices))
                }
                Definition::Pair(a, b) if first || last => counts.sum(*a, *b),
                Definition::Pair(..) => continue,
            };
            let is_small = |count: &Linear| {
                count.terms().len() <= MOST_ATOMS && *count.constant() <= Int::from(u128::MAX)
            };
            match &mut counts.weights {
                Some(weights) if weight.len() <= MOST_ATOMS && weight.values().all(is_small) => {
                    drop(weights.insert(*letter, weight))
                }
                weights => *weights = None,
            }
        }
        counts
    }

    fn fresh(&mut self) -> Linear {
        self.next_unknown += 1;
        Unknown::natural(self.next_unknown - 1).into()
    }

    fn weight(&self, letter: Letter) -> Weight {
        let known = self.weights.as_ref().and_then(|weights| weights.get(&letter));
        known.cloned().unwrap_or_else(|| [(letter, Linear::number(1))].into())
    }

    /// A product of two unknown numbers is some number, no less than the product of their least
    /// values.
    fn power(&mut self, base: Letter, exponent: &Linear) -> Weight {
        let base = self.weight(base);
        let product =
            |(atom, count): (Letter, Linear)| match (count.is_constant(), exponent.is_constant()) {
                (true, _) => (atom, exponent * count.constant()),
                (_, true) => (atom, &count * exponent.constant()),
                _ => {
                    (atom, &self.fresh() + &Linear::number(count.constant() * exponent.constant()))
                }
            };
        base.into_iter().map(product).collect()
    }

    fn sum(&self, a: Letter, b: Letter) -> Weight {
        let mut sum = self.weight(a);
        for (atom, count) in self.weight(b) {
            let total = sum.entry(atom).or_default();
            *total = &*total + &count;
        }
        sum
    }

    pub fn contradiction(mut self, budget: &Budget) -> Result<Option<Reason>, Stop> {
        let weighed = self.weights.is_some();
        if let Some(clash) = weighed.then(|| self.clash()).flatten() {
            return Ok(Some(clash));
        }
        let unbalanced: OrderedSet<Element> =
            self.surpluses.iter().flat_map(Surplus::iter).map(|(element, _)| element).collect();
        let letters = || unbalanced.iter().filter_map(|element| element.letter());
        let variables: Vec<Variable> =
            unbalanced.iter().filter_map(|element| element.variable()).collect();
        let weights: FxHashMap<Letter, Weight> =
            letters().map(|letter| (letter, self.weight(letter))).collect();
        let mut atoms: Vec<Letter> =
            weights.values().filter(|_| weighed).flat_map(Weight::keys).copied().collect();
        atoms.sort_unstable();
        atoms.dedup();

        // Lengths in atoms: each variable's length is the sum of its counts and of other letters.
        let joint = atoms.len() * variables.len() <= MOST_JOINT_UNKNOWNS && weighed;
        let mut totals: FxHashMap<Variable, Linear> =
            variables.iter().map(|&variable| (variable, Linear::default())).collect();
        let mut all = Vec::new();
        for atom in atoms.into_iter().map(Some).chain([None]) {
            budget.check()?;
            let counts: FxHashMap<Variable, Linear> =
                variables.iter().map(|&variable| (variable, self.fresh())).collect();
            let balance = self.balance(&counts, |letter| {
                atom.and_then(|atom| weights[&letter].get(&atom)).cloned().unwrap_or_default()
            });
            if let Some(atom) = atom
                && arith::refutes(&balance, budget)?
            {
                return Ok(Some(Reason::Count(atom)));
            }
            if joint {
                totals
                    .iter_mut()
                    .for_each(|(variable, total)| *total = &*total + &counts[variable]);
                all.extend(balance);
            }
        }
        if arith::refutes(&self.lengths(&variables, letters()), budget)? {
            return Ok(Some(Reason::Length));
        }
        all.extend(
            variables
                .iter()
                .filter(|variable| self.non_empty.contains(*variable))
                .map(|variable| Constraint::positive(totals[variable].clone())),
        );
        Ok((joint && arith::refutes(&all, budget)?).then_some(Reason::Counts))
    }

    /// That the sides of each equation weigh the same.
    fn balance(
        &self,
        variables: &FxHashMap<Variable, Linear>,
        letter: impl Fn(Letter) -> Linear,
    ) -> Vec<Constraint> {
        let weight = |element| match element {
            Element::Letter(written) => letter(written),
            Element::Variable(variable) => variables[&variable].clone(),
        };
        self.surpluses.iter().map(|surplus| Constraint::zero(surplus.weigh(weight))).collect()
    }

    /// Lengths in letters as they stand: each is one letter, or none if it is erased.
    fn lengths(
        &mut self,
        variables: &[Variable],
        letters: impl Iterator<Item = Letter>,
    ) -> Vec<Constraint> {
        let lengths = variables
            .iter()
            .map(|variable| {
                (*variable, self.fresh() + i64::from(self.non_empty.contains(variable)))
            })
            .collect();
        let erasable: Vec<Letter> =
            letters.filter(|letter| self.erasable.contains(letter)).collect();
        let present: IndexMap<Letter, Linear> =
            erasable.into_iter().map(|letter| (letter, self.fresh())).collect();
        let mut constraints = self.balance(&lengths, |letter| {
            present.get(&letter).cloned().unwrap_or_else(|| Linear::number(1))
        });
        constraints.extend(present.values().map(|present| Constraint::non_negative(-present + 1)));
        constraints
    }

    fn clash(&self) -> Option<Reason> {
        let definitions = Definitions::new(&self.state.conditions);
        let clauses: OrderedSet<&Clause> = self.state.clauses.iter().collect();
        let solid = |letter: &Letter| !self.erasable.contains(letter);
        let clashes = |end, facing: [Element; 2]| match facing {
            [Element::Letter(a), Element::Letter(b)] => {
                solid(&a) && solid(&b) && self.always_differ(a, b)
            }
            [Element::Letter(letter), Element::Variable(variable)]
            | [Element::Variable(variable), Element::Letter(letter)] => {
                let mut lineage = definitions.lineage(letter, end).take_while(solid);
                self.non_empty.contains(&variable)
                    && lineage.any(|letter| {
                        clauses.contains(&Clause::One(Restriction { variable, end, letter }))
                    })
            }
            _ => false,
        };
        let clash = self.state.facing().find(|&(end, facing)| clashes(end, facing));
        clash.map(|(end, facing)| Reason::Clash(end, facing))
    }

    /// Whether two letters that are never empty weigh differently for all index values.
    fn always_differ(&self, a: Letter, b: Letter) -> bool {
        let (a, b, zero) = (self.weight(a), self.weight(b), Linear::default());
        let never_equal = |atom: &Letter| {
            Constraint::zero(a.get(atom).unwrap_or(&zero) - b.get(atom).unwrap_or(&zero)).tighten()
                == Some(false)
        };
        a.keys().all(|atom| !b.contains_key(atom)) || a.keys().chain(b.keys()).any(never_equal)
    }
}
