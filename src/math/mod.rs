//! Arithmetic, propositional search, and compressed words.

pub mod arith;
pub mod logic;
pub mod text;
