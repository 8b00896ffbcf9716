//! Comparing two grammars by recompression, without expanding them (Jeż).
//!
//! Both words are shortened in the same way, round after round, until they are short enough to
//! compare. First each maximal *block* such as `aaa` is replaced by a new letter. Then the letters
//! are divided into left and right ones, and each *pair* of a left and a right letter is replaced.
//! Such pairs cannot overlap, so equal words stay equal, and different ones stay different.
//!
//! The replacements are made in the rules of the grammar. A block or a pair may lie across the edge
//! of a rule, so the letters at those edges are first moved out into the rules that mention it.
//!
//! The division is random, which affects only the number of rounds: the words shrink by a constant
//! factor in each, on average.

use std::hash::Hash;

use dashu_base::{BitTest, UnsignedAbs};
use rustc_hash::FxHashMap;

use super::{End, Shape, Text};
use crate::base::budget::{Budget, Stop};
use crate::math::arith::Int;

/// Words up to this length are written out and compared, which is faster than recompression but
/// takes memory for each letter.
const LONGEST_EXPANDED: usize = 1 << 16;
/// Comparing words up to this length is so fast that the budget is not checked for it.
const LONGEST_UNCHECKED: usize = 1 << 8;

#[derive(Clone, PartialEq)]
enum Item {
    /// A letter, repeated.
    Run(usize, Int),
    /// The word of the rule with this number.
    Rule(usize),
}

/// Rules that mention only earlier ones. The last two are the words to compare.
#[derive(Default)]
struct Grammar {
    rules: Vec<Vec<Item>>,
    alphabet: Alphabet,
}

/// The letters of a grammar, which are numbered from 0.
#[derive(Default)]
struct Alphabet {
    size: usize,
}

impl Alphabet {
    /// The letter that stands for `key` in `names`, a new one if it has none yet.
    fn name<K: Hash + Eq>(&mut self, names: &mut FxHashMap<K, usize>, key: K) -> usize {
        *names.entry(key).or_insert_with(|| {
            self.size += 1;
            self.size - 1
        })
    }
}

/// What is about to be replaced by new letters.
#[derive(Clone, Copy)]
enum Phase<'a> {
    Blocks,
    /// The pairs of a letter that `is_left` and one that is not.
    Pairs {
        is_left: &'a [bool],
    },
}

impl Phase<'_> {
    /// Whether `letter`, at this `end` of a rule, could be replaced together with one outside it.
    fn may_cross(self, letter: usize, end: End) -> bool {
        match (self, end) {
            (Phase::Blocks, _) => true,
            (Phase::Pairs { is_left }, End::First) => !is_left[letter],
            (Phase::Pairs { is_left }, End::Last) => is_left[letter],
        }
    }
}

impl Text {
    pub fn equals(&self, other: &Text, budget: &Budget) -> Result<bool, Stop> {
        if self.length() != other.length() {
            return Ok(false);
        }
        if *self.length() > LONGEST_UNCHECKED.into() {
            budget.check()?;
        }
        match self.expand(LONGEST_EXPANDED) {
            Some(letters) => Ok(Some(letters) == other.expand(LONGEST_EXPANDED)),
            None => Grammar::new([self, other], budget)?.words_are_equal(budget),
        }
    }
}

impl Grammar {
    fn new(texts: [&Text; 2], budget: &Budget) -> Result<Self, Stop> {
        let mut grammar = Grammar::default();
        let mut names = FxHashMap::default();
        // A fold cannot end early. Once the budget has ended, it skips the powers, and the grammar
        // is thrown away.
        let mut outcome = Ok(());
        let roots = Text::fold(texts, |_, shape| match shape {
            Shape::Letters(letters) => {
                let run = |letter| Item::Run(grammar.alphabet.name(&mut names, letter), Int::ONE);
                let runs = letters.into_iter().map(run).collect();
                grammar.add(runs)
            }
            Shape::Concat(parts) => grammar.add(parts),
            Shape::Power(base, count) => match budget.check() {
                Ok(()) => grammar.add_power(base, count),
                Err(stop) => {
                    outcome = Err(stop);
                    base
                }
            },
        });
        outcome?;
        grammar.rules.extend(roots.into_iter().map(|root| vec![root]));
        Ok(grammar)
    }

    fn add(&mut self, rule: Vec<Item>) -> Item {
        self.rules.push(rule);
        Item::Rule(self.rules.len() - 1)
    }

    /// Adds rules for `count` copies of `base` by repeated squaring: one for each binary digit of
    /// `count` after the first.
    fn add_power(&mut self, base: Item, count: Int) -> Item {
        let count = count.unsigned_abs();
        let mut power = base.clone();
        for bit in (0..count.bit_len() - 1).rev() {
            let rule = if count.bit(bit) {
                vec![power.clone(), power, base.clone()]
            } else {
                vec![power.clone(), power]
            };
            power = self.add(rule);
        }
        power
    }

    /// How many rules there are besides the two words.
    fn inner_rules(&self) -> usize {
        self.rules.len() - 2
    }

    fn words_are_equal(mut self, budget: &Budget) -> Result<bool, Stop> {
        let mut rng = fastrand::Rng::with_seed(0);
        loop {
            self.uncross(Phase::Blocks, budget)?;
            // When all letters have moved out into the two words, those are lists of maximal
            // blocks.
            let (inner, words) = self.rules.split_at(self.inner_rules());
            if inner.iter().all(Vec::is_empty) {
                return Ok(words[0] == words[1]);
            }
            self.compress_blocks();
            let is_left: Vec<bool> = (0..self.alphabet.size).map(|_| rng.bool()).collect();
            self.uncross(Phase::Pairs { is_left: &is_left }, budget)?;
            self.compress_pairs(&is_left);
        }
    }

    /// Makes each block or pair lie within one rule. The run at each end of a rule is moved out
    /// into the rules that mention it, if it may be a part of one that crosses that end.
    fn uncross(&mut self, phase: Phase, budget: &Budget) -> Result<(), Stop> {
        // For each rule so far, what a mention of it becomes.
        let mut replacements: Vec<Vec<Item>> = Vec::with_capacity(self.rules.len());
        let inner_rules = self.inner_rules();
        for (number, rule) in self.rules.iter_mut().enumerate() {
            budget.check()?;
            for item in std::mem::take(rule) {
                match item {
                    Item::Run(..) => append(rule, &item, phase),
                    Item::Rule(earlier) => {
                        for item in &replacements[earlier] {
                            append(rule, item, phase);
                        }
                    }
                }
            }
            if number < inner_rules {
                replacements.push(pop_ends(rule, number, phase));
            }
        }
        Ok(())
    }

    /// Replaces each run by one letter, of a whole new alphabet.
    fn compress_blocks(&mut self) {
        let mut names = FxHashMap::default();
        self.alphabet = Alphabet::default();
        for item in self.rules.iter_mut().flatten() {
            if let Item::Run(letter, count) = item {
                let block = (*letter, std::mem::replace(count, Int::ONE));
                *letter = self.alphabet.name(&mut names, block);
            }
        }
    }

    /// Replaces each left letter that is followed by a right one, and that one, by a new letter.
    fn compress_pairs(&mut self, is_left: &[bool]) {
        let mut names = FxHashMap::default();
        for rule in &mut self.rules {
            // `dedup_by` shows each item with the one that is kept before it, and drops it on
            // `true`.
            rule.dedup_by(|second, first| {
                let (Item::Run(a, _), Item::Run(b, _)) = (first, second) else { return false };
                // A letter that has just been made for a pair is beyond `is_left`, and begins none.
                let is_pair = is_left.get(*a) == Some(&true) && !is_left[*b];
                if is_pair {
                    *a = self.alphabet.name(&mut names, (*a, *b));
                }
                is_pair
            });
        }
    }
}

/// Adds `item` to the end of `rule`. In the phase of blocks, runs of the same letter become one.
fn append(rule: &mut Vec<Item>, item: &Item, phase: Phase) {
    match (phase, rule.last_mut(), item) {
        (Phase::Blocks, Some(Item::Run(last, sum)), Item::Run(letter, count)) if last == letter => {
            *sum += count;
        }
        _ => rule.push(item.clone()),
    }
}

/// Takes the runs that may cross off the ends of the rule with this `number`. Returns what a
/// mention of the rule becomes: those runs, with the rule between them unless it is now empty.
fn pop_ends(rule: &mut Vec<Item>, number: usize, phase: Phase) -> Vec<Item> {
    let may_cross = |rule: &[Item], end: End| match end.of(rule) {
        Some(&Item::Run(letter, _)) => phase.may_cross(letter, end),
        _ => false,
    };
    let first = if may_cross(rule, End::First) { Some(rule.remove(0)) } else { None };
    let last = if may_cross(rule, End::Last) { rule.pop() } else { None };
    let middle = if rule.is_empty() { None } else { Some(Item::Rule(number)) };
    [first, middle, last].into_iter().flatten().collect()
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
