//! A proof being written. Each step is put to the checker's own code as it is written.

use std::fmt::{Arguments, Write};
use std::ops::Range;

use super::justified::Failure;
use super::names::Names;
use super::print::Shown;
use crate::base::budget::Budget;
use crate::formula::smtlib::quoted;
use crate::proof::linear::{Constraint, Int, Linear};
use crate::proof::words::{Checked, Facing, Fact, Known, Word};
use crate::solve::evidence::Trusted;
use crate::solve::words::system::System;

pub struct Script<'a> {
    /// What the checker will know after the steps so far.
    pub known: Known,
    pub names: Names<'a>,
    pub budget: &'a Budget,
    /// The steps so far, each after a blank.
    pub text: String,
    pub trusted: Vec<Trusted>,
}

impl<'a> Script<'a> {
    pub fn new(known: Known, names: Names<'a>, budget: &'a Budget) -> Self {
        Script { known, names, budget, text: String::new(), trusted: Vec::new() }
    }

    /// Writes a step that has been taken.
    pub fn write(&mut self, step: Arguments<'_>) {
        let _ = write!(self.text, " ({step})");
    }

    /// Writes a step that has added a fact, and returns the number of that.
    pub fn write_addition(&mut self, step: Arguments<'_>) -> usize {
        self.write(step);
        self.known.latest()
    }

    /// Ends the proof with a step that has to be trusted.
    pub fn trust(&mut self, Failure { name, reason }: Failure) {
        self.write(format_args!("trust {}", quoted(&name)));
        self.trusted.push(Trusted::new(name, reason));
    }

    /// The start of the proof that `claim` leads to a contradiction.
    pub fn supposing(&self, claim: Constraint) -> Script<'a> {
        let mut known = self.known.clone();
        known.add(Fact::Number(claim));
        Script::new(known, self.names.clone(), self.budget)
    }

    /// `proof` has refuted the opposite of `claim`.
    pub fn conclude(&mut self, claim: Constraint, proof: Script<'_>) {
        self.write(format_args!("have {}{}", Shown(&claim), proof.text));
        self.known.add(Fact::Number(claim));
        self.trusted.extend(proof.trusted);
    }

    /// Fails unless the equations and the guards of `system` are facts, each as often as it has
    /// them. A step that cuts one forgets its fact.
    pub fn require_words_of(&self, system: &System) -> Checked {
        let mut left = self.known.clone();
        for statement in system.statements() {
            let fact = left.find(&self.names.statement(&statement, &system.powers)?);
            left.forget(fact.ok_or("a claim is not among the premises")?)?;
        }
        Ok(())
    }

    /// The number of a fact about words. An equation may be either way round.
    pub fn find(&self, fact: &Fact) -> Checked<usize> {
        self.known.find(fact).ok_or("a statement that the search has used is not known")
    }

    /// The number of a fact, and for each of its sides, the number that it has there.
    pub fn locate(&self, fact: &Fact) -> Checked<(usize, [usize; 2])> {
        let number = self.find(fact)?;
        let is_turned = self.known.fact(number)? != fact;
        Ok((number, if is_turned { [1, 0] } else { [0, 1] }))
    }

    pub fn part(&mut self, fact: usize, [a, b]: [Range<usize>; 2]) -> Checked<usize> {
        self.known.part(fact, [a.clone(), b.clone()])?;
        Ok(self.write_addition(format_args!(
            "part {fact} {} {} {} {}",
            a.start, a.end, b.start, b.end
        )))
    }

    pub fn respell(&mut self, fact: usize, side: usize, word: &Word) -> Checked<usize> {
        self.have_natural_exponents(word)?;
        self.known.respell(fact, side, word.clone())?;
        Ok(self.write_addition(format_args!("respell {fact} {side} {}", Shown(&word[..]))))
    }

    pub fn substitute(&mut self, equation: usize, side: usize) -> Checked {
        self.known.substitute(equation, side)?;
        self.write(format_args!("substitute {equation} {side}"));
        Ok(())
    }

    pub fn empty(&mut self, variable: u32) -> Checked {
        self.known.empty(variable)?;
        self.write(format_args!("empty {}", Shown(variable)));
        Ok(())
    }

    pub fn forget(&mut self, fact: usize) -> Checked {
        self.known.forget(fact)?;
        self.write(format_args!("forget {fact}"));
        Ok(())
    }

    /// Levi's lemma, for the `own` first pieces of a side. Returns the number of the new equation,
    /// and its new variable.
    pub fn overlap(&mut self, facing: Facing, own: usize) -> Checked<(usize, u32)> {
        let rest = self.known.unused;
        self.known.overlap(facing, own, rest)?;
        let step = format_args!("overlap {} {own} {}", Shown(facing), Shown(rest));
        Ok((self.write_addition(step), rest))
    }

    /// Returns the name of the quotient.
    pub fn quotient(&mut self, number: &Linear, divisor: &Int) -> Checked<u32> {
        let name = self.known.unused;
        self.known.quotient(name, number, divisor)?;
        self.write(format_args!("quotient {} {} {divisor}", Shown(name), Shown(number)));
        Ok(name)
    }

    pub fn replace(&mut self, name: u32, value: &Linear) -> Checked {
        self.known.replace(name, value)?;
        self.write(format_args!("replace {} {}", Shown(name), Shown(value)));
        Ok(())
    }

    /// Ends the proof with a fact that is false by itself.
    pub fn absurd(&mut self, fact: usize) -> Checked {
        if !self.known.is_absurd(fact)? {
            return Err("a statement is not plainly false");
        }
        self.write(format_args!("absurd {fact}"));
        Ok(())
    }
}
