//! Arithmetic, propositional search, compressed words, and regular languages.

pub mod arith;
pub mod logic;
pub mod regular;
pub mod text;
pub mod words;
