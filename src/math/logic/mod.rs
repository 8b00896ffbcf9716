//! Propositional reasoning, and equality.

pub mod and_or;
pub mod classes;
pub mod congruence;
pub mod horn;
pub mod sat;
