//! Propositional reasoning.

pub mod and_or;
pub mod classes;
pub mod horn;
