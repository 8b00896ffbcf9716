//! The names of the operators on truths and numbers, and what they take.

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

pub fn is_operator(name: &str) -> bool {
    OPERATORS.iter().any(|(names, ..)| names.contains(&name))
}
