//! Gathering powers: each word is brought to the [normal form](crate::math::words::powers) in which
//! its powers stand as far left as they can, and take in the copies of their base beside them.
//!
//! This changes only the spelling of a word. It lets equal systems be known as equal, and the laws
//! cancel equal powers.

use std::sync::Arc;

use super::Effect;
use super::justification::{Contradiction, Justification, Statement};
use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::math::arith::{Int, Linear};
use crate::math::words::powers::{NormalWord, Spelling};
use crate::solve::words::system::System;
use crate::solve::words::system::token::{Power, Side, Token};

/// A power of a known length is spelled out if it has no more letters than this.
const LONGEST_SPELLED: usize = 256;
/// Reading the clock takes longer than most tokens do.
const TOKENS_PER_CHECK: usize = 1024;

/// A statement gives way to one whose words differ only in how their periodic stretches are
/// spelled.
#[derive(Clone)]
pub struct Respelling {
    pub old: Statement,
    /// What the power tokens stood for in `old`.
    pub old_powers: Vec<Power>,
    pub new: Statement,
}

impl System {
    /// Lets `change` spell words anew, and logs each statement that it has changed.
    pub fn respell<T>(&mut self, change: impl FnOnce(&mut System) -> T) -> T {
        if self.log.is_none() {
            return change(self);
        }
        let old_statements = Vec::from_iter(self.statements());
        let old_powers = self.powers.clone();
        let result = change(self);
        let new_statements = Vec::from_iter(self.statements());
        for (old, new) in old_statements.into_iter().zip(new_statements) {
            if old != new {
                let respelling = Respelling { old, old_powers: old_powers.clone(), new };
                self.justify(|_| Justification::Respelling(respelling));
            }
        }
        result
    }
}

/// The spelling of one word, with a power of its own for each power token.
#[derive(Default)]
struct OwnPowers(Vec<Power>);

impl Spelling for OwnPowers {
    type Symbol = Token;
    type Base = Arc<[Token]>;

    fn most_copies_spelled(length: usize) -> usize {
        LONGEST_SPELLED / length
    }

    fn new_power(&mut self, base: Arc<[Token]>, exponent: Linear) -> Token {
        self.0.push(Power { base, exponent });
        Token::power(self.0.len() - 1)
    }

    #[inline]
    fn as_power<'a>(&'a mut self, token: &'a mut Token) -> Option<(&'a [Token], &'a mut Linear)> {
        let Power { base, exponent } = &mut self.0[token.as_power()?];
        Some((base, exponent))
    }
}

fn has_power(word: &[Token]) -> bool {
    word.iter().any(|token| token.is_power())
}

/// Gathers the powers of all words, and numbers them anew in the order of their first use.
pub fn gather(system: &mut System, budget: &Budget) -> Result<Effect, Stop> {
    if system.powers.is_empty() {
        return Ok(Effect::Nothing);
    }
    let mut table = OrderedSet::default();
    let mut words = Vec::new();
    let mut effect = Effect::Nothing;
    for word in system.words().filter(|word| has_power(word)) {
        let normal = normal_form(word, system, &mut table, budget)?;
        if normal != *word {
            effect = Effect::Changed;
        }
        words.push(normal);
    }
    let is_negative =
        |power: &Power| power.exponent.is_constant() && *power.exponent.constant() < Int::ZERO;
    if table.iter().any(is_negative) {
        // The constraints say that no exponent is negative, so they have no solution.
        return Ok(system.refute(|_| Contradiction::Unbalanced(Vec::new())));
    }
    let powers = table.into_iter().collect();
    if effect == Effect::Nothing {
        system.powers = powers;
        return Ok(effect);
    }
    system.respell(|system| {
        for (word, normal) in system.words_mut().filter(|word| has_power(word)).zip(words) {
            *word = normal;
        }
        system.powers = powers;
    });
    Ok(effect)
}

/// The power tokens of the result refer to `table`.
fn normal_form(
    word: &[Token],
    system: &System,
    table: &mut OrderedSet<Power>,
    budget: &Budget,
) -> Result<Side, Stop> {
    let mut normal = NormalWord::new(OwnPowers::default());
    normal.symbols.reserve(word.len());
    for (&token, count) in word.iter().zip(1usize..) {
        if count.is_multiple_of(TOKENS_PER_CHECK) {
            budget.check_with(size_of_val(&normal.symbols[..]))?;
        }
        match system.power(token) {
            Some(Power { base, exponent }) => normal.push_power(base.clone(), exponent.clone()),
            None => normal.push_plain(token),
        }
    }
    let mut tokens = normal.symbols;
    // The bases are all letters, so no power has been taken in by another, and they are in order.
    for (token, power) in tokens.iter_mut().filter(|token| token.is_power()).zip(normal.spelling.0)
    {
        *token = Token::power(table.insert_full(power).0);
    }
    Ok(tokens)
}
