//! What every layer uses: errors, budgets, containers, deep recursion, and files.

pub mod budget;
pub mod collections;
pub mod deep;
pub mod error;
#[cfg(test)]
pub mod rounds;
pub mod source;
