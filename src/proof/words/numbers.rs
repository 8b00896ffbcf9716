//! The steps between words and numbers.

use super::known::{Checked, Fact, Known, Tally, at_least, ensure, equal};
use super::word::{Piece, Word, bytes, cancelled, count, length, length_of};
use crate::math::text::{Letter, Place};
use crate::proof::linear::{Constraint, Int, Linear, Relation};

/// What arithmetic may start from.
#[derive(Clone, Copy)]
pub enum Premise {
    /// A fact about numbers, or what a fact about words says of their lengths.
    Fact(usize),
    /// What a fact says of the occurrences of a letter.
    Count(usize, Letter),
    /// The letters that are tallied in a variable fit into it.
    Letters(u32),
}

fn keep(piece: &Piece, word: &mut Word) {
    word.push(piece.clone());
}

impl Known {
    pub fn premise(&self, premise: Premise) -> Checked<Constraint> {
        match premise {
            Premise::Fact(fact) => match self.fact(fact)? {
                Fact::Number(constraint) => Ok(constraint.clone()),
                Fact::Equal([left, right]) => Ok(equal(&length(left), &length(right))),
                Fact::Absent(Place::Whole, words) => match cancelled(words) {
                    [[], word] | [word, []] => Ok(Relation::Positive.of(length(word))),
                    _ => Err("words that differ may have any lengths"),
                },
                Fact::Absent(..) => Err("that fact says nothing of lengths"),
            },
            Premise::Count(fact, letter) => {
                let count = |word| {
                    count(word, |other| other == letter, |variable| self.tallied(variable, letter))
                        .ok_or("the letter is not tallied in each variable")
                };
                match self.fact(fact)? {
                    Fact::Equal([left, right]) => Ok(equal(&count(left)?, &count(right)?)),
                    Fact::Absent(Place::Anywhere, [part, whole])
                        if *part == [Piece::Letter(letter)] =>
                    {
                        Ok(Relation::Zero.of(count(whole)?))
                    }
                    _ => Err("that fact says nothing of the letter"),
                }
            }
            Premise::Letters(variable) => {
                let tallies = self.tallies().filter(|tally| tally.variable == variable);
                let counted = Word::from_iter(tallies.map(|tally| Piece::Variable(tally.count)));
                Ok(at_least(&length_of(variable), &length(&counted)))
            }
        }
    }

    pub fn tallied(&self, variable: u32, letter: Letter) -> Option<u32> {
        self.tallies.get(&(variable, letter)).copied()
    }

    /// Names the number of times that a letter is in a variable.
    pub fn tally(&mut self, tally: Tally) -> Checked {
        ensure(tally.variable < self.unused, "the variable is not known")?;
        ensure(
            self.tallied(tally.variable, tally.letter).is_none(),
            "that has been tallied already",
        )?;
        self.fresh(tally.count)?;
        self.tallies.insert((tally.variable, tally.letter), tally.count);
        Ok(())
    }

    /// A variable that has no other letter is a power of `letter`, with a new `exponent`.
    pub fn uniform(&mut self, variable: u32, letter: Letter, exponent: u32) -> Checked {
        let count = self.tallied(variable, letter).ok_or("the letter is not tallied")?;
        self.require(at_least(&length_of(count), &length_of(variable)))?;
        let exponent = self.fresh(exponent)?;
        self.assign(variable, &[Piece::power(vec![letter], exponent)])
    }

    /// Names `⌊number / divisor⌋`, and adds that the remainder is at least 0 and below the divisor.
    pub fn quotient(&mut self, name: u32, number: &Linear, divisor: &Int) -> Checked {
        self.require_natural(number)?;
        ensure(*divisor > Int::ZERO, "the divisor is not positive")?;
        ensure(number.terms.keys().all(|unknown| unknown.id < name), "the name is not new")?;
        let remainder = number.minus(&self.fresh(name)?.times(divisor));
        let room = Linear::number(divisor.clone()).minus(&remainder);
        self.add(Fact::Number(Relation::NonNegative.of(remainder)));
        self.add(Fact::Number(Relation::Positive.of(room)));
        Ok(())
    }

    /// Puts `value` for a natural that is equal to it, and adds that it is not negative.
    pub fn replace(&mut self, name: u32, value: &Linear) -> Checked {
        ensure(value.is_integral(), "a number is not whole")?;
        self.require(equal(value, &length_of(name)))?;
        self.put(name, value, keep)?;
        self.add(Fact::Number(Relation::NonNegative.of(value.clone())));
        Ok(())
    }

    /// Gives the powers with the exponent `old` one that is equal to it.
    pub fn exponent(&mut self, old: &Linear, new: &Linear) -> Checked {
        self.require_natural(new)?;
        self.require(equal(old, new))?;
        let sums = self.facts().flat_map(|(_, fact)| fact.numbers());
        self.afford(sums.filter(|sum| *sum == old).count().saturating_mul(bytes(new)))?;
        let number = |number: &Linear| if number == old { new } else { number }.clone();
        self.change(|fact| (!fact.words().is_empty()).then(|| fact.map(keep, number)));
        Ok(())
    }
}
