//! The cases that take the first token off a membership.
//!
//! `X w ∈ R` holds just if, for some state `q` of `R`'s automaton, `X` leads from `R` to `q` and
//! `w ∈ q`. For a power `u^n w ∈ R`, the languages after 0, 1, 2, … copies of `u` come round, and
//! each of them is a case with a progression for `n`.

use super::case::{Case, Change};
use crate::base::budget::Stop;
use crate::math::regular::{Progression, Regex};
use crate::solve::words::system::languages::Languages;
use crate::solve::words::system::token::{Kind, Power, Token};
use crate::solve::words::system::{Membership, System};

impl Languages<'_> {
    /// The cases of a membership that must be cut now, if there is one. Without equations that is
    /// any that is not a variable's own.
    pub fn cut(&mut self, system: &System) -> Result<Option<Vec<Case>>, Stop> {
        let is_due = |&position: &usize| {
            let word = &system.members[position].word;
            let mut variables: Vec<Token> =
                word.iter().copied().filter(|t| !t.is_letter()).collect();
            variables.sort_unstable();
            (system.equations.is_empty() && word.len() > 1)
                || variables.windows(2).any(|pair| pair[0] == pair[1])
                || variables.iter().any(|token| token.as_variable().is_none())
        };
        let due = (0..system.members.len()).filter(is_due);
        let Some(position) = due.min_by_key(|&position| system.members[position].word.len()) else {
            return Ok(None);
        };
        Ok(Some(match system.members[position].word[0].kind() {
            Kind::Power(power) => self.cut_power(system, position, &system.powers[power])?,
            _ => self.cut_variable(system, position)?,
        }))
    }

    fn cut_variable(&mut self, system: &System, position: usize) -> Result<Vec<Case>, Stop> {
        let Membership { word, language } = &system.members[position];
        let (first, rest) = word.split_at(1);
        let values = self.pattern(system, &system.own_languages(), first);
        let case = |state: Regex| {
            let first = Membership { word: first.into(), language: language.path_to(&state) };
            let rest = Membership { word: rest.into(), language: state };
            Case::new(-1, [Change::Members(position, vec![first, rest])])
        };
        Ok(self.automaton.reached(language, &values)?.into_iter().map(case).collect())
    }

    fn cut_power(
        &mut self,
        system: &System,
        position: usize,
        Power { base, exponent }: &Power,
    ) -> Result<Vec<Case>, Stop> {
        let Membership { word, language } = &system.members[position];
        let orbit = self.automaton.orbit(language, &self.letters(base))?;
        let fits = |(_, state): &(Progression, Regex)| {
            if word.len() == 1 { state.has_empty_word() } else { !state.is_none() }
        };
        let case = |(copies, language)| {
            let rest = Membership { word: word[1..].into(), language };
            let changes =
                [Change::Members(position, vec![rest]), Change::Among(exponent.clone(), copies)];
            Case::new(-1, changes)
        };
        Ok(orbit.into_iter().filter(fits).map(case).collect())
    }
}
