//! One way to write each word with powers: they stand as far left as they can, and take in the
//! copies of their base beside them.

use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::math::arith::Int;
use crate::solve::words::system::token::{Kind, Power, Side, Token};
use crate::solve::words::system::{Effect, System};

/// A power of a known length is spelled out if it has no more letters than this.
const LONGEST_SPELLED: usize = 256;

/// A word under construction, with a power of its own for each power token.
#[derive(Default)]
struct Builder {
    tokens: Side,
    powers: Vec<Power>,
    /// Where the tokens after the last power begin.
    tail: usize,
}

impl Builder {
    fn push(&mut self, token: Token) {
        self.tokens.push(token);
        if let Some(power) = self.powers.last_mut()
            && *power.base == self.tokens[self.tail..]
        {
            self.tokens.truncate(self.tail);
            power.exponent = std::mem::take(&mut power.exponent) + 1;
        }
    }

    fn push_power(&mut self, Power { base, exponent }: &Power) {
        let count = usize::try_from(exponent.constant()).ok().filter(|_| exponent.is_constant());
        if let Some(count) = count.filter(|&count| count <= LONGEST_SPELLED / base.len()) {
            return base.repeat(count).into_iter().for_each(|letter| self.push(letter));
        }
        // v (u v)^n = (v u)^n v
        let before = self.tokens.iter().rev().zip(base.iter().rev().cycle());
        let passed = before.take_while(|(token, letter)| token == letter).count();
        self.tokens.truncate(self.tokens.len() - passed);
        let (u, v) = base.split_at(base.len() - passed % base.len());
        let base = if v.is_empty() { base.clone() } else { [v, u].concat().into() };
        let exponent = exponent.clone() + (passed / base.len()) as i64;
        match self.powers.last_mut() {
            Some(last) if self.tail == self.tokens.len() && last.base == base => {
                last.exponent = &last.exponent + &exponent;
            }
            _ => {
                self.tokens.push(Token::power(self.powers.len()));
                self.powers.push(Power { base, exponent });
                self.tail = self.tokens.len();
            }
        }
        self.tokens.extend(v);
    }
}

/// Reading the clock takes longer than most tokens do.
const TOKENS_PER_CHECK: usize = 1024;

impl System {
    pub fn gather_powers(&mut self, budget: &Budget) -> Result<Effect, Stop> {
        let old = std::mem::take(&mut self.powers);
        if old.is_empty() {
            return Ok(Effect::Nothing);
        }
        let mut table = OrderedSet::default();
        let mut effect = Effect::Nothing;
        let is_power = |token: &Token| matches!(token.kind(), Kind::Power(_));
        for word in self.words_mut().filter(|word| word.iter().any(is_power)) {
            let mut builder = Builder::default();
            for (token, count) in word.iter().copied().zip(1usize..) {
                if count.is_multiple_of(TOKENS_PER_CHECK) {
                    budget.check_with(size_of_val(&builder.tokens[..]))?;
                }
                match token.kind() {
                    Kind::Power(power) => builder.push_power(&old[power]),
                    _ => builder.push(token),
                }
            }
            let Builder { mut tokens, powers, .. } = builder;
            let is_negative = |power: &Power| {
                power.exponent.is_constant() && *power.exponent.constant() < Int::ZERO
            };
            if powers.iter().any(is_negative) {
                return Ok(Effect::Refuted);
            }
            for (token, power) in tokens.iter_mut().filter(|token| is_power(token)).zip(powers) {
                *token = Token::power(table.insert_full(power).0);
            }
            if tokens != *word {
                (*word, effect) = (tokens, Effect::Changed);
            }
        }
        self.powers = table.into_iter().collect();
        Ok(effect)
    }
}
