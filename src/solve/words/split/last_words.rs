//! Words for a system in which no equation is left, and each membership is a variable's own.
//!
//! Arithmetic proposes lengths. If a language has no word of its length, the cases are the
//! progressions of its lengths. If the words break a guard, the cases are those of a [broken
//! guard](super::broken_guard). Beside languages a variable may lack a letter of its own, and then
//! they are the letters that it may have at one end. Of the letters that nothing tells apart, one
//! stands for all.

use rustc_hash::FxHashSet;

use super::broken_guard::{BrokenGuard, first_broken};
use super::case::{Change, SplitCase};
use crate::base::budget::{Budget, Stop};
use crate::math::arith::{self, Constraint, Linear, Unknown};
use crate::math::regular::{Letters, Regex};
use crate::math::text::{End, Letter, Text};
use crate::solve::words::search::measure::Descent;
use crate::solve::words::system::encoding::Encoding;
use crate::solve::words::system::guard::Guard;
use crate::solve::words::system::languages::{Languages, OwnLanguages};
use crate::solve::words::system::token::{Token, read, written};
use crate::solve::words::system::trail::Values;
use crate::solve::words::system::{System, length_unknown};

/// The automaton's work for all the lengths of a language. Past it, they are tried one by one.
const SURVEY: u64 = 400_000;

pub enum LastWords<'a> {
    Found(Values<'a>),
    Split(Vec<SplitCase>),
}

impl Languages<'_> {
    pub fn last_words<'e>(
        &mut self,
        system: &System,
        encoding: &'e Encoding,
        budget: &Budget,
    ) -> Result<LastWords<'e>, Stop> {
        let mut constraints = system.constraints.clone();
        if !constraints.is_empty() {
            constraints.extend(self.length_facts(system)?);
        }
        let Some(numbers) = arith::solve(&constraints, budget)? else {
            return Ok(LastWords::Split(Vec::new()));
        };
        let mut values = encoding.values(system, numbers);
        let mut own = system.own_languages();
        if self.is_bounded
            && let Some(cases) = self.spell(system, &mut own, &mut values)?
        {
            return Ok(LastWords::Split(cases));
        }
        let Some(position) = first_broken(system, &values, budget)? else {
            return Ok(LastWords::Found(values));
        };
        let mut cases = BrokenGuard { system, position, values: &values }.cases();
        if cases.is_empty() {
            cases = self.by_letter(system, &own, &system.guards[position])?;
        }
        Ok(LastWords::Split(cases))
    }

    /// Puts words of their languages into `values`, or gives the cases for a length that has none.
    /// A variable for which no letter of its own is left counts as having a language from here on.
    fn spell(
        &mut self,
        system: &System,
        own: &mut OwnLanguages,
        values: &mut Values<'_>,
    ) -> Result<Option<Vec<SplitCase>>, Stop> {
        let guarded: FxHashSet<Token> =
            system.guards.iter().flat_map(Guard::sides).flatten().copied().collect();
        let measured: FxHashSet<Unknown> =
            system.constraints.iter().flat_map(|constraint| constraint.expr.unknowns()).collect();
        let mut taken: FxHashSet<Letter> = self.named_letters(system).into_iter().collect();
        for variable in 0..system.non_empty.len() {
            let token = Token::variable(variable);
            let word = &mut values.words[variable];
            if word.letter_at(End::First).is_some_and(|letter| letter.code().is_none()) {
                own.entry(token).or_insert_with(Regex::all);
            }
            if !own.contains_key(&token) {
                continue;
            }
            self.automaton.budget().check()?;
            // A variable in a guard gets letters that no other has at its ends, as far as there are
            // any.
            let pick = |letters: &Letters| {
                let is_free =
                    |letter: &Letter| !guarded.contains(&token) || !taken.contains(letter);
                letters.iter().find(is_free).unwrap_or_else(|| letters.first())
            };
            let language = self.pattern(system, own, &[token]);
            let found = if measured.contains(&length_unknown(variable)) {
                let Some(found) = self.automaton.word_of_length(&language, word.length(), pick)?
                else {
                    return self.by_length(system, token, &language, word).map(Some);
                };
                found
            } else {
                let Some(found) = self.automaton.short_word(&language, pick)? else {
                    return Ok(Some(Vec::new()));
                };
                found
            };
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
    ) -> Result<Vec<SplitCase>, Stop> {
        let width = system.width(variable);
        Ok(match self.automaton.attempt(SURVEY, |automaton| automaton.lengths(language))? {
            Some(lengths) => {
                let case = |lengths| SplitCase::new(0, [Change::Among(width.clone(), lengths)]);
                lengths.into_iter().map(case).collect()
            }
            None => {
                let same = Constraint::zero(&width - &Linear::number(failed.length().clone()));
                vec![SplitCase::new(0, [Change::Require(same.negated())])]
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
    fn by_letter(
        &self,
        system: &System,
        own: &OwnLanguages,
        guard: &Guard,
    ) -> Result<Vec<SplitCase>, Stop> {
        let end = match guard {
            Guard::Absent { place, .. } => {
                End::BOTH.into_iter().find(|&end| place.is_anchored(end))
            }
            Guard::Clause { barred, .. } => barred.first().map(|&(end, _)| end),
        };
        let end = end.unwrap_or(End::First);
        let places = guard.sides().iter().flat_map(|side| read(side, end).enumerate());
        let with_language = places.filter(|(_, token)| own.contains_key(token));
        let Some(variable) = with_language.min().and_then(|(_, token)| token.as_variable()) else {
            return Ok(Vec::new());
        };
        let case = |letter: usize| {
            let word = written([Token::letter(letter), Token::variable(variable)], end);
            SplitCase::new(0, [Change::Assign(variable, word)]).lowering(Descent::Variables)
        };
        let mut cases = Vec::new();
        if !system.non_empty[variable] {
            cases.push(SplitCase::new(-1, [Change::Erase(variable)]));
        }
        let possible = own[&Token::variable(variable)].letters();
        cases.extend(self.representatives(system, own, &possible)?.into_iter().map(case));
        Ok(cases)
    }

    /// Of the `possible` letters, those that are written in the system, and one other of each class
    /// that the languages make. They are given by their positions in the alphabet.
    fn representatives(
        &self,
        system: &System,
        own: &OwnLanguages,
        possible: &Letters,
    ) -> Result<Vec<usize>, Stop> {
        let named = Letters::of(self.named_letters(system));
        let mut letters: Vec<usize> =
            (0..self.alphabet.len()).filter(|&at| named.contains(self.alphabet[at])).collect();
        let sets = Vec::from_iter(Regex::sets(own.values()));
        for class in Letters::classes(&sets, self.automaton.budget())? {
            let unnamed = class.letters.without(&named).and(possible);
            if !unnamed.is_empty() {
                let spare = self.alphabet.iter().position(|&letter| unnamed.contains(letter));
                let lack = || Stop::Incomplete("the disequations need too many letters".into());
                letters.push(spare.ok_or_else(lack)?);
            }
        }
        letters.retain(|&at| possible.contains(self.alphabet[at]));
        Ok(letters)
    }
}
