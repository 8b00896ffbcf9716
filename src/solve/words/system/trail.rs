//! The substitutions that led to a system, and the way back through them.

use std::sync::Arc;

use super::token::{Kind, Power, Token};
use crate::math::arith::{Assignment, Linear, Unknown};
use crate::math::text::{Letter, Text};

/// A list, latest first, whose tail is shared with the other systems on the branch.
#[derive(Clone, Default)]
pub struct Trail(Option<Arc<(Entry, Trail)>>);

enum Entry {
    Word { variable: usize, word: Box<[Token]>, powers: Vec<Power> },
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
            Kind::Variable(variable) => self.words[variable].clone(),
            Kind::Power(power) => {
                let Power { base, exponent } = &powers[power];
                self.spell(base, &[]).power(exponent.value(&self.numbers).floor())
            }
            Kind::Letter(_) => {
                let letter = |token: &Token| Some(self.alphabet[token.as_letter()?]);
                Text::letters(run.iter().filter_map(letter).collect())
            }
        };
        Text::concat(word.chunk_by(|a, b| a.is_letter() && b.is_letter()).map(part).collect())
    }
}

impl Trail {
    fn push(&mut self, entry: Entry) {
        *self = Trail(Some(Arc::new((entry, std::mem::take(self)))));
    }

    /// `word` refers to the `known` powers.
    pub fn assign(&mut self, variable: usize, word: &[Token], known: &[Power]) {
        let mut powers = Vec::new();
        let renumber = |&token: &Token| match token.kind() {
            Kind::Power(power) => {
                powers.push(known[power].clone());
                Token::power(powers.len() - 1)
            }
            _ => token,
        };
        let word = word.iter().map(renumber).collect();
        self.push(Entry::Word { variable, word, powers });
    }

    pub fn substitute(&mut self, parameter: Unknown, value: Linear) {
        self.push(Entry::Number(parameter, value));
    }

    /// Turns values at the end of the trail into values at its start.
    pub fn undo(&self, values: &mut Values<'_>) {
        for link in std::iter::successors(self.0.as_ref(), |link| link.1.0.as_ref()) {
            match &link.0 {
                Entry::Word { variable, word, powers } => {
                    values.words[*variable] = values.spell(word, powers);
                }
                Entry::Number(parameter, value) => {
                    values.numbers.insert(*parameter, value.value(&values.numbers));
                }
            }
        }
    }
}

/// Link by link, as a long list would overflow the stack.
impl Drop for Trail {
    fn drop(&mut self) {
        while let Some((_, mut rest)) = self.0.take().and_then(Arc::into_inner) {
            self.0 = rest.0.take();
        }
    }
}
