//! Which names a script may not declare.
//!
//! Every operator and sort can be used in any logic. But a logic that lacks a theory leaves the names
//! of that to the script, and then the script's own meaning counts: `QF_LIA` may define a `/`.

use super::signatures::is_operator;
use super::theory::Row;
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
            _ => match Row::find(name, 0) {
                Some(row) => self.has_strings && row.names[0] == name,
                None => is_operator(name),
            },
        }
    }
}
