//! What follows from the memberships without cases.
//!
//! `a w ∈ R` says the same as `w ∈ a⁻¹R`, with Brzozowski's derivative, and two memberships of one
//! word say the same as one in the intersection. A variable's *own* language is that of the
//! membership of just that variable. Put in for each variable, the own languages make a language
//! that holds every value of a word. If that has nothing in common with the word's membership, or
//! with that of the other side of an equation, the system has no solution.

use super::Effect;
use super::justification::Contradiction;
use crate::base::budget::{Budget, Stop};
use crate::math::arith::Constraint;
use crate::math::regular::{Letters, Regex};
use crate::math::text::{End, Letter, Place};
use crate::solve::words::system::guard::Guard;
use crate::solve::words::system::languages::{GLANCE, Languages, OwnLanguages};
use crate::solve::words::system::token::{Token, all_are_letters, cut, read};
use crate::solve::words::system::{Membership, System, length_unknown};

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
        if !intersect(&mut system.members) {
            return Ok(system.refute(|_| Contradiction::Languages));
        }
        let own = system.own_languages();
        let effect = settle_emptiness(system, &own, self.automaton.budget())?;
        if effect == Effect::Nothing && self.leave_no_word(system, &own)? {
            return Ok(system.refute(|_| Contradiction::Languages));
        }
        Ok(effect)
    }

    /// A guard with a constant side is a membership, and becomes one if languages bear on it.
    fn absorb_guards(&self, system: &mut System) {
        // Elsewhere each variable gets a letter of its own. In a crowded alphabet there may be
        // none.
        let is_crowded = self.alphabet.len() > Letter::LAST_CODE as usize / 2;
        let mut has_language = vec![is_crowded; system.non_empty.len()];
        let tokens = system.members.iter().flat_map(|member| &member.word);
        for variable in tokens.filter_map(|token| token.as_variable()) {
            has_language[variable] = true;
        }
        for guard in std::mem::take(&mut system.guards) {
            match self.as_membership(&guard, system, &has_language) {
                Some(membership) => system.members.push(membership),
                None => system.guards.push(guard),
            }
        }
    }

    /// `ab` is no prefix of X just if `X ∉ ab.*`, and X is no prefix of `ab` just if
    /// `X ∉ {ε, a, ab}`.
    fn as_membership(
        &self,
        guard: &Guard,
        system: &System,
        has_language: &[bool],
    ) -> Option<Membership> {
        let Guard::Absent { place, sides: [part, whole], .. } = guard else { return None };
        let meets_language = |word: &[Token]| {
            word.iter().filter_map(|token| token.as_variable()).any(|x| has_language[x])
        };
        let (word, barred) = if all_are_letters(part) && meets_language(whole) {
            (whole, Regex::word(&self.letters(part)).around(*place))
        } else if !all_are_letters(whole) || !meets_language(part) {
            return None;
        } else if *place == Place::Anywhere && has_length_one(part, system) {
            (part, Regex::letter(Letters::of(self.letters(whole))))
        } else {
            (part, Regex::inside(&self.letters(whole), *place))
        };
        Some(Membership { word: word.clone(), language: barred.complement() })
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
    fn leave_no_word(&mut self, system: &System, own: &OwnLanguages) -> Result<bool, Stop> {
        let values = |word: &[Token]| self.pattern(system, own, word);
        let mut intersections = Vec::new();
        for Membership { word, language } in &system.members {
            let is_own = matches!(word[..], [token] if own.contains_key(&token));
            intersections.push(if is_own { values(word) } else { values(word).and(language) });
        }
        for [left, right] in &system.equations {
            if left.len() + right.len() <= LONGEST_COMPARED
                && left.iter().chain(right).any(|token| own.contains_key(token))
            {
                intersections.push(values(left).and(&values(right)));
            }
        }
        for language in intersections {
            if self.is_plainly_empty(language)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_plainly_empty(&mut self, language: Regex) -> Result<bool, Stop> {
        if let Some(&known) = self.glances.get(&language) {
            return Ok(known);
        }
        let verdict = self.automaton.attempt(GLANCE, |automaton| automaton.is_empty(&language))?;
        let is_empty = verdict == Some(true);
        self.glances.insert(language, is_empty);
        Ok(is_empty)
    }
}

/// Whether `word` is one variable, and a constraint gives that the length 1.
fn has_length_one(word: &[Token], system: &System) -> bool {
    let [token] = word else { return false };
    let Some(variable) = token.as_variable() else { return false };
    let is_shortest = Constraint::zero(length_unknown(variable).into());
    system.non_empty[variable] && system.constraints.contains(&is_shortest)
}

/// Leaves one membership for each word, and none that plainly holds. Returns `false` if one plainly
/// fails.
fn intersect(members: &mut Vec<Membership>) -> bool {
    let mut all = std::mem::take(members);
    all.sort_by(|a, b| a.word.cmp(&b.word));
    for alike in all.chunk_by(|a, b| a.word == b.word) {
        let language = Regex::inter(alike.iter().map(|member| member.language.clone()));
        let word = alike[0].word.clone();
        if language.is_none() || (word.is_empty() && !language.has_empty_word()) {
            return false;
        }
        if !word.is_empty() && !language.is_all() {
            members.push(Membership { word, language });
        }
    }
    true
}

/// Tells the system which variables their languages make empty, or not empty.
fn settle_emptiness(
    system: &mut System,
    own: &OwnLanguages,
    budget: &Budget,
) -> Result<Effect, Stop> {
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
