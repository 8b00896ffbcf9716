//! The cases of a system. Together they keep every solution.
//!
//! | what is split | where |
//! |---|---|
//! | A variable at an end of an equation, facing letters or a power | [`variable`] |
//! | Two variables that face each other, and whatever a user's split matches | `laws::file_splits` |
//! | A power at an end of an equation, facing letters or a power | [`power`] |
//! | A membership of several tokens | [`membership`] |
//! | A guard that fails on the words found, when no equation is left | [`broken_guard`] |
//! | The same, and lengths, beside regular constraints | [`last_words`] |
//!
//! A [case](case::SplitCase) is data. It is applied only when a search comes to it.

pub mod broken_guard;
pub mod case;
pub mod last_words;
mod membership;
mod power;
#[cfg(test)]
mod tests;
pub mod variable;

use self::case::SplitCase;
use super::laws::file_splits::BuiltInSplits;
use super::system::System;
use super::system::site::Site;
use super::system::token::TokenKind;

/// How many letters are compared to rule a case out. More cost time at every site, and save
/// building a system that is refuted at once.
pub const LOOKAHEAD: usize = 48;

/// How a system is split. Given the system, its cases follow from this.
#[derive(Clone, Copy)]
pub enum Choice {
    /// A membership had to be divided, or no equation is left.
    Forced,
    At(Site),
    /// By the first of the user's splits that applies, which has this number among the rules.
    UserSplit(usize),
    /// Not at all, as counting refutes it with at most so many unknowns.
    Unbalanced {
        most_counts: usize,
    },
}

/// The cases of a system. If there are none, it has no solution.
pub struct Split {
    pub choice: Choice,
    pub cases: Vec<SplitCase>,
}

/// Splits a system at one site.
#[derive(Clone, Copy)]
pub struct Splitter<'a> {
    pub system: &'a System,
    pub site: Site,
    /// Whether to leave out the cases that the next few letters rule out.
    pub looks_ahead: bool,
}

impl<'a> Splitter<'a> {
    pub fn new(system: &'a System, site: Site) -> Self {
        Splitter { system, site, looks_ahead: true }
    }

    pub fn with_all_cases(system: &'a System, site: Site) -> Self {
        Splitter { system, site, looks_ahead: false }
    }

    /// `None` if what is there is left to the laws, as cancelling is, or if the rule files have no
    /// split for it.
    pub fn split(self, built_in: &BuiltInSplits) -> Option<Split> {
        use TokenKind::{Letter, Power, Variable};
        let Splitter { system, site, .. } = self;
        let left = system.token_at(site, 0)?;
        let right = system.token_at(site, 1)?;
        if left == right {
            return None;
        }
        let mut cases = match (left.kind(), right.kind()) {
            (Letter(_), Letter(_)) => return None,
            (Variable(x), Variable(y)) => built_in.for_variables(system, site, [x, y])?,
            (Variable(_), Letter(_)) | (Letter(_), Variable(_))
                if !built_in.has_split_for_letter(site.end) =>
            {
                return None;
            }
            (Variable(variable), _) => self.variable_and_word(variable, 0),
            (_, Variable(variable)) => self.variable_and_word(variable, 1),
            (Power(power), _) => self.power_and_word(&system.powers[power], 0),
            (_, Power(power)) => self.power_and_word(&system.powers[power], 1),
        };
        cases.shrink_to_fit();
        Some(Split { choice: Choice::At(site), cases })
    }
}
