//! Which names a script may not declare.
//!
//! Every operator and sort can be used in any logic. But a logic that lacks a theory leaves the
//! names of that to the script, and then the script's own meaning counts: `QF_LIA` may define a
//! `/`.

use super::signatures::is_operator;
use super::theory::TheoryOperator;
use crate::formula::Sort;

/// The theories that a logic is known to have.
#[derive(Clone, Copy)]
pub struct Logic {
    has_integers: bool,
    has_reals: bool,
    has_strings: bool,
}

/// A script without `set-logic` has all theories.
impl Default for Logic {
    fn default() -> Logic {
        Logic { has_integers: true, has_reals: true, has_strings: true }
    }
}

impl Logic {
    /// The name of a logic ends with its arithmetic: `IA` and `IDL` for integers, `RA` and `RDL`
    /// for reals, and `IRA` for both.
    pub fn named(name: &str) -> Logic {
        if name == "ALL" {
            return Logic::default();
        }
        let ends_with = |ends: &[&str]| ends.iter().any(|end| name.ends_with(end));
        Logic {
            has_integers: ends_with(&["IA", "IDL", "IRA"]),
            has_reals: ends_with(&["RA", "RDL"]),
            has_strings: ["QF_S", "QF_SLIA", "QF_SNIA"].contains(&name),
        }
    }

    pub fn reserves_sort(self, sort: Sort) -> bool {
        match sort {
            Sort::Int => self.has_integers || self.has_strings,
            Sort::Real => self.has_reals,
            Sort::String | Sort::RegLan => self.has_strings,
            Sort::Bool | Sort::Declared(_) => true,
        }
    }

    /// A script may always have its own `abs` or `mod`, and its own meaning for a name that the
    /// standard has dropped.
    pub fn reserves_function(self, name: &str) -> bool {
        match name {
            "abs" | "div" | "mod" | "to_real" | "to_int" | "is_int" => false,
            "+" | "-" | "*" | "<" | "<=" | ">" | ">=" => self.has_integers || self.has_reals,
            "/" => self.has_reals,
            "str.++" => self.has_strings,
            _ => match TheoryOperator::named(name) {
                Some(operator) => self.has_strings && operator.standard_name() == name,
                None => is_operator(name),
            },
        }
    }
}
