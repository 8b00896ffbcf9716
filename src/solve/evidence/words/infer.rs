//! The entries of the search's log, as steps of a proof.

use super::print::Shown;
use super::script::Script;
use crate::base::error::Result;
use crate::math::arith::{self, Int};
use crate::math::text::End;
use crate::proof::linear::{Linear, Relation};
use crate::proof::words::{
    Checked, Facing, Fact, Piece, Tally, Word, at_least, differ, equal, from_end, length,
    length_of, stretch,
};
use crate::solve::words::infer::justification::{Cause, Inference};
use crate::solve::words::system::token::{Kind, Power, Token, cut};

impl Script<'_> {
    /// Returns the cause of the first inference that cannot be justified.
    pub fn infer_all(&mut self, inferences: &[Inference]) -> Result<Option<Cause>> {
        let is_firing =
            |one: &Inference| matches!(one, Inference::Reached { cause: Cause::Rule(_), .. });
        let mut done = 0;
        for run in inferences.chunk_by(|a, b| is_firing(a) && is_firing(b)) {
            let (start, last) = (done, &run[run.len() - 1]);
            done += run.len();
            self.budget.check()?;
            // Most runs of firings only cut equations, and need not be followed one by one.
            if (done == inferences.len() && self.derive_clash(last).is_ok())
                || (run.len() > 1 && self.infer(last).is_ok())
            {
                continue;
            }
            for (position, inference) in (start..).zip(run) {
                self.budget.check()?;
                if self.infer(inference).is_err() {
                    let cause = inferences[position..].iter().find_map(|later| match later {
                        Inference::Reached { cause, .. } => Some(cause.clone()),
                        _ => None,
                    });
                    return Ok(Some(cause.unwrap_or(Cause::Case)));
                }
            }
        }
        Ok(None)
    }

    /// Of the equations that have been reached, gets just one whose sides plainly differ.
    fn derive_clash(&mut self, inference: &Inference) -> Checked {
        let Inference::Reached { cause: Cause::Rule(_), equations, powers, .. } = inference else {
            return Err("no rule has fired");
        };
        let mut all = equations.iter().filter_map(|sides| self.names.sides(sides, powers).ok());
        let clash = all.find(differ).ok_or("no sides differ")?;
        self.derive(&Fact::Equal(clash)).map(drop)
    }

    fn infer(&mut self, inference: &Inference) -> Checked {
        match inference {
            Inference::Assigned { variable, word, powers } => self.assign(*variable, word, powers),
            Inference::Substituted { parameter, value } => self.change_parameter(*parameter, value),
            Inference::Fixed { exponent, value } => {
                let (old, new) = (self.names.number(exponent, &[])?, Linear::number(*value));
                self.have(equal(&old, &new))?;
                self.known.exponent(&old, &new)?;
                self.step(format_args!("exponent {} {}", Shown(&old), Shown(&new)))
            }
            Inference::Commuted { words, powers } => {
                let [u, v, w] = words.each_ref().map(|word| self.names.word(word, powers));
                let words = [u?, v?, w?];
                self.have(Relation::Positive.of(length(&words[1])))?;
                self.known.commute(&words)?;
                let [u, v, w] = words.each_ref().map(|word| Shown(&word[..]));
                self.step(format_args!("commute {u} {v} {w}"))
            }
            Inference::Rewrote { guard, side, at, equation, powers } => {
                let guard = self.names.word_facts(&[], std::slice::from_ref(guard), powers)?;
                let guard = guard
                    .first()
                    .and_then(|guard| self.known.find(guard))
                    .ok_or("the guard is not known")?;
                let (equation, from) = self.locate(self.names.sides(equation, powers)?, 0)?;
                self.known.rewrite(guard, *side, *at, equation, from)?;
                self.step(format_args!("rewrite {guard} {side} {at} {equation} {from}"))
            }
            Inference::Pumped { equation, end, side, tokens, width, parameter, powers } => {
                let variable = end
                    .of(&equation[*side])
                    .and_then(|token| token.as_variable())
                    .ok_or("no variable is pumped")?;
                let period = self.names.word(cut(&equation[1 - side], *end, *tokens)[0], powers)?;
                self.have(equal(&length(&period), &Linear::number(width.clone())))?;
                let (fact, side) = self.locate(self.names.sides(equation, powers)?, *side)?;
                let copies =
                    self.pump(Facing { fact, end: *end, side, pieces: *tokens }, variable, width)?;
                self.names.set(parameter.id, copies);
                Ok(())
            }
            Inference::Reached { equations, guards, powers, .. } => {
                self.reach(&self.names.word_facts(equations, guards, powers)?)
            }
        }
    }

    /// Gets an equation. Returns its number, and the number that its `side` has there.
    fn locate(&mut self, sides: [Word; 2], side: usize) -> Checked<(usize, usize)> {
        let wanted = Fact::Equal(sides);
        self.derive(&wanted)?;
        let number = self.known.find(&wanted).ok_or("the equation is not known")?;
        Ok((number, if *self.known.fact(number)? == wanted { side } else { 1 - side }))
    }

    /// Returns the name of the number of copies.
    fn pump(&mut self, facing: Facing, variable: usize, width: &Int) -> Checked<u32> {
        let (old, copies, rest) =
            (self.names.get(variable as u32)?, self.known.unused, self.known.unused + 1);
        self.known.pump(facing, width, copies, rest)?;
        self.step(format_args!(
            "pump {} {width} {} {}",
            Shown(facing),
            Shown(copies),
            Shown(rest)
        ))?;
        self.forget(facing.fact);
        self.names.set(variable as u32, rest);
        let mut whole = length_of(rest);
        whole.add(width, &length_of(copies));
        self.replace(old, &whole).map(|()| copies)
    }

    /// In `value`, `parameter` stands for a new one, which is found by dividing.
    fn change_parameter(&mut self, parameter: arith::Unknown, value: &arith::Linear) -> Checked {
        let old = self.names.get(parameter.id)?;
        if let Some(factor) = value.factor(parameter) {
            let rest = value.plus_multiple(&-factor, &parameter.into());
            let multiple = length_of(old).minus(&self.names.number(&rest, &[])?);
            self.have(Relation::NonNegative.of(multiple.clone()))?;
            let new = self.quotient(&multiple, factor)?;
            self.names.set(parameter.id, new);
        }
        let value = self.names.number(value, &[])?;
        self.have(equal(&length_of(old), &value))?;
        self.replace(old, &value)
    }

    fn assign(&mut self, variable: usize, word: &[Token], powers: &[Power]) -> Checked {
        let name = self.names.get(variable as u32)?;
        let is_new = |token: &Token| {
            token.as_variable().is_some_and(|x| x == variable || self.names.get(x as u32).is_err())
        };
        if let Some(end) =
            End::BOTH.into_iter().find(|end| end.opposite().of(word).is_some_and(is_new))
        {
            let [known, rest] = cut(word, end, word.len() - 1);
            let new = self.extend(name, &self.names.word(known, powers)?, end)?;
            self.names.set(rest[0].as_variable().unwrap_or(variable) as u32, new);
            return Ok(());
        }
        match (self.names.word(word, powers), word.first().map(|token| token.kind())) {
            (Ok(word), _) => self.define(name, word),
            (Err(_), Some(Kind::Power(power))) => self.make_uniform(name, &powers[power]),
            (Err(fault), _) => Err(fault),
        }
    }

    /// The variable is `start` and then, as it reads from `end`, a new one, which is returned.
    fn extend(&mut self, variable: u32, start: &[Piece], end: End) -> Checked<u32> {
        if start.is_empty() {
            return Ok(variable);
        }
        let start = from_end(start, end);
        let mut openings = self.openings(|other| other == variable).into_iter();
        let faces = |(facing, [_, other]): &(Facing, [Word; 2])| {
            facing.end == end && other.starts_with(&start)
        };
        let (facing, _) = openings.find(faces).ok_or("the variable faces no such word")?;
        self.have(at_least(&length_of(variable), &length(&start)))?;
        let (equation, rest) = self.overlap(Facing { pieces: start.len(), ..facing }, 1)?;
        self.substitute(equation, 0).map(|()| rest)
    }

    /// The variable is `word`, which has nothing new.
    fn define(&mut self, variable: u32, word: Word) -> Checked {
        if word.is_empty() {
            self.have(Relation::NonNegative.of(length_of(variable).negated()))?;
            self.known.empty(variable)?;
            return self.step(format_args!("empty {}", Shown(variable)));
        }
        let sides = [vec![Piece::Variable(variable)], word];
        let (equation, side) = self.locate(sides.clone(), 0).or_else(|_| {
            self.have(equal(&length_of(variable), &length(&sides[1])))?;
            self.locate(sides.clone(), 0).or_else(|_| self.make_periodic(variable, &sides[1]))
        })?;
        self.substitute(equation, side)
    }

    /// Gets the equation that the variable is `word`, a power and a part of its base.
    fn make_periodic(&mut self, variable: u32, word: &[Piece]) -> Checked<(usize, usize)> {
        for (facing, [own, other]) in self.openings(|other| other == variable) {
            let Some(Piece::Power(power)) = from_end(word, facing.end).into_iter().next() else {
                continue;
            };
            let found = stretch(&other, &power.base);
            let (facing, room) =
                (Facing { pieces: found.pieces, ..facing }, length(&other[..found.pieces]));
            let repeats = found.phase == 0 && other.get(found.pieces) == own.first();
            let reason = if repeats {
                Relation::Positive.of(room)
            } else {
                at_least(&room, &length_of(variable))
            };
            if found.pieces > 0
                && self.have(reason).is_ok()
                && self.known.periodic(facing, word).is_ok()
            {
                return Ok((
                    self.added(format_args!("periodic {} {}", Shown(facing), Shown(word)))?,
                    0,
                ));
            }
        }
        Err("the variable has no such period")
    }

    /// The variable is a power of one letter, with a new parameter for its exponent.
    fn make_uniform(&mut self, variable: u32, Power { base, exponent }: &Power) -> Checked {
        let ([letter], [(parameter, _)]) = (&self.names.letters(base)[..], exponent.terms()) else {
            return Err("a power has a new parameter");
        };
        let tally = Tally { variable, letter: *letter, count: self.known.unused };
        self.known.tally(tally)?;
        self.step(format_args!("tally {}", Shown(tally)))?;
        self.have(at_least(&length_of(tally.count), &length_of(variable)))?;
        let name = self.known.unused;
        self.known.uniform(variable, *letter, name)?;
        self.names.set(parameter.id, name);
        self.step(format_args!("uniform {} {} {}", Shown(variable), Shown(*letter), Shown(name)))
    }
}
