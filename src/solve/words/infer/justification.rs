//! What has been inferred on the way from one system to the next, kept only on request.

use std::fmt;
use std::sync::Arc;

use crate::math::arith::{Int, Linear, Unknown};
use crate::math::text::End;
use crate::solve::words::system::guard::Guard;
use crate::solve::words::system::token::{Power, Side};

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
            Cause::EqualLengths => "parts of equal length",
            Cause::Languages => "a regular constraint",
            Cause::Guards => "a disequation or forbidden factor",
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
    /// The powers with this exponent have that value for it.
    Fixed { exponent: Linear, value: usize },
    /// The middle word is not empty and commutes with the others, so those commute too.
    Commuted { words: [Side; 3], powers: Vec<Power> },
    /// One side of the guard has the equation's left side `at` a position, and gets the right one.
    Rewrote { guard: Guard, side: usize, at: usize, equation: [Side; 2], powers: Vec<Power> },
    /// The variable at `end` of `side` loses `parameter` copies of the `tokens` that face it, which
    /// have the length `width`.
    Pumped {
        equation: [Side; 2],
        end: End,
        side: usize,
        tokens: usize,
        width: Int,
        parameter: Unknown,
        powers: Vec<Power>,
    },
    /// The words as `cause` has left them. It made the changes since the last such entry.
    Reached { cause: Cause, equations: Vec<[Side; 2]>, guards: Vec<Guard>, powers: Vec<Power> },
}
