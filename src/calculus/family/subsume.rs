//! Whether one family holds all of another.
//!
//! It does if some words and sums, put for its own parameters, turn it into the other. They are
//! looked for among the other's parts, so a yes is a proof and a no is not.

use rustc_hash::FxHashMap;

use super::pattern::{Factor, Pattern, substituted};
use super::whole::Family;
use crate::base::budget::Budget;
use crate::base::collections::OrderedSet;
use crate::math::arith::{Int, Linear, Unknown};

/// The choices that one comparison may try. More would drop a few more redundant families.
const MOST_TRIES: usize = 20_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Parameter {
    Word(u32),
    Index(Unknown),
}

struct Matcher<'a> {
    /// Each general pattern with the one that it must become.
    goals: Vec<(&'a Pattern, &'a Pattern)>,
    words: FxHashMap<u32, Pattern>,
    sums: FxHashMap<Unknown, Linear>,
    tries: usize,
    budget: &'a Budget,
}

impl Family {
    /// The families of one state that no other of them is seen to hold.
    pub(crate) fn most_general(
        families: impl IntoIterator<Item = Family>,
        budget: &Budget,
    ) -> Vec<Family> {
        let mut kept: Vec<Family> = Vec::new();
        families.into_iter().for_each(|family| family.join(&mut kept, budget));
        kept
    }

    /// Adds this to `families` in place of those that it holds, unless one of them holds it.
    pub(crate) fn join(self, families: &mut Vec<Family>, budget: &Budget) {
        if !families.iter().any(|other| other.subsumes(&self, budget)) {
            families.retain(|other| !self.subsumes(other, budget));
            families.push(self);
        }
    }

    /// Whether each member of `other` is one of this, provisos aside: a solution meets them anyway.
    /// Once the budget has ended, only an equal family is seen to be held.
    pub(crate) fn subsumes(&self, other: &Family, budget: &Budget) -> bool {
        if !self.indices.is_empty() {
            return self == other;
        }
        let pairs = self.words.iter().map(|(name, word)| Some((word, other.words.get(name)?)));
        let Some(mut goals) = pairs.collect::<Option<Vec<_>>>() else { return false };
        goals.sort_by_cached_key(|(word, _)| word.free().len() + word.indices().len());
        let (words, sums) = (FxHashMap::default(), FxHashMap::default());
        self == other || Matcher { goals, words, sums, tries: 0, budget }.matches(0)
    }
}

impl Matcher<'_> {
    /// Whether the choices so far extend to all the goals from `next` on.
    fn matches(&mut self, next: usize) -> bool {
        let Some(&(general, special)) = self.goals.get(next) else { return true };
        self.tries += 1;
        if self.tries > MOST_TRIES || self.budget.check().is_err() {
            return false;
        }
        let words = general.free().into_iter().filter(|number| !self.words.contains_key(number));
        let sums = general.indices().into_iter().filter(|index| !self.sums.contains_key(index));
        let open = words.map(Parameter::Word).chain(sums.map(Parameter::Index)).next();
        match open {
            Some(Parameter::Word(number)) => {
                let found = self.parts().into_iter().any(|word| {
                    self.words.insert(number, word);
                    self.matches(next)
                });
                self.words.remove(&number);
                found
            }
            Some(Parameter::Index(index)) => {
                let found = counts(special).into_iter().any(|sum| {
                    self.sums.insert(index, sum);
                    self.matches(next)
                });
                self.sums.remove(&index);
                found
            }
            None => {
                let exponent = |sum: &Linear| substituted(sum, &|index| self.sums[&index].clone());
                general.map(&|number| self.words[&number].clone(), &exponent) == *special
                    && self.matches(next + 1)
            }
        }
    }

    /// The stretches of the special patterns and of their bases, and the empty word.
    fn parts(&self) -> OrderedSet<Pattern> {
        /// A longer stretch is tried only if it is a prefix or a suffix.
        const LONGEST: usize = 6;
        let mut parts = OrderedSet::from_iter([Pattern::default()]);
        for (_, special) in &self.goals {
            let bases = special.all_factors().into_iter().filter_map(|factor| match factor {
                Factor::Power(base, _) => Some(base),
                _ => None,
            });
            for factors in bases.chain([*special]).map(Pattern::factors) {
                for (start, end) in (0..factors.len())
                    .flat_map(|start| (start..factors.len()).map(move |end| (start, end)))
                {
                    if end - start < LONGEST || start == 0 || end + 1 == factors.len() {
                        parts.insert(factors[start..=end].iter().cloned().collect());
                    }
                }
            }
        }
        parts
    }
}

/// How often a base may be repeated within `special`.
fn counts(special: &Pattern) -> OrderedSet<Linear> {
    let mut counts: OrderedSet<Linear> =
        (0..=special.factors().len().max(1)).map(Linear::number).collect();
    for exponent in special.exponents() {
        let near = (-2..=2).map(|shift| exponent.clone() + shift);
        counts.extend(near.filter(|sum| *sum.constant() >= Int::ZERO));
        counts.extend(exponent.unknowns().map(Linear::from));
    }
    counts
}
