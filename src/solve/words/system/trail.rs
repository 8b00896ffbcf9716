//! The substitutions that led to a system, and the way back through them.

use std::sync::Arc;

use super::token::{Power, Token, TokenKind};
use crate::math::arith::{Assignment, Linear, Unknown};
use crate::math::text::{Letter, Text};

/// A list, latest first, whose tail is shared with the other systems on the branch.
#[derive(Clone, Default)]
pub struct Trail(Option<Arc<Link>>);

struct Link {
    substitution: Substitution,
    earlier: Trail,
}

/// On the right side, the variable or the parameter itself stands for a new one.
pub enum Substitution {
    /// The power tokens of `word` refer to these `powers`.
    Word {
        variable: usize,
        word: Box<[Token]>,
        powers: Vec<Power>,
    },
    Number(Unknown, Linear),
}

/// Words for the variables of a system, and numbers for its unknowns.
pub struct Values<'a> {
    pub alphabet: &'a [Letter],
    pub words: Vec<Text>,
    pub numbers: Assignment,
}

impl Values<'_> {
    pub fn spell(&self, word: &[Token], powers: &[Power]) -> Text {
        let part = |run: &[Token]| match run[0].kind() {
            TokenKind::Variable(variable) => self.words[variable].clone(),
            TokenKind::Power(power) => {
                let Power { base, exponent } = &powers[power];
                self.spell(base, &[]).power(exponent.value(&self.numbers).floor())
            }
            TokenKind::Letter(_) => {
                let letter = |token: &Token| Some(self.alphabet[token.as_letter()?]);
                Text::letters(run.iter().filter_map(letter).collect())
            }
        };
        Text::concat(word.chunk_by(|a, b| a.is_letter() && b.is_letter()).map(part).collect())
    }
}

impl Trail {
    fn push(&mut self, substitution: Substitution) {
        let earlier = std::mem::take(self);
        self.0 = Some(Arc::new(Link { substitution, earlier }));
    }

    fn links(&self) -> impl Iterator<Item = &Arc<Link>> {
        std::iter::successors(self.0.as_ref(), |link| link.earlier.0.as_ref())
    }

    /// The substitutions that have been added to the `earlier` trail, in order.
    pub fn since(&self, earlier: &Trail) -> Vec<&Substitution> {
        let is_new =
            |link: &&Arc<Link>| earlier.0.as_ref().is_none_or(|old| !Arc::ptr_eq(link, old));
        let mut new =
            Vec::from_iter(self.links().take_while(is_new).map(|link| &link.substitution));
        new.reverse();
        new
    }

    /// `word` refers to the `known` powers.
    pub fn assign(&mut self, variable: usize, word: &[Token], known: &[Power]) {
        let mut powers = Vec::new();
        let renumber = |&token: &Token| match token.kind() {
            TokenKind::Power(power) => {
                powers.push(known[power].clone());
                Token::power(powers.len() - 1)
            }
            _ => token,
        };
        let word = word.iter().map(renumber).collect();
        self.push(Substitution::Word { variable, word, powers });
    }

    pub fn substitute(&mut self, parameter: Unknown, value: Linear) {
        self.push(Substitution::Number(parameter, value));
    }

    /// Turns values at the end of the trail into values at its start.
    pub fn undo(&self, values: &mut Values<'_>) {
        for link in self.links() {
            match &link.substitution {
                Substitution::Word { variable, word, powers } => {
                    values.words[*variable] = values.spell(word, powers);
                }
                Substitution::Number(parameter, value) => {
                    values.numbers.insert(*parameter, value.value(&values.numbers));
                }
            }
        }
    }
}

/// Link by link, as a long list would overflow the stack.
impl Drop for Trail {
    fn drop(&mut self) {
        while let Some(mut link) = self.0.take().and_then(Arc::into_inner) {
            self.0 = link.earlier.0.take();
        }
    }
}
