//! A proof being written. Each step is put to the checker's own known as it is written.

use std::fmt::{Arguments, Write};
use std::ops::Range;

use super::names::Names;
use super::print::Shown;
use crate::base::budget::Budget;
use crate::proof::linear::{Constraint, Int, Linear};
use crate::proof::words::{Checked, Facing, Fact, Known, Premise, Word};

pub struct Script<'a> {
    pub known: Known,
    pub names: Names<'a>,
    pub budget: &'a Budget,
    pub text: String,
    /// The names of the trusted steps in it.
    pub trusted: Vec<String>,
    /// What its last `arithmetic` step has used.
    pub grounds: Vec<(Premise, Constraint)>,
}

impl<'a> Script<'a> {
    pub fn new(known: Known, names: Names<'a>, budget: &'a Budget) -> Self {
        Script {
            known,
            names,
            budget,
            text: String::new(),
            trusted: Vec::new(),
            grounds: Vec::new(),
        }
    }

    pub fn write(&mut self, step: Arguments<'_>) {
        let _ = write!(self.text, " ({step})");
    }

    /// Writes a step that has been taken.
    pub fn step(&mut self, step: Arguments<'_>) -> Checked {
        self.write(step);
        Ok(())
    }

    /// The start of the proof that `claim` leads to a contradiction.
    pub fn supposing(&self, claim: Constraint) -> Script<'a> {
        let mut known = self.known.clone();
        known.add(Fact::Number(claim));
        Script::new(known, self.names.clone(), self.budget)
    }

    /// `proof` has refuted the opposite of `claim`.
    pub fn conclude(&mut self, claim: Constraint, proof: &Script<'_>) {
        self.write(format_args!("have {}{}", Shown(&claim), proof.text));
        self.known.add(Fact::Number(claim));
        self.trusted.extend_from_slice(&proof.trusted);
    }

    /// Writes a step that adds a fact, and returns the number of that.
    pub fn added(&mut self, step: Arguments<'_>) -> Checked<usize> {
        self.write(step);
        Ok(self.known.latest())
    }

    pub fn part(&mut self, fact: usize, [a, b]: [Range<usize>; 2]) -> Checked<usize> {
        self.known.part(fact, [a.clone(), b.clone()])?;
        self.added(format_args!("part {fact} {} {} {} {}", a.start, a.end, b.start, b.end))
    }

    pub fn respell(&mut self, fact: usize, side: usize, word: &Word) -> Checked<usize> {
        self.known.respell(fact, side, word.clone())?;
        self.added(format_args!("respell {fact} {side} {}", Shown(&word[..])))
    }

    pub fn substitute(&mut self, equation: usize, side: usize) -> Checked {
        self.known.substitute(equation, side)?;
        self.step(format_args!("substitute {equation} {side}"))
    }

    pub fn forget(&mut self, fact: usize) {
        if self.known.forget(fact).is_ok() {
            self.write(format_args!("forget {fact}"));
        }
    }

    /// Returns the number of the new equation, and its new variable.
    pub fn overlap(&mut self, facing: Facing, own: usize) -> Checked<(usize, u32)> {
        let rest = self.known.unused;
        self.known.overlap(facing, own, rest)?;
        Ok((self.added(format_args!("overlap {} {own} {}", Shown(facing), Shown(rest)))?, rest))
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
        self.step(format_args!("replace {} {}", Shown(name), Shown(value)))
    }
}
