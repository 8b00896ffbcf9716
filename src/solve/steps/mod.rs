//! Searches in the calculus' own steps.

mod branch;
pub mod index_values;
mod recompression;
mod script_from_solution;
pub mod splits;
