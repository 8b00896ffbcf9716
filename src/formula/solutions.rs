//! The model of a formula, as a solution of the state or the Woorpje file that it was read from.

use indexmap::IndexMap;

use super::{Function, Interpretation, Value, states, woorpje};
use crate::calculus::state::{IndexValues, Solution, Variable};
use crate::math::text::{Letter, Text};

/// The value of a constant that is a word. It is empty if the model does not mention the constant.
fn word(model: &Interpretation, constant: Function) -> Text {
    match model.rows(constant).first() {
        Some((_, Value::Text(text))) => text.clone(),
        _ => Text::default(),
    }
}

impl states::Formula {
    /// The word of each variable, sorted by the variables.
    pub fn solution(&self, model: &Interpretation) -> Solution {
        let values = (0..).map(|constant| word(model, constant));
        let mut words: IndexMap<_, _> = self.variables.iter().copied().zip(values).collect();
        words.sort_keys();
        Solution { words, indices: IndexValues::new() }
    }
}

impl woorpje::Problem {
    /// The word of each variable. The model may have letters that are no terminals, where no
    /// equation asks for a particular one. Those become the first terminal.
    pub fn solution(&self, model: &Interpretation) -> Solution {
        let into_alphabet = |letter: Letter| match self.terminals.first() {
            Some(&first) if !self.terminals.contains(&letter.character) => Some(first.into()),
            _ => Some(letter),
        };
        let values =
            Vec::from_iter((0..self.variables.len()).map(|constant| word(model, constant)));
        let words = Text::rename_all(&values, into_alphabet);
        let variables = self.variables.iter().map(|name| Variable::new(name));
        Solution { words: variables.zip(words).collect(), indices: IndexValues::new() }
    }
}
