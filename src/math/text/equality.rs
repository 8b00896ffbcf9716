//! Comparing two grammars by recompression, without expanding them (Jeż).
//!
//! Each round names the maximal blocks, and then the pairs across a partition of the letters, in
//! both words alike. The partition is random, which affects only the number of rounds: the words
//! shrink by a constant factor in each, on average.

use dashu_base::{BitTest, UnsignedAbs};
use rustc_hash::FxHashMap;

use super::{End, Shape, Text};
use crate::base::budget::{Budget, Stop};
use crate::math::arith::Int;

/// Words up to this length are simply written out.
const SHORT: usize = 1 << 16;
/// And up to this one, comparing them is not worth a look at the budget.
const TINY: usize = 1 << 8;

#[derive(Clone, PartialEq)]
enum Item {
    /// A letter, repeated.
    Run(usize, Int),
    Rule(usize),
}

/// Rules that mention only earlier ones. The last two are the words to compare.
#[derive(Default)]
struct Grammar {
    rules: Vec<Vec<Item>>,
    letters: usize,
}

impl Text {
    pub fn equals(&self, other: &Text, budget: &Budget) -> Result<bool, Stop> {
        if self.length() != other.length() {
            return Ok(false);
        }
        if *self.length() > TINY.into() {
            budget.check()?;
        }
        match self.expand(SHORT) {
            Some(letters) => Ok(Some(letters) == other.expand(SHORT)),
            None => Grammar::new([self, other], budget)?.words_are_equal(budget),
        }
    }
}

impl Grammar {
    fn new(texts: [&Text; 2], budget: &Budget) -> Result<Self, Stop> {
        let mut grammar = Grammar::default();
        let (mut names, mut outcome) = (FxHashMap::default(), Ok(()));
        let roots = Text::fold(texts, |_, shape| match shape {
            Shape::Letters(letters) => {
                let runs = letters
                    .into_iter()
                    .map(|letter| Item::Run(grammar.name(&mut names, letter), Int::ONE));
                let runs = runs.collect();
                grammar.add(runs)
            }
            Shape::Concat(parts) => grammar.add(parts),
            Shape::Power(base, _) if let Err(stop) = budget.check() => {
                outcome = Err(stop);
                base
            }
            Shape::Power(base, count) => {
                let count = count.unsigned_abs();
                (0..count.bit_len() - 1).rev().fold(base.clone(), |half, bit| {
                    grammar.add(
                        [half.clone(), half]
                            .into_iter()
                            .chain(count.bit(bit).then(|| base.clone()))
                            .collect(),
                    )
                })
            }
        });
        outcome?;
        grammar.rules.extend(roots.into_iter().map(|root| vec![root]));
        Ok(grammar)
    }

    fn add(&mut self, rule: Vec<Item>) -> Item {
        self.rules.push(rule);
        Item::Rule(self.rules.len() - 1)
    }

    /// The letter for `key`, a new one if it has none yet.
    fn name<K: std::hash::Hash + Eq>(&mut self, names: &mut FxHashMap<K, usize>, key: K) -> usize {
        *names.entry(key).or_insert_with(|| {
            self.letters += 1;
            self.letters - 1
        })
    }

    fn words_are_equal(mut self, budget: &Budget) -> Result<bool, Stop> {
        let mut rng = fastrand::Rng::with_seed(0);
        loop {
            self.uncross(true, |_, _| true, budget)?;
            let (inner, words) = self.rules.split_at(self.rules.len() - 2);
            if inner.iter().all(Vec::is_empty) {
                return Ok(words[0] == words[1]);
            }
            self.compress_blocks();
            let is_left: Vec<bool> = (0..self.letters).map(|_| rng.bool()).collect();
            self.uncross(false, |letter, end| is_left[letter] == (end == End::Last), budget)?;
            self.compress_pairs(&is_left);
        }
    }

    /// Moves the run at each end of a rule out into the rules that mention it, if `pops` says so.
    fn uncross(
        &mut self,
        join_runs: bool,
        pops: impl Fn(usize, End) -> bool,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut replacements: Vec<Vec<Item>> = Vec::with_capacity(self.rules.len());
        let inner = self.rules.len() - 2;
        for (number, rule) in self.rules.iter_mut().enumerate() {
            budget.check()?;
            for item in std::mem::take(rule) {
                let items = if let Item::Rule(earlier) = item {
                    &replacements[earlier]
                } else {
                    std::slice::from_ref(&item)
                };
                for item in items {
                    match (rule.last_mut(), item) {
                        (Some(Item::Run(last, sum)), Item::Run(letter, count))
                            if join_runs && last == letter =>
                        {
                            *sum += count
                        }
                        _ => rule.push(item.clone()),
                    }
                }
            }
            let is_popped = |rule: &[Item], end: End| {
                number < inner
                    && matches!(end.of(rule), Some(&Item::Run(letter, _)) if pops(letter, end))
            };
            let first = is_popped(rule, End::First).then(|| rule.remove(0));
            let last = is_popped(rule, End::Last).then(|| rule.pop()).flatten();
            replacements.push(
                [first, (!rule.is_empty()).then_some(Item::Rule(number)), last]
                    .into_iter()
                    .flatten()
                    .collect(),
            );
        }
        Ok(())
    }

    fn compress_blocks(&mut self) {
        let (mut rules, mut names) = (std::mem::take(&mut self.rules), FxHashMap::default());
        self.letters = 0;
        for item in rules.iter_mut().flatten() {
            if let Item::Run(letter, count) = item {
                *letter = self.name(&mut names, (*letter, std::mem::replace(count, Int::ONE)));
            }
        }
        self.rules = rules;
    }

    fn compress_pairs(&mut self, is_left: &[bool]) {
        let (mut rules, mut names) = (std::mem::take(&mut self.rules), FxHashMap::default());
        for rule in &mut rules {
            rule.dedup_by(|second, first| match (first, second) {
                (Item::Run(a, _), Item::Run(b, _))
                    if is_left.get(*a) == Some(&true) && !is_left[*b] =>
                {
                    *a = self.name(&mut names, (*a, *b));
                    true
                }
                _ => false,
            });
        }
        self.rules = rules;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn word(letters: &str) -> Text {
        Text::letters(letters.chars().map(Into::into).collect())
    }

    #[test]
    fn recompression_agrees_with_expansion() {
        let mut rng = fastrand::Rng::with_seed(4);
        let mut equal = 0;
        for _ in 0..150 {
            let mut texts = vec![word("a"), word("b"), word("ab"), word("ba")];
            for _ in 0..14 {
                let [a, b] = [(); 2].map(|()| texts[rng.usize(..texts.len())].clone());
                texts.push(if rng.bool() {
                    Text::concat(vec![a, b])
                } else {
                    a.power(rng.u8(2..4).into())
                });
            }
            for (a, b) in texts.iter().zip(&texts[1..]) {
                let [ab, ba] =
                    [[a, b], [b, a]].map(|parts| Text::concat(parts.map(Text::clone).into()));
                let expected = ab.expand(usize::MAX) == ba.expand(usize::MAX);
                assert_eq!(
                    Grammar::new([&ab, &ba], &Budget::default())
                        .and_then(|grammar| grammar.words_are_equal(&Budget::default())),
                    Ok(expected)
                );
                equal += usize::from(expected);
            }
        }
        assert!(equal > 200);
    }

    #[test]
    fn words_of_astronomical_length_are_compared() {
        let count = Int::from(10).pow(30);
        let left = Text::concat(vec![word("ab").power(count.clone()), word("a")]);
        let right = Text::concat(vec![word("a"), word("ba").power(count.clone())]);
        let half = word("ba").power(count / 2);
        let wrong = Text::concat(vec![half.clone(), word("a"), half]);
        assert_eq!(left.equals(&right, &Budget::default()), Ok(true));
        assert_eq!(left.equals(&wrong, &Budget::default()), Ok(false));
    }
}
