//! The names of the operators on truths and numbers, and what they take.

use super::theory::Row;
use crate::formula::Sort;

/// What the arguments of an operator must be.
#[derive(Clone, Copy)]
pub enum Takes {
    Only(Sort),
    Numbers,
    OneSort,
}

pub const MANY: usize = usize::MAX;

/// Names, the least and the most arguments, and their sorts.
pub const OPERATORS: [(&[&str], usize, usize, Takes); 11] = [
    (&["true", "false"], 0, 0, Takes::Only(Sort::Bool)),
    (&["not"], 1, 1, Takes::Only(Sort::Bool)),
    (&["and", "or"], 0, MANY, Takes::Only(Sort::Bool)),
    (&["=>", "xor"], 2, MANY, Takes::Only(Sort::Bool)),
    (&["=", "distinct"], 2, MANY, Takes::OneSort),
    (&["ite"], 3, 3, Takes::OneSort),
    (&["+", "-", "*"], 1, MANY, Takes::Numbers),
    (&["/", "<", "<=", ">", ">="], 2, MANY, Takes::Numbers),
    (&["abs", "to_real", "to_int", "is_int"], 1, 1, Takes::Numbers),
    (&["div", "mod"], 2, MANY, Takes::Only(Sort::Int)),
    (&["str.++"], 0, MANY, Takes::Only(Sort::String)),
];

pub fn is_built_in(name: &str) -> bool {
    let is_operator = OPERATORS.iter().any(|(names, ..)| names.contains(&name));
    is_operator || Row::find(name, 0).is_some() || name == "re.loop"
}

/// Whether a script may not declare this name. It may have its own `abs` or `mod`, as logics
/// without integers allow, and its own meaning for a name that the standard has dropped.
pub fn is_reserved(name: &str) -> bool {
    let is_free = ["abs", "div", "mod", "to_real", "to_int", "is_int"].contains(&name);
    Row::find(name, 0).is_some_and(|row| row.names[0] == name)
        || (!is_free && OPERATORS.iter().any(|(names, ..)| names.contains(&name)))
}
