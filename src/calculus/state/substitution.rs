//! What a law or a split puts for variables, and the way back.

use indexmap::IndexMap;

use super::{Element, Variable};
use crate::math::text::Text;

/// The old variables in terms of the new, simultaneously.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Substitution {
    pub words: Vec<(Variable, Vec<Element>)>,
    /// The variables that it brings in. An earlier state may have had others of the same names.
    pub new_variables: Vec<Variable>,
}

impl Substitution {
    /// Turns words for the new variables into words for the old. One that is absent is empty.
    pub fn undo(&self, values: &mut IndexMap<Variable, Text>) {
        let piece = |element: &Element| match *element {
            Element::Letter(letter) => Text::letters(vec![letter]),
            Element::Variable(variable) => values.get(&variable).cloned().unwrap_or_default(),
        };
        let spell = |(variable, word): &(Variable, Vec<Element>)| {
            (*variable, Text::concat(word.iter().map(piece).collect()))
        };
        let old: Vec<_> = self.words.iter().map(spell).collect();
        self.new_variables.iter().for_each(|variable| drop(values.swap_remove(variable)));
        values.extend(old);
    }
}
