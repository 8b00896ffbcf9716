//! Derivations and rewrites, put into words and pictures.
//!
//! A [`Report`] is not a result but a way of writing results: a notation, a width, and whether to
//! use colour. `style` defines it, and the other files give it a method for each thing that is
//! shown: the `cases` of a step, the `goals` of a derivation, the `rewrites` of a normal form, and
//! `why_not` a rule fired. `json` has the same as data. `derivation` turns a whole derivation into
//! a `picture`, which can be drawn on a terminal or exported. None of them prints.

mod cases;
mod derivation;
mod diff;
mod goals;
mod json;
pub mod picture;
mod rewrites;
mod style;
mod why_not;

pub use cases::judge;
pub use json::{case_json, goals_json, hint_json, solution_json, tree_json};
pub use rewrites::{rewrite_json, rewrites_json};
pub use style::{BAD, GOOD, Report, STRONG, counted};
