//! What the lengths and the letter counts of an equation's sides say.

use dashu_base::Gcd;

use crate::base::budget::{Budget, Stop};
use crate::base::collections::OrderedSet;
use crate::math::arith::{Constraint, Int, Linear, Unknown};
use crate::solve::words::system::token::{Kind, Power, Side, Token};
use crate::solve::words::system::{Effect, System};

/// How much more often each token is on the left of an equation than on the right.
pub struct Surplus {
    letters: Vec<(Token, i64)>,
    variables: Vec<(usize, i64)>,
    powers: Vec<(usize, i64)>,
}

impl Surplus {
    /// `tally` is scratch space, and holds only zeros before and after.
    pub fn new([left, right]: &[Side; 2], tally: &mut Vec<i64>) -> Surplus {
        let mut touched = Vec::new();
        for (side, sign) in [(left, 1), (right, -1)] {
            for &token in side {
                let code = token.code() as usize;
                if tally.len() <= code {
                    tally.resize(code + 1, 0);
                }
                if tally[code] == 0 {
                    touched.push(token);
                }
                tally[code] += sign;
            }
        }
        let mut surplus =
            Surplus { letters: Vec::new(), variables: Vec::new(), powers: Vec::new() };
        for token in touched {
            match (token.kind(), std::mem::take(&mut tally[token.code() as usize])) {
                (_, 0) => {}
                (Kind::Letter(_), count) => surplus.letters.push((token, count)),
                (Kind::Variable(variable), count) => surplus.variables.push((variable, count)),
                (Kind::Power(power), count) => surplus.powers.push((power, count)),
            }
        }
        surplus
    }

    /// The left side's length less the right side's.
    pub fn length(&self, system: &System) -> Linear {
        let lengths =
            self.variables.iter().map(|&(x, count)| (Unknown::natural(x as u32), count.into()));
        let known = self.variables.iter().filter(|&&(variable, _)| system.non_empty[variable]);
        let letters = self.letters.iter().map(|(_, count)| count);
        let least: i64 = known.map(|(_, count)| count).chain(letters).sum();
        self.powers.iter().fold(Linear::new(lengths, least), |sum, &(power, count)| {
            let Power { base, exponent } = &system.powers[power];
            sum.plus_multiple(&(Int::from(count) * base.len()), exponent)
        })
    }

    /// The surplus of each letter outside the variables, unless that is zero.
    fn counts(&self, system: &System) -> Vec<(Token, Linear)> {
        let mut counts: Vec<_> =
            self.letters.iter().map(|&(letter, count)| (letter, Linear::number(count))).collect();
        for &(power, count) in &self.powers {
            let Power { base, exponent } = &system.powers[power];
            let mut letters = base.to_vec();
            letters.sort_unstable();
            let runs = letters.chunk_by(Token::eq);
            counts.extend(runs.map(|run| (run[0], exponent * &(Int::from(count) * run.len()))));
        }
        counts.sort_by_key(|&(letter, _)| letter);
        counts.dedup_by(|(next, count), (kept, sum)| {
            if next == kept {
                *sum = &*sum + count;
            }
            next == kept
        });
        counts.retain(|(_, count)| *count != Linear::default());
        counts
    }

    /// `1` or `-1` if no variable has a surplus of the other sign.
    fn lean(&self) -> Option<i64> {
        let sign = self.variables.first().map_or(1, |(_, count)| count.signum());
        self.variables.iter().all(|(_, count)| count.signum() == sign).then_some(sign)
    }
}

impl System {
    /// Draws the conclusions that take no search. The others are added to `facts`.
    pub fn count(
        &mut self,
        surplus: &Surplus,
        facts: &mut Vec<Constraint>,
        budget: &Budget,
    ) -> Result<Effect, Stop> {
        let mut found = vec![Constraint::zero(surplus.length(self))];
        let gcd = |a: u64, &(_, b): &(usize, i64)| a.gcd(b.unsigned_abs());
        let (divisor, lean) = (surplus.variables.iter().fold(0, gcd), surplus.lean());
        let counts = if divisor == 1 && lean.is_none() { Vec::new() } else { surplus.counts(self) };
        for (_, count) in &counts {
            if divisor > 1
                && !(count.constant() % count.content().gcd(Int::from(divisor))).is_zero()
            {
                return Ok(Effect::Refuted);
            }
            found.extend(match lean {
                _ if divisor == 0 => Some(Constraint::zero(count.clone())),
                Some(sign) => Some(Constraint::non_negative(count * &Int::from(-sign))),
                None => None,
            });
        }
        let mut effect = Effect::Nothing;
        for mut fact in found {
            match fact.tighten() {
                Some(true) => {}
                Some(false) => return Ok(Effect::Refuted),
                None if self.consequence(&fact).is_some() => {
                    self.require(fact);
                    effect = Effect::Changed;
                }
                None => facts.push(fact),
            }
        }
        // Variables that can only add to one side hold no letter that is in balance already.
        if let (Effect::Nothing, Some(_), [(letter, _)]) = (effect, lean, &counts[..]) {
            for &(variable, _) in &surplus.variables {
                budget.check()?;
                self.assign_power_of(variable, *letter);
                effect = Effect::Changed;
            }
        }
        Ok(effect)
    }

    /// Replaces `variable` by any power of `letter`.
    pub fn assign_power_of(&mut self, variable: usize, letter: Token) {
        let power = Power { base: [letter].into(), exponent: self.new_parameter() };
        let token = self.token(power);
        self.assign(variable, &[token]);
    }

    /// The letters that a guard keeps out of a variable.
    pub fn avoided(&self) -> impl Iterator<Item = (Token, usize)> {
        self.guards.iter().filter_map(|guard| match guard.avoidance()? {
            (letter, [token]) => Some((letter, token.as_variable()?)),
            _ => None,
        })
    }

    /// Whether an equation has a letter on one side that the guards keep out of the other. What they
    /// keep out of one side, they keep out of both.
    pub fn has_avoided_letter(&self, budget: &Budget) -> Result<bool, Stop> {
        let letters: OrderedSet<Token> = self.avoided().map(|(letter, _)| letter).collect();
        for letter in letters {
            let mut avoids = vec![false; self.non_empty.len()];
            self.avoided()
                .filter(|(other, _)| *other == letter)
                .for_each(|(_, x)| avoids[x] = true);
            let mut open = Vec::from_iter(&self.equations);
            loop {
                budget.check()?;
                let lacks = |token: &Token| match token.kind() {
                    Kind::Letter(_) => *token != letter,
                    Kind::Variable(variable) => avoids[variable],
                    Kind::Power(power) => !self.powers[power].base.contains(&letter),
                };
                let lacking =
                    open.extract_if(.., |sides| sides.iter().any(|side| side.iter().all(lacks)));
                let tokens = Vec::from_iter(lacking.flatten().flatten());
                if tokens.contains(&&letter) {
                    return Ok(true);
                }
                if tokens.is_empty() {
                    break;
                }
                tokens
                    .iter()
                    .filter_map(|token| token.as_variable())
                    .for_each(|x| avoids[x] = true);
            }
        }
        Ok(false)
    }

    /// That the equations balance in each letter, and the counts of a variable fit in its length;
    /// nothing if that takes more than `most` unknowns.
    pub fn joint_counts(&self, surpluses: &[Surplus], most: usize) -> Vec<Constraint> {
        let counts: Vec<_> = surpluses.iter().map(|surplus| surplus.counts(self)).collect();
        let letters: OrderedSet<Token> =
            counts.iter().flatten().map(|&(letter, _)| letter).collect();
        let variables: OrderedSet<usize> =
            surpluses.iter().flat_map(|surplus| &surplus.variables).map(|&(x, _)| x).collect();
        if letters.len() * variables.len() > most {
            return Vec::new();
        }
        let unknown = |letter: usize, variable: usize| {
            let position = variables.get_index_of(&variable).unwrap_or_default();
            Unknown::natural(self.next_unknown + (letter * variables.len() + position) as u32)
        };
        let mut facts = Vec::new();
        for (surplus, counts) in surpluses.iter().zip(&counts) {
            for (number, letter) in letters.iter().enumerate() {
                let inside =
                    surplus.variables.iter().map(|&(x, by)| (unknown(number, x), by.into()));
                let outside =
                    counts.iter().filter(|(count, _)| count == letter).map(|count| count.1.clone());
                facts.push(Constraint::zero(outside.chain([Linear::new(inside, 0)]).sum()));
            }
        }
        facts.extend(self.avoided().filter_map(|(letter, variable)| {
            let letter = letters.get_index_of(&letter).filter(|_| variables.contains(&variable))?;
            Some(Constraint::zero(unknown(letter, variable).into()))
        }));
        facts.extend(variables.iter().map(|&variable| {
            let counted = (0..letters.len()).map(|letter| (unknown(letter, variable), Int::ONE));
            Constraint::non_negative(
                &self.width(Token::variable(variable)) - &Linear::new(counted, 0),
            )
        }));
        facts
    }
}
