//! Checking that equations and disequations contradict each other, because equality is transitive,
//! equal arguments give equal results, and different constants are not equal.

use rustc_hash::FxHashMap;

use super::clauses::Literal;
use super::facts::Symbol;
use super::formula::{Atom, Formula};
use super::meaning::Meaning;
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::formula::Op;
use crate::math::text::Place;

/// Meanings, in classes of those that are equal.
#[derive(Default)]
struct Classes {
    members: OrderedSet<Meaning>,
    parents: Vec<usize>,
}

impl Classes {
    fn find(&mut self, meaning: &Meaning) -> usize {
        let mut at = self.members.get_index_of(meaning).unwrap_or_else(|| {
            self.parents.push(self.parents.len());
            self.members.insert_full(meaning.clone()).0
        });
        while self.parents[at] != at {
            self.parents[at] = self.parents[self.parents[at]];
            at = self.parents[at];
        }
        at
    }

    /// Returns whether the classes were two.
    fn join(&mut self, a: &Meaning, b: &Meaning) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        std::mem::replace(&mut self.parents[a], b) != b
    }
}

fn is_constant(meaning: &Meaning) -> bool {
    match meaning {
        Meaning::Truth(literal) => literal.variable() == Literal::TRUE.variable(),
        Meaning::Word(word) => word.iter().all(|symbol| matches!(symbol, Symbol::Letter(_))),
        _ => false,
    }
}

impl Formula {
    /// The number of the term, if `meaning` is nothing but one term.
    fn term_of(&self, meaning: &Meaning) -> Option<u32> {
        match meaning {
            Meaning::Element(id) => Some(*id),
            Meaning::Word(word) if let [Symbol::Variable(id)] = word[..] => Some(id),
            Meaning::Truth(literal)
                if let Atom::Opaque(id) = self.atoms.get(&literal.variable())? =>
            {
                Some(*id)
            }
            _ => None,
        }
    }

    /// Whether the `premises` cannot all hold.
    pub fn are_incongruent(&self, premises: &[Literal], budget: &Budget) -> Result<bool, Stop> {
        let (mut classes, mut unequal) = (Classes::default(), Vec::new());
        for &premise in premises {
            budget.check()?;
            let truth = premise.is_positive();
            let [a, b] = match self.atoms.get(&premise.variable()) {
                Some(Atom::Same(ids)) => ids.map(Meaning::Element),
                Some(Atom::Occurs(Place::Whole, words)) => words.clone().map(Meaning::Word),
                _ => {
                    classes.join(
                        &Meaning::Truth(premise.is(truth)),
                        &Meaning::Truth(Literal::TRUE.is(truth)),
                    );
                    continue;
                }
            };
            if truth {
                classes.join(&a, &b);
            } else {
                unequal.push([classes.find(&a), classes.find(&b)]);
            }
        }
        // Each round goes through the applications among the members, whose arguments join those.
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            let (mut results, mut next) = (FxHashMap::default(), 0);
            while let Some(member) = classes.members.get_index(next) {
                budget.check()?;
                next += 1;
                let Some(entry) = self.term_of(member).map(|id| &self.entries[&id]) else {
                    continue;
                };
                if entry.op != Op::Concat {
                    let arguments =
                        entry.arguments.iter().map(|id| classes.find(&self.entries[id].meaning));
                    let signature = (&entry.op, entry.sort, Vec::from_iter(arguments));
                    has_changed |= classes
                        .join(results.entry(signature).or_insert(&entry.meaning), &entry.meaning);
                }
            }
        }
        let members = classes.members.clone();
        let mut constants = OrderedSet::default();
        Ok(unequal.iter().any(|&[a, b]| classes.find(&members[a]) == classes.find(&members[b]))
            || !members
                .iter()
                .filter(|member| is_constant(member))
                .all(|constant| constants.insert(classes.find(constant))))
    }
}
