//! Derivations and rewrites, put into words and pictures.

mod cases;
mod derivation;
mod explain;
mod goals;
mod json;
pub mod picture;
mod rewrites;
mod style;
mod why_not;

pub use cases::judge;
pub use explain::rewrites_json;
pub use json::{case_json, goals_json, hint_json, solution_json, tree_json};
pub use rewrites::rewrite_json;
pub use style::{BAD, FAINT, GOOD, Report, STRONG, counted};
