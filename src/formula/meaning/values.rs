//! The values of terms.

use crate::base::budget::{Budget, Stop};
use crate::formula::Sort;
use crate::math::arith::Rational;
use crate::math::regular::{Automaton, Regex};
use crate::math::text::Text;

#[derive(Clone, Debug)]
pub enum Value {
    Bool(bool),
    Number(Rational),
    Text(Text),
    Language(Regex),
    /// An element of a declared sort; each sort counts its own from 0.
    Element(usize),
}

impl Value {
    /// The value of what nothing constrains.
    pub fn default(sort: Sort) -> Value {
        match sort {
            Sort::Bool => Value::Bool(false),
            Sort::Int | Sort::Real => Value::Number(Rational::ZERO),
            Sort::String => Value::Text(Text::default()),
            Sort::RegLan => Value::Language(Regex::none()),
            Sort::Declared(_) => Value::Element(0),
        }
    }

    /// Words may be compressed and languages written in different ways, so this can take long.
    pub fn equals(&self, other: &Value, budget: &Budget) -> Result<bool, Stop> {
        Ok(match (self, other) {
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Number(a), Value::Number(b)) => a == b,
            (Value::Text(a), Value::Text(b)) => a.equals(b, budget)?,
            (Value::Language(a), Value::Language(b)) => Automaton::new(budget).are_equal(a, b)?,
            (Value::Element(a), Value::Element(b)) => a == b,
            _ => false,
        })
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Value::Bool(true))
    }

    /// Terms are well sorted, so this and the next two do not fail: another sort gives the default.
    pub fn number(&self) -> Rational {
        if let Value::Number(number) = self { number.clone() } else { Rational::ZERO }
    }

    pub fn text(&self) -> Text {
        if let Value::Text(text) = self { text.clone() } else { Text::default() }
    }

    pub fn language(&self) -> Regex {
        if let Value::Language(language) = self { language.clone() } else { Regex::none() }
    }
}
