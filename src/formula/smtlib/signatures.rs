//! The names of the operators on truths and numbers, and what they take.
//!
//! `str.++` is here too. The other operators on strings are in `theory`.

use crate::formula::Sort;

/// What the arguments of an operator must be.
#[derive(Clone, Copy)]
pub enum Takes {
    Only(Sort),
    /// Integers or reals. If one is a real, the others are converted.
    Numbers,
    /// Any sort, but the same for all. Integers are converted as for `Numbers`.
    OneSort,
}

/// How many arguments an operator takes.
#[derive(Clone, Copy)]
pub enum Arity {
    Exactly(usize),
    AtLeast(usize),
}

use Arity::{AtLeast, Exactly};

const OPERATORS: [(&[&str], Arity, Takes); 11] = [
    (&["true", "false"], Exactly(0), Takes::Only(Sort::Bool)),
    (&["not"], Exactly(1), Takes::Only(Sort::Bool)),
    (&["and", "or"], AtLeast(0), Takes::Only(Sort::Bool)),
    (&["=>", "xor"], AtLeast(2), Takes::Only(Sort::Bool)),
    (&["=", "distinct"], AtLeast(2), Takes::OneSort),
    // `OneSort` is about the two branches.
    (&["ite"], Exactly(3), Takes::OneSort),
    (&["+", "-", "*"], AtLeast(1), Takes::Numbers),
    (&["/", "<", "<=", ">", ">="], AtLeast(2), Takes::Numbers),
    (&["abs", "to_real", "to_int", "is_int"], Exactly(1), Takes::Numbers),
    (&["div", "mod"], AtLeast(2), Takes::Only(Sort::Int)),
    (&["str.++"], AtLeast(0), Takes::Only(Sort::String)),
];

/// What the operator `name` takes, if it is one of these.
pub fn signature_of(name: &str) -> Option<(Arity, Takes)> {
    let &(_, arity, takes) = OPERATORS.iter().find(|(names, ..)| names.contains(&name))?;
    Some((arity, takes))
}

pub fn is_operator(name: &str) -> bool {
    signature_of(name).is_some()
}
