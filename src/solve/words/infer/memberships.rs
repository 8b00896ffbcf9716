//! What follows from the memberships without cases.

use crate::base::budget::{Budget, Stop};
use crate::math::arith::{Constraint, Unknown};
use crate::math::regular::{Letters, Regex};
use crate::math::text::{End, Letter, Place};
use crate::solve::words::system::guard::Guard;
use crate::solve::words::system::languages::{GLANCE, Languages, Own};
use crate::solve::words::system::token::{Token, cut, read};
use crate::solve::words::system::{Effect, Membership, System};

/// A longer equation is not compared as two languages, which takes the product of its sides.
const LONGEST_COMPARED: usize = 64;

impl Languages<'_> {
    pub fn settle(&mut self, system: &mut System) -> Result<Effect, Stop> {
        if !self.is_bounded {
            return Ok(Effect::Nothing);
        }
        self.absorb_guards(system);
        for member in &mut system.members {
            self.automaton.budget().check()?;
            self.trim(member)?;
        }
        let mut members = std::mem::take(&mut system.members);
        members.sort_by(|a, b| a.word.cmp(&b.word));
        for alike in members.chunk_by(|a, b| a.word == b.word) {
            let language = Regex::inter(alike.iter().map(|member| member.language.clone()));
            let word = alike[0].word.clone();
            if language.is_none() || (word.is_empty() && !language.has_empty_word()) {
                return Ok(Effect::Refuted);
            }
            if !word.is_empty() && !language.is_all() {
                system.members.push(Membership { word, language });
            }
        }
        let own = system.own_languages();
        match settle_emptiness(system, &own, self.automaton.budget())? {
            Effect::Nothing => self.compare(system, &own).map(Effect::refuted_if),
            effect => Ok(effect),
        }
    }

    /// A guard with a constant side is a membership, and becomes one if languages bear on it.
    fn absorb_guards(&self, system: &mut System) {
        let is_crowded = self.alphabet.len() > Letter::LAST_CODE as usize / 2;
        let mut is_bound = vec![is_crowded; system.non_empty.len()];
        let tokens = system.members.iter().flat_map(|member| &member.word);
        tokens.filter_map(|token| token.as_variable()).for_each(|x| is_bound[x] = true);
        let is_constant = |word: &[Token]| word.iter().all(|token| token.is_letter());
        let has_language = |word: &[Token]| {
            word.iter().filter_map(|token| token.as_variable()).any(|x| is_bound[x])
        };
        let is_letter = |word: &[Token]| {
            let [token] = word else { return false };
            let Some(variable) = token.as_variable() else { return false };
            let is_shortest = Constraint::zero(Unknown::natural(variable as u32).into());
            system.non_empty[variable] && system.constraints.contains(&is_shortest)
        };
        system.guards.retain(|guard| {
            let Guard::Absent { place, sides: [part, whole], .. } = guard else { return true };
            let (word, barred) = if is_constant(part) && has_language(whole) {
                (whole, Regex::word(&self.letters(part)).around(*place))
            } else if is_constant(whole)
                && has_language(part)
                && *place == Place::Anywhere
                && is_letter(part)
            {
                (part, Regex::letter(Letters::of(self.letters(whole))))
            } else if is_constant(whole) && has_language(part) {
                (part, Regex::inside(&self.letters(whole), *place))
            } else {
                return true;
            };
            system.members.push(Membership { word: word.clone(), language: barred.complement() });
            false
        });
    }

    /// Takes the letters off both ends.
    fn trim(&mut self, Membership { word, language }: &mut Membership) -> Result<(), Stop> {
        for end in End::BOTH {
            let count = read(word, end).take_while(|token| token.is_letter()).count();
            if count > 0 {
                let [letters, rest] = cut(word, end, count);
                *language = self.automaton.past(language, &self.letters(letters), end)?;
                *word = rest.into();
            }
        }
        Ok(())
    }

    /// Whether the variables' own languages leave no word for a membership or an equation.
    fn compare(&mut self, system: &System, own: &Own) -> Result<bool, Stop> {
        let pattern = |word: &[Token]| self.pattern(system, own, word);
        let members = system.members.iter().map(|Membership { word, language }| match word[..] {
            [token] if own.contains_key(&token) => pattern(word),
            _ => pattern(word).and(language),
        });
        let equations = system.equations.iter().filter(|[left, right]| {
            left.len() + right.len() <= LONGEST_COMPARED
                && left.iter().chain(right).any(|token| own.contains_key(token))
        });
        let equations = equations.map(|[left, right]| pattern(left).and(&pattern(right)));
        for common in Vec::from_iter(members.chain(equations)) {
            let is_empty = match self.glances.get(&common) {
                Some(&known) => known,
                None => self.automaton.attempt(GLANCE, |it| it.is_empty(&common))? == Some(true),
            };
            self.glances.insert(common, is_empty);
            if is_empty {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Tells the system which variables their languages make empty, or not empty.
fn settle_emptiness(system: &mut System, own: &Own, budget: &Budget) -> Result<Effect, Stop> {
    let mut effect = Effect::Nothing;
    for variable in 0..system.non_empty.len() {
        let Some(language) = own.get(&Token::variable(variable)) else { continue };
        if language.bounds().most == Some(0) {
            system.assign(variable, &[]);
        } else if !language.has_empty_word() && !system.non_empty[variable] {
            system.require_non_empty(variable);
        } else {
            continue;
        }
        budget.check()?;
        effect = Effect::Changed;
    }
    Ok(effect)
}
