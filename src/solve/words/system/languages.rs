//! Regular constraints in the word search.
//!
//! A membership `w ∈ R` goes through every substitution, as the equations do. `infer::memberships`
//! takes the letters off its ends by derivatives, and refutes a system in which the variables' own
//! languages leave no word for a membership or an equation. `split::membership` divides a
//! membership among its tokens, and `split::last_words` finds words for variables that have only a
//! language and a length each. This file has what those three share.
//!
//! A word in which a variable repeats is divided at once. So only finitely many memberships can
//! arise from each, and a search that comes round without them does so with them.

use rustc_hash::FxHashMap;

use super::token::{Token, TokenKind};
use super::{FIRST_NUMBER, Membership, System};
use crate::base::budget::{Budget, Stop};
use crate::math::arith::{Constraint, Unknown};
use crate::math::regular::{Automaton, Count, Progression, Regex};
use crate::math::text::Letter;

/// The automaton's work for a conclusion that the search can do without.
pub const GLANCE: u64 = 4_000;
/// What a step of the automaton counts for in the work of the search.
pub const STEP_WORK: u64 = 20;

/// The unknowns that only say the lengths of languages are numbered from here, above all
/// parameters.
const FIRST_HULL_UNKNOWN: u32 = 3 * FIRST_NUMBER;

/// What the searches of one problem know about its languages.
pub struct Languages<'a> {
    pub automaton: Automaton,
    pub alphabet: &'a [Letter],
    /// Whether the problem has a regular constraint, and so just the letters of SMT-LIB.
    pub is_bounded: bool,
    /// One progression that holds all the lengths of each language.
    hulls: FxHashMap<Regex, Progression>,
    /// For each language that has had a [`GLANCE`], whether that showed it to be empty.
    pub glances: FxHashMap<Regex, bool>,
    /// The automaton's work that has been handed on.
    counted: u64,
}

/// The language of each variable that has one of its own.
pub type OwnLanguages = FxHashMap<Token, Regex>;

impl System {
    pub fn own_languages(&self) -> OwnLanguages {
        let own = |Membership { word, language }: &Membership| match word[..] {
            [token] => token.as_variable().map(|_| (token, language.clone())),
            _ => None,
        };
        self.members.iter().filter_map(own).collect()
    }
}

impl<'a> Languages<'a> {
    pub fn new(alphabet: &'a [Letter], is_bounded: bool, budget: &Budget) -> Self {
        Languages {
            automaton: Automaton::new(budget),
            alphabet,
            is_bounded,
            hulls: FxHashMap::default(),
            glances: FxHashMap::default(),
            counted: 0,
        }
    }

    /// The work since this was last asked.
    pub fn take_work(&mut self) -> u64 {
        let steps = self.automaton.work() - self.counted;
        self.counted += steps;
        STEP_WORK * steps
    }

    pub fn letters(&self, tokens: &[Token]) -> Vec<Letter> {
        tokens.iter().filter_map(|token| Some(self.alphabet[token.as_letter()?])).collect()
    }

    /// A language that holds every value of `word`.
    pub fn pattern(&self, system: &System, own: &OwnLanguages, word: &[Token]) -> Regex {
        Regex::concat(word.iter().map(|token| match token.kind() {
            TokenKind::Letter(letter) => Regex::word(&[self.alphabet[letter]]),
            TokenKind::Variable(variable) => {
                let least = Count::at_least(system.non_empty[variable].into());
                let any = Regex::any_letter().repeat(least);
                match own.get(token) {
                    Some(language) if least == Count::ANY || !language.has_empty_word() => {
                        language.clone()
                    }
                    Some(language) => language.and(&any),
                    None => any,
                }
            }
            TokenKind::Power(power) => {
                Regex::word(&self.letters(&system.powers[power].base)).repeat(Count::ANY)
            }
        }))
    }

    /// What the memberships say about lengths.
    pub fn length_facts(&mut self, system: &System) -> Result<Vec<Constraint>, Stop> {
        let mut facts = Vec::new();
        for (Membership { word, language }, id) in system.members.iter().zip(FIRST_HULL_UNKNOWN..) {
            let hull = match self.hulls.get(language) {
                Some(&hull) => hull,
                None => self.automaton.hull(language, GLANCE)?,
            };
            self.hulls.insert(language.clone(), hull);
            facts.extend(hull.constraints(&system.length(word), || Unknown::natural(id).into()));
        }
        Ok(facts)
    }
}
