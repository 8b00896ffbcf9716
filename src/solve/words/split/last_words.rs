//! Words for a system in which each membership is a variable's own, and no equation is left.
//!
//! Arithmetic proposes lengths. If a language has no word of its length, the cases are the
//! progressions of its lengths. If the words break a guard, the cases are the letters that a
//! variable may have at one end: of the letters that nothing tells apart, one stands for all.

use rustc_hash::FxHashSet;

use super::case::{Case, Change};
use crate::base::budget::{Budget, Stop};
use crate::math::arith::{self, Constraint, Linear, Unknown};
use crate::math::regular::{Letters, Regex};
use crate::math::text::{End, Letter, Text};
use crate::solve::words::search::measure::Descent;
use crate::solve::words::system::System;
use crate::solve::words::system::encoding::Encoding;
use crate::solve::words::system::guard::Guard;
use crate::solve::words::system::languages::{Languages, Own};
use crate::solve::words::system::token::{Token, read, written};
use crate::solve::words::system::trail::Values;

/// The automaton's work for all the lengths of a language. Past it, they are tried one by one.
const SURVEY: u64 = 400_000;

pub enum Leaf<'a> {
    Solved(Values<'a>),
    Split(Vec<Case>),
}

impl Languages<'_> {
    pub fn leaf<'e>(
        &mut self,
        system: &System,
        encoding: &'e Encoding,
        budget: &Budget,
    ) -> Result<Leaf<'e>, Stop> {
        let mut facts = system.constraints.clone();
        if !facts.is_empty() {
            facts.extend(self.length_facts(system)?);
        }
        let Some(numbers) = arith::solve(&facts, budget)? else {
            return Ok(Leaf::Split(Vec::new()));
        };
        let (mut values, mut own) = (encoding.values(system, numbers), system.own_languages());
        if let Some(cases) = self.spell(system, &mut own, &mut values)? {
            return Ok(Leaf::Split(cases));
        }
        for (position, guard) in system.guards.iter().enumerate() {
            if !guard.holds(&system.powers, &values, budget)? {
                let cases = system.repairs(position, &values);
                let is_open = cases.is_empty();
                return Ok(Leaf::Split(if is_open {
                    self.by_letter(system, &own, guard)?
                } else {
                    cases
                }));
            }
        }
        Ok(Leaf::Solved(values))
    }

    /// Puts words of their languages into `values`, or gives the cases for a length that has none.
    /// A variable for which no letter of its own is left counts as having a language from here on.
    fn spell(
        &mut self,
        system: &System,
        own: &mut Own,
        values: &mut Values<'_>,
    ) -> Result<Option<Vec<Case>>, Stop> {
        let guarded: FxHashSet<Token> =
            system.guards.iter().flat_map(Guard::sides).flatten().copied().collect();
        let measured: FxHashSet<Unknown> =
            system.constraints.iter().flat_map(|constraint| constraint.expr.unknowns()).collect();
        let mut taken: FxHashSet<Letter> = self.named_letters(system).into_iter().collect();
        for variable in 0..system.non_empty.len() {
            let (token, word) = (Token::variable(variable), &mut values.words[variable]);
            if word.letter_at(End::First).is_some_and(|letter| letter.code().is_none()) {
                own.entry(token).or_insert_with(Regex::all);
            }
            if !own.contains_key(&token) {
                continue;
            }
            self.automaton.budget().check()?;
            let pick = |letters: &Letters| {
                let is_free =
                    |letter: &Letter| !guarded.contains(&token) || !taken.contains(letter);
                letters.iter().find(is_free).unwrap_or_else(|| letters.first())
            };
            let language = self.pattern(system, own, &[token]);
            let found = if measured.contains(&Unknown::natural(variable as u32)) {
                match self.automaton.word_of_length(&language, word.length(), pick)? {
                    None => return self.by_length(system, token, &language, word).map(Some),
                    found => found,
                }
            } else {
                self.automaton.short_word(&language, pick)?
            };
            let Some(found) = found else { return Ok(Some(Vec::new())) };
            taken.extend(End::BOTH.into_iter().filter_map(|end| found.letter_at(end)));
            *word = found;
        }
        Ok(None)
    }

    /// Cases in which `variable` is not as long as `failed`.
    fn by_length(
        &mut self,
        system: &System,
        variable: Token,
        language: &Regex,
        failed: &Text,
    ) -> Result<Vec<Case>, Stop> {
        let width = system.width(variable);
        Ok(match self.automaton.attempt(SURVEY, |automaton| automaton.lengths(language))? {
            Some(lengths) => {
                let case = |lengths| Case::new(0, [Change::Among(width.clone(), lengths)]);
                lengths.into_iter().map(case).collect()
            }
            None => {
                let same = Constraint::zero(&width - &Linear::number(failed.length().clone()));
                vec![Case::new(0, [Change::Require(same.negated())])]
            }
        })
    }

    /// The letters that are written in a system, outside its languages.
    fn named_letters(&self, system: &System) -> Vec<Letter> {
        let barred = system.guards.iter().flat_map(|guard| match guard {
            Guard::Clause { barred, .. } => &barred[..],
            Guard::Absent { .. } => &[],
        });
        let words = system.words().chain(barred.map(|(_, letters)| letters)).map(|word| &word[..]);
        let bases = system.powers.iter().map(|power| &power.base[..]);
        words.chain(bases).flat_map(|word| self.letters(word)).collect()
    }

    /// The cases for the outermost variable of `guard` that has a language; none if none has.
    fn by_letter(&self, system: &System, own: &Own, guard: &Guard) -> Result<Vec<Case>, Stop> {
        let end = match guard {
            Guard::Absent { place, .. } => {
                End::BOTH.into_iter().find(|&end| place.is_anchored(end))
            }
            Guard::Clause { barred, .. } => barred.first().map(|&(end, _)| end),
        };
        let end = end.unwrap_or(End::First);
        let places = guard.sides().iter().flat_map(|side| read(side, end).enumerate());
        let bound = places.filter(|(_, token)| own.contains_key(token));
        let Some(variable) = bound.min().and_then(|(_, token)| token.as_variable()) else {
            return Ok(Vec::new());
        };
        let named = Letters::of(self.named_letters(system));
        let possible = own[&Token::variable(variable)].letters();
        let mut letters: Vec<usize> =
            (0..self.alphabet.len()).filter(|&at| named.contains(self.alphabet[at])).collect();
        let sets = Vec::from_iter(Regex::sets(own.values()));
        for class in Letters::classes(&sets, self.automaton.budget())? {
            let unnamed = class.letters.without(&named).and(&possible);
            if !unnamed.is_empty() {
                let spare = self.alphabet.iter().position(|&letter| unnamed.contains(letter));
                let lack = || Stop::Incomplete("the disequations need too many letters".into());
                letters.push(spare.ok_or_else(lack)?);
            }
        }
        letters.retain(|&at| possible.contains(self.alphabet[at]));
        let case = |letter: usize| {
            let word = written([Token::letter(letter), Token::variable(variable)], end);
            Case::new(0, [Change::Assign(variable, word)]).lowering(Descent::Variables)
        };
        let empty = Case::new(-1, [Change::Assign(variable, Vec::new())]);
        let empty = (!system.non_empty[variable]).then_some(empty);
        Ok(empty.into_iter().chain(letters.into_iter().map(case)).collect())
    }
}
