//! The cases that take the first token off a membership.
//!
//! `X w ∈ R` holds just if, for some state `q` of `R`'s automaton, `X` leads from `R` to `q` and
//! `w ∈ q`. For a power `u^n w ∈ R`, the languages after 0, 1, 2, … copies of `u` come round, and
//! each of them is a case with a progression for `n`.

use super::case::{Change, SplitCase};
use crate::base::budget::Stop;
use crate::math::regular::{Progression, Regex};
use crate::solve::words::system::languages::Languages;
use crate::solve::words::system::token::{Power, Token};
use crate::solve::words::system::{Membership, System};

/// Whether the membership of `word` must be divided now. It must if it has a power or a variable
/// twice, as it could grow without end. Once no equation is left, any must that is not a variable's
/// own.
fn is_due(word: &[Token], system: &System) -> bool {
    let mut unknown: Vec<Token> = word.iter().copied().filter(|token| !token.is_letter()).collect();
    unknown.sort_unstable();
    (system.equations.is_empty() && word.len() > 1)
        || unknown.windows(2).any(|pair| pair[0] == pair[1])
        || unknown.iter().any(|token| token.is_power())
}

impl Languages<'_> {
    /// The cases of a membership that must be divided now, if there is one: the shortest such.
    pub fn divide(&mut self, system: &System) -> Result<Option<Vec<SplitCase>>, Stop> {
        let word = |position: usize| &system.members[position].word;
        let due = (0..system.members.len()).filter(|&position| is_due(word(position), system));
        let Some(position) = due.min_by_key(|&position| word(position).len()) else {
            return Ok(None);
        };
        Ok(Some(match system.power(word(position)[0]) {
            Some(power) => self.divide_after_power(system, position, power)?,
            None => self.divide_after_variable(system, position)?,
        }))
    }

    fn divide_after_variable(
        &mut self,
        system: &System,
        position: usize,
    ) -> Result<Vec<SplitCase>, Stop> {
        let Membership { word, language } = &system.members[position];
        let (first, rest) = word.split_at(1);
        let values = self.pattern(system, &system.own_languages(), first);
        let case = |state: Regex| {
            let first = Membership { word: first.into(), language: language.path_to(&state) };
            let rest = Membership { word: rest.into(), language: state };
            SplitCase::new(-1, [Change::Members(position, vec![first, rest])])
        };
        Ok(self.automaton.reached(language, &values)?.into_iter().map(case).collect())
    }

    fn divide_after_power(
        &mut self,
        system: &System,
        position: usize,
        Power { base, exponent }: &Power,
    ) -> Result<Vec<SplitCase>, Stop> {
        let Membership { word, language } = &system.members[position];
        let orbit = self.automaton.orbit(language, &self.letters(base))?;
        let fits = |(_, state): &(Progression, Regex)| {
            if word.len() == 1 { state.has_empty_word() } else { !state.is_none() }
        };
        let case = |(copies, language)| {
            let rest = Membership { word: word[1..].into(), language };
            let changes =
                [Change::Members(position, vec![rest]), Change::Among(exponent.clone(), copies)];
            SplitCase::new(-1, changes)
        };
        Ok(orbit.into_iter().filter(fits).map(case).collect())
    }
}
