//! The entries of a log, as steps of a proof. There is one function for each kind of justification.
//!
//! All along, each equation and guard of the system is a fact of the proof, and the facts about
//! numbers imply the system's constraints. Each function keeps that true.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::print::Shown;
use super::script::Script;
use crate::base::budget::Stop;
use crate::math::text::{End, Place};
use crate::proof::linear::{Linear, Relation};
use crate::proof::words::{self, Checked, Fact, at_least, equal, length, length_of};
use crate::solve::words::infer::counting::{Deduction, OneLetter, Premise};
use crate::solve::words::infer::equal_lengths::{Cut, Ranges};
use crate::solve::words::infer::justification::{Contradiction, Entry, Facing};
use crate::solve::words::infer::justification::{Justification, Statement};
use crate::solve::words::infer::numbers::{FixedExponent, NewParameter};
use crate::solve::words::infer::period::BrokenPeriod;
use crate::solve::words::infer::powers::Respelling;
use crate::solve::words::infer::pump::Pumping;
use crate::solve::words::infer::rewrite_guards::{Commutation, GuardRewrite};
use crate::solve::words::laws::narrate::Definition;
use crate::solve::words::split::variable::{Periodic, Prefix};
use crate::solve::words::system::token::{Power, Side, find, only};

/// A step that could not be taken.
pub struct Failure {
    /// What it stands for.
    pub name: String,
    /// What the checker's code has said of it.
    pub reason: &'static str,
}

/// What an entry is called if no rule has made it.
pub fn name(justification: &Justification) -> &'static str {
    match justification {
        Justification::Cut(_) => "parts of equal length",
        Justification::Respelling(_) => "gathering powers",
        Justification::Deduction(_) | Justification::OneLetter(_) => "counting",
        Justification::Empty(_)
        | Justification::NewParameter(_)
        | Justification::FixedExponent(_) => "arithmetic",
        Justification::Definition(_) | Justification::Unexplained(_) => "the rules",
        Justification::Prefix(_) | Justification::Periodic(_) => "a split",
        Justification::Pumping(_) => "a period of fixed length",
        Justification::Commutation(_) | Justification::GuardRewrite(_) => {
            "a disequation or forbidden factor"
        }
        Justification::Contradiction(contradiction) => match contradiction {
            Contradiction::Mismatch(_) => "letters that do not match",
            Contradiction::BrokenPeriod(_) => "a letter outside a period",
            Contradiction::BrokenGuard(..) | Contradiction::BrokenClause => {
                "a disequation or forbidden factor"
            }
            Contradiction::Unbalanced(premises) if premises.is_empty() => "arithmetic",
            Contradiction::Unbalanced(_) => "counting",
            Contradiction::Languages => "a regular constraint",
            Contradiction::Unexplained => "the rules",
        },
    }
}

/// The cuts that end a log, just before a contradiction, are mostly of no use to it. For each of
/// those, by its position in the log, this gives the parts that the contradiction rests on.
fn needed_cuts(log: &[Entry]) -> FxHashMap<usize, Vec<Ranges>> {
    let mut needed: Vec<&[Side; 2]> = match log.last().map(|entry| &entry.justification) {
        Some(Justification::Contradiction(Contradiction::Mismatch(equation))) => vec![equation],
        Some(Justification::Contradiction(Contradiction::BrokenPeriod(broken))) => {
            vec![&broken.facing.equation]
        }
        Some(Justification::Contradiction(Contradiction::Unbalanced(premises)))
            if let [Premise::Lengths(equation) | Premise::Count(equation, _)] = &premises[..] =>
        {
            vec![equation]
        }
        _ => return FxHashMap::default(),
    };
    let mut kept = FxHashMap::default();
    for (position, entry) in log.iter().enumerate().rev().skip(1) {
        let Justification::Cut(Cut { whole, parts }) = &entry.justification else { break };
        let sides = whole.sides();
        let is_part = |ranges: &Ranges, words: &[Side; 2]| {
            (0..2).all(|side| sides[side][ranges[side].clone()] == words[side])
        };
        let mut parts = parts.clone();
        parts.retain(|ranges| needed.iter().any(|words| is_part(ranges, words)));
        if !parts.is_empty() {
            needed.push(sides);
        }
        kept.insert(position, parts);
    }
    kept
}

impl Script<'_> {
    /// Writes the steps of a log. It breaks if that has ended the proof: by a contradiction, or by
    /// a step that has to be trusted. `split` is the name of what has made the case that the log
    /// begins with.
    pub fn justify_all(&mut self, log: &[Entry], split: &str) -> Result<ControlFlow<()>, Stop> {
        let needed = needed_cuts(log);
        for (position, entry) in log.iter().enumerate() {
            self.budget.check()?;
            let outcome = match (&entry.justification, needed.get(&position)) {
                (Justification::Cut(_), Some(parts)) if parts.is_empty() => continue,
                (Justification::Cut(cut), Some(parts)) => {
                    self.add_parts(&cut.whole, parts, &entry.powers).map(drop)
                }
                (justification, _) => self.justify(justification, &entry.powers),
            };
            if let Err(reason) = outcome {
                self.fail(entry, split, reason);
                return Ok(ControlFlow::Break(()));
            }
            if matches!(entry.justification, Justification::Contradiction(_)) {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Ends the proof at an entry whose steps could not be taken.
    fn fail(
        &mut self,
        Entry { justification, rule, .. }: &Entry,
        split: &str,
        reason: &'static str,
    ) {
        if self.ends_by_false_condition() {
            return;
        }
        let is_unexplained = justification.is_unexplained();
        let name = match rule {
            Some(rule) => format!("the rule {}", rule.name),
            None if is_unexplained => split.into(),
            None => name(justification).into(),
        };
        if is_unexplained || rule.as_ref().is_some_and(|rule| !rule.is_built_in) {
            self.guess_or_trust(Failure { name, reason });
        } else {
            self.trust(Failure { name, reason });
        }
    }

    fn justify(&mut self, justification: &Justification, powers: &[Power]) -> Checked {
        match justification {
            Justification::Cut(cut) => self.cut(cut, powers),
            Justification::Respelling(respelling) => self.respelling(respelling, powers),
            Justification::Deduction(Deduction { premises, conclusion }) => {
                self.have_from(self.names.constraint(conclusion)?, premises, powers)
            }
            Justification::Empty(variable) => self.erase(self.names.get(*variable as u32)?),
            Justification::NewParameter(change) => self.new_parameter(change),
            Justification::FixedExponent(fixed) => self.fixed_exponent(fixed),
            Justification::Definition(Definition { equation, side }) => {
                let (fact, sides) =
                    self.locate(&Fact::Equal(self.names.sides(equation, powers)?))?;
                self.substitute(fact, sides[*side])
            }
            Justification::Prefix(prefix) => self.prefix(prefix, powers),
            Justification::Periodic(periodic) => self.periodic(periodic, powers),
            Justification::OneLetter(one_letter) => self.one_letter(one_letter, powers),
            Justification::Pumping(pumping) => self.pumping(pumping, powers),
            Justification::Commutation(commutation) => self.commutation(commutation, powers),
            Justification::GuardRewrite(rewrite) => self.guard_rewrite(rewrite, powers),
            Justification::Unexplained(result) => self.guess(result, powers),
            Justification::Contradiction(contradiction) => self.contradict(contradiction, powers),
        }
    }

    /// Ends the proof.
    pub fn contradict(&mut self, contradiction: &Contradiction, powers: &[Power]) -> Checked {
        match contradiction {
            Contradiction::Mismatch(equation) => {
                self.absurd(self.find(&Fact::Equal(self.names.sides(equation, powers)?))?)
            }
            Contradiction::BrokenPeriod(broken) => self.broken_period(broken, powers),
            Contradiction::BrokenGuard(place, sides) => self.broken_guard(*place, sides, powers),
            Contradiction::Unbalanced(premises) => self.refute(premises, powers).map(drop),
            Contradiction::BrokenClause => Err("no step speaks of a clause of two restrictions"),
            Contradiction::Languages => Err("no step on words speaks of languages"),
            Contradiction::Unexplained => Err("the rule gives no reason"),
        }
    }

    /// Adds some parts of a statement, and returns the number of the whole.
    fn add_parts(
        &mut self,
        whole: &Statement,
        parts: &[Ranges],
        powers: &[Power],
    ) -> Checked<usize> {
        let (fact, sides) = self.locate(&self.names.statement(whole, powers)?)?;
        for ranges in parts {
            self.part(fact, sides.map(|side| ranges[side].clone()))?;
        }
        Ok(fact)
    }

    fn cut(&mut self, Cut { whole, parts }: &Cut, powers: &[Power]) -> Checked {
        match self.add_parts(whole, parts, powers) {
            Ok(fact) => self.forget(fact),
            // To drop a statement needs no reason. A substitution may have used it up already.
            Err(_) if parts.is_empty() => Ok(()),
            Err(reason) => Err(reason),
        }
    }

    fn respelling(
        &mut self,
        Respelling { old, old_powers, new }: &Respelling,
        powers: &[Power],
    ) -> Checked {
        let old = self.names.statement(old, old_powers)?;
        let new = self.names.sides(new.sides(), powers)?;
        let (mut fact, sides) = self.locate(&old)?;
        for side in (0..2).filter(|&side| old.words()[side] != new[side]) {
            let respelled = self.respell(fact, sides[side], &new[side])?;
            self.forget(fact)?;
            fact = respelled;
        }
        Ok(())
    }

    fn erase(&mut self, variable: u32) -> Checked {
        self.have(Relation::NonNegative.of(length_of(variable).negated()))?;
        self.empty(variable)
    }

    /// If the old parameter is `d·new + rest`, then the new one is a quotient.
    fn new_parameter(&mut self, NewParameter { parameter, value }: &NewParameter) -> Checked {
        let old = self.names.get(parameter.id)?;
        if let Some(divisor) = value.factor(*parameter) {
            let rest = value.plus_multiple(&-divisor, &(*parameter).into());
            let multiple = length_of(old).minus(&self.names.sum(&rest)?);
            self.have(Relation::NonNegative.of(multiple.clone()))?;
            let new = self.quotient(&multiple, divisor)?;
            self.names.set(parameter.id, new);
        }
        let value = self.names.sum(value)?;
        self.have(equal(&length_of(old), &value))?;
        self.replace(old, &value)
    }

    fn fixed_exponent(&mut self, FixedExponent { exponent, value }: &FixedExponent) -> Checked {
        let old = self.names.sum(exponent)?;
        let new = Linear::number(*value);
        self.have(equal(&old, &new))?;
        self.known.exponent(&old, &new)?;
        self.write(format_args!("exponent {} {}", Shown(&old), Shown(&new)));
        Ok(())
    }

    /// The checker's account of a variable and of what faces it.
    fn opening(&self, facing: &Facing, powers: &[Power]) -> Checked<Opening> {
        let (fact, sides) =
            self.locate(&Fact::Equal(self.names.sides(&facing.equation, powers)?))?;
        let id = facing.variable().ok_or("a side has no variable at its end")? as u32;
        Ok(Opening {
            at: words::Facing {
                fact,
                end: facing.end,
                side: sides[facing.side],
                pieces: facing.tokens,
            },
            id,
            variable: self.names.get(id)?,
            opposite: length(&self.names.word(facing.opposite(), powers)?),
        })
    }

    fn prefix(&mut self, Prefix { facing, goes_on }: &Prefix, powers: &[Power]) -> Checked {
        let Opening { at, id, variable, opposite } = self.opening(facing, powers)?;
        if *goes_on {
            self.have(at_least(&length_of(variable), &opposite))?;
            let (equation, rest) = self.overlap(at, 1)?;
            self.names.set(id, rest);
            return self.substitute(equation, 0);
        }
        self.have(equal(&length_of(variable), &opposite))?;
        let sides = self.known.equation(at.fact)?;
        let ranges = [0, 1].map(|side| {
            let count = if side == at.side { 1 } else { at.pieces };
            only(0..sides[side].len(), at.end, count)
        });
        let equation = self.part(at.fact, ranges)?;
        self.substitute(equation, at.side)
    }

    fn periodic(
        &mut self,
        Periodic { facing, word, comes_again }: &Periodic,
        powers: &[Power],
    ) -> Checked {
        let Opening { at, variable, opposite, .. } = self.opening(facing, powers)?;
        let word = self.names.word(word, powers)?;
        self.have(equal(&length_of(variable), &length(&word)))?;
        if *comes_again {
            self.have(Relation::Positive.of(opposite))?;
        } else {
            self.have(at_least(&opposite, &length_of(variable)))?;
        }
        self.known.periodic(at, &word)?;
        let equation =
            self.write_addition(format_args!("periodic {} {}", Shown(at), Shown(&word[..])));
        self.substitute(equation, 0)
    }

    fn one_letter(&mut self, one_letter: &OneLetter, powers: &[Power]) -> Checked {
        let variable = self.names.get(one_letter.variable as u32)?;
        let letter = self.names.letter(one_letter.letter)?;
        let count = self.tally(variable, letter)?;
        self.have_from(
            at_least(&length_of(count), &length_of(variable)),
            &one_letter.premises,
            powers,
        )?;
        let exponent = self.known.unused;
        self.known.uniform(variable, letter, exponent)?;
        self.names.set(one_letter.parameter, exponent);
        self.write(format_args!(
            "uniform {} {} {}",
            Shown(variable),
            Shown(letter),
            Shown(exponent)
        ));
        Ok(())
    }

    fn pumping(
        &mut self,
        Pumping { facing, width, parameter }: &Pumping,
        powers: &[Power],
    ) -> Checked {
        let Opening { at, id, variable, opposite } = self.opening(facing, powers)?;
        self.have(equal(&opposite, &Linear::number(width.clone())))?;
        let copies = self.known.unused;
        let rest = copies + 1;
        self.known.pump(at, width, copies, rest)?;
        self.write(format_args!("pump {} {width} {} {}", Shown(at), Shown(copies), Shown(rest)));
        self.forget(at.fact)?;
        self.names.set(id, rest);
        self.names.set(*parameter, copies);
        let mut old_length = length_of(rest);
        old_length.add(width, &length_of(copies));
        self.replace(variable, &old_length)
    }

    fn commutation(
        &mut self,
        Commutation { common, others }: &Commutation,
        powers: &[Power],
    ) -> Checked {
        let [u, w] = self.names.sides(others, powers)?;
        let words = [u, self.names.word(common, powers)?, w];
        self.have(Relation::Positive.of(length(&words[1])))?;
        self.known.commute(&words)?;
        let [u, v, w] = words.each_ref().map(|word| Shown(&word[..]));
        self.write(format_args!("commute {u} {v} {w}"));
        Ok(())
    }

    fn guard_rewrite(&mut self, rewrite: &GuardRewrite, powers: &[Power]) -> Checked {
        let GuardRewrite { guard, side, at, equation } = rewrite;
        let guard = self.find(&self.names.statement(guard, powers)?)?;
        let (equation, [from, _]) =
            self.locate(&Fact::Equal(self.names.sides(equation, powers)?))?;
        self.known.rewrite(guard, *side, *at, equation, from)?;
        self.write(format_args!("rewrite {guard} {side} {at} {equation} {from}"));
        self.forget(guard)
    }

    /// In `X v… = w X…`, Levi's lemma gives `w X = X v Z`, which has the stray letter too often on
    /// the right.
    fn broken_period(&mut self, broken: &BrokenPeriod, powers: &[Power]) -> Checked {
        let Opening { at, opposite, .. } = self.opening(&broken.facing, powers)?;
        self.have(at_least(&opposite, &Linear::number(broken.letters)))?;
        let turned = words::Facing { side: 1 - at.side, pieces: 1 + broken.letters, ..at };
        let (equation, _) = self.overlap(turned, at.pieces + 1)?;
        self.refute_by(&[words::Premise::Count(equation, self.names.letter(broken.stray)?)])?;
        Ok(())
    }

    /// The guard is cut down to where its first word stands, and then denies that a word is itself.
    fn broken_guard(&mut self, place: Place, sides: &[Side; 2], powers: &[Power]) -> Checked {
        let [part, whole] = sides;
        let end = match place {
            Place::Anywhere => find(whole, part).ok_or("the word is no factor")?,
            Place::At(End::First) => part.len(),
            Place::At(End::Last) | Place::Whole => whole.len(),
        };
        let mut fact = self.find(&Fact::Absent(place, self.names.sides(sides, powers)?))?;
        if part.len() < whole.len() {
            fact = self.part(fact, [0..part.len(), end - part.len()..end])?;
        }
        self.absurd(fact)
    }
}

/// A variable at one end of an equation that is a fact.
struct Opening {
    at: words::Facing,
    /// The search's number for the variable, and the proof's name.
    id: u32,
    variable: u32,
    /// The length of the pieces that face it.
    opposite: Linear,
}
