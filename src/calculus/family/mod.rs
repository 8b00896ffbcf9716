//! Families of solutions, such as `X = (ab)^i a`: words with free variables and indices.

mod pattern;
mod print;
mod subsume;
mod whole;

pub use pattern::{Factor, Pattern};
pub use whole::Family;
