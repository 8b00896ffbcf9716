//! What has been inferred on the way from one system to the next, kept only on request.

use std::fmt;
use std::sync::Arc;

use super::guard::Guard;
use super::token::{Power, Side};
use crate::math::arith::{Linear, Unknown};

/// The part of the solver that changed or refuted a system.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The case of a split.
    Case,
    /// The rule file as a whole.
    Rules,
    /// A rule, by its name.
    Rule(Arc<str>),
    Arithmetic,
    Counting,
    Mismatch,
    Period,
    Powers,
    EmptySide,
    Definition,
    EqualLengths,
    Guards,
    Languages,
}

impl fmt::Display for Cause {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Cause::Case => "a split",
            Cause::Rules => "the rules",
            Cause::Rule(name) => return write!(out, "the rule {name}"),
            Cause::Arithmetic => "arithmetic",
            Cause::Counting => "counting",
            Cause::Mismatch => "letters that do not match",
            Cause::Period => "a letter outside a period",
            Cause::Powers => "gathering powers",
            Cause::EmptySide => "an empty side",
            Cause::Definition => "a definition",
            Cause::EqualLengths => "parts of equal length",
            Cause::Languages => "a regular constraint",
            Cause::Guards => "a disequation or restriction",
        })
    }
}

/// One change to a system. Its words refer to its own `powers`.
#[derive(Clone)]
pub enum Inference {
    /// In `word`, the variable itself stands for a new one.
    Assigned { variable: usize, word: Side, powers: Vec<Power> },
    /// In `value`, the parameter itself stands for a new one.
    Substituted { parameter: Unknown, value: Linear },
    /// The powers with this exponent are empty.
    Erased(Linear),
    /// The words as `cause` has left them. It made the changes since the last such entry.
    Reached { cause: Cause, equations: Vec<[Side; 2]>, guards: Vec<Guard>, powers: Vec<Power> },
}
